//! What Part 5 asks of the model.

use mtconnect_core::{Severity, Version, nearest};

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
        let items = || device.descendants().flat_map(Component::data_items);
        let mut missing = ["DOOR_STATE", "CHUCK_STATE"].map(Some).to_vec();
        missing.retain(|state| !items().any(|item| Some(event_type(item)) == *state));
        for parent in device.descendants() {
            let is_listed = parent.element_name() == "Interfaces";
            for component in parent.components().iter().filter(|each| is_listed || is_interface(each)) {
                let subject = Subject::component(component);
                if !is_listed {
                    let fault = format_args!("is an interface outside `Interfaces`");
                    let hint = "move it into an <Interfaces> component, where a peer looks for it";
                    self.report(Severity::Error, "misplaced-interface", subject.under("Part 5 §4.1"), fault, hint);
                }
                self.interface(subject, component, &mut missing);
            }
        }
    }

    fn interface(&mut self, subject: Subject<'_>, interface: &Component, missing: &mut Vec<Option<&str>>) {
        if !interface.data_items().iter().any(|item| event_type(item) == "INTERFACE_STATE") {
            let fault = format_args!("is an interface without an INTERFACE_STATE event");
            let hint = "add <DataItem id=\"…\" category=\"EVENT\" type=\"INTERFACE_STATE\"/>";
            self.report(Severity::Error, "missing-interface-state", subject.under("Part 5 §4.2.4.1"), fault, hint);
        }
        for item in interface.data_items() {
            let Some((service, state)) = SERVICES.iter().find(|(service, _)| *service == event_type(item)) else {
                continue;
            };
            let (subject, role) = (Subject::item(item), item.sub_type().unwrap_or_default());
            if !ROLES.contains(&role) {
                let hint = suggestion(nearest(role, ROLES), "add subType=\"REQUEST\" or subType=\"RESPONSE\"");
                let fault = format_args!("is the service {service}, and its subType is neither REQUEST nor RESPONSE");
                self.report(Severity::Error, "missing-service-role", subject.under("Part 5 §4.2.4.2"), fault, &hint);
            } else if role == "RESPONSE" && missing.contains(state) {
                missing.retain(|each| each != state);
                let state = quoted(state.unwrap_or_default());
                let fault = format_args!("responds to {service}, and its device has no {state} event");
                let hint = "add one, so that the requester can see the result";
                self.report(Severity::Error, "missing-service-state", subject.under("Part 5 §4.2.2"), fault, hint);
            }
        }
    }
}

/// The type of an event, and nothing for any other category.
fn event_type(item: &DataItem) -> &str {
    if item.category() == Category::Event { item.data_item_type().as_str() } else { "" }
}
