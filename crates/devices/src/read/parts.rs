//! Devices, components and their lists.

use mtconnect_core::{
    Diagnostic, Location, Text,
    xml::{Element, Name, Node},
};

use super::Reading;
use crate::{
    Component, Composition, DataItem, Description, Device, Reference,
    rest::{Aside, Leaf, Rest},
};

impl Reading {
    /// Takes a device, and gives anything else back.
    pub(super) fn device(&mut self, element: Element) -> Option<Element> {
        if !matches!(standard(&element), "Device" | "Agent") {
            if !holds_data(&element) {
                return Some(element);
            }
            let message = format!("{} stands where a device should, and is read as one", tag(&element));
            self.mend(&element, "misplaced-element", message, "rename it to <Device>, or move it into one");
            return self.device(renamed(element, "Device"));
        }
        let component = self.component(element);
        self.add_device(component);
        None
    }

    pub(super) fn add_device(&mut self, mut component: Component) {
        // A device is written in the standard's namespace, whichever was the default where it stood.
        component.element = Name::new(component.element.local());
        let given = [component.name(), component.uuid(), Some(component.id())];
        let name = given.into_iter().flatten().find(|text| !text.is_empty()).map(Text::new);
        let name = name.unwrap_or_else(|| format!("device{}", self.model.devices.len() + 1).into());
        for (attribute, code) in [("name", "missing-name"), ("uuid", "missing-uuid")] {
            if component.attribute(attribute).is_none() {
                let message = format!("the device has no `{attribute}`, so `{}` is used", Text::excerpt(&name));
                let finding = Diagnostic::error(code, message).at(component.location()).with_clause("Part 2, Device");
                self.mended.push(finding.with_hint(format!("give it a {attribute} that no other device has")));
                component.set_attribute(attribute.into(), name.clone());
            }
        }
        self.model.devices.push(Device::of(component));
    }

    fn component(&mut self, element: Element) -> Component {
        let mut component = Component::named(element.name().clone(), Text::default());
        component.location = Aside(element.location());
        let (attributes, children) = self.open(element, &mut component.rest);
        for (name, value) in attributes {
            component.set_attribute(name, value);
        }
        children.for_each(|child| self.part(&mut component, child));
        component.shrink();
        component
    }

    /// Takes any child of a component.
    pub(super) fn part(&mut self, component: &mut Component, child: Element) {
        let unknown = match standard(&child) {
            "DataItems" => sift(child, |each| self.listed_item(component, each)),
            "Components" => sift(child, |each| self.listed_component(component, each)),
            "Compositions" => sift(child, |each| self.composition(component, each)),
            "References" => sift(child, |each| self.reference(component, each)),
            "Description" if component.description.is_none() => {
                return component.description = Some(description(child));
            }
            _ => return self.stray(component, child).into_iter().for_each(|unknown| component.rest.push(unknown)),
        };
        keep_list(&mut component.rest, unknown);
    }

    fn listed_item(&mut self, parent: &mut Component, element: Element) -> Option<Element> {
        if standard(&element) != "DataItem" {
            return self.stray(parent, element);
        }
        let item = self.data_item(element);
        self.add_item(parent, item);
        None
    }

    fn listed_component(&mut self, parent: &mut Component, element: Element) -> Option<Element> {
        if matches!(standard(&element), "DataItem" | "DataItems" | "Components") {
            return self.stray(parent, element);
        }
        parent.components.push(self.component(element));
        None
    }

    /// Takes data items and components that stand outside their lists, and gives anything else back.
    fn stray(&mut self, parent: &mut Component, element: Element) -> Option<Element> {
        let (list, is_list) = match standard(&element) {
            "DataItem" => ("DataItems", false),
            "DataItems" => ("DataItems", true),
            "Components" => ("Components", true),
            _ if holds_data(&element) => ("Components", false),
            _ => return Some(element),
        };
        let message = format!("{} is out of place, and is read as part of {}", tag(&element), label(parent));
        self.mend(&element, "misplaced-element", message, &format!("a component has one <{list}>, directly inside it"));
        let mut take = |each| match list {
            "DataItems" => self.listed_item(parent, each),
            _ => self.listed_component(parent, each),
        };
        if is_list { Some(sift(element, take)).filter(has_content) } else { take(element) }
    }

    pub(super) fn add_item(&mut self, parent: &mut Component, mut item: DataItem) {
        // One that was closed too late holds those that follow it.
        let nested = item.rest.existing_mut().map_or_else(Vec::new, |parts| {
            parts.elements.extract_if(.., |child| standard(child) == "DataItem").collect()
        });
        parent.data_items.push(item);
        for item in nested {
            self.stray(parent, item);
        }
    }

    fn composition(&mut self, parent: &mut Component, element: Element) -> Option<Element> {
        if standard(&element) != "Composition" {
            return Some(element);
        }
        let mut composition = Composition::new("", "");
        composition.location = Aside(element.location());
        let (attributes, children) = self.open(element, &mut composition.rest);
        for (name, value) in attributes {
            match name.qualified() {
                "id" => composition.id = value,
                "type" => composition.composition_type = value,
                _ => composition.rest.set(name, value),
            }
        }
        for child in children {
            match standard(&child) {
                "Description" if composition.description.is_none() => {
                    composition.description = Some(description(child))
                }
                _ => composition.rest.push(child),
            }
        }
        parent.compositions.push(composition);
        None
    }

