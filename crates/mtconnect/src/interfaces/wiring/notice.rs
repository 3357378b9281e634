//! What an observer is told.

use std::fmt;

use mtconnect_core::Text;
use mtconnect_interfaces::{Cause, Change, Role, Service};

/// Something that happened, for a log or a display. `interface` is the id of one of this machine's interfaces, and
/// `peer` is the URL of an agent.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are described above")]
pub enum Notice {
    /// This machine publishes a value. `role` is its own, for a service.
    #[non_exhaustive]
    Published { interface: Text, change: Change, role: Option<Role> },
    /// A service has failed.
    #[non_exhaustive]
    Failed { interface: Text, service: Service, cause: Cause },
    /// A handler gave this error, or panicked.
    #[non_exhaustive]
    HandlerFailed { interface: Text, service: Service, message: String },
    /// An interface now works with the peer's that has the id `peer_interface`.
    #[non_exhaustive]
    Paired { interface: Text, peer: Text, peer_interface: Text },
    /// The peer's model does not fit this machine's, in whole or in part.
    #[non_exhaustive]
    Unpaired { peer: Text, message: String },
    /// The peer's values are known, for the first time or again.
    #[non_exhaustive]
    Linked { peer: Text },
    /// The peer cannot be followed. It is told once, and tried again until it can.
    #[non_exhaustive]
    LinkLost { peer: Text, message: String },
}

impl Notice {
    /// Whether something went wrong.
    pub fn is_trouble(&self) -> bool {
        !matches!(self, Self::Published { .. } | Self::Paired { .. } | Self::Linked { .. })
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Published { interface, change: Change::Service(service, state), role: Some(role) } => {
                write!(f, "{interface}: {service} {role} is {state}")
            }
            Self::Published { interface, change, .. } => write!(f, "{interface}: is {}", change.value()),
            Self::Failed { interface, service, cause } => write!(f, "{interface}: {service} failed: {cause}"),
            Self::HandlerFailed { interface, service, message } => write!(f, "{interface}: {service}: {message}"),
            Self::Paired { interface, peer, peer_interface } => {
                write!(f, "{interface}: paired with {peer_interface} at {peer}")
            }
            Self::Unpaired { peer, message } => write!(f, "cannot pair with {peer}: {message}"),
            Self::Linked { peer } => write!(f, "following {peer}"),
            Self::LinkLost { peer, message } => write!(f, "no link to {peer}: {message}"),
        }
    }
}
