//! What Part 5 asks of the model.

use std::cell::OnceCell;

use foldhash::HashSet;
use mtconnect_core::{Severity, Text, Version, nearest};

use super::{Check, quoted, suggestion, words::Subject};
use crate::{Category, Component, DataItem, Device};

/// Part 5, Table 2.
const TYPES: [&str; 4] = ["BarFeederInterface", "MaterialHandlerInterface", "DoorInterface", "ChuckInterface"];

/// Part 5, Table 4, each with the data item that its responder must have.
const SERVICES: [(&str, Option<&str>); 10] = [
    ("MATERIAL_FEED", None),
    ("MATERIAL_CHANGE", None),
    ("MATERIAL_RETRACT", None),
    ("PART_CHANGE", None),
    ("MATERIAL_LOAD", None),
    ("MATERIAL_UNLOAD", None),
    ("OPEN_DOOR", Some("DOOR_STATE")),
    ("CLOSE_DOOR", Some("DOOR_STATE")),
    ("OPEN_CHUCK", Some("CHUCK_STATE")),
    ("CLOSE_CHUCK", Some("CHUCK_STATE")),
];

const ROLES: [&str; 2] = ["REQUEST", "RESPONSE"];

/// Part 5 has had its four types since 1.3, although some schemas leave them out.
pub(super) fn is_known(component: &Component, version: Version) -> bool {
    version >= Version::V1_3 && is_interface(component)
}

pub(super) fn is_interface(component: &Component) -> bool {
    TYPES.contains(&component.element_name())
}

impl Check<'_> {
    pub(super) fn interfaces(&mut self, device: &Device) {
        let mut states = ["DOOR_STATE", "CHUCK_STATE"].map(|word| State::new(device, word));
        self.outside(device);
        for parent in device.descendants() {
            let is_listed = parent.element_name() == "Interfaces";
            for component in parent.components() {
                let subject = Subject::component(component);
                if component.element_name() == "Interfaces" {
                    self.list(subject, component, std::ptr::eq::<Component>(parent, &**device));
                }
                if !is_listed && !is_interface(component) {
                    self.outside(component);
                    continue;
                }
                if !is_listed {
                    let fault = format_args!("is an interface outside `Interfaces`");
                    let hint = "move it into an <Interfaces> component, where a peer looks for it";
                    self.report(Severity::Error, "misplaced-interface", subject.under("Part 5 §4.1"), fault, hint);
                }
                self.interface(subject, component, &mut states);
            }
        }
    }

    fn list(&mut self, subject: Subject<'_>, list: &Component, is_top_level: bool) {
        if !is_top_level {
            let fault = format_args!("is an `Interfaces` inside another component");
            let hint = "move it into the device's own <Components>";
            self.report(Severity::Error, "misplaced-interface", subject.under("Part 5 §4"), fault, hint);
        }
        if list.components().is_empty() {
            let (fault, hint) = (format_args!("is an `Interfaces` without an interface"), "add one, or leave it out");
            self.report(Severity::Error, "empty-interfaces", subject.under("Part 5 §4.1"), fault, hint);
        }
    }

    /// A component that is no interface. A peer does not look in it for Part 5's data items.
    fn outside(&mut self, component: &Component) {
        for item in component.data_items() {
            let word = event_type(item);
            if word == "INTERFACE_STATE" || (service(item).is_some() && has_role(item)) {
                let (subject, fault) = (Subject::item(item), format_args!("is {word}, and is in no interface"));
                let hint = "move it into an interface, inside <Interfaces>";
                self.report(Severity::Warning, "outside-interface", subject.under("Part 5 §4"), fault, hint);
            }
        }
    }

    fn interface(&mut self, subject: Subject<'_>, interface: &Component, states: &mut [State<'_>]) {
        let items = interface.data_items();
        if interface.element.is_standard() && !is_interface(interface) {
            let fault =
                format_args!("is a `{}`, which is no type of interface", Text::excerpt(interface.element_name()));
            let otherwise = format!("use one of {}, or a vendor's type with a prefix", TYPES.join(", "));
            let hint = suggestion(nearest(interface.element_name(), TYPES), &otherwise);
            self.report(Severity::Warning, "unknown-interface", subject.under("Part 5 §4.2.2"), fault, &hint);
        }
        if !items.iter().any(|item| event_type(item) == "INTERFACE_STATE") {
            let fault = format_args!("is an interface without an INTERFACE_STATE event");
            let hint = "add <DataItem id=\"…\" category=\"EVENT\" type=\"INTERFACE_STATE\"/>";
            self.report(Severity::Error, "missing-interface-state", subject.under("Part 5 §4.2.4.1"), fault, hint);
        }
        // A vendor's service is known by its role.
        if !items.iter().any(|item| service(item).is_some() || has_role(item)) {
            let fault = format_args!("is an interface without a service");
            let hint = "add an event such as MATERIAL_LOAD, with the subType REQUEST or RESPONSE";
            self.report(Severity::Warning, "missing-service", subject.under("Part 5 §4.2.3"), fault, hint);
        }
        let mut judged = Vec::new();
        for item in items {
            let Some((service, needed)) = service(item) else { continue };
            let (subject, role) = (Subject::item(item), item.sub_type().unwrap_or_default());
            if !has_role(item) {
                let hint = suggestion(nearest(role, ROLES), "add subType=\"REQUEST\" or subType=\"RESPONSE\"");
                let fault = format_args!("is the service {service}, and its subType is neither REQUEST nor RESPONSE");
                self.report(Severity::Error, "missing-service-role", subject.under("Part 5 §4.2.4.2"), fault, &hint);
            } else if let Some(state) = states.iter_mut().find(|state| Some(state.word) == needed)
                && role == "RESPONSE"
                && !judged.contains(&state.word)
            {
                judged.push(state.word);
                self.service_state(subject.under("Part 5 §4.2.2"), service, interface, state);
            }
        }
    }

    fn service_state(&mut self, subject: Subject<'_>, service: &str, interface: &Component, state: &mut State<'_>) {
        let word = quoted(state.word);
        if state.is_missing() {
            if !std::mem::replace(&mut state.is_reported, true) {
                let fault = format_args!("responds to {service}, and its device has no {word} event");
                let hint = "add one, so that the requester can see the result";
                self.report(Severity::Error, "missing-service-state", subject, fault, hint);
            }
        } else if !state.is_shown_by(interface) {
            let fault = format_args!("responds to {service}, and its interface refers to no {word} event");
            let hint = "add it to the interface's <References>, so that a peer that follows the interface sees it";
            self.report(Severity::Warning, "unreferenced-service-state", subject, fault, hint);
        }
    }
}

