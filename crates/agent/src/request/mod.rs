//! The way out of an agent: `probe`, `current`, `sample` and assets, once or as a stream.

mod answer;
mod assets;
mod probe;
mod query;
mod range;
mod scope;
mod streams;
mod subscription;

use std::fmt;

use mtconnect_core::{ErrorCode, ProtocolError, Query};

pub(crate) use self::{
    answer::Answers,
    probe::ProbeKey,
    scope::{Scope, ScopeKey},
};
pub use self::{
    probe::Probe,
    streams::{Observed, Streams},
    subscription::{Step, Subscription},
};

/// Every reason why a request was refused (Part 1 §5.7.2). There is at least one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RequestError(Vec<ProtocolError>);

impl RequestError {
    /// The reasons, for an [`ErrorDocument`](mtconnect_core::ErrorDocument).
    pub fn errors(&self) -> &[ProtocolError] {
        &self.0
    }

    /// The code of the first reason.
    pub fn code(&self) -> &ErrorCode {
        self.0[0].code()
    }

    fn check(errors: Vec<ProtocolError>) -> Result<(), Self> {
        if errors.is_empty() { Ok(()) } else { Err(Self(errors)) }
    }
}

impl From<ProtocolError> for RequestError {
    fn from(error: ProtocolError) -> Self {
        Self(vec![error])
    }
}

impl fmt::Display for RequestError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(ToString::to_string).collect::<Vec<_>>().join("; "))
    }
}

impl std::error::Error for RequestError {}

/// What a document's `write_to` makes, as text.
fn written(write_to: impl FnOnce(&mut Vec<u8>)) -> String {
    let mut out = Vec::new();
    write_to(&mut out);
    mtconnect_core::written(out)
}
