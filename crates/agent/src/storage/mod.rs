//! Keeping an agent's state across restarts (Part 1 §5.11.3).
//!
//! With a [`Storage`], an agent shows a client nothing until it is committed, so nothing that a client saw is ever
//! lost or renumbered. `mtconnect-store` is one. The agent groups changes: all that arrives during one commit goes
//! into the next.

mod committer;
mod identity;

use std::{error::Error, sync::Arc};

use mtconnect_assets::Asset;
use mtconnect_core::Text;
use mtconnect_streams::{DataItemKey, Numbered, Record};

pub(crate) use committer::{Committer, Health};
pub use identity::DataItemIdentity;

use crate::model::Model;

/// Somewhere that survives a crash.
pub trait Storage: Send + 'static {
    /// All that was committed, or `None` if nothing ever was. It is called once, before any commit.
    fn recover(&mut self) -> Result<Option<Recovered>, StorageError>;

    /// Stores a commit whole or not at all, and returns `Ok` only once it would survive a power cut.
    ///
    /// After an error the same commit is offered again until it succeeds. The failed try may have reached the disk,
    /// so storing it twice must equal storing it once.
    fn commit(&mut self, commit: &Commit) -> Result<(), StorageError>;
}

/// Changes that become visible together.
#[derive(Debug, Default)]
pub struct Commit {
    pub(crate) instance_id: u64,
    pub(crate) data_items: Vec<(DataItemKey, DataItemIdentity)>,
    pub(crate) first_sequence: u64,
    pub(crate) records: Vec<Record>,
    pub(crate) assets: Vec<AssetChange>,
    pub(crate) devices: Vec<(Text, Option<String>)>,
    pub(crate) bookmarks: Vec<(Text, u64)>,
    pub(crate) snapshot: Option<(u64, Vec<Numbered>)>,
    pub(crate) model: Option<Arc<Model>>,
    /// What the records and assets hold on the heap.
    pub(crate) bytes: usize,
}

impl Commit {
    /// The agent's `instanceId`.
    pub fn instance_id(&self) -> u64 {
        self.instance_id
    }

    /// Data items that have not had a key before. Keys count up from 0, through all commits.
    pub fn data_items(&self) -> &[(DataItemKey, DataItemIdentity)] {
        &self.data_items
    }

    /// The sequence number of the first record, which follows the last of the commit before.
    pub fn first_sequence(&self) -> u64 {
        self.first_sequence
    }

    /// The new observations, in order. There may be none.
    pub fn records(&self) -> &[Record] {
        &self.records
    }

    /// What happened to assets, in order.
    pub fn assets(&self) -> &[AssetChange] {
        &self.assets
    }

    /// What happened to the devices that sources [put](crate::Source::put_devices), in order: a uuid, and the text to
    /// keep under it, or `None` to forget it. Only the agent reads the text.
    pub fn devices(&self) -> &[(Text, Option<String>)] {
        &self.devices
    }

    /// The [bookmarks](crate::Agent::set_bookmark) that have moved.
    pub fn bookmarks(&self) -> &[(Text, u64)] {
        &self.bookmarks
    }

    /// Now and then: a sequence number, and what was current just before it. These values replace the last
    /// snapshot's, and all records before that number are no longer needed. It comes each time that half a buffer
    /// has left, which bounds what storage has to hold.
    pub fn snapshot(&self) -> Option<(u64, &[Numbered])> {
        self.snapshot.as_ref().map(|(first_sequence, values)| (*first_sequence, values.as_slice()))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.records.is_empty()
            && self.assets.is_empty()
            && self.devices.is_empty()
            && self.bookmarks.is_empty()
            && self.model.is_none()
    }

    /// Whether it has `times` as much as one commit should take.
    pub(crate) fn is_full(&self, times: usize) -> bool {
        self.records.len() >= times << 15 || self.bytes >= times << 23
    }

    pub(crate) fn clear(&mut self) {
        let mut records = std::mem::take(&mut self.records);
        records.clear();
        // A burst, such as the start of a large model, should not keep its memory.
        records.shrink_to(1 << 16);
        *self = Self { records, ..Self::default() };
    }
}

/// What happened to one asset.
#[derive(Clone, Debug)]
#[allow(clippy::exhaustive_enums, reason = "a storage that missed a kind of change would lose data")]
pub enum AssetChange {
    /// It was added or replaced, and is now the newest.
    Stored(Arc<Asset>),
    /// It was marked removed, and keeps its place in the order.
    Removed(Arc<Asset>),
    /// The asset with this id was pushed out.
    Evicted(Text),
}

/// All that a [`Storage`] holds.
#[derive(Debug)]
#[must_use]
pub struct Recovered {
    pub(crate) instance_id: u64,
    pub(crate) data_items: Vec<DataItemIdentity>,
    pub(crate) first_sequence: u64,
    pub(crate) older_values: Vec<Numbered>,
    pub(crate) records: Vec<Record>,
    pub(crate) assets: Vec<Arc<Asset>>,
    pub(crate) devices: Vec<(Text, String)>,
    pub(crate) bookmarks: Vec<(Text, u64)>,
}

impl Recovered {
    /// An `instanceId`, and nothing else.
    pub fn new(instance_id: u64) -> Self {
        Self {
            instance_id,
            data_items: Vec::new(),
            first_sequence: 1,
            older_values: Vec::new(),
            records: Vec::new(),
            assets: Vec::new(),
            devices: Vec::new(),
            bookmarks: Vec::new(),
        }
    }

    /// Sets every data item that has a key, in the order of the keys. Each record's key must be among them.
    pub fn with_data_items(self, data_items: Vec<DataItemIdentity>) -> Self {
        Self { data_items, ..self }
    }

    /// Sets the last [snapshot](Commit::snapshot).
    pub fn with_snapshot(self, first_sequence: u64, older_values: Vec<Numbered>) -> Self {
        Self { first_sequence, older_values, ..self }
    }

    /// Sets every record from the snapshot's sequence number on, or from 1 if there is no snapshot.
    pub fn with_records(self, records: Vec<Record>) -> Self {
        Self { records, ..self }
    }

    /// Sets the assets, oldest first.
    pub fn with_assets(self, assets: Vec<Arc<Asset>>) -> Self {
        Self { assets, ..self }
    }

    /// Sets the [devices](Commit::devices), each a uuid and its text.
    pub fn with_devices(self, devices: Vec<(Text, String)>) -> Self {
        Self { devices, ..self }
    }

    /// Sets the bookmarks.
    pub fn with_bookmarks(self, bookmarks: Vec<(Text, u64)>) -> Self {
        Self { bookmarks, ..self }
    }
}

/// Why storage could not be read or written.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct StorageError(Box<dyn Error + Send + Sync>);

impl StorageError {
    /// Wraps a cause, whose message should tell an operator what to do.
    pub fn new(cause: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self(cause.into())
    }

    /// The cause, to downcast.
    pub fn cause(&self) -> &(dyn Error + Send + Sync + 'static) {
        &*self.0
    }
}
