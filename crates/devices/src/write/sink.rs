//! Where a device is written to: text, a tree, or a digest.

use base64::{Engine, engine::general_purpose::STANDARD};
use mtconnect_core::{
    Text,
    xml::{Element, Name, Node, Writer},
};
use sha1::{Digest as _, Sha1};

pub(crate) trait Sink {
    fn open(&mut self, name: &str);
    fn open_name(&mut self, name: &Name);
    fn attribute(&mut self, name: &str, value: &str);
    fn attribute_name(&mut self, name: &Name, value: &str);
    fn declare(&mut self, _prefix: &str, _namespace: &str) {}
    fn text(&mut self, text: &str);
    fn element(&mut self, element: &Element);
    fn close(&mut self);
}

macro_rules! forward {
    ($($method:ident($($value:ident: $type:ty),*);)*) => {$(
        fn $method(&mut self, $($value: $type),*) {
            Writer::$method(self, $($value),*);
        }
    )*};
}

impl Sink for Writer {
    forward! {
        open(name: &str);
        open_name(name: &Name);
        attribute(name: &str, value: &str);
        attribute_name(name: &Name, value: &str);
        declare(prefix: &str, namespace: &str);
        text(text: &str);
        element(element: &Element);
        close();
    }
}

/// Builds one element.
pub(super) struct Tree {
    /// The innermost open element. At the start and the end, it is a holder for the root.
    current: Element,
    outer: Vec<Element>,
}

impl Default for Tree {
    fn default() -> Self {
        Self { current: Element::new("Devices"), outer: Vec::new() }
    }
}

impl Tree {
    pub fn finish(mut self) -> Element {
        match self.current.nodes_mut().pop() {
            Some(Node::Element(root)) => root,
            _ => self.current,
        }
    }
}

impl Sink for Tree {
    fn open(&mut self, name: &str) {
        self.open_name(&name.into());
    }

    fn open_name(&mut self, name: &Name) {
        self.outer.push(std::mem::replace(&mut self.current, Element::new(name.clone())));
    }

    fn attribute(&mut self, name: &str, value: &str) {
        self.current.set_attribute(name, value);
    }

    fn attribute_name(&mut self, name: &Name, value: &str) {
        self.current.set_attribute(name.clone(), value);
    }

    fn text(&mut self, text: &str) {
        self.current.push_text(text);
    }

    fn element(&mut self, element: &Element) {
        self.current.push(element.clone());
    }

    fn close(&mut self) {
        if let Some(parent) = self.outer.pop() {
            let child = std::mem::replace(&mut self.current, parent);
            self.current.push(child);
        }
    }
}

/// Digests content. Each piece starts with a byte that UTF-8 never has, so no two contents give the same bytes.
#[derive(Default)]
pub(super) struct Digest(Vec<u8>);

impl Digest {
    pub fn finish(self) -> Text {
        STANDARD.encode(Sha1::digest(self.0)).into()
    }

    fn piece(&mut self, mark: u8, text: &str) {
        self.0.push(mark);
        self.0.extend_from_slice(text.as_bytes());
    }
}

impl Sink for Digest {
    fn open(&mut self, name: &str) {
        self.piece(0xFF, name);
    }

    fn open_name(&mut self, name: &Name) {
        self.open(name.qualified());
    }

    fn attribute(&mut self, name: &str, value: &str) {
        self.piece(0xFE, name);
        self.piece(0xFD, value);
    }

    fn attribute_name(&mut self, name: &Name, value: &str) {
        self.attribute(name.qualified(), value);
    }

    fn text(&mut self, text: &str) {
        if !text.trim().is_empty() {
            self.piece(0xFC, text.trim());
        }
    }

    fn element(&mut self, element: &Element) {
        self.open_name(element.name());
        for (name, value) in sorted_attributes(element) {
            self.attribute_name(name, value);
        }
        for node in element.nodes() {
            match node {
                Node::Element(child) => self.element(child),
                Node::Text(text) => self.text(text),
                _ => {}
            }
        }
        self.close();
    }

    fn close(&mut self) {
        self.0.push(0xFB);
    }
}

fn sorted_attributes(element: &Element) -> Vec<(&Name, &str)> {
    let mut attributes: Vec<_> = element.attributes().collect();
    attributes.sort_by_key(|(name, _)| name.qualified());
    attributes
}
