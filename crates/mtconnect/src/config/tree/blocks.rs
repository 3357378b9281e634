//! The syntax of `agent.cfg`.

use std::fmt;

use mtconnect_core::{Diagnostic, Locator};

use super::{Content, Entry, MAX_DEPTH, too_deep, variables};

const QUOTES: [char; 2] = ['"', '\''];
const LINE_ENDS: [char; 2] = ['\n', '\r'];

pub(super) fn parse(text: &str) -> Result<Vec<Entry>, Diagnostic> {
    let mut parser = Parser { text, at: 0, locator: Locator::new(text) };
    if let Some(at) = text.find(|c: char| c.is_ascii_control() && !c.is_whitespace()) {
        return Err(parser.error(at, "this is a control character", "save the file as plain text"));
    }
    let entries = parser.entries(0)?;
    match parser.rest() {
        "" => Ok(entries),
        _ => {
            Err(parser.error(parser.at, "this `}` closes no block", "remove it, or quote the value that it is part of"))
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    locator: Locator<'a>,
}

impl<'a> Parser<'a> {
    /// Reads up to a `}` or the end.
    fn entries(&mut self, depth: usize) -> Result<Vec<Entry>, Diagnostic> {
        let mut entries = Vec::new();
        loop {
            self.skip_blanks();
            if self.rest().is_empty() || self.rest().starts_with('}') {
                return Ok(entries);
            }
            entries.push(self.entry(depth)?);
        }
    }

    fn entry(&mut self, depth: usize) -> Result<Entry, Diagnostic> {
        let (start, location) = (self.at, self.locator.locate(self.at));
        let key = self.take_until(|c| is_blank(c) || matches!(c, '=' | '{' | '}' | '#'));
        if key.is_empty() {
            return Err(self.error(start, "a name is missing here", "write `Key = value` or `Name { … }`"));
        }
        self.skip_blanks();
        let content = if self.eat('=') {
            Content::Value(self.value()?.to_owned())
        } else if self.eat('{') {
            if depth == MAX_DEPTH {
                return Err(too_deep(location));
            }
            let entries = self.entries(depth + 1)?;
            if !self.eat('}') {
                return Err(self.error(
                    start,
                    "this block is never closed",
                    "add its `}`, and see that no `#` hides one",
                ));
            }
            Content::Block(entries)
        } else {
            let hint = "a name has no spaces, a comment starts with `#`, and a value that holds `}` needs quotes";
            return Err(self.error(start, "neither `=` nor `{` follows this name", hint));
        };
        Ok(Entry::new(key, content, location))
    }

    fn value(&mut self) -> Result<&'a str, Diagnostic> {
        self.take_until(|c| !is_blank(c) || LINE_ENDS.contains(&c));
        let start = self.at;
        if let Some(quote) = QUOTES.into_iter().find(|quote| self.eat(*quote)) {
            let value = self.take_until(|c| c == quote || LINE_ENDS.contains(&c));
            let unclosed = |parser: &Self| parser.error(start, "this quote is not closed on its line", "close it");
            return if self.eat(quote) { Ok(value) } else { Err(unclosed(self)) };
        }
        let rest = self.rest();
        self.at += unquoted_length(rest);
        match rest[..self.at - start].trim_end_matches(is_blank) {
            "" => Err(self.error(start, "the value is missing", "give one, or put `#` before the key")),
            value => Ok(value),
        }
    }

    fn skip_blanks(&mut self) {
        self.take_until(|c| !is_blank(c));
        while self.eat('#') {
            self.take_until(|c| LINE_ENDS.contains(&c));
            self.take_until(|c| !is_blank(c));
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn take_until(&mut self, is_end: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(is_end).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn eat(&mut self, expected: char) -> bool {
        let found = self.rest().starts_with(expected);
        self.at += if found { expected.len_utf8() } else { 0 };
        found
    }

    fn error(&self, at: usize, message: &str, hint: &str) -> Diagnostic {
        Diagnostic::error("config-syntax", message).at(self.locator.locate(at)).with_hint(hint)
    }
}

/// Joined files leave byte-order marks between their lines.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || c == '\u{FEFF}'
}

/// An unquoted value ends with its line, at `#`, or at a `}` other than that of `${NAME}`.
fn unquoted_length(text: &str) -> usize {
    let mut at = 0;
    while let Some(found) = text[at..].find(['\n', '\r', '#', '}', '$']) {
        at += found;
        if !text[at..].starts_with('$') {
            return at;
        }
        at += variables::reference(&text[at..]).map_or(1, |(_, length)| length);
    }
    text.len()
}

pub(super) fn print(f: &mut fmt::Formatter<'_>, entries: &[Entry], depth: usize) -> fmt::Result {
    let indent = "  ".repeat(depth);
    entries.iter().try_for_each(|Entry { key, content, .. }| match content {
        Content::Block(entries) => {
            writeln!(f, "{indent}{key} {{")?;
            print(f, entries, depth + 1)?;
            writeln!(f, "{indent}}}")
        }
        Content::Value(value) => {
            let is_plain = !value.is_empty() && !value.starts_with(QUOTES) && value.trim_matches(is_blank) == value;
            // A value that needs quotes was read in quotes, so it lacks one of the two kinds.
            let quote = match is_plain && unquoted_length(value) == value.len() {
                true => "",
                false if value.contains('"') => "'",
                false => "\"",
            };
            writeln!(f, "{indent}{key} = {quote}{value}{quote}")
        }
    })
}
