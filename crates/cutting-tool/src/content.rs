//! The children of a tool that stand beside its life cycle.

use mtconnect_core::{
    Text,
    xml::{Element, Node},
};

use crate::model::trimmed;

/// Free text, which may be mixed with any elements (Part 4.1 §3.3.1).
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct Description(pub(crate) Element);

impl Description {
    /// All its text, that inside its elements too.
    pub fn text(&self) -> String {
        all_text(&self.0)
    }

    /// Its text and elements, in order.
    pub fn nodes(&self) -> &[Node] {
        self.0.nodes()
    }

    /// Adds an element after what it holds.
    #[must_use]
    pub fn with_element(self, element: Element) -> Self {
        Self(self.0.with_child(element))
    }
}

impl<T: Into<Text>> From<T> for Description {
    fn from(text: T) -> Self {
        Self(Element::new("Description").with_text(trimmed(text)))
    }
}

/// A `CuttingToolDefinition`: the tool's full ISO 13399 data, which is carried and not interpreted (Part 4.1 §4.2.1).
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct Definition(pub(crate) Element);

mtconnect_core::vocabulary! {
    /// How a [`Definition`] is written.
    pub enum DefinitionFormat {
        /// ISO 10303-28.
        Xml = "XML",
        /// ISO 10303-21.
        Express = "EXPRESS",
        /// Plain text.
        Text = "TEXT",
        /// Anything else.
        Undefined = "UNDEFINED",
    }
}

impl Definition {
    /// A definition that is text in this format, which cannot be XML.
    pub fn new(format: DefinitionFormat, text: impl Into<Text>) -> Self {
        Self(Element::new("CuttingToolDefinition").with_attribute("format", format.as_str()).with_text(text))
    }

    /// A definition that is an XML document with this root.
    pub fn xml(root: Element) -> Self {
        Self(Self::new(DefinitionFormat::Xml, "").0.with_child(root))
    }

    /// How it is written. XML, unless it says otherwise.
    pub fn format(&self) -> DefinitionFormat {
        self.0.attribute("format").map_or(DefinitionFormat::Xml, Into::into)
    }

    /// All its text.
    pub fn text(&self) -> String {
        all_text(&self.0)
    }

    /// The root of its XML document.
    pub fn root(&self) -> Option<&Element> {
        self.0.elements().next()
    }
}

element! {
    /// The archetype that has a tool's nominal values (Part 4.1 §5.2.2).
    #[derive(PartialEq)]
    pub struct ArchetypeReference {
        asset_id: Text,
        source: Option<Text>,
    }
}

impl ArchetypeReference {
    /// A reference to the archetype with this `assetId`.
    pub fn new(asset_id: impl Into<Text>) -> Self {
        Self { asset_id: trimmed(asset_id), ..Self::empty() }
    }

    /// The archetype's `assetId`.
    pub fn asset_id(&self) -> &str {
        &self.asset_id
    }

    texts! {
        /// The full URL of the archetype. This crate never fetches it.
        source, with_source;
    }

    extensible!();
}

fn all_text(element: &Element) -> String {
    fn gather(element: &Element, out: &mut String) {
        for node in element.nodes() {
            match node {
                Node::Text(text) => out.push_str(text),
                Node::Element(child) => gather(child, out),
                _ => {}
            }
        }
    }
    let mut out = String::new();
    gather(element, &mut out);
    out.trim_ascii().to_owned()
}
