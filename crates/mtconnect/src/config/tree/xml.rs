//! The XML form: elements are keys. They stand side by side, as the reference agent reads them, or in one root.

use std::fmt;

use mtconnect_core::{
    Diagnostic, Location, ReadError,
    xml::{Element, escape_text},
};

use super::{Content, Entry, MAX_DEPTH, too_deep};
use crate::config::keys::{self, Scope};

const OPEN: &str = "<configuration>";
const CLOSE: &str = "</configuration>";

pub(super) fn parse(text: &str) -> Result<Vec<Entry>, ReadError> {
    // The declaration gives way to blanks, so that everything after it keeps its place.
    let declaration = text.trim_start().starts_with("<?xml").then(|| text.find("?>")).flatten();
    let (declaration, body) = text.split_at(declaration.map_or(0, |at| at + 2));
    let blanks = declaration.replace(|c| c != '\n' && c != '\r', " ");
    let whole: Element = format!("{OPEN}{blanks}{body}{CLOSE}").parse().map_err(|error: ReadError| {
        let first = error.diagnostic();
        first.clone().at(first.location().map(without_wrapper))
    })?;
    if !whole.text().is_empty() {
        let error = Diagnostic::error("config-syntax", "there is text outside the elements").at(Location::new(1, 1));
        return Err(error.with_hint("a file whose name ends in `xml` is read as XML").into());
    }
    let is_root = |element: &&Element| element.text().is_empty() && keys::find(element.local(), Scope::TOP).is_none();
    let root = whole.elements().next().filter(|_| whole.elements().count() == 1).filter(is_root);
    Ok(entries(root.unwrap_or(&whole), 0)?)
}

fn entries(parent: &Element, depth: usize) -> Result<Vec<Entry>, Diagnostic> {
    let entry = |element: &Element| {
        let location = element.location().map(without_wrapper);
        let content = match element.elements().next() {
            None => Content::Value(element.text().into_owned()),
            Some(_) if depth == MAX_DEPTH => return Err(too_deep(location)),
            Some(_) => Content::Block(entries(element, depth + 1)?),
        };
        Ok(Entry::new(element.name().qualified(), content, location))
    };
    parent.elements().map(entry).collect()
}

fn without_wrapper(location: Location) -> Location {
    let shift = if location.line() == 1 { OPEN.len() as u32 } else { 0 };
    Location::new(location.line(), location.column().saturating_sub(shift).max(1))
}

pub(super) fn print(f: &mut fmt::Formatter<'_>, entries: &[Entry]) -> fmt::Result {
    writeln!(f, "{OPEN}")?;
    print_entries(f, entries, 1)?;
    writeln!(f, "{CLOSE}")
}

fn print_entries(f: &mut fmt::Formatter<'_>, entries: &[Entry], depth: usize) -> fmt::Result {
    let indent = "  ".repeat(depth);
    // Keys keep no namespace, but other parsers refuse a prefix without one.
    let tag = |key: &str| match key.split_once(':') {
        Some((prefix, _)) if prefix != "xml" => format!("{key} xmlns:{prefix}=\"urn:undeclared\""),
        _ => key.to_owned(),
    };
    entries.iter().try_for_each(|Entry { key, content, .. }| match content {
        Content::Block(entries) => {
            writeln!(f, "{indent}<{}>", tag(key))?;
            print_entries(f, entries, depth + 1)?;
            writeln!(f, "{indent}</{key}>")
        }
        Content::Value(value) => {
            let mut escaped = Vec::new();
            escape_text(&mut escaped, value);
            writeln!(f, "{indent}<{}>{}</{key}>", tag(key), String::from_utf8_lossy(&escaped))
        }
    })
}
