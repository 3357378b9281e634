//! Reads the reference agent's `agent.cfg`, and its JSON and XML forms.
//!
//! Every key either works or is named in a [`Diagnostic`] with the reason why it does not:
//!
//! ```
//! use mtconnect::config::Config;
//!
//! let text = "ServerIp = 127.0.0.1\nPort = 5001\nBufferSise = 12\nAdapters { mill { Host = 127.0.0.1 } }";
//! let config = Config::read(text, "agent.cfg")?;
//! assert_eq!(config.address().to_string(), "127.0.0.1:5001");
//! assert_eq!(
//!     config.diagnostics()[0].in_file("agent.cfg"),
//!     "agent.cfg:3:1: `BufferSise` is not a known key [config-unknown-key]; did you mean `BufferSize`?"
//! );
//! # Ok::<(), mtconnect::config::FileError>(())
//! ```

pub(crate) mod adapter;
mod address;
pub(crate) mod agent;
pub(crate) mod broker;
pub(crate) mod error;
pub(crate) mod files;
pub(crate) mod http;
mod keys;
pub(crate) mod ldap;
pub(crate) mod limits;
pub(crate) mod log;
pub(crate) mod paths;
mod secret;
mod section;
pub(crate) mod sink;
#[cfg(test)]
mod tests;
mod tree;

use std::{
    env,
    net::{IpAddr, Ipv4Addr, SocketAddr},
    path::{Path, PathBuf},
};

use mtconnect_core::{Diagnostic, ReadError, Severity, Version};

pub use self::error::FileError;
use self::{
    adapter::{Adapter, Ingest, Protocol},
    agent::{AgentSettings, Monitor},
    files::Files,
    http::HttpSettings,
    ldap::Ldap,
    limits::Limits,
    log::{LogSettings, Output},
    paths::{NamedPath, Purpose, Search},
    section::{Findings, Section},
    sink::Sink,
    tree::Entry,
};
pub(crate) use self::{address::Address, secret::Secret};
#[doc(hidden)]
pub use self::{
    secret::mask_secrets,
    tree::{Syntax, Tree},
};

/// All that an agent is told at its start. Its `Debug` shows no secret.
#[derive(Clone, Debug)]
pub struct Config {
    file: Option<PathBuf>,
    diagnostics: Vec<Diagnostic>,
    overrides: Vec<Override>,
    pub(crate) settings: Box<Settings>,
}

/// A setting made in code, which outlasts a reload.
#[derive(Clone, Debug)]
enum Override {
    Ip(IpAddr),
    Port(u16),
    Adapter(Option<String>, Address),
    Storage(PathBuf),
}

/// What a configuration means. Two that differ only in layout and comments are equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Settings {
    pub devices: NamedPath,
    pub search: Search,
    pub agent: AgentSettings,
    pub monitor: Monitor,
    pub http: HttpSettings,
    pub files: Files,
    /// The top level's, which also apply to values that are PUT.
    pub ingest: Ingest,
    pub adapters: Vec<Adapter>,
    pub sinks: Vec<Sink>,
    pub ldap: Option<Ldap>,
    pub limits: Limits,
    pub log: LogSettings,
}

impl Config {
    /// A configuration without a file. It listens on `127.0.0.1:5000`, has no adapter, leaves the case of free text
    /// alone and logs to standard error.
    pub fn new(devices: impl Into<PathBuf>) -> Self {
        let (mut settings, diagnostics) = Settings::read(&[], Path::new(""));
        settings.devices = NamedPath::new(devices);
        settings.http.address = Ipv4Addr::LOCALHOST.into();
        settings.adapters.clear();
        settings.ingest.upper_case = false;
        settings.log.output = Output::Stderr;
        Self { file: None, diagnostics, overrides: Vec::new(), settings }
    }

    /// Reads a file. A relative path is tried in the working directory, beside the program, and on Unix in
    /// `/etc/mtconnect` and `/usr/local/etc/mtconnect`.
    pub fn load(file: impl AsRef<Path>) -> Result<Self, FileError> {
        let file = paths::find_configuration(file.as_ref()).map_err(|reason| FileError::new(None, reason))?;
        Self::read(error::read_file(&file, tree::MAX_SIZE)?, file)
    }

    /// Reads the content of `file`, whose name selects the syntax and whose directory is searched for the files
    /// that it names. Variables come from the process's environment.
    pub fn read(bytes: impl AsRef<[u8]>, file: impl AsRef<Path>) -> Result<Self, FileError> {
        Self::read_with(bytes, file, |name| env::var(name).ok())
    }

