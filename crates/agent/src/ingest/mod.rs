//! From a source's values to numbered records: coerce, convert, transform, filter, record.
//!
//! It keeps its own copy of what is current, because with storage it runs ahead of what clients see.

mod adapters;
mod assets;
mod duplicates;
mod install;
mod item;
mod period;
mod validation;

use std::{cmp::Reverse, collections::BinaryHeap, sync::Arc, time::Duration};

use foldhash::HashMap;
use mtconnect_assets::AssetBuffer;
use mtconnect_core::{
    Reading, Text, Timestamp,
    units::Conversion,
    value::{Quality, Value, ValueError},
};
use mtconnect_streams::{Buffer, DataItemKey, Record, State};

pub use self::assets::AssetError;
use self::{adapters::Adapter, item::Item};
use crate::{Batch, Transform, Update, model::Model, shared::Settings, storage::Commit};

/// How many commits' worth may wait for storage before sources that were not held back are refused.
const BACKLOG: usize = 32;

pub(crate) struct Ingest {
    settings: Arc<Settings>,
    model: Arc<Model>,
    /// By key; `None` for a data item that is no longer served.
    items: Vec<Option<Item>>,
    current: State,
    next_sequence: u64,
    assets: AssetBuffer,
    pub adapters: Vec<Adapter>,
    pub transforms: Vec<Box<dyn Transform>>,
    /// Each transform's input and output, kept for their memory.
    stages: (Batch, Batch),
    /// When each value that a period filter holds is due. An entry may be stale.
    releases: BinaryHeap<Reverse<(Duration, DataItemKey)>>,
    rates_since: Duration,
    pub deadline_moved: bool,
    pub bookmarks: HashMap<Text, u64>,
    pub pending: Commit,
    /// How many commits storage has taken.
    commits: u64,
    pub closed: bool,
}

/// How one source's values are treated.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Treatment {
    /// Never 0, which is the agent itself.
    pub writer: u64,
    pub adapter: Option<usize>,
    pub convert: bool,
    pub upper_case: bool,
    pub correct_timestamps: bool,
    pub validate: bool,
}

impl Ingest {
    pub fn new(settings: Arc<Settings>, buffer: &Buffer, assets: AssetBuffer, bookmarks: Vec<(Text, u64)>) -> Self {
        Self {
            rates_since: settings.clock.steady(),
            settings,
            model: Arc::default(),
            items: Vec::new(),
            current: buffer.state().clone(),
            next_sequence: buffer.next_sequence(),
            assets,
            adapters: Vec::new(),
            transforms: Vec::new(),
            stages: Default::default(),
            releases: BinaryHeap::new(),
            deadline_moved: false,
            bookmarks: bookmarks.into_iter().collect(),
            pending: Commit::default(),
            commits: 0,
            closed: false,
        }
    }

    /// Takes one source's values.
    pub fn take(&mut self, treatment: Treatment, updates: impl ExactSizeIterator<Item = Update>) -> Vec<Refusal> {
        let (mut refusals, before, count) = (Vec::new(), self.next_sequence, updates.len());
        if let Err(cause) = self.check_room() {
            refusals.extend((count > 0).then_some(Refusal { id: Text::default(), cause, count }));
        } else {
            for update in updates {
                self.take_one(&treatment, update, &mut refusals);
            }
        }
        if let Some(adapter) = treatment.adapter {
            self.adapters[adapter].statistics.observations += self.next_sequence - before;
        }
        refusals
    }

    #[inline]
    fn take_one(&mut self, treatment: &Treatment, mut update: Update, refusals: &mut Vec<Refusal>) {
        let Some(item) = self.coerce(treatment, &mut update, refusals) else { return };
        item.normalise(treatment, update.reading.value_mut());
        if self.transforms.is_empty() {
            self.filter(treatment, update, refusals);
        } else {
            self.transform(treatment, update, refusals);
        }
    }

