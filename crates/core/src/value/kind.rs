use super::{Alarm, Condition, Level, Message, TimeSeries, UNAVAILABLE, Value};
use crate::{Text, number, text::excerpt};

/// The kind of [`Value`] that a data item takes, besides `UNAVAILABLE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A sample's number.
    Sample,
    /// The number of an event that has units.
    Number,
    /// The integer of an event whose units are `COUNT`.
    Count,
    /// An event's free text.
    Text,
    /// An event with a controlled vocabulary, which has these words. Others are kept too.
    Word(&'static [&'static str]),
    /// Three numbers.
    Vector,
    /// A [`TimeSeries`].
    TimeSeries,
    /// A [`Message`].
    Message,
    /// An [`Alarm`].
    Alarm,
    /// An asset's id as text, with its [type](super::Reading::asset_type).
    AssetEvent,
    /// A [`Condition`].
    Condition,
    /// A [`DataSet`](super::DataSet).
    DataSet,
    /// A [`DataSet`](super::DataSet) of rows.
    Table,
}

impl Kind {
    /// Reads one piece of text, as a machine sends it.
    ///
    /// `UNAVAILABLE` matches in any case, as do a vocabulary's words. An empty sample is unavailable, and what
    /// follows a number is ignored unless it is a decimal comma. Data sets and tables are not one piece of text.
    ///
    /// ```
    /// use mtconnect_core::value::{Kind, Value};
    ///
    /// assert_eq!(Kind::Sample.parse("7.5mm"), Ok(Value::Number(7.5)));
    /// assert!(Kind::Sample.parse("7,5").is_err());
    /// assert_eq!(Kind::Word(&["READY", "ACTIVE"]).parse("ready"), Ok(Value::from("READY")));
    /// ```
    #[inline]
    pub fn parse(self, text: &str) -> Result<Value, ValueError> {
        if text.eq_ignore_ascii_case(UNAVAILABLE) {
            return Ok(Value::Unavailable);
        }
        Ok(match self {
            Self::Sample | Self::Vector | Self::TimeSeries if text.is_empty() => Value::Unavailable,
            Self::Sample | Self::Number => Value::Number(parse_number(text)?),
            Self::Count => text.parse().map(Value::Integer).or_else(|_| parse_number(text).map(count))?,
            Self::Text | Self::AssetEvent => text.into(),
            Self::Word(words) => match words.iter().find(|word| word.eq_ignore_ascii_case(text)) {
                Some(word) => Text::from_static(word).into(),
                None => text.into(),
            },
            Self::Vector => Value::Vector(parse_vector(text)?),
            Self::TimeSeries => {
                let samples: Result<Vec<f64>, _> = text.split_ascii_whitespace().map(parse_number).collect();
                TimeSeries::new(samples?).into()
            }
            Self::Message => Message::new(text).into(),
            Self::Alarm => Alarm::new(text).into(),
            Self::Condition => Condition::new(Level::from_word(text).ok_or_else(|| self.refuse(text))?).into(),
            Self::DataSet | Self::Table => return Err(self.refuse(text)),
        })
    }

    /// Makes a value this kind: text is parsed, and a number for an event becomes text.
    #[inline]
    #[doc(hidden)]
    pub fn coerce(self, value: &mut Value) -> Result<(), ValueError> {
        match (self, &*value) {
            (Self::Sample | Self::Number, Value::Number(_))
            | (_, Value::Unavailable)
            | (Self::Count, Value::Integer(_))
            | (Self::Vector, Value::Vector(_))
            | (Self::TimeSeries, Value::TimeSeries(_))
            | (Self::Message, Value::Message(_))
            | (Self::Alarm, Value::Alarm(_))
            | (Self::Condition, Value::Condition(_))
            | (Self::DataSet | Self::Table, Value::DataSet(_)) => {}
            (Self::Text | Self::Word(_) | Self::AssetEvent, Value::Text(text))
                if !text.eq_ignore_ascii_case(UNAVAILABLE) => {}
            (_, Value::Text(text)) => *value = self.parse(text.trim())?,
            (Self::Sample | Self::Number, Value::Integer(integer)) => *value = Value::Number(*integer as f64),
            (Self::Count, Value::Number(number)) => *value = count(*number),
            (Self::Text | Self::Word(_) | Self::Message, Value::Number(_) | Value::Integer(_) | Value::Vector(_)) => {
                *value = self.parse(&value.to_string())?;
            }
            _ => return Err(self.refuse(&value.to_string())),
        }
        Ok(())
    }

    /// Whether a refused value makes the data item `UNAVAILABLE`, as for samples. Otherwise it is only dropped.
    #[doc(hidden)]
    pub fn is_sample(self) -> bool {
        matches!(self, Self::Sample | Self::Vector | Self::TimeSeries)
    }

    #[cold]
    fn refuse(self, found: &str) -> ValueError {
        let expected = match self {
            Self::Sample | Self::Number | Self::Count => "a number",
            Self::Text | Self::Word(_) | Self::AssetEvent => "text",
            Self::Vector => "three numbers",
            Self::TimeSeries => "a time series",
            Self::Message => "a message",
            Self::Alarm => "an alarm",
            Self::Condition => "a condition: NORMAL, WARNING, FAULT or UNAVAILABLE",
            Self::DataSet => "a data set",
            Self::Table => "a table",
        };
        ValueError::WrongKind { found: excerpt(found), expected }
    }
}

/// A value that a data item cannot take.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ValueError {
    /// It is not of the data item's [`Kind`].
    #[error("{found:?} is not {expected}")]
    #[non_exhaustive]
    WrongKind {
        /// The start of the value.
        found: String,
        /// What the data item takes.
        expected: &'static str,
    },
    /// Reading up to the comma would lose the fraction, or the thousands.
    #[error("the number {found:?} has a comma; send it with a decimal point and no separators")]
    #[non_exhaustive]
    DecimalComma {
        /// The start of the value.
        found: String,
    },
}

#[inline]
fn parse_number(text: &str) -> Result<f64, ValueError> {
    match number::parse_start(text) {
        Some((_, rest)) if matches!(rest.as_bytes(), [b',', b'0'..=b'9', ..]) => {
            Err(ValueError::DecimalComma { found: excerpt(text) })
        }
        Some((number, _)) => Ok(number),
        None => Err(Kind::Sample.refuse(text)),
    }
}

fn parse_vector(text: &str) -> Result<[f64; 3], ValueError> {
    let mut words = text.split_ascii_whitespace();
    match [words.next(), words.next(), words.next(), words.next()] {
        [Some(x), Some(y), Some(z), None] => Ok([parse_number(x)?, parse_number(y)?, parse_number(z)?]),
        _ => Err(Kind::Vector.refuse(text)),
    }
}

/// A count loses its fraction, as in the reference agent. One that no integer holds stays a number.
fn count(number: f64) -> Value {
    if number.abs() < i64::MAX as f64 { Value::Integer(number as i64) } else { Value::Number(number) }
}
