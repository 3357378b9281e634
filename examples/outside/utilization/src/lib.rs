//! Adds up how each machine of an agent spends its time. The machines' clocks must agree with the agent's.

use std::{collections::BTreeMap, fmt, time::Duration};

use mtconnect_client::{AssetsDocument, DeviceModel, Event, Observation, Timestamp, value::Condition};

/// The state for time whose observations were lost.
const UNKNOWN: &str = "UNKNOWN";

/// All that has been learnt from one agent.
#[derive(Debug, Default)]
pub struct Plant {
    /// The machines, by uuid.
    pub machines: BTreeMap<String, Machine>,
    /// The fraction of life that each tool has left, by asset id.
    pub tools: BTreeMap<String, f64>,
    /// How many observations left the agent's buffer unread.
    pub missed: u64,
    /// How often the agent lost its buffer.
    pub restarts: u32,
}

impl Plant {
    /// Adds the machines of a probe. One with several paths is judged by its first.
    pub fn describe(&mut self, model: &DeviceModel) {
        for device in model.devices().iter().filter(|device| !device.is_agent()) {
            let first = |wanted: &str| {
                let mut items = device.descendants().flat_map(|component| component.data_items());
                items.find(|item| item.data_item_type().as_str() == wanted).map(|item| item.id().to_owned())
            };
            let machine = self.machines.entry(device.uuid().to_owned()).or_default();
            machine.name = device.name().to_owned();
            (machine.execution_id, machine.counter_id) = (first("EXECUTION"), first("PART_COUNT"));
        }
    }

    /// Takes in one event of a follower.
    pub fn apply(&mut self, event: &Event) {
        match event {
            Event::Model(model) => self.describe(model),
            Event::Snapshot(batch) => {
                self.advance(batch.header().creation_time());
                self.machines.values_mut().for_each(|machine| machine.alarms.clear());
                self.observe(batch.observations());
            }
            Event::Observations(batch) => self.observe(batch.observations()),
            Event::Gap { first, last, .. } => {
                self.missed += last - first + 1;
                self.lose_track();
            }
            Event::Restarted { .. } => {
                self.restarts += 1;
                self.lose_track();
            }
            Event::AllAssets(document) => {
                self.tools.clear();
                self.note_tools(document);
            }
            Event::Assets(document) => self.note_tools(document),
            _ => {}
        }
    }

    /// Counts the time until `now` to each machine's present state.
    pub fn advance(&mut self, now: Timestamp) {
        self.machines.values_mut().for_each(|machine| machine.advance(now));
    }

    /// Notes that states may change unseen from here on.
    pub fn lose_track(&mut self) {
        self.machines.values_mut().for_each(|machine| machine.state = UNKNOWN.into());
    }

    fn observe(&mut self, observations: &[Observation]) {
        for observation in observations {
            if let Some(machine) = self.machines.get_mut(observation.device_uuid()) {
                machine.observe(observation);
            }
        }
    }

    fn note_tools(&mut self, document: &AssetsDocument) {
        for asset in document.assets() {
            let left = asset.as_cutting_tool().and_then(|tool| tool.shortest_life()?.fraction_remaining());
            match left.filter(|_| !asset.is_removed()) {
                Some(left) => self.tools.insert(asset.asset_id().to_owned(), left),
                None => self.tools.remove(asset.asset_id()),
            };
        }
    }
}

/// What one machine has done since it was first seen.
#[derive(Debug, Default)]
pub struct Machine {
    /// The time spent in each execution state.
    pub time: BTreeMap<String, Duration>,
    /// The parts made.
    pub parts: u64,
    /// The active warnings and faults, by data item and identity.
    pub alarms: BTreeMap<(String, String), Condition>,
    name: String,
    execution_id: Option<String>,
    counter_id: Option<String>,
    counter: Option<u64>,
    state: String,
    counted_until: Option<Timestamp>,
}

impl Machine {
    fn advance(&mut self, now: Timestamp) {
        let spent = self.counted_until.and_then(|until| now.duration_since(until));
        if let Some(spent) = spent.filter(|spent| !spent.is_zero() && self.execution_id.is_some()) {
            *self.time.entry(self.state.clone()).or_default() += spent;
        }
        self.counted_until = self.counted_until.max(Some(now));
    }

    fn observe(&mut self, observation: &Observation) {
        self.advance(observation.timestamp());
        let (id, value) = (observation.data_item_id(), observation.value());
        if let Some(condition) = value.as_condition() {
            let identity = condition.identity();
            if condition.is_active() {
                self.alarms.insert((id.to_owned(), identity.to_owned()), condition.clone());
            } else {
                let clears_all = identity.is_empty() || value.is_unavailable();
                self.alarms.retain(|(item, active), _| item != id || !(clears_all || active == identity));
            }
        } else if self.execution_id.as_deref() == Some(id) {
            self.state = value.to_string();
        } else if self.counter_id.as_deref() == Some(id)
            && let Some(count) = value.to_number().map(|count| count as u64)
        {
            // A counter that went back was reset, and has counted from 0 since.
            self.parts += self.counter.replace(count).map_or(0, |last| count.checked_sub(last).unwrap_or(count));
        }
    }
}

impl fmt::Display for Plant {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for machine in self.machines.values() {
            writeln!(out, "{}: {} parts", machine.name, machine.parts)?;
            for (state, time) in &machine.time {
                writeln!(out, "  {state} for {} s", time.as_secs())?;
            }
            for ((item, code), alarm) in &machine.alarms {
                writeln!(out, "  {} {code} on {item}: {}", alarm.level(), alarm.text())?;
            }
        }
        for (id, left) in &self.tools {
            writeln!(out, "{id}: {:.1}% left", left * 100.0)?;
        }
        writeln!(out, "{} observations missed, {} restarts", self.missed, self.restarts)
    }
}
