//! The closed vocabularies: states and subtypes.

use core::str::FromStr;

use crate::ParseError;
use crate::word::display_as_str;

macro_rules! vocabulary {
    ($(#[$doc:meta])* $type:ident, $expected:literal { $($(#[$about:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[allow(clippy::exhaustive_enums, reason = "another value would be another protocol")]
        pub enum $type {
            $($(#[$about])* $variant,)+
        }

        impl $type {
            /// The standard's word.
            pub const fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)+
                }
            }
        }

        impl FromStr for $type {
            type Err = ParseError;

            /// Ignores case and surrounding white space, since agents pass on what adapters send.
            fn from_str(word: &str) -> Result<Self, ParseError> {
                [$(Self::$variant),+]
                    .into_iter()
                    .find(|value| value.as_str().eq_ignore_ascii_case(word.trim()))
                    .ok_or(ParseError::Expected($expected))
            }
        }

        display_as_str!($type);
    };
}

vocabulary! {
    /// The value of a service's data item (Tables 5 and 6).
    ///
    /// `UNAVAILABLE` is no state, so `word.parse().ok()` is what
    /// [`Interface::observe`](crate::Interface::observe) takes.
    State, "NOT_READY, READY, ACTIVE, FAIL or COMPLETE" {
        /// Not prepared to request, or to perform, the service.
        NotReady = "NOT_READY",
        /// Prepared, and idle.
        Ready = "READY",
        /// The service is requested, or being performed.
        Active = "ACTIVE",
        /// One side failed, and this one has not yet recovered.
        Fail = "FAIL",
        /// The service has been performed. Only a response has this state.
        Complete = "COMPLETE",
    }
}

vocabulary! {
    /// The value of an interface's `INTERFACE_STATE` (Table 3).
    InterfaceState, "ENABLED or DISABLED" {
        /// In operation.
        Enabled = "ENABLED",
        /// Out of operation: all of its services are `NOT_READY`.
        Disabled = "DISABLED",
    }
}

vocabulary! {
    /// Which end of a service a machine is: its data item's `subType` (§4.2.4.2).
    Role, "REQUEST or RESPONSE" {
        /// Asks for the service.
        Request = "REQUEST",
        /// Performs the service.
        Response = "RESPONSE",
    }
}

impl InterfaceState {
    /// The `type` of the data item that every interface must have (§4.2.4.1).
    pub const DATA_ITEM_TYPE: &'static str = "INTERFACE_STATE";
    /// That data item's element in a Streams document.
    pub const ELEMENT_NAME: &'static str = "InterfaceState";
}

impl Role {
    /// The role that the peer has for the same service.
    pub const fn opposite(self) -> Self {
        match self {
            Self::Request => Self::Response,
            Self::Response => Self::Request,
        }
    }

    /// The states that a data item with this subtype may have.
    pub const fn states(self) -> &'static [State] {
        use State::*;
        match self {
            Self::Request => &[NotReady, Ready, Active, Fail],
            Self::Response => &[NotReady, Ready, Active, Fail, Complete],
        }
    }
}
