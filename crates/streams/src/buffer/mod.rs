//! The ring of observations (Part 1 §3.3, §5.8.1).

mod checkpoints;
mod state;

use std::{collections::VecDeque, ops::Range};

use checkpoints::Checkpoints;
pub use state::State;

use crate::{Numbered, Record, Selection};

/// The newest observations, numbered from 1, and what is current for each data item at any of them.
///
/// It records what it is given: dropping duplicates is the agent's job.
#[derive(Clone, Debug)]
pub struct Buffer {
    ring: VecDeque<Record>,
    capacity: usize,
    first: u64,
    /// The bytes that the ring's text, data sets and time series hold, and the most that they may.
    memory: usize,
    memory_limit: usize,
    /// What was current just before the first observation held.
    before: State,
    current: State,
    checkpoints: Checkpoints,
}

impl Buffer {
    /// An empty buffer for `capacity` observations, at least one. Memory is taken as it fills.
    pub fn new(capacity: usize) -> Self {
        Self {
            ring: VecDeque::new(),
            capacity: capacity.max(1),
            first: 1,
            memory: 0,
            memory_limit: usize::MAX,
            before: State::default(),
            current: State::default(),
            checkpoints: Checkpoints::new(1000),
        }
    }

    /// Limits the bytes held by long text, data sets and time series. Past it, the oldest observations leave early.
    #[must_use]
    pub fn with_memory_limit(self, memory_limit: usize) -> Self {
        Self { memory_limit, ..self }
    }

    /// Sets the least number of observations between the snapshots that [`current_at`](Self::current_at) starts
    /// from; 1,000 by default. A large model spaces them further, so that they never outweigh the buffer.
    #[must_use]
    pub fn with_checkpoint_frequency(self, frequency: usize) -> Self {
        Self { checkpoints: Checkpoints::new(frequency), ..self }
    }

    /// Empties the buffer, and goes on from `next_sequence` with `current` as the values older than it.
    #[must_use]
    pub fn resumed(mut self, next_sequence: u64, current: impl IntoIterator<Item = Numbered>) -> Self {
        self.before = State::default();
        for Numbered { sequence, record } in current {
            self.before.apply(sequence, record);
        }
        self.current = self.before.clone();
        self.ring.clear();
        self.checkpoints.clear();
        Self { first: next_sequence.max(1), memory: 0, ..self }
    }

    /// Adds an observation, pushes out the oldest if there is no room, and gives the new one's sequence number.
    #[inline]
    pub fn push(&mut self, record: Record) -> u64 {
        let sequence = self.next_sequence();
        self.memory += record.reading.heap_size();
        while self.ring.len() >= self.capacity || self.memory > self.memory_limit {
            let Some(oldest) = self.ring.pop_front() else { break };
            self.memory -= oldest.reading.heap_size();
            self.before.apply(self.first, oldest);
            self.first += 1;
        }
        if self.ring.len() == self.ring.capacity() {
            self.ring.reserve_exact(self.ring.len().max(64).min(self.capacity - self.ring.len()));
        }
        self.current.apply(sequence, record.clone());
        self.ring.push_back(record);
        self.checkpoints.advance(sequence, self.first, &self.current);
        sequence
    }

    /// The most observations that it holds.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// How many observations it holds.
    pub fn len(&self) -> usize {
        self.ring.len()
    }

    /// Whether it holds none.
    pub fn is_empty(&self) -> bool {
        self.ring.is_empty()
    }

    /// The number of the oldest observation held.
    pub fn first_sequence(&self) -> u64 {
        self.first
    }

    /// The number of the newest observation.
    pub fn last_sequence(&self) -> u64 {
        self.next_sequence() - 1
    }

    /// The number that the next observation will get.
    #[inline]
    pub fn next_sequence(&self) -> u64 {
        self.first + self.ring.len() as u64
    }

    /// The observation with this number, if it is held.
    pub fn get(&self, sequence: u64) -> Option<&Record> {
        self.ring.get(usize::try_from(sequence.checked_sub(self.first)?).ok()?)
    }

    /// The selected observations that are held within a range of numbers, oldest first: the answer to `sample`.
    pub fn sample<'a>(
        &'a self,
        range: Range<u64>,
        selection: &'a Selection,
    ) -> impl DoubleEndedIterator<Item = Numbered> + 'a {
        let selected = self.records(range).filter(|(_, record)| selection.contains(record.key));
        selected.map(|(sequence, record)| Numbered::new(sequence, record.clone()))
    }

    /// The latest observation of each selected data item, even if it has left the buffer.
    ///
    /// A condition gives one for each warning or fault that is active, and a data set all its entries.
    pub fn current(&self, selection: &Selection) -> Vec<Numbered> {
        self.current.select(selection)
    }

    /// What [`current`](Self::current) gave just after an observation, or `None` if that one is not held.
    pub fn current_at(&self, sequence: u64, selection: &Selection) -> Option<Vec<Numbered>> {
        self.get(sequence)?;
        let nearest = self.checkpoints.at_or_before(sequence).filter(|(at, _)| *at >= self.first);
        let (at, state) = nearest.unwrap_or((self.first - 1, &self.before));
        let mut state = state.clone();
        for Numbered { sequence, record } in self.sample(at + 1..sequence + 1, selection) {
            state.apply(sequence, record);
        }
        Some(state.select(selection))
    }

    /// What was current just before the first observation held. [`resumed`](Self::resumed) takes it back.
    pub fn older_values(&self) -> Vec<Numbered> {
        self.before.all().cloned().collect()
    }

    #[doc(hidden)]
    pub fn state(&self) -> &State {
        &self.current
    }

    fn records(&self, range: Range<u64>) -> impl DoubleEndedIterator<Item = (u64, &Record)> {
        let start = range.start.clamp(self.first, self.next_sequence());
        let end = range.end.clamp(start, self.next_sequence());
        let held = self.ring.range((start - self.first) as usize..(end - self.first) as usize);
        held.enumerate().map(move |(offset, record)| (start + offset as u64, record))
    }
}
