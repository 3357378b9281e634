//! A configuration, with the files that it names.

use std::{env, path::Path};

use mtconnect_core::{Diagnostic, Version, encoding};

use super::{
    Findings, Source,
    devices::{self, Use},
};
use crate::config::{Config, FileError, error::read_file};

/// Gives the version that the agent would serve.
pub(super) fn check(
    path: &Path,
    bytes: &[u8],
    source: &Source,
    version: Option<Version>,
    findings: &mut Findings,
) -> Option<Version> {
    let config = usable(Config::examine(bytes, path, &|name| env::var(name).ok()), source, findings)?;
    // An unknown key may be a password's, misspelt.
    let unknown = config.diagnostics().iter().filter(|each| each.code() == "config-unknown-key");
    let source = &source.masked_after(unknown.filter_map(Diagnostic::location));
    findings.extend(source, config.diagnostics().iter().cloned().chain(config.missing_files()));

    let (agent, limits) = (&config.settings.agent, &config.settings.limits);
    let usage = Use {
        version: version.or(config.version()),
        unique_ids: agent.unique_ids,
        may_be_empty: agent.source_device_models,
        limits: limits.xml(),
    };
    let read = usable(config.devices_file(), source, findings).and_then(|path| {
        let name = path.display().to_string();
        let bytes = usable(read_file(&path, usage.limits.size()), &Source::new(&name, String::new()), findings)?;
        devices::file(&Source::new(&name, encoding::decode(&bytes).into_owned()), usage, findings)
    });
    let Some((model, served)) = read else { return usage.version };
    findings.extend(source, config.unknown_devices(&model));
    Some(served.nearest_served())
}

fn usable<T>(outcome: Result<T, FileError>, source: &Source, findings: &mut Findings) -> Option<T> {
    outcome.map_err(|error| findings.extend(source, error.diagnostics().cloned())).ok()
}
