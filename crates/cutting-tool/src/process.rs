use crate::model::Typed;

element! {
    /// A `ProcessSpindleSpeed` in revolutions a minute, or a `ProcessFeedRate` in millimetres a second
    /// (Part 4.1 §6.2.3, §6.2.4). It needs a minimum, a nominal value or a maximum.
    #[derive(PartialEq)]
    pub struct ProcessValue {
        minimum: Typed<f64>,
        nominal: Typed<f64>,
        maximum: Typed<f64>,
        value: Typed<f64>,
    }
}

impl ProcessValue {
    /// One with no numbers yet.
    pub fn new() -> Self {
        Self::empty()
    }

    numbers! {
        /// The target for the process.
        value, with_value: f64;
        /// The least allowed.
        minimum, with_minimum: f64;
        /// What the tool is designed for.
        nominal, with_nominal: f64;
        /// The most allowed.
        maximum, with_maximum: f64;
    }

    extensible!();
}

impl Default for ProcessValue {
    fn default() -> Self {
        Self::new()
    }
}
