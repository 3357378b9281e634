//! Reads any MTConnect agent, and follows it without loss.
//!
//! Print the state of every machine, and then each change exactly once, through lost links and restarts:
//!
//! ```no_run
//! use mtconnect_client::{Client, Event, FollowOptions};
//!
//! # async fn run() -> Result<(), mtconnect_client::Error> {
//! let client = Client::new("http://localhost:5000")?;
//! let mut follower = client.follow(FollowOptions::new());
//! loop {
//!     match follower.next().await? {
//!         Event::Snapshot(batch) | Event::Observations(batch) => {
//!             for observation in batch.observations() {
//!                 println!("{} = {}", observation.data_item_id(), observation.value());
//!             }
//!         }
//!         Event::Gap { first, last, .. } => eprintln!("the agent no longer holds {first} to {last}"),
//!         _ => {}
//!     }
//! }
//! # }
//! ```
//!
//! [`Client`] needs a tokio runtime, and the one in `blocking` needs none.

#[cfg(feature = "blocking")]
pub mod blocking;
mod body;
mod builder;
mod client;
mod connection;
mod endpoint;
mod error;
#[doc(hidden)]
pub mod follow;
#[doc(hidden)]
pub mod multipart;
mod request;
mod response;
#[cfg(feature = "tls")]
mod tls;

pub use builder::ClientBuilder;
pub use client::{Client, PartStream};
pub use error::{Error, ErrorKind};
#[doc(inline)]
pub use follow::{Batch, Event, FollowOptions, Follower, Position};
pub use request::Request;
pub use response::Response;
#[cfg(feature = "tls")]
pub use tls::Tls;

// What its signatures name, so that this crate is the only dependency that a client needs.
#[doc(no_inline)]
pub use {
    mtconnect_assets::{Asset, AssetsDocument},
    mtconnect_core::{
        AssetQuery, Diagnostic, ErrorCode, ErrorDocument, Format, Header, Query, ReadError, Reading, Text, Timestamp,
        Value, Version, value,
    },
    mtconnect_devices::{Category, Component, DataItem, Device, DeviceModel},
    mtconnect_streams::document::{ComponentStream, DeviceStream, Observation, StreamsDocument},
};

/// No wait is longer, so that adding one to a clock cannot overflow.
const LONGEST_WAIT: std::time::Duration = std::time::Duration::from_secs(365 * 24 * 3600);

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
