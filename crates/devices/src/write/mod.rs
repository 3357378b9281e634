//! From a model to a document, in the order and form of a version.

mod parts;
mod sink;

use mtconnect_core::{
    DocumentKind, Format, Header, ProtocolRule, Text, Timestamp, Version,
    xml::{Element, Writer, escape_attribute},
};

use self::{
    parts::Parts,
    sink::{Digest, Sink, Tree},
};
use crate::{Device, DeviceModel};

pub(crate) fn document(model: &DeviceModel, header: &Header, format: &Format) -> String {
    let mut devices: Vec<&Device> = model.devices().iter().collect();
    devices.sort_by_key(|device| !device.is_agent());
    if format.json_version().is_some() {
        let mut out = Vec::new();
        DocumentKind::Devices.begin_json(&mut out, header, format, "Devices");
        crate::write_devices_json(&mut out, &devices, format);
        DocumentKind::end_json(&mut out, 0, format);
        return String::from_utf8_lossy(&out).into_owned();
    }
    let mut writer = begin_xml(model, header, format);
    let mut parts = Parts { sink: &mut writer, version: format.version(), original_ids: false };
    parts.list("Devices", &model.rest, &devices, |parts, each| device(parts.sink, each, parts.version));
    parts.elements(model.rest.elements());
    if devices.is_empty() && model.rest.lists().is_empty() {
        writer.leaf("Devices", "");
    }
    writer.finish()
}

pub(crate) fn stored(model: &DeviceModel) -> String {
    let version = Version::LATEST;
    let mut writer = begin_xml(model, &Header::new("storage", 1, Timestamp::UNIX_EPOCH), &Format::xml(version));
    let mut parts = Parts { sink: &mut writer, version, original_ids: true };
    parts.list("Devices", &model.rest, model.devices(), |parts, each| parts.device(each, None));
    writer.finish()
}

fn begin_xml(model: &DeviceModel, header: &Header, format: &Format) -> Writer {
    const LAST_ATTRIBUTE: &[u8] = b" xsi:schemaLocation=\"";

    let attributes = model.rest.attributes();
    let used = attributes.iter().filter_map(|(name, _)| Some((name.prefix()?, name.namespace().unwrap_or_default())));
    let mut writer = DocumentKind::Devices.begin_xml(Vec::new(), header, format, model.namespaces().chain(used));
    // The root's tag is closed by now, so its unknown attributes are put into it.
    let mut unknown = Vec::new();
    for (name, value) in attributes {
        unknown.extend_from_slice(format!(" {name}=\"").as_bytes());
        escape_attribute(&mut unknown, value);
        unknown.push(b'"');
    }
    let out = writer.raw();
    if let Some(at) = out.windows(LAST_ATTRIBUTE.len()).position(|bytes| bytes == LAST_ATTRIBUTE) {
        out.splice(at..at, unknown);
    }
    writer
}

pub(crate) fn device(sink: &mut impl Sink, device: &Device, version: Version) {
    let hash = version.has(ProtocolRule::Hashes).then(|| device.hash());
    Parts { sink, version, original_ids: false }.device(device, hash.as_deref());
}

pub(crate) fn tree(each: &Device, version: Version) -> Element {
    let mut tree = Tree::default();
    device(&mut tree, each, version);
    tree.finish()
}

pub(crate) fn hash(device: &Device) -> Text {
    let mut digest = Digest::default();
    // A fixed version, so that a hash outlives this crate's learning of a new one.
    Parts { sink: &mut digest, version: Version::V2_7, original_ids: false }.device(device, None);
    digest.finish()
}
