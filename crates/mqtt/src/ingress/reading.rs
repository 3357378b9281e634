//! One data item's value, from text or from JSON.

use mtconnect_agent::{DataItemHandle, Resolver, shdr};
use mtconnect_core::{
    Reading, Text, Value,
    value::{Condition, DataSet, Entry, Kind, Level, Message, TimeSeries},
};
use mtconnect_shdr::Options;

use super::json::Json;

type Members = [(Text, Json)];

/// A value spelt as in SHDR.
pub(super) fn from_text(
    resolver: &Resolver,
    handle: DataItemHandle,
    text: &str,
    refuse: &mut dyn FnMut(String),
) -> Option<Reading> {
    let shape = shdr::shape(resolver, handle);
    shape.read(text.trim_ascii(), &Options::new().with_condition_ids(false), |cause| refuse(cause.to_string()))
}

/// A value that the agent will still convert to the data item's kind, or refuse.
pub(super) fn from_json(
    resolver: &Resolver,
    handle: DataItemHandle,
    json: &Json,
    refuse: &mut dyn FnMut(String),
) -> Option<Reading> {
    let reading = match (handle.kind(), json) {
        (Kind::Condition | Kind::DataSet | Kind::Table, Json::Text(text)) => {
            return from_text(resolver, handle, text, refuse);
        }
        (Kind::Condition, Json::Object(members)) => condition(members),
        (Kind::Message, Json::Object(members)) => message(members),
        (kind @ (Kind::DataSet | Kind::Table), Json::Object(members)) => data_set(members, kind == Kind::Table),
        (kind, Json::Object(members)) => with_attributes(kind, members),
        (kind, _) => value(kind, json).map(Reading::from),
    };
    reading.map_err(refuse).ok()
}

fn value(kind: Kind, json: &Json) -> Result<Value, String> {
    let numbers = |all: &[Json]| all.iter().map(Json::number).collect::<Result<Vec<_>, _>>();
    Ok(match (kind, json) {
        (_, Json::Null) => Value::Unavailable,
        (_, Json::Integer(integer)) => Value::Integer(*integer),
        (_, Json::Number(number)) => Value::Number(*number),
        (_, Json::Text(text)) => kind.parse(text).unwrap_or_else(|_| text.clone().into()),
        (Kind::Vector | Kind::TimeSeries, Json::Array(all)) => match (kind, numbers(all)?.as_slice()) {
            (Kind::Vector, &[x, y, z]) => Value::Vector([x, y, z]),
            // The agent records a vector of another length as unavailable, and says why.
            (_, samples) => TimeSeries::new(samples.iter().copied()).into(),
        },
        _ => return Err(json.unexpected()),
    })
}

fn with_attributes(kind: Kind, members: &Members) -> Result<Reading, String> {
    let (mut reading, mut found, mut rate) = (Reading::default(), None, None);
    for (name, json) in members {
        match name.as_str() {
            "value" => found = Some(value(kind, json)?),
            "resetTriggered" => reading = reading.with_reset_triggered(json.text()?.to_ascii_uppercase()),
            "duration" => reading = reading.with_duration(json.number()?),
            "sampleRate" => rate = Some(json.number()?),
            // The samples themselves say how many they are.
            "sampleCount" => drop(json.number()?),
            _ => return Err(unexpected(name)),
        }
    }
    *reading.value_mut() = match found.ok_or("the member `value` is missing")? {
        Value::TimeSeries(series) => series.with_sample_rate(rate).into(),
        other => other,
    };
    Ok(reading)
}

fn condition(members: &Members) -> Result<Reading, String> {
    let level = match members.iter().find(|(name, _)| name == "level").map(|(_, json)| json.text()).transpose()? {
        Some(word) => Level::from_word(&word).ok_or_else(|| format!("{:?} is not a level", Text::excerpt(&word)))?,
        None => Level::Normal,
    };
    let condition = members.iter().try_fold(Condition::new(level), |condition, (name, json)| {
        Ok(match name.as_str() {
            "nativeCode" => condition.with_native_code(json.text()?),
            "nativeSeverity" => condition.with_native_severity(json.text()?),
            "qualifier" => condition.with_qualifier(json.text()?.to_ascii_uppercase()),
            "message" | "value" => condition.with_text(json.text()?),
            // The data item decides the type.
            "level" | "type" => condition,
            _ => return Err(unexpected(name)),
        })
    });
    condition.map(Reading::from)
}

fn message(members: &Members) -> Result<Reading, String> {
    let (mut code, mut text) = (Text::default(), Value::from(Message::new("")));
    for (name, json) in members {
        match (name.as_str(), json) {
            ("nativeCode", _) => code = json.text()?,
            ("message" | "value", Json::Null) => text = Value::Unavailable,
            ("message" | "value", _) => text = value(Kind::Message, &Json::Text(json.text()?))?,
            _ => return Err(unexpected(name)),
        }
    }
    Ok(if let Value::Message(message) = text { message.with_native_code(code).into() } else { text.into() })
}

fn data_set(members: &Members, is_table: bool) -> Result<Reading, String> {
    let Some((_, reset)) = members.iter().find(|(name, _)| name == "resetTriggered") else {
        return entries(members, is_table).map(Reading::from);
    };
    let mut set = DataSet::new();
    for (name, json) in members {
        match (name.as_str(), json) {
            ("value", Json::Object(members)) => set = entries(members, is_table)?,
            ("resetTriggered", _) | ("value", Json::Null) => {}
            _ => return Err(unexpected(name)),
        }
    }
    Ok(Reading::from(set).with_reset_triggered(reset.text()?.to_ascii_uppercase()))
}

fn entries(members: &Members, are_rows: bool) -> Result<DataSet, String> {
    let entry = |(key, json): &(Text, Json)| {
        let entry = match (json, are_rows) {
            (Json::Null, _) => Entry::Removed,
            (Json::Object(cells), true) => {
                // A row replaces the one before it whole, so a cell that is `null` is just not there.
                let mut row = entries(cells, false)?;
                row.retain(|_, cell| *cell != Entry::Removed);
                Entry::Row(row)
            }
            (Json::Integer(integer), false) => Entry::Integer(*integer),
            (Json::Number(number), false) => Entry::Number(*number),
            (Json::Text(text), false) => Entry::Text(text.clone()),
            _ => return Err(format!("entry {:?}: {}", Text::excerpt(key), json.unexpected())),
        };
        Ok((key.clone(), entry))
    };
    members.iter().map(entry).collect()
}

fn unexpected(member: &str) -> String {
    format!("the member {:?} is not expected", Text::excerpt(member))
}
