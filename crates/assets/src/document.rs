use std::sync::Arc;

use mtconnect_core::{Diagnostic, DocumentKind, Format, Header, ReadError, Version, encoding, json::is_json, xml};
use mtconnect_cutting_tool::{Rule, ToolDocument};

use crate::{Asset, json};

/// An `MTConnectAssets` document (Part 1 §4).
#[derive(Clone, Debug, PartialEq)]
pub struct AssetsDocument {
    header: Header,
    assets: Vec<Arc<Asset>>,
    version: Option<Version>,
}

impl AssetsDocument {
    /// A document of these assets, in this order.
    pub fn new(header: Header, assets: impl IntoIterator<Item = Arc<Asset>>) -> Self {
        Self { header, assets: assets.into_iter().collect(), version: None }
    }

    /// Reads XML, or with the `json` feature either JSON version, and gives the rules that its assets break.
    ///
    /// A bare asset reads as a document of one, with the default header.
    pub fn read(bytes: impl AsRef<[u8]>) -> Result<(Self, Vec<Diagnostic>), ReadError> {
        Self::read_with(bytes, xml::Limits::default())
    }

    /// Reads as [`read`](Self::read) does, within other limits.
    pub fn read_with(bytes: impl AsRef<[u8]>, limits: xml::Limits) -> Result<(Self, Vec<Diagnostic>), ReadError> {
        limits.check_size(bytes.as_ref().len())?;
        let text = encoding::decode(bytes.as_ref());
        let (mut read, diagnostics) =
            if is_json(&text) { read_json(&text, limits)? } else { ToolDocument::read_with(&*text, limits)? };
        let assets = read.entries_mut().drain(..).map(|entry| Arc::new(entry.into())).collect();
        Ok((Self { header: read.header().clone(), assets, version: read.version() }, diagnostics))
    }

    /// Its header.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Replaces its header.
    #[must_use]
    pub fn with_header(self, header: Header) -> Self {
        Self { header, ..self }
    }

    /// Its assets, in order.
    pub fn assets(&self) -> &[Arc<Asset>] {
        &self.assets
    }

    /// The version of the standard that it named, if it was read and named one.
    pub fn version(&self) -> Option<Version> {
        self.version
    }

    /// Writes it. JSON version 2 groups the assets by type; the other formats keep their order.
    pub fn write(&self, format: &Format) -> String {
        if let Some(shape) = format.json_version() {
            return json::write(self, format, shape);
        }
        let mut writer = DocumentKind::Assets.begin_xml(Vec::new(), &self.header, format, []);
        writer.open("Assets");
        for asset in &self.assets {
            asset.write(&mut writer, format.version());
        }
        writer.finish()
    }
}

/// Reads JSON as the XML that it stands for, where places and the order of members mean nothing.
fn read_json(text: &str, limits: xml::Limits) -> Result<(ToolDocument, Vec<Diagnostic>), ReadError> {
    let read = ToolDocument::read_with(json::to_xml(text, limits)?, limits.with_size(usize::MAX));
    let (document, diagnostics) = read.map_err(|error| error.diagnostic().clone().at(None))?;
    let meant = diagnostics.into_iter().filter(|each| each.code() != Rule::ElementOrder.code());
    Ok((document, meant.map(|each| each.at(None)).collect()))
}
