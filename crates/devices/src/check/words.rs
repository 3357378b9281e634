//! Words, attributes and elements that the standard, or one version of it, does not know.

use std::fmt;

use mtconnect_core::{Location, Severity, Version, nearest, xml::Element};

use super::{Check, quoted, suggestion};
use crate::{
    Component, Composition, DataItem, Device,
    rest::{Rest, number},
    unique::ORIGINAL,
    vocabulary::{self, List},
};

/// The children that the standard has for an element, each with its first version.
pub(super) type Children = &'static [(&'static str, Version)];

pub(super) const COMPONENT_CHILDREN: Children = &[
    ("Description", Version::V1_0),
    ("Configuration", Version::V1_2),
    ("DataItems", Version::V1_0),
    ("Components", Version::V1_0),
    ("Compositions", Version::V1_4),
    ("References", Version::V1_3),
];

const CONFIGURATION_CHILDREN: Children = &[
    ("SensorConfiguration", Version::V1_2),
    ("Relationships", Version::V1_5),
    ("CoordinateSystems", Version::V1_6),
    ("Specifications", Version::V1_6),
    ("Motion", Version::V1_7),
    ("SolidModel", Version::V1_7),
    ("ImageFiles", Version::V2_2),
    ("PowerSources", Version::V2_3),
];

/// The part of the model that a finding is about.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    noun: &'a str,
    id: &'a str,
    pub place: Option<Location>,
    pub clause: &'static str,
}

impl<'a> Subject<'a> {
    pub fn device(device: &'a Device) -> Self {
        Self { noun: "device", id: device.name(), place: device.location(), clause: "Part 2, Device" }
    }

    pub fn component(component: &'a Component) -> Self {
        Self { noun: "component", id: component.id(), place: component.location(), clause: "Part 2, Component" }
    }

    pub fn composition(composition: &'a Composition) -> Self {
        Self { noun: "composition", id: composition.id(), place: composition.location(), clause: "Part 2, Composition" }
    }

    pub fn item(item: &'a DataItem) -> Self {
        Self { noun: "data item", id: item.id(), place: item.location(), clause: "Part 2, DataItem" }
    }

    /// The same part, with the place of something inside it.
    pub fn at(self, place: Option<Location>) -> Self {
        Self { place: place.or(self.place), ..self }
    }

    pub fn under(self, clause: &'static str) -> Self {
        Self { clause, ..self }
    }

    pub fn is_device(self) -> bool {
        self.noun == "device"
    }
}

impl fmt::Display for Subject<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.noun, quoted(self.id))
    }
}

impl<'a> Check<'a> {
    /// A word must be in its list, or have a vendor's prefix.
    pub(super) fn word(&mut self, subject: Subject<'_>, list: List, word: &'a str) {
        if vocabulary::knows(list, word, self.version) {
            return;
        }
        let (noun, code) = match list {
            List::DataItemTypes => ("type", "unknown-type"),
            List::ComponentTypes => ("element", "unknown-component"),
            List::CompositionTypes => ("type", "unknown-composition"),
            List::SubTypes => ("subType", "unknown-subtype"),
            List::Units => ("units", "unknown-units"),
            List::NativeUnits => ("nativeUnits", "unknown-units"),
            List::Statistics => ("statistic", "unknown-statistic"),
            List::Representations => ("representation", "unknown-representation"),
            List::ResetTriggers => ("reset trigger", "unknown-reset-trigger"),
            List::CoordinateSystems => ("coordinateSystem", "unknown-coordinate-system"),
            List::FilterTypes => ("filter type", "unknown-filter"),
            List::Categories => ("category", "unknown-category"),
        };
        if let Some((prefix, _)) = word.split_once(':') {
            // Only these become the names of elements, which need the prefix bound.
            let is_name = matches!(list, List::DataItemTypes | List::ComponentTypes);
            if is_name && self.model.namespaces().all(|(known, _)| known != prefix) {
                let fault = format_args!("has the {noun} {}, whose prefix is not declared", quoted(word));
                let hint = format!("add xmlns:{}=\"urn:…\" to the root", mtconnect_core::Text::excerpt(prefix));
                self.report(Severity::Warning, "undeclared-prefix", subject, fault, &hint);
            }
        } else if vocabulary::all(list).binary_search(&word).is_ok() {
            let since = self.next_to_know(|version| vocabulary::knows(list, word, version));
            self.too_new(subject, format_args!("the {noun} {}", quoted(word)), since);
        } else {
            let known = vocabulary::all(list).iter().copied();
            let meant = *self.nearest.entry((list, word)).or_insert_with(|| nearest(word, known));
            let hint = suggestion(meant, &format!("a vendor's own needs a prefix: {}", quoted(&format!("x:{word}"))));
            let fault = format_args!("has the {noun} {}, which the standard does not have", quoted(word));
            self.report(Severity::Error, code, subject, fault, &hint);
        }
    }

