use std::{
    fmt,
    time::{Duration, Instant},
};

use mtconnect_core::Timestamp;

/// Where an agent gets the time.
pub(crate) enum Clock {
    System(Instant),
    Given(Box<dyn Fn() -> Timestamp + Send + Sync>),
}

impl Clock {
    pub fn now(&self) -> Timestamp {
        match self {
            Self::System(_) => Timestamp::now(),
            Self::Given(now) => now(),
        }
    }

    /// A time for deadlines, which setting the system clock does not move.
    pub fn steady(&self) -> Duration {
        match self {
            Self::System(start) => start.elapsed(),
            Self::Given(now) => now().duration_since(Timestamp::UNIX_EPOCH).unwrap_or_default(),
        }
    }
}

impl fmt::Debug for Clock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if matches!(self, Self::System(_)) { "System" } else { "Given" })
    }
}