    /// Makes a value one that its data item takes, or refuses it. A sample that is refused becomes unavailable.
    #[inline(always)]
    fn coerce(&self, treatment: &Treatment, update: &mut Update, refusals: &mut Vec<Refusal>) -> Option<&Item> {
        let key = update.handle.key;
        let Some(item) = self.item(key) else {
            refusals.push(self.refusal(key, Cause::NotServed));
            return None;
        };
        if item.constant {
            return None;
        }
        if let Err(error) = item.kind.coerce(update.reading.value_mut()) {
            refusals.push(self.refusal(key, Cause::Value(error)));
            update.reading = item.kind.is_sample().then(Reading::default)?;
            if treatment.validate {
                update.reading = Reading::default().with_quality(Quality::Invalid);
            }
        }
        Some(item)
    }

    fn transform(&mut self, treatment: &Treatment, update: Update, refusals: &mut Vec<Refusal>) {
        let (mut input, mut output) = std::mem::take(&mut self.stages);
        input.push_update(update);
        for transform in &mut self.transforms {
            for update in input.drain() {
                if let Some((_, _, data_item)) = self.model.catalog.describe(update.handle.key) {
                    transform.apply(data_item, update, &mut output);
                }
            }
            std::mem::swap(&mut input, &mut output);
        }
        for mut update in input.drain() {
            if self.coerce(treatment, &mut update, refusals).is_some() {
                self.filter(treatment, update, refusals);
            }
        }
        self.stages = (input, output);
    }

    #[inline]
    fn filter(&mut self, treatment: &Treatment, update: Update, refusals: &mut Vec<Refusal>) {
        let Update { handle, mut timestamp, mut reading } = update;
        let Some(Some(item)) = self.items.get_mut(handle.key.index()) else { return };
        (item.writer, item.validate) = (treatment.writer, treatment.validate);
        if treatment.correct_timestamps {
            if timestamp < item.last_time {
                timestamp = self.settings.clock.now();
            }
            item.last_time = timestamp;
        }
        if item.filters.is_some() {
            return self.filter_by_delta_and_period(Record::new(handle.key, timestamp, reading));
        }
        let (is_news, excess) =
            duplicates::sift(item, self.current.get(handle.key), &mut reading, &self.settings.limits);
        if is_news {
            self.record(handle.key, timestamp, reading);
        }
        if let Some(cause) = excess {
            refusals.push(self.refusal(handle.key, cause));
        }
    }

    /// Records a value of the agent's own, unless it is a duplicate.
    fn set(&mut self, key: impl Into<Option<DataItemKey>>, timestamp: Timestamp, reading: impl Into<Reading>) {
        let (Some(key), mut reading) = (key.into(), reading.into()) else { return };
        if let Some(item) = self.item(key)
            && item.kind.coerce(reading.value_mut()).is_ok()
            && duplicates::sift(item, self.current.get(key), &mut reading, &self.settings.limits).0
        {
            self.record(key, timestamp, reading);
        }
    }

    /// Gives a reading the next sequence number.
    #[inline]
    fn record(&mut self, key: DataItemKey, timestamp: Timestamp, mut reading: Reading) {
        if self.closed {
            return;
        }
        let (validate, is_availability) = self.item(key).map_or((false, false), |it| (it.validate, it.is_availability));
        if validate {
            reading = self.validate(key, reading);
        }
        if is_availability && reading.value().as_text() == Some("AVAILABLE") {
            self.record_initial_values(key, timestamp);
        }
        if self.settings.stored {
            self.pending.bytes += reading.heap_size();
        }
        let record = Record::new(key, timestamp, reading);
        self.current.apply(self.next_sequence, record.clone());
        self.pending.records.push(record);
        self.next_sequence += 1;
    }

    #[cold]
    fn record_initial_values(&mut self, availability: DataItemKey, timestamp: Timestamp) {
        let model = self.model.clone();
        let Some((device, _)) = model.catalog.locate(availability) else { return };
        for (key, data_item) in model.devices[device].catalog.data_items().filter(|(key, _)| *key != availability) {
            if let Some(value) = data_item.initial_value().filter(|_| data_item.constant().is_none()) {
                self.reset_filters(key);
                self.set(key, timestamp, value);
            }
        }
    }

