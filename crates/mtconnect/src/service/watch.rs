//! Notices that a file has changed, and waits until it has been left alone.

use std::{
    fs,
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

use tokio::time::Instant;

use crate::config::agent::Monitor;

/// A file's time and size, or `None` while it is missing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Stamp {
    path: PathBuf,
    state: Option<(SystemTime, u64)>,
}

impl Stamp {
    /// Take it before reading the file, so that no change falls between the two.
    pub fn of(path: &Path) -> Self {
        let state = fs::metadata(path).and_then(|metadata| Ok((metadata.modified()?, metadata.len())));
        Self { path: path.to_owned(), state: state.ok() }
    }

    fn again(&self) -> Self {
        Self::of(&self.path)
    }
}

pub(super) struct Watch {
    /// The files as they were last read.
    read: Vec<Stamp>,
    /// The files as they were last seen, and since when.
    seen: (Vec<Stamp>, Instant),
    last_look: Instant,
}

impl Watch {
    pub fn new(read: Vec<Stamp>) -> Self {
        Self { seen: (read.clone(), Instant::now()), read, last_look: Instant::now() }
    }

    /// Whether it is time to reload. `is_retry` asks for that even if no file has changed.
    pub fn is_due(&mut self, monitor: Monitor, is_retry: bool) -> bool {
        if self.last_look.elapsed() < monitor.interval {
            return false;
        }
        self.last_look = Instant::now();
        let now: Vec<_> = self.read.iter().map(Stamp::again).collect();
        if now == self.read {
            return is_retry;
        }
        if now != self.seen.0 {
            self.seen = (now, Instant::now());
        }
        // A file's own time may lie in the future, so the time for which we have seen it unchanged also counts.
        let age = |stamp: &Stamp| stamp.state.and_then(|(time, _)| time.elapsed().ok()).unwrap_or(Duration::ZERO);
        let mut changed = self.seen.0.iter().filter(|stamp| !self.read.contains(stamp));
        changed.all(|stamp| age(stamp).max(self.seen.1.elapsed()) >= monitor.minimum_age)
    }

    /// The files are about to be read.
    pub fn look_now(&mut self) {
        self.read = self.read.iter().map(Stamp::again).collect();
    }

    /// We have written this file ourselves.
    pub fn accept(&mut self, path: &Path) {
        self.read.iter_mut().filter(|stamp| stamp.path == path).for_each(|stamp| *stamp = stamp.again());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MONITOR: Monitor =
        Monitor { is_on: true, interval: Duration::from_secs(10), minimum_age: Duration::from_secs(15) };

    async fn looks(watch: &mut Watch, seconds: &[u64]) -> Vec<bool> {
        let mut answers = Vec::new();
        for seconds in seconds {
            tokio::time::advance(Duration::from_secs(*seconds)).await;
            answers.push(watch.is_due(MONITOR, false));
        }
        answers
    }

    #[tokio::test(start_paused = true)]
    async fn a_change_is_taken_once_it_has_been_left_alone_even_if_its_time_is_in_the_future() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut watch = Watch::new(vec![Stamp::of(file.path())]);
        assert_eq!(looks(&mut watch, &[100]).await, [false]);
        file.as_file().set_modified(SystemTime::now() + Duration::from_secs(3600)).unwrap();
        assert_eq!(looks(&mut watch, &[10, 10]).await, [false, false]);
        fs::write(&file, "still being written").unwrap();
        assert_eq!(looks(&mut watch, &[10, 10, 9, 1]).await, [false, false, false, true]);
        watch.look_now();
        assert_eq!(looks(&mut watch, &[100]).await, [false]);
    }

    #[tokio::test(start_paused = true)]
    async fn a_change_that_is_already_old_is_taken_at_the_next_look() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut watch = Watch::new(vec![Stamp::of(file.path())]);
        file.as_file().set_modified(SystemTime::now() - Duration::from_secs(16)).unwrap();
        assert_eq!(looks(&mut watch, &[9, 1]).await, [false, true]);
    }
}
