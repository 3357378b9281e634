//! Values and their attributes.

use mtconnect_core::{
    Reading, Text, Value,
    value::{Alarm, Condition, DataSet, Entry, Level, Message, Quality, TimeSeries},
};

use super::{Input, Malformed, Output};

// Kinds of value. An entry of a data set has one of them too: `UNAVAILABLE` removes it, and `DATA_SET` is a row.
const UNAVAILABLE: u8 = 0;
const NUMBER: u8 = 1;
const INTEGER: u8 = 2;
const TEXT: u8 = 3;
const VECTOR: u8 = 4;
const TIME_SERIES: u8 = 5;
const MESSAGE: u8 = 6;
const ALARM: u8 = 7;
const CONDITION: u8 = 8;
const DATA_SET: u8 = 9;

// Each is stored as its place here.
const LEVELS: [Level; 4] = [Level::Unavailable, Level::Normal, Level::Warning, Level::Fault];
const QUALITIES: [Option<Quality>; 4] =
    [None, Some(Quality::Valid), Some(Quality::Invalid), Some(Quality::Unverifiable)];

// The byte that begins the attributes.
const QUALITY: u8 = 0x03;
const DEPRECATED: u8 = 0x04;
const DURATION: u8 = 0x08;

/// The standard's tables have one level of rows. This bounds the reader's recursion.
const DEEPEST_ROW: usize = 64;

/// Gives the value's kind.
pub(super) fn put_value(out: &mut Vec<u8>, value: &Value) -> u8 {
    match value {
        Value::Unavailable => UNAVAILABLE,
        Value::Number(number) => {
            out.put_number(*number);
            NUMBER
        }
        Value::Integer(integer) => {
            out.put_signed(*integer);
            INTEGER
        }
        Value::Text(text) => {
            out.put_text(text);
            TEXT
        }
        Value::Vector(vector) => {
            vector.iter().for_each(|number| out.put_number(*number));
            VECTOR
        }
        Value::TimeSeries(series) => {
            out.put_number(series.sample_rate().unwrap_or(f64::NAN));
            out.put_varint(series.samples().len() as u64);
            series.samples().iter().for_each(|sample| out.put_number(*sample));
            TIME_SERIES
        }
        Value::Message(message) => {
            put_texts(out, [Some(message.text()), message.native_code()]);
            MESSAGE
        }
        Value::Alarm(alarm) => {
            put_texts(out, [Some(alarm.text()), alarm.code(), alarm.native_code(), alarm.severity(), alarm.state()]);
            ALARM
        }
        Value::Condition(it) => {
            out.push(place(&LEVELS, it.level()));
            put_texts(
                out,
                [Some(it.text()), it.native_code(), it.condition_id(), it.native_severity(), it.qualifier()],
            );
            CONDITION
        }
        Value::DataSet(set) => {
            put_data_set(out, set, 0);
            DATA_SET
        }
        // There is no other: the crates are released together, and a new kind needs a new format.
        other => put_value(out, &other.to_string().into()),
    }
}

pub(super) fn take_value(input: &mut Input<'_>, kind: u8) -> Result<Value, Malformed> {
    Ok(match kind {
        UNAVAILABLE => Value::Unavailable,
        NUMBER => input.number()?.into(),
        INTEGER => input.signed()?.into(),
        TEXT => input.text()?.into(),
        VECTOR => [input.number()?, input.number()?, input.number()?].into(),
        TIME_SERIES => {
            let rate = input.number()?;
            TimeSeries::new(input.list(Input::number)?).with_sample_rate(rate).into()
        }
        MESSAGE => Message::new(input.text()?).with_native_code(input.text()?).into(),
        ALARM => Alarm::new(input.text()?)
            .with_code(input.text()?)
            .with_native_code(input.text()?)
            .with_severity(input.text()?)
            .with_state(input.text()?)
            .into(),
        CONDITION => {
            let level = LEVELS.get(usize::from(input.byte()?)).ok_or(Malformed("a condition has an unknown level"))?;
            Condition::new(*level)
                .with_text(input.text()?)
                .with_native_code(input.text()?)
                .with_condition_id(input.text()?)
                .with_native_severity(input.text()?)
                .with_qualifier(input.text()?)
                .into()
        }
        DATA_SET => take_data_set(input, 0)?.into(),
        _ => return Err(Malformed("a value is of an unknown kind")),
    })
}

