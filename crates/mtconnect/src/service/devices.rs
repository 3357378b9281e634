//! The device file: read at the start and on a reload, and rewritten under `VersionDeviceXml`.

use std::{
    fmt, fs,
    hash::{DefaultHasher, Hash, Hasher},
    io::{self, Write},
    mem,
    path::{Path, PathBuf},
};

use mtconnect_agent::Agent;
use mtconnect_core::{Diagnostic, Format, Severity};
use mtconnect_devices::DeviceModel;

use super::{ServiceError, log};
use crate::config::{Config, FileError, error::read_file};

/// A device file as it was last read or written.
#[derive(Clone)]
pub(super) struct DeviceFile {
    path: PathBuf,
    content: u64,
    /// A digest of the model that we last wrote.
    written: Option<u64>,
    findings: Vec<Diagnostic>,
}

impl DeviceFile {
    pub fn read(config: &Config, path: PathBuf) -> Result<(Self, DeviceModel), ServiceError> {
        let (settings, limits) = (&config.settings, config.settings.limits.xml());
        let bytes = read_file(&path, limits.size())?;
        let read = if settings.agent.unique_ids { DeviceModel::read_with_unique_ids } else { DeviceModel::read_with };
        let (mut model, findings) = match read(&bytes, limits) {
            // An agent that is sent its devices can start without any.
            Err(error) if settings.agent.source_device_models && error.diagnostic().code() == "no-device" => {
                Default::default()
            }
            read => read.map_err(|reasons| FileError::new(Some(&path), reasons))?,
        };
        super::adapter::replace_uuids(&settings.adapters, &mut model);
        Ok((Self { path, content: digest(&bytes), written: None, findings }, model))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn has_content_of(&self, other: &Self) -> bool {
        self.content == other.content
    }

    /// Writes the agent's model, and gives the path of the backup. An adapter sends its model each time that it
    /// connects, so one that is already in the file is not written again.
    pub fn save(&mut self, agent: &Agent) -> io::Result<Option<PathBuf>> {
        let model = machines(agent.model());
        let written = Some(digest(&model.devices().iter().map(|device| device.hash().to_string()).collect::<Vec<_>>()));
        if written == self.written {
            return Ok(None);
        }
        let text = model.write(&agent.header(), &Format::xml(agent.version()).with_pretty(true));
        let target = fs::canonicalize(&self.path)?;
        let backup = back_up(&target)?;
        // The file is replaced in one step, so that a crash leaves the old model or the new.
        let temporary = target.with_added_extension("new");
        let mut file = fs::File::create(&temporary)?;
        file.set_permissions(fs::metadata(&target)?.permissions())?;
        file.write_all(text.as_bytes())?;
        file.sync_all()?;
        fs::rename(temporary, target)?;
        (self.content, self.written) = (digest(text.as_bytes()), written);
        Ok(Some(backup))
    }
}

fn back_up(file: &Path) -> io::Result<PathBuf> {
    let time = log::now().format("%Y%m%d%H%M%S");
    let mut names =
        (0..).map(|n| file.with_added_extension(if n == 0 { time.to_string() } else { format!("{time}-{n}") }));
    let backup = names.find(|name| !name.exists()).unwrap_or_default();
    fs::copy(file, &backup)?;
    Ok(backup)
}

fn machines(mut model: DeviceModel) -> DeviceModel {
    model.devices_mut().retain(|device| !device.is_agent());
    model
}

fn digest(content: &(impl Hash + ?Sized)) -> u64 {
    let mut hasher = DefaultHasher::new();
    content.hash(&mut hasher);
    hasher.finish()
}

/// The agent's refusal of a model.
pub(super) fn unusable(file: Option<&Path>, error: impl fmt::Display) -> ServiceError {
    ServiceError::new(file.map_or_else(|| error.to_string(), |file| format!("{}: {error}", file.display())))
}

/// Logs what is wrong with the model. Checking 300 machines takes a while, so the agent is already serving.
pub(super) fn report(agent: &Agent, file: Option<&mut DeviceFile>) {
    let (path, mut findings) =
        file.map_or_else(Default::default, |file| (Some(file.path.clone()), mem::take(&mut file.findings)));
    log::findings(path.as_deref(), &agent.warnings(), log::SOME_OF_THE_MODEL);
    let agent = agent.clone();
    if tracing::enabled!(tracing::Level::WARN) {
        tokio::task::spawn_blocking(move || {
            findings.append(&mut machines(agent.model()).check(agent.version()));
            findings.retain(|finding| finding.severity() > Severity::Note);
            findings.sort_by_key(|finding| (std::cmp::Reverse(finding.severity()), finding.location()));
            findings.dedup();
            log::findings(path.as_deref(), &findings, log::SOME_OF_THE_MODEL);
        });
    }
}