    /// Makes `UNAVAILABLE` all that a source wrote last, at one instant (Part 1 §5.12).
    pub fn forget(&mut self, writer: u64, now: Timestamp) {
        for index in 0..self.items.len() {
            if self.items[index].as_ref().is_some_and(|item| item.writer == writer) {
                let key = DataItemKey::new(index as u32);
                self.reset_filters(key);
                self.set(key, now, Value::Unavailable);
            }
        }
    }

    /// Makes a device available or not on a source's behalf, unless another source reports it.
    pub fn set_availability(&mut self, key: DataItemKey, writer: u64, available: bool, now: Timestamp) {
        let Some(Some(item)) = self.items.get_mut(key.index()) else { return };
        if !item.constant && (available || item.writer == 0) {
            item.writer = writer;
            self.set(key, now, if available { "AVAILABLE".into() } else { Value::Unavailable });
        }
    }

    pub fn calibrate(&mut self, key: DataItemKey, conversion: Conversion) {
        if let Some(Some(item)) = self.items.get_mut(key.index()) {
            item.calibrate(conversion);
        }
    }

    pub fn set_bookmark(&mut self, name: &str, sequence: u64) {
        if self.bookmarks.insert(name.into(), sequence) != Some(sequence) && self.settings.stored && !self.closed {
            self.pending.bookmarks.retain(|(known, _)| known != name);
            self.pending.bookmarks.push((name.into(), sequence));
        }
    }

    /// Does what has fallen due.
    pub fn tick(&mut self) {
        let now = self.settings.clock.steady();
        self.release_due(now);
        self.record_rates(now);
    }

    /// When [`tick`](Self::tick) next has work.
    pub fn deadline(&self) -> Option<Duration> {
        self.releases.peek().map(|Reverse((due, _))| *due).into_iter().chain(self.rates_due()).min()
    }

    pub fn close(&mut self) {
        self.release_due(Duration::MAX);
        self.closed = true;
    }

    /// Swaps what is pending with an empty commit.
    pub fn take_pending(&mut self, commit: &mut Commit) {
        std::mem::swap(&mut self.pending, commit);
        commit.instance_id = self.settings.instance_id;
        commit.first_sequence = self.next_sequence - commit.records.len() as u64;
        self.commits += 1;
    }

    pub fn commits_to_cover_pending(&self) -> u64 {
        self.commits + u64::from(!self.pending.is_empty())
    }

    fn check_room(&self) -> Result<(), Cause> {
        match self.pending.is_full(BACKLOG) {
            _ if self.closed => Err(Cause::Closed),
            true => Err(Cause::Backlog),
            false => Ok(()),
        }
    }

    #[inline]
    fn item(&self, key: DataItemKey) -> Option<&Item> {
        self.items.get(key.index())?.as_ref()
    }

    #[cold]
    fn refusal(&self, key: DataItemKey, cause: Cause) -> Refusal {
        let id = self.model.catalog.describe(key).map(|(_, _, data_item)| data_item.id().into());
        Refusal { id: id.unwrap_or_default(), cause, count: 1 }
    }
}

/// A value that an agent did not take. The rest of its batch is not affected, unless the agent takes nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{id}{}{cause}", if id.is_empty() { "" } else { ": " })]
pub struct Refusal {
    id: Text,
    cause: Cause,
    /// How many values it stands for.
    pub(crate) count: usize,
}

impl Refusal {
    /// The id of the data item. It is empty if the data item is gone, or if the whole batch was refused.
    pub fn data_item_id(&self) -> &str {
        &self.id
    }

    /// Whether the agent takes nothing for now, because its storage is too far behind or it has closed.
    pub fn is_unavailable(&self) -> bool {
        matches!(self.cause, Cause::Backlog | Cause::Closed)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
enum Cause {
    #[error(transparent)]
    Value(ValueError),
    #[error("the data item is no longer in the model")]
    NotServed,
    #[error("{0} conditions are active already, which is the limit")]
    ActiveConditions(usize),
    #[error("new keys were left out, because the limit is {0}")]
    DataSetKeys(usize),
    #[error("storage is too far behind to take more")]
    Backlog,
    #[error("the agent has closed")]
    Closed,
}
