//! A stylesheet matches elements by their namespace, which holds the version.

use mtconnect_core::{Version, encoding};

const URN: &[u8] = b"urn:mtconnect.org:MTConnect";

/// The stylesheet with each of the standard's namespaces in this version, and otherwise as it was saved.
pub(crate) fn for_version(stored: &[u8], version: Version) -> Vec<u8> {
    let encode = match stored {
        [0xFF, 0xFE, ..] | [b'<', 0, ..] => u16::to_le_bytes,
        [0xFE, 0xFF, ..] | [0, b'<', ..] => u16::to_be_bytes,
        _ => return rewrite(stored, version),
    };
    let rewritten = rewrite(format!("\u{FEFF}{}", encoding::decode(stored)).as_bytes(), version);
    String::from_utf8_lossy(&rewritten).encode_utf16().flat_map(encode).collect()
}

fn rewrite(mut rest: &[u8], version: Version) -> Vec<u8> {
    let (mut out, version) = (Vec::with_capacity(rest.len()), version.to_string());
    while let Some(at) = memchr::memmem::find(rest, URN) {
        let kind = rest[at + URN.len()..].iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
        let (name, after) = rest.split_at(at + URN.len() + kind);
        out.extend_from_slice(name);
        rest = after;
        let Some(after) = after.strip_prefix(b":") else { continue };
        // `x.y` is what the reference agent leaves in a file when it has no version to put there.
        let length = after.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'x' | b'y')).count();
        if after[..length].contains(&b'.') {
            out.push(b':');
            out.extend_from_slice(version.as_bytes());
            rest = &after[length..];
        }
    }
    out.extend_from_slice(rest);
    out
}
