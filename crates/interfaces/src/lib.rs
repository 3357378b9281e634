//! MTConnect Part 5: one machine asks another for a service, and each reads the other's state.
//!
//! An [`Interface`] is one machine's end of that exchange. It has no clock, sockets or
//! allocator. Give it what the peer published, what the application did, and the time; each call
//! returns a [`Step`] with the states to publish and the [`Event`]s to act on.
//!
//! A robot asks a lathe to open its door:
//!
//! ```
//! use core::time::Duration;
//! use mtconnect_interfaces::{
//!     Change, Error, Event, Interface, InterfaceType, Role, Service::OpenDoor, State, Step,
//! };
//!
//! // The time since any fixed moment, from a clock that never goes back.
//! const NOW: Duration = Duration::ZERO;
//!
//! // Stands in for two agents: carries states to and fro, and collects the events.
//! fn exchange(step: Step, from: &mut Interface, to: &mut Interface) -> Result<Vec<Event>, Error> {
//!     let mut events: Vec<Event> = step.events().collect();
//!     for change in step.changes() {
//!         let reply = match change {
//!             Change::Interface(state) => to.observe_interface(Some(state), NOW),
//!             Change::Service(service, state) => to.observe(service, Some(state), NOW)?,
//!         };
//!         events.extend(exchange(reply, to, from)?);
//!     }
//!     Ok(events)
//! }
//!
//! let door = |role| Interface::builder(InterfaceType::Door).with_service(OpenDoor, role).build();
//! let (mut robot, mut lathe) = (door(Role::Request)?, door(Role::Response)?);
//! exchange(robot.announce(), &mut robot, &mut lathe)?;
//! exchange(lathe.announce(), &mut lathe, &mut robot)?;
//! exchange(robot.enable(NOW), &mut robot, &mut lathe)?;
//! exchange(lathe.enable(NOW), &mut lathe, &mut robot)?;
//!
//! let events = exchange(robot.request(OpenDoor, NOW)?, &mut robot, &mut lathe)?;
//! assert_eq!(events, [Event::Start(OpenDoor)]);
//!
//! // The lathe opens its door, and says so.
//! let events = exchange(lathe.complete(OpenDoor, NOW)?, &mut lathe, &mut robot)?;
//! assert_eq!(events, [Event::Completed(OpenDoor)]);
//! assert_eq!(lathe.state(OpenDoor), Some(State::Ready));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The machines are model-checked as a pair. They coordinate work, and are no substitute for a
//! safety-rated interlock.

#![no_std]

mod builder;
mod error;
mod interface;
mod machine;
mod service;
mod state;
mod step;
mod timeouts;
mod word;

pub use builder::InterfaceBuilder;
pub use error::{BuildError, Error, ParseError};
pub use interface::Interface;
pub use service::{InterfaceType, Service};
pub use state::{InterfaceState, Role, State};
pub use step::{Cause, Change, Event, Step};
pub use timeouts::Timeouts;
pub use word::Word;
