//! One observation as JSON. It is the same in both JSON versions.

use mtconnect_core::{
    Reading, Version, json, number,
    value::{DataSet, Entry, UNAVAILABLE, Value},
};
use mtconnect_devices::Category;

use super::{
    Template,
    attributes::{self, Attribute},
};

/// Appends the object, without its `}`.
#[inline]
pub(super) fn members(
    out: &mut Vec<u8>,
    template: &Template,
    sequence: u64,
    timestamp: &[u8],
    reading: &Reading,
    version: Version,
) {
    let value = reading.value();
    if template.category() == Category::Condition && value.is_unavailable() && value.as_text().is_none_or(str::is_empty)
    {
        out.push(b'{');
    } else {
        out.extend_from_slice(b"{\"value\":");
        match value {
            Value::Number(value) => json::number(out, *value),
            Value::Integer(value) => number::write_integer(out, *value),
            Value::Vector(vector) => numbers(out, vector),
            Value::TimeSeries(series) => numbers(out, series.samples()),
            Value::DataSet(set) => entries(out, set),
            other => json::string(out, other.as_text().unwrap_or(UNAVAILABLE)),
        }
    }
    if attributes::any(template, reading) {
        attributes::each(template, reading, version, |name, value| member(out, name, value));
    }
    // The template starts with a comma.
    out.extend_from_slice(&template.before_sequence()[usize::from(out.last() == Some(&b'{'))..]);
    number::write_integer(out, sequence);
    out.extend_from_slice(template.before_timestamp());
    out.extend_from_slice(timestamp);
    out.push(b'"');
}

fn member(out: &mut Vec<u8>, name: &str, value: Attribute<'_>) {
    json::key(out, name);
    match value {
        Attribute::Text(text) => json::string(out, text),
        Attribute::Count(count) => number::write_integer(out, count as u64),
        Attribute::Number(value) => json::number(out, value),
        Attribute::True => out.extend_from_slice(b"true"),
    }
}

fn numbers(out: &mut Vec<u8>, numbers: &[f64]) {
    out.push(b'[');
    for value in numbers {
        json::separate(out);
        json::number(out, *value);
    }
    out.push(b']');
}

fn entries(out: &mut Vec<u8>, set: &DataSet) {
    out.push(b'{');
    for (key, entry) in set.iter() {
        json::key(out, key);
        match entry {
            Entry::Integer(value) => number::write_integer(out, *value),
            Entry::Number(value) => json::number(out, *value),
            Entry::Text(text) => json::string(out, text),
            Entry::Row(cells) => entries(out, cells),
            _ => out.extend_from_slice(b"{\"removed\":true}"),
        }
    }
    out.push(b'}');
}
