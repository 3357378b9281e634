//! What the XML and JSON readers share: from attributes and content to observations and diagnostics.

use std::sync::Arc;

use foldhash::HashMap;
use mtconnect_core::{
    Diagnostic, Header, Location, Reading, Text, Timestamp, TimestampParser, Version,
    value::Quality,
    xml::{Element, Name},
};
use mtconnect_devices::Category;

use super::{
    ComponentStream, DeviceStream, Observation, StreamsDocument,
    content::{Content, Parts, Shape},
    observation::{Extensions, Item},
};

const MOST_DIAGNOSTICS: usize = 1000;

#[derive(Default)]
pub(super) struct Collector {
    pub header: Option<Header>,
    pub devices: Vec<DeviceStream>,
    pub components: Vec<ComponentStream>,
    pub extensions: Vec<Element>,
    observations: Vec<Observation>,
    items: HashMap<Text, Arc<Item>>,
    clock: TimestampParser,
    diagnostics: Vec<Diagnostic>,
    untold: usize,
}

/// The name of an element or attribute, in either format.
pub(super) trait Named {
    /// The name, unless it is a vendor's.
    fn standard(&self) -> Option<&str>;
    fn local(&self) -> &str;
    fn to_name(&self) -> Name;
}

/// An observation whose attributes are read, and whose content is not yet.
pub(super) struct Open {
    item: Arc<Item>,
    shape: Shape,
    sequence: Option<u64>,
    timestamp: Option<Timestamp>,
    /// Carries the attributes of the reading until its value is known.
    reading: Reading,
    parts: Option<Box<Parts>>,
    pub extensions: Extensions,
}

/// The attributes that are constant for a data item.
#[derive(Default)]
struct Constants<'a> {
    id: &'a str,
    name: &'a str,
    condition_type: &'a str,
    sub_type: &'a str,
    composition_id: &'a str,
    statistic: &'a str,
}

/// The category that a child of a `ComponentStream` holds.
pub(super) fn category_of_group(group: &str) -> Option<Category> {
    match group {
        "Samples" => Some(Category::Sample),
        "Events" => Some(Category::Event),
        "Condition" | "Conditions" => Some(Category::Condition),
        _ => None,
    }
}

impl Collector {
    /// Reports an observation that stands in no group, and gives the category that it is read as.
    pub fn misplaced(&mut self, element: &str, place: Option<Location>) -> Category {
        let message = "an observation stands outside Samples, Events and Condition";
        self.report(|| Diagnostic::error("observation-place", message).at(place));
        mtconnect_core::value::Level::from_word(element).map_or(Category::Event, |_| Category::Condition)
    }

    /// Reads an observation's attributes.
    pub fn open<'a, N: Named + ?Sized + 'a>(
        &mut self,
        component: &ComponentStream,
        category: Category,
        element: &N,
        attributes: impl Iterator<Item = (&'a N, &'a str)>,
    ) -> Open {
        use Shape::{Alarm, Condition, Entries, Message, TimeSeries};

        let shape = Shape::of(category, element.local());
        let (mut constants, mut extensions) = (Constants::default(), Extensions::default());
        let (mut sequence, mut timestamp, mut reading) = (None, None, Reading::default());
        let mut parts: Option<Box<Parts>> = None;
        for (name, value) in attributes {
            let trimmed = value.trim_ascii();
            match (name.standard().unwrap_or_default(), shape) {
                ("dataItemId", _) => constants.id = value,
                ("sequence", _) if let Ok(number) = trimmed.parse() => sequence = Some(number),
                ("timestamp", _) if let Some(time) = self.clock.parse(trimmed) => timestamp = Some(time),
                ("name", _) => constants.name = value,
                ("subType", _) => constants.sub_type = value,
                ("compositionId", _) => constants.composition_id = value,
                ("statistic", _) => constants.statistic = value,
                ("type", Condition(_)) => constants.condition_type = value,
                ("duration", _) if let Ok(seconds) = trimmed.parse() => reading = reading.with_duration(seconds),
                ("resetTriggered", _) => reading = reading.with_reset_triggered(value),
                ("assetType", _) => reading = reading.with_asset_type(value),
                ("hash", _) => reading = reading.with_hash(value),
                ("quality", _) if let Some(quality) = Quality::from_word(trimmed) => {
                    reading = reading.with_quality(quality);
                }
                ("deprecated", _) => reading = reading.with_deprecated(matches!(trimmed, "true" | "1")),
                ("nativeCode", Condition(_) | Message | Alarm) => {
                    parts.get_or_insert_default().native_code = value.into();
                }
                ("conditionId", Condition(_)) => parts.get_or_insert_default().condition_id = value.into(),
                ("nativeSeverity", Condition(_)) => parts.get_or_insert_default().native_severity = value.into(),
                ("qualifier", Condition(_)) => parts.get_or_insert_default().qualifier = value.into(),
                ("code", Alarm) => parts.get_or_insert_default().code = value.into(),
                ("severity", Alarm) => parts.get_or_insert_default().severity = value.into(),
                ("state", Alarm) => parts.get_or_insert_default().state = value.into(),
                ("sampleRate", TimeSeries) if let Ok(rate) = trimmed.parse() => {
                    parts.get_or_insert_default().rate = Some(rate);
                }
                ("sampleCount", TimeSeries) | ("count", Entries) if let Ok(count) = trimmed.parse() => {
                    parts.get_or_insert_default().count = Some(count);
                }
                _ => extensions.attributes.push((name.to_name(), value.into())),
            }
        }
        let element = (!matches!(shape, Condition(_))).then_some(element);
        let item = self.item(component, category, element, &constants);
        Open { item, shape, sequence, timestamp, reading, parts, extensions }
    }

