//! How well the link works: when to try again, and whether to stream or to poll.

use std::time::{Duration, Instant};

use mtconnect_core::ErrorCode;

use super::{Event, FollowOptions};
use crate::{Error, ErrorKind};

/// Streams in a row that fail although plain requests work, before the follower polls.
const STREAM_TRIES: u32 = 3;
/// Streaming is tried again after the first of these times, which doubles up to the second.
const POLLING_SPELL: (Duration, Duration) = (Duration::from_secs(60), Duration::from_secs(3600));

#[derive(Debug, Default)]
pub(super) struct Link {
    /// What the caller was last told.
    connected: Option<bool>,
    failures: u32,
    last_failure: Option<ErrorKind>,
    failed_streams: u32,
    polling_spells: u32,
    polling_until: Option<Instant>,
}

impl Link {
    /// The agent has answered with a Streams document.
    pub fn answered(&mut self) -> Option<Event> {
        (self.connected.replace(true) != Some(true)).then_some(Event::Connected)
    }

    /// A document has been given to the caller.
    pub fn progressed(&mut self) {
        (self.failures, self.last_failure) = (0, None);
    }

    /// A request or stream has failed. Gives what to tell, and the pause before the next try.
    pub fn failed(&mut self, error: Error, options: &FollowOptions) -> (Vec<Result<Event, Error>>, Duration) {
        let repeated = self.last_failure.replace(error.kind()) == Some(error.kind());
        let lasting = match error.kind() {
            ErrorKind::Connect | ErrorKind::Timeout | ErrorKind::Closed => false,
            // A reply without a length that is cut short looks like this, but not twice.
            ErrorKind::Protocol | ErrorKind::Unreadable => repeated,
            _ if error.code() == Some(&ErrorCode::InternalError) => false,
            _ => !matches!(error.status(), Some(408 | 429 | 500..)),
        };
        let mut told = Vec::from_iter(lasting.then(|| Err(error.clone())));
        if self.connected == Some(true) || (self.connected.is_none() && !lasting) {
            self.connected = Some(false);
            told.push(Ok(Event::Disconnected(error)));
        }
        self.failures = self.failures.saturating_add(1);
        (told, doubled(options.backoff, self.failures))
    }

    pub fn may_stream(&self, now: Instant) -> bool {
        self.polling_until.is_none_or(|until| until <= now)
    }

    /// Streaming has proved to work, or its failures turn out to be those of the whole link.
    pub fn trust_streams(&mut self) {
        (self.failed_streams, self.polling_spells, self.polling_until) = (0, 0, None);
    }

    /// A gap, a restart or a new model explains why the last stream failed, and polling would not have helped.
    pub fn excuse_stream(&mut self) {
        self.failed_streams = 0;
    }

    pub fn is_polling(&self) -> bool {
        self.polling_spells > 0
    }

    /// A stream has failed, or was refused outright. Gives [`Event::Polling`] if that is news.
    pub fn stream_failed(&mut self, now: Instant, cause: &Error, refused: bool) -> Option<Event> {
        self.failed_streams = self.failed_streams.saturating_add(1);
        if !refused && !self.is_polling() && self.failed_streams < STREAM_TRIES {
            return None;
        }
        self.polling_spells = self.polling_spells.saturating_add(1);
        self.polling_until = Some(now + doubled(POLLING_SPELL, self.polling_spells));
        (self.polling_spells == 1).then(|| Event::Polling(cause.clone()))
    }
}

fn doubled((first, longest): (Duration, Duration), tries: u32) -> Duration {
    first.saturating_mul(1 << tries.saturating_sub(1).min(31)).min(longest)
}
