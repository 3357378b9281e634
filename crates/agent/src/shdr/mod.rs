//! Feeds an agent from SHDR: a socket with `run`, any other bytes with a [`Feed`].
//!
//! ```
//! use mtconnect_agent::{Agent, Query, SourceOptions, shdr};
//! use mtconnect_devices::DeviceModel;
//!
//! let (model, _) = DeviceModel::read(
//!     r#"<Device id="mill" name="mill" uuid="mill-1">
//!          <DataItems><DataItem id="exec" category="EVENT" type="EXECUTION"/></DataItems>
//!        </Device>"#,
//! )?;
//! let agent = Agent::builder(model).build()?;
//! let mut feed = shdr::Feed::new(agent.source(SourceOptions::new()), &shdr::Options::new());
//! feed.feed(b"2030-01-02T03:04:05Z|exec|active\n");
//!
//! let current = agent.current(&Query::new())?;
//! assert!(current.observations().any(|seen| seen.value().as_text() == Some("ACTIVE")));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod check;
mod feed;
mod ingest;
#[cfg(feature = "tokio")]
mod socket;
mod text;

#[doc(hidden)]
pub use check::{Finding, check};
pub use feed::Feed;
pub use mtconnect_shdr::Options;
#[cfg(feature = "tokio")]
pub use socket::run;
pub use text::{TextError, push_text};

use mtconnect_core::{ProtocolRule, Version};
use mtconnect_shdr::Shape;

use crate::{DataItemHandle, Resolver};

/// How the resolver's source reads a data item's SHDR fields, for a binding that gets them apart from their key.
#[inline]
pub fn shape(resolver: &Resolver, handle: DataItemHandle) -> Shape {
    Shape::new(handle.kind()).with_reset_trigger(handle.has_reset_trigger).with_validation(resolver.validates)
}

/// The options, with what the served version decides.
fn in_version(options: &Options, version: Version) -> Options {
    options.clone().with_condition_ids(version.has(ProtocolRule::ConditionIds))
}
