//! Each part of a device, in the order and form of a version.

use mtconnect_core::{ProtocolRule, Version, xml::Element};

use super::sink::Sink;
use crate::{
    Component, Composition, Constraints, DataItem, Description, Device, Filter, FilterType, Reference, ReferenceKind,
    order::rank,
    rest::{Leaf, Rest},
    unique::ORIGINAL,
};

pub(super) struct Parts<'a, S> {
    pub sink: &'a mut S,
    pub version: Version,
    pub original_ids: bool,
}

impl<S: Sink> Parts<'_, S> {
    pub fn device(&mut self, device: &Device, hash: Option<&str>) {
        self.sink.open(if device.is_agent() && self.version.has(ProtocolRule::AgentDevice) {
            "Agent"
        } else {
            "Device"
        });
        self.identity(device);
        if device.attribute("hash").is_none() {
            self.optional("hash", hash);
        }
        self.content(device);
    }

    fn component(&mut self, component: &Component) {
        self.sink.open_name(&component.element);
        self.identity(component);
        self.content(component);
    }

    fn identity(&mut self, component: &Component) {
        self.sink.attribute("id", component.id());
        // Every component needs a name in 1.2.
        self.optional("name", component.name().or((self.version < Version::V1_3).then(|| component.id())));
        self.optional("nativeName", component.native_name());
        self.attributes(&component.rest);
    }

    fn content(&mut self, component: &Component) {
        let rest = &component.rest;
        let is_configuration = |element: &&Element| element.name().qualified() == "Configuration";
        self.description(component.description());
        self.elements(rest.elements().iter().filter(is_configuration));
        self.list("DataItems", rest, &component.data_items, Self::data_item);
        self.list("Components", rest, &component.components, Self::component);
        self.list("Compositions", rest, &component.compositions, Self::composition);
        self.list("References", rest, &component.references, Self::reference);
        self.elements(rest.elements().iter().filter(|element| !is_configuration(element)));
        self.sink.close();
    }

    fn description(&mut self, description: Option<&Description>) {
        if let Some(description) = description {
            self.sink.element(description.as_element());
        }
    }

    fn composition(&mut self, composition: &Composition) {
        self.sink.open("Composition");
        self.sink.attribute("id", composition.id());
        self.optional("type", Some(composition.composition_type()).filter(|word| !word.is_empty()));
        self.attributes(&composition.rest);
        self.description(composition.description());
        self.elements(composition.rest.elements());
        self.sink.close();
    }

    fn reference(&mut self, reference: &Reference) {
        let (element, attribute) = match reference.kind() {
            ReferenceKind::DataItem if self.version < Version::V1_4 && reference.rest.get("dataItemId").is_none() => {
                ("Reference", "dataItemId")
            }
            ReferenceKind::DataItem => ("DataItemRef", "idRef"),
            ReferenceKind::Component => ("ComponentRef", "idRef"),
        };
        self.sink.open(element);
        self.sink.attribute(attribute, reference.id_ref());
        self.finish("", &reference.rest);
    }

    fn data_item(&mut self, item: &DataItem) {
        self.sink.open("DataItem");
        for (name, value) in item.own_attributes() {
            self.optional(name, value);
        }
        self.attributes(&item.rest);
        if let Some(source) = item.source() {
            self.sink.open("Source");
            self.finish(&source.text, &source.rest);
        }
        // Before 1.4, the only filter is a minimum delta, and it stands among the constraints.
        let is_constraint =
            |filter: &&Filter| self.version < Version::V1_4 && filter.filter_type == FilterType::MinimumDelta;
        let (inside, outside): (Vec<&Filter>, Vec<&Filter>) = item.filters().iter().partition(is_constraint);
        if item.constraints().is_some() || !inside.is_empty() {
            self.constraints(item.constraints().unwrap_or(&Constraints::new()), &inside);
        }
        self.list("Filters", &item.rest, &outside, |parts, filter| parts.filter(filter));
        if let Some(details) = &item.details {
            details.initial_value.iter().for_each(|value| self.leaf("InitialValue", value));
            details.reset_trigger.iter().for_each(|trigger| self.leaf("ResetTrigger", trigger));
        }
        let mut elements: Vec<&Element> = item.elements().iter().collect();
        elements.sort_by_key(|element| rank(element, &["Definition", "Relationships"]));
        self.elements(elements);
        self.sink.close();
    }

    fn constraints(&mut self, constraints: &Constraints, filters: &[&Filter]) {
        self.sink.open("Constraints");
        self.attributes(&constraints.rest);
        constraints.values.iter().for_each(|value| self.leaf("Value", value));
        constraints.limits().for_each(|(name, limit)| self.leaf(name, limit));
        filters.iter().for_each(|filter| self.filter(filter));
        self.elements(constraints.rest.elements());
        self.sink.close();
    }

    fn filter(&mut self, filter: &Filter) {
        self.sink.open("Filter");
        self.sink.attribute("type", filter.filter_type.as_str());
        self.finish(&filter.value.text, &filter.value.rest);
    }

    fn leaf(&mut self, name: &str, leaf: &Leaf) {
        self.sink.open(name);
        self.finish(&leaf.text, &leaf.rest);
    }

    /// Writes all that the open element has left, and closes it.
    fn finish(&mut self, text: &str, rest: &Rest) {
        self.attributes(rest);
        self.sink.text(text);
        self.elements(rest.elements());
        self.sink.close();
    }

    /// Writes a list unless it is empty, which no schema allows.
    pub fn list<T>(&mut self, name: &str, rest: &Rest, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        let unknown = rest.lists().iter().find(|list| list.local() == name);
        if items.is_empty() && unknown.is_none() {
            return;
        }
        self.sink.open(name);
        for (name, value) in unknown.into_iter().flat_map(Element::attributes) {
            self.sink.attribute_name(name, value);
        }
        items.iter().for_each(|item| write(self, item));
        self.elements(unknown.into_iter().flat_map(Element::elements));
        self.sink.close();
    }

    pub fn elements<'e>(&mut self, elements: impl IntoIterator<Item = &'e Element>) {
        for element in elements {
            if !self.original_ids && has_original_id(element) {
                let mut copy = element.clone();
                remove_original_ids(&mut copy);
                self.sink.element(&copy);
            } else {
                self.sink.element(element);
            }
        }
    }

    /// No schema has `originalId`: it is the agent's own note of the key that adapters send.
    fn attributes(&mut self, rest: &Rest) {
        for (name, value) in
            rest.attributes().iter().filter(|(name, _)| self.original_ids || name.qualified() != ORIGINAL)
        {
            self.sink.attribute_name(name, value);
        }
        for (prefix, namespace) in rest.declarations() {
            self.sink.declare(prefix, namespace);
        }
    }

    fn optional(&mut self, name: &str, value: Option<&str>) {
        if let Some(value) = value {
            self.sink.attribute(name, value);
        }
    }
}

fn has_original_id(element: &Element) -> bool {
    element.name().is_standard() && (element.attribute(ORIGINAL).is_some() || element.elements().any(has_original_id))
}

fn remove_original_ids(element: &mut Element) {
    if element.name().is_standard() {
        element.remove_attribute(ORIGINAL);
        element.elements_mut().for_each(remove_original_ids);
    }
}
