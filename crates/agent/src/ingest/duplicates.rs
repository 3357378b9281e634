//! Only changes are recorded (Part 1 §5.8).

use mtconnect_core::{
    Reading,
    value::{Condition, DataSet, Entry, Level, Value},
};
use mtconnect_streams::Numbered;

use super::{Cause, item::Item};
use crate::Limits;

/// Strips from a reading what is current already, or past a limit. Gives whether anything is left to record, and
/// the limit that was passed.
#[inline]
pub(super) fn sift(item: &Item, current: &[Numbered], reading: &mut Reading, limits: &Limits) -> (bool, Option<Cause>) {
    let Some(last) = current.first().map(|last| last.value()) else { return (true, None) };
    let is_news = match reading.value() {
        Value::Unavailable => !last.is_unavailable(),
        Value::Condition(condition) => return sift_condition(condition, current, limits.active_conditions()),
        Value::DataSet(_) => return sift_data_set(item, last.as_data_set(), reading, limits.data_set_keys()),
        // Equal samples at a later time are still new ones.
        Value::TimeSeries(_) => true,
        value => item.discrete || value != last,
    };
    (is_news, None)
}

fn sift_condition(new: &Condition, current: &[Numbered], limit: usize) -> (bool, Option<Cause>) {
    let conditions = || current.iter().filter_map(|each| each.value().as_condition());
    let active = conditions().find(|known| known.is_active() && known.identity() == new.identity());
    let level = conditions().next().map_or(Level::Unavailable, Condition::level);
    let is_news = match (new.level(), active) {
        (Level::Unavailable, _) => level != Level::Unavailable,
        (Level::Normal, _) if new.identity().is_empty() => level != Level::Normal,
        (Level::Normal, _) => active.is_some() || level == Level::Unavailable,
        (_, Some(old)) => {
            (old.level(), old.text(), old.qualifier(), old.native_severity())
                != (new.level(), new.text(), new.qualifier(), new.native_severity())
        }
        (_, None) if conditions().filter(|known| known.is_active()).count() >= limit => {
            return (false, Some(Cause::ActiveConditions(limit)));
        }
        (_, None) => true,
    };
    (is_news, None)
}

fn sift_data_set(item: &Item, stored: Option<&DataSet>, reading: &mut Reading, limit: usize) -> (bool, Option<Cause>) {
    let stored = stored.filter(|_| reading.reset_triggered().is_none());
    let Value::DataSet(change) = reading.value_mut() else { return (true, None) };
    let known = |key: &str| stored.and_then(|stored| stored.get(key));
    let mut excess = None;
    let held = stored.map_or(0, DataSet::len);
    if held + change.len() > limit {
        let freed = change.iter().filter(|(key, entry)| **entry == Entry::Removed && known(key).is_some()).count();
        let mut room = limit.saturating_sub(held - freed);
        change.retain(|key, entry| {
            let is_new = *entry != Entry::Removed && known(key).is_none();
            if is_new && room == 0 {
                excess = Some(Cause::DataSetKeys(limit));
                return false;
            }
            room -= usize::from(is_new);
            true
        });
    }
    if stored.is_none() || item.discrete {
        return (true, excess);
    }
    change.retain(|key, entry| known(key) != Some(entry));
    (!change.is_empty(), excess)
}
