//! Keeps a broker's retained assets like the agent's.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use mtconnect_agent::{AssetQuery, Streams};
use mtconnect_assets::{Asset, AssetsDocument};
use mtconnect_core::{Format, value::Kind};

use super::{Outbox, outbox::Message};
use crate::topic::Template;

#[derive(Clone, Debug)]
pub(super) struct Assets {
    topic: Template,
    format: Format,
    /// Each asset as this connection last saw it. An asset that changes is a new allocation.
    seen: HashMap<String, Arc<Asset>>,
    /// Assets that were removed before this connection. They are news only if the backlog says so.
    withheld: HashSet<String>,
    withholds: bool,
}

impl Assets {
    pub fn new(topic: Template, format: Format) -> Self {
        Self { topic, format, seen: HashMap::new(), withheld: HashSet::new(), withholds: true }
    }

    /// Publishes the assets that a sample announces.
    pub fn follow(&mut self, sample: &Streams, outbox: &mut Outbox<'_>) {
        let mut has_events = false;
        let texts = sample.observations().filter_map(|each| Some((each.value().as_text()?, each)));
        for (id, _) in texts.filter(|(_, each)| each.data_item().kind() == Kind::AssetEvent) {
            has_events = true;
            if self.withheld.remove(id) {
                self.seen.remove(id);
            }
        }
        if has_events {
            self.publish_changes(outbox);
        }
    }

    /// After a gap, any removal may have been missed.
    pub fn forget_withheld(&mut self) {
        self.withholds = false;
        for id in self.withheld.drain() {
            self.seen.remove(&id);
        }
    }

    pub fn publish_changes(&mut self, outbox: &mut Outbox<'_>) {
        let Ok(all) = outbox.agent().assets(&AssetQuery::new().with_removed(true).with_count(u64::MAX)) else {
            return;
        };
        let mut before = std::mem::take(&mut self.seen);
        for asset in all.assets().iter().rev() {
            let (id, old) = before.remove_entry(asset.asset_id()).unzip();
            if self.withholds && asset.is_removed() {
                self.withheld.insert(asset.asset_id().to_owned());
            } else if old.is_none_or(|old| !Arc::ptr_eq(&old, asset)) {
                let topic = self.topic.of_part(asset.device_uuid().unwrap_or("Unknown"), asset.asset_id());
                let document = AssetsDocument::new(all.header().clone(), [asset.clone()]);
                outbox.push(Message::retained(topic, document.write(&self.format)));
                self.withheld.remove(asset.asset_id());
            }
            self.seen.insert(id.unwrap_or_else(|| asset.asset_id().to_owned()), asset.clone());
        }
        self.withholds = false;
    }
}
