//! Where relative paths are looked for.

use std::{
    env,
    path::{Path, PathBuf},
};

use mtconnect_core::{Diagnostic, Location, Severity};

use super::section::Section;

const SYSTEM_CONFIG: &[&str] = if cfg!(unix) { &["/etc/mtconnect", "/usr/local/etc/mtconnect"] } else { &[] };
const SYSTEM_DATA: &[&str] = if cfg!(unix) { &["/usr/local/share/mtconnect"] } else { &[] };

/// The directories that relative paths are tried in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Search {
    /// The configuration's own directory.
    pub home: PathBuf,
    config_path: Vec<PathBuf>,
    data_path: Vec<PathBuf>,
}

/// What a path names, which decides where it is looked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Devices,
    /// `Files` and `Directories`.
    Served,
    /// Schemas, stylesheets, certificates and keys.
    Other,
}

impl Search {
    pub(super) fn read(top: &Section<'_>, file: &Path) -> Self {
        let list = |key| top.list(key).iter().map(|item| item.value.into()).collect();
        let home = file.parent().unwrap_or(Path::new("")).to_owned();
        Self { home, config_path: list("ConfigPath"), data_path: list("DataPath") }
    }

    /// Every place to try, best first. The working directory is the empty path, so that messages name a file as its
    /// user did.
    fn candidates(&self, path: &Path, purpose: Purpose) -> Vec<PathBuf> {
        let (working, home) = (PathBuf::new(), self.home.clone());
        let directories: Vec<_> = match purpose {
            Purpose::Devices => self.config_path.iter().cloned().chain([working, home]).chain(installed()).collect(),
            Purpose::Served => self
                .data_path
                .iter()
                .cloned()
                .chain(SYSTEM_DATA.iter().map(PathBuf::from))
                .chain([home, working])
                .collect(),
            Purpose::Other => vec![working, home],
        };
        joined(directories, path)
    }

    /// The first place where it exists, or else a finding that names every place tried.
    pub fn find(&self, named: &NamedPath, purpose: Purpose, severity: Severity) -> Result<PathBuf, Diagnostic> {
        first(self.candidates(&named.path, purpose), &named.path, severity).map_err(|finding| finding.at(named.place.0))
    }
}

/// Finds a configuration file.
pub(super) fn find_configuration(path: &Path) -> Result<PathBuf, Diagnostic> {
    first(joined([PathBuf::new()].into_iter().chain(installed()), path), path, Severity::Error)
}

fn installed() -> impl Iterator<Item = PathBuf> {
    let beside_program = env::current_exe().ok().and_then(|program| Some(program.parent()?.to_owned()));
    beside_program.into_iter().chain(SYSTEM_CONFIG.iter().map(PathBuf::from))
}

fn joined(directories: impl IntoIterator<Item = PathBuf>, path: &Path) -> Vec<PathBuf> {
    let mut candidates: Vec<_> = directories.into_iter().map(|directory| directory.join(path)).collect();
    candidates.dedup();
    candidates
}

fn first(candidates: Vec<PathBuf>, path: &Path, severity: Severity) -> Result<PathBuf, Diagnostic> {
    candidates.iter().find(|candidate| candidate.exists()).cloned().ok_or_else(|| {
        let absolute = |candidate: &PathBuf| std::path::absolute(candidate).unwrap_or_else(|_| candidate.clone());
        let mut tried: Vec<_> = candidates.iter().map(|candidate| absolute(candidate).display().to_string()).collect();
        tried.dedup();
        let places = if path.is_absolute() { String::new() } else { format!(" (tried {})", tried.join(", ")) };
        Diagnostic::new(severity, "file-not-found", format!("`{}` was not found{places}", path.display()))
    })
}

/// A path as a key gives it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct NamedPath {
    pub path: PathBuf,
    pub place: Place,
}

impl NamedPath {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), place: Place(None) }
    }
}

/// Where a setting stands in its file. All places are equal, so that a new comment changes no setting.
#[derive(Clone, Copy, Debug, Default, Eq)]
pub(crate) struct Place(pub Option<Location>);

impl PartialEq for Place {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
