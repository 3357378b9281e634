//! What tools and archetypes share. It can hold all that a document can say, against the rules or not.

use mtconnect_core::{Text, Timestamp};

use crate::{
    ArchetypeReference, CuttingItem, Definition, Description, Life, Location, Measurement, ProcessValue,
    indices::{self, Span},
    model::{Plain, Typed},
    status::CutterStatus,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Tool,
    Archetype,
}

impl Kind {
    pub fn element(self) -> &'static str {
        match self {
            Self::Tool => "CuttingTool",
            Self::Archetype => "CuttingToolArchetype",
        }
    }
}

element! {
    #[derive(PartialEq)]
    pub(crate) struct Record {
        asset_id: Option<Text>,
        tool_id: Option<Text>,
        serial_number: Option<Text>,
        timestamp: Typed<Timestamp>,
        device_uuid: Option<Text>,
        manufacturers: Option<Text>,
        model: Option<Text>,
        station: Option<Text>,
        removed: Typed<bool>,
        hash: Option<Text>,
        description: Option<Description>,
        definition: Option<Definition>,
        life_cycle: Option<Box<LifeCycle>>,
        archetype_reference: Option<ArchetypeReference>,
        #[cfg_attr(feature = "serde", serde(skip))]
        declarations: Declarations,
    }
}

/// The prefixes that the tool's own tag declares, for values such as `x:COOLANT`. Equality ignores them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Declarations(pub Vec<(Text, Text)>);

impl PartialEq for Declarations {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

element! {
    #[derive(PartialEq)]
    pub(crate) struct LifeCycle {
        cutter_status: CutterStatus,
        recondition_count: Option<ReconditionCount>,
        lives: Vec<Life>,
        program_tool_group: Option<Plain<Text>>,
        program_tool_number: Option<Plain<Text>>,
        location: Option<Location>,
        process_spindle_speed: Option<ProcessValue>,
        process_feed_rate: Option<ProcessValue>,
        connection_code_machine_side: Option<Plain<Text>>,
        measurements: Option<Plain<Vec<Measurement>>>,
        cutting_items: Option<CuttingItems>,
    }
}

element! {
    #[derive(PartialEq)]
    pub(crate) struct ReconditionCount {
        maximum_count: Typed<u32>,
        value: Typed<u32>,
    }
}

element! {
    #[derive(PartialEq)]
    pub(crate) struct CuttingItems {
        count: Typed<u64>,
        items: Vec<CuttingItem>,
    }
}

impl Record {
    pub fn cycle(&self) -> &LifeCycle {
        static EMPTY: std::sync::LazyLock<LifeCycle> = std::sync::LazyLock::new(LifeCycle::empty);
        self.life_cycle.as_deref().unwrap_or_else(|| &EMPTY)
    }

    pub fn cycle_mut(&mut self) -> &mut LifeCycle {
        self.life_cycle.get_or_insert_with(|| Box::new(LifeCycle::empty()))
    }

    pub fn set_removed(&mut self, removed: bool) {
        self.removed = if removed { Typed::Value(true) } else { Typed::Absent };
    }
}

impl LifeCycle {
    pub fn items(&self) -> &[CuttingItem] {
        self.cutting_items.as_ref().map_or(&[], |all| &all.items)
    }

    pub fn items_mut(&mut self) -> &mut [CuttingItem] {
        self.cutting_items.as_mut().map_or(&mut [], |all| &mut all.items)
    }
}

impl CuttingItems {
    /// How many different indices the items name, and the first that they name twice.
    pub fn coverage(&self) -> (u64, Option<u64>) {
        let spans = self.items.iter().filter_map(CuttingItem::indices).flat_map(|each| each.spans());
        indices::coverage(spans.copied().collect::<Vec<Span>>())
    }

