use std::fmt;

use mtconnect_shdr::{Decoder, Options};

use super::ingest::Ingest;
use crate::{Batch, Source};

/// Plays a whole capture into a source as a [`Feed`](super::Feed) would, and gives every fault to `report`, in order.
///
/// The capture may be in any encoding. Its values, assets and commands take effect, so use an agent made for the
/// purpose.
pub fn check(source: &Source, capture: &[u8], options: &Options, mut report: impl FnMut(Finding)) {
    let mut decoder = Decoder::new(&super::in_version(options, source.agent().version()));
    let mut batch = Batch::new();
    let mut ingest = Ingest::new(source, &mut batch, Some(&mut report));
    decoder.decode_file(capture, source.now(), &mut ingest);
    ingest.finish();
}

/// A fault that [`check`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub(super) line: u64,
    pub(super) code: &'static str,
    pub(super) key: String,
    pub(super) message: String,
    pub(super) loses_data: bool,
}

impl Finding {
    /// The number of its line, from 1. For a multiline block, that of the line that opens it.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// A stable name for its kind: the [code of a cause](mtconnect_shdr::Cause::code) such as `unknown-key`,
    /// `refused-value`, `refused-command`, `refused-asset`, or the code of a rule that an asset or device breaks.
    pub fn code(&self) -> &'static str {
        self.code
    }

    /// The start of the key, command name or asset id that it concerns.
    pub fn key(&self) -> Option<&str> {
        Some(self.key.as_str()).filter(|key| !key.is_empty())
    }

    /// What is wrong. A line and column in it count within the XML of the asset or device.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Whether a value or an asset, or part of one, was lost.
    pub fn loses_data(&self) -> bool {
        self.loses_data
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}
