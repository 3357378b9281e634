use std::{borrow::Cow, fmt, str::FromStr};

use super::{Limits, Name, Reader, Writer};
use crate::{Location, ReadError, Text};

/// An XML element with all that it holds, but for comments and the white space that only indents it.
///
/// Equality ignores where it stood and where its namespaces were declared.
#[derive(Clone, Debug)]
pub struct Element {
    pub(super) name: Name,
    pub(crate) attributes: Vec<(Name, Text)>,
    pub(super) nodes: Vec<Node>,
    pub(super) declarations: Box<[(Text, Text)]>,
    pub(super) location: Option<Location>,
}

/// A piece of an element's content.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Node {
    /// A child.
    Element(Element),
    /// Character data.
    Text(Text),
}

impl Element {
    /// An empty element.
    pub fn new(name: impl Into<Name>) -> Self {
        Self { name: name.into(), attributes: Vec::new(), nodes: Vec::new(), declarations: [].into(), location: None }
    }

    /// Reads a document's root, in [any encoding](crate::encoding::decode).
    pub fn read(bytes: impl AsRef<[u8]>) -> Result<Self, ReadError> {
        Self::read_with(bytes, Limits::default())
    }

    /// [Reads](Self::read) within other limits.
    pub fn read_with(bytes: impl AsRef<[u8]>, limits: Limits) -> Result<Self, ReadError> {
        limits.check_size(bytes.as_ref().len())?;
        Reader::new(&crate::encoding::decode(bytes.as_ref()), limits).document()
    }

    /// Its name.
    pub fn name(&self) -> &Name {
        &self.name
    }

    /// Its name without a prefix.
    pub fn local(&self) -> &str {
        self.name.local()
    }

    /// Gives it another name.
    pub fn set_name(&mut self, name: impl Into<Name>) {
        self.name = name.into();
    }

    /// Where it stood in the text that it was read from.
    pub fn location(&self) -> Option<Location> {
        self.location
    }

    /// The vendors' prefixes that it declares, each with its namespace. Values such as `x:COOLANT` rely on them.
    pub fn declarations(&self) -> impl Iterator<Item = (&str, &str)> {
        self.declarations.iter().map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str()))
    }

    /// The value of the attribute with this name, prefix included.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(found, _)| found.qualified == name).map(|(_, value)| value.as_str())
    }

    /// Its attributes, in order.
    pub fn attributes(&self) -> impl ExactSizeIterator<Item = (&Name, &str)> {
        self.attributes.iter().map(|(name, value)| (name, value.as_str()))
    }

    /// Adds or replaces an attribute.
    pub fn set_attribute(&mut self, name: impl Into<Name>, value: impl Into<Text>) {
        let (name, value) = (name.into(), value.into());
        match self.attributes.iter_mut().find(|(found, _)| found.qualified == name.qualified) {
            Some(attribute) => *attribute = (name, value),
            None => self.attributes.push((name, value)),
        }
    }

    /// Adds or replaces an attribute.
    #[must_use]
    pub fn with_attribute(mut self, name: impl Into<Name>, value: impl Into<Text>) -> Self {
        self.set_attribute(name, value);
        self
    }

    /// Takes an attribute out.
    pub fn remove_attribute(&mut self, name: &str) -> Option<Text> {
        let at = self.attributes.iter().position(|(found, _)| found.qualified == name)?;
        Some(self.attributes.remove(at).1)
    }

    /// Its own text, without its children's, trimmed.
    pub fn text(&self) -> Cow<'_, str> {
        let mut pieces = self.nodes.iter().filter_map(|node| match node {
            Node::Text(text) => Some(text.as_str()),
            Node::Element(_) => None,
        });
        let first = Cow::Borrowed(pieces.next().unwrap_or_default());
        super::trim(pieces.fold(first, |joined, piece| joined + piece))
    }

    /// Replaces its own text, and keeps its children.
    pub fn set_text(&mut self, text: impl Into<Text>) {
        self.nodes.retain(|node| matches!(node, Node::Element(_)));
        let text = text.into();
        if !text.is_empty() {
            self.nodes.insert(0, Node::Text(text));
        }
    }

    /// Replaces its own text, and keeps its children.
    #[must_use]
    pub fn with_text(mut self, text: impl Into<Text>) -> Self {
        self.set_text(text);
        self
    }

    /// Appends text.
    pub fn push_text(&mut self, text: impl Into<Text>) {
        let text = text.into();
        match self.nodes.last_mut() {
            _ if text.is_empty() => {}
            Some(Node::Text(last)) => *last = format!("{last}{text}").into(),
            _ => self.nodes.push(Node::Text(text)),
        }
    }

    /// Appends a child.
    pub fn push(&mut self, child: Self) {
        self.nodes.push(Node::Element(child));
    }

    /// Appends a child.
    #[must_use]
    pub fn with_child(mut self, child: Self) -> Self {
        self.push(child);
        self
    }

    /// Its first child of this name, prefix included.
    pub fn child(&self, name: &str) -> Option<&Self> {
        self.elements().find(|child| child.name.is(name))
    }

    /// Its children, in order.
    pub fn elements(&self) -> impl DoubleEndedIterator<Item = &Self> {
        self.nodes.iter().filter_map(|node| if let Node::Element(child) = node { Some(child) } else { None })
    }

    /// Its children, to edit.
    pub fn elements_mut(&mut self) -> impl Iterator<Item = &mut Self> {
        self.nodes.iter_mut().filter_map(|node| if let Node::Element(child) = node { Some(child) } else { None })
    }

    /// Its text and children, in order.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Its text and children, to edit.
    pub fn nodes_mut(&mut self) -> &mut Vec<Node> {
        &mut self.nodes
    }

    /// Its name, attributes and content, without a copy.
    #[doc(hidden)]
    pub fn into_parts(self) -> (Name, Vec<(Name, Text)>, Vec<Node>) {
        (self.name, self.attributes, self.nodes)
    }
}

impl Extend<Self> for Element {
    fn extend<I: IntoIterator<Item = Self>>(&mut self, children: I) {
        self.nodes.extend(children.into_iter().map(Node::Element));
    }
}

impl PartialEq for Element {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.attributes == other.attributes && self.nodes == other.nodes
    }
}

impl Eq for Element {}

impl FromStr for Element {
    type Err = ReadError;

    fn from_str(text: &str) -> Result<Self, ReadError> {
        Reader::new(text, Limits::default()).document()
    }
}

/// The element as XML that stands alone. `{:#}` indents it.
impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut writer = Writer::new(f.alternate());
        writer.element(self);
        f.write_str(&writer.finish())
    }
}

crate::text::serde_as_text!(Element);
