//! Part 4.1, element by element. Reading, builders and edits all use these checks.

mod findings;
mod rule;

use std::collections::HashSet;

pub(crate) use findings::Findings;
use findings::{Site, suggest};
use mtconnect_core::{Diagnostic, Text, Version};
pub use rule::Rule;

use crate::{
    ArchetypeReference, CountDirection, CuttingItem, Definition, DefinitionFormat, Description, Extensions, Indices,
    Life, LifeType, Location, LocationType, Measurement, MeasurementType, ProcessValue, Status,
    model::{Plain, Scalar, Typed},
    record::{CuttingItems, Kind, LifeCycle, ReconditionCount, Record},
    status::CutterStatus,
};

pub(crate) fn check(record: &Record, kind: Kind) -> Vec<Diagnostic> {
    let mut findings = Findings::new(kind, None);
    findings.record(record);
    findings.unlocated()
}

macro_rules! site {
    ($name:expr, $clause:literal, $element:expr) => {
        Site { name: $name, clause: concat!("Part 4.1 ", $clause), extensions: &$element.extensions }
    };
}

/// Names with spaces between them.
macro_rules! names {
    ($($name:ident)*) => { &[$(stringify!($name)),*] };
}

impl Findings {
    /// Checks two attributes whose spelling the model does not keep.
    pub fn spellings(&mut self, record: &Record, timestamp: Option<&str>, removed: Option<&str>) {
        let site = site!(self.kind.element(), "§3.2", record);
        let offset = |text: &str| {
            Some(text.trim().get(19..)?.split_once(['+', '-'])?.1.bytes().any(|b| matches!(b, b'1'..=b'9')))
        };
        if let Some(text) = timestamp.filter(|text| record.timestamp.get().is_some() && offset(text) == Some(true)) {
            self.at(site, Rule::BadTimestamp, format!("the timestamp {:?} is not in UTC", Text::excerpt(text)));
        }
        if let Some(digit @ ("0" | "1")) = removed.map(str::trim_ascii) {
            self.at(site, Rule::BadBoolean, format!("`removed` is {digit}"));
        }
    }

    pub fn record(&mut self, record: &Record) {
        let (name, is_tool) = (self.kind.element(), self.kind == Kind::Tool);
        let site = site!(name, "§3.2", record);
        let given = |text: &Option<Text>| text.as_ref().is_some_and(|text| !text.trim_ascii().is_empty());
        for (attribute, present) in [("assetId", given(&record.asset_id)), ("timestamp", !record.timestamp.is_absent())]
        {
            if !present {
                self.at(site, Rule::MissingIdentity, format!("`{name}` has no `{attribute}`"));
            }
        }
        if record.device_uuid.is_none() && self.version >= Some(Version::V1_5) {
            self.at(site, Rule::MissingDevice, format!("`{name}` has no `deviceUuid`"));
        }
        self.required(site, "toolId", given(&record.tool_id));
        self.required(site, "serialNumber", !is_tool || given(&record.serial_number));
        self.typed(site, Rule::BadTimestamp, "timestamp", &record.timestamp);
        self.typed(site, Rule::BadBoolean, "removed", &record.removed);
        self.token(site, "deviceUuid", record.device_uuid.as_deref());
        if !is_tool && record.definition.is_none() && record.life_cycle.is_none() {
            self.within(site, Rule::EmptyArchetype, "the archetype has no definition and no life cycle".into());
        }
        let known = names!(assetId toolId serialNumber timestamp deviceUuid manufacturers removed Description
            CuttingToolDefinition CuttingToolLifeCycle CuttingToolArchetypeReference);
        self.extensions(if is_tool { site!(name, "§5.2", record) } else { site!(name, "§4.2", record) }, known);

        self.description(site, &record.description);
        record.definition.iter().for_each(|definition| self.definition(site, definition));
        record.life_cycle.iter().for_each(|cycle| self.life_cycle(cycle));
        record.archetype_reference.iter().for_each(|reference| self.reference(reference));
    }

    fn description(&mut self, parent: Site<'_>, description: &Option<Description>) {
        if let Some(description) = description {
            self.extra_attributes(Site { name: "Description", ..parent }, &description.0, &[], &[]);
        }
    }

    fn definition(&mut self, parent: Site<'_>, definition: &Definition) {
        let site = Site { name: "CuttingToolDefinition", clause: "Part 4.1 §4.2.1.1", ..parent };
        let (offset, place, format) = (parent.extensions.offset, definition.0.location(), definition.format());
        let mut report = |rule: Rule, message| self.report(offset, rule.breach(message).at(place));
        let roots = definition.0.elements().count();
        if (format == DefinitionFormat::Xml && roots != 1) || (format == DefinitionFormat::Express && roots > 0) {
            report(Rule::DefinitionContent, format!("the definition is in {format}, and has {roots} root elements"));
        }
        if self.kind == Kind::Tool && self.version.is_none_or(|version| version > Version::V1_2) {
            self.report(offset, Rule::DefinitionInTool.breach("the tool has a definition".into()).at(place));
        }
        if let Some(breach) = findings::unknown_word(site, "format", format.as_str(), DefinitionFormat::WORDS) {
            self.report(offset, breach.at(place));
        }
        self.extra_attributes(site, &definition.0, &["format"], &["format"]);
    }

