//! A log file that is put aside when it is full, with the oldest of those deleted.

use std::{
    fmt::Write as _,
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

use crate::config::log::LogFile;

pub(super) struct RotatingFile {
    settings: LogFile,
    file: File,
    size: u64,
    /// The next `%N`.
    index: usize,
}

impl RotatingFile {
    pub fn open(settings: LogFile) -> io::Result<Self> {
        fs::create_dir_all(directory(&settings.path))?;
        let file = append(&settings.path)?;
        Ok(Self { size: file.metadata()?.len(), file, settings, index: 0 })
    }

    pub fn path(&self) -> &Path {
        &self.settings.path
    }

    pub fn write(&mut self, line: &str) -> io::Result<()> {
        let mut rotated = Ok(());
        if self.size > 0 && self.size + line.len() as u64 > self.settings.max_size {
            // After a failure the file grows, and the next try comes once it has grown by as much again.
            self.size = 0;
            rotated = self.rotate().or_else(|error| writeln!(self.file, "this log cannot be rotated: {error}"));
        }
        self.size += line.len() as u64;
        self.file.write_all(line.as_bytes()).and(rotated)
    }

    fn rotate(&mut self) -> io::Result<()> {
        // `/dev/stdout` and the like are not ours to move.
        if !fs::symlink_metadata(self.path()).is_ok_and(|metadata| metadata.is_file()) {
            self.file = append(self.path())?;
            return Ok(());
        }
        fs::create_dir_all(directory(&self.settings.archive_pattern))?;
        let archive = self.archive_name();
        fs::rename(self.path(), archive)?;
        self.file = append(self.path())?;
        self.prune()
    }

    fn pattern(&self) -> String {
        let pattern = self.settings.archive_pattern.file_name().unwrap_or_default().to_string_lossy();
        // Windows has no file names with colons.
        if cfg!(windows) { pattern.replace("%T", "%H-%M-%S").replace(':', "-") } else { pattern.into_owned() }
    }

    /// A pattern without `%N` may name an archive that exists, which is then replaced.
    fn archive_name(&mut self) -> PathBuf {
        let (pattern, now) = (self.pattern(), super::now());
        loop {
            let (numbered, mut name) = (pattern.replace("%N", &self.index.to_string()), String::new());
            if write!(name, "{}", now.format(&numbered)).is_err() {
                name = numbered;
            }
            self.index += 1;
            let path = self.settings.archive_pattern.with_file_name(name);
            if !path.exists() || !pattern.contains("%N") {
                return path;
            }
        }
    }

    fn prune(&self) -> io::Result<()> {
        let pattern = self.pattern();
        let mut archives = Vec::new();
        for entry in fs::read_dir(directory(&self.settings.archive_pattern))?.flatten() {
            let name = entry.file_name();
            if Some(&*name) != self.path().file_name() && is_made_by(&pattern, &name.to_string_lossy()) {
                let metadata = entry.metadata()?;
                archives.push((metadata.modified()?, name.len(), entry.path(), metadata.len()));
            }
        }
        archives.sort();
        let mut total = 0;
        for (kept, (.., path, size)) in archives.into_iter().rev().enumerate() {
            total += size;
            if kept >= self.settings.max_archives || total > self.settings.max_archive_size {
                fs::remove_file(path)?;
            }
        }
        Ok(())
    }
}

fn append(path: &Path) -> io::Result<File> {
    File::options().create(true).append(true).open(path)
}

fn directory(file: &Path) -> &Path {
    file.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether a name could have come from a pattern. A field stands only for digits, so that no other file is deleted.
fn is_made_by(pattern: &str, name: &str) -> bool {
    let Some((literal, rest)) = pattern.split_once('%') else { return pattern == name };
    let (Some(name), mut rest) = (name.strip_prefix(literal), rest.chars()) else { return false };
    let (field, digits) = (rest.next(), name.bytes().take_while(u8::is_ascii_digit).count());
    let pattern = rest.as_str();
    match field {
        Some('%') => name.strip_prefix('%').is_some_and(|name| is_made_by(pattern, name)),
        Some('F') => is_made_by(&format!("%Y-%m-%d{pattern}"), name),
        Some('T') => is_made_by(&format!("%H:%M:%S{pattern}"), name),
        Some('Y') => digits >= 4 && is_made_by(pattern, &name[4..]),
        Some('y' | 'm' | 'd' | 'H' | 'M' | 'S') => digits >= 2 && is_made_by(pattern, &name[2..]),
        _ => (1..=digits).any(|taken| is_made_by(pattern, &name[taken..])),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The content of each file left by ten lines of five bytes, two to a file.
    fn rotated(pattern: &str, max_archives: usize, max_archive_size: u64) -> Vec<String> {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("a_notes.log"), "mine").unwrap();
        let (path, archive_pattern) = (folder.path().join("a.log"), folder.path().join(pattern));
        let mut log =
            RotatingFile::open(LogFile { path, archive_pattern, max_size: 10, max_archive_size, max_archives })
                .unwrap();
        (0..10).for_each(|n| log.write(&format!("<{n}> \n")).unwrap());
        let read =
            |entry: io::Result<fs::DirEntry>| fs::read_to_string(entry.unwrap().path()).unwrap().replace(" \n", "");
        let mut files: Vec<_> = fs::read_dir(folder.path()).unwrap().map(read).collect();
        files.sort();
        files
    }

    #[test]
    fn the_newest_archives_are_kept_by_count_and_by_size_and_other_files_are_left_alone() {
        let expected = ["<4><5>", "<6><7>", "<8><9>", "mine"];
        assert_eq!(rotated("a_%Y-%m-%d_%H-%M-%S_%N.log", 2, 1000), expected);
        assert_eq!(rotated("a_%N.log", 9, 25), expected);
        assert_eq!(rotated("a_%F_%T_%N.log", 2, 1000), expected);
    }

    #[test]
    fn a_pattern_without_a_number_or_with_an_unknown_field_still_rotates() {
        assert_eq!(rotated("old.log", 9, 1000), ["<6><7>", "<8><9>", "mine"]);
        assert_eq!(rotated("%Q%N", 9, 1000).len(), 6);
    }
}
