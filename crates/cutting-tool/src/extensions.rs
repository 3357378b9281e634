use mtconnect_core::{
    Text,
    xml::{Element, Name},
};

/// The attributes and children of an element that the standard does not define (Part 4.1 §6.2.6).
///
/// ```
/// use mtconnect_core::xml::{Element, Name};
/// use mtconnect_cutting_tool::Extensions;
///
/// let coating = Element::new(Name::in_namespace("v:Coating", "urn:example.com:Tools:1")).with_text("TiN");
/// assert_eq!(Extensions::new().with_element(coating).elements().count(), 1);
/// ```
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct Extensions {
    pub(crate) content: Option<Box<Element>>,
    /// Where the element that they belong to started, while it is being read.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) offset: usize,
}

impl Extensions {
    /// None yet.
    pub const fn new() -> Self {
        Self { content: None, offset: 0 }
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.content.is_none()
    }

    /// The attributes, in order.
    pub fn attributes(&self) -> impl Iterator<Item = (&Name, &str)> {
        self.content.iter().flat_map(|content| content.attributes())
    }

    /// The children, in order.
    pub fn elements(&self) -> impl Iterator<Item = &Element> {
        self.content.iter().flat_map(|content| content.elements())
    }

    /// Adds or replaces an attribute. A builder refuses one without a prefix.
    #[must_use]
    pub fn with_attribute(mut self, name: Name, value: impl Into<Text>) -> Self {
        self.content_mut().set_attribute(name, value);
        self
    }

    /// Adds a child. A builder refuses one without a namespace.
    #[must_use]
    pub fn with_element(mut self, element: Element) -> Self {
        self.content_mut().push(element);
        self
    }

    pub(crate) fn content_mut(&mut self) -> &mut Element {
        self.content.get_or_insert_with(|| Box::new(Element::new("Extensions")))
    }
}

impl PartialEq for Extensions {
    fn eq(&self, other: &Self) -> bool {
        self.content == other.content
    }
}
