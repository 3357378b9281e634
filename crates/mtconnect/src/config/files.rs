//! Static files, and the namespaces and stylesheets that documents name.

use mtconnect_core::{Declarations, Diagnostic, DocumentKind, xml};

use super::{
    keys::Scope,
    paths::{NamedPath, Purpose},
    section::{Section, no_effect, shown},
};

const KINDS: [(DocumentKind, &str, &str); 4] = [
    (DocumentKind::Devices, "DevicesNamespaces", "DevicesStyle"),
    (DocumentKind::Streams, "StreamsNamespaces", "StreamsStyle"),
    (DocumentKind::Assets, "AssetsNamespaces", "AssetsStyle"),
    (DocumentKind::Error, "ErrorNamespaces", "ErrorStyle"),
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Files {
    pub served: Vec<Served>,
    pub documents: Vec<Document>,
}

/// A file or directory, and its place in the URL.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Served {
    pub location: String,
    pub path: NamedPath,
    pub purpose: Purpose,
    /// A directory that is served with all below it has a default file.
    pub default: Option<String>,
}

/// What one kind of document declares.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Document {
    pub kind: DocumentKind,
    pub declarations: Declarations,
    /// Prefix `m` says where the standard's own schema is.
    pub has_schema_location: bool,
}

impl Files {
    pub(super) fn read(top: &Section<'_>) -> Self {
        let mut served = top.blocks("Files", Scope::FILE, |block| Served::read(block, None));
        served.extend(top.blocks("Directories", Scope::DIRECTORY, |block| {
            Served::read(block, Some(block.text("Default").unwrap_or_else(|| "index.html".to_owned())))
        }));
        let documents =
            KINDS.map(|(kind, namespaces, style)| Document::read(top, kind, namespaces, style, &mut served));
        Self { served, documents: documents.into() }
    }
}

impl Served {
    fn read(block: &Section<'_>, default: Option<String>) -> Option<Self> {
        let (Some(location), Some(path)) = (block.either("Location", "Uri"), block.path("Path")) else {
            block.report(no_effect(block.name(), "it needs both `Location` and `Path`"));
            return None;
        };
        Some(Self { location: location.text(), path, purpose: Purpose::Served, default })
    }
}

impl Document {
    fn read(top: &Section<'_>, kind: DocumentKind, namespaces: &str, style: &str, served: &mut Vec<Served>) -> Self {
        let mut location = |block: &Section<'_>| {
            let location = block.text("Location");
            match (&location, block.setting("Path")) {
                (Some(location), Some(path)) => {
                    served.push(Served {
                        location: location.clone(),
                        path: path.path(),
                        purpose: Purpose::Other,
                        default: None,
                    });
                }
                (None, Some(path)) => path.report(no_effect("Path", "there is no `Location` to serve it at")),
                (_, None) => {}
            }
            location
        };
        let (mut declarations, mut has_schema_location) = (Declarations::new(), false);
        let read = |block: &Section<'_>| {
            let (prefix, urn, location) = (block.name(), block.text("Urn"), location(block));
            if prefix != "m" && urn.is_none() {
                block.report(no_effect(prefix, "a namespace needs `Urn`"));
            } else if !xml::is_name(prefix) || prefix.contains(':') || ["xml", "xmlns", "xsi"].contains(&prefix) {
                let message = format!("`{}` cannot be a namespace's prefix, so it is ignored", shown(prefix));
                block.report(Diagnostic::warning("config-bad-value", message));
                return None;
            }
            Some((prefix.to_owned(), urn, location))
        };
        for (prefix, urn, location) in top.blocks(namespaces, Scope::NAMESPACE, read) {
            match (prefix.as_str(), urn, location) {
                ("m", _, Some(location)) => {
                    (declarations, has_schema_location) = (declarations.with_schema_location(&location), true);
                }
                ("m", ..) | (_, None, _) => {}
                (_, Some(urn), location) => {
                    declarations = declarations.with_namespace(&prefix, &urn, location.as_deref())
                }
            }
        }
        if let Some(href) = top.block(style, Scope::STYLE, location) {
            declarations = declarations.with_stylesheet(&href);
        }
        Self { kind, declarations, has_schema_location }
    }
}
