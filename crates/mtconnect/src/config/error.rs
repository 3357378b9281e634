//! A file that cannot be used.

use std::{
    fmt,
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use mtconnect_core::{Diagnostic, ReadError};

/// A file that is missing, unreadable or unusable. It prints as `agent.cfg:4:1: the cause; what to do`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileError {
    file: Option<PathBuf>,
    reasons: ReadError,
}

impl FileError {
    /// More reasons than this are counted, not printed.
    const SHOWN: usize = 20;

    pub(crate) fn new(file: Option<&Path>, reasons: impl Into<ReadError>) -> Self {
        Self { file: file.map(Path::to_owned), reasons: reasons.into() }
    }

    /// The file that the reasons' places are in.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// Every reason.
    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        self.reasons.diagnostics()
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = self.diagnostics().take(Self::SHOWN).map(|reason| describe(self.file(), reason)).collect();
        f.write_str(&lines.join("\n"))?;
        match self.diagnostics().count() - lines.len() {
            0 => Ok(()),
            more => write!(f, "\nand {more} more, which `mtc-check` lists"),
        }
    }
}

impl std::error::Error for FileError {}

/// A finding on one line, after the name of its file if it has one.
pub(crate) fn describe(file: Option<&Path>, finding: &Diagnostic) -> String {
    file.map_or_else(|| finding.to_string(), |file| finding.in_file(file.display()))
}

/// Reads a file, and stops as soon as it is known to be too large.
pub(crate) fn read_file(path: &Path, limit: usize) -> Result<Vec<u8>, FileError> {
    let mut bytes = Vec::new();
    let reason =
        match File::open(path).and_then(|file| file.take((limit as u64).saturating_add(1)).read_to_end(&mut bytes)) {
            Ok(size) if size <= limit => return Ok(bytes),
            Ok(_) => Diagnostic::error("too-large", format!("it is larger than the limit of {limit} bytes")),
            Err(error) => Diagnostic::error("file-unreadable", format!("it cannot be read: {error}")),
        };
    Err(FileError::new(Some(path), reason))
}
