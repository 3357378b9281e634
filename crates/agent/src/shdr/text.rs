use std::fmt;

use mtconnect_core::{Text, Timestamp};
use mtconnect_shdr::{Cause, Options};

use crate::{Batch, Resolver};

/// Adds one key's value, spelt as in SHDR, to a batch. It serves bindings that carry keys and values without lines.
///
/// The text is split at `|` only for a data item with several fields, such as a condition.
///
/// # Errors
///
/// If the key is unknown, or any of the text is lost. As in SHDR, the batch still gets `UNAVAILABLE` for a sample that
/// cannot be read, and a data set's entries before a faulty one.
pub fn push_text(
    resolver: &Resolver,
    batch: &mut Batch,
    key: &str,
    text: &str,
    timestamp: Timestamp,
) -> Result<(), TextError> {
    let error = |cause| TextError { key: Text::excerpt(key), cause };
    let handle = resolver.resolve(key).ok_or_else(|| error(Cause::UnknownKey))?;
    let (options, mut fault) = (super::in_version(&Options::new(), resolver.version()), None);
    if let Some(reading) = super::shape(resolver, handle).read(text, &options, |cause| fault = Some(cause)) {
        batch.push(handle, timestamp, reading);
    }
    fault.map(error).map_or(Ok(()), Err)
}

/// Why [`push_text`] could not use all of a value.
#[derive(Clone, Debug, PartialEq)]
pub struct TextError {
    key: String,
    cause: Cause,
}

impl TextError {
    /// The start of the key.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// What is wrong.
    pub fn cause(&self) -> &Cause {
        &self.cause
    }
}

impl fmt::Display for TextError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.key, self.cause)
    }
}

impl std::error::Error for TextError {}
