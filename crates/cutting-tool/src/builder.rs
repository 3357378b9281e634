use std::marker::PhantomData;

use mtconnect_core::{Diagnostic, Text, Timestamp};

use crate::{
    ArchetypeReference, CuttingItem, CuttingTool, CuttingToolArchetype, Definition, Description, EditError, Extensions,
    Life, Location, Measurement, ProcessValue, Status, check, edit,
    model::{Typed, trimmed},
    record::{CuttingItems, Kind, ReconditionCount, Record},
    status,
};

/// Puts a [`CuttingTool`] or a [`CuttingToolArchetype`] together. `build` refuses one that breaks a rule.
#[derive(Clone, Debug)]
#[must_use]
pub struct ToolBuilder<T> {
    record: Record,
    /// What was wrong before the builder began.
    inherited: Vec<Diagnostic>,
    items_added: bool,
    built: PhantomData<T>,
}

macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident($value:ident: $type:ty) => |$record:ident| $effect:expr;)*) => {$(
        $(#[$doc])*
        pub fn $name(mut self, $value: $type) -> Self {
            let $record = &mut self.record;
            $effect;
            self
        }
    )*};
}

impl<T> ToolBuilder<T> {
    setters! {
        /// Sets the `assetId`.
        with_asset_id(id: impl Into<Text>) => |record| record.asset_id = Some(id.into());
        /// Sets the class of tools that it belongs to.
        with_tool_id(id: impl Into<Text>) => |record| record.tool_id = Some(id.into());
        /// Sets the serial number.
        with_serial_number(number: impl Into<Text>) => |record| record.serial_number = Some(number.into());
        /// Sets the device that it comes from. The schemas of most versions from 1.5 need one.
        with_device_uuid(uuid: impl Into<Text>) => |record| record.device_uuid = Some(uuid.into());
        /// Sets the makers, as a comma list.
        with_manufacturers(list: impl Into<Text>) => |record| record.manufacturers = Some(list.into());
        /// Sets the maker's name for the model.
        with_model(model: impl Into<Text>) => |record| record.model = Some(model.into());
        /// Sets the station that it is at.
        with_station(station: impl Into<Text>) => |record| record.station = Some(station.into());
        /// Sets the description.
        with_description(description: impl Into<Description>) => |record| record.description = Some(description.into());
        /// Adds a life.
        with_life(life: Life) => |record| record.cycle_mut().lives.push(life);
        /// Sets the group of tools that a part program may use in its place.
        with_program_tool_group(group: impl Into<Text>) => |record| {
            record.cycle_mut().program_tool_group = Some(trimmed(group).into())
        };
        /// Sets what a part program calls it.
        with_program_tool_number(number: impl Into<Text>) => |record| {
            record.cycle_mut().program_tool_number = Some(trimmed(number).into())
        };
        /// Sets the spindle speed, in revolutions a minute.
        with_process_spindle_speed(speed: ProcessValue) => |record| record.cycle_mut().process_spindle_speed = Some(speed);
        /// Sets the feed rate, in millimetres a second.
        with_process_feed_rate(rate: ProcessValue) => |record| record.cycle_mut().process_feed_rate = Some(rate);
        /// Sets how it connects to the machine.
        with_connection_code_machine_side(code: impl Into<Text>) => |record| {
            record.cycle_mut().connection_code_machine_side = Some(trimmed(code).into())
        };
        /// Adds a measurement of the whole assembly.
        with_measurement(measurement: Measurement) => |record| {
            record.cycle_mut().measurements.get_or_insert_default().value.push(measurement)
        };
        /// Sets what its own element holds beyond the standard's.
        with_extensions(extensions: Extensions) => |record| record.extensions = extensions;
        /// Sets what its life cycle holds beyond the standard's.
        with_life_cycle_extensions(extensions: Extensions) => |record| record.cycle_mut().extensions = extensions;
    }

    /// Adds a cutting item. `count` follows from the items' indices.
    pub fn with_item(mut self, item: CuttingItem) -> Self {
        self.record.cycle_mut().cutting_items.get_or_insert_with(CuttingItems::empty).items.push(item);
        Self { items_added: true, ..self }
    }

    pub(crate) fn new(asset_id: Text, tool_id: Text, timestamp: Timestamp) -> Self {
        let (asset_id, tool_id, timestamp) = (Some(asset_id), Some(tool_id), Typed::Value(timestamp));
        let record = Record { asset_id, tool_id, timestamp, ..Record::empty() };
        Self { record, inherited: Vec::new(), items_added: false, built: PhantomData }
    }

    pub(crate) fn editing(record: &Record, kind: Kind) -> Self {
        Self { record: record.clone(), inherited: check::check(record, kind), items_added: false, built: PhantomData }
    }

    fn finish(mut self, kind: Kind) -> Result<Record, EditError> {
        if self.items_added {
            self.record.cycle_mut().cutting_items.iter_mut().for_each(CuttingItems::recount);
        }
        edit::accept(self.record, kind, || self.inherited)
    }
}

impl ToolBuilder<CuttingTool> {
    setters! {
        /// Adds a status.
        with_status(status: Status) => |record| status::add(&mut record.cycle_mut().cutter_status, status);
        /// Sets where it is.
        with_location(location: Location) => |record| record.cycle_mut().location = Some(location);
        /// Names the archetype that has its nominal values.
        with_archetype_reference(reference: ArchetypeReference) => |record| record.archetype_reference = Some(reference);
    }

    /// Sets how many times it has been reconditioned, and how many times it may be.
    pub fn with_recondition_count(mut self, count: u32, maximum: Option<u32>) -> Self {
        let (value, maximum_count) = (count.into(), Typed::Absent.or(maximum));
        let element = ReconditionCount { value, maximum_count, ..ReconditionCount::empty() };
        self.record.cycle_mut().recondition_count = Some(element);
        self
    }

    /// The tool, or every rule that it would break.
    pub fn build(mut self) -> Result<CuttingTool, EditError> {
        self.record.cycle_mut().cutter_status.get_or_insert_with(|| vec![Status::Unknown.into()].into());
        self.finish(Kind::Tool).map(CuttingTool)
    }
}

impl ToolBuilder<CuttingToolArchetype> {
    setters! {
        /// Sets the ISO 13399 data.
        with_definition(definition: Definition) => |record| record.definition = Some(definition);
    }

    /// The archetype, or every rule that it would break.
    pub fn build(self) -> Result<CuttingToolArchetype, EditError> {
        self.finish(Kind::Archetype).map(CuttingToolArchetype)
    }
}
