//! The `MINIMUM_DELTA` and `PERIOD` filters.

use std::{cmp::Reverse, time::Duration};

use mtconnect_core::{
    Timestamp,
    value::{Kind, Value},
};
use mtconnect_devices::DataItem;
use mtconnect_streams::{DataItemKey, Record};

use super::Ingest;

#[derive(Debug)]
pub(super) struct Filters {
    delta: f64,
    period: Option<Duration>,
    /// The last number that passed the delta.
    passed: Option<f64>,
    /// The start of the running period, by the observations' timestamps.
    start: Option<Timestamp>,
    /// The period's newest value, and when it is due by the agent's clock.
    held: Option<(Record, Duration)>,
}

impl Filters {
    pub fn of(item: &DataItem) -> Option<Box<Self>> {
        let delta = item.minimum_delta().filter(|delta| *delta > 0.0 && item.kind() == Kind::Sample);
        // Conditions and data sets are changes that build on one another, so none can be left out.
        let whole = |_: &f64| !matches!(item.kind(), Kind::Condition | Kind::DataSet | Kind::Table);
        let period = item.period().filter(whole).and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let period = period.filter(|period| !period.is_zero());
        let filters = Self { delta: delta.unwrap_or(0.0), period, passed: None, start: None, held: None };
        (delta.is_some() || period.is_some()).then(|| Box::new(filters))
    }

    pub fn continue_from(&mut self, old: Self) {
        *self = Self { delta: self.delta, period: self.period, ..old };
    }
}

impl Ingest {
    pub(super) fn filter_by_delta_and_period(&mut self, record: Record) {
        let (key, time) = (record.key(), record.timestamp());
        if record.value().is_unavailable() {
            self.reset_filters(key);
            return self.pass(record);
        }
        let latest = self.current.get(key).first().map(|latest| latest.value());
        let Some(Some(item)) = self.items.get_mut(key.index()) else { return };
        let Some(filters) = &mut item.filters else { return };
        let latest = filters.held.as_ref().map(|(held, _)| held.value()).or(latest);
        if !item.discrete && latest == Some(record.value()) && !matches!(latest, Some(Value::TimeSeries(_))) {
            return;
        }
        if let Value::Number(number) = *record.value() {
            if filters.passed.is_some_and(|passed| (number - passed).abs() < filters.delta) {
                return;
            }
            filters.passed = Some(number);
        }
        let (Some(period), Some(mut start)) = (filters.period, filters.start) else {
            filters.start = Some(time);
            return self.pass(record);
        };
        if time < start {
            return;
        }

        let mut released = None;
        if time >= start + period {
            released = filters.held.take();
            // A released value opens a period of its own, in which this one may fall.
            start = if released.is_some() { start + period } else { start };
        }
        let mut passing = None;
        match (start + period).duration_since(time).filter(|left| !left.is_zero()) {
            None => (passing, start) = (Some(record), time),
            Some(left) => {
                let due = filters.held.take().map(|(_, due)| due).unwrap_or_else(|| {
                    let due = self.settings.clock.steady().saturating_add(left);
                    // Replayed history ends periods faster than the clock does, and would pile up stale entries.
                    if self.releases.len() > 2 * self.current.keys() {
                        self.releases.retain(|Reverse((_, known))| *known != key);
                    }
                    self.deadline_moved |= self.releases.peek().is_none_or(|Reverse((first, _))| due < *first);
                    self.releases.push(Reverse((due, key)));
                    due
                });
                filters.held = Some((record, due));
            }
        }
        filters.start = Some(start);
        for record in released.map(|(held, _)| held).into_iter().chain(passing) {
            self.pass(record);
        }
    }

    pub(super) fn release_due(&mut self, now: Duration) {
        while let Some(&Reverse((due, key))) = self.releases.peek().filter(|Reverse((due, _))| *due <= now) {
            self.releases.pop();
            let Some(filters) = self.filters(key) else { continue };
            if let Some((held, _)) = filters.held.take_if(|(_, planned)| *planned == due) {
                filters.start = filters.start.zip(filters.period).map(|(start, period)| start + period);
                self.pass(held);
            }
        }
    }

    /// Starts the filters again. A held value is recorded first: it was the last that the machine had.
    pub(super) fn reset_filters(&mut self, key: DataItemKey) {
        let Some(filters) = self.filters(key) else { return };
        (filters.passed, filters.start) = (None, None);
        if let Some((held, _)) = filters.held.take() {
            self.pass(held);
        }
    }

    fn pass(&mut self, record: Record) {
        self.set(record.key(), record.timestamp(), record.reading().clone());
    }

    fn filters(&mut self, key: DataItemKey) -> Option<&mut Filters> {
        self.items.get_mut(key.index())?.as_mut()?.filters.as_deref_mut()
    }
}
