use mtconnect_core::{
    DocumentKind, ProtocolRule, Text, Version,
    xml::{Element, Name, Writer},
};

use crate::{
    CuttingItem, Extensions, Life, Location, Measurement, MeasurementType, ProcessValue,
    model::{Plain, Typed},
    record::{Kind, LifeCycle, Record},
    status::CutterStatus,
};

/// How an asset is written. The default belongs to no version, and spells names as the text does.
#[derive(Clone, Copy, Debug, Default)]
pub struct Form<'a> {
    version: Option<Version>,
    hash: Option<&'a str>,
    undated: bool,
    bare: bool,
}

#[allow(missing_docs)]
impl<'a> Form<'a> {
    pub fn served(version: Version) -> Self {
        Self { version: Some(version), ..Self::default() }
    }

    /// Without `timestamp` and `removed`.
    pub fn undated() -> Self {
        Self { undated: true, ..Self::default() }
    }

    /// With a `hash`, for an asset that has none of its own.
    #[must_use]
    pub fn with_hash(self, hash: Option<&'a str>) -> Self {
        Self { hash, ..self }
    }

    fn is_before(self, version: Version) -> bool {
        self.version.is_some_and(|served| served < version)
    }
}

pub(crate) fn to_xml(record: &Record, kind: Kind, version: Option<Version>) -> String {
    let mut writer = Writer::new(false);
    write(&mut writer, record, kind, Form { version, bare: true, ..Form::default() });
    writer.finish()
}

pub(crate) fn write(writer: &mut Writer, record: &Record, kind: Kind, form: Form<'_>) {
    Output { writer, kind, form }.record(record);
}

pub(crate) fn write_other(writer: &mut Writer, element: &Element, form: Form<'_>) {
    writer.open_name(element.name());
    for (name, value) in element.attributes() {
        if !(form.undated && matches!(name.qualified(), "timestamp" | "removed")) {
            writer.attribute_name(name, value);
        }
    }
    writer.optional("hash", form.hash);
    element.declarations().for_each(|(prefix, namespace)| writer.declare(prefix, namespace));
    writer.nodes(element.nodes());
    writer.close();
}

struct Output<'w, 'f> {
    writer: &'w mut Writer,
    kind: Kind,
    form: Form<'f>,
}

impl Output<'_, '_> {
    fn record(&mut self, record: &Record) {
        let form = self.form;
        self.writer.open(self.kind.element());
        if let Some(version) = form.version.filter(|_| form.bare) {
            self.writer.declare_standard(&DocumentKind::Assets.namespace(version));
        }
        self.texts([
            ("assetId", &record.asset_id),
            ("toolId", &record.tool_id),
            ("serialNumber", &record.serial_number),
            ("deviceUuid", &record.device_uuid),
            ("manufacturers", &record.manufacturers),
            ("model", &record.model),
            ("station", &record.station),
        ]);
        if !form.undated {
            self.shown("timestamp", &record.timestamp);
            self.shown("removed", &record.removed);
        }
        if !form.is_before(ProtocolRule::Hashes.since()) {
            self.writer.optional("hash", form.hash.or(record.hash.as_deref()));
        }
        self.extra_attributes(&record.extensions);
        record.declarations.0.iter().for_each(|(prefix, namespace)| self.writer.declare(prefix, namespace));

        let description = record.description.as_ref().map(|description| &description.0);
        let description_last = form.version >= Some(Version::V2_6);
        let reference_first = form.version == Some(Version::V1_3);
        self.whole("Description", description.filter(|_| !description_last));
        if reference_first {
            self.reference(record);
        }
        self.whole("CuttingToolDefinition", record.definition.as_ref().map(|definition| &definition.0));
        if let Some(cycle) = &record.life_cycle {
            self.life_cycle(cycle);
        }
        if !reference_first {
            self.reference(record);
        }
        self.whole("Description", description.filter(|_| description_last));
        self.close(&record.extensions);
    }

