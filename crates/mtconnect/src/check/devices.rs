//! A device file.

use std::collections::HashSet;

use mtconnect_agent::{Agent, AgentBuilder};
use mtconnect_core::{Diagnostic, ReadError, Timestamp, Version, xml::Limits};
use mtconnect_devices::DeviceModel;

use super::{Findings, Source};

/// How an agent would take the file.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub version: Option<Version>,
    pub unique_ids: bool,
    /// Its adapters send their devices.
    pub may_be_empty: bool,
    pub limits: Limits,
}

impl Use {
    pub fn of(version: Option<Version>) -> Self {
        Self { version, unique_ids: false, may_be_empty: false, limits: Limits::default() }
    }

    fn read(self, text: &str) -> Result<(DeviceModel, Vec<Diagnostic>), ReadError> {
        let read = if self.unique_ids { DeviceModel::read_with_unique_ids } else { DeviceModel::read_with };
        match read(text, self.limits) {
            Err(error) if self.may_be_empty && error.diagnostic().code() == "no-device" => Ok(Default::default()),
            outcome => outcome,
        }
    }
}

/// Checks the model, and adds what our agent would say of it at its start.
pub(super) fn file(source: &Source, usage: Use, findings: &mut Findings) -> Option<(DeviceModel, Version)> {
    let (model, version) = read(source, usage, findings)?;
    match scratch_agent(&model, version).build() {
        Ok(agent) => findings.extend(source, agent.warnings()),
        Err(cause) => findings.add(source, Diagnostic::error("not-servable", format!("no agent can start: {cause}"))),
    }
    Some((model, version))
}

/// An agent that only tries a model out: it has no timer, and next to no buffer.
pub(super) fn scratch_agent(model: &DeviceModel, version: Version) -> AgentBuilder {
    let now = Timestamp::now();
    Agent::builder(model.clone()).with_version(version).with_buffer_size(16).with_clock(move || now)
}

/// Reads the model and checks its rules.
pub(super) fn read(source: &Source, usage: Use, findings: &mut Findings) -> Option<(DeviceModel, Version)> {
    let (model, mut found) = match usage.read(source.text()) {
        Ok(read) => read,
        Err(error) => {
            findings.extend(source, error.diagnostics().cloned());
            read_past_repeated_ids(source, usage, &error)?
        }
    };
    let in_header = || model.header()?.agent_version()?.parse().ok().filter(|named| Version::ALL.contains(named));
    let version = usage.version.or(model.version()).or_else(in_header).unwrap_or(Version::LATEST);
    found.extend(model.check(version));
    found.sort_by_key(Diagnostic::location);
    found.dedup();
    findings.extend(source, found);
    Some((model, version))
}

/// A repeated id makes the file unusable, and must not hide its other faults. So each repeat is blanked, which moves
/// nothing, and the reader supplies another.
fn read_past_repeated_ids(source: &Source, usage: Use, error: &ReadError) -> Option<(DeviceModel, Vec<Diagnostic>)> {
    let repeats = error.diagnostics().filter(|reason| reason.code() == "duplicate-id");
    let places: HashSet<_> = repeats.filter_map(Diagnostic::location).collect();
    if places.is_empty() {
        return None;
    }
    let (text, mut blanked, mut done) = (source.text(), String::new(), 0);
    source.each_element(|reader, tag| {
        let id = reader.attributes().iter().find(|each| each.tag().standard() == Some("id"));
        if let Some(start) = id.map(|id| id.tag().offset()).filter(|_| places.contains(&reader.locate(tag.offset())))
            && let Some(open) = text[start..].find(['"', '\'']).map(|at| start + at)
            && let Some(end) = text[open + 1..].find(&text[open..=open]).map(|at| open + at + 2)
        {
            blanked += &text[done..start];
            blanked.extend(text[start..end].chars().map(|each| if each.is_whitespace() { each } else { ' ' }));
            done = end;
        }
    });
    let (model, mut mended) = usage.read(&(blanked + &text[done..])).ok()?;
    mended.retain(|each| each.code() != "missing-id" || each.location().is_none_or(|place| !places.contains(&place)));
    Some((model, mended))
}
