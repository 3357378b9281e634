//! SHDR into an agent.

mod feed;
mod plant;
mod socket;
