//! What every MTConnect crate shares.
