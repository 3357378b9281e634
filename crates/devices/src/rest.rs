//! What a part of the model holds beyond its own fields.

use mtconnect_core::{
    Text,
    xml::{Element, Name},
};

use crate::order;

/// Rare and unknown attributes and children. Most parts have none, and pay one pointer.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rest(Option<Box<Parts>>);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Parts {
    /// Sorted by name, so that their order in a file changes neither equality nor a hash.
    pub attributes: Vec<(Name, Text)>,
    pub elements: Vec<Element>,
    /// Lists such as `DataItems` that had unknown attributes or children, holding only those.
    pub lists: Vec<Element>,
    pub declarations: Aside<Box<[(Text, Text)]>>,
}

/// A fact about a part, such as where it was read, that is not its content. Equality ignores it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Aside<T>(pub T);

impl<T> PartialEq for Aside<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Default for Parts {
    fn default() -> Self {
        Self { attributes: Vec::new(), elements: Vec::new(), lists: Vec::new(), declarations: Aside([].into()) }
    }
}

impl PartialEq for Rest {
    fn eq(&self, other: &Self) -> bool {
        self.attributes() == other.attributes()
            && are_alike(self.elements(), other.elements())
            && are_alike(self.lists(), other.lists())
    }
}

/// Whether elements are equal, but for the places of those that are written in the schemas' order.
fn are_alike(these: &[Element], those: &[Element]) -> bool {
    fn placed(elements: &[Element]) -> Vec<&Element> {
        let mut elements: Vec<_> = elements.iter().collect();
        elements.sort_by_key(|element| order::rank(element, order::PLACED));
        elements
    }
    these == those || placed(these) == placed(those)
}

impl Rest {
    pub fn parts_mut(&mut self) -> &mut Parts {
        self.0.get_or_insert_default()
    }

    pub fn existing_mut(&mut self) -> Option<&mut Parts> {
        self.0.as_deref_mut()
    }

    pub fn attributes(&self) -> &[(Name, Text)] {
        self.0.as_ref().map_or(&[], |parts| &parts.attributes)
    }

    pub fn elements(&self) -> &[Element] {
        self.0.as_ref().map_or(&[], |parts| &parts.elements)
    }

    pub fn lists(&self) -> &[Element] {
        self.0.as_ref().map_or(&[], |parts| &parts.lists)
    }

    pub fn declarations(&self) -> &[(Text, Text)] {
        self.0.as_ref().map_or(&[], |parts| &parts.declarations.0)
    }

    /// An attribute that is there and not empty.
    pub fn get(&self, name: &str) -> Option<&str> {
        let (_, value) = self.attributes().iter().find(|(found, _)| found.qualified() == name)?;
        Some(value.as_str()).filter(|value| !value.is_empty())
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        number(self.get(name)?)
    }

    pub fn set(&mut self, name: impl Into<Name>, value: impl Into<Text>) {
        let (name, attributes) = (name.into(), &mut self.parts_mut().attributes);
        match attributes.binary_search_by(|(found, _)| found.qualified().cmp(name.qualified())) {
            Ok(at) => attributes[at] = (name, value.into()),
            Err(at) => {
                attributes.reserve_exact(1);
                attributes.insert(at, (name, value.into()));
            }
        }
    }

    pub fn remove(&mut self, name: &str) -> Option<Text> {
        let attributes = &mut self.existing_mut()?.attributes;
        let at = attributes.iter().position(|(found, _)| found.qualified() == name)?;
        Some(attributes.remove(at).1)
    }

    /// The first child with this standard name.
    pub fn child(&self, name: &str) -> Option<&Element> {
        self.elements().iter().find(|element| element.name().is_standard() && element.local() == name)
    }

    pub fn push(&mut self, mut element: Element) {
        order::arrange(&mut element);
        let elements = &mut self.parts_mut().elements;
        if elements.is_empty() {
            elements.reserve_exact(1);
        }
        elements.push(element);
    }
}

/// An element that holds text, such as `InitialValue`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Leaf {
    pub text: Text,
    pub rest: Rest,
}

impl Leaf {
    pub fn new(text: impl Into<Text>) -> Self {
        Self { text: text.into(), rest: Rest::default() }
    }

    pub fn text(&self) -> Option<&str> {
        Some(self.text.as_str()).filter(|text| !text.is_empty())
    }
}

/// A finite number.
pub(crate) fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

/// Text, unless it is empty.
pub(crate) fn present(text: impl Into<Text>) -> Option<Text> {
    Some(text.into()).filter(|text| !text.is_empty())
}

/// A getter and a builder for each attribute that lives in `self.rest`.
macro_rules! attributes {
    ($($(#[$doc:meta])* $get:ident, $with:ident: $type:ident = $name:literal;)*) => {$(
        $crate::rest::attributes!(@$type $(#[$doc])* $get, $with, $name);
    )*};
    (@str $(#[$doc:meta])* $get:ident, $with:ident, $name:literal) => {
        $(#[$doc])*
        pub fn $get(&self) -> Option<&str> {
            self.rest.get($name)
        }

        #[doc = concat!("Sets `", $name, "`.")]
        #[must_use]
        pub fn $with(mut self, value: impl Into<mtconnect_core::Text>) -> Self {
            self.rest.set($name, value);
            self
        }
    };
    (@f64 $(#[$doc:meta])* $get:ident, $with:ident, $name:literal) => {
        $(#[$doc])*
        pub fn $get(&self) -> Option<f64> {
            self.rest.number($name)
        }

        #[doc = concat!("Sets `", $name, "`.")]
        #[must_use]
        pub fn $with(mut self, value: f64) -> Self {
            self.rest.set($name, mtconnect_core::number::to_text(value));
            self
        }
    };
}
pub(crate) use attributes;

/// A getter and a builder for each attribute that has a field of its own.
macro_rules! fields {
    ($($(#[$doc:meta])* $field:ident, $with:ident;)*) => {$(
        $(#[$doc])*
        pub fn $field(&self) -> Option<&str> {
            self.$field.as_deref()
        }

        #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
        #[must_use]
        pub fn $with(mut self, value: impl Into<mtconnect_core::Text>) -> Self {
            self.$field = $crate::rest::present(value);
            self
        }
    )*};
}
pub(crate) use fields;
