use std::collections::VecDeque;

use super::State;

/// Observations between two checkpoints, for each value that a checkpoint copies. It keeps their memory and their
/// share of the ingest time to a small part of the ring's, whatever the size of the model.
const SPACING: usize = 16;

/// Snapshots of what was current, from which `current?at=` replays.
#[derive(Clone, Debug)]
pub(super) struct Checkpoints {
    taken: VecDeque<(u64, State)>,
    frequency: usize,
    /// The sequence number at which to consider the next.
    due: u64,
    last: u64,
}

impl Checkpoints {
    pub fn new(frequency: usize) -> Self {
        Self { taken: VecDeque::new(), frequency: frequency.max(1), due: 0, last: 0 }
    }

    pub fn clear(&mut self) {
        *self = Self::new(self.frequency);
    }

    /// Notes that `state` holds everything up to `sequence`, and that the buffer starts at `first`.
    #[inline]
    pub fn advance(&mut self, sequence: u64, first: u64, state: &State) {
        if sequence >= self.due {
            self.take(sequence, first, state);
        }
    }

    pub fn at_or_before(&self, sequence: u64) -> Option<(u64, &State)> {
        let after = self.taken.partition_point(|(at, _)| *at <= sequence);
        self.taken.get(after.checked_sub(1)?).map(|(at, state)| (*at, state))
    }

    #[cold]
    fn take(&mut self, sequence: u64, first: u64, state: &State) {
        let gap = self.frequency.max(state.weight().saturating_mul(SPACING)) as u64;
        // The state may have grown since this was planned.
        if sequence - self.last >= gap {
            let mut spare = State::default();
            while let Some((_, stale)) = self.taken.pop_front_if(|(at, _)| *at < first) {
                spare = stale;
            }
            spare.copy_from(state);
            self.taken.push_back((sequence, spare));
            self.last = sequence;
        }
        self.due = self.last.saturating_add(gap);
    }
}
