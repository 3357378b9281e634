//! What the agent adds to a model: data items on each device, and the Agent device.

use foldhash::HashSet;
use mtconnect_core::{ProtocolRule, Text, Version, xml::to_name};
use mtconnect_devices::{Component, DataItem, Device, Representation};

use super::served::{Draft, position_of};
use crate::shared::Settings;

/// The type, the end of the id and the first version of the data items that every device has.
const REQUIRED: [(&str, &str, Version); 5] = [
    ("AVAILABILITY", "_avail", Version::V1_2),
    ("ASSET_CHANGED", "_asset_chg", Version::V1_2),
    ("ASSET_REMOVED", "_asset_rem", ProtocolRule::AssetRemoved.since()),
    ("ASSET_ADDED", "_asset_add", ProtocolRule::AssetAdded.since()),
    ("ASSET_COUNT", "_asset_count", ProtocolRule::AssetCountItem.since()),
];

/// An adapter as the Agent device shows it.
#[derive(Clone, Debug)]
pub(crate) struct Listing {
    pub id: Text,
    /// `None` if it is hidden.
    pub uri: Option<Text>,
    pub device: Text,
}

/// The ids in use, so that what is added gets others.
pub(super) struct Ids<'a> {
    pub declared: HashSet<&'a str>,
    pub added: HashSet<String>,
}

impl Ids<'_> {
    fn free(&mut self, wanted: &str) -> Text {
        let mut id = wanted.to_owned();
        while self.declared.contains(id.as_str()) || !self.added.insert(id.clone()) {
            id.push('_');
        }
        id.into()
    }
}

/// The data items that a device lacks.
pub(super) fn missing(device: &Device, version: Version, ids: &mut Ids<'_>) -> Vec<(DataItem, &'static str, Version)> {
    let lacking =
        REQUIRED.into_iter().filter(|(kind, _, since)| *since <= version && position_of(device, kind).is_none());
    let make = |(kind, suffix, since): (&'static str, &str, Version)| {
        let item = DataItem::event(ids.free(&format!("{}{suffix}", device.original_id().unwrap_or(device.id()))), kind);
        (if kind == "ASSET_COUNT" { item.with_representation(Representation::DataSet) } else { item }, kind, since)
    };
    lacking.map(make).collect()
}

/// Gives a device the data items that it lacked, and the ids that the settings ask for.
pub(super) fn complete(draft: &mut Draft, missing: Vec<(DataItem, &'static str, Version)>, settings: &Settings) {
    for (item, kind, since) in missing {
        draft.device.data_items_mut().push(item);
        draft.added.push((kind, since));
    }
    if settings.version.has(ProtocolRule::Discrete) {
        for kind in ["ASSET_CHANGED", "ASSET_ADDED"] {
            if let Some(position) = position_of(&draft.device, kind) {
                draft.device.data_items_mut()[position].set_discrete(true);
            }
        }
    }
    if settings.unique_ids && !draft.device.is_agent() {
        draft.device.create_unique_ids();
    }
}

pub(super) fn agent_device(settings: &Settings, adapters: &[Listing], ids: &mut Ids<'_>) -> Draft {
    let id = format!("agent_{}", settings.uuid.split('-').next().unwrap_or_default());
    let mut device = Device::agent(ids.free(&to_name(&id)), "Agent", settings.uuid.clone())
        .with_data_item(DataItem::event(ids.free("agent_avail"), "AVAILABILITY"));
    for kind in ["DEVICE_ADDED", "DEVICE_REMOVED", "DEVICE_CHANGED"] {
        // One device can change twice in a row.
        device = device.with_data_item(DataItem::event(ids.free(&kind.to_ascii_lowercase()), kind).with_discrete(true));
    }
    if !adapters.is_empty() {
        let mut holder = Component::new(ids.free("__adapters__"), "Adapters");
        holder.components_mut().extend(adapters.iter().map(|listing| adapter(listing, ids)));
        device = device.with_component(holder);
    }
    let missing = missing(&device, settings.version, ids);
    let mut draft = Draft { device, added: Vec::new(), from_source: false };
    complete(&mut draft, missing, settings);
    draft
}

fn adapter(listing: &Listing, ids: &mut Ids<'_>) -> Component {
    let id = ids.free(&to_name(&listing.id));
    let mut id_for = |kind: &str| ids.free(&format!("{id}_{}", kind.to_ascii_lowercase()));
    let mut items = vec![DataItem::event(id_for("CONNECTION_STATUS"), "CONNECTION_STATUS")];
    items.extend(
        listing.uri.clone().map(|uri| DataItem::event(id_for("ADAPTER_URI"), "ADAPTER_URI").with_constant(uri)),
    );
    for kind in ["OBSERVATION_UPDATE_RATE", "ASSET_UPDATE_RATE"] {
        items.push(DataItem::sample(id_for(kind), kind).with_units("COUNT/SECOND").with_statistic("AVERAGE"));
    }
    items.extend(["ADAPTER_SOFTWARE_VERSION", "MTCONNECT_VERSION"].map(|kind| DataItem::event(id_for(kind), kind)));
    let mut component = Component::new(id.clone(), "Adapter").with_name(listing.uri.clone().unwrap_or(id));
    *component.data_items_mut() = items;
    component
}