    fn reference(&mut self, record: &Record) {
        if let Some(reference) = &record.archetype_reference {
            self.writer.open("CuttingToolArchetypeReference");
            self.writer.optional("source", reference.source());
            self.end_with(&reference.asset_id, &reference.extensions);
        }
    }

    fn life_cycle(&mut self, cycle: &LifeCycle) {
        self.open("CuttingToolLifeCycle", &cycle.extensions);
        self.statuses(&cycle.cutter_status);
        if let Some(count) = &cycle.recondition_count {
            self.writer.open("ReconditionCount");
            self.shown("maximumCount", &count.maximum_count);
            self.end_with(&spelling(&count.value).unwrap_or_default(), &count.extensions);
        }
        let renamed = self.kind == Kind::Archetype && self.form.version >= Some(Version::V1_4);
        for life in &cycle.lives {
            self.life(if renamed { "CuttingToolLife" } else { "ToolLife" }, life);
        }
        self.plain("ProgramToolGroup", &cycle.program_tool_group);
        self.plain("ProgramToolNumber", &cycle.program_tool_number);
        if let Some(location) = &cycle.location {
            self.location(location);
        }
        self.process("ProcessSpindleSpeed", &cycle.process_spindle_speed);
        self.process("ProcessFeedRate", &cycle.process_feed_rate);
        self.plain("ConnectionCodeMachineSide", &cycle.connection_code_machine_side);
        self.measurements(&cycle.measurements);
        if let Some(all) = &cycle.cutting_items {
            self.writer.open("CuttingItems");
            self.shown("count", &all.count);
            self.extra_attributes(&all.extensions);
            all.items.iter().for_each(|item| self.item(item));
            self.close(&all.extensions);
        }
        self.close(&cycle.extensions);
    }

    fn item(&mut self, item: &CuttingItem) {
        self.writer.open("CuttingItem");
        self.shown("indices", &item.indices);
        self.texts([("itemId", &item.item_id), ("grade", &item.grade), ("manufacturers", &item.manufacturers)]);
        self.extra_attributes(&item.extensions);
        self.whole("Description", item.description.as_ref().map(|description| &description.0));
        self.statuses(&item.cutter_status);
        self.plain("Locus", &item.locus);
        item.lives.iter().for_each(|life| self.life("ItemLife", life));
        self.plain("ProgramToolGroup", &item.program_tool_group);
        self.measurements(&item.measurements);
        self.close(&item.extensions);
    }

    fn statuses(&mut self, element: &CutterStatus) {
        let Some(all) = element else { return };
        self.open("CutterStatus", &all.extensions);
        for status in &all.value {
            self.writer.open("Status");
            self.end_with(status.value.as_str(), &status.extensions);
        }
        self.close(&all.extensions);
    }

    fn life(&mut self, name: &str, life: &Life) {
        self.writer.open(name);
        self.writer.optional("type", life.life_type().map(|each| each.as_str()));
        self.writer.optional("countDirection", life.count_direction().map(|each| each.as_str()));
        if self.form.is_before(Version::V1_5) {
            // These schemas need both, so the defaults are spelt out. No other number can be made up.
            self.numbers([("initial", &life.start()), ("warning", &life.warning), ("limit", &life.stop())]);
        } else {
            self.numbers([("initial", &life.initial), ("warning", &life.warning), ("limit", &life.limit)]);
        }
        let value = life.value.or((self.kind == Kind::Archetype).then(|| life.placeholder()));
        self.end_with_number(&value, &life.extensions);
    }

    fn location(&mut self, location: &Location) {
        self.writer.open("Location");
        self.writer.optional("type", location.location_type().map(|each| each.as_str()));
        let default = self.form.is_before(Version::V1_4).then_some(0);
        self.shown("negativeOverlap", &location.negative_overlap.or(default));
        self.shown("positiveOverlap", &location.positive_overlap.or(default));
        location.holders().into_iter().for_each(|(name, value)| self.writer.optional(name, value));
        self.end_with(&location.value, &location.extensions);
    }

