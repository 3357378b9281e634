//! Words that the standard doesn't define, held without an allocator.

use core::fmt;

use crate::ParseError;

/// A vendor's or a later version's word, such as `x:BLOW_OFF`, with its spelling kept.
///
/// Only parsing makes one, so a word of the standard never hides in a `Word`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Word {
    bytes: [u8; Self::MAX_LEN],
    len: u8,
}

impl Word {
    /// The longest name, in bytes of UTF-8.
    pub const MAX_LEN: usize = 48;

    pub(crate) fn new(word: &str) -> Result<Self, ParseError> {
        let allowed = |c: char| c.is_alphanumeric() || matches!(c, '_' | ':' | '-' | '.');
        if word.len() > Self::MAX_LEN {
            return Err(ParseError::TooLong);
        }
        if word.is_empty() || !word.chars().all(allowed) {
            return Err(ParseError::NotAWord);
        }
        let mut bytes = [0; Self::MAX_LEN];
        bytes[..word.len()].copy_from_slice(word.as_bytes());
        Ok(Self { bytes, len: word.len() as u8 })
    }

    /// The word as it was written.
    pub fn as_str(&self) -> &str {
        // The bytes came from a whole `str`, so the default is never taken.
        core::str::from_utf8(&self.bytes[..usize::from(self.len)]).unwrap_or_default()
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}

/// Implements `Display` through the type's `as_str`.
macro_rules! display_as_str {
    ($($type:ty),+) => {$(
        impl core::fmt::Display for $type {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.pad(self.as_str())
            }
        }
    )+};
}
pub(crate) use display_as_str;

display_as_str!(Word);
