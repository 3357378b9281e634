//! Part 5: machines that ask each other for services.
//!
//! The state machines do no I/O. With the feature `cell`, an `Equipment` joins them to this machine's agent, to its
//! peers' agents and to the application.

pub use mtconnect_interfaces::*;

#[cfg(feature = "cell")]
mod wiring;

#[cfg(feature = "cell")]
pub use wiring::{
    CallError, Equipment, EquipmentBuilder, Handler, HandlerError, InterfaceHandle, Job, Notice, Peer, SetupError,
};
