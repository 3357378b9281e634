use std::sync::Arc;

use super::{Value, present};
use crate::Text;

/// A [`Value`] with the attributes that came with it, such as a duration or a reset.
///
/// Anything that makes a `Value` makes a `Reading`.
///
/// ```
/// use mtconnect_core::{Reading, Value};
///
/// let parts = Reading::from(0).with_reset_triggered("SHIFT");
/// assert_eq!((parts.value(), parts.reset_triggered()), (&Value::Integer(0), Some("SHIFT")));
/// ```
#[derive(Clone, Debug)]
pub struct Reading(Repr);

/// Attributes are rare, so a reading without them is no larger than its value.
#[derive(Clone, Debug)]
enum Repr {
    Plain(Value),
    Detailed(Arc<(Value, Details)>),
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Details {
    duration: Option<f64>,
    reset_triggered: Text,
    asset_type: Text,
    hash: Text,
    quality: Option<Quality>,
    deprecated: bool,
}

macro_rules! text_attributes {
    ($($(#[$doc:meta])* $name:ident, $with:ident;)*) => {$(
        $(#[$doc])*
        #[inline]
        pub fn $name(&self) -> Option<&str> {
            present(&self.details()?.$name)
        }

        #[doc = concat!("Sets [`", stringify!($name), "`](Self::", stringify!($name), "). Empty text removes it.")]
        #[must_use]
        pub fn $with(self, $name: impl Into<Text>) -> Self {
            self.edit(|details| details.$name = $name.into())
        }
    )*};
}

impl Reading {
    /// The value.
    #[inline]
    pub fn value(&self) -> &Value {
        match &self.0 {
            Repr::Plain(value) => value,
            Repr::Detailed(detailed) => &detailed.0,
        }
    }

    /// The value, to edit.
    #[inline]
    pub fn value_mut(&mut self) -> &mut Value {
        match &mut self.0 {
            Repr::Plain(value) => value,
            Repr::Detailed(detailed) => &mut Arc::make_mut(detailed).0,
        }
    }

    /// Whether it has any attribute at all.
    #[inline]
    #[doc(hidden)]
    pub fn has_attributes(&self) -> bool {
        self.details().is_some()
    }

    /// The seconds over which a statistic was gathered.
    pub fn duration(&self) -> Option<f64> {
        self.details()?.duration
    }

    /// Sets [`duration`](Self::duration).
    #[must_use]
    pub fn with_duration(self, seconds: f64) -> Self {
        self.edit(|details| details.duration = Some(seconds).filter(|seconds| seconds.is_finite()))
    }

    text_attributes! {
        /// `resetTriggered`: why the value started again, such as `DAY`. It makes a data set replace the stored one.
        reset_triggered, with_reset_triggered;
        /// The type of the asset that the event announces.
        asset_type, with_asset_type;
        /// The hash of the asset or device that the event announces.
        hash, with_hash;
    }

    /// What a validating agent made of the value.
    pub fn quality(&self) -> Option<Quality> {
        self.details()?.quality
    }

    /// Sets [`quality`](Self::quality).
    #[must_use]
    pub fn with_quality(self, quality: Quality) -> Self {
        self.edit(|details| details.quality = Some(quality))
    }

    /// Whether a validating agent found the value or its type deprecated.
    pub fn is_deprecated(&self) -> bool {
        self.details().is_some_and(|details| details.deprecated)
    }

    /// Sets [`is_deprecated`](Self::is_deprecated).
    #[must_use]
    pub fn with_deprecated(self, deprecated: bool) -> Self {
        self.edit(|details| details.deprecated = deprecated)
    }

    /// About how many bytes it holds on the heap.
    #[doc(hidden)]
    #[inline]
    pub fn heap_size(&self) -> usize {
        let details = |all: &Details| {
            size_of::<(Value, Details)>()
                + all.reset_triggered.heap_size()
                + all.asset_type.heap_size()
                + all.hash.heap_size()
        };
        self.value().heap_size() + self.details().map_or(0, details)
    }

    #[inline]
    fn details(&self) -> Option<&Details> {
        match &self.0 {
            Repr::Plain(_) => None,
            Repr::Detailed(detailed) => Some(&detailed.1),
        }
    }

    fn edit(self, edit: impl FnOnce(&mut Details)) -> Self {
        let (value, mut details) = match self.0 {
            Repr::Plain(value) => (value, Details::default()),
            Repr::Detailed(detailed) => Arc::unwrap_or_clone(detailed),
        };
        edit(&mut details);
        Self(if details == Details::default() {
            Repr::Plain(value)
        } else {
            Repr::Detailed(Arc::new((value, details)))
        })
    }
}

impl Default for Reading {
    fn default() -> Self {
        Value::Unavailable.into()
    }
}

impl<T: Into<Value>> From<T> for Reading {
    #[inline]
    fn from(value: T) -> Self {
        Self(Repr::Plain(value.into()))
    }
}

impl PartialEq for Reading {
    fn eq(&self, other: &Self) -> bool {
        self.value() == other.value() && self.details() == other.details()
    }
}

/// What a validating agent made of a value. From 2.5.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quality {
    /// The standard allows it.
    Valid,
    /// The standard does not.
    Invalid,
    /// The standard does not say, as for a vendor's type.
    Unverifiable,
}

impl Quality {
    /// The quality that a word names.
    #[doc(hidden)]
    pub fn from_word(word: &str) -> Option<Self> {
        [Self::Valid, Self::Invalid, Self::Unverifiable].into_iter().find(|quality| quality.as_str() == word)
    }

    /// The word as documents spell it.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Valid => "VALID",
            Self::Invalid => "INVALID",
            Self::Unverifiable => "UNVERIFIABLE",
        }
    }
}

impl std::fmt::Display for Quality {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.as_str())
    }
}
