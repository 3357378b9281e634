use mtconnect_core::{
    Timestamp,
    units::Conversion,
    value::{Kind, TimeSeries, Value},
};
use mtconnect_devices::DataItem;

use super::{Treatment, period::Filters};

/// One data item's rules, and what they remember.
#[derive(Debug)]
pub(super) struct Item {
    pub kind: Kind,
    pub discrete: bool,
    pub constant: bool,
    /// It is its device's `AVAILABILITY`.
    pub is_availability: bool,
    pub validate: bool,
    conversion: Conversion,
    /// A source has replaced the model's conversion.
    calibrated: bool,
    pub filters: Option<Box<Filters>>,
    /// The source that wrote it last, or 0.
    pub writer: u64,
    pub last_time: Timestamp,
}

impl Item {
    /// The rules for a data item, keeping what still applies from the model before.
    pub fn new(data_item: &DataItem, is_availability: bool, validate: bool, old: Option<Self>) -> Self {
        let mut item = Self {
            kind: data_item.kind(),
            discrete: data_item.is_discrete(),
            constant: data_item.constant().is_some(),
            is_availability,
            validate,
            conversion: crate::model::conversion(data_item),
            calibrated: false,
            filters: Filters::of(data_item),
            writer: 0,
            last_time: Timestamp::UNIX_EPOCH,
        };
        if let Some(old) = old.filter(|_| !item.constant) {
            (item.writer, item.last_time) = (old.writer, old.last_time);
            if old.calibrated {
                item.calibrate(old.conversion);
            }
            if let Some((new, old)) = item.filters.as_mut().zip(old.filters) {
                new.continue_from(*old);
            }
        }
        item
    }

    pub fn calibrate(&mut self, conversion: Conversion) {
        (self.conversion, self.calibrated) = (conversion, true);
    }

    /// Converts a sample to its units, and puts words in upper case.
    #[inline]
    pub fn normalise(&self, treatment: &Treatment, value: &mut Value) {
        let converts = treatment.convert && self.conversion != Conversion::IDENTITY && self.kind.is_sample();
        let is_lower = |text: &str| text.bytes().any(|byte| byte.is_ascii_lowercase());
        match value {
            Value::Number(number) if converts => *number = self.conversion.apply(*number),
            Value::Vector(vector) if converts => *vector = vector.map(|number| self.conversion.apply(number)),
            Value::TimeSeries(series) if converts => {
                let samples = series.samples().iter().map(|number| self.conversion.apply(*number));
                *series = TimeSeries::new(samples).with_sample_rate(series.sample_rate());
            }
            Value::Text(text) => {
                let applies = matches!(self.kind, Kind::Word(_)) || (treatment.upper_case && self.kind == Kind::Text);
                if applies && is_lower(text) {
                    *text = text.to_ascii_uppercase();
                }
            }
            Value::Condition(condition) => {
                if let Some(qualifier) = condition.qualifier().filter(|qualifier| is_lower(qualifier)) {
                    *condition = condition.clone().with_qualifier(qualifier.to_ascii_uppercase());
                }
            }
            _ => {}
        }
    }
}
