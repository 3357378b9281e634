use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use mtconnect_core::{Text, Timestamp};

use crate::Asset;

/// The newest assets, by id (Part 1 §3.4). Storing, finding and pushing one out take constant time.
///
/// A removed asset keeps its place until it is pushed out.
#[derive(Clone, Debug)]
pub struct AssetBuffer {
    /// A ring linked by position. The newest's `newer` is the oldest.
    slots: Vec<Slot>,
    newest: usize,
    positions: HashMap<Text, usize>,
    by_type: Counts,
    by_device: HashMap<Text, Counts>,
    present: usize,
    capacity: usize,
    bytes: usize,
    memory_limit: usize,
}

#[derive(Clone, Debug)]
struct Slot {
    asset: Arc<Asset>,
    bytes: usize,
    newer: usize,
    older: usize,
}

type Counts = BTreeMap<Text, u64>;

impl AssetBuffer {
    /// An empty buffer for this many assets, and at least one.
    pub fn new(capacity: usize) -> Self {
        Self {
            slots: Vec::new(),
            newest: 0,
            positions: HashMap::new(),
            by_type: Counts::new(),
            by_device: HashMap::new(),
            present: 0,
            capacity: capacity.max(1),
            bytes: 0,
            memory_limit: usize::MAX,
        }
    }

    /// Makes [`insert`](Self::insert) also push out the oldest while all hold more than `bytes`. The newest stays.
    #[must_use]
    pub fn with_memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// How many assets it can hold.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// Stores an asset as the newest, in place of any with its id. Gives those that it pushed out, oldest first.
    pub fn insert(&mut self, asset: Arc<Asset>) -> Vec<Arc<Asset>> {
        if let Some(&at) = self.positions.get(asset.asset_id()) {
            self.take(at);
        }
        self.push(asset);
        let mut pushed_out = Vec::new();
        while self.len() > self.capacity || (self.bytes > self.memory_limit && self.len() > 1) {
            pushed_out.push(self.take(self.slots[self.newest].newer));
        }
        pushed_out
    }

    /// The asset with this id, even if it is removed.
    pub fn get(&self, id: &str) -> Option<&Arc<Asset>> {
        self.positions.get(id).map(|&at| &self.slots[at].asset)
    }

    /// Every asset, newest first, removed ones too.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Arc<Asset>> + ExactSizeIterator {
        let oldest = self.slots.get(self.newest).map_or(0, |slot| slot.newer);
        Iter { slots: &self.slots, front: self.newest, back: oldest, left: self.len() }
    }

    /// Marks an asset as removed at this time, and gives it. Gives `None` if it is unknown or already removed.
    pub fn remove(&mut self, id: &str, timestamp: Timestamp) -> Option<Arc<Asset>> {
        let at = *self.positions.get(id)?;
        let present = Some(self.slots[at].asset.clone()).filter(|asset| !asset.is_removed())?;
        self.uncount(&present);
        self.slots[at].asset = Arc::new(Asset::clone(&present).with_removed(true).with_timestamp(timestamp));
        Some(self.slots[at].asset.clone())
    }

    /// How many assets it holds, removed ones too.
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// Whether it holds no asset, not even a removed one.
    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    /// How many assets it holds that are not removed.
    pub fn asset_count(&self) -> usize {
        self.present
    }

    /// How many assets of each type are not removed, by name. A type with none is left out.
    pub fn asset_counts(&self) -> impl Iterator<Item = (&str, u64)> {
        self.by_type.iter().map(|(asset_type, count)| (asset_type.as_str(), *count))
    }

    /// How many of a device's assets of one type are not removed.
    pub fn device_count(&self, device_uuid: &str, asset_type: &str) -> u64 {
        self.by_device.get(device_uuid).and_then(|counts| counts.get(asset_type)).copied().unwrap_or(0)
    }

    fn push(&mut self, asset: Arc<Asset>) {
        if !asset.is_removed() {
            self.present += 1;
            let device = asset.device_uuid().map(|uuid| self.by_device.entry(uuid.into()).or_default());
            for counts in device.into_iter().chain([&mut self.by_type]) {
                *counts.entry(asset.asset_type().into()).or_default() += 1;
            }
        }
        let (at, bytes) = (self.len(), asset.heap_size());
        let (older, newer) = self.slots.get(self.newest).map_or((at, at), |newest| (self.newest, newest.newer));
        self.positions.insert(asset.asset_id().into(), at);
        self.slots.push(Slot { asset, bytes, newer, older });
        self.link(at);
        self.newest = at;
        self.bytes += bytes;
    }

    fn take(&mut self, at: usize) -> Arc<Asset> {
        let Slot { newer, older, .. } = self.slots[at];
        self.slots[newer].older = older;
        self.slots[older].newer = newer;
        if self.newest == at {
            self.newest = older;
        }
        let taken = self.slots.swap_remove(at);
        // The last slot has moved into the gap.
        let last = self.len();
        if let Some(moved) = self.slots.get_mut(at) {
            for link in [&mut moved.newer, &mut moved.older, &mut self.newest] {
                *link = if *link == last { at } else { *link };
            }
            self.positions.insert(moved.asset.asset_id().into(), at);
            self.link(at);
        }
        self.positions.remove(taken.asset.asset_id());
        self.bytes -= taken.bytes;
        if !taken.asset.is_removed() {
            self.uncount(&taken.asset);
        }
        taken.asset
    }

    fn link(&mut self, at: usize) {
        let Slot { newer, older, .. } = self.slots[at];
        self.slots[newer].older = at;
        self.slots[older].newer = at;
    }

    fn uncount(&mut self, asset: &Asset) {
        self.present -= 1;
        decrement(&mut self.by_type, asset.asset_type());
        if let Some(uuid) = asset.device_uuid()
            && let Some(counts) = self.by_device.get_mut(uuid)
        {
            decrement(counts, asset.asset_type());
            if counts.is_empty() {
                self.by_device.remove(uuid);
            }
        }
    }
}

fn decrement(counts: &mut Counts, asset_type: &str) {
    match counts.get_mut(asset_type) {
        Some(count) if *count > 1 => *count -= 1,
        _ => drop(counts.remove(asset_type)),
    }
}

struct Iter<'a> {
    slots: &'a [Slot],
    front: usize,
    back: usize,
    left: usize,
}

impl<'a> Iterator for Iter<'a> {
    type Item = &'a Arc<Asset>;

    fn next(&mut self) -> Option<Self::Item> {
        self.left = self.left.checked_sub(1)?;
        let slot = &self.slots[self.front];
        self.front = slot.older;
        Some(&slot.asset)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl DoubleEndedIterator for Iter<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.left = self.left.checked_sub(1)?;
        let slot = &self.slots[self.back];
        self.back = slot.newer;
        Some(&slot.asset)
    }
}

impl ExactSizeIterator for Iter<'_> {}
