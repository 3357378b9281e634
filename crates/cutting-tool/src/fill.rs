//! A tool with its archetype's values filled in (Part 4.1 §5.2.2).

use crate::{
    CuttingItem, CuttingTool, CuttingToolArchetype, EditError, Extensions, Life, Measurement, ProcessValue, Status,
    edit::{accept, refusal},
    model::{Plain, Typed, is_absent},
    record::{CuttingItems, Kind},
};

/// Gives each of these fields the archetype's value, if it has none.
macro_rules! fill {
    ($own:expr, $theirs:expr; $($field:ident),*) => {$(
        if is_absent(&$own.$field) {
            $own.$field = $theirs.$field.clone();
        }
    )*};
}

impl CuttingTool {
    /// The tool, with the archetype's value wherever it has none of its own.
    ///
    /// Lives and measurements are matched by type, and cutting items by index: an item is split if the archetype
    /// describes its indices apart. A life that only the archetype has starts as new. The definition stays in the
    /// archetype. It is refused if the tool refers to another archetype, or would take on a broken rule.
    pub fn inherit(&self, archetype: &CuttingToolArchetype) -> Result<Self, EditError> {
        if let Some(wanted) = self.archetype_reference().filter(|each| each.asset_id() != archetype.asset_id()) {
            let message = format!("the tool's archetype is {:?}, not {:?}", wanted.asset_id(), archetype.asset_id());
            return Err(refusal("other-archetype", message));
        }
        let mut record = self.0.clone();
        fill!(record, archetype.0; tool_id, manufacturers, model, description);
        extensions(&mut record.extensions, &archetype.0.extensions);

        let (own, theirs) = (record.cycle_mut(), archetype.0.cycle());
        fill!(own, theirs; program_tool_group, program_tool_number, connection_code_machine_side);
        own.cutter_status.get_or_insert_with(|| vec![Status::Unknown.into()].into());
        process(&mut own.process_spindle_speed, &theirs.process_spindle_speed);
        process(&mut own.process_feed_rate, &theirs.process_feed_rate);
        lives(&mut own.lives, &theirs.lives);
        measurements(&mut own.measurements, &theirs.measurements);
        extensions(&mut own.extensions, &theirs.extensions);
        if let Some(theirs) = &theirs.cutting_items {
            items(own.cutting_items.get_or_insert_with(CuttingItems::empty), theirs);
        }
        accept(record, Kind::Tool, || self.check()).map(Self)
    }
}

fn process(own: &mut Option<ProcessValue>, theirs: &Option<ProcessValue>) {
    if let Some(theirs) = theirs {
        let own = own.get_or_insert_default();
        fill!(own, theirs; minimum, nominal, maximum, value);
        extensions(&mut own.extensions, &theirs.extensions);
    }
}

fn lives(own: &mut Vec<Life>, theirs: &[Life]) {
    for theirs in theirs {
        match own.iter_mut().find(|own| own.life_type == theirs.life_type) {
            // Limits that count the other way would mean something else.
            Some(own) if own.count_direction.is_some() && own.count_direction != theirs.count_direction => {}
            Some(own) => {
                fill!(own, theirs; count_direction, initial, warning, limit);
            }
            None => own.extend(theirs.start().get().map(|start| theirs.clone().with_value(start))),
        }
    }
}

fn measurements(own: &mut Option<Plain<Vec<Measurement>>>, theirs: &Option<Plain<Vec<Measurement>>>) {
    for theirs in theirs.iter().flat_map(|all| &all.value) {
        let list = &mut own.get_or_insert_default().value;
        // `DC1` and `DC2` are two measurements of one type.
        let same = |own: &&mut Measurement| {
            let (a, b) = (own.code().and_then(step), theirs.code().and_then(step));
            own.measurement_type == theirs.measurement_type && a.zip(b).is_none_or(|(a, b)| a == b)
        };
        match list.iter_mut().find(same) {
            Some(own) => {
                fill!(own, theirs; code, minimum, nominal, maximum, significant_digits, units);
            }
            None => list.push(Measurement { value: Typed::Absent, ..theirs.clone() }),
        }
    }
}

fn step(code: &str) -> Option<&str> {
    Some(code.trim_start_matches(|each: char| !each.is_ascii_digit())).filter(|digits| !digits.is_empty())
}

fn items(own: &mut CuttingItems, theirs: &CuttingItems) {
    for theirs in &theirs.items {
        let Some(described) = theirs.indices() else { continue };
        let mut unmatched = Some(described.clone());
        for old in std::mem::take(&mut own.items) {
            let Some((Some(shared), rest)) = old.indices().map(|indices| indices.split(described)) else {
                own.items.push(old);
                continue;
            };
            unmatched = unmatched.and_then(|indices| indices.split(&shared).1);
            own.items.push(item(CuttingItem { indices: Typed::Value(shared), ..old.clone() }, theirs));
            own.items.extend(rest.map(|rest| CuttingItem { indices: Typed::Value(rest), ..old }));
        }
        own.items.extend(unmatched.map(|indices| item(CuttingItem::new(indices), theirs)));
    }
    own.count = Typed::Value(own.count.get().max(theirs.count.get()).unwrap_or(0));
    own.recount();
}

fn item(mut own: CuttingItem, theirs: &CuttingItem) -> CuttingItem {
    fill!(own, theirs; item_id, grade, manufacturers, description, locus, program_tool_group);
    lives(&mut own.lives, &theirs.lives);
    measurements(&mut own.measurements, &theirs.measurements);
    extensions(&mut own.extensions, &theirs.extensions);
    own
}

fn extensions(own: &mut Extensions, theirs: &Extensions) {
    let before = own.clone();
    for (name, value) in theirs.attributes().filter(|(name, _)| name.prefix().is_some()) {
        if before.attributes().all(|(held, _)| held.qualified() != name.qualified()) {
            own.content_mut().set_attribute(name.clone(), value);
        }
    }
    for element in theirs.elements().filter(|element| element.name().namespace().is_some()) {
        if before.elements().all(|held| held.name() != element.name()) {
            own.content_mut().push(element.clone());
        }
    }
}
