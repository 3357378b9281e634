//! SHDR, the line protocol between MTConnect adapters and agents.
//!
//! | To | Without I/O | With the `tokio` feature |
//! |---|---|---|
//! | read what an adapter sends | [`Decoder`], [`Link`] | `Connection` |
//! | be an adapter | [`Adapter`], [`Encoder`] | `Server` |
//! | play a recording | [`Capture`] | `Replay` |
//!
//! A line's meaning depends on its data items, so a [`Handler`] tells the decoder what each key is:
//!
//! ```
//! use mtconnect_core::{Reading, Timestamp, value::Kind};
//! use mtconnect_shdr::{Decoder, Handler, Options, Problem, Shape};
//!
//! struct Log(Vec<String>);
//!
//! impl Handler for Log {
//!     type Item = &'static str;
//!
//!     fn resolve(&mut self, key: &str) -> Option<(Self::Item, Shape)> {
//!         (key == "Xact").then(|| ("X position", Shape::new(Kind::Sample)))
//!     }
//!
//!     fn value(&mut self, item: Self::Item, time: Timestamp, reading: Reading) {
//!         self.0.push(format!("{item} was {} at {time}", reading.value()));
//!     }
//!
//!     fn problem(&mut self, problem: Problem<'_>) {
//!         self.0.push(format!("line {}: {problem}", problem.line()));
//!     }
//! }
//!
//! let (mut decoder, mut log) = (Decoder::new(&Options::new()), Log(Vec::new()));
//! decoder.decode(b"2030-01-02T03:04:05Z|Xact|1", Timestamp::now(), &mut log);
//! decoder.decode(b"2.5|Yact|3\n", Timestamp::now(), &mut log);
//! assert_eq!(log.0, ["X position was 12.5 at 2030-01-02T03:04:05Z", "line 1: no data item has the key \"Yact\""]);
//! ```

mod adapter;
mod asset;
mod block;
mod clock;
mod command;
#[cfg(feature = "tokio")]
mod connection;
mod data_set;
mod decoder;
mod encoder;
mod fields;
mod link;
mod options;
mod problem;
mod shape;

pub use adapter::{Adapter, Capture, Step};
#[cfg(feature = "tokio")]
pub use adapter::{Replay, Server, ServerBuilder};
pub use asset::AssetCommand;
pub use command::{Calibration, Command};
#[cfg(feature = "tokio")]
pub use connection::{Connection, Event};
pub use decoder::{Decoder, Handler};
pub use encoder::{EncodeError, Encoder};
pub use link::{Action, Link};
pub use options::Options;
pub use problem::{Cause, Problem};
pub use shape::Shape;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
