//! What a sink remembers from one connection to the next.

use std::{
    ops::Range,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
    time::Duration,
};

use mtconnect_agent::Agent;
use tokio::time::Instant;

/// Each bookmark costs a commit, and a stale one only some repeats.
const SAVE_INTERVAL: Duration = Duration::from_secs(1);
const WARNING_INTERVAL: Duration = Duration::from_secs(10);
/// After this many connections that a large message seems to have ended, such messages are left out for a while.
const STRIKES: u32 = 3;
const BAN: Duration = Duration::from_secs(3600);

/// How far the broker has acknowledged.
#[derive(Debug)]
pub(super) struct Position {
    name: String,
    bookmark: String,
    statistics: SinkStatistics,
    saved: (u64, Instant),
    /// The last gap, which grows for as long as an outage lasts.
    gap: Range<u64>,
    warned: Option<Instant>,
    max_payload: usize,
    strikes: (u32, Instant),
}

impl Position {
    pub fn new(agent: &Agent, name: &str, max_payload: usize) -> Self {
        let (bookmark, now) = (format!("mqtt:{name}"), Instant::now());
        let next = agent.bookmark(&bookmark).unwrap_or_else(|| agent.first_sequence());
        let next = next.clamp(1, agent.last_sequence() + 1);
        // Without it, a restart before the first acknowledgement could hide a gap.
        agent.set_bookmark(&bookmark, next);
        let counters = Counters { next: next.into(), ..Counters::default() };
        let statistics = SinkStatistics { agent: agent.clone(), counters: Arc::new(counters) };
        let (name, saved, strikes) = (name.to_owned(), (next, now), (0, now));
        Self { name, bookmark, statistics, saved, gap: 0..0, warned: None, max_payload, strikes }
    }

    pub fn agent(&self) -> &Agent {
        &self.statistics.agent
    }

    pub fn statistics(&self) -> &SinkStatistics {
        &self.statistics
    }

    /// The first observation that the broker may not have.
    pub fn next(&self) -> u64 {
        self.statistics.counters.next.load(Relaxed)
    }

    pub fn advance(&mut self, next: u64) {
        self.statistics.counters.next.store(next, Relaxed);
    }

    pub fn set_connected(&mut self, connected: bool) {
        self.statistics.counters.connected.store(connected, Relaxed);
    }

    /// When the bookmark should be saved, if it has moved.
    pub fn save_time(&self) -> Option<Instant> {
        (self.saved.0 != self.next()).then_some(self.saved.1 + SAVE_INTERVAL)
    }

    pub fn save(&mut self) {
        if self.saved.0 != self.next() {
            self.saved = (self.next(), Instant::now());
            self.agent().set_bookmark(&self.bookmark, self.saved.0);
        }
    }

    /// Notices a gap that opens while there is no broker to tell.
    pub fn check_for_gap(&mut self) {
        let missed = self.next()..self.agent().first_sequence();
        if !missed.is_empty() {
            self.count_gap(missed, "they left the buffer");
        }
    }

    pub fn count_gap(&mut self, missed: Range<u64>, cause: &str) {
        let is_new = !self.gap.contains(&missed.start);
        self.statistics.counters.gaps.fetch_add(is_new.into(), Relaxed);
        if std::mem::replace(&mut self.gap, missed.clone()) != missed {
            self.warn(|| format!("observations {} to {} will not be published: {cause}", missed.start, missed.end - 1));
        }
    }

    /// Logs a warning, unless one has been logged lately.
    pub fn warn(&mut self, message: impl FnOnce() -> String) {
        if self.warned.is_none_or(|last| last.elapsed() >= WARNING_INTERVAL) {
            self.warned = Some(Instant::now());
            tracing::warn!("{}: {}", self.name, message());
        }
    }

    pub fn acknowledged(&mut self, size: usize) {
        self.statistics.counters.published.fetch_add(1, Relaxed);
        if size > self.max_payload {
            self.strikes.0 = 0;
        }
    }

    /// Notes the largest message that was on its way when a connection ended. MQTT 3.1.1 has no other way for a broker
    /// to say that a message is too large.
    pub fn unacknowledged(&mut self, size: usize) {
        if size > self.max_payload {
            self.strikes = (self.strikes.0 + 1, Instant::now());
        }
    }

    pub fn is_too_large(&self, size: usize) -> bool {
        size > self.max_payload && self.strikes.0 >= STRIKES && self.strikes.1.elapsed() < BAN
    }
}

/// The state of a [`Sink`](super::Sink), as of each call. It is cheap to clone, and keeps the agent alive.
#[derive(Clone, Debug)]
pub struct SinkStatistics {
    agent: Agent,
    counters: Arc<Counters>,
}

#[derive(Debug, Default)]
struct Counters {
    connected: AtomicBool,
    next: AtomicU64,
    published: AtomicU64,
    gaps: AtomicU64,
}

impl SinkStatistics {
    /// Whether it has a broker.
    pub fn is_connected(&self) -> bool {
        self.counters.connected.load(Relaxed)
    }

    /// How many observations the broker has yet to acknowledge. There is a gap once it passes what the buffer holds.
    pub fn lag(&self) -> u64 {
        let next = self.counters.next.load(Relaxed);
        (self.agent.last_sequence() + 1).saturating_sub(next)
    }

    /// How many messages brokers have acknowledged, repeats included.
    pub fn published(&self) -> u64 {
        self.counters.published.load(Relaxed)
    }

    /// How many runs of observations could not be published.
    pub fn gaps(&self) -> u64 {
        self.counters.gaps.load(Relaxed)
    }
}
