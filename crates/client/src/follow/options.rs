use std::time::Duration;

use mtconnect_core::Text;

use super::Position;
use crate::{LONGEST_WAIT, Query};

/// What to follow, from where, and how closely.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FollowOptions {
    pub(super) device: Option<Text>,
    pub(super) path: Option<Text>,
    pub(super) instance_id: Option<u64>,
    pub(super) sequence: Option<u64>,
    pub(super) count: u32,
    pub(super) interval: Duration,
    pub(super) heartbeat: Duration,
    pub(super) grace: Option<Duration>,
    pub(super) streaming: bool,
    pub(super) poll_interval: Duration,
    pub(super) backoff: (Duration, Duration),
    pub(super) model: bool,
    pub(super) assets: bool,
    pub(super) replay: bool,
}

impl Default for FollowOptions {
    fn default() -> Self {
        Self {
            device: None,
            path: None,
            instance_id: None,
            sequence: None,
            count: 1000,
            interval: Duration::from_millis(100),
            heartbeat: Duration::from_secs(10),
            grace: None,
            streaming: true,
            poll_interval: Duration::from_millis(500),
            backoff: (Duration::from_millis(100), Duration::from_secs(10)),
            model: false,
            assets: false,
            replay: false,
        }
    }
}

impl FollowOptions {
    /// Every data item of every device, starting with a snapshot.
    pub fn new() -> Self {
        Self::default()
    }

    /// Follows one device, by name or uuid.
    #[must_use]
    pub fn with_device(self, device: impl Into<Text>) -> Self {
        Self { device: Some(device.into()), ..self }
    }

    /// Follows the data items that an XPath over the probe selects.
    #[must_use]
    pub fn with_path(self, path: impl Into<Text>) -> Self {
        Self { path: Some(path.into()), ..self }
    }

    /// Resumes at a saved position, with no snapshot unless the agent has restarted or no longer holds it.
    #[must_use]
    pub fn with_position(self, position: Position) -> Self {
        Self { instance_id: Some(position.instance_id()), sequence: Some(position.sequence()), ..self }
    }

    /// Starts at a sequence number of whatever instance now runs, with no snapshot. 0 is the oldest that it holds.
    #[must_use]
    pub fn with_from(self, sequence: u64) -> Self {
        Self { instance_id: None, sequence: Some(sequence), ..self }
    }

    /// The most observations in a batch, by default 1,000. It is lowered if the agent or the size limit demands it.
    #[must_use]
    pub fn with_count(self, count: u32) -> Self {
        Self { count: count.max(1), ..self }
    }

    /// The least time between two parts of a stream, by default 100 ms. Zero gives the lowest latency.
    #[must_use]
    pub fn with_interval(self, interval: Duration) -> Self {
        Self { interval: interval.min(LONGEST_WAIT), ..self }
    }

    /// How often a silent stream shows that it is alive, by default 10 s. Some old agents know no other value.
    #[must_use]
    pub fn with_heartbeat(self, heartbeat: Duration) -> Self {
        Self { heartbeat: heartbeat.clamp(Duration::from_millis(10), LONGEST_WAIT), ..self }
    }

    /// How late a heartbeat may be before the link counts as lost. The default is half of it, and at least 250 ms.
    #[must_use]
    pub fn with_grace(self, grace: Duration) -> Self {
        Self { grace: Some(grace.min(LONGEST_WAIT)), ..self }
    }

    /// Whether to ask for a stream at all, as by default. Without one the follower polls.
    #[must_use]
    pub fn with_streaming(self, streaming: bool) -> Self {
        Self { streaming, ..self }
    }

    /// The pause between two polls, by default 500 ms. A backlog is fetched without pauses.
    #[must_use]
    pub fn with_poll_interval(self, pause: Duration) -> Self {
        Self { poll_interval: pause.min(LONGEST_WAIT), ..self }
    }

    /// The pause after a failure, which doubles from `first` up to `longest`: by default 100 ms and 10 s.
    #[must_use]
    pub fn with_backoff(self, first: Duration, longest: Duration) -> Self {
        let first = first.clamp(Duration::from_millis(1), LONGEST_WAIT);
        Self { backoff: (first, longest.clamp(first, LONGEST_WAIT)), ..self }
    }

    /// Also fetches the device model: at the start, after a restart, and when it changes.
    #[must_use]
    pub fn with_model(self, model: bool) -> Self {
        Self { model, ..self }
    }

    /// Also fetches every asset with each snapshot, and then those that the followed asset events announce.
    #[must_use]
    pub fn with_assets(self, assets: bool) -> Self {
        Self { assets, ..self }
    }

    /// After a restart, gives all that the new instance has recorded, from sequence number 1 (Part 1 §5.11.2). The
    /// snapshot is then empty, or follows a gap if the start has left the buffer. By default it shows the present.
    #[must_use]
    pub fn with_replay(self, replay: bool) -> Self {
        Self { replay, ..self }
    }

    pub(super) fn query(&self) -> Query {
        let query = self.device.iter().cloned().fold(Query::new(), Query::with_device);
        self.path.iter().cloned().fold(query, Query::with_path)
    }

    /// The longest silence of a healthy stream. An agent may wait out the interval before it starts on the heartbeat.
    pub(super) fn silence(&self) -> Duration {
        self.interval + self.heartbeat + self.grace.unwrap_or((self.heartbeat / 2).max(Duration::from_millis(250)))
    }
}
