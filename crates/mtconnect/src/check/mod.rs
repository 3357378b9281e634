//! Finds what is wrong in a file or a live agent, and explains it as a compiler does.
//!
//! ```
//! use mtconnect::check::{Checker, Subject};
//!
//! let file = r#"<Device id="m" name="mill" uuid="mill-1"><DataItems>
//!   <DataItem id="avail" category="EVENT" type="AVAILABILITY"/>
//!   <DataItem id="x" category="SAMPLE" type="POSTION" units="MILLIMETER"/>
//! </DataItems></Device>"#;
//!
//! let report = Checker::new().check_bytes("Devices.xml", file)?;
//! assert_eq!(report.subject(), Subject::Devices);
//! let finding = report.findings()[0].diagnostic();
//! assert_eq!(finding.location().map(|place| place.line()), Some(3));
//! assert_eq!(finding.hint(), Some("did you mean `POSITION`?"));
//! # Ok::<(), mtconnect::check::CheckError>(())
//! ```

mod agreement;
mod capture;
mod config;
mod devices;
mod documents;
mod header;
mod live;
mod recognize;
mod report;
mod source;
mod streams;

use std::{fmt, path::Path, time::Duration};

use mtconnect_client::Client;
use mtconnect_core::{Text, Version, encoding, xml::Limits};
use mtconnect_devices::DeviceModel;

use self::{agreement::Index, report::Findings, source::Source};
pub use self::{
    report::{Finding, Report, Subject},
    source::Quote,
};
use crate::config::error::read_file;

/// Checks files and agents. It writes nothing, and starts nothing.
#[derive(Clone, Debug)]
pub struct Checker {
    version: Option<Version>,
    devices: Option<DeviceModel>,
    device: Option<String>,
    shdr_version: u8,
    longest_silence: Duration,
}

impl Default for Checker {
    fn default() -> Self {
        Self { version: None, devices: None, device: None, shdr_version: 1, longest_silence: Duration::from_secs(10) }
    }
}

impl Checker {
    /// A checker that holds each input to the version that it names.
    pub fn new() -> Self {
        Self::default()
    }

    /// Holds every input to this version instead.
    #[must_use]
    pub fn with_version(self, version: Version) -> Self {
        Self { version: Some(version), ..self }
    }

    /// Compares saved Streams documents with these devices. An SHDR capture needs them.
    #[must_use]
    pub fn with_model(self, devices: DeviceModel) -> Self {
        Self { devices: Some(devices), ..self }
    }

    /// Names the device that an SHDR capture feeds, by name or uuid. The default is the first machine.
    #[must_use]
    pub fn with_device(self, device: impl Into<String>) -> Self {
        Self { device: Some(device.into()), ..self }
    }

    /// Reads captures under this `ShdrVersion`; 1 by default.
    #[must_use]
    pub fn with_shdr_version(self, shdr_version: u8) -> Self {
        Self { shdr_version, ..self }
    }

    /// Sets how long an agent's stream may be silent; 10 seconds by default (Part 1 §5.5). The network is allowed a
    /// fifth more.
    #[must_use]
    pub fn with_longest_silence(self, longest_silence: Duration) -> Self {
        Self { longest_silence, ..self }
    }

    /// Reads a file of up to 128 MiB, and [checks](Self::check_bytes) it.
    pub fn check_file(&self, path: impl AsRef<Path>) -> Result<Report, CheckError> {
        self.check_bytes(&path, read_file(path.as_ref(), Limits::default().size()).map_err(CheckError::new)?)
    }

    /// Checks the content of a file of any [kind](Subject) and encoding. The files that a configuration names are
    /// looked for as the agent does, from `path`.
    ///
    /// It fails only for an SHDR capture without a device to feed.
    pub fn check_bytes(&self, path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<Report, CheckError> {
        let (path, bytes) = (path.as_ref(), bytes.as_ref());
        let (name, text) = (path.display().to_string(), encoding::decode(bytes));
        let mut findings = Findings::default();
        let recognized = recognize::subject(path, &text);
        let subject = *recognized.as_ref().unwrap_or(&Subject::Unknown);
        // What cannot be recognised may be a broken configuration, with its passwords.
        let source = match subject {
            Subject::Configuration | Subject::Unknown => Source::new(&name, crate::config::mask_secrets(&text)),
            _ => Source::new(&name, text.into_owned()),
        };
        let version = match subject {
            Subject::Devices => devices::file(&source, devices::Use::of(self.version), &mut findings).map(|all| all.1),
            Subject::Streams => {
                let index = self.devices.as_ref().map(Index::of_file);
                streams::read(&source, self.version, index.as_ref(), &mut findings).map(|(_, version)| version)
            }
            Subject::Assets => documents::assets(&source, &mut findings).and_then(|document| document.version()),
            Subject::Error => documents::error(&source, self.version, &mut findings).and_then(|_| source.version()),
            Subject::Configuration => config::check(path, bytes, &source, self.version, &mut findings),
            Subject::Capture => Some(capture::check(self, bytes, &source, &mut findings)?),
            Subject::Agent | Subject::Unknown => {
                findings.extend(&source, recognized.err());
                None
            }
        };
        Ok(findings.into_report(name, subject, version))
    }

    /// Tests an agent against Part 1 with some forty GET requests. Its values may change and its buffer may move
    /// meanwhile. The client's URL may end in a device, and must not have a `path` or `deviceType`.
    ///
    /// It fails only if the agent cannot be reached, or does not let the client in.
    pub async fn check_agent(&self, client: &Client) -> Result<Report, CheckError> {
        live::check(self, client).await
    }
}

/// Why a check could not be made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CheckError(String);

impl CheckError {
    fn new(cause: impl fmt::Display) -> Self {
        Self(cause.to_string())
    }
}

impl fmt::Display for CheckError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for CheckError {}

/// The start of some input, as messages quote it.
fn quoted(text: &str) -> String {
    format!("`{}`", Text::excerpt(text))
}

/// A hint that names the nearest of the known words, or else lists the first few.
fn choices<'a>(word: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    match mtconnect_core::nearest(word, known.clone()) {
        Some(nearest) => format!("did you mean {}?", quoted(nearest)),
        None => format!("choose from {}", listed(known)),
    }
}

/// The first few words, and how many follow.
fn listed<'a>(mut words: impl Iterator<Item = &'a str>) -> String {
    let first = words.by_ref().take(10).map(quoted).collect::<Vec<_>>().join(", ");
    match words.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}
