//! SHDR as its users see it.

mod adapter;
mod capture;
#[cfg(feature = "tokio")]
mod connection;
mod framing;
mod lines;
mod link;
mod round_trip;
#[cfg(feature = "tokio")]
mod server;
mod support;
