//! The program's log: to the console, or to a file that rotates.

mod file;

use std::{
    io::{self, Write},
    path::Path,
    sync::Arc,
};

use chrono::{DateTime, Utc};
use mtconnect_core::{Diagnostic, Severity, Timestamp};
use parking_lot::Mutex;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::{Registry, layer::SubscriberExt, reload};

use self::file::RotatingFile;
use super::ServiceError;
use crate::config::{
    error::describe,
    log::{Level, LogSettings, Output},
};

/// How many findings about a configuration are logged: one for each of 300 adapters, and more.
pub(super) const ALL_KEYS: usize = 1000;
/// How many findings about a model are logged.
pub(super) const SOME_OF_THE_MODEL: usize = 20;

/// A handle to the installed log.
#[derive(Clone)]
pub(super) struct Log {
    writer: Writer,
    level: reload::Handle<LevelFilter, Registry>,
    debug: bool,
}

impl Log {
    /// `None` if the program already has a subscriber.
    pub fn install(settings: &LogSettings, debug: bool) -> Option<Self> {
        let writer = Writer(Arc::new(Mutex::new(State { target: Target::Stderr, is_starting: true })));
        let (filter, level) = reload::Layer::new(LevelFilter::INFO);
        let log = Self { writer: writer.clone(), level, debug };
        let lines = tracing_subscriber::fmt::layer().with_target(false).with_writer(move || writer.clone());
        tracing::subscriber::set_global_default(Registry::default().with(filter).with(lines)).ok()?;
        log.open(settings);
        Some(log)
    }

    /// Opens the log anew. An agent is worth more than its log, so a file that cannot be opened stops nothing.
    pub fn open(&self, settings: &LogSettings) {
        let target = match &settings.output {
            _ if self.debug => Ok(Target::Stdout),
            Output::Stdout => Ok(Target::Stdout),
            Output::Stderr => Ok(Target::Stderr),
            Output::File(file) => {
                RotatingFile::open(file.clone()).map(Target::File).map_err(|error| (&file.path, error))
            }
        };
        let (target, failure) = target.map_or_else(|failure| (Target::Stderr, Some(failure)), |target| (target, None));
        self.writer.0.lock().target = target;
        let level = match if self.debug { settings.level.min(Level::Debug) } else { settings.level } {
            Level::Trace => LevelFilter::TRACE,
            Level::Debug => LevelFilter::DEBUG,
            Level::Info => LevelFilter::INFO,
            Level::Warning => LevelFilter::WARN,
            Level::Error => LevelFilter::ERROR,
            Level::Fatal => LevelFilter::OFF,
        };
        // This fails only once the subscriber is gone, and a global one never is.
        _ = self.level.reload(level);
        if let Some((path, error)) = failure {
            tracing::error!("{} cannot be opened, so the log goes to standard error: {error}", path.display());
        }
    }

    /// Ends the copying of a file's lines to standard error, and says where to look from now on.
    pub fn started(&self) {
        let mut state = self.writer.0.lock();
        state.is_starting = false;
        if let Target::File(file) = &state.target {
            _ = writeln!(io::stderr(), "the log goes on in {}", file.path().display());
        }
    }

    /// Puts in a log file what the caller is about to print.
    pub fn fatal(&self, error: &ServiceError) {
        if let Target::File(file) = &mut self.writer.0.lock().target {
            for line in error.to_string().lines() {
                _ = file.write(&one_line(&format!("{} FATAL {line}", Timestamp::now())));
            }
        }
    }
}

#[derive(Clone)]
struct Writer(Arc<Mutex<State>>);

struct State {
    target: Target,
    /// Whoever starts the agent by hand is still looking at the console.
    is_starting: bool,
}

enum Target {
    Stdout,
    Stderr,
    File(RotatingFile),
}

/// Each call brings one whole event. A log that cannot be written stops nothing.
impl Write for Writer {
    fn write(&mut self, event: &[u8]) -> io::Result<usize> {
        let line = one_line(&String::from_utf8_lossy(event));
        let state = &mut *self.0.lock();
        let also_to_stderr = match &mut state.target {
            Target::Stdout => io::stdout().write_all(line.as_bytes()).is_err(),
            Target::Stderr => true,
            Target::File(file) => file.write(&line).is_err() || state.is_starting,
        };
        if also_to_stderr {
            _ = io::stderr().write_all(line.as_bytes());
        }
        Ok(event.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Text from a machine or a client can neither forge a line nor control a terminal.
fn one_line(event: &str) -> String {
    event.trim_end().replace(char::is_control, " ") + "\n"
}

pub(super) fn now() -> DateTime<Utc> {
    DateTime::from_timestamp(Timestamp::now().unix_seconds(), 0).unwrap_or_default()
}

/// Logs up to `most` findings, and counts the rest.
pub(super) fn findings<'a>(file: Option<&Path>, findings: impl IntoIterator<Item = &'a Diagnostic>, most: usize) {
    let mut findings = findings.into_iter();
    for finding in findings.by_ref().take(most) {
        match finding.severity() {
            Severity::Note => tracing::info!("{}", describe(file, finding)),
            _ => tracing::warn!("{}", describe(file, finding)),
        }
    }
    match (findings.count(), file) {
        (0, _) => {}
        (more, Some(file)) => tracing::warn!("and {more} more, which `mtc-check {}` lists", file.display()),
        (more, None) => tracing::warn!("and {more} more"),
    }
}
