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
//! [`Client`] needs a tokio runtime, and the one in `blocking` needs none. [`follow::Machine`] and
//! [`multipart::Parser`] do no I/O, for programs that bring their own.

#[cfg(feature = "blocking")]
pub mod blocking;
mod body;
mod builder;
mod client;
mod connection;
mod endpoint;
mod error;
pub mod follow;
pub mod multipart;
mod request;
mod response;
#[cfg(feature = "tls")]
mod tls;

pub use builder::ClientBuilder;
pub use client::{Client, PartStream};
pub use error::{Error, ErrorKind};
pub use follow::{Batch, Event, FollowOptions, Follower, Position};
pub use mtconnect_assets::AssetsDocument;
pub use mtconnect_core::{ErrorCode, Value};
pub use mtconnect_devices::DeviceModel;
pub use mtconnect_streams::document::{Observation, StreamsDocument};
pub use request::{AssetQuery, Query, Request};
pub use response::Response;
#[cfg(feature = "tls")]
pub use tls::Tls;

/// No wait is longer, so that adding one to a clock cannot overflow.
const LONGEST_WAIT: std::time::Duration = std::time::Duration::from_secs(365 * 24 * 3600);

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
