//! JSON as it was written.

use std::fmt;

use mtconnect_core::Text;
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

/// Unlike `serde_json::Value` it keeps a repeated member, such as two faults of one condition.
#[derive(Debug)]
pub(super) enum Json {
    Null,
    Integer(i64),
    Number(f64),
    /// Also `true`, `false`, and an integer whose digits a number would lose.
    Text(Text),
    Array(Vec<Json>),
    Object(Vec<(Text, Json)>),
}

impl Json {
    /// A scalar as text. `null` is empty.
    pub fn text(&self) -> Result<Text, String> {
        match self {
            Self::Null => Ok(Text::default()),
            Self::Integer(integer) => Ok(integer.to_string().into()),
            Self::Number(number) => Ok(mtconnect_core::number::to_text(*number)),
            Self::Text(text) => Ok(text.clone()),
            _ => Err(self.unexpected()),
        }
    }

    /// A number, which may be in quotes as `"NaN"` must.
    pub fn number(&self) -> Result<f64, String> {
        match self {
            Self::Integer(integer) => Ok(*integer as f64),
            Self::Number(number) => Ok(*number),
            Self::Text(text) => text.trim().parse().map_err(|_| format!("{:?} is not a number", Text::excerpt(text))),
            _ => Err(self.unexpected()),
        }
    }

    pub fn unexpected(&self) -> String {
        let what = match self {
            Self::Null => "null",
            Self::Integer(_) | Self::Number(_) => "a number",
            Self::Text(_) => "text",
            Self::Array(_) => "an array",
            Self::Object(_) => "an object",
        };
        format!("{what} is not expected here")
    }
}

impl<'de> Deserialize<'de> for Json {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Any)
    }
}

struct Any;

impl<'de> Visitor<'de> for Any {
    type Value = Json;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Json, E> {
        Ok(Json::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Json, E> {
        Ok(Json::Text(Text::from_static(if value { "true" } else { "false" })))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Json, E> {
        Ok(Json::Integer(value))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Json, E> {
        Ok(value.try_into().map_or_else(|_| Json::Text(value.to_string().into()), Json::Integer))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Json, E> {
        Ok(Json::Number(value))
    }

    fn visit_str<E>(self, value: &str) -> Result<Json, E> {
        Ok(Json::Text(value.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Json, A::Error> {
        std::iter::from_fn(|| array.next_element().transpose()).collect::<Result<_, _>>().map(Json::Array)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Json, A::Error> {
        let members = std::iter::from_fn(|| object.next_entry::<String, Json>().transpose());
        members.map(|member| member.map(|(key, value)| (key.into(), value))).collect::<Result<_, _>>().map(Json::Object)
    }
}
