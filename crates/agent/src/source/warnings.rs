use std::{hash::BuildHasher, time::Duration};

use foldhash::HashSet;
use parking_lot::Mutex;

/// In each window, each topic is logged once, and only so many topics.
const WINDOW: Duration = Duration::from_secs(3600);
const TOPICS: usize = 100;

/// Keeps a machine that repeats a mistake from filling the log.
#[derive(Debug, Default)]
pub(crate) struct Warnings(Mutex<Window>);

#[derive(Debug, Default)]
struct Window {
    ends: Duration,
    /// Hashes, since a topic can be as long as a line.
    told: HashSet<u64>,
}

impl Warnings {
    pub fn warn(&self, now: Duration, source: &str, topic: &str, message: impl FnOnce() -> String) {
        let mut window = self.0.lock();
        if now >= window.ends {
            window.ends = now + WINDOW;
            window.told.clear();
        }
        if window.told.len() > TOPICS {
            return;
        }
        let hash = window.told.hasher().hash_one((source, topic));
        let (is_new, count) = (window.told.insert(hash), window.told.len());
        drop(window);
        if count > TOPICS {
            tracing::warn!("{source}: there are more problems, which will not be logged for up to an hour");
        } else if is_new {
            // A machine's text must not start a log line of its own.
            tracing::warn!("{source}: {}", message().replace(char::is_control, " "));
        }
    }
}
