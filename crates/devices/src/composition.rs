use mtconnect_core::{Location, Text, xml::Element};

use crate::{
    Description,
    rest::{Aside, Rest, attributes},
};

/// One of the smallest parts of a component, such as a motor. A data item names it in `compositionId`. From 1.4.
#[derive(Clone, Debug, PartialEq)]
pub struct Composition {
    pub(crate) id: Text,
    pub(crate) composition_type: Text,
    pub(crate) description: Option<Box<Description>>,
    pub(crate) rest: Rest,
    pub(crate) location: Aside<Option<Location>>,
}

impl Composition {
    /// A composition of a type such as `MOTOR`.
    pub fn new(id: impl Into<Text>, composition_type: impl Into<Text>) -> Self {
        let (id, composition_type) = (id.into(), composition_type.into());
        Self { id, composition_type, description: None, rest: Rest::default(), location: Aside(None) }
    }

    /// Its id.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Its type, such as `MOTOR`.
    pub fn composition_type(&self) -> &str {
        &self.composition_type
    }

    attributes! {
        /// Its name.
        name, with_name: str = "name";
        /// Its uuid.
        uuid, with_uuid: str = "uuid";
    }

    /// Its maker, model and the like.
    pub fn description(&self) -> Option<&Description> {
        self.description.as_deref()
    }

    /// Sets the description.
    #[must_use]
    pub fn with_description(mut self, description: impl Into<Description>) -> Self {
        self.description = Some(Box::new(description.into()));
        self
    }

    /// Its `Configuration`.
    pub fn configuration(&self) -> Option<&Element> {
        self.rest.child("Configuration")
    }

    /// Where it stood in the XML that it was read from.
    pub fn location(&self) -> Option<Location> {
        self.location.0
    }
}
