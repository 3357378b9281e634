use std::collections::HashMap;

use mtconnect_agent::SourceOptions;
use mtconnect_assets::{Asset, AssetsDocument};
use mtconnect_core::{Text, Timestamp};

use super::route::Route;

/// Keeps local copies of the upstream's assets.
pub(super) struct Assets {
    route: Route,
    /// What each was when it was last copied, so that fetching it again announces no change.
    copied: HashMap<Text, Stamp>,
}

type Stamp = (Text, Option<Timestamp>, bool);

impl Assets {
    pub fn new(route: Route) -> Self {
        Self { route, copied: HashMap::new() }
    }

    /// Takes all that the upstream holds, and removes the copies of any that it has lost.
    pub fn replace(&mut self, all: &AssetsDocument) {
        let mut lost = std::mem::take(&mut self.copied);
        self.copied = all.assets().iter().filter_map(|asset| lost.remove_entry(asset.asset_id())).collect();
        for id in lost.keys() {
            // It may have been pushed out here too.
            self.route.source.remove_asset(id, self.route.source.now()).ok();
        }
        self.take(all);
    }

    pub fn take(&mut self, document: &AssetsDocument) {
        let mut assets: Vec<_> = document.assets().iter().rev().collect();
        assets.sort_by_key(|asset| asset.timestamp());
        assets.into_iter().for_each(|asset| self.copy(asset));

        let agent = self.route.source.agent();
        if self.copied.len() as u64 > 2 * agent.header().asset_buffer_size() {
            self.copied.retain(|id, _| agent.assets_by_id([id]).is_ok());
        }
    }

    fn copy(&mut self, asset: &Asset) {
        let (source, stamp) = (&self.route.source, (asset.hash(), asset.timestamp(), asset.is_removed()));
        let uuid = asset.device_uuid().unwrap_or_default();
        let device = self.route.device(uuid, uuid);
        if self.copied.get(asset.asset_id()) == Some(&stamp) || (device.is_none() && !uuid.is_empty()) {
            return;
        }
        let owner = device.map(|device| source.agent().source(SourceOptions::new().with_device(device.uuid())));
        match owner
            .as_ref()
            .unwrap_or(source)
            .store_asset(asset.clone(), asset.timestamp().unwrap_or_else(|| source.now()))
        {
            Ok(_) => drop(self.copied.insert(asset.asset_id().into(), stamp)),
            Err(cause) => {
                source.refuse("asset", || format!("asset {:?} is not stored: {cause}", Text::excerpt(asset.asset_id())))
            }
        }
    }
}
