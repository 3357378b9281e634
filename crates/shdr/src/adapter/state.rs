use indexmap::IndexMap;
use mtconnect_core::{
    Reading, Text, Timestamp, Value,
    value::{Condition, DataSet, Entry, Level},
};

use super::shelf::Shelf;
use crate::{AssetCommand, Command, EncodeError, Encoder};

/// What a machine has to say. It gives the lines for what changed, and a snapshot for an agent that has just connected.
///
/// It has no socket and no clock. A value that SHDR cannot carry is refused, and changes nothing.
///
/// ```
/// use mtconnect_core::value::Condition;
/// use mtconnect_shdr::Adapter;
///
/// let mut adapter = Adapter::new();
/// adapter.set("speed", 1200)?;
/// adapter.set_conditions("system", [Condition::warning().with_native_code("W3").with_text("Oil low")])?;
/// adapter.take_changes();
///
/// adapter.set("speed", 1200)?;
/// adapter.set_conditions("system", [])?;
/// assert_eq!(adapter.take_changes(), "|system|NORMAL|W3|||\n");
/// assert_eq!(adapter.snapshot(), "|speed|1200\n|system|NORMAL||||\n");
/// # Ok::<(), mtconnect_shdr::EncodeError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Adapter {
    time: Option<Timestamp>,
    commands: Vec<Command>,
    items: IndexMap<Text, Known>,
    assets: Shelf,
    changes: Encoder,
}

/// What agents know of one data item.
#[derive(Clone, Debug)]
enum Known {
    Value(Reading),
    /// The active ones.
    Conditions(Vec<Condition>),
    /// Something that was news only when it was sent.
    Passing,
}

impl Adapter {
    /// An adapter that has said nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many assets it keeps for snapshots, 1,024 by default. The least recently changed are forgotten first.
    #[must_use]
    pub fn with_max_assets(mut self, count: usize) -> Self {
        self.assets.capacity = count;
        self
    }

    /// Sets the time of what follows, snapshots included. With `None`, as at first, agents use the time of arrival.
    pub fn set_time(&mut self, time: impl Into<Option<Timestamp>>) {
        self.time = time.into();
    }

    /// Sets a data item's value, and sends it if it changed.
    ///
    /// | Value | Sent |
    /// |---|---|
    /// | A data set or table, which must be whole | the entries that changed, and removals for those that are gone |
    /// | A warning or fault | if it is not active already, or differs |
    /// | A normal condition | if it clears something: the condition with its code, or all if it has none |
    /// | A time series, or a value with a reset or a duration | always |
    pub fn set(&mut self, key: &str, reading: impl Into<Reading>) -> Result<(), EncodeError> {
        let mut reading = reading.into();
        if reading.value().is_unavailable() {
            reading = Reading::default();
        }
        let always = reading.reset_triggered().is_some() || reading.duration().is_some();
        match (reading.value(), self.items.get(key)) {
            (Value::Condition(condition), _) => return self.set_condition(key, condition),
            (Value::TimeSeries(_), _) => return self.send(key, reading),
            (_, Some(Known::Value(old))) if !always && *old == reading => return Ok(()),
            (Value::DataSet(new), Some(Known::Value(old))) if reading.reset_triggered().is_none() => {
                let mut change = reading.clone();
                if let Some(old) = old.value().as_data_set() {
                    *change.value_mut() = difference(old, new).into();
                }
                self.changes.value(self.time, key, &change)?;
            }
            _ => self.changes.value(self.time, key, &reading)?,
        }
        // A reset happened once, and must not happen again for each agent that connects.
        self.remember(key, Known::Value(reading.with_reset_triggered("")));
        Ok(())
    }

    /// Changes some entries of a data set or table, and leaves the rest. [`Entry::Removed`] takes one out.
    pub fn merge(&mut self, key: &str, change: &DataSet) -> Result<(), EncodeError> {
        let mut whole = match self.items.get(key) {
            Some(Known::Value(old)) => old.value().as_data_set().cloned().unwrap_or_default(),
            _ => DataSet::new(),
        };
        whole.merge(change);
        self.set(key, whole)
    }

