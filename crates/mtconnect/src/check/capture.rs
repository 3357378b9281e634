//! An SHDR capture, played into an agent that is made for the purpose.

use std::{
    collections::{HashMap, HashSet},
    sync::{Arc, Mutex, PoisonError},
};

use mtconnect_agent::{Batch, SourceOptions, Update, shdr};
use mtconnect_core::{Diagnostic, Location, Locator, Severity, Version, nearest, value::Kind};
use mtconnect_devices::{Component, DataItem, Device, vocabulary};

use super::{CheckError, Checker, Findings, Source, choices, devices, listed, quoted, streams};

/// More different words than this are surely free text, and one finding for each would help nobody.
const MOST_WORDS: usize = 200;

/// What reached the agent.
#[derive(Default)]
struct Taken {
    ids: HashSet<String>,
    /// By data item's id and word: the data item, and how often it came.
    unknown_words: HashMap<(String, String), (DataItem, u64)>,
}

impl Taken {
    fn note(&mut self, item: &DataItem, update: &Update, version: Version) {
        if !self.ids.contains(item.id()) {
            self.ids.insert(item.id().to_owned());
        }
        if let Some(word) = update.value().as_text().filter(|_| matches!(item.kind(), Kind::Word(_)))
            && !vocabulary::knows_value(item.data_item_type().as_str(), word, version)
            && let key = (item.id().to_owned(), word.to_owned())
            && (self.unknown_words.len() < MOST_WORDS || self.unknown_words.contains_key(&key))
        {
            self.unknown_words.entry(key).or_insert_with(|| (item.clone(), 0)).1 += 1;
        }
    }
}

pub(super) fn check(
    checker: &Checker,
    bytes: &[u8],
    source: &Source,
    findings: &mut Findings,
) -> Result<Version, CheckError> {
    let fail = |cause: &str| CheckError(format!("{}: {cause}", source.name()));
    let model = checker.devices.as_ref().ok_or_else(|| fail("an SHDR capture needs the device file that it feeds"))?;
    let mut machines = model.devices().iter().filter(|device| !device.is_agent());
    let device = match &checker.device {
        None => machines.next().ok_or_else(|| fail("the device file has no machine"))?,
        Some(name) => model.device(name).ok_or_else(|| {
            fail(&format!("there is no device {}; {}", quoted(name), choices(name, machines.map(Device::name))))
        })?,
    };
    let version = checker.version.or(model.version()).unwrap_or(Version::LATEST).nearest_served();
    let agent = devices::scratch_agent(model, version).build().map_err(|cause| fail(&cause.to_string()))?;
    let taken = Arc::new(Mutex::new(Taken::default()));
    let shared = taken.clone();
    agent.add_transform(move |item: &DataItem, update: Update, out: &mut Batch| {
        shared.lock().unwrap_or_else(PoisonError::into_inner).note(item, &update, version);
        out.push_update(update);
    });

    let key = if device.uuid().is_empty() { device.name() } else { device.uuid() };
    let feed = agent.source(SourceOptions::new().with_device(key).with_device_models(true));
    shdr::check(&feed, bytes, &shdr::Options::new().with_shdr_version(checker.shdr_version), |fault| {
        let is_listed = !findings.is_full();
        findings.once(source, fault.code(), fault.key().unwrap_or_default(), || {
            let severity = if fault.loses_data() { Severity::Error } else { Severity::Warning };
            let finding = Diagnostic::new(severity, fault.code(), fault.message());
            if !is_listed {
                return finding;
            }
            let line = u32::try_from(fault.line()).unwrap_or(u32::MAX);
            let finding = finding.at(Location::new(line, column(source.line(line), fault.key())));
            match fault.key().filter(|_| fault.code() == "unknown-key") {
                Some(key) => finding.with_hint(key_hint(key, device, model.devices())),
                None => finding,
            }
        });
    });

    let taken = taken.lock().unwrap_or_else(PoisonError::into_inner);
    unknown_words(&taken, source, version, findings);
    let is_unfed = |item: &&DataItem| !taken.ids.contains(item.id()) && item.constant().is_none();
    let unfed: Vec<_> = items(device).filter(is_unfed).filter(|item| !streams::is_asset_item(item)).collect();
    if !unfed.is_empty() {
        let keys = listed(unfed.iter().map(|item| item.name().unwrap_or(item.id())));
        let message = format!("the capture has no value for these data items of {}: {keys}", quoted(device.name()));
        findings.add(source, Diagnostic::new(Severity::Note, "unfed-data-items", message));
    }
    Ok(version)
}

fn items(device: &Device) -> impl Iterator<Item = &DataItem> {
    device.descendants().flat_map(Component::data_items)
}

fn keys(item: &DataItem) -> impl Iterator<Item = &str> {
    [Some(item.id()), item.name(), item.source_name()].into_iter().flatten()
}

/// The column of the field that is the key, or else of the line's start.
fn column(line: Option<&str>, key: Option<&str>) -> u32 {
    let fields = line.unwrap_or_default().split('|');
    let before = fields.clone().position(|field| Some(field.trim()) == key).unwrap_or(0);
    1 + fields.take(before).map(|field| field.chars().count() as u32 + 1).sum::<u32>()
}

fn key_hint(key: &str, fed: &Device, all: &[Device]) -> String {
    if let Some(other) = all.iter().find(|device| items(device).flat_map(keys).any(|known| known == key)) {
        return format!("{} has it, and the capture feeds {}", quoted(other.name()), quoted(fed.name()));
    }
    match nearest(key, items(fed).flat_map(keys)) {
        Some(known) => format!("did you mean {}?", quoted(known)),
        None => format!("its values are lost until a data item of {} has this name or id", quoted(fed.name())),
    }
}

/// The agent keeps a word that is in no vocabulary, but its clients will not know it.
fn unknown_words(taken: &Taken, source: &Source, version: Version, findings: &mut Findings) {
    if taken.unknown_words.is_empty() {
        return;
    }
    let mut unplaced: HashMap<String, Vec<_>> = HashMap::new();
    for ((_, word), (item, count)) in &taken.unknown_words {
        unplaced.entry(word.to_ascii_uppercase()).or_default().push((word, item, *count));
    }
    let mut report = |(word, item, count): (&String, &DataItem, u64), place| {
        let (id, kind) = (item.id(), item.data_item_type().as_str());
        let make = || streams::unknown_word(id, kind, word, version, Severity::Warning).at(place);
        (0..count).for_each(|_| findings.once(source, "unknown-value", &format!("{id} {word}"), make));
    };
    let (locator, mut offset, mut key) = (Locator::new(source.text()), 0, "");
    for field in source.text().split(['|', '\r', '\n']) {
        if let Some(waiting) = unplaced.get_mut(&field.trim().to_ascii_uppercase()) {
            let is_its = |item: &DataItem| keys(item).any(|known| key == known || key.ends_with(&format!(":{known}")));
            let found = waiting.extract_if(.., |(_, item, _)| is_its(item));
            found.for_each(|each| report(each, Some(locator.locate(offset))));
        }
        (offset, key) = (offset + field.len() + 1, field.trim());
    }
    let mut rest: Vec<_> = unplaced.into_values().flatten().collect();
    rest.sort_by_key(|(word, item, _)| (item.id(), *word));
    rest.into_iter().for_each(|each| report(each, None));
}
