//! SHDR as its users see it.

#[cfg(feature = "tokio")]
mod connection;
mod framing;
mod lines;
mod link;
mod round_trip;
mod support;
