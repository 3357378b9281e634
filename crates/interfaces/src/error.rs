//! Why a call, a configuration or a word is refused.

use crate::{Interface, Role, Service, State, Word};

/// A call that is not legal now. The interface is as it was before the call.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The interface was built without this service.
    #[error("the interface has no {service}")]
    #[non_exhaustive]
    UnknownService {
        /// The service that the call named.
        service: Service,
    },
    /// The call belongs to the other end of the service.
    #[error("{service} is a {role} here, and the call is for a {}", role.opposite())]
    #[non_exhaustive]
    WrongRole {
        /// The service that the call named.
        service: Service,
        /// The role that it has here.
        role: Role,
    },
    /// The service is in no state for the call.
    #[error("{service} is {state}, and the call needs {needs}")]
    #[non_exhaustive]
    WrongState {
        /// The service that the call named.
        service: Service,
        /// Its state.
        state: State,
        /// What the call needs, in words.
        needs: &'static str,
    },
    /// A request needs a responder that is `READY`.
    #[error("the responder of {service} is {}, not READY", peer.map_or("UNAVAILABLE", State::as_str))]
    #[non_exhaustive]
    PeerNotReady {
        /// The service that was to be requested.
        service: Service,
        /// The responder's state, if it is known.
        peer: Option<State>,
    },
    /// The service is [blocked](Interface::set_blocked).
    #[error("{service} must wait for something outside its interface")]
    #[non_exhaustive]
    Blocked {
        /// The service that was to be requested.
        service: Service,
    },
    /// A service that excludes this one is active, or has failed and not yet recovered.
    #[error("{service} must wait until {other} is at rest")]
    #[non_exhaustive]
    Excluded {
        /// The service that was to be requested.
        service: Service,
        /// The service in its way.
        other: Service,
    },
}

/// An interface that cannot be built.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// The service was added twice, in the same role or in both.
    #[error("{0} is in the interface twice")]
    Duplicate(Service),
    /// The service is the first beyond [`Interface::MAX_SERVICES`].
    #[error("no room for {0}: an interface has at most {max} services", max = Interface::MAX_SERVICES)]
    TooMany(Service),
    /// A setting names a service that had not been added.
    #[error("{0} must be added before a setting names it")]
    UnknownService(Service),
}

/// A word that cannot be read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseError {
    /// The word is none of those listed.
    #[error("expected {0}")]
    Expected(&'static str),
    /// The word is empty, or has a character that a name may not have.
    #[error("a name is one or more letters, digits, `_`, `:`, `-` or `.`")]
    NotAWord,
    /// The word is longer than [`Word::MAX_LEN`].
    #[error("a name has at most {} bytes", Word::MAX_LEN)]
    TooLong,
}