    /// The shared description of a data item, made anew only if this observation describes it differently.
    fn item<N: Named + ?Sized>(
        &mut self,
        component: &ComponentStream,
        category: Category,
        element: Option<&N>,
        constants: &Constants<'_>,
    ) -> Arc<Item> {
        let fits = |item: &&Arc<Item>| {
            item.id == constants.id
                && Arc::ptr_eq(&item.component.0, &component.0)
                && item.category == category
                && item.name == constants.name
                && item.sub_type == constants.sub_type
                && item.condition_type == constants.condition_type
                && item.composition_id == constants.composition_id
                && item.statistic == constants.statistic
                && match (&item.element, element) {
                    (Some(known), Some(found)) => match found.standard() {
                        Some(standard) => known.qualified() == standard && known.namespace().is_none(),
                        None => *known == found.to_name(),
                    },
                    (known, found) => known.is_none() && found.is_none(),
                }
        };
        let last = self.observations.last().map(|last| &last.item);
        if let Some(known) = last.filter(fits).or_else(|| self.items.get(constants.id).filter(fits)) {
            return known.clone();
        }
        let item = Arc::new(Item {
            component: component.clone(),
            category,
            element: element.map(Named::to_name),
            id: constants.id.into(),
            name: constants.name.into(),
            condition_type: constants.condition_type.into(),
            sub_type: constants.sub_type.into(),
            composition_id: constants.composition_id.into(),
            statistic: constants.statistic.into(),
        });
        self.items.insert(item.id.clone(), item.clone());
        item
    }

    /// Adds the observation. `place` is asked only if something is wrong with it.
    pub fn close(&mut self, open: Open, content: &Content<'_>, place: impl Fn() -> Option<Location>) {
        let Open { item, shape, sequence, timestamp, mut reading, parts, extensions } = open;
        let id = || Text::excerpt(&item.id);
        for (name, missing) in
            [("dataItemId", item.id.is_empty()), ("sequence", sequence.is_none()), ("timestamp", timestamp.is_none())]
        {
            if missing {
                self.report(|| {
                    let message = match extensions.attributes.iter().find(|(found, _)| found.qualified() == name) {
                        Some((_, value)) => {
                            format!("the {name} {:?} of `{}` cannot be read", Text::excerpt(value), id())
                        }
                        None if item.id.is_empty() => format!("an observation has no {name}"),
                        None => format!("an observation of `{}` has no {name}", id()),
                    };
                    Diagnostic::error("observation-attribute", message).at(place()).with_clause("Part 1 §5.8")
                });
            }
        }
        let text = if let Content::Text(text) = content { *text } else { "" };
        *reading.value_mut() = shape.value(content, parts.as_deref()).unwrap_or_else(|expected| {
            self.report(|| {
                let message = format!("the value {:?} of `{}` is not {expected}", Text::excerpt(text), id());
                Diagnostic::error("observation-value", message).at(place()).with_hint("an unknown value is UNAVAILABLE")
            });
            text.into()
        });
        let held = match reading.value() {
            mtconnect_core::Value::TimeSeries(series) => Some(series.samples().len()),
            value => value.as_data_set().map(|entries| entries.len()),
        };
        if let Some((held, claimed)) = held.zip(parts.and_then(|all| all.count)).filter(|(a, b)| a != b) {
            self.report(|| {
                let message = format!("an observation of `{}` counts {claimed} values, and has {held}", id());
                Diagnostic::warning("observation-count", message).at(place())
            });
        }
        let plain = extensions.attributes.is_empty() && extensions.elements.is_empty();
        self.observations.push(Observation {
            sequence: sequence.unwrap_or(0),
            timestamp: timestamp.unwrap_or(Timestamp::UNIX_EPOCH),
            reading,
            item,
            extensions: (!plain).then(|| Arc::new(extensions)),
        });
    }

    pub fn report(&mut self, diagnostic: impl FnOnce() -> Diagnostic) {
        if self.diagnostics.len() < MOST_DIAGNOSTICS {
            self.diagnostics.push(diagnostic());
        } else {
            self.untold += 1;
        }
    }

    pub fn finish(mut self, version: Option<Version>) -> (StreamsDocument, Vec<Diagnostic>) {
        let header = self.header.take().unwrap_or_else(|| {
            self.report(|| {
                Diagnostic::error("missing-header", "the document has no Header").with_clause("Part 1 §4.2")
            });
            Header::from_element(&Element::new("Header"))
        });
        let mut observations = std::mem::take(&mut self.observations);
        if !observations.is_sorted_by_key(Observation::sequence) {
            // Sorts the keys alone, and then moves each observation once.
            observations.sort_by_cached_key(Observation::sequence);
        }
        for pair in observations.windows(2).filter(|pair| pair[0].sequence == pair[1].sequence && pair[0].sequence != 0)
        {
            self.report(|| {
                let [first, second] = [&pair[0], &pair[1]].map(|each| Text::excerpt(each.data_item_id()));
                let message = format!("`{first}` and `{second}` share the sequence number {}", pair[0].sequence);
                Diagnostic::error("duplicate-sequence", message).with_clause("Part 1 §5.8")
            });
        }
        let Self { devices, components, extensions, mut diagnostics, untold, .. } = self;
        if untold > 0 {
            diagnostics.push(Diagnostic::warning("more-findings", format!("{untold} more findings are not listed")));
        }
        let version = version.or_else(|| header.agent_version()?.parse().ok());
        (StreamsDocument { header, version, observations, devices, components, extensions }, diagnostics)
    }
}
