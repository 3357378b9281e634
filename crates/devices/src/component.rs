use mtconnect_core::{
    Location, Text,
    xml::{Element, Name},
};

use crate::{
    ComponentType, Composition, DataItem, Description, Reference,
    rest::{Aside, Rest, attributes, fields, present},
};

/// A part of a device, such as an axis, a controller or an interface.
#[derive(Clone, Debug, PartialEq)]
pub struct Component {
    pub(crate) element: Name,
    pub(crate) component_type: ComponentType,
    pub(crate) id: Text,
    pub(crate) name: Option<Text>,
    pub(crate) native_name: Option<Text>,
    pub(crate) description: Option<Box<Description>>,
    pub(crate) data_items: Vec<DataItem>,
    pub(crate) components: Vec<Component>,
    pub(crate) compositions: Vec<Composition>,
    pub(crate) references: Vec<Reference>,
    pub(crate) rest: Rest,
    pub(crate) location: Aside<Option<Location>>,
}

impl Component {
    /// An empty component. Its type is the name of its element, such as `"Linear"` or a vendor's `"x:Pump"`.
    pub fn new(id: impl Into<Text>, component_type: impl Into<ComponentType>) -> Self {
        Self::named(Name::new(component_type.into().as_str()), id.into())
    }

    pub(crate) fn named(element: Name, id: Text) -> Self {
        Self {
            component_type: element.qualified().into(),
            element,
            id,
            name: None,
            native_name: None,
            description: None,
            data_items: Vec::new(),
            components: Vec::new(),
            compositions: Vec::new(),
            references: Vec::new(),
            rest: Rest::default(),
            location: Aside(None),
        }
    }

    /// Its type.
    pub fn component_type(&self) -> &ComponentType {
        &self.component_type
    }

    /// The name of its element, with a vendor's prefix: `Linear`, `x:Pump`.
    pub fn element_name(&self) -> &str {
        self.element.qualified()
    }

    /// Its id, which nothing else in the document should have.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Its id before [unique ids](crate::DeviceModel::create_unique_ids) were created.
    pub fn original_id(&self) -> Option<&str> {
        self.rest.get("originalId")
    }

    fields! {
        /// Its name, such as `X` for an axis.
        name, with_name;
        /// What the machine itself calls it.
        native_name, with_native_name;
    }

    /// Sets what the machine itself calls it.
    pub fn set_native_name(&mut self, native_name: impl Into<Text>) {
        self.native_name = present(native_name);
    }

    attributes! {
        /// Its uuid.
        uuid, with_uuid: str = "uuid";
        /// The milliseconds between two readings of its data.
        sample_interval, with_sample_interval: f64 = "sampleInterval";
    }

    /// Its maker, model and the like.
    pub fn description(&self) -> Option<&Description> {
        self.description.as_deref()
    }

    /// Its description, to edit. An empty one is made if there is none.
    pub fn description_mut(&mut self) -> &mut Description {
        self.description.get_or_insert_default()
    }

    /// Sets the description.
    #[must_use]
    pub fn with_description(self, description: impl Into<Description>) -> Self {
        Self { description: Some(Box::new(description.into())), ..self }
    }

    /// Its `Configuration`: coordinate systems, motion, specifications, sensor calibration and more.
    pub fn configuration(&self) -> Option<&Element> {
        self.rest.child("Configuration")
    }

    /// Its own data items, without those of its components.
    pub fn data_items(&self) -> &[DataItem] {
        &self.data_items
    }

    /// Its own data items, to edit.
    pub fn data_items_mut(&mut self) -> &mut Vec<DataItem> {
        &mut self.data_items
    }

    /// Adds a data item.
    #[must_use]
    pub fn with_data_item(mut self, item: DataItem) -> Self {
        self.data_items.push(item);
        self
    }

    /// The components directly below it.
    pub fn components(&self) -> &[Self] {
        &self.components
    }

    /// The components directly below it, to edit.
    pub fn components_mut(&mut self) -> &mut Vec<Self> {
        &mut self.components
    }

    /// Adds a component below it.
    #[must_use]
    pub fn with_component(mut self, component: Self) -> Self {
        self.components.push(component);
        self
    }

    /// Itself, then every component below it, in document order.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            let next = waiting.pop()?;
            waiting.extend(next.components.iter().rev());
            Some(next)
        })
    }

    /// The interfaces at or below it: the components that an `Interfaces` holds (Part 5 §4.1).
    pub fn interfaces(&self) -> impl Iterator<Item = &Self> {
        self.descendants().filter(|each| each.element_name() == "Interfaces").flat_map(Self::components)
    }

    /// The smallest parts that it is made of, such as a motor.
    pub fn compositions(&self) -> &[Composition] {
        &self.compositions
    }

    /// Its compositions, to edit.
    pub fn compositions_mut(&mut self) -> &mut Vec<Composition> {
        &mut self.compositions
    }

    /// Adds a composition.
    #[must_use]
    pub fn with_composition(mut self, composition: Composition) -> Self {
        self.compositions.push(composition);
        self
    }

    /// The data items and components elsewhere that matter to it.
    pub fn references(&self) -> &[Reference] {
        &self.references
    }

    /// Its references, to edit.
    pub fn references_mut(&mut self) -> &mut Vec<Reference> {
        &mut self.references
    }

    /// Adds a reference.
    #[must_use]
    pub fn with_reference(mut self, reference: Reference) -> Self {
        self.references.push(reference);
        self
    }

    /// Any attribute, by its name with its prefix.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        match name {
            "id" => Some(self.id()),
            "name" => self.name(),
            "nativeName" => self.native_name(),
            _ => self.rest.get(name),
        }
    }

    /// Sets any attribute.
    #[must_use]
    pub fn with_attribute(mut self, name: impl Into<Name>, value: impl Into<Text>) -> Self {
        self.set_attribute(name.into(), value.into());
        self
    }

    pub(crate) fn set_attribute(&mut self, name: Name, value: Text) {
        match name.qualified() {
            "id" => self.id = value,
            "name" => self.name = present(value),
            "nativeName" => self.native_name = present(value),
            _ => self.rest.set(name, value),
        }
    }

    /// The children that have no type of their own here: `Configuration`, a vendor's, a later version's.
    pub fn elements(&self) -> &[Element] {
        self.rest.elements()
    }

    /// Adds to its [`elements`](Self::elements).
    #[must_use]
    pub fn with_element(mut self, element: Element) -> Self {
        self.rest.push(element);
        self
    }

    /// Where it stood in the XML that it was read from.
    pub fn location(&self) -> Option<Location> {
        self.location.0
    }

    /// Gives back the spare room in its lists.
    pub(crate) fn shrink(&mut self) {
        self.data_items.shrink_to_fit();
        self.components.shrink_to_fit();
        self.compositions.shrink_to_fit();
        self.references.shrink_to_fit();
    }

    /// Calls `edit` on itself and on every component below it, in document order.
    pub(crate) fn edit_all(&mut self, edit: &mut impl FnMut(&mut Self)) {
        edit(self);
        for component in &mut self.components {
            component.edit_all(edit);
        }
    }
}
