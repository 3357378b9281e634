use std::{slice, sync::Arc};

use mtconnect_core::value::{Condition, DataSet, Level, Value};

use crate::{DataItemKey, Numbered, Record, Selection};

/// What is current for each data item after some run of observations.
#[derive(Clone, Debug, Default)]
pub struct State {
    slots: Vec<Slot>,
}

#[derive(Clone, Debug, Default)]
enum Slot {
    #[default]
    Empty,
    One(Numbered),
    /// A condition's warnings and faults, oldest first. Never empty.
    Active(Arc<Vec<Numbered>>),
}

impl State {
    /// Takes the next observation.
    #[inline(always)]
    pub fn apply(&mut self, sequence: u64, record: Record) {
        let index = record.key.index();
        if index >= self.slots.len() {
            self.grow(index + 1);
        }
        let (slot, next) = (&mut self.slots[index], Numbered { sequence, record });
        match next.value() {
            Value::Condition(condition) => *slot = with_condition(std::mem::take(slot), condition.clone(), next),
            Value::DataSet(change) => *slot = with_change(std::mem::take(slot), change.clone(), next),
            _ => *slot = Slot::One(next),
        }
    }

    /// What is current for one data item: nothing, one observation, or a condition's active ones.
    #[inline]
    pub fn get(&self, key: DataItemKey) -> &[Numbered] {
        self.slots.get(key.index()).map_or(&[], Slot::as_slice)
    }

    /// One more than the highest key that it has seen.
    pub fn keys(&self) -> usize {
        self.slots.len()
    }

    /// How many values a copy has to copy, the entries of data sets included.
    pub fn weight(&self) -> usize {
        self.slots.len() + self.all().filter_map(|each| each.value().as_data_set()).map(DataSet::len).sum::<usize>()
    }

    #[cold]
    fn grow(&mut self, keys: usize) {
        self.slots.resize_with(keys, Slot::default);
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Numbered> {
        self.slots.iter().flat_map(Slot::as_slice)
    }

    pub(super) fn select(&self, selection: &Selection) -> Vec<Numbered> {
        let mut selected = Vec::with_capacity(selection.keys().len() + 8);
        for key in selection.keys() {
            match self.get(*key) {
                [one] => selected.push(one.clone()),
                others => selected.extend_from_slice(others),
            }
        }
        selected
    }

    /// Like `clone_from`, which the derived `Clone` would not do without allocating.
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.slots.clone_from(&other.slots);
    }
}

impl Slot {
    #[inline]
    fn as_slice(&self) -> &[Numbered] {
        match self {
            Self::Empty => &[],
            Self::One(one) => slice::from_ref(one),
            Self::Active(active) => active,
        }
    }
}

#[inline(never)]
fn with_condition(slot: Slot, condition: Condition, mut next: Numbered) -> Slot {
    let identity = condition.identity();
    let clears_one = condition.level() == Level::Normal && !identity.is_empty();
    if !condition.is_active() && !clears_one {
        return Slot::One(next);
    }
    let mut active = if let Slot::Active(active) = slot { active } else { Arc::default() };
    let list = Arc::make_mut(&mut active);
    list.retain(|known| known.value().as_condition().is_some_and(|known| known.identity() != identity));
    if condition.is_active() {
        list.push(next);
    } else if list.is_empty() {
        // With nothing left active, the data item is normal as a whole, not just that one code.
        *next.record.reading.value_mut() = Condition::normal().into();
        return Slot::One(next);
    }
    Slot::Active(active)
}

#[inline(never)]
fn with_change(slot: Slot, change: DataSet, mut next: Numbered) -> Slot {
    let stored = match slot {
        Slot::One(mut last) if next.record.reading.reset_triggered().is_none() => {
            std::mem::take(last.record.reading.value_mut())
        }
        _ => Value::Unavailable,
    };
    let mut set = if let Value::DataSet(set) = stored { set } else { DataSet::new() };
    set.merge(&change);
    *next.record.reading.value_mut() = set.into();
    Slot::One(next)
}
