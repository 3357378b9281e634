use std::sync::Arc;

use mtconnect_core::{
    Diagnostic, DocumentKind, Format, Header, ReadError, Version, encoding,
    json::is_json,
    xml::{self, Reader},
};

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
        let Found { header, assets, version, diagnostics } = read(bytes.as_ref(), limits)?;
        let header = header.unwrap_or_else(|| {
            let present = assets.iter().filter(|asset| !asset.is_removed()).count();
            Header::default().with_asset_buffer_size(assets.len().max(1) as u64).with_asset_count(present as u64)
        });
        Ok((Self { header, assets: assets.into_iter().map(Arc::new).collect(), version }, diagnostics))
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

#[derive(Default)]
pub(crate) struct Found {
    pub header: Option<Header>,
    pub assets: Vec<Asset>,
    pub version: Option<Version>,
    pub diagnostics: Vec<Diagnostic>,
}

pub(crate) fn read(bytes: &[u8], limits: xml::Limits) -> Result<Found, ReadError> {
    limits.check_size(bytes.len())?;
    let text = encoding::decode(bytes);
    if !is_json(&text) {
        return read_xml(&text, limits);
    }
    // A place in the XML that the JSON stands for would mislead.
    let found = read_xml(&json::to_xml(&text)?, limits.with_size(usize::MAX));
    let mut found = found.map_err(|error| error.diagnostic().clone().at(None))?;
    found.diagnostics = found.diagnostics.into_iter().map(|each| each.at(None)).collect();
    Ok(found)
}

fn read_xml(text: &str, limits: xml::Limits) -> Result<Found, ReadError> {
    let (mut reader, mut found) = (Reader::new(text, limits), Found::default());
    let root = reader.root()?;
    match DocumentKind::from_root(root.local()) {
        None => found.assets.push(Asset::from_reader(&mut reader, &root, &mut found.diagnostics)?),
        Some(DocumentKind::Assets) => {
            while let Some(part) = reader.child()? {
                match part.local() {
                    "Header" => found.header = Some(Header::from_element(&reader.element(&part)?)),
                    "Assets" => {
                        while let Some(tag) = reader.child()? {
                            found.assets.push(Asset::from_reader(&mut reader, &tag, &mut found.diagnostics)?);
                        }
                    }
                    _ => found.assets.push(Asset::from_reader(&mut reader, &part, &mut found.diagnostics)?),
                }
            }
        }
        Some(_) => return Err(DocumentKind::Assets.unexpected(root.local()).at(reader.locate(root.offset())).into()),
    }
    reader.finish()?;
    Ok(Found { version: reader.version(), ..found })
}
