use mtconnect_core::{Location, Text};

use crate::rest::{Aside, Rest, attributes};

/// A pointer from a component to a data item or a component elsewhere (Part 5 §4.2.3.1).
///
/// It is a `DataItemRef` or `ComponentRef`, and before 1.4 a `Reference`.
#[derive(Clone, Debug, PartialEq)]
pub struct Reference {
    pub(crate) kind: ReferenceKind,
    pub(crate) id_ref: Text,
    pub(crate) rest: Rest,
    pub(crate) location: Aside<Option<Location>>,
}

/// What a [`Reference`] points to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ReferenceKind {
    /// One data item.
    DataItem,
    /// A component, with all its data items.
    Component,
}

impl Reference {
    /// A reference to the data item with this id.
    pub fn data_item(id: impl Into<Text>) -> Self {
        Self { kind: ReferenceKind::DataItem, id_ref: id.into(), rest: Rest::default(), location: Aside(None) }
    }

    /// A reference to the component with this id.
    pub fn component(id: impl Into<Text>) -> Self {
        Self { kind: ReferenceKind::Component, ..Self::data_item(id) }
    }

    /// What it points to.
    pub fn kind(&self) -> ReferenceKind {
        self.kind
    }

    /// The id that it points to.
    pub fn id_ref(&self) -> &str {
        &self.id_ref
    }

    attributes! {
        /// A name for what it points to.
        name, with_name: str = "name";
    }

    /// Where it stood in the XML that it was read from.
    pub fn location(&self) -> Option<Location> {
        self.location.0
    }
}
