//! The machine's end of SHDR.

mod capture;
#[cfg(feature = "tokio")]
mod peer;
#[cfg(feature = "tokio")]
mod replay;
#[cfg(feature = "tokio")]
mod server;
mod shelf;
mod state;

pub use capture::{Capture, Step};
#[cfg(feature = "tokio")]
pub use replay::Replay;
#[cfg(feature = "tokio")]
pub use server::{Server, ServerBuilder};
pub use state::Adapter;
