use mtconnect_core::{Text, number::to_text};

use crate::rest::{Leaf, Rest, number};

/// The values that a data item is expected to have: a list, or a range.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Constraints {
    pub(crate) values: Vec<Leaf>,
    pub(crate) minimum: Option<Leaf>,
    pub(crate) maximum: Option<Leaf>,
    pub(crate) nominal: Option<Leaf>,
    pub(crate) rest: Rest,
}

macro_rules! limits {
    ($($(#[$doc:meta])* $field:ident, $with:ident;)*) => {$(
        $(#[$doc])*
        pub fn $field(&self) -> Option<f64> {
            number(&self.$field.as_ref()?.text)
        }

        #[doc = concat!("Sets the ", stringify!($field), ".")]
        #[must_use]
        pub fn $with(self, $field: f64) -> Self {
            Self { $field: Some(Leaf::new(to_text($field))), ..self }
        }
    )*};
}

impl Constraints {
    /// No constraint yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// The values listed. A sole one is [a constant](crate::DataItem::constant).
    pub fn values(&self) -> impl ExactSizeIterator<Item = &str> {
        self.values.iter().map(|value| value.text.as_str())
    }

    /// Adds a value to the list.
    #[must_use]
    pub fn with_value(mut self, value: impl Into<Text>) -> Self {
        self.values.push(Leaf::new(value));
        self
    }

    limits! {
        /// The lowest value.
        minimum, with_minimum;
        /// The highest value.
        maximum, with_maximum;
        /// The value aimed at.
        nominal, with_nominal;
    }

    /// The limits that are there, by the names of their elements, in schema order.
    pub(crate) fn limits(&self) -> impl Iterator<Item = (&'static str, &Leaf)> {
        let limits = [("Minimum", &self.minimum), ("Maximum", &self.maximum), ("Nominal", &self.nominal)];
        limits.into_iter().filter_map(|(name, limit)| Some((name, limit.as_ref()?)))
    }
}
