//! Typed look-ups in one block. Whatever nobody asked for is reported when the block is done.

use std::{
    cell::{Cell, RefCell},
    collections::HashSet,
    fmt::Display,
    ops::RangeInclusive,
    str::FromStr,
    time::Duration,
};

use mtconnect_core::{Diagnostic, Location, Severity, Text, nearest};

use super::{
    Secret,
    keys::{self, Effect, Scope},
    paths::{NamedPath, Place},
    tree::Entry,
};

/// Findings of each severity past this many are dropped.
const MAX_FINDINGS: usize = 1000;
/// The longest time that any key takes. A deadline this far ahead cannot overflow.
const LONGEST: Duration = Duration::from_secs(365 * 24 * 3600);

pub(super) struct Section<'a> {
    entries: &'a [Entry],
    asked: Vec<Cell<bool>>,
    scope: Cell<Scope>,
    name: &'a str,
    location: Option<Location>,
    findings: &'a Findings,
}

#[derive(Default)]
pub(super) struct Findings {
    errors: RefCell<Vec<Diagnostic>>,
    others: RefCell<Vec<Diagnostic>>,
}

impl Findings {
    fn push(&self, finding: Diagnostic) {
        let mut list = if finding.severity() == Severity::Error { &self.errors } else { &self.others }.borrow_mut();
        if list.len() < MAX_FINDINGS {
            list.push(finding);
        }
    }

    pub fn into_sorted(self) -> Vec<Diagnostic> {
        let mut all = self.errors.into_inner();
        all.append(&mut self.others.into_inner());
        all.sort_by_key(Diagnostic::location);
        all
    }
}

impl<'a> Section<'a> {
    pub fn top<T>(entries: &'a [Entry], findings: &'a Findings, read: impl FnOnce(&Self) -> T) -> T {
        Self::new(entries, Scope::TOP, None, findings).finish(read)
    }

    fn new(entries: &'a [Entry], scope: Scope, owner: Option<&'a Entry>, findings: &'a Findings) -> Self {
        let (name, location) = owner.map_or(("", None), |owner| (&owner.key, owner.location));
        Self { entries, asked: vec![Cell::new(false); entries.len()], scope: scope.into(), name, location, findings }
    }

    fn finish<T>(self, read: impl FnOnce(&Self) -> T) -> T {
        let result = read(&self);
        let mut seen = HashSet::new();
        for (entry, asked) in self.entries.iter().zip(&self.asked) {
            let is_first = seen.insert(&entry.key);
            let is_used = asked.get() || is_first && entry.is_variable;
            if !is_used && self.findings.others.borrow().len() < MAX_FINDINGS {
                self.findings.push(unused(&entry.key, self.scope.get(), is_first).at(entry.location));
            }
        }
        result
    }