    fn process(&mut self, name: &str, element: &Option<ProcessValue>) {
        let Some(process) = element else { return };
        self.writer.open(name);
        self.numbers([("minimum", &process.minimum), ("nominal", &process.nominal), ("maximum", &process.maximum)]);
        self.end_with_number(&process.value, &process.extensions);
    }

    fn measurements(&mut self, element: &Option<Plain<Vec<Measurement>>>) {
        let Some(all) = element else { return };
        self.open("Measurements", &all.extensions);
        for each in &all.value {
            match (&each.measurement_type, each.namespace()) {
                (name @ MeasurementType::Other(_), namespace) | (name, namespace @ Some(_)) => {
                    self.writer.open_name(&Name::in_namespace(name.as_str(), namespace.unwrap_or_default()));
                }
                (MeasurementType::InscribedCircleDiameter, _) if self.form.version.is_some() => {
                    self.writer.open("IncribedCircleDiameter");
                }
                (MeasurementType::CuttingReferencePoint, _) if self.form.is_before(Version::V1_3) => {
                    self.writer.open("CuttingReferencePoiint");
                }
                (name, _) => self.writer.open(name.as_str()),
            }
            self.writer.optional("code", each.code());
            self.numbers([("minimum", &each.minimum), ("nominal", &each.nominal), ("maximum", &each.maximum)]);
            self.shown("significantDigits", &each.significant_digits);
            self.texts([("units", &each.units), ("nativeUnits", &each.native_units)]);
            self.end_with_number(&each.value, &each.extensions);
        }
        self.close(&all.extensions);
    }

    fn plain(&mut self, name: &str, element: &Option<Plain<Text>>) {
        if let Some(element) = element {
            self.writer.open(name);
            self.end_with(&element.value, &element.extensions);
        }
    }

    fn whole(&mut self, name: &str, element: Option<&Element>) {
        match element {
            Some(element) if element.name().is_standard() && element.local() == name => self.writer.element(element),
            // Only serde can give it another name.
            Some(element) => {
                self.writer.open(name);
                self.writer.element(element);
                self.writer.close();
            }
            None => {}
        }
    }

    fn texts<const N: usize>(&mut self, attributes: [(&str, &Option<Text>); N]) {
        for (name, value) in attributes {
            self.writer.optional(name, value.as_deref());
        }
    }

    fn numbers(&mut self, attributes: [(&str, &Typed<f64>); 3]) {
        for (name, value) in attributes {
            match value {
                Typed::Absent => {}
                Typed::Value(number) => self.writer.number_attribute(name, *number),
                Typed::Invalid(text) => self.writer.attribute(name, text),
            }
        }
    }

    fn shown<T: ToString>(&mut self, name: &str, value: &Typed<T>) {
        self.writer.optional(name, spelling(value).as_deref());
    }

    fn open(&mut self, name: &str, extensions: &Extensions) {
        self.writer.open(name);
        self.extra_attributes(extensions);
    }

    fn extra_attributes(&mut self, extensions: &Extensions) {
        if !extensions.is_empty() {
            extensions.attributes().for_each(|(name, value)| self.writer.attribute_name(name, value));
        }
    }

    fn end_with(&mut self, text: &str, extensions: &Extensions) {
        self.extra_attributes(extensions);
        self.writer.text(text);
        self.close(extensions);
    }

    fn end_with_number(&mut self, value: &Typed<f64>, extensions: &Extensions) {
        self.extra_attributes(extensions);
        match value {
            Typed::Absent => {}
            Typed::Value(number) => self.writer.number(*number),
            Typed::Invalid(text) => self.writer.text(text),
        }
        self.close(extensions);
    }

    fn close(&mut self, extensions: &Extensions) {
        if let Some(content) = &extensions.content {
            self.writer.nodes(content.nodes());
        }
        self.writer.close();
    }
}

fn spelling<T: ToString>(value: &Typed<T>) -> Option<String> {
    match value {
        Typed::Absent => None,
        Typed::Value(value) => Some(value.to_string()),
        Typed::Invalid(text) => Some(text.to_string()),
    }
}
