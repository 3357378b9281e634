use mtconnect_core::{number::to_text, vocabulary};

use crate::rest::{Leaf, number};

/// A rule by which an agent leaves out some of a data item's values.
#[derive(Clone, Debug, PartialEq)]
pub struct Filter {
    pub(crate) filter_type: FilterType,
    pub(crate) value: Leaf,
}

vocabulary! {
    /// What a [`Filter`] measures.
    pub enum FilterType {
        /// The least change that is recorded.
        MinimumDelta = "MINIMUM_DELTA",
        /// The least time between two observations, in seconds.
        Period = "PERIOD",
    }
}

impl Filter {
    /// Records a sample only when it has changed by at least `delta`.
    pub fn minimum_delta(delta: f64) -> Self {
        Self { filter_type: FilterType::MinimumDelta, value: Leaf::new(to_text(delta)) }
    }

    /// Records at most one observation in each period of this many seconds.
    pub fn period(seconds: f64) -> Self {
        Self { filter_type: FilterType::Period, value: Leaf::new(to_text(seconds)) }
    }

    /// What it measures.
    pub fn filter_type(&self) -> &FilterType {
        &self.filter_type
    }

    /// Its threshold, if that is a number.
    pub fn value(&self) -> Option<f64> {
        number(&self.value.text)
    }
}
