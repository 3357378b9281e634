//! One observation as XML.

use mtconnect_core::{
    Reading, Version, number,
    value::{DataSet, Entry, UNAVAILABLE, Value},
    xml::{escape_attribute, escape_text},
};
use mtconnect_devices::Category;

use super::{
    Template,
    attributes::{self, Attribute},
};

/// Appends the start tag, without its `>`.
#[inline]
pub(super) fn start(out: &mut Vec<u8>, element: &[u8], template: &Template, sequence: u64, timestamp: &[u8]) {
    out.push(b'<');
    out.extend_from_slice(element);
    out.extend_from_slice(template.before_sequence());
    number::write_integer(out, sequence);
    out.extend_from_slice(template.before_timestamp());
    out.extend_from_slice(timestamp);
    out.push(b'"');
}

/// Appends the rest of the start tag, the value and the end tag.
#[inline]
pub(super) fn rest(out: &mut Vec<u8>, element: &[u8], template: &Template, reading: &Reading, version: Version) {
    if attributes::any(template, reading) {
        attributes::each(template, reading, version, |name, value| attribute(out, name, value));
    }
    out.push(b'>');
    let start = out.len();
    match reading.value() {
        Value::Number(value) => number::write(out, *value),
        Value::Integer(value) => number::write_integer(out, *value),
        Value::Vector(vector) => numbers(out, vector),
        Value::TimeSeries(series) => numbers(out, series.samples()),
        Value::DataSet(set) => entries(out, set, b"Entry"),
        Value::Unavailable if template.category() == Category::Condition => {}
        Value::Unavailable => out.extend_from_slice(UNAVAILABLE.as_bytes()),
        other => escape_text(out, other.as_text().unwrap_or_default()),
    }
    end(out, start, element);
}

fn attribute(out: &mut Vec<u8>, name: &str, value: Attribute<'_>) {
    out.push(b' ');
    out.extend_from_slice(name.as_bytes());
    out.extend_from_slice(b"=\"");
    match value {
        Attribute::Text(text) => escape_attribute(out, text),
        Attribute::Count(count) => number::write_integer(out, count as u64),
        Attribute::Number(value) => number::write(out, value),
        Attribute::True => out.extend_from_slice(b"true"),
    }
    out.push(b'"');
}

fn numbers(out: &mut Vec<u8>, numbers: &[f64]) {
    for (index, value) in numbers.iter().enumerate() {
        if index > 0 {
            out.push(b' ');
        }
        number::write(out, *value);
    }
}

fn entries(out: &mut Vec<u8>, set: &DataSet, element: &[u8]) {
    for (key, entry) in set.iter() {
        out.push(b'<');
        out.extend_from_slice(element);
        attribute(out, "key", Attribute::Text(key));
        if matches!(entry, Entry::Removed) {
            attribute(out, "removed", Attribute::True);
        }
        out.push(b'>');
        let start = out.len();
        match entry {
            Entry::Integer(value) => number::write_integer(out, *value),
            Entry::Number(value) => number::write(out, *value),
            Entry::Text(text) => escape_text(out, text),
            Entry::Row(cells) => entries(out, cells, b"Cell"),
            _ => {}
        }
        end(out, start, element);
    }
}

/// Ends an element whose content began at `start`.
#[inline]
fn end(out: &mut Vec<u8>, start: usize, element: &[u8]) {
    if out.len() == start {
        out.pop();
        out.extend_from_slice(b"/>");
    } else {
        out.extend_from_slice(b"</");
        out.extend_from_slice(element);
        out.push(b'>');
    }
}