pub(super) fn put_attributes(out: &mut Vec<u8>, reading: &Reading) {
    let flag = |flag, is_set| if is_set { flag } else { 0 };
    let flags = flag(DEPRECATED, reading.is_deprecated()) | flag(DURATION, reading.duration().is_some());
    out.push(flags | place(&QUALITIES, reading.quality()));
    if let Some(duration) = reading.duration() {
        out.put_number(duration);
    }
    put_texts(out, [reading.reset_triggered(), reading.asset_type(), reading.hash()]);
}

pub(super) fn take_attributes(input: &mut Input<'_>, value: Value) -> Result<Reading, Malformed> {
    let (flags, mut reading) = (input.byte()?, Reading::from(value));
    if flags & !(QUALITY | DEPRECATED | DURATION) != 0 {
        return Err(Malformed("a value has an unknown attribute"));
    }
    if let Some(quality) = QUALITIES[usize::from(flags & QUALITY)] {
        reading = reading.with_quality(quality);
    }
    if flags & DEPRECATED != 0 {
        reading = reading.with_deprecated(true);
    }
    if flags & DURATION != 0 {
        reading = reading.with_duration(input.number()?);
    }
    let setters: [fn(Reading, Text) -> Reading; 3] =
        [Reading::with_reset_triggered, Reading::with_asset_type, Reading::with_hash];
    setters.into_iter().try_fold(reading, |reading, set| match input.text()? {
        "" => Ok(reading),
        text => Ok(set(reading, text.into())),
    })
}

fn put_data_set(out: &mut Vec<u8>, set: &DataSet, depth: usize) {
    out.put_varint(set.len() as u64);
    for (key, entry) in set.iter() {
        out.put_text(key);
        let at = out.len();
        out.push(0);
        out[at] = match entry {
            Entry::Removed => UNAVAILABLE,
            Entry::Integer(integer) => put_value(out, &Value::Integer(*integer)),
            Entry::Number(number) => put_value(out, &Value::Number(*number)),
            Entry::Text(text) => put_value(out, &text.clone().into()),
            Entry::Row(row) if depth < DEEPEST_ROW => {
                put_data_set(out, row, depth + 1);
                DATA_SET
            }
            // To refuse it would stop the agent, and to nest it would leave a store that cannot be opened.
            other => put_value(out, &other.to_string().into()),
        };
    }
}

fn take_data_set(input: &mut Input<'_>, depth: usize) -> Result<DataSet, Malformed> {
    let entries = input.list(|input| {
        let key = input.text()?;
        let entry = match input.byte()? {
            UNAVAILABLE => Entry::Removed,
            INTEGER => input.signed()?.into(),
            NUMBER => input.number()?.into(),
            TEXT => input.text()?.into(),
            DATA_SET if depth < DEEPEST_ROW => take_data_set(input, depth + 1)?.into(),
            DATA_SET => return Err(Malformed("a table's rows are nested too deep")),
            _ => return Err(Malformed("an entry is of an unknown kind")),
        };
        Ok((key, entry))
    })?;
    Ok(entries.into_iter().collect())
}

/// Text that is absent is empty.
fn put_texts<const N: usize>(out: &mut Vec<u8>, texts: [Option<&str>; N]) {
    texts.into_iter().for_each(|text| out.put_text(text.unwrap_or_default()));
}

fn place<T: PartialEq>(all: &[T; 4], wanted: T) -> u8 {
    all.iter().position(|each| *each == wanted).unwrap_or(0) as u8
}
