//! MTConnect, the open protocol for machine tools: every crate behind a feature, and the wiring between them.
//!
//! Run a plant's `agent.cfg`, but keep the operators' names out of its data:
//!
//! ```no_run
//! # #[cfg(feature = "service")]
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! use mtconnect::{
//!     agent::{Batch, Update},
//!     config::Config,
//!     devices::DataItem,
//!     service::Service,
//! };
//!
//! let service = Service::builder(Config::load("agent.cfg")?).with_setup(|agent, _address| {
//!     agent.add_transform(|item: &DataItem, update: Update, out: &mut Batch| {
//!         if item.name() != Some("operator") {
//!             out.push_update(update);
//!         }
//!     });
//!     Ok(())
//! });
//! service.run()?;
//! # Ok(())
//! # }
//! # #[cfg(not(feature = "service"))]
//! # fn main() {}
//! ```
//!
#![doc = include_str!("features.md")]

#[cfg(feature = "agent")]
pub use mtconnect_agent as agent;
#[cfg(feature = "assets")]
pub use mtconnect_assets as assets;
#[cfg(feature = "client")]
pub use mtconnect_client as client;
pub use mtconnect_core as core;
#[cfg(feature = "cutting-tool")]
pub use mtconnect_cutting_tool as cutting_tool;
#[cfg(feature = "devices")]
pub use mtconnect_devices as devices;
#[cfg(feature = "http")]
pub use mtconnect_http as http;
#[cfg(feature = "ldap")]
pub use mtconnect_ldap as ldap;
#[cfg(feature = "mqtt")]
pub use mtconnect_mqtt as mqtt;
#[cfg(feature = "shdr")]
pub use mtconnect_shdr as shdr;
#[cfg(feature = "store")]
pub use mtconnect_store as store;
#[cfg(feature = "streams")]
pub use mtconnect_streams as streams;

#[cfg(feature = "check")]
pub mod check;
#[cfg(feature = "config")]
pub mod config;
#[cfg(feature = "demo")]
pub mod demo;
#[cfg(feature = "interfaces")]
pub mod interfaces;
#[cfg(feature = "monitor")]
pub mod monitor;
#[cfg(feature = "relay")]
pub mod relay;
#[cfg(feature = "service")]
pub mod service;

#[cfg(all(doctest, feature = "service"))]
#[doc = include_str!("../README.md")]
struct Readme;
