use std::{
    ops::{Deref, DerefMut},
    sync::{Arc, OnceLock},
};

use mtconnect_core::{
    Text, Version,
    xml::{Element, Name, Writer},
};

use crate::{Component, Composition, DataItem, Description, Reference, rest::Aside, write};

/// A piece of equipment. It is a [`Component`] that always has a name and a uuid.
///
/// Clones share their content until one of them is changed, so even a large model is cheap to copy.
#[derive(Clone, Debug, PartialEq)]
pub struct Device {
    component: Arc<Component>,
    hash: Aside<OnceLock<Text>>,
    read_hash: Aside<Option<Text>>,
}

macro_rules! builders {
    ($($(#[$doc:meta])* $with:ident($($value:ident: $type:ty),*);)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $with(self, $($value: $type),*) -> Self {
            let component = Arc::unwrap_or_clone(self.component).$with($($value),*);
            Self { component: Arc::new(component), hash: Aside::default(), ..self }
        }
    )*};
}

impl Device {
    /// A device with nothing in it yet. The uuid should never change, and no other equipment should have it.
    pub fn new(id: impl Into<Text>, name: impl Into<Text>, uuid: impl Into<Text>) -> Self {
        Self::of(Component::new(id, "Device").with_name(name).with_uuid(uuid))
    }

    /// An agent's description of itself: the `Agent` element, from 1.7.
    pub fn agent(id: impl Into<Text>, name: impl Into<Text>, uuid: impl Into<Text>) -> Self {
        Self::of(Component::new(id, "Agent").with_name(name).with_uuid(uuid))
    }

    pub(crate) fn of(mut component: Component) -> Self {
        Self { read_hash: Aside(component.rest.remove("hash")), component: Arc::new(component), hash: Aside::default() }
    }

    /// Whether it is an agent's description of itself.
    pub fn is_agent(&self) -> bool {
        self.element_name() == "Agent"
    }

    /// Its name.
    pub fn name(&self) -> &str {
        self.component.name().unwrap_or_default()
    }

    /// Its uuid.
    pub fn uuid(&self) -> &str {
        self.component.uuid().unwrap_or_default()
    }

    /// Gives it another uuid.
    pub fn set_uuid(&mut self, uuid: impl Into<Text>) {
        self.rest.set("uuid", uuid);
    }

    /// A digest of all that it holds, which is written as `hash` from 2.2. Layout, version and the order of attributes
    /// do not change it.
    pub fn hash(&self) -> Text {
        self.hash.0.get_or_init(|| write::hash(self)).clone()
    }

    /// The `hash` in the document that it was read from. Each agent computes that in its own way.
    pub fn published_hash(&self) -> Option<&str> {
        self.read_hash.0.as_deref()
    }

    /// Does for one device what [`DeviceModel::create_unique_ids`](crate::DeviceModel::create_unique_ids) does.
    pub fn create_unique_ids(&mut self) {
        crate::unique::create(std::slice::from_mut(self));
    }

    builders! {
        /// Adds a data item.
        with_data_item(item: DataItem);
        /// Adds a component.
        with_component(component: Component);
        /// Adds a composition.
        with_composition(composition: Composition);
        /// Adds a reference.
        with_reference(reference: Reference);
        /// Sets the description.
        with_description(description: impl Into<Description>);
        /// Sets any attribute, such as `mtconnectVersion`.
        with_attribute(name: impl Into<Name>, value: impl Into<Text>);
        /// Adds a child that has no type of its own here, such as `Configuration`.
        with_element(element: Element);
    }

    /// Writes its element.
    #[doc(hidden)]
    pub fn write_xml(&self, writer: &mut Writer, version: Version) {
        write::device(writer, self, version);
    }

    /// The element that [`write_xml`](Self::write_xml) writes.
    #[doc(hidden)]
    pub fn to_element(&self, version: Version) -> Element {
        write::tree(self, version)
    }
}

impl Deref for Device {
    type Target = Component;

    fn deref(&self) -> &Component {
        &self.component
    }
}

impl DerefMut for Device {
    fn deref_mut(&mut self) -> &mut Component {
        self.hash.0.take();
        Arc::make_mut(&mut self.component)
    }
}
