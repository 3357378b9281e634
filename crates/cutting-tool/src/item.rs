use mtconnect_core::Text;

use crate::{
    Description, Indices, Life, LifeType, Measurement, MeasurementType, Status, life, measurement,
    model::{Plain, Typed, list_of, names, text_of, trimmed},
    status::{self, CutterStatus},
};

element! {
    /// One or more like edges or inserts of a tool (Part 4.1 §6.2.10). Its rules are checked when it joins a tool.
    #[derive(PartialEq)]
    pub struct CuttingItem {
        indices: Typed<Indices>,
        item_id: Option<Text>,
        grade: Option<Text>,
        manufacturers: Option<Text>,
        description: Option<Description>,
        cutter_status: CutterStatus,
        locus: Option<Plain<Text>>,
        lives: Vec<Life>,
        program_tool_group: Option<Plain<Text>>,
        measurements: Option<Plain<Vec<Measurement>>>,
    }
}

impl CuttingItem {
    /// An item for these indices.
    pub fn new(indices: impl Into<Indices>) -> Self {
        Self { indices: Typed::Value(indices.into()), ..Self::empty() }
    }

    /// The edges or inserts that it describes.
    pub fn indices(&self) -> Option<&Indices> {
        self.indices.as_ref()
    }

    texts! {
        /// Its maker's catalogue number.
        item_id, with_item_id;
        /// What it is made of.
        grade, with_grade;
    }

    /// Its makers.
    pub fn manufacturers(&self) -> impl Iterator<Item = &str> {
        names(&self.manufacturers)
    }

    /// Sets its makers, as a comma list.
    #[must_use]
    pub fn with_manufacturers(self, list: impl Into<Text>) -> Self {
        Self { manufacturers: Some(list.into()), ..self }
    }

    /// Its description.
    pub fn description(&self) -> Option<&Description> {
        self.description.as_ref()
    }

    /// Sets its description.
    #[must_use]
    pub fn with_description(self, description: impl Into<Description>) -> Self {
        Self { description: Some(description.into()), ..self }
    }

    /// Its own statuses.
    pub fn statuses(&self) -> impl ExactSizeIterator<Item = &Status> {
        status::statuses(&self.cutter_status)
    }

    /// Adds a status.
    #[must_use]
    pub fn with_status(mut self, status: Status) -> Self {
        status::add(&mut self.cutter_status, status);
        self
    }

    /// Where it is on the tool, such as `FLUTE: 1, INSERT: 2`.
    pub fn locus(&self) -> Option<&str> {
        text_of(&self.locus)
    }

    /// Sets where it is on the tool.
    #[must_use]
    pub fn with_locus(self, locus: impl Into<Text>) -> Self {
        Self { locus: Some(trimmed(locus).into()), ..self }
    }

    /// Its own lives.
    pub fn lives(&self) -> &[Life] {
        &self.lives
    }

    /// Its life of one type.
    pub fn life(&self, life_type: &LifeType) -> Option<&Life> {
        life::find(&self.lives, life_type)
    }

    /// Adds a life.
    #[must_use]
    pub fn with_life(mut self, life: Life) -> Self {
        self.lives.push(life);
        self
    }

    /// The group that the part program puts it in.
    pub fn program_tool_group(&self) -> Option<&str> {
        text_of(&self.program_tool_group)
    }

    /// Sets the group that the part program puts it in.
    #[must_use]
    pub fn with_program_tool_group(self, group: impl Into<Text>) -> Self {
        Self { program_tool_group: Some(trimmed(group).into()), ..self }
    }

    /// Its measurements.
    pub fn measurements(&self) -> &[Measurement] {
        list_of(&self.measurements)
    }

    /// Its first measurement of one type.
    pub fn measurement(&self, measurement_type: &MeasurementType) -> Option<&Measurement> {
        measurement::find(self.measurements(), measurement_type)
    }

    /// Adds a measurement.
    #[must_use]
    pub fn with_measurement(mut self, measurement: Measurement) -> Self {
        self.measurements.get_or_insert_default().value.push(measurement);
        self
    }

    extensible!();

    pub(crate) fn has_index(&self, index: u64) -> bool {
        self.indices().is_some_and(|indices| indices.contains(index))
    }
}
