//! What a data item reports.
//!
//! Adapters, agents and clients all use these types. Each is cheap to clone, and numbers, positions and short text
//! need no allocation.

mod condition;
mod data_set;
mod event;
mod kind;
mod reading;
mod time_series;

use std::fmt;

pub use condition::{Condition, Level};
pub use data_set::{DataSet, Entry};
pub use event::{Alarm, Message};
pub use kind::{Kind, ValueError};
pub use reading::{Quality, Reading};
pub use time_series::TimeSeries;

use crate::{Text, number};

/// The word for a value that is not known (Part 1 §5.12).
pub const UNAVAILABLE: &str = "UNAVAILABLE";

/// The value of one observation.
///
/// Unlike numbers, two values that are both NaN are equal: the second is a duplicate.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Value {
    /// Not known (Part 1 §5.12).
    #[default]
    Unavailable,
    /// A sample, or an event with units.
    Number(f64),
    /// A count.
    Integer(i64),
    /// An event's word or text.
    Text(Text),
    /// X, Y and Z, or three angles.
    Vector([f64; 3]),
    /// Samples taken at a fixed rate.
    TimeSeries(TimeSeries),
    /// A `MESSAGE`.
    Message(Message),
    /// An `ALARM`, which conditions replaced in 1.1.
    Alarm(Alarm),
    /// A change to one of a data item's conditions.
    Condition(Condition),
    /// A data set, or a table if its entries are rows.
    DataSet(DataSet),
}

impl Value {
    /// Whether it is [`Unavailable`](Self::Unavailable), or a condition of that level.
    #[inline]
    pub fn is_unavailable(&self) -> bool {
        match self {
            Self::Condition(condition) => condition.level() == Level::Unavailable,
            _ => matches!(self, Self::Unavailable),
        }
    }

    /// A number or count. For an event, which is mostly text, use [`to_number`](Self::to_number).
    pub fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Number(number) => Some(number),
            Self::Integer(integer) => Some(integer as f64),
            _ => None,
        }
    }

    /// Like [`as_number`](Self::as_number), and also reads text that is a finite number.
    ///
    /// A part count is often text: an agent holds an event without units as text, and a client any event.
    ///
    /// ```
    /// use mtconnect_core::Value;
    ///
    /// assert_eq!(Value::from("42").to_number(), Some(42.0));
    /// assert_eq!(Value::from(1.5).to_number(), Some(1.5));
    /// assert_eq!(["42 parts", "NaN", ""].map(|text| Value::from(text).to_number()), [None; 3]);
    /// ```
    pub fn to_number(&self) -> Option<f64> {
        match self {
            Self::Text(text) => text.trim().parse().ok().filter(|number: &f64| number.is_finite()),
            _ => self.as_number(),
        }
    }

    /// The text of an event, message, alarm or condition.
    pub fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            Self::Message(message) => Some(message.text()),
            Self::Alarm(alarm) => Some(alarm.text()),
            Self::Condition(condition) => Some(condition.text()),
            _ => None,
        }
    }

    /// The condition, if it is one.
    pub fn as_condition(&self) -> Option<&Condition> {
        if let Self::Condition(condition) = self { Some(condition) } else { None }
    }

    /// The data set or table, if it is one.
    pub fn as_data_set(&self) -> Option<&DataSet> {
        if let Self::DataSet(set) = self { Some(set) } else { None }
    }

    /// About how many bytes it holds on the heap.
    #[doc(hidden)]
    #[inline]
    pub fn heap_size(&self) -> usize {
        match self {
            Self::Unavailable | Self::Number(_) | Self::Integer(_) | Self::Vector(_) => 0,
            Self::Text(text) => text.heap_size(),
            Self::TimeSeries(series) => 16 + size_of_val(series.samples()),
            Self::Message(message) => message.heap_size(),
            Self::Alarm(alarm) => alarm.heap_size(),
            Self::Condition(condition) => condition.heap_size(),
            Self::DataSet(set) => set.heap_size(),
        }
    }
}

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => number::same(*a, *b),
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::Unavailable, Self::Unavailable) => true,
            (Self::Integer(a), Self::Integer(b)) => a == b,
            (Self::Vector(a), Self::Vector(b)) => same_numbers(a, b),
            (Self::TimeSeries(a), Self::TimeSeries(b)) => a == b,
            (Self::Message(a), Self::Message(b)) => a == b,
            (Self::Alarm(a), Self::Alarm(b)) => a == b,
            (Self::Condition(a), Self::Condition(b)) => a == b,
            (Self::DataSet(a), Self::DataSet(b)) => a == b,
            _ => false,
        }
    }
}

fn same_numbers(a: &[f64], b: &[f64]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| number::same(*a, *b))
}

/// The value on one line, for people.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numbers = |all: &[f64]| all.iter().map(|each| number::to_text(*each).to_string()).collect::<Vec<_>>();
        match self {
            Self::Unavailable => f.pad(UNAVAILABLE),
            Self::Number(value) => f.pad(&number::to_text(*value)),
            Self::Integer(value) => value.fmt(f),
            Self::Text(text) => f.pad(text),
            Self::Vector(vector) => f.pad(&numbers(vector).join(" ")),
            Self::TimeSeries(series) => f.pad(&numbers(series.samples()).join(" ")),
            Self::Message(message) => f.pad(message.text()),
            Self::Alarm(alarm) => f.pad(alarm.text()),
            Self::Condition(condition) => condition.fmt(f),
            Self::DataSet(set) => set.fmt(f),
        }
    }
}

macro_rules! from {
    ($($variant:ident: $($type:ty),*;)*) => {$($(
        impl From<$type> for Value {
            #[inline]
            fn from(value: $type) -> Self {
                Self::$variant(value.into())
            }
        }
    )*)*};
}

from! {
    Number: f64;
    Integer: i64, i32, u32;
    Text: Text, &str, String;
    Vector: [f64; 3];
    TimeSeries: TimeSeries;
    Message: Message;
    Alarm: Alarm;
    Condition: Condition;
    DataSet: DataSet;
}

/// An attribute that is empty is absent.
fn present(text: &Text) -> Option<&str> {
    Some(text.as_str()).filter(|text| !text.is_empty())
}

/// Getters and builders for text fields behind an `Arc`.
macro_rules! optional_text {
    ($($(#[$doc:meta])* $name:ident, $with:ident;)*) => {$(
        $(#[$doc])*
        pub fn $name(&self) -> Option<&str> {
            super::present(&self.0.$name)
        }

        #[doc = concat!("Sets [`", stringify!($name), "`](Self::", stringify!($name), "). Empty text removes it.")]
        #[must_use]
        pub fn $with(mut self, $name: impl Into<Text>) -> Self {
            Arc::make_mut(&mut self.0).$name = $name.into();
            self
        }
    )*};
}
use optional_text;
