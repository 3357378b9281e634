//! More than one machine: relays, discovery and monitoring, each on loopback.
#![cfg(feature = "service")]

mod discovery;
mod monitoring;
mod relay;
mod rig;
mod setup;