    /// Raises `count` to the number of indices that the items name.
    pub fn recount(&mut self) {
        self.count = Typed::Value(self.coverage().0.max(self.count.get().unwrap_or(0)));
    }
}

/// The methods that tools and archetypes share.
macro_rules! common {
    ($kind:expr) => {
        /// Reads a bare one, or a document that holds exactly one, and gives the rules that the text breaks.
        ///
        /// It fails if the text is not XML, or is past the default [limits](mtconnect_core::xml::Limits).
        pub fn read(bytes: impl AsRef<[u8]>) -> Result<(Self, Vec<$crate::Diagnostic>), $crate::ReadError> {
            $crate::document::read_one(bytes.as_ref(), $kind).map(|(record, found)| (Self(record), found))
        }

        /// Writes it bare, in the form and namespace of a version. What that version has no place for is kept.
        pub fn to_xml(&self, version: $crate::Version) -> String {
            $crate::xml::to_xml(&self.0, $kind, Some(version.nearest_served()))
        }

        /// The rules that it breaks as it is now. Unlike those from reading, these have no line and column.
        pub fn check(&self) -> Vec<$crate::Diagnostic> {
            $crate::check::check(&self.0, $kind)
        }

        /// A builder that starts from it. The rules that it already breaks are not held against the result.
        pub fn to_builder(&self) -> $crate::ToolBuilder<Self> {
            $crate::ToolBuilder::editing(&self.0, $kind)
        }

        /// Its `assetId`, or nothing if it has none.
        pub fn asset_id(&self) -> &str {
            self.0.asset_id.as_deref().unwrap_or_default()
        }

        /// The class of tools that it belongs to, or nothing if it names none.
        pub fn tool_id(&self) -> &str {
            self.0.tool_id.as_deref().unwrap_or_default()
        }

        /// Its serial number.
        pub fn serial_number(&self) -> Option<&str> {
            self.0.serial_number.as_deref()
        }

        /// When it last changed.
        pub fn timestamp(&self) -> Option<$crate::Timestamp> {
            self.0.timestamp.get()
        }

        /// Sets when it last changed. No edit reads a clock.
        pub fn set_timestamp(&mut self, timestamp: $crate::Timestamp) {
            self.0.timestamp = $crate::model::Typed::Value(timestamp);
        }

        /// The device that it comes from.
        pub fn device_uuid(&self) -> Option<&str> {
            self.0.device_uuid.as_deref()
        }

        /// The makers of its body and adapters.
        pub fn manufacturers(&self) -> impl Iterator<Item = &str> {
            $crate::model::names(&self.0.manufacturers)
        }

        /// Its maker's name for the model, which documents have from 2.6.
        pub fn model(&self) -> Option<&str> {
            self.0.model.as_deref()
        }

        /// The station that it is at, which documents have from 2.6.
        pub fn station(&self) -> Option<&str> {
            self.0.station.as_deref()
        }

        /// Whether it has left its device.
        pub fn is_removed(&self) -> bool {
            self.0.removed.get() == Some(true)
        }

        /// Marks it as removed, or as present.
        pub fn set_removed(&mut self, removed: bool) {
            self.0.set_removed(removed);
        }

        /// The digest that an agent gave it, which documents have from 2.2. An edit drops it.
        pub fn published_hash(&self) -> Option<&str> {
            self.0.hash.as_deref()
        }

        /// Its description.
        pub fn description(&self) -> Option<&$crate::Description> {
            self.0.description.as_ref()
        }

        /// Its ISO 13399 data. Since 1.3 only an archetype may have any.
        pub fn definition(&self) -> Option<&$crate::Definition> {
            self.0.definition.as_ref()
        }

        /// Its own lives, without those of its items.
        pub fn lives(&self) -> &[$crate::Life] {
            &self.0.cycle().lives
        }

        /// Its life of one type.
        pub fn life(&self, life_type: &$crate::LifeType) -> Option<&$crate::Life> {
            $crate::life::find(self.lives(), life_type)
        }

        /// The group of tools that a part program may use in its place.
        pub fn program_tool_group(&self) -> Option<&str> {
            $crate::model::text_of(&self.0.cycle().program_tool_group)
        }

        /// What a part program calls it.
        pub fn program_tool_number(&self) -> Option<&str> {
            $crate::model::text_of(&self.0.cycle().program_tool_number)
        }

        /// Its spindle speed, in revolutions a minute.
        pub fn process_spindle_speed(&self) -> Option<&$crate::ProcessValue> {
            self.0.cycle().process_spindle_speed.as_ref()
        }

        /// Its feed rate, in millimetres a second.
        pub fn process_feed_rate(&self) -> Option<&$crate::ProcessValue> {
            self.0.cycle().process_feed_rate.as_ref()
        }

        /// How it connects to the machine, such as `HSK63A`.
        pub fn connection_code_machine_side(&self) -> Option<&str> {
            $crate::model::text_of(&self.0.cycle().connection_code_machine_side)
        }

        /// The measurements of the whole assembly.
        pub fn measurements(&self) -> &[$crate::Measurement] {
            $crate::model::list_of(&self.0.cycle().measurements)
        }

        /// The assembly's first measurement of one type.
        pub fn measurement(&self, measurement_type: &$crate::MeasurementType) -> Option<&$crate::Measurement> {
            $crate::measurement::find(self.measurements(), measurement_type)
        }

        /// Its cutting items. Each may stand for several edges or inserts.
        pub fn items(&self) -> &[$crate::CuttingItem] {
            self.0.cycle().items()
        }

        /// The first cutting item that describes this index.
        pub fn item(&self, index: u64) -> Option<&$crate::CuttingItem> {
            self.items().iter().find(|item| item.has_index(index))
        }

        /// How many edges or inserts it says that it has.
        pub fn item_count(&self) -> Option<u64> {
            self.0.cycle().cutting_items.as_ref()?.count.get()
        }

        /// What its own element holds beyond the standard's.
        pub fn extensions(&self) -> &$crate::Extensions {
            &self.0.extensions
        }

        /// What its `CuttingToolLifeCycle` holds beyond the standard's. Vendors' elements belong there.
        pub fn life_cycle_extensions(&self) -> &$crate::Extensions {
            &self.0.cycle().extensions
        }
    };
}
pub(crate) use common;