    fn reference(&mut self, reference: &ArchetypeReference) {
        let site = site!("CuttingToolArchetypeReference", "§5.2.2.1", reference);
        self.instance_data(site, "a ");
        if reference.asset_id.is_empty() {
            self.within(site, Rule::BadReference, "the reference names no archetype".into());
        }
        if let Some(source) = reference.source().filter(|source| !is_full_url(source.trim_ascii())) {
            self.at(site, Rule::BadReference, format!("the source {:?} is not a full URL", Text::excerpt(source)));
        }
        self.extensions(site, &["source"]);
    }

    fn life_cycle(&mut self, cycle: &LifeCycle) {
        let site = site!("CuttingToolLifeCycle", "§6.2", cycle);
        if self.kind == Kind::Tool && cycle.cutter_status.is_none() {
            self.at(site, Rule::MissingStatus, "the life cycle has no `CutterStatus`".into());
        }
        self.statuses(&cycle.cutter_status);
        cycle.recondition_count.iter().for_each(|count| self.recondition_count(count));
        self.lives("ToolLife", "Part 4.1 §5.2.1.2", &cycle.lives);
        self.plain("ProgramToolGroup", &cycle.program_tool_group);
        self.plain("ProgramToolNumber", &cycle.program_tool_number);
        cycle.location.iter().for_each(|location| self.location(location));
        if let Some(speed) = &cycle.process_spindle_speed {
            self.process(site!("ProcessSpindleSpeed", "§6.2.3", speed), speed);
        }
        if let Some(rate) = &cycle.process_feed_rate {
            self.process(site!("ProcessFeedRate", "§6.2.4", rate), rate);
        }
        self.plain("ConnectionCodeMachineSide", &cycle.connection_code_machine_side);
        self.measurements(&cycle.measurements, false);
        cycle.cutting_items.iter().for_each(|all| self.items(all));
        let known = names!(CutterStatus ReconditionCount ToolLife Location ProgramToolGroup ProgramToolNumber
            ProcessSpindleSpeed ProcessFeedRate ConnectionCodeMachineSide Measurements CuttingItems);
        self.extensions(site, known);
    }

    fn statuses(&mut self, element: &CutterStatus) {
        let Some(all) = element else { return };
        let site = site!("CutterStatus", "§5.2.1.1", all);
        self.instance_data(site, "a ");
        if all.value.is_empty() {
            self.at(site, Rule::MissingStatus, "`CutterStatus` has no `Status`".into());
        }
        // Unknown words differ only in name, so one of them stands for all, and this list stays short.
        let mut seen: Vec<&Status> = Vec::new();
        for each in &all.value {
            let (site, status) = (site!("Status", "§5.2.1.1.1", each), &each.value);
            self.word(site, "text", status.as_str(), Status::WORDS);
            self.extensions(site, &[]);
            if seen.iter().all(|held| std::mem::discriminant(*held) != std::mem::discriminant(status)) {
                for held in seen.iter().filter(|held| held.conflicts_with(status)) {
                    let mut pair = [held.as_str(), status.as_str()].map(Text::excerpt);
                    pair.sort();
                    self.within(site, Rule::StatusConflict, format!("{} cannot go with {}", pair[0], pair[1]));
                }
                seen.push(status);
            }
        }
        self.extensions(site, &["Status"]);
    }

    fn recondition_count(&mut self, count: &ReconditionCount) {
        let site = site!("ReconditionCount", "§5.2.1.4", count);
        self.instance_data(site, "a ");
        if self.kind == Kind::Tool && count.value.is_absent() {
            self.at(site, Rule::NotAnInteger, "`ReconditionCount` has no value".into());
        }
        self.typed(site, Rule::NotAnInteger, "value", &count.value);
        self.typed(site, Rule::NotAnInteger, "maximumCount", &count.maximum_count);
        if let Some((done, most)) = count.value.get().zip(count.maximum_count.get()).filter(|(done, most)| done > most)
        {
            let message = format!("the tool has been reconditioned {done} times, and the most is {most}");
            self.within(site, Rule::ReconditionLimit, message);
        }
        self.extensions(site, &["maximumCount"]);
    }

