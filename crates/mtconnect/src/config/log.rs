//! The `logger_config` block.

use std::path::{Path, PathBuf};

use super::{
    keys::Scope,
    section::{Section, Setting},
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LogSettings {
    pub level: Level,
    pub output: Output,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Trace,
    Debug,
    Info,
    Warning,
    Error,
    /// Only what stops the agent.
    Fatal,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Output {
    Stdout,
    Stderr,
    File(LogFile),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LogFile {
    pub path: PathBuf,
    /// A path whose file name may hold `%N` and strftime's fields.
    pub archive_pattern: PathBuf,
    pub max_size: u64,
    pub max_archive_size: u64,
    pub max_archives: usize,
}

impl LogSettings {
    pub(super) fn read(top: &Section<'_>, home: &Path) -> Self {
        top.block("logger_config", Scope::LOGGER, |block| {
            let levels = "`trace`, `debug`, `info`, `warning`, `error` or `fatal`";
            let level = block.either("level", "logging_level").and_then(|setting| setting.parse(levels, level));
            let words = block.setting("output").and_then(|setting| {
                setting.parse("`cout`, `cerr` or `file name [archive-pattern]`", |text| {
                    let words: Vec<_> = text.split_whitespace().collect();
                    matches!(words[..], ["cout" | "cerr"] | ["file"] | ["file", _] | ["file", _, _]).then_some(words)
                })
            });
            let words = words.unwrap_or_default();
            let output = match words.first() {
                Some(&"cout") => Output::Stdout,
                Some(&"cerr") => Output::Stderr,
                _ => Output::File(LogFile::read(block, words.get(1..).unwrap_or_default(), home)),
            };
            Self { level: level.unwrap_or(Level::Info), output }
        })
    }
}

impl LogFile {
    fn read(block: &Section<'_>, names: &[&str], home: &Path) -> Self {
        let name = |at: usize, key| names.get(at).copied().or_else(|| Some(block.setting(key)?.value));
        let path = home.join(name(0, "file_name").unwrap_or("agent.log"));
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().replace('%', "%%");
        let default = format!("{stem}_%Y-%m-%d_%H-%M-%S_%N.log");
        let archive_pattern = match Path::new(name(1, "archive_pattern").unwrap_or(&default)) {
            bare if bare.components().count() == 1 => path.with_file_name(bare),
            pattern => home.join(pattern),
        };
        Self {
            path,
            archive_pattern,
            max_size: block.either("max_size", "rotation_size").and_then(Setting::size).unwrap_or(2 << 20) as u64,
            max_archive_size: block.size("max_archive_size").unwrap_or(10 << 20) as u64,
            max_archives: block.number("max_index", 0..=100_000).unwrap_or(9),
        }
    }
}

fn level(text: &str) -> Option<Level> {
    let text = text.to_ascii_lowercase();
    Some(match text.strip_prefix('l').unwrap_or(&text) {
        "trace" | "all" => Level::Trace,
        "debug" => Level::Debug,
        "info" => Level::Info,
        "warn" | "warning" => Level::Warning,
        "error" => Level::Error,
        "fatal" | "none" => Level::Fatal,
        _ => return None,
    })
}
