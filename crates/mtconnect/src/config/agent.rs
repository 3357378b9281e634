//! The keys of the agent itself, and of reloading.

use std::time::Duration;

use mtconnect_core::{Diagnostic, Text, Version};

use super::{
    paths::NamedPath,
    section::{Section, Setting},
    tree,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct AgentSettings {
    pub version: Option<Version>,
    /// A count, not the key's exponent.
    pub buffer_size: usize,
    pub checkpoint_frequency: usize,
    pub max_assets: usize,
    pub sender: Option<String>,
    pub has_agent_device: bool,
    pub uuid: Option<String>,
    pub unique_ids: bool,
    pub source_device_models: bool,
    pub version_device_xml: bool,
    pub worker_threads: usize,
    pub storage: Option<NamedPath>,
}

impl AgentSettings {
    pub(super) fn read(top: &Section<'_>) -> Self {
        let exponent = top.setting("BufferSize").and_then(|setting| {
            let expected = "an exponent of two from 1 to 30 (17 holds 131,072 observations)";
            setting.parse(expected, |text| text.parse::<u32>().ok().filter(|exponent| (1..=30).contains(exponent)))
        });
        Self {
            version: version(top),
            buffer_size: 1 << exponent.unwrap_or(17),
            checkpoint_frequency: top.count("CheckpointFrequency").unwrap_or(1000),
            max_assets: top.count("MaxAssets").unwrap_or(1024),
            sender: top.text("Sender"),
            has_agent_device: !top.flag("DisableAgentDevice", false),
            uuid: top.text("AgentDeviceUUID"),
            unique_ids: top.flag("CreateUniqueIds", false),
            source_device_models: top.flag("EnableSourceDeviceModels", false),
            version_device_xml: top.flag("VersionDeviceXml", false),
            worker_threads: top.number("WorkerThreads", 1..=256).unwrap_or(1),
            storage: top.setting("StoragePath").map(storage_path),
        }
    }
}

fn version(top: &Section<'_>) -> Option<Version> {
    let setting = top.setting("SchemaVersion")?;
    let asked: Version = setting.parse("a version such as `1.8` or `2.7`", |text| text.parse().ok())?;
    let served = asked.nearest_served();
    if served != asked {
        setting
            .report(Diagnostic::warning("config-bad-value", format!("version {asked} is not served, so {served} is")));
    }
    Some(served)
}

/// How the configuration and the device file are watched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Monitor {
    pub is_on: bool,
    pub interval: Duration,
    pub minimum_age: Duration,
}

impl Monitor {
    pub(super) fn read(top: &Section<'_>) -> Self {
        Self {
            is_on: top.flag("MonitorConfigFiles", false),
            interval: top.seconds("MonitorInterval", 1).unwrap_or(Duration::from_secs(10)),
            minimum_age: top.seconds("MinimumConfigReloadAge", 0).unwrap_or(Duration::from_secs(15)),
        }
    }
}

/// Refuses Ruby scripts and plug-ins, since leaving one out would change data silently.
pub(super) fn refuse_extensions(top: &Section<'_>) {
    for (key, what) in [("Ruby", "Ruby scripts are not run"), ("Plugins", "plug-ins are not loaded")] {
        if !top.children(key).is_empty() {
            top.block(key, super::keys::Scope::TOP, |block| {
                block.report(unsupported(what));
                block.abandon();
            });
        }
    }
}

pub(super) fn unsupported(what: &str) -> Diagnostic {
    Diagnostic::error("config-unsupported", format!("{what}, and going on without one would change data silently"))
        .with_hint("remove the block, and do its work in Rust with `Agent::add_transform` or the agent's public API")
}

/// A folder named after an unset variable would be a new, empty store.
fn storage_path(setting: Setting<'_>) -> NamedPath {
    let path = setting.text();
    if let Some((name, _)) = path.match_indices('$').find_map(|(at, _)| tree::reference(&path[at..])) {
        let message = format!("`StoragePath` has the variable `{}`, which has no value", Text::excerpt(name));
        setting.report(Diagnostic::error("config-bad-value", message).with_hint("set it, or write the folder out"));
    }
    setting.path()
}