    fn lives(&mut self, name: &str, clause: &'static str, lives: &[Life]) {
        let mut many = (lives.len() > LifeType::WORDS.len()).then(HashSet::new);
        for (at, life) in lives.iter().enumerate() {
            let site = Site { name, clause, extensions: &life.extensions };
            self.required(site, "type", life.life_type.is_some());
            self.required(site, "countDirection", life.count_direction.is_some());
            if let Some(life_type) = life.life_type() {
                self.word(site, "type", life_type.as_str(), LifeType::WORDS);
                let earlier = || crate::life::find(&lives[..at], life_type).is_some();
                if many.as_mut().map_or_else(earlier, |seen| !seen.insert(life_type)) {
                    let message = format!("a second `{name}` has the type {}", Text::excerpt(life_type.as_str()));
                    self.at(site, Rule::RepeatedLife, message);
                }
            }
            if let Some(direction) = life.count_direction() {
                self.word(site, "countDirection", direction.as_str(), CountDirection::WORDS);
            }
            self.life_numbers(site, life);
            self.extensions(site, names!(type countDirection initial warning limit));
        }
    }

    fn life_numbers(&mut self, site: Site<'_>, life: &Life) {
        self.bounds(site, [("initial", &life.initial), ("warning", &life.warning), ("limit", &life.limit)]);
        self.typed(site, Rule::NotANumber, "value", &life.value);
        if !life.value.is_absent() {
            self.instance_data(site, "a value in ");
        } else if self.kind == Kind::Tool {
            self.at(site, Rule::NotANumber, format!("`{}` has no value", site.name));
        }
        if let (Some(start), Some(end), Some(sign)) = (life.initial(), life.end(), life.sign())
            && (end - start) * sign < 0.0
        {
            let message = format!("`{}` counts from {start} away from its limit, {end}", site.name);
            self.at(site, Rule::LimitsReversed, message);
        }
    }

    fn location(&mut self, location: &Location) {
        let site = site!("Location", "§5.2.1.3", location);
        self.instance_data(site, "a ");
        self.required(site, "type", location.location_type.is_some());
        location.location_type.iter().for_each(|each| self.word(site, "type", each.as_str(), LocationType::WORDS));
        match location.location_type() {
            Some(kind @ (LocationType::Pot | LocationType::Station)) if f64::parse(location.value()).is_none() => {
                let message = format!("the number of the {kind} is {:?}", Text::excerpt(location.value()));
                self.at(site, Rule::NotANumber, message);
            }
            _ => self.token(site, "value", Some(location.value()).filter(|value| !value.is_empty())),
        }
        self.typed(site, Rule::NotAnInteger, "negativeOverlap", &location.negative_overlap);
        self.typed(site, Rule::NotAnInteger, "positiveOverlap", &location.positive_overlap);
        location.holders().into_iter().for_each(|(name, value)| self.token(site, name, value));
        let known =
            names!(type negativeOverlap positiveOverlap turret toolMagazine toolBar toolRack automaticToolChanger);
        self.extensions(site, known);
    }

    fn process(&mut self, site: Site<'_>, process: &ProcessValue) {
        let limits = [&process.minimum, &process.nominal, &process.maximum];
        if limits.iter().all(|limit| limit.is_absent()) {
            self.at(site, Rule::NoLimit, format!("`{}` has no minimum, nominal or maximum", site.name));
        }
        self.tolerance(site, limits);
        self.typed(site, Rule::NotANumber, "value", &process.value);
        self.extensions(site, names!(minimum nominal maximum));
    }

    fn measurements(&mut self, element: &Option<Plain<Vec<Measurement>>>, in_item: bool) {
        let Some(all) = element else { return };
        let site = site!("Measurements", "§6.2.7", all);
        if all.value.is_empty() {
            self.at(site, Rule::EmptyList, "`Measurements` is empty".into());
        }
        // A vendor's own type has the vendor's rules.
        for measurement in all.value.iter().filter(|each| each.namespace.is_none()) {
            self.measurement_type(measurement, in_item);
            self.measurement(measurement);
        }
        self.extensions(site, &[]);
    }

    fn measurement_type(&mut self, measurement: &Measurement, in_item: bool) {
        let kind = &measurement.measurement_type;
        if if in_item { kind.is_for_items() } else { kind.is_for_tools() } {
            return;
        }
        let name = &*Text::excerpt(kind.as_str());
        let breach = match kind {
            MeasurementType::Other(_) if ABSTRACT.contains(&name) => {
                Rule::AbstractMeasurement.breach(format!("`{name}` is abstract"))
            }
            MeasurementType::Other(_) => {
                let message = format!("`{name}` is no measurement of the standard's, and has no namespace");
                suggest(Rule::UnknownElement.breach(message), name, MeasurementType::WORDS)
            }
            _ if in_item => Rule::MisplacedMeasurement
                .breach(format!("`{name}` measures a whole tool, and is in a cutting item"))
                .with_clause("Part 4.1 §6.2.8.2"),
            _ => Rule::MisplacedMeasurement
                .breach(format!("`{name}` measures a cutting item, and is in the tool's own measurements"))
                .with_clause("Part 4.1 §6.2.10.3"),
        };
        self.report(measurement.extensions.offset, breach);
    }

