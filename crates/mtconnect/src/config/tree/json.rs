//! The JSON form: an object is a block, and an array is a block whose keys are empty.

use std::fmt;

use mtconnect_core::{Diagnostic, Locator, ReadError, json};
use serde_json::{Deserializer, Value};

use super::{Content, Entry, MAX_DEPTH, too_deep};

pub(super) fn parse(text: &str) -> Result<Vec<Entry>, ReadError> {
    let mut walk = Walk { text, at: 0, locator: Locator::new(text) };
    if !json::parse(text)?.is_object() {
        let message = "a configuration in JSON is one object";
        return Err(Diagnostic::error("config-syntax", message).at(walk.locator.locate(0)).into());
    }
    Ok(walk.members(0)?)
}

/// A second pass over valid JSON, for what a `Value` forgets: places, repeated keys, and numbers as written.
struct Walk<'a> {
    text: &'a str,
    at: usize,
    locator: Locator<'a>,
}

impl Walk<'_> {
    fn members(&mut self, depth: usize) -> Result<Vec<Entry>, Diagnostic> {
        let is_object = self.peek() == Some(b'{');
        self.at += 1;
        let mut entries = Vec::new();
        while !matches!(self.peek(), Some(b'}' | b']') | None) {
            let location = self.locator.locate(self.at);
            let key = if is_object { self.scalar().unwrap_or_default() } else { String::new() };
            let content = match self.peek() {
                Some(b'{' | b'[') if depth == MAX_DEPTH => return Err(too_deep(location)),
                Some(b'{' | b'[') => Some(Content::Block(self.members(depth + 1)?)),
                _ => self.scalar().map(Content::Value),
            };
            entries.extend(content.map(|content| Entry::new(key, content, location)));
        }
        self.at += 1;
        Ok(entries)
    }

    /// `None` for `null`, which leaves a key at its default.
    fn scalar(&mut self) -> Option<String> {
        let rest = self.text.get(self.at..)?;
        let mut values = Deserializer::from_str(rest).into_iter();
        let value = values.next();
        let length = values.byte_offset().max(1);
        self.at += length;
        match value?.ok()? {
            Value::Null => None,
            Value::String(text) => Some(text),
            _ => rest.get(..length).map(str::to_owned),
        }
    }

    fn peek(&mut self) -> Option<u8> {
        let rest = self.text.as_bytes().get(self.at..)?;
        let gap = rest.iter().position(|byte| !byte.is_ascii_whitespace() && !matches!(byte, b',' | b':'))?;
        self.at += gap;
        Some(rest[gap])
    }
}

pub(super) fn print(f: &mut fmt::Formatter<'_>, entries: &[Entry], as_array: bool) -> fmt::Result {
    f.write_str(if as_array { "[" } else { "{" })?;
    for (index, Entry { key, content, .. }) in entries.iter().enumerate() {
        f.write_str(if index == 0 { "" } else { "," })?;
        if !as_array {
            write!(f, "{}:", Value::from(key.as_str()))?;
        }
        match content {
            Content::Value(value) => write!(f, "{}", Value::from(value.as_str()))?,
            Content::Block(inner) => {
                print(f, inner, !inner.is_empty() && inner.iter().all(|entry| entry.key.is_empty()))?;
            }
        }
    }
    f.write_str(if as_array { "]" } else { "}" })
}
