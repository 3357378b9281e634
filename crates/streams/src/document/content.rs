//! From what an observation's element holds to its value.

use mtconnect_core::{
    Text, Value,
    value::{Alarm, Condition, DataSet, Entry, Level, Message, TimeSeries, UNAVAILABLE},
};
use mtconnect_devices::Category;

/// What stands inside an observation's element.
pub(super) enum Content<'a> {
    Text(&'a str),
    Entries(DataSet),
}

/// The kind of value that an element's name and place promise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    Sample,
    TimeSeries,
    Event,
    Message,
    Alarm,
    Condition(Level),
    Entries,
}

/// The attributes that are part of a value.
#[derive(Default)]
pub(super) struct Parts {
    pub native_code: Text,
    pub condition_id: Text,
    pub native_severity: Text,
    pub qualifier: Text,
    pub code: Text,
    pub severity: Text,
    pub state: Text,
    pub rate: Option<f64>,
    pub count: Option<usize>,
}

impl Shape {
    pub fn of(category: Category, element: &str) -> Self {
        match (category, element) {
            // Anything else that stands among conditions is written as an event, so it is read as one.
            (Category::Condition, _) if let Some(level) = Level::from_word(element) => Self::Condition(level),
            _ if element.ends_with("TimeSeries") => Self::TimeSeries,
            _ if element.ends_with("DataSet") || element.ends_with("Table") => Self::Entries,
            (Category::Sample, _) => Self::Sample,
            (_, "Message" | "MessageDiscrete") => Self::Message,
            (_, "Alarm") => Self::Alarm,
            _ => Self::Event,
        }
    }

    /// The value, or what the text should have been.
    pub fn value(self, content: &Content<'_>, parts: Option<&Parts>) -> Result<Value, &'static str> {
        let text = match content {
            Content::Entries(entries) => return Ok(entries.clone().into()),
            Content::Text(text) => *text,
        };
        let part = |pick: fn(&Parts) -> &Text| parts.map(pick).cloned().unwrap_or_default();
        Ok(match self {
            Self::Sample if let Ok(number) = text.parse() => Value::Number(number),
            Self::Condition(level) => Condition::new(level)
                .with_native_code(part(|all| &all.native_code))
                .with_condition_id(part(|all| &all.condition_id))
                .with_native_severity(part(|all| &all.native_severity))
                .with_qualifier(part(|all| &all.qualifier))
                .with_text(text)
                .into(),
            _ if text == UNAVAILABLE => Value::Unavailable,
            Self::Event => text.into(),
            Self::Message => Message::new(text).with_native_code(part(|all| &all.native_code)).into(),
            Self::Alarm => Alarm::new(text)
                .with_code(part(|all| &all.code))
                .with_native_code(part(|all| &all.native_code))
                .with_severity(part(|all| &all.severity))
                .with_state(part(|all| &all.state))
                .into(),
            _ if text.eq_ignore_ascii_case(UNAVAILABLE) => Value::Unavailable,
            Self::Sample => Value::Vector(numbers(text).and_then(|all| all.try_into().ok()).ok_or("a number")?),
            Self::TimeSeries => TimeSeries::new(numbers(text).ok_or("a list of numbers")?)
                .with_sample_rate(parts.and_then(|all| all.rate))
                .into(),
            Self::Entries if text.is_empty() => DataSet::new().into(),
            // A vendor's plain event may have a name such as `x:RotaryTable`.
            Self::Entries => text.into(),
        })
    }
}

fn numbers(text: &str) -> Option<Vec<f64>> {
    text.split_ascii_whitespace().map(|word| word.parse().ok()).collect()
}

/// An entry's text as a number, unless it is spelt like a code: `007`, `+1` or `12E4`.
pub(super) fn entry(text: &str) -> Entry {
    let padded = matches!(text.trim_start_matches('-').as_bytes(), [b'+', ..] | [b'0', b'0'..=b'9', ..]);
    let lettered = text.contains(['e', 'E']) && !text.contains(['.', '-', '+']);
    if padded || lettered { text.into() } else { Entry::infer(text) }
}

/// The JSON of vendors' elements, of which nothing is known.
#[cfg(feature = "json")]
pub(super) struct Untyped;

#[cfg(feature = "json")]
impl mtconnect_core::json::Shape for Untyped {
    fn is_collection(&self, _: &str) -> bool {
        false
    }

    fn scalar(&self, _: &mtconnect_core::xml::Element, _: Option<&str>) -> mtconnect_core::json::Scalar {
        mtconnect_core::json::Scalar::Text
    }
}
