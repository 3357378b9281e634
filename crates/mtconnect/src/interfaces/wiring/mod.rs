//! Joins the state machines to an agent, to clients of its peers, and to the application.
//!
//! One task, the driver, owns every state machine of a device. All else sends it commands, so each rule that spans
//! interfaces is decided in one place, and states are published in the order that they were made.

mod builder;
mod declared;
mod driver;
mod end;
mod equipment;
mod error;
mod handler;
mod link;
mod notice;
mod pairing;
mod peer;
mod work;

pub use builder::EquipmentBuilder;
pub use equipment::{Equipment, InterfaceHandle};
pub use error::{CallError, SetupError};
pub use handler::{Handler, HandlerError, Job};
pub use notice::Notice;
pub use peer::Peer;
