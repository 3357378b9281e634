//! What the fuzz targets share: the round trips of the four documents, a mutator for them, and ways to cut
//! bytes into pieces.

pub mod documents;
pub mod mutate;

use mtconnect_core::{Format, JsonVersion, Version};

/// A version that is served, chosen by an input's length, so that a seed can be a plain file.
pub fn version_for(input: &[u8]) -> Version {
    Version::ALL[input.len() % Version::ALL.len()].nearest_served()
}

/// A format chosen by an input's length.
pub fn format_for(input: &[u8]) -> Format {
    let (version, rest) = (version_for(input), input.len() / Version::ALL.len());
    let format = match rest % 3 {
        0 => Format::xml(version),
        1 => Format::json(version, JsonVersion::V1),
        _ => Format::json(version, JsonVersion::V2),
    };
    format.with_pretty(rest % 2 == 1)
}

/// Panics unless a parser that shares no code with ours accepts what was written.
pub fn assert_well_formed(text: &str, format: &Format) {
    let fault = match format.json_version() {
        None => match roxmltree::Document::parse(text) {
            // `xml` needs no declaration (Namespaces in XML §3), which roxmltree knows only of attributes.
            Err(roxmltree::Error::UnknownNamespace(prefix, _)) if prefix == "xml" => None,
            read => read.err().map(|fault| fault.to_string()),
        },
        Some(_) => serde_json::from_str::<serde::de::IgnoredAny>(text).err().map(|fault| fault.to_string()),
    };
    assert!(fault.is_none(), "not well-formed: {fault:?}\n{text}");
}

/// The input cut in two ways: into single bytes, and into pieces whose lengths its own bytes choose.
pub fn splits(input: &[u8]) -> [Vec<&[u8]>; 2] {
    let (mut rest, mut pieces) = (input, Vec::new());
    while let Some(first) = rest.first() {
        let length = 1 + (usize::from(*first) + rest.len()) % 61;
        let (piece, after) = rest.split_at(length.min(rest.len()));
        pieces.push(piece);
        rest = after;
    }
    [input.chunks(1).collect(), pieces]
}
