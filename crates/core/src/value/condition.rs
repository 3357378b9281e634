use std::{fmt, sync::Arc};

use super::optional_text;
use crate::Text;

/// A report on a machine's health. One data item can have several warnings and faults active at once.
///
/// ```
/// use mtconnect_core::value::Condition;
///
/// let raised = Condition::fault().with_native_code("E7").with_text("Spindle too hot");
/// let cleared = Condition::normal().with_native_code("E7"); // clears E7 alone
/// assert_eq!(raised.identity(), cleared.identity());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Condition(Arc<Fields>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Fields {
    level: Level,
    native_code: Text,
    condition_id: Text,
    native_severity: Text,
    qualifier: Text,
    text: Text,
}

impl Condition {
    /// A condition of this level, with nothing else.
    pub fn new(level: Level) -> Self {
        Self(Arc::new(Fields { level, ..Fields::default() }))
    }

    /// Clears every active condition, or only one if it is given a code.
    pub fn normal() -> Self {
        Self::new(Level::Normal)
    }

    /// Something needs attention, and the machine still works.
    pub fn warning() -> Self {
        Self::new(Level::Warning)
    }

    /// The machine needs help before it can work.
    pub fn fault() -> Self {
        Self::new(Level::Fault)
    }

    /// How bad it is.
    pub fn level(&self) -> Level {
        self.0.level
    }

    optional_text! {
        /// The machine's own code.
        native_code, with_native_code;
        /// Tells apart active conditions that share a code. From 2.3.
        condition_id, with_condition_id;
        /// The machine's own severity.
        native_severity, with_native_severity;
        /// `HIGH` or `LOW`.
        qualifier, with_qualifier;
    }

    /// What the machine says about it.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// Sets [`text`](Self::text).
    #[must_use]
    pub fn with_text(mut self, text: impl Into<Text>) -> Self {
        Arc::make_mut(&mut self.0).text = text.into();
        self
    }

    /// What tells it from the data item's other conditions: its id, else its code, else nothing.
    pub fn identity(&self) -> &str {
        self.condition_id().unwrap_or(&self.0.native_code)
    }

    /// Whether it is a warning or a fault.
    pub fn is_active(&self) -> bool {
        matches!(self.level(), Level::Warning | Level::Fault)
    }

    pub(super) fn heap_size(&self) -> usize {
        let Fields { native_code, condition_id, native_severity, qualifier, text, .. } = &*self.0;
        let texts = [native_code, condition_id, native_severity, qualifier, text];
        size_of::<Fields>() + texts.into_iter().map(Text::heap_size).sum::<usize>()
    }
}

/// Such as `FAULT E7 Spindle too hot`.
impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = [self.level().as_str(), self.identity(), self.text()];
        f.pad(&words.into_iter().filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "))
    }
}

/// How bad a [`Condition`] is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(clippy::exhaustive_enums, reason = "every version has these four")]
pub enum Level {
    /// Not known.
    #[default]
    Unavailable,
    /// All is well.
    Normal,
    /// Something needs attention.
    Warning,
    /// The machine cannot work.
    Fault,
}

impl Level {
    /// The level that a word names, in any case.
    #[doc(hidden)]
    pub fn from_word(word: &str) -> Option<Self> {
        let all = [Self::Normal, Self::Warning, Self::Fault, Self::Unavailable];
        all.into_iter().find(|level| level.as_str().eq_ignore_ascii_case(word))
    }

    /// The word in upper case, as adapters send it.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Unavailable => "UNAVAILABLE",
            Self::Normal => "NORMAL",
            Self::Warning => "WARNING",
            Self::Fault => "FAULT",
        }
    }

    /// The name of its element in a Streams document.
    #[doc(hidden)]
    pub fn element(self) -> &'static str {
        match self {
            Self::Unavailable => "Unavailable",
            Self::Normal => "Normal",
            Self::Warning => "Warning",
            Self::Fault => "Fault",
        }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
