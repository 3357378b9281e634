//! Why a service did not start or reload.

use std::fmt;

use mtconnect_core::Diagnostic;

use crate::config::{Config, FileError, paths::Place};

/// Why a service did not start or reload, in words for whoever runs it: the place, the cause, and what to do.
#[derive(Debug)]
pub struct ServiceError(Cause);

#[derive(Debug)]
enum Cause {
    File(FileError),
    Other(String),
}

impl ServiceError {
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self(Cause::Other(message.into()))
    }

    /// A fault of one setting.
    pub(super) fn at(config: &Config, place: Place, reason: Diagnostic) -> Self {
        FileError::new(config.file(), reason.at(place.0)).into()
    }

    /// The file at fault and its findings, if the cause lies in one.
    pub fn file_error(&self) -> Option<&FileError> {
        if let Cause::File(error) = &self.0 { Some(error) } else { None }
    }
}

impl From<FileError> for ServiceError {
    fn from(error: FileError) -> Self {
        Self(Cause::File(error))
    }
}

impl fmt::Display for ServiceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Cause::File(error) => error.fmt(f),
            Cause::Other(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for ServiceError {}
