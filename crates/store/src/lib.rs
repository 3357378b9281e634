//! Crash-safe storage for an MTConnect agent (Part 1 §5.11.3).
//!
//! A [`Store`] keeps an agent's buffer, the values older than it, its assets and its `instanceId` in a folder. The
//! agent shows nothing until it is on disk, so what a client was shown is never lost or renumbered.
//!
//! ```
//! use mtconnect_agent::{Agent, Query, SourceOptions};
//! use mtconnect_core::{Format, Version};
//! use mtconnect_devices::{DataItem, Device, DeviceModel};
//! use mtconnect_store::Store;
//!
//! let folder = tempfile::tempdir()?;
//! let press = Device::new("p", "press", "press-1").with_data_item(DataItem::event("exec", "EXECUTION"));
//! let model = DeviceModel::new().with_device(press);
//!
//! let agent = Agent::builder(model.clone()).with_storage(Store::open(&folder)?).build()?;
//! let source = agent.source(SourceOptions::new());
//! source.set(source.data_item("exec")?, "ACTIVE")?;
//! agent.close();
//!
//! let restarted = Agent::builder(model).with_storage(Store::open(&folder)?).build()?;
//! assert_eq!(restarted.instance_id(), agent.instance_id());
//! let history = restarted.sample(&Query::new())?.write(&Format::xml(Version::LATEST));
//! assert!(history.contains(">ACTIVE</Execution>"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[doc(hidden)]
pub mod codec;
mod error;
mod folder;
mod store;
mod tables;
mod volume;

pub use error::StoreError;
pub use store::Store;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
