//! Missing and repeated ids.

use foldhash::{HashMap, HashSet};
use mtconnect_core::{Diagnostic, Location, ReadError, Text, xml::to_name};

use crate::{Component, DataItem, Device, DeviceModel};

/// A file whose machines are copies of one another repeats every id, and the first few tell the story.
const MOST_REPEATS: usize = 100;

/// Gives each part without an id one made from its parent's id and its own name or type.
pub(super) fn supply(model: &mut DeviceModel, mended: &mut Vec<Diagnostic>) {
    let ids = || model.components().flat_map(own_ids);
    if ids().all(|id| !id.is_empty()) {
        return;
    }
    let mut supply = Supply { taken: ids().cloned().collect(), tried: HashMap::default(), mended };
    for device in &mut model.devices {
        supply.component("", device);
    }
}

fn own_ids(component: &Component) -> impl Iterator<Item = &Text> {
    let items = component.data_items.iter().map(|item| &item.id);
    [&component.id].into_iter().chain(items).chain(component.compositions.iter().map(|each| &each.id))
}

struct Supply<'a> {
    taken: HashSet<Text>,
    /// The last number put after each stem.
    tried: HashMap<String, usize>,
    mended: &'a mut Vec<Diagnostic>,
}

impl Supply<'_> {
    fn component(&mut self, parent: &str, component: &mut Component) {
        if component.id.is_empty() {
            let name = component.name().unwrap_or(component.element.local());
            component.id = self.id(parent, name, component.element_name(), component.location());
        }
        for item in component.data_items.iter_mut().filter(|item| item.id.is_empty()) {
            let name = item.name().unwrap_or(item.data_item_type.as_str());
            item.id = self.id(&component.id, name, "DataItem", item.location());
        }
        for each in component.compositions.iter_mut().filter(|each| each.id.is_empty()) {
            let name = each.name().unwrap_or(each.composition_type());
            each.id = self.id(&component.id, name, "Composition", each.location());
        }
        for child in &mut component.components {
            self.component(&component.id, child);
        }
    }

    fn id(&mut self, parent: &str, name: &str, element: &str, place: Option<Location>) -> Text {
        let stem = if parent.is_empty() { name.to_owned() } else { format!("{}_{name}", Text::excerpt(parent)) };
        let stem = to_name(&stem).into_owned();
        let mut id = Text::new(&stem);
        let number = self.tried.entry(stem.clone()).or_insert(1);
        while !self.taken.insert(id.clone()) {
            *number += 1;
            id = format!("{stem}_{number}").into();
        }
        let message = format!("<{}> has no `id`, so `{}` is used", Text::excerpt(element), Text::excerpt(&id));
        let finding = Diagnostic::error("missing-id", message).at(place).with_clause("Part 2, id");
        self.mended.push(finding.with_hint("give it an id that nothing else in the file has"));
        id
    }
}

/// Observations name their data item only by id, so two with one id cannot be told apart.
pub(super) fn refuse_repeats(model: &DeviceModel) -> Result<(), ReadError> {
    let mut first: HashMap<&str, (&Device, &DataItem)> = HashMap::default();
    first.reserve(model.components().map(|component| component.data_items().len()).sum());
    let mut repeats = Vec::new();
    for device in model.devices() {
        for item in device.descendants().flat_map(Component::data_items) {
            let known = *first.entry(item.id()).or_insert((device, item));
            if !std::ptr::eq(known.1, item) && repeats.len() < MOST_REPEATS {
                repeats.push(repeat(known, (device, item)));
            }
        }
    }
    repeats.sort_by_key(Diagnostic::location);
    ReadError::from_diagnostics(repeats).map_or(Ok(()), Err)
}

fn repeat((one_device, one): (&Device, &DataItem), (other_device, other): (&Device, &DataItem)) -> Diagnostic {
    let id = Text::excerpt(one.original_id().unwrap_or(one.id()));
    let message = match one.location().min(other.location()) {
        Some(first) => format!("the id `{id}` is already that of the data item at {first}"),
        None => {
            let [first, second] = [one_device, other_device].map(|device| Text::excerpt(device.name()));
            format!("the id `{id}` in device `{second}` is already that of a data item in device `{first}`")
        }
    };
    let is_copy = one_device.uuid() != other_device.uuid() && one.original_id().is_none();
    let hint = if is_copy { "change one of them, or turn on CreateUniqueIds" } else { "change one of them" };
    let place = one.location().max(other.location());
    Diagnostic::error("duplicate-id", message).at(place).with_clause("Part 2, id").with_hint(hint)
}
