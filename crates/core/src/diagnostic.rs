use std::{cell::Cell, fmt};

/// Something wrong in a file: what, where, against which clause, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Finding>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Finding {
    severity: Severity,
    code: &'static str,
    message: String,
    location: Option<Location>,
    clause: Option<&'static str>,
    hint: Option<String>,
}

impl Diagnostic {
    /// A finding of any severity. `code` never changes between releases.
    pub fn new(severity: Severity, code: &'static str, message: impl Into<String>) -> Self {
        Self(Box::new(Finding { severity, code, message: message.into(), location: None, clause: None, hint: None }))
    }

    /// A broken rule.
    pub fn error(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, message)
    }

    /// Something allowed that is probably not meant.
    pub fn warning(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, message)
    }

    /// Sets the place.
    #[must_use]
    pub fn at(mut self, location: impl Into<Option<Location>>) -> Self {
        self.0.location = location.into();
        self
    }

    /// Sets the clause of the standard, such as `Part 1 §5.8`.
    #[must_use]
    pub fn with_clause(mut self, clause: &'static str) -> Self {
        self.0.clause = Some(clause);
        self
    }

    /// Sets what to do about it.
    #[must_use]
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// How bad it is.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// Its stable code, such as `xml-syntax`.
    pub fn code(&self) -> &'static str {
        self.0.code
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where, if it was found in text.
    pub fn location(&self) -> Option<Location> {
        self.0.location
    }

    /// The clause of the standard.
    pub fn clause(&self) -> Option<&'static str> {
        self.0.clause
    }

    /// What to do about it.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// The finding on one line that starts with the file's name, as in `Devices.xml:41:9: …`.
    pub fn in_file(&self, file: impl fmt::Display) -> String {
        let gap = if self.0.location.is_some() { "" } else { " " };
        format!("{file}:{gap}{self}")
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.location() {
            write!(f, "{location}: ")?;
        }
        write!(f, "{} [{}", self.message(), self.code())?;
        if let Some(clause) = self.clause() {
            write!(f, ", {clause}")?;
        }
        f.write_str("]")?;
        self.hint().map_or(Ok(()), |hint| write!(f, "; {hint}"))
    }
}

impl std::error::Error for Diagnostic {}

/// How bad a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Worth knowing.
    Note,
    /// Allowed, but probably not meant.
    Warning,
    /// Against a rule.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// Input whose meaning is lost, with every reason found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    first: Diagnostic,
    more: Vec<Diagnostic>,
}

impl ReadError {
    /// An error with these reasons, or `None` if there are none.
    #[doc(hidden)]
    pub fn from_diagnostics(reasons: impl IntoIterator<Item = Diagnostic>) -> Option<Self> {
        let mut reasons = reasons.into_iter();
        Some(Self { first: reasons.next()?, more: reasons.collect() })
    }

    /// The first reason.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.first
    }

    /// Every reason.
    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        std::iter::once(&self.first).chain(&self.more)
    }

    /// Each reason on a line that starts with the file's name.
    pub fn in_file(&self, file: impl fmt::Display) -> String {
        self.diagnostics().map(|reason| reason.in_file(&file)).collect::<Vec<_>>().join("\n")
    }
}

impl From<Diagnostic> for ReadError {
    fn from(first: Diagnostic) -> Self {
        Self { first, more: Vec::new() }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.first.fmt(f)?;
        self.more.iter().try_for_each(|reason| write!(f, "\n{reason}"))
    }
}

impl std::error::Error for ReadError {}

/// A place in a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location {
    line: u32,
    column: u32,
}

impl Location {
    const START: Self = Self::new(1, 1);

    /// A line, and a column in characters, both from 1.
    pub const fn new(line: u32, column: u32) -> Self {
        Self { line, column }
    }

    /// The line, from 1.
    pub fn line(self) -> u32 {
        self.line
    }

    /// The column in characters, from 1.
    pub fn column(self) -> u32 {
        self.column
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// Turns byte offsets in a text into lines and columns. Each costs only its distance from the one before.
#[derive(Clone, Debug)]
pub struct Locator<'a> {
    text: &'a [u8],
    last: Cell<(usize, Location)>,
}

impl<'a> Locator<'a> {
    /// A locator for `text`, whose lines end in LF or CRLF, or else all in CR.
    pub fn new(text: &'a str) -> Self {
        Self { text: text.as_bytes(), last: Cell::new((0, Location::START)) }
    }

    /// The place of the byte at `offset`.
    pub fn locate(&self, offset: usize) -> Location {
        let offset = offset.min(self.text.len());
        let (from, known) = self.last.get();
        let (low, high) = (from.min(offset), from.max(offset));
        let is_end = |at: &usize| self.text[*at] == b'\n' || self.text.get(at + 1) != Some(&b'\n');
        let ends = |from: usize, to: usize| {
            memchr::memchr2_iter(b'\n', b'\r', &self.text[from..to]).map(move |at| from + at).filter(is_end)
        };
        let width = |from: usize| characters(&self.text[from..offset]);
        let found = match (ends(low, high).count() as u32, offset >= from) {
            (0, true) => Location::new(known.line, known.column + width(from)),
            (0, false) => Location::new(known.line, known.column - characters(&self.text[low..high])),
            (lines, forwards) => Location::new(
                if forwards { known.line + lines } else { known.line - lines },
                1 + width(ends(0, offset).next_back().map_or(0, |end| end + 1)),
            ),
        };
        self.last.set((offset, found));
        found
    }
}

fn characters(bytes: &[u8]) -> u32 {
    bytes.iter().filter(|byte| **byte & 0xC0 != 0x80).count() as u32
}

/// The known word that `word` is most probably a misspelling of.
///
/// ```
/// assert_eq!(mtconnect_core::nearest("postion", ["LOAD", "POSITION"]), Some("POSITION"));
/// assert_eq!(mtconnect_core::nearest("SPEED", ["LOAD", "POSITION"]), None);
/// ```
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (word, allowed) = (word.to_ascii_lowercase(), (word.len() / 3).clamp(1, 4));
    known
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_ascii_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}
