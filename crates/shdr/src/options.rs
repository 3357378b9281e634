use std::time::Duration;

/// How an agent reads one adapter. The defaults are those of `agent.cfg`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    pub(crate) shdr_version: u8,
    pub(crate) relative_time: bool,
    pub(crate) ignore_timestamps: bool,
    pub(crate) condition_ids: bool,
    pub(crate) max_line: usize,
    pub(crate) max_block: usize,
    pub(crate) reconnect_interval: Duration,
    pub(crate) connect_timeout: Duration,
    pub(crate) legacy_timeout: Duration,
    pub(crate) heartbeat: Option<Duration>,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self {
            shdr_version: 1,
            relative_time: false,
            ignore_timestamps: false,
            condition_ids: true,
            max_line: 8 << 20,
            max_block: 8 << 20,
            reconnect_interval: Duration::from_secs(10),
            connect_timeout: Duration::from_secs(10),
            legacy_timeout: Duration::from_secs(600),
            heartbeat: None,
        }
    }

    /// Under 1, the default, an unknown key also skips one value, and an item with several fields ends its line.
    /// From 2, only the unknown key is skipped, and any items can share a line.
    #[must_use]
    pub fn with_shdr_version(self, shdr_version: u8) -> Self {
        Self { shdr_version, ..self }
    }

    /// Shifts all times by as much as makes the first one its arrival time.
    #[must_use]
    pub fn with_relative_time(self, relative_time: bool) -> Self {
        Self { relative_time, ..self }
    }

    /// Stamps every line with its arrival time, and discards its duration.
    #[must_use]
    pub fn with_ignore_timestamps(self, ignore_timestamps: bool) -> Self {
        Self { ignore_timestamps, ..self }
    }

    /// Whether a condition's code `E7:left` is a native code and a condition id, as it is from MTConnect 2.3 and by
    /// default, or one native code.
    #[must_use]
    pub fn with_condition_ids(self, condition_ids: bool) -> Self {
        Self { condition_ids, ..self }
    }

    /// The longest line in bytes, 8 MiB by default. A longer one is discarded.
    #[must_use]
    pub fn with_max_line(self, bytes: usize) -> Self {
        Self { max_line: bytes, ..self }
    }

    /// The largest multiline block in bytes, 8 MiB by default. A larger one is discarded. One that reaches four times
    /// this size is taken to have lost its end, and what follows is read as lines again.
    #[must_use]
    pub fn with_max_block(self, bytes: usize) -> Self {
        Self { max_block: bytes, ..self }
    }

    /// The wait before dialling again: 10 s by default, and at least 500 ms.
    #[must_use]
    pub fn with_reconnect_interval(self, interval: Duration) -> Self {
        Self { reconnect_interval: bounded(interval).max(Duration::from_millis(500)), ..self }
    }

    /// How long each of the adapter's addresses has to accept a connection, 10 s by default.
    #[must_use]
    pub fn with_connect_timeout(self, timeout: Duration) -> Self {
        Self { connect_timeout: bounded(timeout), ..self }
    }

    /// How long an adapter that never answers `* PING` may be silent, 600 s by default. Zero is no limit.
    #[must_use]
    pub fn with_legacy_timeout(self, timeout: Duration) -> Self {
        Self { legacy_timeout: if timeout.is_zero() { FOREVER } else { bounded(timeout) }, ..self }
    }

    /// Replaces the period that the adapter names in its `* PONG`. Zero leaves the adapter's.
    #[must_use]
    pub fn with_heartbeat(self, period: Duration) -> Self {
        Self { heartbeat: (!period.is_zero()).then(|| bounded(period)), ..self }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

/// Longer than any process runs, and short enough to add to an `Instant`.
const FOREVER: Duration = Duration::from_secs(20 * 365 * 86_400);

fn bounded(duration: Duration) -> Duration {
    duration.min(FOREVER)
}
