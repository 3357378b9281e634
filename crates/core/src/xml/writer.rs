use std::ops::Range;

use super::{
    Element, Name, Node, escape_attribute, escape_text, is_name,
    name::{XML, stand_in},
};
use crate::{Text, number};

/// Writes well-formed XML, and declares each namespace where it is first needed.
///
/// Names given as `&str` must be the code's own; names from outside go through [`Name`].
#[derive(Debug)]
pub struct Writer {
    out: Vec<u8>,
    start: usize,
    pretty: bool,
    open: Vec<Open>,
    /// The last start tag still takes attributes.
    in_tag: bool,
    /// Each prefix in scope (empty for the default), its namespace, and the depth of its element.
    bindings: Vec<(Text, Text, usize)>,
    /// The namespace of standard names.
    standard: Text,
    /// The default namespace is a vendor's.
    foreign: usize,
}

#[derive(Debug)]
struct Open {
    /// Where the name stands in the output.
    name: Range<usize>,
    /// White space inside would change the content.
    has_text: bool,
    foreign: bool,
}

impl Writer {
    /// A writer with no output yet.
    pub fn new(pretty: bool) -> Self {
        Self::appending(Vec::new(), pretty)
    }

    /// A writer that adds to `out`.
    pub fn appending(out: Vec<u8>, pretty: bool) -> Self {
        let (start, standard) = (out.len(), Text::default());
        Self { out, start, pretty, open: Vec::new(), in_tag: false, bindings: Vec::new(), standard, foreign: 0 }
    }

