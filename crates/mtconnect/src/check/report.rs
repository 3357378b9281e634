//! What a check found.

use std::{collections::HashMap, fmt, sync::Arc};

use mtconnect_core::{Diagnostic, ReadError, Severity, Version};

use super::{Quote, Source};

/// More findings than this are counted, not listed.
const MOST: usize = 10_000;

/// All that was found in one file or agent.
#[derive(Clone, Debug)]
pub struct Report {
    name: String,
    subject: Subject,
    version: Option<Version>,
    findings: Vec<Finding>,
}

impl Report {
    /// The file's path, or the agent's URL without its login.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it was taken for.
    pub fn subject(&self) -> Subject {
        self.subject
    }

    /// The version of the standard that it names or was held to.
    pub fn version(&self) -> Option<Version> {
        self.version
    }

    /// The findings, file by file or reply by reply, and in the order of each one's text.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// How many findings have this severity.
    pub fn count(&self, severity: Severity) -> usize {
        self.findings.iter().filter(|finding| finding.diagnostic.severity() == severity).count()
    }

    /// Whether a rule is broken.
    pub fn has_errors(&self) -> bool {
        self.count(Severity::Error) > 0
    }
}

/// What can be checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Subject {
    /// A device file, a saved probe, or a lone `Device`.
    Devices,
    /// A saved answer to `current` or `sample`.
    Streams,
    /// An Assets document, or a bare asset.
    Assets,
    /// An error document.
    Error,
    /// An `agent.cfg`, or its JSON or XML form.
    Configuration,
    /// What an adapter sent.
    Capture,
    /// A running agent.
    Agent,
    /// None of these, which is an error.
    Unknown,
}

/// One word, which never changes between releases.
impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Devices => "devices",
            Self::Streams => "streams",
            Self::Assets => "assets",
            Self::Error => "error",
            Self::Configuration => "configuration",
            Self::Capture => "capture",
            Self::Agent => "agent",
            Self::Unknown => "unknown",
        })
    }
}

/// A [`Diagnostic`] with the text that it is about.
#[derive(Clone, Debug)]
pub struct Finding {
    source: Arc<str>,
    diagnostic: Diagnostic,
    quote: Option<Quote>,
    occurrences: u64,
}

impl Finding {
    /// The path of its file, or the URL of its request.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// What is wrong, and where.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }

    /// Its line, with stars for any secret.
    pub fn quote(&self) -> Option<&Quote> {
        self.quote.as_ref()
    }

    /// How often it was seen. A fault that repeats, such as an adapter's unknown key, is listed only the first time.
    pub fn occurrences(&self) -> u64 {
        self.occurrences
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.diagnostic.in_file(&self.source))
    }
}

/// A report under way.
#[derive(Default)]
pub(super) struct Findings {
    listed: Vec<Finding>,
    topics: HashMap<(&'static str, String), usize>,
    /// How many are past the limit, and the worst of them.
    unlisted: (u64, Option<Severity>),
}

impl Findings {
    pub fn add(&mut self, source: &Source, diagnostic: Diagnostic) {
        if self.listed.len() >= MOST {
            self.unlisted = (self.unlisted.0 + 1, self.unlisted.1.max(Some(diagnostic.severity())));
            return;
        }
        let place = diagnostic.location().or_else(|| source.place_named_in(diagnostic.message()));
        let quote = place.and_then(|place| source.quote(place));
        self.listed.push(Finding { source: source.name(), diagnostic: diagnostic.at(place), quote, occurrences: 1 });
    }

    pub fn extend(&mut self, source: &Source, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        diagnostics.into_iter().for_each(|diagnostic| self.add(source, diagnostic));
    }

    /// Adds the first finding of a code on a topic, and only counts the later ones.
    pub fn once(&mut self, source: &Source, code: &'static str, topic: &str, make: impl FnOnce() -> Diagnostic) {
        let key = (code, topic.to_owned());
        if let Some(&at) = self.topics.get(&key) {
            self.listed[at].occurrences += 1;
            return;
        }
        if self.listed.len() < MOST {
            self.topics.insert(key, self.listed.len());
        }
        self.add(source, make());
    }

    /// Adds a finding unless one has its code and topic.
    pub fn first(&mut self, source: &Source, topic: &str, diagnostic: Diagnostic) {
        self.once(source, diagnostic.code(), topic, || diagnostic);
    }

    /// What was read, if anything. The reasons for a refusal are added.
    pub fn read<T>(&mut self, source: &Source, outcome: Result<T, ReadError>) -> Option<T> {
        outcome.map_err(|error| self.extend(source, error.diagnostics().cloned())).ok()
    }

    /// Whether so many are listed that more are only counted.
    pub fn is_full(&self) -> bool {
        self.listed.len() >= MOST
    }

    pub fn into_report(self, name: String, subject: Subject, version: Option<Version>) -> Report {
        let (mut findings, mut sources) = (self.listed, HashMap::new());
        for finding in &findings {
            let rank = sources.len();
            sources.entry(finding.source.clone()).or_insert(rank);
        }
        findings.sort_by_cached_key(|finding| (sources[&finding.source], finding.diagnostic.location()));
        if let (count, Some(worst)) = self.unlisted {
            let diagnostic = Diagnostic::new(worst, "more-findings", format!("{count} more findings are not listed"));
            findings.push(Finding { source: name.as_str().into(), diagnostic, quote: None, occurrences: 1 });
        }
        Report { name, subject, version, findings }
    }
}
