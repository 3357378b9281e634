//! The state machines of Part 5.

pub use mtconnect_interfaces::*;
