//! Taking a new model.

use std::sync::Arc;

use foldhash::HashSet;
use mtconnect_core::{Reading, Timestamp, Value};
use mtconnect_streams::DataItemKey;

use super::{Ingest, item::Item};
use crate::{
    model::{Model, Served},
    storage::DataItemIdentity,
};

impl Ingest {
    pub fn install(&mut self, model: Arc<Model>, new_items: Vec<(DataItemKey, DataItemIdentity)>) {
        let old = std::mem::replace(&mut self.model, model.clone());
        self.pending.data_items.extend(new_items);
        self.pending.model = Some(model.clone());
        self.deadline_moved = true;

        let addresses = |model: &Model| model.devices.iter().map(Arc::as_ptr).collect::<HashSet<_>>();
        let (before, after) = (addresses(&old), addresses(&model));
        let gone: Vec<_> = old.devices.iter().filter(|served| !after.contains(&Arc::as_ptr(served))).collect();
        let come: Vec<_> = model.devices.iter().filter(|served| !before.contains(&Arc::as_ptr(served))).collect();
        for key in gone.iter().flat_map(|served| served.catalog.keys()) {
            if model.catalog.locate(*key).is_none() {
                self.items[key.index()] = None;
            }
        }
        let keys = come.iter().flat_map(|served| served.catalog.keys());
        let needed = keys.map(|key| key.index() + 1).max().unwrap_or(0);
        self.items.resize_with(needed.max(self.items.len()), || None);

        for before in gone.iter().map(|served| served.device()).filter(|device| model.find(device.uuid()).is_none()) {
            let renamed = model.device(before.name()).map(|served| served.device());
            if let Some(after) = renamed.filter(|after| after.id() == before.id()) {
                self.move_assets(before.uuid(), after.uuid());
            }
        }
        for served in &come {
            self.start_device(served, model.changed);
        }
        self.start_adapters(model.changed);
        if let Some(agent) = model.agent_device() {
            self.set(agent.own("AVAILABILITY"), model.changed, "AVAILABLE");
            let has = |model: &Model, served: &Served| model.find(served.device().uuid()).is_some();
            let removed =
                gone.into_iter().filter(|served| !has(&model, served)).map(|served| (served, "DEVICE_REMOVED"));
            let come =
                come.into_iter().map(|new| (new, if has(&old, new) { "DEVICE_CHANGED" } else { "DEVICE_ADDED" }));
            for (served, event) in removed.chain(come).filter(|(served, _)| !served.device().is_agent()) {
                let announced = Reading::from(served.device().uuid()).with_hash(served.device().hash());
                self.set(agent.own(event), model.changed, announced);
            }
        }
    }

    /// A data item that was not being served starts `UNAVAILABLE`, or with its constant (Part 1 §5.12).
    fn start_device(&mut self, served: &Served, now: Timestamp) {
        let (availability, count) = (served.own("AVAILABILITY"), served.own("ASSET_COUNT"));
        for (key, data_item) in served.catalog.data_items() {
            let old = self.items[key.index()].take();
            let goes_on = old.as_ref().is_some_and(|old| !old.constant);
            let item = Item::new(data_item, Some(key) == availability, self.settings.validation, old);
            let mut value = data_item.constant().map_or(Value::Unavailable, Value::from);
            if item.kind.coerce(&mut value).is_err() {
                value = Value::Unavailable;
            }
            let starts = item.constant || !goes_on;
            self.items[key.index()] = Some(item);
            let recounted = Some(key) == count && self.count_assets(served, now);
            if starts && !recounted && self.current.get(key).first().is_none_or(|last| *last.value() != value) {
                self.set(key, now, value);
            }
        }
    }
}
