use std::collections::{HashMap, HashSet};

use mtconnect_core::{
    Diagnostic, DocumentKind, Format, Header, ReadError, Text, Timestamp, Version, encoding,
    xml::{Element, Limits, Reader, Tag, Writer},
};

use crate::{
    CuttingTool, CuttingToolArchetype, Form, Rule,
    model::{Scalar, Typed},
    record::{Kind, Record},
    xml,
};

/// An `MTConnectAssets` document in XML, seen for its tools. Assets of other types are kept whole.
///
/// ```
/// use mtconnect_cutting_tool::{CuttingTool, Header, Timestamp, ToolDocument, Version};
///
/// let tool = CuttingTool::builder("drill.7", "drill", "7", Timestamp::now()).with_device_uuid("mill").build()?;
/// let xml = ToolDocument::new(Header::default(), [tool.clone()]).to_xml(Version::V1_8);
///
/// let (document, diagnostics) = ToolDocument::read(xml)?;
/// assert!(document.tools().eq([&tool]) && diagnostics.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct ToolDocument {
    header: Header,
    entries: Vec<DocumentEntry>,
    version: Option<Version>,
}

/// One asset in a [`ToolDocument`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum DocumentEntry {
    /// A `CuttingTool`.
    Tool(CuttingTool),
    /// A `CuttingToolArchetype`.
    Archetype(CuttingToolArchetype),
    /// An asset of any other type.
    Other(Element),
}

impl ToolDocument {
    /// A document of these tools or archetypes, in this order.
    pub fn new(header: Header, entries: impl IntoIterator<Item = impl Into<DocumentEntry>>) -> Self {
        Self { header, entries: entries.into_iter().map(Into::into).collect(), version: None }
    }

    /// Reads a document or a bare asset, in any encoding, and gives the rules that it breaks.
    ///
    /// It fails if the text is not XML, is another kind of document, or is past the default [`Limits`].
    pub fn read(bytes: impl AsRef<[u8]>) -> Result<(Self, Vec<Diagnostic>), ReadError> {
        Self::read_with(bytes, Limits::default())
    }

    /// Reads as [`read`](Self::read) does, within other limits.
    pub fn read_with(bytes: impl AsRef<[u8]>, limits: Limits) -> Result<(Self, Vec<Diagnostic>), ReadError> {
        limits.check_size(bytes.as_ref().len())?;
        let text = encoding::decode(bytes.as_ref());
        let mut reader = Reader::new(&text, limits);
        let mut found = Found::default();
        let root = reader.root()?;
        match DocumentKind::from_root(root.local()) {
            None => found.asset(&mut reader, &root)?,
            Some(DocumentKind::Assets) => found.document(&mut reader)?,
            Some(_) => {
                return Err(DocumentKind::Assets.unexpected(root.local()).at(reader.locate(root.offset())).into());
            }
        }
        found.references(&reader);
        reader.finish()?;
        let Found { header, entries, diagnostics, .. } = found;
        let header = header.unwrap_or_else(|| {
            let present = entries.iter().filter(|entry| !entry.is_removed()).count();
            Header::default().with_asset_buffer_size(entries.len().max(1) as u64).with_asset_count(present as u64)
        });
        Ok((Self { header, entries, version: reader.version() }, diagnostics))
    }

    /// Its header. That of a bare asset is the default one.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The version of the standard that it named, if it was read and named one.
    pub fn version(&self) -> Option<Version> {
        self.version
    }

    /// All its assets, in order.
    pub fn entries(&self) -> &[DocumentEntry] {
        &self.entries
    }

    /// All its assets, to change.
    pub fn entries_mut(&mut self) -> &mut Vec<DocumentEntry> {
        &mut self.entries
    }

    /// Its tools, in order.
    pub fn tools(&self) -> impl Iterator<Item = &CuttingTool> {
        self.entries.iter().filter_map(|entry| if let DocumentEntry::Tool(tool) = entry { Some(tool) } else { None })
    }

    /// Its tools, to edit.
    pub fn tools_mut(&mut self) -> impl Iterator<Item = &mut CuttingTool> {
        self.entries
            .iter_mut()
            .filter_map(|entry| if let DocumentEntry::Tool(tool) = entry { Some(tool) } else { None })
    }

    /// Its archetypes, in order.
    pub fn archetypes(&self) -> impl Iterator<Item = &CuttingToolArchetype> {
        self.entries
            .iter()
            .filter_map(|entry| if let DocumentEntry::Archetype(each) = entry { Some(each) } else { None })
    }

