//! The pacing of streams (Part 1 §5.5).

use std::{
    sync::atomic::Ordering,
    time::{Duration, Instant},
};

use mtconnect_core::{ErrorCode, ProtocolError, ProtocolRule, QueryParameter};

use super::{Query, RequestError, Streams, query, range};
use crate::{Agent, shared::View};

const DEFAULT_HEARTBEAT: Duration = Duration::from_secs(10);

/// A stream of `current` or `sample` answers. It holds only a position, so a slow reader costs no memory.
#[derive(Debug)]
pub struct Subscription {
    agent: Agent,
    query: Query,
    /// Where the next part of a `sample` stream starts.
    position: Option<u64>,
    /// No observation goes out before the first, and a heartbeat does at the second. Set by the first poll.
    times: Option<(Instant, Instant)>,
    /// A part has been given, and its pause starts with the next poll: `interval` counts from the end of sending.
    pause: Option<Duration>,
    ended: bool,
}

/// What to do next for a [`Subscription`].
#[derive(Debug)]
#[allow(clippy::exhaustive_enums, clippy::large_enum_variant, reason = "a driver must handle each, and none is stored")]
pub enum Step {
    /// Send this, and poll again when it has gone.
    Part(Streams),
    /// Poll again at this time.
    Sleep(Instant),
    /// Poll again at this time, or as soon as the agent has [changed](Agent::changed) after this sequence number.
    Watch(Instant, u64),
    /// Send this as the last part: the position has left the buffer, or the request no longer fits the model.
    Failed(RequestError),
    /// The stream has ended.
    Closed,
}

impl Agent {
    /// Streams `current`: a whole snapshot at each `interval`, which is at least a millisecond. `at` is ignored,
    /// except that 1.2 refuses it (Part 1 §5.4.1).
    pub fn stream_current(&self, query: &Query) -> Result<Subscription, RequestError> {
        let lenient = query::version(query, self.version()).has(ProtocolRule::MixedStreams);
        let both = query
            .at()
            .filter(|_| !lenient)
            .map(|_| ProtocolError::new(ErrorCode::InvalidRequest, "'at' cannot be used with 'interval'"));
        let interval = range::check_time("interval", query.interval(), lenient.into());
        drop(self.read(query, |_| both.iter().chain(&interval).cloned().collect())?);
        let interval = query.interval().unwrap_or_default().max(Duration::from_millis(1));
        Ok(Subscription::new(self, query.clone().without_at().with_interval(interval), None))
    }

    /// Streams `sample`: each matching observation once, in parts of at most `count`, with heartbeats.
    pub fn stream_sample(&self, query: &Query) -> Result<Subscription, RequestError> {
        let reader = self.read(query, |view| {
            let mut errors = range::check_sample(query, &view.buffer, query::version(query, self.version()), true);
            errors.extend(range::check_time("interval", query.interval(), 0));
            errors.extend(range::check_time("heartbeat", query.heartbeat(), 2));
            errors
        })?;
        Ok(Subscription::new(
            self,
            query.clone(),
            Some(query::start(query).unwrap_or(reader.view.buffer.first_sequence())),
        ))
    }
}

impl Subscription {
    fn new(agent: &Agent, query: Query, position: Option<u64>) -> Self {
        agent.shared().subscriptions.fetch_add(1, Ordering::Relaxed);
        Self { agent: agent.clone(), query, position, times: None, pause: None, ended: false }
    }

    /// Says what to do at the time `now`. It neither waits nor reads a clock.
    pub fn poll(&mut self, now: Instant) -> Step {
        if self.ended || self.agent.is_closed() {
            return Step::Closed;
        }
        let (heartbeat, mixed) = (now + self.query.heartbeat().unwrap_or(DEFAULT_HEARTBEAT), self.is_mixed());
        let times = self.times.get_or_insert((now, heartbeat));
        if let Some(pause) = self.pause.take() {
            let not_before = times.0.max(now + pause);
            *times = (not_before, if mixed { heartbeat } else { heartbeat.max(not_before) });
        }
        let (not_before, heartbeat) = *times;
        let step = match self.position {
            None if now < not_before => Ok(Step::Sleep(not_before)),
            None => self.agent.current(&self.query).map(|part| self.give(part, true)),
            Some(_) if now < not_before.min(heartbeat) => Ok(Step::Sleep(not_before.min(heartbeat))),
            Some(position) => self.sample(position, now, not_before, heartbeat),
        };
        step.unwrap_or_else(|error| {
            self.ended = true;
            Step::Failed(error)
        })
    }

    /// Waits for the next part. An error is the last, and `None` means that the agent has closed.
    ///
    /// Dropping the future loses nothing.
    #[cfg(feature = "tokio")]
    pub async fn next(&mut self) -> Option<Result<Streams, RequestError>> {
        use tokio::time::{Instant, timeout_at};
        loop {
            // A long backlog would otherwise never let the runtime's other tasks run.
            tokio::task::coop::consume_budget().await;
            match self.poll(Instant::now().into_std()) {
                Step::Part(part) => return Some(Ok(part)),
                Step::Sleep(until) => drop(timeout_at(until.into(), self.agent.closed()).await),
                Step::Watch(until, last) => drop(timeout_at(until.into(), self.agent.changed(last)).await),
                Step::Failed(error) => return Some(Err(error)),
                Step::Closed => return None,
            }
        }
    }

    fn sample(
        &mut self,
        position: u64,
        now: Instant,
        not_before: Instant,
        heartbeat: Instant,
    ) -> Result<Step, RequestError> {
        let (may_send, must_send) = (now >= not_before, now >= heartbeat);
        if !must_send && self.agent.last_sequence() < position {
            return Ok(Step::Watch(heartbeat, position - 1));
        }
        let reader = self.agent.read(&self.query, |view| fell_behind(position, view).into_iter().collect())?;
        let end = reader.view.buffer.next_sequence();
        let part = reader.forwards(position..end, self.query.count().unwrap_or(range::DEFAULT_COUNT).unsigned_abs());
        if !may_send && !part.is_empty() {
            // A heartbeat would say that there is nothing.
            self.times = Some((not_before, not_before));
            return Ok(Step::Sleep(not_before));
        }
        let next = part.header().next_sequence();
        self.position = Some(next);
        if part.is_empty() && !must_send {
            return Ok(Step::Watch(heartbeat, next - 1));
        }
        let backlog = next < end && self.is_mixed();
        Ok(self.give(part, may_send && !backlog))
    }

    fn is_mixed(&self) -> bool {
        query::version(&self.query, self.agent.version()).has(ProtocolRule::MixedStreams)
    }

    fn give(&mut self, part: Streams, then_pause: bool) -> Step {
        self.pause = Some(self.query.interval().filter(|_| then_pause).unwrap_or_default());
        Step::Part(part)
    }
}

impl Drop for Subscription {
    fn drop(&mut self) {
        self.agent.shared().subscriptions.fetch_sub(1, Ordering::Relaxed);
    }
}

fn fell_behind(position: u64, view: &View) -> Option<ProtocolError> {
    let (first, next) = (view.buffer.first_sequence(), view.buffer.next_sequence());
    (position < first).then(|| {
        let message = format!("The client fell behind: it needs {position}, and the buffer now starts at {first}");
        ProtocolError::new(ErrorCode::OutOfRange, message)
            .with_parameter(QueryParameter::new("from", position).with_range(first, next))
    })
}
