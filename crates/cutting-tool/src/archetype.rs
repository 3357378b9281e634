use mtconnect_core::{Text, Timestamp};

use crate::{
    ToolBuilder,
    record::{Kind, Record, common},
};

/// A tool as a catalogue has it: geometry and nominal values (Part 4.1 §4).
///
/// It has no status, location or recondition count, and its lives and measurements have no values. Any that a
/// document gave it are reported, and are written back.
///
/// ```
/// use mtconnect_cutting_tool::{CuttingToolArchetype, Measurement, MeasurementType, Timestamp};
///
/// let length = Measurement::new(MeasurementType::OverallToolLength).with_nominal(120.0);
/// let builder = CuttingToolArchetype::builder("drill", "drill", Timestamp::now());
/// assert!(builder.clone().with_measurement(length.clone()).build().is_ok());
/// assert_eq!(builder.with_measurement(length.with_value(119.9)).build().unwrap_err().code(), "instance-data");
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct CuttingToolArchetype(pub(crate) Record);

impl CuttingToolArchetype {
    /// Starts an archetype. It needs a definition, or something in its life cycle.
    pub fn builder(asset_id: impl Into<Text>, tool_id: impl Into<Text>, timestamp: Timestamp) -> ToolBuilder<Self> {
        ToolBuilder::new(asset_id.into(), tool_id.into(), timestamp)
    }

    common!(Kind::Archetype);
}
