//! Ids, and all that refers to them.

use foldhash::HashMap;
use mtconnect_core::{
    Location, Severity, nearest,
    xml::{Element, is_name, to_name},
};

use super::{Check, at, quoted, suggestion, words::Subject};
use crate::{Component, DeviceModel, ReferenceKind, rest::Rest, unique::is_reference};

/// Each search for a near id reads them all, so only this many references get one.
const MOST_SUGGESTIONS: usize = 20;

/// What has an id.
#[derive(Clone, Copy, PartialEq)]
enum Target {
    Component,
    DataItem,
    Composition,
    /// Something in a `Configuration`, such as a coordinate system.
    Other,
}

impl Target {
    fn noun(self) -> &'static str {
        match self {
            Self::Component => "component",
            Self::DataItem => "data item",
            Self::Composition => "composition",
            Self::Other => "element",
        }
    }

    /// What an attribute of this name refers to, where its name says so.
    fn of(element: &str, attribute: &str) -> Option<Self> {
        match (element, attribute.strip_suffix("Ref").unwrap_or(attribute)) {
            (_, "componentId") | ("ComponentRelationship", "id") => Some(Self::Component),
            (_, "dataItemId") | ("DataItemRelationship", "id") => Some(Self::DataItem),
            (_, "compositionId") => Some(Self::Composition),
            _ => None,
        }
    }
}

struct Index<'a> {
    ids: HashMap<&'a str, (Target, Option<Location>)>,
    /// Ids that a second sort of part has too, which a reference may mean.
    shared: foldhash::HashSet<&'a str>,
    suggestions: usize,
}

impl<'a> Check<'a> {
    pub(super) fn links(&mut self) {
        let mut index = Index { ids: HashMap::default(), shared: Default::default(), suggestions: MOST_SUGGESTIONS };
        each_part(self.model, &mut |subject, target, id, rest| {
            self.define(&mut index, subject, target, id);
            for element in rest.elements().iter().flat_map(standard_elements) {
                if let Some(id) = element.attribute("id") {
                    self.define(&mut index, subject.at(element.location()), Target::Other, id);
                }
            }
        });
        each_part(self.model, &mut |subject, _, _, rest| {
            self.follow_attributes(&mut index, subject, rest);
            for element in rest.elements().iter().flat_map(standard_elements) {
                for (name, id) in element.attributes().filter(|(name, _)| is_reference(name.qualified())) {
                    let wanted = Target::of(element.local(), name.local());
                    self.follow(&mut index, subject.at(element.location()), id, wanted);
                }
            }
        });
        for component in self.model.components() {
            self.follow_component(&mut index, component);
        }
    }

    fn define(&mut self, index: &mut Index<'a>, subject: Subject<'_>, target: Target, id: &'a str) {
        let subject = subject.under("Part 2, id");
        if !is_name(id) {
            let fault = format_args!("has the id {}, which is not an XML name", quoted(id));
            self.report(Severity::Error, "invalid-id", subject, fault, &format!("write {}", quoted(&to_name(id))));
        }
        match index.ids.get(id) {
            Some((first, place)) => {
                let fault = format_args!("repeats the id {} of the {}{}", quoted(id), first.noun(), at(*place));
                self.report(Severity::Error, "duplicate-id", subject, fault, "change one of them");
                index.shared.insert(id);
            }
            None => drop(index.ids.insert(id, (target, subject.place))),
        }
    }

    fn follow_component(&mut self, index: &mut Index<'a>, component: &Component) {
        for reference in component.references() {
            let subject = Subject::component(component).at(reference.location()).under("Part 5 §4.2.3.1");
            let wanted =
                if reference.kind() == ReferenceKind::Component { Target::Component } else { Target::DataItem };
            self.follow(index, subject, reference.id_ref(), Some(wanted));
        }
        for item in component.data_items() {
            if let Some(source) = item.source() {
                self.follow_attributes(index, Subject::item(item).under("Part 2, Source"), &source.rest);
            }
        }
    }

    fn follow_attributes(&mut self, index: &mut Index<'a>, subject: Subject<'_>, rest: &Rest) {
        for (name, id) in rest.attributes() {
            if name.is_standard() && is_reference(name.local()) && !id.is_empty() {
                self.follow(index, subject, id, Target::of("", name.local()));
            }
        }
    }

    fn follow(&mut self, index: &mut Index<'a>, subject: Subject<'_>, id: &str, wanted: Option<Target>) {
        match (index.ids.get(id), wanted) {
            (Some((found, _)), Some(wanted)) if *found != wanted && !index.shared.contains(id) => {
                let fault = format_args!("refers to {} as a {}, which it is not", quoted(id), wanted.noun());
                let hint = format!("that is the id of the {}", found.noun());
                self.report(Severity::Error, "wrong-reference", subject, fault, &hint);
            }
            (Some(_), _) => {}
            (None, _) => {
                let hint = suggestion(index.nearest(id, wanted), "a reference gives an id, not a name");
                let fault = format_args!("refers to {}, which is the id of nothing", quoted(id));
                self.report(Severity::Error, "unresolved-reference", subject, fault, &hint);
            }
        }
    }
}

impl<'a> Index<'a> {
    fn nearest(&mut self, id: &str, wanted: Option<Target>) -> Option<&'a str> {
        // Comparing two long ids costs the product of their lengths.
        self.suggestions = self.suggestions.checked_sub(1).filter(|_| id.len() <= 64)?;
        let fitting = self.ids.iter().filter(|(_, (target, _))| wanted.is_none_or(|wanted| wanted == *target));
        let mut known: Vec<&str> = fitting.map(|(id, _)| *id).collect();
        known.sort_unstable();
        nearest(id, known)
    }
}

fn each_part<'a>(model: &'a DeviceModel, visit: &mut impl FnMut(Subject<'a>, Target, &'a str, &'a Rest)) {
    for device in model.devices() {
        for (number, component) in device.descendants().enumerate() {
            let subject = if number == 0 { Subject::device(device) } else { Subject::component(component) };
            visit(subject, Target::Component, component.id(), &component.rest);
            for item in component.data_items() {
                visit(Subject::item(item), Target::DataItem, item.id(), &item.rest);
            }
            for each in component.compositions() {
                visit(Subject::composition(each), Target::Composition, each.id(), &each.rest);
            }
        }
    }
}

/// An element and all below it, down to anything that a vendor defines.
fn standard_elements(element: &Element) -> impl Iterator<Item = &Element> {
    let is_standard = |element: &&Element| element.name().is_standard() && element.local() != "Description";
    let mut waiting: Vec<&Element> = Some(element).into_iter().filter(is_standard).collect();
    std::iter::from_fn(move || {
        let next = waiting.pop()?;
        waiting.extend(next.elements().rev().filter(is_standard));
        Some(next)
    })
}
