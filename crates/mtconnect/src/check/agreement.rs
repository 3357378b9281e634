//! Whether observations agree with the device model.

use std::collections::HashMap;

use mtconnect_core::{Diagnostic, Severity, Value, Version, nearest, value::Kind};
use mtconnect_devices::{Category, Component, DataItem, Device, DeviceModel};
use mtconnect_streams::document::Observation;

use super::{
    quoted,
    streams::{Check, is_asset_item},
};

const CLAUSE: &str = "Part 1 §5.3";

/// A model's data items by id.
pub(super) struct Index<'a> {
    items: HashMap<&'a str, (&'a Device, &'a Component, &'a DataItem)>,
    /// A device file lacks what an agent adds, and a configuration can replace a uuid.
    is_file: bool,
}

impl<'a> Index<'a> {
    pub fn of_probe(model: &'a DeviceModel) -> Self {
        let mut items = HashMap::new();
        for device in model.devices() {
            for component in device.descendants() {
                items.extend(component.data_items().iter().map(|item| (item.id(), (device, component, item))));
            }
        }
        Self { items, is_file: false }
    }

    pub fn of_file(model: &'a DeviceModel) -> Self {
        Self { is_file: true, ..Self::of_probe(model) }
    }

    /// Compares an observation with its data item and with the one before it. False if there is no such data item.
    pub fn compare(&self, observation: &Observation, before: Option<&Observation>, check: &mut Check<'_>) -> bool {
        let id = observation.data_item_id();
        let Some(&(device, component, item)) = self.items.get(id) else {
            if before.is_none() && !id.is_empty() && !(self.is_file && is_added_by_agents(observation)) {
                self.unknown(observation, check);
            }
            return false;
        };
        let is_in_device =
            observation.device_uuid() == device.uuid() || (self.is_file && observation.device_name() == device.name());
        let mismatch = match () {
            _ if !is_in_device => Some(("device", observation.device_uuid(), device.uuid().to_owned())),
            _ if observation.component_id() != component.id() => {
                Some(("component", observation.component_id(), component.id().to_owned()))
            }
            _ if observation.category() != item.category() => {
                Some(("category", observation.category().as_str(), item.category().to_string()))
            }
            _ => None,
        };
        let mismatch = mismatch.map(|(what, found, declared)| (what, found.to_owned(), declared));
        let mismatch = mismatch.or_else(|| type_mismatch(observation, item, check.version));
        let severity = if mismatch.is_some() { Severity::Error } else { Severity::Warning };
        if let Some((what, found, declared)) = mismatch.or_else(|| label_mismatch(observation, item)) {
            let [id, found, declared] = [id, &found, &declared].map(quoted);
            let message = format!("the {what} of {id} is {found} here, and {declared} in the device model");
            check.report(observation, Diagnostic::new(severity, "model-mismatch", message).with_clause(CLAUSE));
        }
        for fault in value_fault(observation, item).into_iter().chain(repeat(observation, before, item)) {
            check.report(observation, fault);
        }
        true
    }

    fn unknown(&self, observation: &Observation, check: &mut Check<'_>) {
        let (id, source) = (observation.data_item_id(), check.source);
        let is_listed = !check.findings.is_full();
        check.findings.once(source, "unknown-data-item", id, || {
            let mut known: Vec<_> = self.items.keys().copied().filter(|_| is_listed).collect();
            known.retain(|each| nearest(id, [*each]).is_some());
            known.sort_unstable();
            let hint = nearest(id, known).map(|known| format!("did you mean {}?", quoted(known)));
            Diagnostic::error("unknown-data-item", format!("the device model has no data item {}", quoted(id)))
                .at(source.place_of(observation.sequence()))
                .with_clause(CLAUSE)
                .with_hint(hint.unwrap_or_else(|| "a client cannot tell its type and units".to_owned()))
        });
    }
}