    /// The same, with another environment.
    pub fn read_with(
        bytes: impl AsRef<[u8]>,
        file: impl AsRef<Path>,
        environment: impl Fn(&str) -> Option<String>,
    ) -> Result<Self, FileError> {
        let config = Self::examine(bytes.as_ref(), file.as_ref(), &environment)?;
        let errors = config.diagnostics.iter().filter(|finding| finding.severity() == Severity::Error);
        match ReadError::from_diagnostics(errors.cloned()) {
            Some(errors) => Err(FileError::new(config.file(), errors)),
            None => Ok(config),
        }
    }

    /// Reads all that can be read, and leaves the errors among the diagnostics. Only broken syntax fails.
    pub(crate) fn examine(
        bytes: &[u8],
        file: &Path,
        environment: &dyn Fn(&str) -> Option<String>,
    ) -> Result<Self, FileError> {
        let mut tree = Tree::parse(bytes, Syntax::of(file)).map_err(|reasons| FileError::new(Some(file), reasons))?;
        tree.expand(environment).map_err(|reason| FileError::new(Some(file), reason))?;
        let (settings, mut diagnostics) = Settings::read(&tree.entries, file);
        if let Some(doubt) = tree.doubt_encoding(bytes) {
            diagnostics.insert(diagnostics.partition_point(|finding| finding.location() < doubt.location()), doubt);
        }
        Ok(Self { file: Some(file.to_owned()), diagnostics, overrides: Vec::new(), settings })
    }

    /// Reads its file again, if it has one, and gives the result if that means something else. What was set in code
    /// stays.
    #[cfg(feature = "service")]
    pub(crate) fn reread(&self) -> Result<Option<Self>, FileError> {
        let Some(file) = self.file() else { return Ok(None) };
        let bytes = error::read_file(file, tree::MAX_SIZE)?;
        // An editor empties a file before it writes it, and an empty file would mean no login and every address.
        if bytes.is_empty() {
            return Err(FileError::new(Some(file), Diagnostic::error("config-syntax", "the file is empty")));
        }
        let config = self.overrides.iter().cloned().fold(Self::read(bytes, file)?, Self::with);
        Ok((config.settings != self.settings).then_some(config))
    }

    fn with(mut self, change: Override) -> Self {
        let settings = &mut self.settings;
        match change.clone() {
            Override::Ip(address) => settings.http.address = address,
            Override::Port(port) => settings.http.port = port,
            Override::Adapter(device, address) => {
                settings.adapters.push(Adapter::shdr(device.as_deref(), address, &settings.ingest))
            }
            Override::Storage(directory) => settings.agent.storage = Some(NamedPath::new(directory)),
        }
        self.overrides.push(change);
        self
    }

    /// Sets the address to listen on.
    #[must_use]
    pub fn with_ip(self, address: IpAddr) -> Self {
        self.with(Override::Ip(address))
    }

    /// Sets the port to listen on; 0 takes any that is free.
    #[must_use]
    pub fn with_port(self, port: u16) -> Self {
        self.with(Override::Port(port))
    }

    /// Adds an SHDR adapter for the device with this name or uuid, or for the first machine.
    #[must_use]
    pub fn with_adapter(self, device: Option<&str>, host: &str, port: u16) -> Self {
        self.with(Override::Adapter(device.map(str::to_owned), Address { host: host.to_owned(), port }))
    }

    /// Keeps observations and assets in this directory, as `StoragePath` does.
    #[must_use]
    pub fn with_storage(self, directory: impl Into<PathBuf>) -> Self {
        self.with(Override::Storage(directory.into()))
    }

    /// The file that it was read from.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// Keys that are unknown or have no effect, and values that were ignored, in the file's order.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Where the agent is to listen.
    pub fn address(&self) -> SocketAddr {
        SocketAddr::new(self.settings.http.address, self.settings.http.port)
    }

    /// `SchemaVersion`, if it is given.
    pub fn version(&self) -> Option<Version> {
        self.settings.agent.version
    }

