use std::sync::Arc;

use crate::{Text, Version};

/// How a document is written: its version, XML or JSON, and its layout.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Format {
    version: Version,
    json: Option<JsonVersion>,
    pretty: bool,
    declarations: Option<Arc<Declarations>>,
}

impl Format {
    /// Compact XML. A version that is not served gives way to [the nearest](Version::nearest_served).
    pub fn xml(version: Version) -> Self {
        Self { version: version.nearest_served(), json: None, pretty: false, declarations: None }
    }

    /// Compact JSON in one of the reference agent's two shapes.
    pub fn json(version: Version, json: JsonVersion) -> Self {
        Self { json: Some(json), ..Self::xml(version) }
    }

    /// Indents the document, or not.
    #[must_use]
    pub fn with_pretty(self, pretty: bool) -> Self {
        Self { pretty, ..self }
    }

    /// Adds namespaces, schema locations and a stylesheet to an XML document.
    #[must_use]
    pub fn with_declarations(self, declarations: impl Into<Arc<Declarations>>) -> Self {
        Self { declarations: Some(declarations.into()), ..self }
    }

    /// The version of the standard.
    pub fn version(&self) -> Version {
        self.version
    }

    /// The shape of the JSON, or `None` for XML.
    pub fn json_version(&self) -> Option<JsonVersion> {
        self.json
    }

    /// Whether the document is indented.
    pub fn is_pretty(&self) -> bool {
        self.pretty
    }

    /// What an XML document declares beyond the standard's own.
    pub fn declarations(&self) -> Option<&Declarations> {
        self.declarations.as_deref()
    }

    /// The value for a `Content-Type` header.
    pub fn media_type(&self) -> &'static str {
        if self.json.is_some() { "application/mtconnect+json" } else { "application/xml" }
    }
}

/// The two shapes of MTConnect JSON.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum JsonVersion {
    /// A collection is an array of one-member objects.
    V1,
    /// A collection is an object of arrays.
    #[default]
    V2,
}

/// What an XML document declares at its top, beyond the standard's own namespace.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Declarations {
    pub(crate) namespaces: Vec<Namespace>,
    pub(crate) schema_location: Option<Text>,
    pub(crate) stylesheet: Option<Text>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Namespace {
    pub prefix: Text,
    pub urn: Text,
    pub location: Option<Text>,
}

impl Declarations {
    /// Nothing extra.
    pub fn new() -> Self {
        Self::default()
    }

    /// Binds a prefix. The alphabetically first prefix with a `location` gives the document's `xsi:schemaLocation`.
    #[must_use]
    pub fn with_namespace(mut self, prefix: &str, urn: &str, location: Option<&str>) -> Self {
        self.namespaces.retain(|known| known.prefix != prefix);
        self.namespaces.push(Namespace { prefix: prefix.into(), urn: urn.into(), location: location.map(Text::new) });
        self.namespaces.sort_by(|a, b| a.prefix.cmp(&b.prefix));
        self
    }

    /// Says where the standard's own schema is, in place of its public address.
    #[must_use]
    pub fn with_schema_location(self, location: &str) -> Self {
        Self { schema_location: Some(location.into()), ..self }
    }

    /// Names an XSL stylesheet.
    #[must_use]
    pub fn with_stylesheet(self, href: &str) -> Self {
        Self { stylesheet: Some(href.into()), ..self }
    }

    /// Each prefix and its namespace.
    pub fn namespaces(&self) -> impl Iterator<Item = (&str, &str)> {
        self.namespaces.iter().map(|namespace| (&*namespace.prefix, &*namespace.urn))
    }
}