    /// The block's own name.
    pub fn name(&self) -> &'a str {
        self.name
    }

    pub fn place(&self) -> Place {
        Place(self.location)
    }

    /// Says what kind of block this has turned out to be.
    pub fn narrow(&self, scope: Scope) {
        self.scope.set(scope);
    }

    /// Leaves the block unread, once it has been reported as a whole.
    pub fn abandon(&self) {
        self.asked.iter().for_each(|asked| asked.set(true));
    }

    /// Reports something about the block as a whole.
    pub fn report(&self, finding: Diagnostic) {
        self.findings.push(finding.at(self.location));
    }

    pub fn has(&self, key: &str) -> bool {
        self.entries.iter().any(|entry| entry.key == key)
    }

    /// The first entry with this key.
    pub fn entry(&self, key: &str) -> Option<&'a Entry> {
        debug_assert!(keys::scope_of(key).intersects(self.scope.get()), "{key} is not in the table for this block");
        let at = self.entries.iter().position(|entry| entry.key == key)?;
        self.asked[at].set(true);
        Some(&self.entries[at])
    }

    pub fn setting(&self, key: &str) -> Option<Setting<'a>> {
        self.setting_of(self.entry(key)?)
    }

    /// The first of a key's spellings that is given.
    pub fn either(&self, key: &str, other: &str) -> Option<Setting<'a>> {
        self.setting(key).or_else(|| self.setting(other))
    }

    fn setting_of(&self, entry: &'a Entry) -> Option<Setting<'a>> {
        if entry.value().is_none() {
            self.wrong_shape(entry, "a value", " = …");
        }
        Some(Setting { entry, value: entry.value().filter(|value| !value.is_empty())?, findings: self.findings })
    }

    fn entries_of(&self, entry: &'a Entry) -> Option<&'a [Entry]> {
        if entry.block().is_none() {
            self.wrong_shape(entry, "a block", " { … }");
        }
        entry.block()
    }

    fn wrong_shape(&self, entry: &Entry, shape: &str, example: &str) {
        let key = shown(&entry.key);
        let error = Diagnostic::error("config-bad-value", format!("`{key}` must be {shape}"));
        self.findings.push(error.at(entry.location).with_hint(format!("write `{key}{example}`")));
    }

    /// Reads the block with this key, or an empty one.
    pub fn block<T>(&self, key: &str, scope: Scope, read: impl FnOnce(&Self) -> T) -> T {
        let owner = self.entry(key);
        let entries = owner.and_then(|owner| self.entries_of(owner)).unwrap_or_default();
        Self::new(entries, scope, owner, self.findings).finish(read)
    }

    /// Reads each of the freely named blocks in the block with this key.
    pub fn blocks<T>(&self, key: &str, scope: Scope, mut read: impl FnMut(&Self) -> Option<T>) -> Vec<T> {
        let one = |owner| Self::new(self.entries_of(owner)?, scope, Some(owner), self.findings).finish(&mut read);
        self.children(key).iter().filter_map(one).collect()
    }

    /// The freely named values in the block with this key.
    pub fn pairs(&self, key: &str) -> Vec<Setting<'a>> {
        self.children(key).iter().filter_map(|entry| self.setting_of(entry)).collect()
    }

    pub fn children(&self, key: &str) -> &'a [Entry] {
        self.entry(key).and_then(|entry| self.entries_of(entry)).unwrap_or_default()
    }

    pub fn text(&self, key: &str) -> Option<String> {
        self.setting(key).map(Setting::text)
    }

    pub fn secret(&self, key: &str) -> Option<Secret> {
        self.text(key).map(Secret::new)
    }

    pub fn path(&self, key: &str) -> Option<NamedPath> {
        self.setting(key).map(Setting::path)
    }

    /// A list with commas, or the values of a block or JSON array.
    pub fn list(&self, key: &str) -> Vec<Setting<'a>> {
        self.split(key, ',')
    }

    pub fn split(&self, key: &str, separator: char) -> Vec<Setting<'a>> {
        match self.entry(key) {
            Some(entry) if entry.value().is_none() => self.pairs(key),
            entry => {
                entry.and_then(|entry| self.setting_of(entry)).iter().flat_map(|all| all.split(separator)).collect()
            }
        }
    }

    pub fn flag(&self, key: &str, default: bool) -> bool {
        self.setting(key).map_or(default, |setting| {
            let is = |words: [&str; 2]| words.iter().any(|word| setting.value.eq_ignore_ascii_case(word));
            if !is(["true", "yes"]) && !is(["false", "no"]) {
                setting.complain(Severity::Warning, "`true`, `yes`, `false` or `no`", Some("it is read as false"));
            }
            is(["true", "yes"])
        })
    }

    pub fn number<T: FromStr + PartialOrd + Display>(&self, key: &str, range: RangeInclusive<T>) -> Option<T> {
        self.setting(key)?.number(range)
    }

    /// A count of at least one.
    pub fn count(&self, key: &str) -> Option<usize> {
        self.number(key, 1..=u32::MAX as usize)
    }

    pub fn size(&self, key: &str) -> Option<usize> {
        self.setting(key)?.size()
    }

    pub fn milliseconds(&self, key: &str, least: u64) -> Option<Duration> {
        self.number(key, least..=LONGEST.as_millis() as u64).map(Duration::from_millis)
    }

    pub fn seconds(&self, key: &str, least: u64) -> Option<Duration> {
        self.number(key, least..=LONGEST.as_secs()).map(Duration::from_secs)
    }
}

/// A key and its value, which is not empty.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    entry: &'a Entry,
    pub value: &'a str,
    findings: &'a Findings,
}