    fn measurement(&mut self, measurement: &Measurement) {
        let kind = &measurement.measurement_type;
        let (name, site) = (kind.as_str(), site!(kind.as_str(), "§6.2.8", measurement));
        self.tolerance(site, [&measurement.minimum, &measurement.nominal, &measurement.maximum]);
        self.typed(site, Rule::NotANumber, "value", &measurement.value);
        self.typed(site, Rule::NotAnInteger, "significantDigits", &measurement.significant_digits);
        if !measurement.value.is_absent() {
            self.instance_data(site, "a measured value in ");
        } else if self.kind == Kind::Tool {
            self.at(site, Rule::Unmeasured, format!("`{name}` has no value"));
        }
        if let Some((stated, units)) = measurement.units.as_deref().zip(kind.units()).filter(|(a, b)| a != b) {
            self.at(site, Rule::WrongUnits, format!("`{name}` is in {:?}, not {units}", Text::excerpt(stated)));
        }
        if let Some((stated, code)) = measurement.code().zip(kind.code())
            && !stated.strip_prefix(code).is_some_and(|step| step.bytes().all(|byte| byte.is_ascii_digit()))
        {
            let message =
                format!("the code of `{name}` is {:?}, and its ISO 13399 code is {code}", Text::excerpt(stated));
            self.within(site, Rule::WrongCode, message);
        }
        self.extensions(site, names!(code minimum nominal maximum significantDigits units nativeUnits));
    }

    fn items(&mut self, all: &CuttingItems) {
        let site = site!("CuttingItems", "§6.2.9", all);
        self.required(site, "count", !all.count.is_absent());
        self.typed(site, Rule::NotAnInteger, "count", &all.count);
        let (described, repeated) = all.coverage();
        if all.items.is_empty() {
            self.at(site, Rule::EmptyList, "`CuttingItems` is empty".into());
        } else if let Some(count) = all.count.get().filter(|count| ![described, all.items.len() as u64].contains(count))
            && all.items.iter().all(|item| item.indices().is_some())
        {
            self.within(site, Rule::ItemCount, format!("`count` is {count}, and the items have {described} indices"));
        }
        if let Some(index) = repeated {
            let last = all.items.iter().rfind(|item| item.has_index(index));
            let extensions: &Extensions = last.map_or(site.extensions, |item| &item.extensions);
            self.within(Site { extensions, ..site }, Rule::RepeatedIndex, format!("the index {index} is given twice"));
        }
        all.items.iter().for_each(|item| self.item(item));
        self.extensions(site, names!(count CuttingItem));
    }

    fn item(&mut self, item: &CuttingItem) {
        let site = site!("CuttingItem", "§6.2.10.1", item);
        self.required(site, "indices", !item.indices.is_absent());
        if let Typed::Invalid(text) = &item.indices
            && let Err(cause) = text.parse::<Indices>()
        {
            self.within(site, Rule::BadIndices, cause.to_string());
        }
        self.token(site, "itemId", item.item_id());
        self.description(site, &item.description);
        self.statuses(&item.cutter_status);
        self.plain("Locus", &item.locus);
        self.lives("ItemLife", "Part 4.1 §6.2.10.2.3", &item.lives);
        self.plain("ProgramToolGroup", &item.program_tool_group);
        self.measurements(&item.measurements, true);
        let known = names!(indices itemId grade manufacturers Description CutterStatus Locus ItemLife ProgramToolGroup
            Measurements);
        self.extensions(site!("CuttingItem", "§6.2.10.2", item), known);
    }

    fn plain(&mut self, name: &str, element: &Option<Plain<Text>>) {
        element.iter().for_each(|element| self.extensions(site!(name, "§6.2", element), &[]));
    }
}

const ABSTRACT: &[&str] = names!(Measurement CommonMeasurement AssemblyMeasurement CuttingItemMeasurement);

/// Whether text has a scheme, then a host or the path of a file (RFC 3986 §3).
fn is_full_url(text: &str) -> bool {
    let has_host = |rest: &str| {
        let authority = rest.split(['/', '?', '#']).next().unwrap_or_default();
        authority.rsplit('@').next().is_some_and(|host| !host.is_empty() && !host.starts_with(':'))
    };
    text.split_once("://").is_some_and(|(scheme, rest)| {
        scheme.starts_with(|first: char| first.is_ascii_alphabetic())
            && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
            && !rest.is_empty()
            && (scheme == "file" || has_host(rest))
            && !rest.contains(char::is_whitespace)
    })
}
