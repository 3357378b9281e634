//! Files as people save them.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a file, whatever it was saved as.
///
/// A byte-order mark decides, and UTF-16 is also recognised without one. Otherwise valid UTF-8 is UTF-8, whatever
/// the file claims. The rest is in the legacy encoding that its XML declaration names, or else Windows-1252.
/// Stray bytes in what is otherwise UTF-8 are read as Windows-1252 by themselves.
///
/// ```
/// use mtconnect_core::encoding::decode;
///
/// assert_eq!(decode(b"\xEF\xBB\xBFT\xC3\xBCr"), "Tür");
/// assert_eq!(decode(b"T\xFCr"), "Tür");
/// assert_eq!(decode(b"\xFF\xFET\0\xFC\0r\0"), "Tür");
/// ```
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => utf_32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] => utf_32(rest, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => UTF_16LE.decode_with_bom_removal(bytes).0,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => UTF_16BE.decode_with_bom_removal(bytes).0,
        _ => {
            let mut rest = bytes;
            // Joining or re-saving files can leave more than one mark.
            while let Some(after) = rest.strip_prefix(b"\xEF\xBB\xBF") {
                rest = after;
            }
            utf_8_or(rest, || declared(rest))
        }
    }
}

/// One line from a machine: UTF-8, or else Windows-1252.
pub fn decode_line(bytes: &[u8]) -> Cow<'_, str> {
    utf_8_or(bytes, || None)
}

fn utf_8_or(bytes: &[u8], declared: impl FnOnce() -> Option<&'static Encoding>) -> Cow<'_, str> {
    UTF_8.decode_without_bom_handling_and_without_replacement(bytes).unwrap_or_else(|| match declared() {
        None if is_mostly_utf_8(bytes) => bytes
            .utf8_chunks()
            .flat_map(|chunk| [chunk.valid().into(), legacy(WINDOWS_1252, chunk.invalid())])
            .collect::<String>()
            .into(),
        declared => legacy(declared.unwrap_or(WINDOWS_1252), bytes),
    })
}

fn legacy<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Cow<'a, str> {
    encoding.decode_without_bom_handling(bytes).0
}

/// Whether the stray bytes were pasted into UTF-8. Windows-1252 text forms UTF-8 by chance too, as `ß“` does, but
/// seldom more often than not, and hardly ever that of a Latin-1 character.
fn is_mostly_utf_8(bytes: &[u8]) -> bool {
    let wide = || bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|each| !each.is_ascii());
    let stray: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    wide().any(|each| each <= '\u{FF}') || wide().count() > stray
}

fn utf_32(bytes: &[u8], number: fn([u8; 4]) -> u32) -> Cow<'_, str> {
    let character = |unit: &[u8; 4]| char::from_u32(number(*unit)).unwrap_or(char::REPLACEMENT_CHARACTER);
    bytes.as_chunks().0.iter().map(character).collect()
}

fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = &declaration[..memchr::memchr(b'>', declaration)?];
    let after = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = after.split(|byte| matches!(byte, b'"' | b'\'')).nth(1)?;
    Encoding::for_label_no_replacement(label).filter(|found| ![UTF_8, UTF_16LE, UTF_16BE].contains(found))
}
