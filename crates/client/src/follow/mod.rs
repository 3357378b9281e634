//! Following an agent without loss (Part 1 §5.9 to §5.11).
//!
//! A [`Follower`] gives one run of [`Event`]s in which each observation stands once, in sequence order. It drives a
//! [`Machine`], which holds all of the logic and does no I/O.

mod event;
mod follower;
mod link;
mod machine;
mod options;
mod staged;

pub use event::{Batch, Event, Position};
pub use follower::Follower;
pub use machine::{Machine, Step};
pub use options::FollowOptions;
