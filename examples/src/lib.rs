//! What the `mtc-*` commands share. It is not an API for other programs: use the `mtconnect` crate.
#![doc(hidden)]

mod command;
mod link;
mod progress;
mod text;

pub use self::{
    command::{Failure, main},
    link::{Link, as_url},
    progress::{Progress, tell, without_progress},
    text::{read_file, spreadsheet_text, takes_escapes, terminal_text},
};

/// Compiles and runs the code in the manual.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../../README.md")]
    struct Readme;
    #[doc = include_str!("../../docs/adapters.md")]
    struct Adapters;
    #[doc = include_str!("../../docs/agent.md")]
    struct Agent;
    #[doc = include_str!("../../docs/check.md")]
    struct Check;
    #[doc = include_str!("../../docs/client.md")]
    struct Client;
    #[doc = include_str!("../../docs/devices.md")]
    struct Devices;
    #[doc = include_str!("../../docs/http.md")]
    struct Http;
    #[doc = include_str!("../../docs/interfaces.md")]
    struct Interfaces;
    #[doc = include_str!("../../docs/limits.md")]
    struct Limits;
    #[doc = include_str!("../../docs/mqtt.md")]
    struct Mqtt;
    #[doc = include_str!("../../docs/paths.md")]
    struct Paths;
    #[doc = include_str!("../../docs/storage.md")]
    struct Storage;
    #[doc = include_str!("../../docs/switching.md")]
    struct Switching;
    #[doc = include_str!("../../docs/tools.md")]
    struct Tools;
}
