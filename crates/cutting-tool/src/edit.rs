//! Changes to a tool, each of which is made whole or not at all.

use std::{collections::HashMap, fmt};

use mtconnect_core::{Diagnostic, Severity};

use crate::{
    CuttingItem, CuttingTool, Life, LifeType, Location, Measurement, MeasurementType, Rule, Status, check,
    model::Plain,
    record::{CuttingItems, Kind, LifeCycle, ReconditionCount, Record},
    status::{self, CutterStatus},
};

impl CuttingTool {
    /// Adds a status, in place of `UNKNOWN`. It is refused if it conflicts with another.
    pub fn add_status(&mut self, status: Status) -> Result<(), EditError> {
        let known = self.statuses().filter(|held| **held != Status::Unknown).cloned();
        self.set_statuses(known.chain([status]).collect::<Vec<_>>())
    }

    /// Takes a status away. A tool with none left is `UNKNOWN`.
    pub fn remove_status(&mut self, status: &Status) -> Result<(), EditError> {
        self.set_statuses(self.statuses().filter(|held| *held != status).cloned().collect::<Vec<_>>())
    }

    /// Replaces all statuses. A tool with none is `UNKNOWN`.
    pub fn set_statuses(&mut self, statuses: impl IntoIterator<Item = Status>) -> Result<(), EditError> {
        self.edit(|cycle| {
            let old = std::mem::take(&mut cycle.cutter_status.get_or_insert_default().value);
            statuses.into_iter().for_each(|status| status::add(&mut cycle.cutter_status, status));
            // One that stays keeps its extensions.
            for new in &mut cycle.cutter_status.get_or_insert_default().value {
                old.iter()
                    .filter(|old| old.value == new.value)
                    .take(1)
                    .for_each(|old| new.extensions = old.extensions.clone());
            }
            Ok(())
        })
    }

    /// Moves it, or with `None` takes it out of its place.
    pub fn set_location(&mut self, location: Option<Location>) -> Result<(), EditError> {
        self.edit(|cycle| {
            cycle.location = location;
            Ok(())
        })
    }

    /// Adds a life, in place of any of its type.
    pub fn set_life(&mut self, life: Life) -> Result<(), EditError> {
        self.edit(|cycle| {
            replace(&mut cycle.lives, life, |a, b| a.life_type == b.life_type);
            Ok(())
        })
    }

    /// Adds a measurement of the assembly, in place of the first of its type.
    pub fn set_measurement(&mut self, measurement: Measurement) -> Result<(), EditError> {
        self.edit(|cycle| {
            let list = &mut cycle.measurements.get_or_insert_default().value;
            replace(list, measurement, |a, b| a.measurement_type == b.measurement_type);
            Ok(())
        })
    }

    /// Adds a cutting item, in place of any with the same indices.
    pub fn set_item(&mut self, item: CuttingItem) -> Result<(), EditError> {
        self.edit(|cycle| {
            let all = cycle.cutting_items.get_or_insert_with(CuttingItems::empty);
            replace(&mut all.items, item, |a, b| a.indices == b.indices);
            all.recount();
            Ok(())
        })
    }

    /// Records a value from a presetter or a probe. The tolerance stays, and the tool becomes `MEASURED`.
    pub fn measure(&mut self, measurement_type: MeasurementType, value: f64) -> Result<(), EditError> {
        self.edit(|cycle| {
            measure(&mut cycle.measurements, measurement_type, value);
            status::enter(&mut cycle.cutter_status, Status::Measured, &[]);
            Ok(())
        })
    }

    /// Does what [`measure`](Self::measure) does, for the cutting item that describes this index.
    pub fn measure_item(&mut self, index: u64, measurement_type: MeasurementType, value: f64) -> Result<(), EditError> {
        self.edit(|cycle| {
            measure(&mut item_at(cycle, index)?.measurements, measurement_type, value);
            status::enter(&mut cycle.cutter_status, Status::Measured, &[]);
            Ok(())
        })
    }

    /// Counts minutes, parts or wear against the tool's own life of that type, whichever way it counts.
    ///
    /// The tool becomes `USED` and is no longer `NEW`. At the limit it becomes `EXPIRED`, and is no longer `USED` or
    /// `AVAILABLE`. It is refused if the amount is negative, or the tool has no such life.
    pub fn record_use(&mut self, life_type: &LifeType, amount: f64) -> Result<(), EditError> {
        self.edit(|cycle| {
            spend(&mut cycle.lives, life_type, amount)?;
            mark_used(&mut cycle.cutter_status, &cycle.lives);
            Ok(())
        })
    }

    /// Does what [`record_use`](Self::record_use) does, for the cutting item that describes this index.
    ///
    /// The tool becomes `USED`. It does not expire with an item, since an insert can be changed.
    pub fn record_item_use(&mut self, index: u64, life_type: &LifeType, amount: f64) -> Result<(), EditError> {
        self.edit(|cycle| {
            let item = item_at(cycle, index)?;
            spend(&mut item.lives, life_type, amount)?;
            mark_used(&mut item.cutter_status, &item.lives);
            mark_used(&mut cycle.cutter_status, &cycle.lives);
            Ok(())
        })
    }

