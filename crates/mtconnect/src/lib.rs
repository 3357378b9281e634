//! MTConnect, the open protocol for machine tools: every crate behind a feature, and the wiring between them.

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
#[cfg(feature = "shdr")]
pub use mtconnect_shdr as shdr;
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