    /// The archetype that a tool refers to, if the document has it.
    pub fn archetype_of(&self, tool: &CuttingTool) -> Option<&CuttingToolArchetype> {
        let wanted = tool.archetype_reference()?.asset_id();
        self.archetypes().find(|archetype| archetype.asset_id() == wanted)
    }

    /// Writes it in the form of a version. What that version has no place for is kept.
    pub fn to_xml(&self, version: Version) -> String {
        self.write(&Format::xml(version))
    }

    /// Writes as [`to_xml`](Self::to_xml) does, indented.
    pub fn to_pretty_xml(&self, version: Version) -> String {
        self.write(&Format::xml(version).with_pretty(true))
    }

    fn write(&self, format: &Format) -> String {
        let mut writer = DocumentKind::Assets.begin_xml(Vec::new(), &self.header, format, []);
        writer.open("Assets");
        for entry in &self.entries {
            entry.write(&mut writer, Form::served(format.version()));
        }
        writer.finish()
    }
}

impl From<CuttingTool> for DocumentEntry {
    fn from(tool: CuttingTool) -> Self {
        Self::Tool(tool)
    }
}

impl From<CuttingToolArchetype> for DocumentEntry {
    fn from(archetype: CuttingToolArchetype) -> Self {
        Self::Archetype(archetype)
    }
}

/// An attribute that an agent sets on any asset, whatever the rules say of its value.
#[derive(Debug)]
#[allow(clippy::exhaustive_enums, missing_docs)]
pub enum Stamp {
    AssetId(Text),
    DeviceUuid(Text),
    Timestamp(Timestamp),
    Removed(bool),
    NoHash,
}

/// What `mtconnect-assets` needs of every asset.
#[doc(hidden)]
impl DocumentEntry {
    pub fn asset_type(&self) -> &str {
        self.record().map_or_else(|element| element.name().qualified(), |(_, kind)| kind.element())
    }

    pub fn asset_id(&self) -> Option<&str> {
        self.record().map_or_else(|element| element.attribute("assetId"), |(record, _)| record.asset_id.as_deref())
    }

    pub fn device_uuid(&self) -> Option<&str> {
        self.record().map_or_else(|other| other.attribute("deviceUuid"), |(record, _)| record.device_uuid.as_deref())
    }

    pub fn timestamp(&self) -> Option<Timestamp> {
        self.record().map_or_else(|other| Scalar::parse(other.attribute("timestamp")?), |(own, _)| own.timestamp.get())
    }

    pub fn is_removed(&self) -> bool {
        self.record().map_or_else(|other| Scalar::parse(other.attribute("removed")?), |(own, _)| own.removed.get())
            == Some(true)
    }

    pub fn stamp(&mut self, stamp: Stamp) {
        match self {
            Self::Tool(CuttingTool(record)) | Self::Archetype(CuttingToolArchetype(record)) => match stamp {
                Stamp::AssetId(id) => record.asset_id = Some(id),
                Stamp::DeviceUuid(uuid) => record.device_uuid = Some(uuid),
                Stamp::Timestamp(time) => record.timestamp = Typed::Value(time),
                Stamp::Removed(removed) => record.set_removed(removed),
                Stamp::NoHash => record.hash = None,
            },
            Self::Other(element) => match stamp {
                Stamp::AssetId(id) => element.set_attribute("assetId", id),
                Stamp::DeviceUuid(uuid) => element.set_attribute("deviceUuid", uuid),
                Stamp::Timestamp(time) => element.set_attribute("timestamp", time.to_string()),
                Stamp::Removed(true) => element.set_attribute("removed", "true"),
                Stamp::Removed(false) => drop(element.remove_attribute("removed")),
                Stamp::NoHash => drop(element.remove_attribute("hash")),
            },
        }
    }

    pub fn write(&self, writer: &mut Writer, form: Form<'_>) {
        match self.record() {
            Ok((record, kind)) => xml::write(writer, record, kind, form),
            Err(element) => xml::write_other(writer, element, form),
        }
    }

    fn record(&self) -> Result<(&Record, Kind), &Element> {
        match self {
            Self::Tool(tool) => Ok((&tool.0, Kind::Tool)),
            Self::Archetype(archetype) => Ok((&archetype.0, Kind::Archetype)),
            Self::Other(element) => Err(element),
        }
    }
}