    /// Writes the XML declaration, and a stylesheet's.
    pub fn prolog(&mut self, stylesheet: Option<&str>) {
        self.out.extend_from_slice(b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        if let Some(href) = stylesheet {
            self.out.extend_from_slice(b"<?xml-stylesheet type=\"text/xsl\" href=\"");
            escape_attribute(&mut self.out, href);
            self.out.extend_from_slice(b"\"?>\n");
        }
        self.start = self.out.len();
    }

    /// Starts an element with a standard name.
    #[inline]
    pub fn open(&mut self, name: &str) {
        self.begin(name);
        if self.foreign > 0 {
            self.bind("", &self.standard.clone());
        }
    }

    /// Starts an element with any name.
    pub fn open_name(&mut self, name: &Name) {
        match (name.prefix(), name.namespace()) {
            (None, None) => self.open(name.qualified()),
            (None, Some(namespace)) => {
                self.begin(name.qualified());
                self.bind("", namespace);
                self.foreign += 1;
                if let Some(open) = self.open.last_mut() {
                    open.foreign = true;
                }
            }
            (Some(prefix), namespace) => {
                self.begin(name.qualified());
                self.require(prefix, namespace);
            }
        }
    }

    /// Makes the open tag the one that declares the standard's namespace.
    pub fn declare_standard(&mut self, namespace: &str) {
        self.standard = namespace.into();
        self.bind("", namespace);
    }

    /// Binds a prefix on the open tag, unless that tag has bound it already. An empty namespace asks for a stand-in.
    pub fn declare(&mut self, prefix: &str, namespace: &str) {
        if is_name(prefix) {
            self.require(prefix, Some(namespace).filter(|namespace| !namespace.is_empty()));
        }
    }

    /// Writes an attribute of the open tag.
    #[inline]
    pub fn attribute(&mut self, name: &str, value: &str) {
        self.attribute_with(name, |out| escape_attribute(out, value));
    }

    /// Writes an attribute if it has a value.
    #[inline]
    pub fn optional(&mut self, name: &str, value: Option<&str>) {
        if let Some(value) = value {
            self.attribute(name, value);
        }
    }

    /// Writes an attribute whose value is a number.
    pub fn number_attribute(&mut self, name: &str, value: f64) {
        self.attribute_with(name, |out| number::write(out, value));
    }

    /// Writes an attribute with any name.
    pub fn attribute_name(&mut self, name: &Name, value: &str) {
        if let Some(prefix) = name.prefix() {
            self.require(prefix, name.namespace());
        }
        self.attribute(name.qualified(), value);
    }

    /// Writes text.
    #[inline]
    pub fn text(&mut self, text: &str) {
        if !text.is_empty() {
            self.mark_text();
            escape_text(&mut self.out, text);
        }
    }

    /// Writes a number as text.
    pub fn number(&mut self, value: f64) {
        self.mark_text();
        number::write(&mut self.out, value);
    }

    /// Writes a whole element that holds only text.
    pub fn leaf(&mut self, name: &str, text: &str) {
        self.open(name);
        self.text(text);
        self.close();
    }

    /// Writes a whole element.
    pub fn element(&mut self, element: &Element) {
        self.open_name(element.name());
        for (name, value) in element.attributes() {
            self.attribute_name(name, value);
        }
        for (prefix, namespace) in element.declarations() {
            self.declare(prefix, namespace);
        }
        self.nodes(element.nodes());
        self.close();
    }

    /// Writes an element's content.
    pub fn nodes(&mut self, nodes: &[Node]) {
        if nodes.iter().any(|node| matches!(node, Node::Text(_))) {
            self.mark_text();
        }
        for node in nodes {
            match node {
                Node::Element(child) => self.element(child),
                Node::Text(text) => self.text(text),
            }
        }
    }

    /// The output, for a caller that appends ready-made, well-formed children of the open element.
    pub fn raw(&mut self) -> &mut Vec<u8> {
        self.end_tag();
        &mut self.out
    }

    /// Ends the open element.
    #[inline]
    pub fn close(&mut self) {
        let Some(open) = self.open.pop() else { return };
        if std::mem::take(&mut self.in_tag) {
            self.out.extend_from_slice(b"/>");
        } else {
            if !open.has_text {
                self.indent();
            }
            self.out.extend_from_slice(b"</");
            self.out.extend_from_within(open.name);
            self.out.push(b'>');
        }
        self.foreign -= usize::from(open.foreign);
        while self.bindings.pop_if(|binding| binding.2 > self.open.len()).is_some() {}
    }

    /// Ends all open elements, and gives the output.
    pub fn into_bytes(mut self) -> Vec<u8> {
        while !self.open.is_empty() {
            self.close();
        }
        if self.pretty {
            self.out.push(b'\n');
        }
        self.out
    }

    /// Ends all open elements, and gives the text.
    pub fn finish(self) -> String {
        crate::text::written(self.into_bytes())
    }

    #[inline]
    fn begin(&mut self, name: &str) {
        self.end_tag();
        let has_text = self.open.last().is_some_and(|parent| parent.has_text);
        if !has_text && self.out.len() > self.start {
            self.indent();
        }
        self.out.push(b'<');
        let start = self.out.len();
        self.out.extend_from_slice(name.as_bytes());
        self.open.push(Open { name: start..self.out.len(), has_text, foreign: false });
        self.in_tag = true;
    }

    #[inline]
    fn attribute_with(&mut self, name: &str, value: impl FnOnce(&mut Vec<u8>)) {
        debug_assert!(self.in_tag, "an attribute follows content");
        self.out.push(b' ');
        self.out.extend_from_slice(name.as_bytes());
        self.out.extend_from_slice(b"=\"");
        value(&mut self.out);
        self.out.push(b'"');
    }

    fn require(&mut self, prefix: &str, namespace: Option<&str>) {
        match namespace {
            _ if matches!(prefix, "xml" | "xmlns") => {}
            Some(namespace) if namespace != XML => self.bind(prefix, namespace),
            _ if self.bindings.iter().any(|binding| binding.0 == prefix) => {}
            _ => self.bind(prefix, &stand_in(prefix)),
        }
    }

    fn bind(&mut self, prefix: &str, namespace: &str) {
        let bound = self.bindings.iter().rfind(|binding| binding.0 == prefix);
        if bound.map_or(namespace.is_empty(), |binding| binding.1 == namespace || binding.2 == self.open.len()) {
            return;
        }
        self.bindings.push((prefix.into(), namespace.into(), self.open.len()));
        self.out.extend_from_slice(if prefix.is_empty() { b" xmlns" } else { b" xmlns:" });
        self.out.extend_from_slice(prefix.as_bytes());
        self.out.extend_from_slice(b"=\"");
        escape_attribute(&mut self.out, namespace);
        self.out.push(b'"');
    }

    #[inline]
    fn mark_text(&mut self) {
        self.end_tag();
        if let Some(open) = self.open.last_mut() {
            open.has_text = true;
        }
    }

    #[inline]
    fn end_tag(&mut self) {
        if std::mem::take(&mut self.in_tag) {
            self.out.push(b'>');
        }
    }

    #[inline]
    fn indent(&mut self) {
        if self.pretty {
            self.out.push(b'\n');
            self.out.resize(self.out.len() + 2 * self.open.len(), b' ');
        }
    }
}
