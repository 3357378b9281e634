//! MTConnect observations, the buffer that numbers them, and the Streams document.

pub mod document;
