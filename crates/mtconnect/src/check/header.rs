//! The Header of any document (Part 1 §4.5 to §4.10).

use mtconnect_core::{
    Diagnostic, DocumentKind, Header, Location, ProtocolRule, Severity, Timestamp, Version, json, xml::Element,
};
use serde_json::Value;

use super::{Findings, Source, quoted};

const CLAUSE: &str = "Part 1 §4.10";

/// What an attribute must hold.
#[derive(Clone, Copy)]
enum Form {
    Text,
    Time,
    Number,
    Size,
}

impl Form {
    /// What the value should have been, if it is not that.
    fn missed_by(self, value: &str) -> Option<&'static str> {
        match self {
            Self::Text => value.is_empty().then_some("some text"),
            Self::Time => value.parse::<Timestamp>().is_err().then_some("a time such as 2030-01-02T03:04:05Z"),
            Self::Number => value.parse::<u64>().is_err().then_some("a whole number from 0 to 2^64-1"),
            Self::Size => (!matches!(value.parse::<u32>(), Ok(1..))).then_some("a whole number from 1 to 2^32-1"),
        }
    }
}

/// The Header as it is written, which the lenient readers do not keep.
fn written(source: &Source, kind: DocumentKind) -> Option<(Element, bool)> {
    if source.is_json() {
        let document = json::parse(source.text()).ok()?;
        let members = document.get(kind.root())?.get("Header")?.as_object()?;
        let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let with = |header: Element, (name, value): (&String, _)| header.with_attribute(name.as_str(), text(value));
        return Some((members.iter().fold(Element::new("Header"), with), true));
    }
    let (mut reader, mut is_first) = (source.reader(), true);
    reader.root().ok()?;
    loop {
        let tag = reader.child().ok()??;
        if tag.local() == "Header" {
            return Some((reader.element(&tag).ok()?, is_first));
        }
        is_first = false;
        reader.skip().ok()?;
    }
}

/// Where the Header is.
pub(super) fn place(source: &Source) -> Option<Location> {
    match source.is_json() {
        true => source.members("Header").next().map(|(_, place)| place),
        false => written(source, DocumentKind::Streams)?.0.location(),
    }
}

/// Checks the Header, and says whether its numbers can be relied on.
pub(super) fn check(source: &Source, kind: DocumentKind, version: Version, findings: &mut Findings) -> bool {
    use DocumentKind::{Assets, Devices, Error, Streams};

    let mut report = |severity, code, topic: &str, message: String, clause| {
        let make = || Diagnostic::new(severity, code, message).at(place(source)).with_clause(clause);
        findings.once(source, code, &format!("{kind} {topic}"), make);
    };
    let Some((element, is_first)) = written(source, kind) else {
        report(Severity::Error, "missing-header", "", "the document has no Header".into(), "Part 1 §4.5");
        return false;
    };
    if !is_first {
        report(Severity::Error, "header-place", "", "the Header is not the root's first child".into(), "Part 1 §4.5");
    }
    let has_assets = kind == Assets || (kind == Devices && version >= Version::V1_2);
    let has_change_time =
        version.has(if kind == Error { ProtocolRule::NamedErrors } else { ProtocolRule::ModelChangeTime });
    // Clients cannot do without the first few. Many agents leave out the others.
    let attributes = [
        ("creationTime", Form::Time, Some(Severity::Error)),
        ("sender", Form::Text, Some(Severity::Error)),
        ("instanceId", Form::Number, Some(Severity::Error)),
        ("version", Form::Text, Some(Severity::Error)),
        ("bufferSize", Form::Size, (kind != Assets).then_some(Severity::Error)),
        ("firstSequence", Form::Number, (kind == Streams).then_some(Severity::Error)),
        ("lastSequence", Form::Number, (kind == Streams).then_some(Severity::Error)),
        ("nextSequence", Form::Number, (kind == Streams).then_some(Severity::Error)),
        ("assetBufferSize", Form::Size, has_assets.then_some(Severity::Warning)),
        ("assetCount", Form::Number, has_assets.then_some(Severity::Warning)),
        ("deviceModelChangeTime", Form::Time, has_change_time.then_some(Severity::Warning)),
    ];
    let mut is_sound = true;
    for (name, form, severity) in attributes {
        let Some(severity) = severity else { continue };
        let message = match element.attribute(name).map(str::trim) {
            None => format!("the Header has no `{name}`"),
            Some(value) if let Some(expected) = form.missed_by(value) => {
                format!("the Header's `{name}` is {}, and must be {expected}", quoted(value))
            }
            Some(_) => continue,
        };
        is_sound &= severity < Severity::Error || matches!(form, Form::Text | Form::Time);
        report(severity, "header-attribute", name, message, CLAUSE);
    }
    let header = Header::from_element(&element);
    let (count, room) = (header.asset_count(), header.asset_buffer_size());
    if has_assets && room > 0 && count > room {
        let message = format!("`assetCount` is {count}, and `assetBufferSize` only {room}");
        report(Severity::Error, "header-range", "assetCount", message, CLAUSE);
    }
    if let Some((topic, message)) = range_fault(&header).filter(|_| kind == Streams && is_sound) {
        report(Severity::Error, "header-range", topic, message, CLAUSE);
    }
    is_sound
}

fn range_fault(header: &Header) -> Option<(&'static str, String)> {
    let (first, last, next) = (header.first_sequence(), header.last_sequence(), header.next_sequence());
    let (end, size) = (last.saturating_add(1), header.buffer_size());
    if first > end {
        Some(("first", format!("`firstSequence` is {first}, which is after `lastSequence`, {last}")))
    } else if next > end {
        Some(("next", format!("`nextSequence` is {next}, which is more than one after `lastSequence`, {last}")))
    } else {
        // Sequence numbers start at 1, even where `firstSequence` says 0.
        let message = || format!("{first} to {last} are more observations than the `bufferSize`, {size}");
        (end - first.max(1) > size).then(|| ("size", message()))
    }
}