    pub(super) fn attributes(&mut self, subject: Subject<'_>, element: &str, rest: &Rest) {
        let names = rest.attributes().iter().map(|(name, _)| name).filter(|name| name.is_standard());
        for name in names.map(|name| name.qualified()).filter(|name| *name != ORIGINAL) {
            let knows = |version| vocabulary::knows_attribute(element, name, version);
            let known = vocabulary::attributes(element);
            if knows(self.version) {
            } else if known.contains(&name) {
                self.too_new(subject, format_args!("the attribute `{name}`"), self.next_to_know(knows));
            } else {
                let hint = suggestion(nearest(name, known.iter().copied()), "a vendor's own needs a prefix");
                let fault = format_args!("has the attribute {}, which the standard does not have", quoted(name));
                self.report(Severity::Warning, "unknown-attribute", subject, fault, &hint);
            }
        }
    }

    /// Checks the children that were kept as XML.
    pub(super) fn children(&mut self, subject: Subject<'_>, known: Children, rest: &Rest) {
        for child in rest.elements() {
            self.child(subject, known, child);
            if child.name().qualified() == "Configuration" {
                child.elements().for_each(|each| self.child(subject, CONFIGURATION_CHILDREN, each));
            }
        }
        for list in rest.lists() {
            let known: Children = match list.local() {
                "DataItems" => &[("DataItem", Version::V1_0)],
                "Compositions" => &[("Composition", Version::V1_4)],
                "References" => &[("DataItemRef", Version::V1_4), ("ComponentRef", Version::V1_4)],
                "Filters" => &[("Filter", Version::V1_4)],
                _ => &[],
            };
            list.elements().for_each(|each| self.child(subject, known, each));
        }
    }

    fn child(&mut self, subject: Subject<'_>, known: Children, child: &Element) {
        let (name, subject) = (child.local(), subject.at(child.location()));
        match known.iter().find(|(known, _)| *known == name) {
            _ if !child.name().is_standard() => {}
            Some((_, since)) => self.needs(subject, name, *since),
            None => {
                let meant = nearest(name, known.iter().map(|(known, _)| *known));
                let hint = suggestion(meant, "it is served as it stands, and has no effect");
                let fault = format_args!("has the element {}, which the standard does not have there", quoted(name));
                self.report(Severity::Warning, "unknown-element", subject, fault, &hint);
            }
        }
    }

    pub(super) fn numbers(&mut self, subject: Subject<'_>, rest: &Rest, names: &[&str]) {
        for name in names {
            if let Some(text) = rest.get(name) {
                self.number(subject, name, text);
            }
        }
    }

    pub(super) fn number(&mut self, subject: Subject<'_>, name: &str, text: &str) {
        if number(text).is_none() {
            let fault = format_args!("has the {name} {}, which is not a number", quoted(text));
            self.report(Severity::Error, "bad-number", subject, fault, "write one such as 0.5, with no units");
        }
    }

    pub(super) fn needs(&mut self, subject: Subject<'_>, element: &str, since: Version) {
        if self.version < since {
            self.too_new(subject, format_args!("the element `{element}`"), Some(since));
        }
    }

    /// Reports what only other versions know. `since` is the next one that does.
    pub(super) fn too_new(&mut self, subject: Subject<'_>, what: fmt::Arguments<'_>, since: Option<Version>) {
        let hint = since.map_or("only earlier versions have it".into(), |since| format!("it came with {since}"));
        let version = self.version;
        let fault = format_args!("has {what}, which version {version} does not know");
        self.report(Severity::Warning, "not-in-version", subject, fault, &hint);
    }

    pub(super) fn next_to_know(&self, knows: impl Fn(Version) -> bool) -> Option<Version> {
        Version::ALL.iter().copied().find(|version| *version > self.version && knows(*version))
    }
}
