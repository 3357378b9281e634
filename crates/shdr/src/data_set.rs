//! Data sets and tables as one field: `:SHIFT feed=12 note="two words" old`.

use std::fmt::Write;

use mtconnect_core::{
    Reading, Text,
    value::{DataSet, Entry, UNAVAILABLE},
};

use crate::{Cause, fields::is_padding};

/// Why some entries cannot be read or written.
type Fault = &'static str;

/// Reads a field, up to its first faulty entry.
pub(crate) fn read(text: &str, table: bool, report: &mut dyn FnMut(Cause)) -> Option<Reading> {
    let (mut parser, mut entries, mut reset) = (Parser { rest: text, in_braces: false }, Vec::new(), "");
    parser.skip_space();
    if parser.eat(':') {
        reset = parser.until(is_padding);
    }
    while parser.skip_space() {
        let start = parser.rest;
        match parser.entry(table) {
            Ok(entry) => entries.push(entry),
            Err(reason) => {
                report(Cause::Entries { found: Text::excerpt(start), reason });
                if entries.is_empty() && reset.is_empty() {
                    return None;
                }
                break;
            }
        }
    }
    Some(Reading::from(DataSet::from_iter(entries)).with_reset_triggered(reset.to_ascii_uppercase()))
}

struct Parser<'a> {
    rest: &'a str,
    /// Whether a `}` ends a word.
    in_braces: bool,
}

impl<'a> Parser<'a> {
    fn entry(&mut self, table: bool) -> Result<(&'a str, Entry), Fault> {
        let in_braces = self.in_braces;
        let ends_word = |character| is_padding(character) || (in_braces && character == '}');
        let key = self.until(|character| character == '=' || ends_word(character));
        if key.is_empty() {
            return Err("an entry has no key");
        }
        let spaced = self.rest.starts_with(is_padding);
        self.skip_space();
        if !self.eat('=') {
            return Ok((key, Entry::Removed));
        }
        // `a = 1` is one entry, but in `a= b=1` the first is a removal.
        if spaced {
            self.skip_space();
        }
        let entry = if table && self.eat('{') {
            Entry::Row(self.cells(true)?)
        } else {
            match (self.quoted()?, table) {
                (Some(text), true) => Entry::Row(Parser { rest: &text, in_braces }.cells(false)?),
                (Some(text), false) => text.into(),
                (None, _) => match (self.until(ends_word), table) {
                    ("", true) => Entry::Row(DataSet::new()),
                    ("", false) => Entry::Removed,
                    (_, true) => return Err("a table's row must be in braces, as in G54={X=1 Y=2}"),
                    (word, false) => Entry::infer(word),
                },
            }
        };
        Ok((key, entry))
    }

    /// A row replaces the stored one whole, so a cell without a value is simply not there.
    fn cells(&mut self, in_braces: bool) -> Result<DataSet, Fault> {
        let (mut row, mut cells) = (Parser { rest: self.rest, in_braces }, Vec::new());
        loop {
            match (row.skip_space(), in_braces) {
                (false, true) => return Err("a row's brace is not closed"),
                (false, false) => break,
                (true, true) if row.eat('}') => break,
                _ => cells.push(row.entry(false)?),
            }
        }
        self.rest = row.rest;
        Ok(cells.into_iter().filter(|(_, cell)| *cell != Entry::Removed).collect())
    }

    fn quoted(&mut self) -> Result<Option<String>, Fault> {
        let closer = match self.rest.chars().next() {
            Some(quote @ ('"' | '\'')) => quote,
            Some('{') => '}',
            _ => return Ok(None),
        };
        let (mut text, mut rest) = (String::new(), &self.rest[1..]);
        loop {
            let (piece, after) = rest.split_once(closer).ok_or("a quote or brace is not closed")?;
            rest = after;
            let Some(before) = piece.strip_suffix('\\') else {
                self.rest = rest;
                return Ok(Some(text + piece));
            };
            text.push_str(before);
            text.push(closer);
        }
    }

    /// Whether anything is left.
    fn skip_space(&mut self) -> bool {
        self.rest = self.rest.trim_start_matches(is_padding);
        !self.rest.is_empty()
    }

    fn eat(&mut self, character: char) -> bool {
        self.rest.strip_prefix(character).map(|rest| self.rest = rest).is_some()
    }

    fn until(&mut self, ends: impl Fn(char) -> bool) -> &'a str {
        let word;
        (word, self.rest) = self.rest.split_at(self.rest.find(ends).unwrap_or(self.rest.len()));
        word
    }
}

/// The field that [`read`] makes this set of.
pub(crate) fn write(set: &DataSet, reset: Option<&str>) -> Result<String, Fault> {
    let mut out = reset.map(|word| format!(":{word}{}", if set.is_empty() { "" } else { " " })).unwrap_or_default();
    let is_row = |entry: &Entry| matches!(entry, Entry::Row(_));
    if set.iter().any(|(_, entry)| is_row(entry))
        && set.iter().any(|(_, entry)| !is_row(entry) && *entry != Entry::Removed)
    {
        return Err("a table has an entry that is not a row");
    }
    write_entries(&mut out, set, false)?;
    if out.eq_ignore_ascii_case(UNAVAILABLE) {
        return Err("removing only the key UNAVAILABLE would make the whole set unavailable");
    }
    Ok(out)
}

fn write_entries(out: &mut String, set: &DataSet, in_row: bool) -> Result<(), Fault> {
    let special = |character| is_padding(character) || matches!(character, '=' | '{' | '}' | '"' | '\'');
    for (index, (key, entry)) in set.iter().enumerate() {
        if key.is_empty() || key.starts_with(':') || key.contains(special) {
            return Err("an entry's key is empty, starts with a colon, or has a space, =, a quote or a brace");
        }
        out.extend([if index == 0 { "" } else { " " }, key]);
        match entry {
            Entry::Removed => {}
            Entry::Row(_) if in_row => return Err("a row's cell is a row"),
            Entry::Row(row) => {
                out.push_str("={");
                write_entries(out, row, true)?;
                out.push('}');
            }
            Entry::Text(text) if text.is_empty() || text.contains(special) || Entry::infer(text) != *entry => {
                if text.ends_with('\\') {
                    return Err("an entry's text needs quotes, and its last \\ would escape the closing one");
                }
                out.extend(["=\"", &text.replace('"', "\\\""), "\""]);
            }
            plain => _ = write!(out, "={plain}"),
        }
    }
    Ok(())
}
