//! Discovery through LDAP (Part 1 §3.2.1 and Appendix B).
//!
//! Find a machine by its name or uuid, and ask its agent what it is doing:
//!
//! ```no_run
//! use mtconnect_client::{Client, Query};
//! use mtconnect_ldap::Directory;
//!
//! # async fn run() -> Result<(), Box<dyn std::error::Error>> {
//! let directory = Directory::new("ldaps://localhost/ou=Equipment,dc=example,dc=com")?;
//! for device in directory.find("mill-1").await? {
//!     let current = Client::new(device.url())?.current(&Query::new()).await?;
//!     println!("{} has {} values", device.name(), current.observations().len());
//! }
//! # Ok(())
//! # }
//! ```
//!
//! With the `agent` feature, `Directory::keep_registered` is the agent's side. Both need a tokio runtime.

mod directory;
mod entry;
mod error;
#[cfg(feature = "agent")]
mod register;

pub use directory::Directory;
pub use entry::DeviceEntry;
pub use error::Error;
pub use mtconnect_client::Tls;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