    fn reference(&mut self, parent: &mut Component, element: Element) -> Option<Element> {
        let make: fn(Text) -> Reference = match standard(&element) {
            "Reference" | "DataItemRef" => Reference::data_item,
            "ComponentRef" => Reference::component,
            _ => return Some(element),
        };
        let location = Aside(element.location());
        let Leaf { mut rest, .. } = leaf(element);
        let id = rest.remove("idRef").or_else(|| rest.remove("dataItemId")).unwrap_or_default();
        parent.references.push(Reference { rest, location, ..make(id) });
        None
    }

    /// The attributes and children of an element that should hold no text.
    pub(super) fn open(
        &mut self,
        element: Element,
        rest: &mut Rest,
    ) -> (Vec<(Name, Text)>, impl Iterator<Item = Element> + use<>) {
        keep_declarations(&element, rest);
        if !element.nodes().is_empty() && !element.text().is_empty() {
            self.stray_text(&element.text(), element.local(), element.location());
        }
        let (_, attributes, nodes) = element.into_parts();
        (attributes, only_elements(nodes))
    }

    pub(super) fn stray_text(&mut self, text: &str, element: &str, place: Option<Location>) {
        let message = format!("the text {:?} in <{}> is left out", Text::excerpt(text), Text::excerpt(element));
        let finding = Diagnostic::warning("stray-text", message).at(place);
        self.mended.push(finding.with_hint("remove it, or make it a <!-- comment -->"));
    }

    fn mend(&mut self, element: &Element, code: &'static str, message: String, hint: &str) {
        self.mended.push(Diagnostic::error(code, message).at(element.location()).with_hint(hint));
    }
}

/// An element's name, or nothing if it has a vendor's prefix. A vendor's component may change the default namespace
/// for the `DataItems` inside it, so that is not looked at.
pub(super) fn standard(element: &Element) -> &str {
    if element.name().prefix().is_none() { element.name().qualified() } else { "" }
}

pub(super) fn children(element: Element) -> impl Iterator<Item = Element> {
    only_elements(element.into_parts().2)
}

fn only_elements(nodes: Vec<Node>) -> impl Iterator<Item = Element> {
    nodes.into_iter().filter_map(|node| if let Node::Element(child) = node { Some(child) } else { None })
}

/// Offers each child of a list to `take`, and gives the list with what was given back.
pub(super) fn sift(mut list: Element, take: impl FnMut(Element) -> Option<Element>) -> Element {
    let nodes = std::mem::take(list.nodes_mut());
    list.extend(only_elements(nodes).filter_map(take));
    list
}

/// Keeps what a list has beyond its typed children, if anything.
pub(super) fn keep_list(rest: &mut Rest, list: Element) {
    if !has_content(&list) {
        return;
    }
    let lists = &mut rest.parts_mut().lists;
    match lists.iter_mut().find(|known| known.local() == list.local()) {
        Some(known) => {
            list.attributes().for_each(|(name, value)| known.set_attribute(name.clone(), value));
            known.extend(children(list));
        }
        None => {
            // It is written in the standard's namespace, like its typed children.
            let name = Text::new(list.local());
            lists.push(renamed(list, &name));
        }
    }
}

pub(super) fn leaf(element: Element) -> Leaf {
    let mut leaf = Leaf::new(element.text());
    keep_declarations(&element, &mut leaf.rest);
    let (_, attributes, nodes) = element.into_parts();
    attributes.into_iter().for_each(|(name, value)| leaf.rest.set(name, value));
    only_elements(nodes).for_each(|child| leaf.rest.push(child));
    leaf
}

fn description(element: Element) -> Box<Description> {
    Box::new(Description::of(renamed(element, "Description")))
}

fn keep_declarations(element: &Element, rest: &mut Rest) {
    if element.declarations().next().is_some() {
        let declarations = element.declarations().map(|(prefix, namespace)| (prefix.into(), namespace.into()));
        rest.parts_mut().declarations = Aside(declarations.collect());
    }
}

fn has_content(list: &Element) -> bool {
    list.attributes().len() > 0 || !list.nodes().is_empty()
}

/// Whether an element that is not in `Components` is a component all the same.
fn holds_data(element: &Element) -> bool {
    let is_list = |child: &Element| matches!(standard(child), "DataItems" | "DataItem" | "Components");
    standard(element) != "Description" && element.elements().any(is_list)
}

fn renamed(mut element: Element, name: &str) -> Element {
    element.set_name(name);
    element
}

fn tag(element: &Element) -> String {
    format!("<{}>", Text::excerpt(element.name().qualified()))
}

fn label(component: &Component) -> String {
    format!("<{}>", Text::excerpt(component.element_name()))
}
