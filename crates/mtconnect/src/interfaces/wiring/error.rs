//! Why equipment does not start, or a call does not succeed.

use std::{error, fmt};

use mtconnect_interfaces::{Cause, Error, Service};

/// The device, peers and handlers do not fit together. The message says what to change.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SetupError(pub(super) String);

impl fmt::Display for SetupError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl error::Error for SetupError {}

/// Why a request or another call did not succeed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CallError {
    /// The request was made, and failed. It is not repeated unasked.
    Failed(Service, Cause),
    /// The call is not legal, and has changed nothing.
    Illegal(Error),
    /// The device has no interface with this id.
    UnknownInterface(String),
    /// Not exactly one of the device's interfaces requests this service.
    NoSoleRequester(Service),
    /// The equipment or its agent is closed.
    Closed,
}

impl fmt::Display for CallError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Failed(service, cause) => write!(f, "{service} failed: {cause}"),
            Self::Illegal(error) => error.fmt(f),
            Self::UnknownInterface(id) => write!(f, "the device has no interface with the id {id:?}"),
            Self::NoSoleRequester(service) => {
                write!(f, "no interface requests {service}, or several do: choose one with Equipment::interface")
            }
            Self::Closed => f.write_str("the equipment is closed"),
        }
    }
}

impl error::Error for CallError {}

impl From<Error> for CallError {
    fn from(error: Error) -> Self {
        Self::Illegal(error)
    }
}
