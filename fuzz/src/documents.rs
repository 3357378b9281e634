//! What must hold of each document that can be read.
//!
//! Each is written in the latest version, which must read back the same and write the same text again. It is
//! also written in one other format. Older versions and JSON have no place for some things, so that one must be
//! well-formed and keep what every format has: the data items, observations, assets or errors.

use std::fmt::Debug;

use mtconnect_assets::{Asset, AssetsDocument};
use mtconnect_core::{
    Diagnostic, ErrorDocument, Format, Header, JsonVersion, ReadError, Value, Version, encoding::decode, json::is_json,
    xml::Element,
};
use mtconnect_devices::DeviceModel;
use mtconnect_streams::document::StreamsDocument;

use crate::{assert_well_formed, format_for, version_for};

/// The round trips of a Devices document.
pub fn devices(input: &[u8]) {
    let Some(mut model) = accepted(DeviceModel::read(input)) else { return };
    assert_explained(&model.check(version_for(input)));
    // That attribute is an agent's own note, and is never written.
    if decode(input).contains("originalId") {
        return;
    }
    // An agent's description of itself is written first.
    model.devices_mut().sort_by_key(|device| !device.is_agent());
    let items = |model: &DeviceModel| sorted(model.data_items().map(|item| item.id().to_owned()));
    let write = |model: &DeviceModel, format: &Format| model.write(&Header::default(), format);
    let read = |text: &str| DeviceModel::read(text).map(|(model, _)| model);
    round_trips((input, Format::xml(Version::LATEST)), &model, write, read, DeviceModel::clone, items);
}

/// The round trips of a Streams document.
pub fn streams(input: &[u8]) {
    let Some(document) = accepted(StreamsDocument::read(input)) else { return };
    let values = |document: &StreamsDocument| {
        sorted(
            document
                .observations()
                .iter()
                .map(|each| (each.sequence(), each.data_item_id().to_owned(), each.timestamp(), shown(each.value()))),
        )
    };
    let places = |document: &StreamsDocument| {
        sorted(document.observations().iter().map(|it| (it.sequence(), it.data_item_id().to_owned(), it.timestamp())))
    };
    let read = |text: &str| StreamsDocument::read(text).map(|(document, _)| document);
    // JSON gives its values types, and white space at their ends, which XML has no way to keep.
    let latest = if is_json(&decode(input)) {
        Format::json(Version::LATEST, JsonVersion::V2)
    } else {
        Format::xml(Version::LATEST)
    };
    round_trips((input, latest), &document, StreamsDocument::write, read, values, places);
}

/// The round trips of an Assets document, and of each of its assets alone.
pub fn assets(input: &[u8]) {
    let Some(document) = accepted(AssetsDocument::read(input)) else { return };
    for asset in document.assets() {
        let xml = asset.to_xml();
        assert_well_formed(&xml, &Format::xml(Version::LATEST));
        if let Some((again, _)) = reread(Asset::read(&xml), &xml).filter(|_| !has_unbound_prefix(input)) {
            assert_eq!(**asset, again, "an asset changed:\n{xml}");
        }
    }
    let ids = |document: &AssetsDocument| sorted(document.assets().iter().map(|asset| asset.asset_id().to_owned()));
    let hashes = |document: &AssetsDocument| document.assets().iter().map(|asset| asset.hash()).collect::<Vec<_>>();
    let read = |text: &str| AssetsDocument::read(text).map(|(document, _)| document);
    round_trips((input, Format::xml(Version::LATEST)), &document, AssetsDocument::write, read, hashes, ids);
}

/// The round trips of an Error document.
pub fn error(input: &[u8]) {
    let Some(document) = accepted(ErrorDocument::read(input).map(|document| (document, Vec::new()))) else { return };
    let messages = |document: &ErrorDocument| sorted(document.errors().iter().map(|each| each.message().to_owned()));
    let latest = Format::xml(Version::LATEST);
    round_trips((input, latest), &document, ErrorDocument::write, |text| ErrorDocument::read(text), messages, messages);
}

/// What was read, if anything. A refusal must say why.
pub fn accepted<T>(read: Result<(T, Vec<Diagnostic>), ReadError>) -> Option<T> {
    let (document, diagnostics) = read.inspect_err(|refusal| assert_explained(refusal.diagnostics())).ok()?;
    assert_explained(&diagnostics);
    Some(document)
}

/// What our own output reads as. A header, declarations or JSON's arrays can take it past a limit; nothing else may fail.
pub fn reread<T>(read: Result<T, ReadError>, written: &str) -> Option<T> {
    match read {
        Ok(document) => Some(document),
        Err(refusal) if matches!(refusal.diagnostic().code(), "too-deep" | "too-large") => None,
        Err(refusal) => panic!("our own output is refused: {refusal}\n{written}"),
    }
}

fn round_trips<D, W: PartialEq + Debug, C: PartialEq + Debug>(
    (input, latest): (&[u8], Format),
    document: &D,
    write: impl Fn(&D, &Format) -> String,
    read: impl Fn(&str) -> Result<D, ReadError>,
    whole: impl Fn(&D) -> W,
    common: impl Fn(&D) -> C,
) {
    let trip = |format: &Format| {
        let written = write(document, format);
        assert_well_formed(&written, format);
        Some((reread(read(&written), &written)?, written))
    };
    if let Some((again, written)) = trip(&latest).filter(|_| !has_unbound_prefix(input)) {
        assert_eq!(whole(document), whole(&again), "the document changed:\n{written}");
        assert_eq!(written, write(&again, &latest), "the second writing differs");
    }
    if let Some((again, written)) = trip(&format_for(input)) {
        assert_eq!(common(document), common(&again), "another format lost something:\n{written}");
    }
}

/// Whether XML has an undeclared prefix, which takes the meaning that the written document gives it.
pub fn has_unbound_prefix(input: &[u8]) -> bool {
    fn is_in(element: &Element) -> bool {
        let mut names = element.attributes().map(|(name, _)| name).chain([element.name()]);
        names.any(|name| name.prefix().is_some() && name.namespace().is_none()) || element.elements().any(is_in)
    }
    Element::read(input).is_ok_and(|root| is_in(&root))
}

fn assert_explained<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) {
    for each in diagnostics {
        assert!(!each.message().is_empty() && each.in_file("input").contains("input"), "unexplained: {each:?}");
    }
}

/// A value as text. A condition goes without its id, which the writer supplies where the schema requires one.
fn shown(value: &Value) -> String {
    match value {
        Value::Condition(it) => format!("{:?}", (it.level(), it.native_code(), it.qualifier(), it.text())),
        _ => value.to_string(),
    }
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<_> = items.collect();
    items.sort();
    items
}
