//! The rules that one Streams document can break on its own.

use std::collections::{HashMap, HashSet};

use mtconnect_core::{Diagnostic, DocumentKind, Severity, Version, nearest, value::UNAVAILABLE};
use mtconnect_devices::{
    Category, DataItem,
    vocabulary::{self, List},
};
use mtconnect_streams::document::{Observation, StreamsDocument};

use super::{Findings, Index, Source, choices, header, quoted};

/// A document that has been read and checked.
pub(super) struct Checked {
    pub document: StreamsDocument,
    /// Whether its Header's numbers can be relied on.
    pub has_numbers: bool,
}

/// Checks a document, and compares it with the devices if there are any. Gives the version that it was held to.
pub(super) fn read(
    source: &Source,
    version: Option<Version>,
    devices: Option<&Index<'_>>,
    findings: &mut Findings,
) -> Option<(Checked, Version)> {
    let (document, found) = findings.read(source, StreamsDocument::read(source.text()))?;
    // Those two are found again below, with their places.
    for diagnostic in found.into_iter().filter(|each| !matches!(each.code(), "missing-header" | "duplicate-sequence")) {
        let topic = diagnostic.message().to_owned();
        findings.first(source, &topic, diagnostic);
    }
    let version = version.or(document.version()).unwrap_or(Version::LATEST);
    let has_numbers = header::check(source, DocumentKind::Streams, version, findings);
    let mut check = Check { source, version, findings };
    check.repeated_sequences(&document);
    if has_numbers {
        check.range(&document);
    }
    let mut last: HashMap<&str, &Observation> = HashMap::new();
    for observation in document.observations() {
        let before = last.insert(observation.data_item_id(), observation);
        let is_described = devices.is_some_and(|devices| devices.compare(observation, before, &mut check));
        if before.is_none() && !is_described {
            check.data_item_type(observation);
        }
        check.word(observation);
    }
    Some((Checked { document, has_numbers }, version))
}

/// A check of one document, under way.
pub(super) struct Check<'a> {
    pub source: &'a Source,
    pub version: Version,
    pub findings: &'a mut Findings,
}

impl Check<'_> {
    /// Reports a fault once for each data item.
    pub fn report(&mut self, observation: &Observation, diagnostic: Diagnostic) {
        let place = || self.source.place_of(observation.sequence());
        self.findings.once(self.source, diagnostic.code(), observation.data_item_id(), || diagnostic.at(place()));
    }

    fn repeated_sequences(&mut self, document: &StreamsDocument) {
        let runs = document.observations().chunk_by(|a, b| a.sequence() == b.sequence());
        for run in runs.filter(|run| run.len() > 1 && run[0].sequence() != 0) {
            let (sequence, [a, b]) = (run[0].sequence(), [0, 1].map(|at| quoted(run[at].data_item_id())));
            self.findings.once(self.source, "duplicate-sequence", &format!("{a} {b}"), || {
                Diagnostic::error("duplicate-sequence", format!("{a} and {b} share the sequence number {sequence}"))
                    .at(self.source.places_of(sequence).get(1).copied())
                    .with_clause("Part 1 §5.8")
                    .with_hint("one counter must number the observations of all devices")
            });
        }
    }

    fn range(&mut self, document: &StreamsDocument) {
        let (first, last) = (document.header().first_sequence(), document.header().last_sequence());
        // `current` shows values that have left the buffer. Only `sample` shows two of one data item.
        let (mut ids, all) = (HashSet::new(), document.observations());
        let is_sample =
            all.iter().any(|each| each.category() != Category::Condition && !ids.insert(each.data_item_id()));
        for observation in all {
            let (side, bound) = match observation.sequence() {
                0 => continue,
                sequence if sequence > last => ("after `lastSequence`", last),
                sequence if sequence < first && is_sample => ("before `firstSequence`", first),
                _ => continue,
            };
            self.findings.once(self.source, "sequence-range", side, || {
                let (id, sequence) = (quoted(observation.data_item_id()), observation.sequence());
                Diagnostic::error("sequence-range", format!("{id} has the sequence number {sequence}, {side}, {bound}"))
                    .at(self.source.place_of(sequence))
                    .with_clause("Part 1 §4.10")
            });
        }
    }

    fn data_item_type(&mut self, observation: &Observation) {
        let (kind, category) = (observation.data_item_type(), observation.category());
        if kind.contains(':') || observation.namespace().is_some() {
            return;
        }
        let (id, known) = (quoted(observation.data_item_id()), vocabulary::all(List::DataItemTypes));
        let finding = if !known.contains(&kind.as_str()) {
            let hint = match nearest(&kind, known.iter().copied()) {
                Some(word) if category == Category::Condition => format!("did you mean `{word}`?"),
                Some(word) => format!("did you mean `{}`?", vocabulary::observation_name(word)),
                None => "a vendor's type needs a prefix and a namespace".to_owned(),
            };
            Diagnostic::error("unknown-type", format!("{id} has the unknown type {}", quoted(&kind))).with_hint(hint)
        } else if category != Category::Condition && !vocabulary::categories(&kind).contains(&category.as_str()) {
            Diagnostic::error("wrong-category", format!("{id} is a {category}, which `{kind}` cannot be"))
        } else if !vocabulary::knows(List::DataItemTypes, &kind, self.version) {
            Diagnostic::warning("not-in-version", format!("{id} has the type `{kind}`, which {} lacks", self.version))
        } else {
            return;
        };
        self.report(observation, finding.with_clause("Part 3"));
    }

    fn word(&mut self, observation: &Observation) {
        let is_event = observation.category() == Category::Event && observation.namespace().is_none();
        let Some(word) = observation.value().as_text().filter(|_| is_event) else { return };
        let (id, kind) = (observation.data_item_id(), observation.data_item_type());
        if !vocabulary::knows_value(&kind, word, self.version) {
            self.findings.once(self.source, "unknown-value", &format!("{id} {word}"), || {
                let place = self.source.place_of(observation.sequence());
                unknown_word(id, &kind, word, self.version, Severity::Error).at(place)
            });
        }
    }
}

/// The finding for a word that a version's vocabulary lacks. One that another version has is only a warning.
pub(super) fn unknown_word(id: &str, kind: &str, word: &str, version: Version, severity: Severity) -> Diagnostic {
    let all = vocabulary::words(kind).unwrap_or_default();
    let known = all.iter().copied().filter(|each| vocabulary::knows_value(kind, each, version)).chain([UNAVAILABLE]);
    let (severity, hint) = match all.contains(&word) {
        true => (Severity::Warning, "other versions have it".to_owned()),
        false => (severity, choices(word, known)),
    };
    let message = format!("{} has the value {}, which `{kind}` lacks in {version}", quoted(id), quoted(word));
    Diagnostic::new(severity, "unknown-value", message).with_clause("Part 3").with_hint(hint)
}

/// Whether the agent itself gives a data item its values, as assets come and go.
pub(super) fn is_asset_item(item: &DataItem) -> bool {
    item.data_item_type().as_str().starts_with("ASSET_")
}
