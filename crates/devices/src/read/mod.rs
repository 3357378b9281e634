//! From a document to a model.

mod ids;
mod item;
mod parts;
mod pull;

use mtconnect_core::{
    Diagnostic, DocumentKind, Header, Location, ReadError, Text, Version, encoding, json,
    xml::{Element, Limits, Name, Reader, Tag},
};

use crate::{DeviceModel, rest::Aside};

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// The most prefixes that a model keeps. All are written on the root, where a reader takes 256 names.
const MOST_PREFIXES: usize = 128;

/// What becomes of the ids in a file.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ids {
    AsWritten,
    Unique,
}

/// A model under way.
#[derive(Default)]
struct Reading {
    model: DeviceModel,
    mended: Vec<Diagnostic>,
    /// The root's name, if it is not in the standard's namespace. Names like it are taken as standard.
    foreign_root: Option<Name>,
}

pub(crate) fn model(bytes: &[u8], limits: Limits, ids: Ids) -> Result<(DeviceModel, Vec<Diagnostic>), ReadError> {
    limits.check_size(bytes.len())?;
    let text = encoding::decode(bytes);
    let mut reading = Reading::default();
    let root = if json::is_json(&text) { reading.json(&text, limits)? } else { reading.xml(&text, limits)? };
    let Reading { mut model, mut mended, .. } = reading;
    if model.devices.is_empty() {
        let refusal = Diagnostic::error("no-device", "the document has no device").with_clause("Part 1 §4.1.1");
        return Err(refusal.at(root).with_hint("describe each machine in a <Device> inside <Devices>").into());
    }
    ids::supply(&mut model, &mut mended);
    if ids == Ids::Unique {
        model.create_unique_ids();
    }
    ids::refuse_repeats(&model)?;
    mended.sort_by_key(Diagnostic::location);
    Ok((model, mended))
}

/// A written root binds `m` and `xsi` itself, so a vendor's attribute there needs another prefix.
fn on_root(name: Name) -> Name {
    match (name.prefix(), name.namespace()) {
        (Some("m" | "xsi"), Some(namespace)) => Name::in_namespace(&format!("vendor-{name}"), namespace),
        _ => name,
    }
}

impl Reading {
    fn xml(&mut self, text: &str, limits: Limits) -> Result<Option<Location>, ReadError> {
        // The text may be longer than the bytes that it was decoded from, which are already measured.
        let mut reader = Reader::new(text, limits.with_size(usize::MAX));
        let root = reader.root()?;
        let place = reader.locate(root.offset());
        if root.standard().is_none() {
            let message = format!("<{}> is not in one of the standard's namespaces", Text::excerpt(root.local()));
            let hint = "write one such as xmlns=\"urn:mtconnect.org:MTConnectDevices:2.7\"";
            self.mended.push(Diagnostic::warning("wrong-namespace", message).at(place).with_hint(hint));
            self.foreign_root = Some(root.to_name());
        }
        match root.local() {
            "MTConnectDevices" => {
                self.declare(reader.declarations());
                for attribute in reader.attributes().iter().filter(|each| each.tag().local() != "schemaLocation") {
                    self.model.rest.set(on_root(attribute.tag().to_name()), attribute.value());
                }
                while let Some(tag) = reader.child()? {
                    self.pull(&mut reader, &tag)?;
                }
            }
            "Devices" | "Device" | "Agent" => self.pull(&mut reader, &root)?,
            other => return Err(DocumentKind::Devices.unexpected(other).at(place).into()),
        }
        reader.finish()?;
        self.model.version.0 = reader.version().or_else(|| self.version_in_header());
        Ok(Some(place))
    }

    /// Reads a child of the root.
    fn pull<'a>(&mut self, reader: &mut Reader<'a>, tag: &Tag<'a>) -> Result<(), ReadError> {
        if tag.local() != "Devices" {
            let element = self.element(reader, tag)?;
            self.top_level(element);
            return Ok(());
        }
        self.declare(reader.declarations());
        let mut unknown = Element::new("Devices");
        for attribute in reader.attributes() {
            unknown.set_attribute(attribute.tag().to_name(), attribute.value());
        }
        while let Some(tag) = reader.child()? {
            unknown.extend(self.pull_device(reader, &tag)?);
        }
        parts::keep_list(&mut self.model.rest, unknown);
        Ok(())
    }

    fn json(&mut self, text: &str, limits: Limits) -> Result<Option<Location>, ReadError> {
        let root = crate::json::read(text, limits)?;
        let version = root.attribute("schemaVersion").or_else(|| root.child("Header")?.attribute("schemaVersion"));
        let version = version.and_then(|version| version.parse().ok());
        match root.local() {
            "MTConnectDevices" => parts::children(root).for_each(|child| self.top_level(child)),
            "Devices" | "Device" | "Agent" => self.top_level(root),
            other => return Err(DocumentKind::Devices.unexpected(other).into()),
        }
        self.model.version.0 = version.or_else(|| self.version_in_header());
        Ok(None)
    }

    fn top_level(&mut self, element: Element) {
        match parts::standard(&element) {
            "Header" => self.model.header = Aside(Some(Header::from_element(&element))),
            "Devices" => {
                let unknown = parts::sift(element, |child| self.device(child));
                parts::keep_list(&mut self.model.rest, unknown);
            }
            _ => self.device(element).into_iter().for_each(|unknown| self.model.rest.push(unknown)),
        }
    }

    fn element<'a>(&mut self, reader: &mut Reader<'a>, tag: &Tag<'a>) -> Result<Element, ReadError> {
        let mut element = reader.element(tag)?;
        self.settle_names(&mut element);
        Ok(element)
    }

    fn settle_names(&mut self, element: &mut Element) {
        self.declare(element.declarations());
        if self.is_roots(element.name().prefix(), element.name().namespace()) {
            element.set_name(Name::new(element.local()));
        }
        element.elements_mut().for_each(|child| self.settle_names(child));
    }

    fn is_roots(&self, prefix: Option<&str>, namespace: Option<&str>) -> bool {
        self.foreign_root.as_ref().is_some_and(|root| root.prefix() == prefix && root.namespace() == namespace)
    }

    fn declare<'a>(&mut self, declarations: impl Iterator<Item = (&'a str, &'a str)>) {
        for (prefix, namespace) in declarations {
            let is_vendors = namespace != XSI && !self.is_roots(Some(prefix), Some(namespace));
            let known = &mut self.model.namespaces.0;
            if is_vendors && known.len() < MOST_PREFIXES && known.iter().all(|(known, _)| known != prefix) {
                known.push((prefix.into(), namespace.into()));
            }
        }
    }

    /// Many agents put their own version there, so it counts only if the standard has it.
    fn version_in_header(&self) -> Option<Version> {
        let version = self.model.header()?.agent_version()?.parse().ok()?;
        Version::ALL.contains(&version).then_some(version)
    }
}