fn is_added_by_agents(observation: &Observation) -> bool {
    let kind = observation.data_item_type();
    kind == "AVAILABILITY"
        || kind.starts_with("ASSET_")
        || matches!(observation.component().component(), "Agent" | "Adapter")
}

/// What differs, what the observation says, and what the model says.
type Mismatch = (&'static str, String, String);

fn type_mismatch(observation: &Observation, item: &DataItem, version: Version) -> Option<Mismatch> {
    let (what, found, declared) = match item.category() {
        Category::Condition => ("type", observation.data_item_type(), item.data_item_type().as_str().into()),
        _ => ("element", observation.element_name().into(), item.observation_name(version)),
    };
    // Agents drop undeclared prefixes, and differ on acronyms and on the deprecated suffix.
    let plain = |name: &str| name.rsplit(':').next().unwrap_or(name).trim_end_matches("Discrete").to_ascii_lowercase();
    (found != declared && plain(&found) != plain(&declared)).then(|| (what, found.to_string(), declared.to_string()))
}

fn label_mismatch(observation: &Observation, item: &DataItem) -> Option<Mismatch> {
    let pairs = [("subType", observation.sub_type(), item.sub_type()), ("name", observation.name(), item.name())];
    pairs.into_iter().find_map(|(what, found, declared)| {
        let (found, declared) = found.zip(declared).filter(|(found, declared)| found != declared)?;
        Some((what, found.to_owned(), declared.to_owned()))
    })
}

fn value_fault(observation: &Observation, item: &DataItem) -> Option<Diagnostic> {
    let value = observation.value();
    let number = value.as_number().or_else(|| value.as_text()?.parse().ok());
    let has = |fault: &str| format!("{} has the value {}, {fault}", quoted(item.id()), quoted(&value.to_string()));
    let expected = match (item.kind(), value) {
        (Kind::Number | Kind::Count, Value::Text(_)) if number.is_none() => Some("a number"),
        (Kind::Vector, Value::Number(_)) => Some("three numbers"),
        (Kind::Sample, Value::Vector(_)) if item.units().is_some() => Some("one number"),
        _ => None,
    };
    if let Some(expected) = expected {
        return Some(
            Diagnostic::error("observation-value", has(&format!("and takes {expected}"))).with_clause("Part 3"),
        );
    }
    let constraints = item.constraints().filter(|_| matches!(value, Value::Text(_) | Value::Number(_)))?;
    let is_value = |listed: &str| {
        value.as_text().is_some_and(|text| text.eq_ignore_ascii_case(listed))
            || (number.is_some() && listed.parse().ok() == number)
    };
    let breaks = (constraints.values().len() > 0 && !constraints.values().any(is_value))
        || number.zip(constraints.minimum()).is_some_and(|(number, least)| number < least)
        || number.zip(constraints.maximum()).is_some_and(|(number, most)| number > most);
    breaks.then(|| Diagnostic::warning("constraint", has("which is outside its `Constraints`")).with_clause("Part 2"))
}

fn repeat(observation: &Observation, before: Option<&Observation>, item: &DataItem) -> Option<Diagnostic> {
    let (before, reading) = (before?, observation.reading());
    let severity = match reading.value() {
        _ if item.is_discrete() || is_asset_item(item) || before.sequence() == observation.sequence() => return None,
        _ if reading.duration().is_some() || reading.reset_triggered().is_some() || reading != before.reading() => {
            return None;
        }
        Value::Text(_) => Severity::Error,
        // An agent may print two close numbers alike.
        Value::Number(_) | Value::Vector(_) => Severity::Warning,
        _ => return None,
    };
    let (id, value) = (quoted(item.id()), quoted(&reading.value().to_string()));
    let finding = Diagnostic::new(severity, "repeated-value", format!("{id} has the value {value} twice in a row"));
    Some(finding.with_clause("Part 1 §5.8").with_hint("record only changes, or declare the data item `discrete`"))
}