    /// Counts one more reconditioning, and starts all lives again, the items' too.
    ///
    /// The tool becomes `RECONDITIONED`, and is no longer `NEW`, `USED`, `EXPIRED`, `BROKEN` or `MEASURED`. It is
    /// refused at the maximum count, and if a life that counts down has no `initial`.
    pub fn recondition(&mut self) -> Result<(), EditError> {
        const ENDED: &[Status] = &[Status::Used, Status::Expired, Status::Broken, Status::Measured];
        self.edit(|cycle| {
            let count = cycle.recondition_count.get_or_insert_with(ReconditionCount::empty);
            let done = count.value.or(Some(0)).get();
            let done = done.ok_or_else(|| refusal("not-an-integer", "the recondition count is not a number".into()))?;
            if done >= count.maximum_count.get().unwrap_or(u32::MAX) {
                let message = format!("the tool has been reconditioned {done} times, and may not be again");
                return Err(Rule::ReconditionLimit.breach(message).into());
            }
            count.value = (done + 1).into();
            restart(&mut cycle.lives)?;
            status::enter(&mut cycle.cutter_status, Status::Reconditioned, ENDED);
            for item in cycle.items_mut() {
                restart(&mut item.lives)?;
                if item.cutter_status.is_some() {
                    status::enter(&mut item.cutter_status, Status::Reconditioned, ENDED);
                }
            }
            Ok(())
        })
    }

    fn edit(&mut self, change: impl FnOnce(&mut LifeCycle) -> Result<(), EditError>) -> Result<(), EditError> {
        let mut record = self.0.clone();
        change(record.cycle_mut())?;
        let statuses = &mut record.cycle_mut().cutter_status;
        if status::statuses(statuses).len() == 0 {
            status::add(statuses, Status::Unknown);
        }
        self.0 = accept(record, Kind::Tool, || self.check())?;
        Ok(())
    }
}

/// The changed record, unless it breaks a rule that it did not break `before`.
pub(crate) fn accept(
    record: Record,
    kind: Kind,
    before: impl FnOnce() -> Vec<Diagnostic>,
) -> Result<Record, EditError> {
    let mut reasons = check::check(&record, kind);
    // An attribute without a prefix could repeat one of the standard's, which is not XML.
    reasons.retain(|each| each.severity() == Severity::Error || each.code() == Rule::UnknownAttribute.code());
    if !reasons.is_empty() {
        let (before, mut old) = (before(), HashMap::new());
        before.iter().for_each(|each| *old.entry(each.message()).or_insert(0_usize) += 1);
        reasons.retain(|each| old.get_mut(each.message()).filter(|left| **left > 0).map(|left| *left -= 1).is_none());
    }
    let mut reasons = reasons.into_iter();
    match reasons.next() {
        Some(first) => Err(EditError { first, more: reasons.collect() }),
        None => Ok(Record { hash: None, ..record }),
    }
}

fn replace<T>(list: &mut Vec<T>, new: T, same: impl Fn(&T, &T) -> bool) {
    match list.iter_mut().find(|old| same(old, &new)) {
        Some(old) => *old = new,
        None => list.push(new),
    }
}

fn measure(element: &mut Option<Plain<Vec<Measurement>>>, measurement_type: MeasurementType, value: f64) {
    let list = &mut element.get_or_insert_default().value;
    match list.iter_mut().find(|each| each.measurement_type == measurement_type) {
        Some(found) => found.value = value.into(),
        None => list.push(Measurement::new(measurement_type).with_value(value)),
    }
}

fn item_at(cycle: &mut LifeCycle, index: u64) -> Result<&mut CuttingItem, EditError> {
    let item = cycle.items_mut().iter_mut().find(|item| item.has_index(index));
    item.ok_or_else(|| refusal("no-such-item", format!("no cutting item has the index {index}")))
}

fn spend(lives: &mut [Life], life_type: &LifeType, amount: f64) -> Result<(), EditError> {
    if !(amount >= 0.0 && amount.is_finite()) {
        return Err(refusal("bad-amount", format!("an amount of use is 0 or more, and this is {amount}")));
    }
    let life = lives.iter_mut().find(|life| life.life_type() == Some(life_type));
    let (after, life) = life.and_then(|life| Some((life.after(amount)?, life))).ok_or_else(|| {
        refusal("no-such-life", format!("there is no life of type {life_type} with a value and a direction"))
    })?;
    life.value = after.into();
    Ok(())
}

fn mark_used(statuses: &mut CutterStatus, lives: &[Life]) {
    if lives.iter().any(Life::is_limit_reached) {
        status::enter(statuses, Status::Expired, &[Status::Used]);
    } else if !status::statuses(statuses).any(|held| *held == Status::Expired) {
        status::enter(statuses, Status::Used, &[]);
    }
}

fn restart(lives: &mut [Life]) -> Result<(), EditError> {
    for life in lives {
        let start = life.start().get();
        life.value =
            start.ok_or_else(|| refusal("no-initial", "a life has no `initial` to start again from".into()))?.into();
    }
    Ok(())
}

pub(crate) fn refusal(code: &'static str, message: String) -> EditError {
    Diagnostic::error(code, message).into()
}

/// Why a tool was not built or changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EditError {
    first: Diagnostic,
    more: Vec<Diagnostic>,
}

impl EditError {
    /// The code of the first reason: a [`Rule`]'s, or one of `no-such-life`, `no-such-item`, `bad-amount`,
    /// `no-initial` and `other-archetype`.
    pub fn code(&self) -> &'static str {
        self.first.code()
    }

    /// Every reason.
    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        [&self.first].into_iter().chain(&self.more)
    }
}

impl From<Diagnostic> for EditError {
    fn from(reason: Diagnostic) -> Self {
        Self { first: reason, more: Vec::new() }
    }
}

impl fmt::Display for EditError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.diagnostics().map(ToString::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for EditError {}
