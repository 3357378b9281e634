use std::sync::{Arc, OnceLock};

use mtconnect_core::{
    Diagnostic, ProtocolRule, ReadError, Text, Timestamp, Version,
    xml::{self, Writer},
};
use mtconnect_cutting_tool::{self as tool, CuttingTool, CuttingToolArchetype, DocumentEntry, Form, Stamp};
use twox_hash::XxHash3_128;

use crate::{AssetsDocument, UpdateError, update};

/// One asset of any type. A clone shares its content.
#[derive(Clone, Debug)]
pub struct Asset {
    content: Arc<DocumentEntry>,
    hash: OnceLock<Text>,
}

impl Asset {
    /// Reads one bare asset, or a document that holds exactly one, and gives the rules that it breaks.
    ///
    /// An agent sets `assetId`, `timestamp` and `deviceUuid` on what it is sent, so their absence is not reported.
    pub fn read(bytes: impl AsRef<[u8]>) -> Result<(Self, Vec<Diagnostic>), ReadError> {
        Self::read_with(bytes, xml::Limits::default())
    }

    /// Reads as [`read`](Self::read) does, within other limits.
    pub fn read_with(bytes: impl AsRef<[u8]>, limits: xml::Limits) -> Result<(Self, Vec<Diagnostic>), ReadError> {
        let (document, mut diagnostics) = AssetsDocument::read_with(bytes, limits)?;
        let set_later = [tool::Rule::MissingIdentity.code(), tool::Rule::MissingDevice.code()];
        diagnostics.retain(|each| !set_later.contains(&each.code()));
        match document.assets() {
            [asset] => Ok((Self::clone(asset), diagnostics)),
            all => {
                let message = format!("the document holds {} assets, where one was expected", all.len());
                Err(Diagnostic::error("wrong-document", message).with_hint("send each asset on its own").into())
            }
        }
    }

    /// Its `assetId`, or nothing if it has none.
    pub fn asset_id(&self) -> &str {
        self.content.asset_id().unwrap_or_default()
    }

    /// The name of its element, such as `CuttingTool`.
    pub fn asset_type(&self) -> &str {
        self.content.asset_type()
    }

    /// The device that it belongs to.
    pub fn device_uuid(&self) -> Option<&str> {
        self.content.device_uuid()
    }

    /// When it last changed.
    pub fn timestamp(&self) -> Option<Timestamp> {
        self.content.timestamp()
    }

    /// Whether it has left its device.
    pub fn is_removed(&self) -> bool {
        self.content.is_removed()
    }

    /// The tool, if it is a `CuttingTool`.
    pub fn as_cutting_tool(&self) -> Option<&CuttingTool> {
        if let DocumentEntry::Tool(tool) = &*self.content { Some(tool) } else { None }
    }

    /// The archetype, if it is a `CuttingToolArchetype`.
    pub fn as_cutting_tool_archetype(&self) -> Option<&CuttingToolArchetype> {
        if let DocumentEntry::Archetype(archetype) = &*self.content { Some(archetype) } else { None }
    }

    /// A digest of all but `timestamp` and `removed`, which documents carry from 2.2. It shows change, and is no
    /// proof against forgery. A `hash` that was read is not kept.
    pub fn hash(&self) -> Text {
        let digest = || format!("{:032x}", XxHash3_128::oneshot(self.written(Form::undated()).as_bytes())).into();
        self.hash.get_or_init(digest).clone()
    }

    /// Sets its `assetId`.
    #[must_use]
    pub fn with_asset_id(self, id: impl Into<Text>) -> Self {
        self.stamped(Stamp::AssetId(id.into()))
    }

    /// Sets the device that it belongs to.
    #[must_use]
    pub fn with_device_uuid(self, uuid: impl Into<Text>) -> Self {
        self.stamped(Stamp::DeviceUuid(uuid.into()))
    }

    /// Sets when it last changed.
    #[must_use]
    pub fn with_timestamp(self, timestamp: Timestamp) -> Self {
        self.stamped(Stamp::Timestamp(timestamp))
    }

    /// Marks it as removed, or as present.
    #[must_use]
    pub fn with_removed(self, removed: bool) -> Self {
        self.stamped(Stamp::Removed(removed))
    }

    /// About how many bytes of memory it holds.
    #[doc(hidden)]
    pub fn heap_size(&self) -> usize {
        // An element costs about as much as two tags are charged here, and an attribute has a name and a value.
        let cost = |byte| match byte {
            b'<' => 128,
            b'=' => 40,
            _ => 1,
        };
        size_of::<DocumentEntry>() + self.to_xml().bytes().map(cost).sum::<usize>()
    }

    /// The asset as XML that stands alone, belongs to no version, and reads back equal.
    pub fn to_xml(&self) -> String {
        self.written(Form::default())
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
    /// A tool gains a measurement, or an element of text, that it lacked. If one key names nothing, nothing changes.
    pub fn updated(&self, changes: &[(&str, &str)]) -> Result<(Self, Vec<Diagnostic>), UpdateError> {
        update::apply(self, changes)
    }

    pub(crate) fn write(&self, writer: &mut Writer, version: Version) {
        let hash = version.has(ProtocolRule::Hashes).then(|| self.hash());
        self.content.write(writer, Form::served(version).with_hash(hash.as_deref()));
    }

    fn written(&self, form: Form<'_>) -> String {
        let mut writer = Writer::new(false);
        self.content.write(&mut writer, form);
        writer.finish()
    }

    fn stamped(mut self, stamp: Stamp) -> Self {
        Arc::make_mut(&mut self.content).stamp(stamp);
        Self { content: self.content, hash: OnceLock::new() }
    }
}

impl PartialEq for Asset {
    fn eq(&self, other: &Self) -> bool {
        self.content == other.content
    }
}

impl From<DocumentEntry> for Asset {
    fn from(mut entry: DocumentEntry) -> Self {
        entry.stamp(Stamp::NoHash);
        Self { content: Arc::new(entry), hash: OnceLock::new() }
    }
}

impl From<CuttingTool> for Asset {
    fn from(tool: CuttingTool) -> Self {
        DocumentEntry::from(tool).into()
    }
}

impl From<CuttingToolArchetype> for Asset {
    fn from(archetype: CuttingToolArchetype) -> Self {
        DocumentEntry::from(archetype).into()
    }
}
