use std::fmt;

use mtconnect_core::{Text, value::ValueError};

/// Input that could not be used as it was sent. It costs nothing but itself.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem<'a> {
    pub(crate) line: u64,
    pub(crate) key: Option<&'a str>,
    pub(crate) cause: Cause,
}

impl<'a> Problem<'a> {
    /// The number of its line, from 1. For a multiline block, that of the line that opens it.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The key, or the name of the command, that it concerns.
    pub fn key(&self) -> Option<&'a str> {
        self.key
    }

    /// What is wrong.
    pub fn cause(&self) -> &Cause {
        &self.cause
    }
}

/// The key and the cause, without the line's number.
impl fmt::Display for Problem<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.key.map(Text::excerpt), &self.cause) {
            (Some(key), Cause::UnknownKey) => write!(f, "no data item has the key {key:?}"),
            (Some(name), Cause::UnknownCommand) => write!(f, "there is no command {name:?}"),
            (Some(key), cause) => write!(f, "{}: {cause}", key.escape_debug()),
            (None, cause) => cause.fmt(f),
        }
    }
}

/// What is wrong with some input.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The key names no data item.
    #[error("no data item has this key")]
    UnknownKey,
    /// The data item cannot take the value. A sample becomes `UNAVAILABLE`, and any other value is dropped.
    #[error(transparent)]
    Value(ValueError),
    /// A field is missing or unusable.
    #[error("the fields must be {expected}")]
    #[non_exhaustive]
    Fields {
        /// Their form.
        expected: &'static str,
    },
    /// Under `ShdrVersion` 1, the line goes on after an item with several fields.
    #[error("{found:?} is lost: under ShdrVersion 1 this item ends its line, and a | in text needs quotes and a \\")]
    #[non_exhaustive]
    ExtraFields {
        /// The start of the first field that is lost.
        found: String,
    },
    /// A data set or table breaks off. The entries before the fault are kept.
    #[error("the entries from {found:?} on are lost: {reason}")]
    #[non_exhaustive]
    Entries {
        /// The start of the faulty entry.
        found: String,
        /// What is wrong with it.
        reason: &'static str,
    },
    /// The first field is not a time. The line's values get their arrival time.
    #[error("{found:?} is not a time such as 2030-01-02T03:04:05.678Z, so the arrival time is used")]
    #[non_exhaustive]
    Timestamp {
        /// The start of the field.
        found: String,
    },
    /// The line is neither data nor a command.
    #[error("{found:?} is not of the form timestamp|key|value")]
    #[non_exhaustive]
    NotShdr {
        /// The start of the line.
        found: String,
    },
    /// No command has this name.
    #[error("there is no such command")]
    UnknownCommand,
    /// A line is discarded for its length.
    #[error("a line longer than {limit} bytes is discarded")]
    #[non_exhaustive]
    LineTooLong {
        /// The limit in bytes.
        limit: usize,
    },
    /// A multiline block is discarded for its size.
    #[error("a multiline block larger than {limit} bytes is discarded")]
    #[non_exhaustive]
    BlockTooLarge {
        /// The limit in bytes.
        limit: usize,
    },
    /// A multiline block is discarded because its last line never came.
    #[error("a multiline block is discarded because no line {marker:?} ends it")]
    #[non_exhaustive]
    UnendedBlock {
        /// The start of the line that would have ended it.
        marker: String,
    },
}

impl Cause {
    /// A stable name for this kind of cause, such as `unknown-key`.
    pub fn code(&self) -> &'static str {
        match self {
            Self::UnknownKey => "unknown-key",
            Self::Value(_) => "bad-value",
            Self::Fields { .. } => "bad-fields",
            Self::ExtraFields { .. } => "extra-fields",
            Self::Entries { .. } => "bad-entries",
            Self::Timestamp { .. } => "bad-timestamp",
            Self::NotShdr { .. } => "not-shdr",
            Self::UnknownCommand => "unknown-command",
            Self::LineTooLong { .. } => "line-too-long",
            Self::BlockTooLarge { .. } => "block-too-large",
            Self::UnendedBlock { .. } => "unended-block",
        }
    }

    /// Whether a value, or part of one, was lost. A bad time and an unknown command lose none.
    pub fn loses_data(&self) -> bool {
        !matches!(self, Self::Timestamp { .. } | Self::UnknownCommand)
    }
}