    /// Makes these the item's active warnings and faults, and clears any others. It suits a control that is polled for
    /// its list of alarms.
    pub fn set_conditions(
        &mut self,
        key: &str,
        active: impl IntoIterator<Item = Condition>,
    ) -> Result<(), EncodeError> {
        let active: IndexMap<Text, Condition> =
            active.into_iter().filter(Condition::is_active).map(|each| (each.identity().into(), each)).collect();
        let mut trial = Encoder::new();
        active.values().try_for_each(|each| trial.value(None, key, &each.clone().into()))?;
        let gone: Vec<_> = match self.items.get(key) {
            Some(Known::Conditions(old)) => {
                old.iter().filter(|each| !active.contains_key(each.identity())).map(clearing).collect()
            }
            _ if active.is_empty() => vec![Condition::normal()],
            _ => Vec::new(),
        };
        // Raise first, so that the machine is never shown as normal in between. But a condition without a code can
        // only be cleared with all the others, which must then be raised again.
        let mut steps: Vec<_> = active.values().chain(&gone).collect();
        if let Some(all) = gone.iter().find(|each| each.identity().is_empty()) {
            steps = [all].into_iter().chain(active.values()).collect();
        }
        steps.into_iter().try_for_each(|each| self.set_condition(key, each))
    }

    /// Sends a value even if it is a repeat, and leaves it out of snapshots. It suits a discrete data item, whose every
    /// value counts once.
    pub fn send(&mut self, key: &str, reading: impl Into<Reading>) -> Result<(), EncodeError> {
        self.changes.value(self.time, key, &reading.into())?;
        self.remember(key, Known::Passing);
        Ok(())
    }

    /// Makes every data item that was ever set unavailable, as when the control stops answering.
    pub fn set_all_unavailable(&mut self) {
        for key in self.items.keys().cloned().collect::<Vec<_>>() {
            // A key that was sent once can be sent again.
            _ = self.set(&key, Value::Unavailable);
        }
    }

    /// Sends a command. The last of each name also opens every snapshot, unless it is a message or a heartbeat.
    pub fn command(&mut self, command: Command) -> Result<(), EncodeError> {
        self.changes.command(&command)?;
        if !matches!(command, Command::Ping | Command::Pong(_) | Command::Message(_)) {
            match self.commands.iter_mut().find(|old| old.name() == command.name()) {
                Some(old) => *old = command,
                None => self.commands.push(command),
            }
        }
        Ok(())
    }

    /// Sends a change to assets, unless it stores what is stored already.
    pub fn asset(&mut self, command: AssetCommand) -> Result<(), EncodeError> {
        if !self.assets.holds(&command) {
            self.changes.asset(self.time, &command)?;
            self.assets.apply(command);
        }
        Ok(())
    }

    /// Takes the lines for all that changed since the last call. They go to every connected agent.
    pub fn take_changes(&mut self) -> String {
        self.changes.take()
    }

    /// The lines that tell an agent everything, including the changes not yet taken.
    pub fn snapshot(&self) -> String {
        // All that is kept was encoded once, so none of it is refused now.
        let mut encoder = Encoder::new();
        self.commands.iter().for_each(|command| _ = encoder.command(command));
        for (key, known) in &self.items {
            let mut write = |reading: Reading| _ = encoder.value(self.time, key, &reading);
            match known {
                Known::Value(reading) => write(reading.clone()),
                Known::Conditions(active) if active.is_empty() => write(Condition::normal().into()),
                Known::Conditions(active) => active.iter().for_each(|each| write(each.clone().into())),
                Known::Passing => {}
            }
        }
        self.assets.commands().for_each(|command| _ = encoder.asset(self.time, &command));
        encoder.take()
    }

    fn set_condition(&mut self, key: &str, condition: &Condition) -> Result<(), EncodeError> {
        let old = match self.items.get(key) {
            Some(Known::Conditions(active)) => Some(active),
            _ => None,
        };
        let mut active = old.cloned().unwrap_or_default();
        match (active.iter().position(|each| each.identity() == condition.identity()), condition.level()) {
            (_, Level::Normal) if condition.identity().is_empty() => active.clear(),
            (Some(at), Level::Normal) => _ = active.remove(at),
            (None, Level::Normal) => {}
            (Some(at), _) => active[at] = condition.clone(),
            (None, _) => active.push(condition.clone()),
        }
        if old != Some(&active) {
            self.changes.value(self.time, key, &condition.clone().into())?;
            self.remember(key, Known::Conditions(active));
        }
        Ok(())
    }

    fn remember(&mut self, key: &str, known: Known) {
        match self.items.get_mut(key) {
            Some(old) => *old = known,
            None => _ = self.items.insert(key.into(), known),
        }
    }
}

fn clearing(active: &Condition) -> Condition {
    let normal = Condition::normal().with_native_code(active.native_code().unwrap_or_default());
    normal.with_condition_id(active.condition_id().unwrap_or_default())
}

fn difference(old: &DataSet, new: &DataSet) -> DataSet {
    let gone = old.iter().filter(|(key, _)| new.get(key).is_none()).map(|(key, _)| (key, &Entry::Removed));
    let changed = new.iter().filter(|(key, entry)| old.get(key) != Some(entry));
    gone.chain(changed).map(|(key, entry)| (key.clone(), entry.clone())).collect()
}