/// Where a device has `DOOR_STATE`, or `CHUCK_STATE`.
struct State<'a> {
    device: &'a Device,
    word: &'static str,
    /// Whether it has one, and the ids of its parts that neither are nor hold one. Few devices need the search.
    found: OnceCell<(bool, HashSet<&'a str>)>,
    is_reported: bool,
}

impl<'a> State<'a> {
    fn new(device: &'a Device, word: &'static str) -> Self {
        Self { device, word, found: OnceCell::new(), is_reported: false }
    }

    fn is_missing(&self) -> bool {
        !self.found().0
    }

    /// A reference that leads nowhere counts: it has a finding of its own, and may be the one that was meant.
    fn is_shown_by(&self, interface: &Component) -> bool {
        let mut ids = interface.references().iter().map(|reference| reference.id_ref()).chain([interface.id()]);
        ids.any(|id| !self.found().1.contains(id))
    }

    fn found(&self) -> &(bool, HashSet<&'a str>) {
        self.found.get_or_init(|| {
            let mut others = HashSet::default();
            (self.search(self.device, &mut others), others)
        })
    }

    fn search(&self, component: &'a Component, others: &mut HashSet<&'a str>) -> bool {
        let is_state = |item: &DataItem| event_type(item) == self.word;
        others.extend(component.data_items().iter().filter(|item| !is_state(item)).map(DataItem::id));
        let mut holds = component.data_items().iter().any(is_state);
        component.components().iter().for_each(|child| holds |= self.search(child, others));
        others.extend((!holds).then(|| component.id()));
        holds
    }
}

fn service(item: &DataItem) -> Option<(&'static str, Option<&'static str>)> {
    SERVICES.into_iter().find(|(service, _)| *service == event_type(item))
}

fn has_role(item: &DataItem) -> bool {
    item.category() == Category::Event && item.sub_type().is_some_and(|role| ROLES.contains(&role))
}

/// The type of an event, and nothing for any other category.
fn event_type(item: &DataItem) -> &str {
    if item.category() == Category::Event { item.data_item_type().as_str() } else { "" }
}
