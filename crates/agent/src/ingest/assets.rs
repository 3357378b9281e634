//! Storing and removing assets, and the events that announce it (Part 1 §3.4, §5.6).

use std::sync::Arc;

use mtconnect_assets::{Asset, UpdateError};
use mtconnect_core::{
    Diagnostic, Reading, Text, Timestamp, Value,
    value::{DataSet, Entry},
};
use mtconnect_streams::DataItemKey;

use super::{Ingest, Treatment};
use crate::{model::Served, storage::AssetChange};

impl Ingest {
    /// Stores an asset that has its id, device and timestamp.
    pub fn store_asset(&mut self, treatment: Treatment, asset: Asset) -> Result<Arc<Asset>, AssetError> {
        self.begin_asset_change(treatment)?;
        let (size, limit) = (asset.heap_size(), self.settings.limits.asset_memory());
        if size > limit {
            return Err(AssetError::TooLarge { size, limit });
        }
        let (asset, now) = (Arc::new(asset), self.settings.clock.now());
        let replaced = self.assets.get(asset.asset_id()).cloned();
        let evicted = self.assets.insert(asset.clone());
        self.pending.bytes += size;
        self.pending.assets.push(AssetChange::Stored(asset.clone()));
        self.forget_assets(&evicted);
        if asset.is_removed() {
            self.announce_removal(&asset);
        } else {
            let added = self.event_of(&asset, "ASSET_ADDED").filter(|_| replaced.is_none());
            self.announce(added.or_else(|| self.event_of(&asset, "ASSET_CHANGED")), &asset);
        }
        for changed in evicted.iter().chain(&replaced).chain([&asset]) {
            self.recount(changed, asset.timestamp().unwrap_or(now));
        }
        Ok(asset)
    }

    pub fn update_asset(
        &mut self,
        treatment: Treatment,
        id: &str,
        changes: &[(&str, &str)],
        timestamp: Timestamp,
    ) -> Result<Vec<Diagnostic>, AssetError> {
        let (asset, findings) = self.assets.get(id).ok_or_else(|| AssetError::not_found(id))?.updated(changes)?;
        self.store_asset(treatment, asset.with_timestamp(timestamp)).map(|_| findings)
    }

    /// Removing an asset twice changes nothing the second time.
    pub fn remove_asset(&mut self, treatment: Treatment, id: &str, time: Timestamp) -> Result<Arc<Asset>, AssetError> {
        self.begin_asset_change(treatment)?;
        let Some(asset) = self.assets.remove(id, time) else {
            return self.assets.get(id).cloned().ok_or_else(|| AssetError::not_found(id));
        };
        self.pending.assets.push(AssetChange::Removed(asset.clone()));
        self.announce_removal(&asset);
        self.recount(&asset, time);
        Ok(asset)
    }

    pub fn remove_assets(
        &mut self,
        treatment: Treatment,
        wanted: impl Fn(&Asset) -> bool,
        timestamp: Timestamp,
    ) -> Result<Vec<Arc<Asset>>, AssetError> {
        let chosen: Vec<_> =
            self.assets.iter().rev().filter(|each| !each.is_removed() && wanted(each)).cloned().collect();
        chosen.iter().map(|asset| self.remove_asset(treatment, asset.asset_id(), timestamp)).collect()
    }

    /// Lets a device keep its assets when its uuid changes. Nothing is announced, since no asset has changed.
    pub(super) fn move_assets(&mut self, from: &str, to: &str) {
        let owned = self.assets.iter().rev().filter(|asset| asset.device_uuid() == Some(from));
        for asset in owned.map(|asset| Arc::new(Asset::clone(asset).with_device_uuid(to))).collect::<Vec<_>>() {
            let evicted = self.assets.insert(asset.clone());
            self.pending.assets.push(AssetChange::Stored(asset));
            self.forget_assets(&evicted);
        }
    }

    /// Tells storage of assets that have been pushed out.
    pub fn forget_assets(&mut self, evicted: &[Arc<Asset>]) {
        self.pending.assets.extend(evicted.iter().map(|asset| AssetChange::Evicted(asset.asset_id().into())));
    }