impl<'a> Setting<'a> {
    pub fn key(self) -> &'a str {
        &self.entry.key
    }

    pub fn place(self) -> Place {
        Place(self.entry.location)
    }

    pub fn text(self) -> String {
        self.value.to_owned()
    }

    pub fn path(self) -> NamedPath {
        NamedPath { path: self.value.into(), place: self.place() }
    }

    pub fn split(self, separator: char) -> impl Iterator<Item = Self> {
        let items = self.value.split(separator).map(str::trim).filter(|item| !item.is_empty());
        items.map(move |value| Self { value, ..self })
    }

    pub fn number<T: FromStr + PartialOrd + Display>(self, range: RangeInclusive<T>) -> Option<T> {
        let expected = format!("a whole number from {} to {}", range.start(), range.end());
        self.parse(&expected, |text| text.parse().ok().filter(|number| range.contains(number)))
    }

    pub fn size(self) -> Option<usize> {
        self.parse("a size such as `500`, `20k`, `8m` or `1g`", |text| {
            let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
            let power = match unit.trim_start().to_ascii_lowercase().as_str() {
                "" | "b" => 0,
                "k" | "kb" | "kib" => 10,
                "m" | "mb" | "mib" => 20,
                "g" | "gb" | "gib" => 30,
                _ => return None,
            };
            digits.parse::<usize>().ok()?.checked_mul(1 << power)
        })
    }

    /// A value that can be done without: a bad one is a warning.
    pub fn parse<T>(self, expected: &str, parse: impl FnOnce(&'a str) -> Option<T>) -> Option<T> {
        let parsed = parse(self.value.trim());
        if parsed.is_none() {
            self.complain(Severity::Warning, expected, Some("it is ignored"));
        }
        parsed
    }

    /// A value that the agent must not start without: a bad one is an error.
    pub fn insist<T>(self, expected: &str, parse: impl FnOnce(&'a str) -> Option<T>) -> Option<T> {
        let parsed = parse(self.value.trim());
        if parsed.is_none() {
            self.complain(Severity::Error, expected, None);
        }
        parsed
    }

    pub fn complain(self, severity: Severity, expected: &str, outcome: Option<&str>) {
        // Only what was typed for this very key is quoted, and nothing that could be a URL with a login.
        let is_private = self.entry.is_expanded || self.value.contains(['@', '/']);
        let found = if is_private { String::new() } else { format!(", not `{}`", shown(self.value)) };
        let key = if self.key().is_empty() { "this item".to_owned() } else { format!("`{}`", shown(self.key())) };
        let outcome = outcome.map(|outcome| format!(", so {outcome}")).unwrap_or_default();
        let finding =
            Diagnostic::new(severity, "config-bad-value", format!("{key} must be {expected}{found}{outcome}"));
        self.report(match self.value.starts_with('$') {
            true => finding.with_hint("no earlier key and no environment variable has that name"),
            false => finding,
        });
    }

    pub fn report(self, finding: Diagnostic) {
        self.findings.push(finding.at(self.entry.location));
    }
}

/// A user's text, short and on one line.
pub(super) fn shown(text: &str) -> String {
    Text::excerpt(text).replace(char::is_control, " ")
}

pub(super) fn no_effect(key: &str, reason: &str) -> Diagnostic {
    Diagnostic::warning("config-no-effect", format!("`{}` has no effect here: {reason}", shown(key)))
}

fn unused(key: &str, scope: Scope, is_first: bool) -> Diagnostic {
    match (keys::find(key, scope), keys::scope_of(key)) {
        (Some(Effect::None(reason)), _) => no_effect(key, reason),
        (Some(_), _) if is_first => no_effect(key, "another key of this block takes its place"),
        (Some(_), _) => {
            Diagnostic::warning("config-repeated-key", format!("`{key}` is given again; the first one counts"))
        }
        (None, elsewhere) if !elsewhere.is_empty() => no_effect(key, &format!("it works {}", elsewhere.describe())),
        (None, _) => {
            let guess = nearest(key, keys::names(scope));
            // A misspelling must not leave the agent open to everybody.
            let severity = if guess == Some("Logins") { Severity::Error } else { Severity::Warning };
            let finding =
                Diagnostic::new(severity, "config-unknown-key", format!("`{}` is not a known key", shown(key)));
            match (guess, nearest(key, keys::names(Scope::all())).filter(|guess| !keys::scope_of(guess).is_empty())) {
                (Some(guess), _) => finding.with_hint(format!("did you mean `{guess}`?")),
                (_, Some(guess)) => finding.with_hint(format!("`{guess}` works {}", keys::scope_of(guess).describe())),
                (None, None) => finding,
            }
        }
    }
}
