use std::time::{Duration, Instant};

use crate::Options;

/// When an agent dials an adapter, pings it and gives it up. It has no socket and no clock.
///
/// ```
/// use std::time::{Duration, Instant};
/// use mtconnect_shdr::{Action, Link, Options};
///
/// let (start, second) = (Instant::now(), Duration::from_secs(1));
/// let mut link = Link::new(&Options::new());
/// assert_eq!(link.poll(start), Action::Dial);
/// link.connected(start);
/// assert_eq!(link.poll(start), Action::Ping);
/// link.pong(Some(second), start);
/// assert_eq!(link.poll(start), Action::Wait(start + second));
/// assert_eq!(link.poll(start + 2 * second), Action::Close(2 * second));
/// ```
#[derive(Clone, Debug)]
pub struct Link {
    options: Options,
    state: State,
}

#[derive(Clone, Debug)]
enum State {
    Down { since: Option<Instant> },
    Up(Session),
}

#[derive(Clone, Debug)]
struct Session {
    heard: Instant,
    ping: Option<Instant>,
    period: Option<Duration>,
    held_since: Option<Instant>,
}

/// What a [`Link`] wants done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(clippy::exhaustive_enums, reason = "a caller must carry out every one")]
pub enum Action {
    /// Connect, then call [`Link::connected`] or [`Link::disconnected`].
    Dial,
    /// Send `* PING`.
    Ping,
    /// The adapter has been silent for so long. Close the connection, then call [`Link::disconnected`].
    Close(Duration),
    /// Nothing until then, unless something happens.
    Wait(Instant),
}

/// A `* PONG` must name a shorter period than this.
const LONGEST_PERIOD: Duration = Duration::from_secs(30 * 60);

impl Link {
    /// A link that has not dialled yet.
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), state: State::Down { since: None } }
    }

    /// What to do now.
    pub fn poll(&mut self, now: Instant) -> Action {
        let session = match &mut self.state {
            State::Up(session) => session,
            State::Down { since } => {
                let due = since.map(|since| since + self.options.reconnect_interval);
                return due.filter(|due| *due > now).map_or(Action::Dial, Action::Wait);
            }
        };
        let limit = session.period.map_or(self.options.legacy_timeout, |period| 2 * period);
        let deadline = if session.held_since.is_some() { now } else { session.heard } + limit;
        if deadline <= now {
            Action::Close(limit)
        } else if session.ping.is_some_and(|due| due <= now) {
            session.ping = session.period.map(|period| now + period);
            Action::Ping
        } else {
            Action::Wait(session.ping.map_or(deadline, |due| due.min(deadline)))
        }
    }

    /// The adapter accepted the connection.
    pub fn connected(&mut self, now: Instant) {
        self.state = State::Up(Session { heard: now, ping: Some(now), period: None, held_since: None });
    }

    /// The connection ended, or could not be made.
    pub fn disconnected(&mut self, now: Instant) {
        self.state = State::Down { since: Some(now) };
    }

    /// Some bytes arrived.
    pub fn received(&mut self, now: Instant) {
        if let State::Up(session) = &mut self.state {
            session.heard = now;
        }
    }

    /// A `* PONG` arrived. The first with a usable period, above 0 and under 30 minutes, starts the heartbeat.
    pub fn pong(&mut self, period: Option<Duration>, now: Instant) {
        let named = period.filter(|period| !period.is_zero() && *period < LONGEST_PERIOD);
        if let State::Up(session @ Session { period: None, .. }) = &mut self.state
            && let Some(period) = self.options.heartbeat.or(named)
        {
            (session.period, session.ping, session.heard) = (Some(period), Some(now + period), now);
        }
    }

    /// The agent stops reading. Pings go on, and the wait doesn't count as the adapter's silence.
    pub fn hold(&mut self, now: Instant) {
        if let State::Up(session) = &mut self.state {
            session.held_since.get_or_insert(now);
        }
    }

    /// The agent reads again.
    pub fn resume(&mut self, now: Instant) {
        if let State::Up(session) = &mut self.state
            && let Some(since) = session.held_since.take()
        {
            session.heard += now.saturating_duration_since(since.max(session.heard));
        }
    }
}