    /// Brings a device's `ASSET_COUNT` up to date, and says whether it has any asset to count.
    pub(super) fn count_assets(&mut self, served: &Served, now: Timestamp) -> bool {
        let Some(key) = served.own("ASSET_COUNT") else { return false };
        let uuid = served.device().uuid();
        let counts =
            self.assets.asset_counts().map(|(kind, _)| (Text::new(kind), self.assets.device_count(uuid, kind)));
        let counts: Vec<_> =
            counts.filter(|(_, count)| *count > 0).map(|(kind, n)| (kind, Entry::from(n as i64))).collect();
        let shown = self.current.get(key).first().and_then(|last| last.value().as_data_set());
        if counts.is_empty() && shown.is_none() {
            return false;
        }
        let gone = shown.into_iter().flat_map(DataSet::iter).map(|(kind, _)| (kind.clone(), Entry::Removed));
        let change: DataSet = gone.chain(counts).collect();
        self.set(key, now, change);
        !self.current.get(key).is_empty()
    }

    fn recount(&mut self, asset: &Asset, now: Timestamp) {
        if let Some(served) = self.device_of(asset).cloned() {
            self.count_assets(&served, now);
        }
    }

    fn begin_asset_change(&mut self, treatment: Treatment) -> Result<(), AssetError> {
        self.check_room().map_err(|cause| AssetError::Unavailable(cause.to_string()))?;
        if let Some(adapter) = treatment.adapter {
            self.adapters[adapter].asset_changes += 1;
        }
        Ok(())
    }

    fn announce_removal(&mut self, asset: &Asset) {
        self.announce(self.event_of(asset, "ASSET_REMOVED"), asset);
        for event in ["ASSET_CHANGED", "ASSET_ADDED"] {
            let naming_it = self.event_of(asset, event).filter(|key| self.names(*key, asset));
            let unavailable = Reading::default().with_asset_type(asset.asset_type());
            self.set(naming_it, asset.timestamp().unwrap_or_default(), unavailable);
        }
    }

    fn announce(&mut self, event: Option<DataItemKey>, asset: &Asset) {
        let (Some(key), timestamp) = (event, asset.timestamp().unwrap_or_default()) else { return };
        // Each change is announced (§3.4), and no two adjacent values are equal (§5.8).
        if self.names(key, asset) && self.item(key).is_some_and(|item| !item.discrete) {
            self.set(key, timestamp, Value::Unavailable);
        }
        self.set(
            key,
            timestamp,
            Reading::from(asset.asset_id()).with_asset_type(asset.asset_type()).with_hash(asset.hash()),
        );
    }

    fn names(&self, event: DataItemKey, asset: &Asset) -> bool {
        self.current.get(event).first().is_some_and(|last| last.value().as_text() == Some(asset.asset_id()))
    }

    fn event_of(&self, asset: &Asset, event: &str) -> Option<DataItemKey> {
        self.device_of(asset)?.own(event)
    }

    fn device_of(&self, asset: &Asset) -> Option<&Arc<Served>> {
        self.model.device(asset.device_uuid()?)
    }
}

/// Why an asset was not stored, changed or removed. What was stored stays.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AssetError {
    /// It has no `assetId`.
    #[error("the asset has no assetId")]
    NoId,
    /// No asset has this id.
    #[error("there is no asset `{0}`")]
    NotFound(String),
    /// The agent has no device for it to belong to.
    #[error("the agent has no device")]
    NoDevice,
    /// It alone would pass [the limit](crate::Limits::asset_memory).
    #[error("the asset needs {size} bytes, and the limit for all assets is {limit}")]
    #[non_exhaustive]
    TooLarge {
        /// The bytes that it needs.
        size: usize,
        /// The limit.
        limit: usize,
    },
    /// A change does not fit the asset.
    #[error(transparent)]
    Update(#[from] UpdateError),
    /// The agent takes nothing for now, for this reason.
    #[error("{0}")]
    Unavailable(String),
}

impl AssetError {
    fn not_found(id: &str) -> Self {
        Self::NotFound(Text::excerpt(id))
    }
}