#[derive(Default)]
struct Found {
    header: Option<Header>,
    entries: Vec<DocumentEntry>,
    ids: HashSet<Text>,
    diagnostics: Vec<Diagnostic>,
}

impl Found {
    fn document(&mut self, reader: &mut Reader<'_>) -> Result<(), ReadError> {
        while let Some(part) = reader.child()? {
            match part.local() {
                "Header" => self.header = Some(Header::from_element(&reader.element(&part)?)),
                "Assets" => {
                    while let Some(tag) = reader.child()? {
                        self.asset(reader, &tag)?;
                    }
                }
                _ => self.asset(reader, &part)?,
            }
        }
        Ok(())
    }

    fn asset<'a>(&mut self, reader: &mut Reader<'a>, tag: &Tag<'a>) -> Result<(), ReadError> {
        // Once it stood alone, it would be read as a document and not as itself.
        if let Some(kind) = DocumentKind::from_root(tag.local()) {
            let refusal = Diagnostic::error("wrong-document", format!("<{kind}> stands where an asset should"));
            return Err(refusal.at(reader.locate(tag.offset())).with_hint("put only its assets here").into());
        }
        let place = |reader: &Reader<'a>| reader.locate(tag.offset());
        if let Some(id) = reader.attribute("assetId").filter(|id| !id.is_empty() && !self.ids.insert((*id).into())) {
            let message = format!("two assets have the assetId {:?}", Text::excerpt(id));
            self.diagnostics.push(Rule::RepeatedAssetId.breach(message).at(place(reader)));
        }
        let mut read = |kind| xml::read(reader, tag, kind, &mut self.diagnostics);
        let entry = match tag.standard() {
            Some("CuttingTool") => CuttingTool(read(Kind::Tool)?).into(),
            Some("CuttingToolArchetype") => CuttingToolArchetype(read(Kind::Archetype)?).into(),
            name => {
                if let Some(name @ ("CuttingItem" | "CuttingItems")) = name {
                    let message = format!("`{name}` stands outside any tool");
                    self.diagnostics.push(Rule::LooseItem.breach(message).at(place(reader)));
                }
                DocumentEntry::Other(reader.element(tag)?)
            }
        };
        self.entries.push(entry);
        Ok(())
    }

    /// Reports each reference to an asset that is here and is no archetype. One that is elsewhere cannot be judged.
    fn references(&mut self, reader: &Reader<'_>) {
        let references = self.entries.iter().filter_map(|entry| match entry {
            DocumentEntry::Tool(tool) => tool.archetype_reference().filter(|each| self.ids.contains(each.asset_id())),
            _ => None,
        });
        let mut references = references.peekable();
        if references.peek().is_none() {
            return;
        }
        let types: HashMap<_, _> = self.entries.iter().map(|entry| (entry.asset_id(), entry.asset_type())).collect();
        for reference in references {
            let id = reference.asset_id();
            if let Some(other) = types.get(&Some(id)).filter(|name| **name != Kind::Archetype.element()) {
                let message = format!("the archetype {:?} is a `{}`", Text::excerpt(id), Text::excerpt(other));
                let place = reader.locate(reference.extensions.offset);
                self.diagnostics.push(Rule::BadReference.breach(message).at(place));
            }
        }
        self.diagnostics.sort_by_key(Diagnostic::location);
    }
}

pub(crate) fn read_one(bytes: &[u8], kind: Kind) -> Result<(Record, Vec<Diagnostic>), ReadError> {
    let (document, diagnostics) = ToolDocument::read(bytes)?;
    let first = document.entries.first().map(|entry| Text::excerpt(entry.asset_type()));
    let wanted = document.entries.into_iter().filter_map(|entry| match (entry, kind) {
        (DocumentEntry::Tool(tool), Kind::Tool) => Some(tool.0),
        (DocumentEntry::Archetype(archetype), Kind::Archetype) => Some(archetype.0),
        _ => None,
    });
    let (mut wanted, name) = (wanted.collect::<Vec<_>>(), kind.element());
    let message = match (wanted.len(), wanted.pop(), first) {
        (1, Some(record), _) => return Ok((record, diagnostics)),
        (0, _, Some(first)) => format!("the text holds a `{first}`, where a `{name}` was expected"),
        (count, ..) => format!("the document holds {count} of `{name}`, where one was expected"),
    };
    Err(Diagnostic::error("wrong-document", message).with_hint("`ToolDocument` reads any assets").into())
}
