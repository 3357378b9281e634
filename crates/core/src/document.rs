//! The envelope that all four documents share.

use std::fmt;

use crate::{Format, Header, JsonVersion, Version, json, xml};

/// One of the four response documents (Part 1 §4).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DocumentKind {
    /// `MTConnectDevices`, the answer to `probe`.
    Devices,
    /// `MTConnectStreams`, the answer to `current` and `sample`.
    Streams,
    /// `MTConnectAssets`.
    Assets,
    /// `MTConnectError`.
    Error,
}

impl DocumentKind {
    const ALL: [Self; 4] = [Self::Devices, Self::Streams, Self::Assets, Self::Error];

    /// The name of the root element.
    pub fn root(self) -> &'static str {
        match self {
            Self::Devices => "MTConnectDevices",
            Self::Streams => "MTConnectStreams",
            Self::Assets => "MTConnectAssets",
            Self::Error => "MTConnectError",
        }
    }

    /// The kind whose root element has this name.
    pub fn from_root(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.root() == name)
    }

    /// The kind of an XML or JSON document, from its start alone.
    pub fn sniff(text: &str) -> Option<Self> {
        if json::is_json(text) {
            // Some agents put `jsonVersion` or `$schema` before the root member.
            return text.split('"').take(16).find_map(Self::from_root);
        }
        let limits = xml::Limits::default().with_size(usize::MAX);
        Self::from_root(xml::Reader::new(text, limits).root().ok()?.local())
    }

    /// The XML namespace of this kind of document in a version.
    pub fn namespace(self, version: Version) -> String {
        format!("urn:mtconnect.org:{}:{version}", self.root())
    }

    /// The kind and version that one of the standard's namespaces names.
    pub fn from_namespace(namespace: &str) -> Option<(Self, Version)> {
        let rest = namespace.trim().strip_prefix("urn:mtconnect.")?;
        let (root, version) = rest.strip_prefix("org:").or_else(|| rest.strip_prefix("com:"))?.split_once(':')?;
        Some((Self::from_root(root)?, version.parse().ok()?))
    }

    /// Writes an XML document up to the end of its Header. `namespaces` are bound unless the format binds them.
    #[doc(hidden)]
    pub fn begin_xml<'a>(
        self,
        out: Vec<u8>,
        header: &Header,
        format: &Format,
        namespaces: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> xml::Writer {
        let (version, declared) = (format.version(), format.declarations());
        let standard = self.namespace(version);
        let mut writer = xml::Writer::appending(out, format.is_pretty());
        writer.prolog(declared.and_then(|declared| declared.stylesheet.as_deref()));
        writer.open(self.root());
        writer.declare_standard(&standard);
        writer.declare("m", &standard);
        writer.declare("xsi", xml::XSI);
        let extensions = declared.map_or(&[][..], |declared| &declared.namespaces);
        for namespace in extensions {
            writer.declare(&namespace.prefix, &namespace.urn);
        }
        for (prefix, urn) in namespaces {
            writer.declare(prefix, urn);
        }
        let extended = extensions.iter().find_map(|each| Some(format!("{} {}", each.urn, each.location.as_ref()?)));
        let location = extended.unwrap_or_else(|| match declared.and_then(|each| each.schema_location.as_ref()) {
            Some(location) => format!("{standard} {location}"),
            None => format!("{standard} http://schemas.mtconnect.org/schemas/{}_{version}.xsd", self.root()),
        });
        writer.attribute("xsi:schemaLocation", &location);
        header.write_xml(&mut writer, self, version);
        writer
    }

    /// Writes a JSON document up to the colon after `content`, the name of the member that follows the Header.
    #[doc(hidden)]
    pub fn begin_json(self, out: &mut Vec<u8>, header: &Header, format: &Format, content: &str) {
        out.push(b'{');
        json::key(out, self.root());
        out.push(b'{');
        json::key(out, "jsonVersion");
        out.push(if format.json_version() == Some(JsonVersion::V1) { b'1' } else { b'2' });
        if self != Self::Error {
            json::key(out, "schemaVersion");
            json::string(out, &format.version().to_string());
        }
        json::key(out, "Header");
        header.write_json(out, self, format.version());
        json::key(out, content);
    }

    /// Ends a JSON document that began at `start`.
    #[doc(hidden)]
    pub fn end_json(out: &mut Vec<u8>, start: usize, format: &Format) {
        out.extend_from_slice(b"}}");
        if format.is_pretty() {
            let compact = out.split_off(start);
            json::indent(out, &compact);
        }
    }

    /// The refusal of a document whose root is `found`.
    #[doc(hidden)]
    pub fn unexpected(self, found: &str) -> crate::Diagnostic {
        let message = format!("the root is `{}`, where `{self}` was expected", crate::text::excerpt(found));
        crate::Diagnostic::error("wrong-document", message).with_clause("Part 1 §4")
    }
}

impl fmt::Display for DocumentKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.root())
    }
}
