//! Text stays text.

use std::borrow::Cow;

const REPLACEMENT: &str = "\u{FFFD}";

/// Appends an element's text. A character that XML cannot hold becomes U+FFFD.
#[inline]
pub fn escape_text(out: &mut Vec<u8>, text: &str) {
    escape(out, text, false);
}

/// Appends an attribute's value, without its double quotes.
#[inline]
pub fn escape_attribute(out: &mut Vec<u8>, text: &str) {
    escape(out, text, true);
}

#[inline]
fn escape(out: &mut Vec<u8>, text: &str, attribute: bool) {
    // 0xEF starts U+FFFE and U+FFFF. The fold has no early exit, so it is vectorised.
    let special = |byte: u8| (byte < 0x20) | matches!(byte, b'<' | b'>' | b'&' | b'"' | 0xEF);
    if text.bytes().fold(false, |found, byte| found | special(byte)) {
        escape_each(out, text, attribute);
    } else {
        out.extend_from_slice(text.as_bytes());
    }
}

fn escape_each(out: &mut Vec<u8>, text: &str, attribute: bool) {
    let mut written = 0;
    for (at, character) in text.char_indices() {
        let escaped = match character {
            '<' => "&lt;",
            '>' => "&gt;",
            '&' => "&amp;",
            '\r' => "&#13;",
            '"' if attribute => "&quot;",
            '\n' if attribute => "&#10;",
            '\t' if attribute => "&#9;",
            _ if is_illegal(character) => REPLACEMENT,
            _ => continue,
        };
        out.extend_from_slice(&text.as_bytes()[written..at]);
        out.extend_from_slice(escaped.as_bytes());
        written = at + character.len_utf8();
    }
    out.extend_from_slice(&text.as_bytes()[written..]);
}

/// Text with U+FFFD for each character that XML cannot hold.
#[inline]
pub fn clean(text: Cow<'_, str>) -> Cow<'_, str> {
    let suspect = |byte: u8| ((byte < 0x20) & !matches!(byte, b'\t' | b'\n' | b'\r')) | (byte == 0xEF);
    if text.bytes().fold(false, |found, byte| found | suspect(byte)) && text.contains(is_illegal) {
        return text.replace(is_illegal, REPLACEMENT).into();
    }
    text
}

/// Text without XML's white space at either end.
#[inline]
pub fn trim(text: Cow<'_, str>) -> Cow<'_, str> {
    match text {
        Cow::Borrowed(text) => text.trim_ascii().into(),
        Cow::Owned(text) if text.trim_ascii().len() == text.len() => text.into(),
        Cow::Owned(text) => text.trim_ascii().to_owned().into(),
    }
}

fn is_illegal(character: char) -> bool {
    matches!(character, '\0'..='\u{8}' | '\u{B}' | '\u{C}' | '\u{E}'..='\u{1F}' | '\u{FFFE}' | '\u{FFFF}')
}
