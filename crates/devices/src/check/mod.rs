//! The model's rules.

mod interfaces;
mod items;
mod links;
mod words;

use foldhash::HashMap;
use mtconnect_core::{Diagnostic, Location, ProtocolRule, Severity, Text, Version};

use self::words::Subject;
use crate::{Component, DataItem, DataItemType, Device, DeviceModel, ReferenceKind, vocabulary::List};

/// A check under way.
struct Check<'a> {
    model: &'a DeviceModel,
    version: Version,
    found: Vec<Diagnostic>,
    /// The nearest known word to each unknown one, since a large file repeats its mistakes.
    nearest: HashMap<(List, &'a str), Option<&'static str>>,
}

pub(crate) fn model(model: &DeviceModel, version: Version) -> Vec<Diagnostic> {
    let mut check = Check { model, version, found: Vec::new(), nearest: HashMap::default() };
    check.identities();
    check.links();
    for device in model.devices() {
        check.device(device);
        check.interfaces(device);
    }
    check.found.sort_by_key(Diagnostic::location);
    check.found
}

impl<'a> Check<'a> {
    fn identities(&mut self) {
        let mut first: HashMap<(&str, &str), Option<Location>> = HashMap::default();
        for device in self.model.devices() {
            let keys = [
                ("uuid", device.uuid(), Severity::Error, "duplicate-uuid"),
                ("name", device.name(), Severity::Warning, "duplicate-device-name"),
            ];
            for (key, value, severity, code) in keys {
                let subject = Subject::device(device);
                if value.is_empty() {
                    let code = if key == "uuid" { "missing-uuid" } else { "missing-name" };
                    self.report(Severity::Error, code, subject, format_args!("has no `{key}`"), "give it one");
                } else if let Some(place) = first.get(&(key, value)) {
                    let fault = format_args!("has the {key} {} of another device{}", quoted(value), at(*place));
                    self.report(severity, code, subject, fault, "change one of them: a request finds only the first");
                } else {
                    first.insert((key, value), device.location());
                }
            }
        }
    }

    fn device(&mut self, device: &'a Device) {
        let subject = Subject::device(device);
        if device.is_agent() {
            self.needs(subject, "Agent", ProtocolRule::AgentDevice.since());
        }
        let mut items = device.descendants().flat_map(Component::data_items);
        if self.version >= Version::V1_1 && !items.any(|item| *item.data_item_type() == DataItemType::Availability) {
            let hint = "an agent adds one; declare it so that an adapter can set it";
            let fault = format_args!("has no AVAILABILITY data item");
            self.report(Severity::Warning, "missing-availability", subject, fault, hint);
        }
        self.component(subject, device);
        for component in device.descendants().skip(1) {
            let subject = Subject::component(component);
            if component.element.namespace().is_none() && !interfaces::is_known(component, self.version) {
                self.word(subject, List::ComponentTypes, component.element_name());
            }
            self.component(subject, component);
        }
        self.names(device);
    }

    fn component(&mut self, subject: Subject<'a>, component: &'a Component) {
        let element = match subject.is_device() {
            true if self.version.has(ProtocolRule::AgentDevice) => component.element_name(),
            true => "Device",
            false => "Component",
        };
        if component.element.is_standard() {
            self.attributes(subject, element, &component.rest);
            self.children(subject, words::COMPONENT_CHILDREN, &component.rest);
        }
        self.numbers(subject, &component.rest, &["sampleInterval", "sampleRate"]);
        if !component.compositions().is_empty() {
            self.needs(subject, "Compositions", Version::V1_4);
        }
        if component.references().iter().any(|reference| reference.kind() == ReferenceKind::Component) {
            self.needs(subject, "ComponentRef", Version::V1_4);
        } else if !component.references().is_empty() {
            self.needs(
                subject,
                "References",
                if interfaces::is_interface(component) { Version::V1_3 } else { Version::V1_4 },
            );
        }
        for composition in component.compositions() {
            let subject = Subject::composition(composition);
            match composition.composition_type() {
                "" => self.report(Severity::Error, "missing-type", subject, format_args!("has no `type`"), "add one"),
                word if self.version >= Version::V1_4 => self.word(subject, List::CompositionTypes, word),
                _ => {}
            }
        }
        for item in component.data_items() {
            self.data_item(item);
        }
    }

    /// An adapter's key finds only the first data item of a name.
    fn names(&mut self, device: &'a Device) {
        let mut first: HashMap<&str, &DataItem> = HashMap::default();
        for item in device.descendants().flat_map(Component::data_items) {
            let Some(name) = item.name() else { continue };
            let known = *first.entry(name).or_insert(item);
            if !std::ptr::eq(known, item) {
                let fault = format_args!("shares the name {} with {}", quoted(name), quoted(known.id()));
                let hint = "an adapter must send their ids to reach both";
                self.report(Severity::Note, "duplicate-name", Subject::item(item), fault, hint);
            }
        }
    }

    fn report(
        &mut self,
        severity: Severity,
        code: &'static str,
        subject: Subject<'_>,
        fault: std::fmt::Arguments<'_>,
        hint: &str,
    ) {
        let finding = Diagnostic::new(severity, code, format!("{subject} {fault}"));
        self.found.push(finding.at(subject.place).with_clause(subject.clause).with_hint(hint));
    }
}

fn quoted(text: &str) -> String {
    format!("`{}`", Text::excerpt(text))
}

fn at(place: Option<Location>) -> String {
    place.map_or(String::new(), |place| format!(" at {place}"))
}

fn suggestion(nearest: Option<&str>, otherwise: &str) -> String {
    nearest.map_or(otherwise.to_owned(), |word| format!("did you mean {}?", quoted(word)))
}