    /// Looks for the device file, and failing that for `probe.xml`.
    pub fn devices_file(&self) -> Result<PathBuf, FileError> {
        let Settings { search, devices, .. } = &*self.settings;
        let find = |named| search.find(named, Purpose::Devices, Severity::Error);
        let missing = match find(devices) {
            Ok(found) => return Ok(found),
            Err(missing) if self.file.is_none() => return Err(FileError::new(None, missing)),
            Err(missing) => missing.with_hint("set `Devices` to the path of the device file"),
        };
        find(&NamedPath::new("probe.xml")).map_err(|_| FileError::new(self.file(), missing))
    }

    /// Each static file or directory that exists, with its path.
    #[cfg(feature = "service")]
    pub(crate) fn served_files(&self) -> impl Iterator<Item = (&files::Served, PathBuf)> {
        let find = |served: &files::Served| self.settings.search.find(&served.path, served.purpose, Severity::Warning);
        self.settings.files.served.iter().filter_map(move |served| Some((served, find(served).ok()?)))
    }

    /// Looks for a certificate or a key.
    #[cfg(feature = "service")]
    pub(crate) fn pem_file(&self, named: &NamedPath) -> Result<PathBuf, FileError> {
        let found = self.settings.search.find(named, Purpose::Other, Severity::Error);
        found.map_err(|missing| FileError::new(self.file(), missing))
    }

    /// It does not depend on the working directory, or a start from elsewhere would find an empty store.
    pub(crate) fn storage_folder(&self) -> Option<PathBuf> {
        Some(self.settings.search.home.join(&self.settings.agent.storage.as_ref()?.path))
    }

    /// A file that stands where the storage's folder, or one above it, should be.
    fn blocked_storage(&self) -> Option<Diagnostic> {
        let folder = self.storage_folder()?;
        let message =
            format!("`{}` is a file, not a folder", folder.ancestors().find(|path| path.is_file())?.display());
        Some(Diagnostic::error("storage-unusable", message).at(self.settings.agent.storage.as_ref()?.place.0))
    }

    /// That `probe.xml` stands in for a device file that was named.
    fn replaced_devices(&self) -> Option<Diagnostic> {
        let Settings { search, devices, .. } = &*self.settings;
        let missing = search.find(devices, Purpose::Devices, Severity::Warning).err()?;
        let served = self.devices_file().ok().filter(|_| devices.place.0.is_some())?;
        Some(missing.with_hint(format!("`{}` is served in its place", served.display())))
    }

    /// Looks for the files that are named. A missing certificate or key is an error, and so is a file in the way of
    /// the storage. A missing static file is a warning, and so is a device file for which `probe.xml` stands in.
    pub fn missing_files(&self) -> Vec<Diagnostic> {
        let Settings { search, files, http, adapters, sinks, ldap, .. } = &*self.settings;
        let of_adapters = adapters.iter().filter_map(|adapter| match &adapter.protocol {
            Protocol::Shdr(_) => None,
            Protocol::Mqtt(source) => source.broker.tls.as_ref(),
            Protocol::Relay(relay) => relay.tls.as_ref(),
        });
        let of_sinks = sinks.iter().filter_map(|sink| sink.broker.tls.as_ref());
        let of_clients = of_adapters.chain(of_sinks).chain(ldap.iter().filter_map(|ldap| ldap.tls.as_ref()));
        let of_server = http.tls.iter().flat_map(http::Tls::files);
        let pem = of_server.chain(of_clients.flat_map(|tls| tls.files()));
        let served = files.served.iter().map(|served| search.find(&served.path, served.purpose, Severity::Warning));
        pem.map(|named| search.find(named, Purpose::Other, Severity::Error))
            .chain(served)
            .filter_map(Result::err)
            .chain(self.replaced_devices())
            .chain(self.blocked_storage())
            .collect()
    }
}

impl Settings {
    fn read(entries: &[Entry], file: &Path) -> (Box<Self>, Vec<Diagnostic>) {
        let findings = Findings::default();
        let settings = Section::top(entries, &findings, |top| {
            agent::refuse_extensions(top);
            let (search, ingest) = (Search::read(top, file), Ingest::read(top));
            Self {
                devices: top.path("Devices").unwrap_or_else(|| NamedPath::new("Devices.xml")),
                agent: AgentSettings::read(top),
                monitor: Monitor::read(top),
                http: HttpSettings::read(top),
                files: Files::read(top),
                adapters: Adapter::read_all(top, &ingest),
                sinks: Sink::read_all(top),
                ldap: Ldap::read(top),
                limits: Limits::read(top),
                log: LogSettings::read(top, &search.home),
                search,
                ingest,
            }
        });
        (Box::new(settings), findings.into_sorted())
    }
}
