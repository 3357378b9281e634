//! An MTConnect agent without a transport.
//!
//! A [`Source`] sends values in. The [`Agent`] converts and filters them, numbers and buffers them, answers a
//! [`Query`], and paces each [`Subscription`]. Bindings such as HTTP, MQTT and storage use only what is public here,
//! so one of your own can do all that they do.
//!
//! ```
//! use mtconnect_agent::{Agent, Query, SourceOptions};
//! use mtconnect_core::{Format, Version};
//! use mtconnect_devices::{DataItem, Device, DeviceModel};
//!
//! let temperature = DataItem::sample("temp", "TEMPERATURE").with_units("CELSIUS").with_native_units("FAHRENHEIT");
//! let oven = Device::new("o", "oven", "oven-1").with_data_item(temperature);
//! let agent = Agent::builder(DeviceModel::new().with_device(oven)).build()?;
//!
//! let source = agent.source(SourceOptions::new());
//! let temperature = source.data_item("temp")?;
//! source.set(temperature, 212.0)?;
//!
//! let current = agent.current(&Query::new().with_device("oven"))?;
//! assert!(current.write(&Format::xml(Version::LATEST)).contains(">100</Temperature>"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod agent;
mod builder;
mod clock;
mod ingest;
mod limits;
mod model;
mod request;
mod shared;
#[cfg(feature = "shdr")]
pub mod shdr;
mod source;
mod statistics;
pub mod storage;

pub use agent::Agent;
pub use builder::{AgentBuilder, BuildError};
pub use ingest::{AssetError, Refusal};
pub use limits::Limits;
pub use model::{DeviceRef, ModelError};
#[doc(no_inline)]
pub use mtconnect_core::{AssetQuery, Query};
pub use request::{Observed, Probe, RequestError, Step, Streams, Subscription};
pub use source::{Batch, DataItemHandle, Resolver, Source, SourceOptions, Transform, UnknownDataItem, Update};
pub use statistics::{AdapterStatistics, Statistics};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
