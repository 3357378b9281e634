use std::borrow::Cow;

use super::{Scalar, Shape};
use crate::{JsonVersion, xml::Element};

/// Appends a comma, unless an object or array has just begun.
#[inline]
pub fn separate(out: &mut Vec<u8>) {
    if !matches!(out.last(), Some(b'{' | b'[')) {
        out.push(b',');
    }
}

/// Appends a member's name and its colon, after a comma if one is due.
#[inline]
pub fn key(out: &mut Vec<u8>, name: &str) {
    separate(out);
    string(out, name);
    out.push(b':');
}

/// Appends a string.
#[inline]
pub fn string(out: &mut Vec<u8>, text: &str) {
    out.push(b'"');
    let mut rest = text.as_bytes();
    while let Some(at) = rest.iter().position(|byte| matches!(byte, 0..0x20 | b'"' | b'\\')) {
        out.extend_from_slice(&rest[..at]);
        match rest[at] {
            b'\n' => out.extend_from_slice(b"\\n"),
            b'\t' => out.extend_from_slice(b"\\t"),
            byte @ (b'"' | b'\\') => out.extend_from_slice(&[b'\\', byte]),
            byte => out.extend_from_slice(format!("\\u{byte:04x}").as_bytes()),
        }
        rest = &rest[at + 1..];
    }
    out.extend_from_slice(rest);
    out.push(b'"');
}

/// Appends a number. JSON has none that is not finite, so those are strings.
#[inline]
pub fn number(out: &mut Vec<u8>, number: f64) {
    if number.is_finite() {
        out.extend_from_slice(zmij::Buffer::new().format_finite(number).as_bytes());
    } else if number.is_nan() {
        string(out, "NaN");
    } else {
        string(out, if number > 0.0 { "Infinity" } else { "-Infinity" });
    }
}

/// Appends compact JSON, indented.
pub fn indent(out: &mut Vec<u8>, compact: &[u8]) {
    let (mut depth, mut in_string, mut escaped, mut before) = (0, false, false, 0);
    for &byte in compact {
        if in_string {
            (in_string, escaped) = (escaped || byte != b'"', !escaped && byte == b'\\');
            out.push(byte);
            continue;
        }
        let (opened, closes) = (matches!(before, b'{' | b'['), matches!(byte, b'}' | b']'));
        depth = depth + usize::from(opened) - usize::from(closes);
        if opened != closes || before == b',' {
            out.push(b'\n');
            out.resize(out.len() + 2 * depth, b' ');
        } else if before == b':' {
            out.push(b' ');
        }
        out.push(byte);
        (in_string, before) = (byte == b'"', byte);
    }
    out.push(b'\n');
}

enum Member<'a> {
    Scalar(Cow<'a, str>, Scalar),
    One(&'a Element),
    Many(Vec<&'a Element>),
    /// The children of a collection in version 1.
    List,
}

/// Appends the value that stands for an element; its name is the caller's to write.
pub fn write_element(out: &mut Vec<u8>, element: &Element, version: JsonVersion, shape: &dyn Shape) {
    let collection = shape.is_collection(element.local());
    let attributes = element.attributes();
    let mut members: Vec<(&str, Member<'_>)> = attributes
        .map(|(name, value)| {
            (name.qualified(), Member::Scalar(value.into(), shape.scalar(element, Some(name.local()))))
        })
        .collect();
    let text = element.text();
    if !text.is_empty() {
        members.push(("value", Member::Scalar(text, shape.scalar(element, None))));
    }
    if collection && version == JsonVersion::V1 {
        if members.is_empty() {
            return list(out, element, shape);
        }
        members.push(("list", Member::List));
    } else {
        let mut children: Vec<_> = element.elements().collect();
        children.sort_by_key(|child| child.name().qualified());
        for group in children.chunk_by(|a, b| a.name().qualified() == b.name().qualified()) {
            let many = collection || group.len() > 1 || shape.is_repeated(group[0].local());
            let member = if many { Member::Many(group.to_vec()) } else { Member::One(group[0]) };
            members.push((group[0].name().qualified(), member));
        }
    }
    members.sort_by_key(|(name, _)| if *name == "value" { "VALUE" } else { name });
    out.push(b'{');
    for (name, member) in members {
        key(out, name);
        match member {
            Member::Scalar(text, kind) => scalar(out, &text, kind),
            Member::One(child) if is_property(child, shape) => scalar(out, &child.text(), shape.scalar(child, None)),
            Member::One(child) => write_element(out, child, version, shape),
            Member::Many(children) => {
                out.push(b'[');
                for child in children {
                    separate(out);
                    write_element(out, child, version, shape);
                }
                out.push(b']');
            }
            Member::List => list(out, element, shape),
        }
    }
    out.push(b'}');
}

fn is_property(element: &Element, shape: &dyn Shape) -> bool {
    element.attributes().len() == 0 && element.elements().next().is_none() && !shape.is_collection(element.local())
}

fn list(out: &mut Vec<u8>, collection: &Element, shape: &dyn Shape) {
    out.push(b'[');
    for child in collection.elements() {
        separate(out);
        out.push(b'{');
        key(out, child.name().qualified());
        write_element(out, child, JsonVersion::V1, shape);
        out.push(b'}');
    }
    out.push(b']');
}

fn scalar(out: &mut Vec<u8>, text: &str, kind: Scalar) {
    let numbers = || text.split_whitespace().map(|word| word.parse().ok()).collect::<Option<Vec<f64>>>();
    match kind {
        Scalar::Integer if let Ok(integer) = text.parse::<i128>() => crate::number::write_integer(out, integer),
        Scalar::Number if let Ok(parsed) = text.parse() => number(out, parsed),
        Scalar::Boolean if matches!(text, "true" | "1") => out.extend_from_slice(b"true"),
        Scalar::Boolean if matches!(text, "false" | "0") => out.extend_from_slice(b"false"),
        Scalar::Numbers if let Some(numbers) = numbers() => {
            out.push(b'[');
            for each in numbers {
                separate(out);
                number(out, each);
            }
            out.push(b']');
        }
        _ => string(out, text),
    }
}
