use std::sync::{Arc, OnceLock};

use mtconnect_core::{
    Diagnostic, ReadError, Rule, Text, Timestamp, Version,
    xml::{self, Element, Node, Reader, Tag, Writer},
};

use crate::{UpdateError, document, update};

/// One asset of any type. A clone shares its content.
#[derive(Clone, Debug)]
pub struct Asset {
    content: Arc<Element>,
    hash: OnceLock<Text>,
}

impl Asset {
    /// Reads one bare asset, or a document that holds exactly one, and gives the rules that it breaks.
    pub fn read(bytes: impl AsRef<[u8]>) -> Result<(Self, Vec<Diagnostic>), ReadError> {
        Self::read_with(bytes, xml::Limits::default())
    }

    /// Reads as [`read`](Self::read) does, within other limits.
    pub fn read_with(bytes: impl AsRef<[u8]>, limits: xml::Limits) -> Result<(Self, Vec<Diagnostic>), ReadError> {
        let mut found = document::read(bytes.as_ref(), limits)?;
        match (found.assets.len(), found.assets.pop()) {
            (1, Some(asset)) => Ok((asset, found.diagnostics)),
            (count, _) => {
                let message = format!("the document holds {count} assets, where one was expected");
                Err(Diagnostic::error("wrong-document", message).with_hint("send each asset on its own").into())
            }
        }
    }

    /// Its `assetId`, or nothing if it has none.
    pub fn id(&self) -> &str {
        self.content.attribute("assetId").unwrap_or_default()
    }

    /// The name of its element, such as `CuttingTool`.
    pub fn asset_type(&self) -> &str {
        self.content.name().qualified()
    }

    /// The device that it belongs to.
    pub fn device_uuid(&self) -> Option<&str> {
        self.content.attribute("deviceUuid")
    }

    /// When it last changed.
    pub fn timestamp(&self) -> Option<Timestamp> {
        self.content.attribute("timestamp")?.trim().parse().ok()
    }

    /// Whether it has left its device.
    pub fn is_removed(&self) -> bool {
        matches!(self.content.attribute("removed").map(str::trim), Some("true" | "1"))
    }

    /// A digest of all but `timestamp` and `removed`, which documents carry from 2.2. It shows change, and is no
    /// proof against forgery. A `hash` that was read is not kept.
    pub fn hash(&self) -> Text {
        let digest = || {
            let mut writer = Writer::new(false);
            write_element(&mut writer, &self.content, &["timestamp", "removed"], None);
            format!("{:032x}", twox_hash::XxHash3_128::oneshot(&writer.into_bytes())).into()
        };
        self.hash.get_or_init(digest).clone()
    }

    /// Sets its `assetId`.
    #[must_use]
    pub fn with_id(mut self, id: impl Into<Text>) -> Self {
        self.edit().set_attribute("assetId", id);
        self
    }

    /// Sets the device that it belongs to.
    #[must_use]
    pub fn with_device_uuid(mut self, uuid: impl Into<Text>) -> Self {
        self.edit().set_attribute("deviceUuid", uuid);
        self
    }

    /// Sets when it last changed.
    #[must_use]
    pub fn with_timestamp(mut self, timestamp: Timestamp) -> Self {
        self.edit().set_attribute("timestamp", timestamp.to_string());
        self
    }

    /// Marks it as removed, or as present.
    #[must_use]
    pub fn with_removed(mut self, removed: bool) -> Self {
        if removed {
            self.edit().set_attribute("removed", "true");
        } else {
            self.edit().remove_attribute("removed");
        }
        self
    }

    /// About how many bytes of memory it holds.
    pub fn heap_size(&self) -> usize {
        size_of::<Element>() + element_size(&self.content)
    }

    /// The asset as XML that stands alone, belongs to no version, and reads back equal.
    pub fn to_xml(&self) -> String {
        let mut writer = Writer::new(false);
        write_element(&mut writer, &self.content, &[], None);
        writer.finish()
    }

    /// The asset with new values, as `@UPDATE_ASSET@` gives them, and the rules that they newly break.
    ///
    /// | Key | Sets |
    /// |---|---|
    /// | `OverallToolLength` | the text of that element |
    /// | `CutterStatus` | all statuses, from a comma list |
    /// | `ToolLife@type=MINUTES` | the text of the element with that attribute |
    /// | `CuttingDiameter@indices=1-4` | the text of that element in a cutting item |
    ///
    /// If one key names nothing, nothing changes.
    pub fn updated(&self, changes: &[(&str, &str)]) -> Result<(Self, Vec<Diagnostic>), UpdateError> {
        update::apply(self, changes)
    }

    pub(crate) fn from_reader<'a>(
        reader: &mut Reader<'a>,
        tag: &Tag<'a>,
        _diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Self, ReadError> {
        let mut element = reader.element(tag)?;
        element.remove_attribute("hash");
        Ok(Self { content: Arc::new(element), hash: OnceLock::new() })
    }

    pub(crate) fn write(&self, writer: &mut Writer, version: Version) {
        let hash = version.has(Rule::Hashes).then(|| self.hash());
        write_element(writer, &self.content, &[], hash.as_deref());
    }

    fn edit(&mut self) -> &mut Element {
        self.hash.take();
        Arc::make_mut(&mut self.content)
    }
}

impl PartialEq for Asset {
    fn eq(&self, other: &Self) -> bool {
        self.content == other.content
    }
}

fn write_element(writer: &mut Writer, element: &Element, without: &[&str], hash: Option<&str>) {
    writer.open_name(element.name());
    for (name, value) in element.attributes().filter(|(name, _)| !without.contains(&name.qualified())) {
        writer.attribute_name(name, value);
    }
    writer.optional("hash", hash);
    for (prefix, namespace) in element.declarations() {
        writer.declare(prefix, namespace);
    }
    writer.nodes(element.nodes());
    writer.close();
}

fn element_size(element: &Element) -> usize {
    let attributes =
        element.attributes().map(|(name, value)| size_of::<(xml::Name, Text)>() + name.qualified().len() + value.len());
    let nodes = element.nodes().iter().map(|node| match node {
        Node::Element(child) => element_size(child),
        Node::Text(text) => text.heap_size(),
        _ => 0,
    });
    element.name().qualified().len() + size_of_val(element.nodes()) + attributes.chain(nodes).sum::<usize>()
}
