use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use mtconnect_core::{ErrorCode, Header, ProtocolRule, Timestamp};

use super::{Batch, Event, FollowOptions, Position, link::Link, staged::Staged};
use crate::{Error, ErrorKind, LONGEST_WAIT, Request, Response, StreamsDocument, client::logged, multipart::Parser};

/// Tries for assets that each break the link, before following goes on without them.
const ASSET_TRIES: u32 = 3;

/// The logic of a [`Follower`](super::Follower), without I/O or a clock.
///
/// Call [`poll`](Self::poll), do the [`Step`], give the outcome to a `handle` method, and repeat.
///
/// ```
/// use std::time::Instant;
///
/// use mtconnect_client::{Event, FollowOptions, Response, follow::{Machine, Step}};
///
/// let (mut machine, now) = (Machine::new(FollowOptions::new()), Instant::now());
/// assert!(matches!(machine.poll(now), Step::Fetch(request) if request.target() == "/current"));
///
/// let reply = r#"<MTConnectStreams><Header instanceId="7" nextSequence="42"/><Streams/></MTConnectStreams>"#;
/// machine.handle_reply(now, Response::new(200, reply));
/// assert!(matches!(machine.poll(now), Step::Event(Event::Connected)));
/// assert!(matches!(machine.poll(now), Step::Event(Event::Snapshot(_))));
/// assert!(matches!(machine.poll(now), Step::Open { request, .. } if request.target().contains("from=42")));
/// ```
#[derive(Debug)]
pub struct Machine {
    options: FollowOptions,
    part_limit: usize,
    part_timeout: Duration,
    /// Sequence numbers may be passed over, because only some data items are followed.
    pub(super) filtered: bool,
    /// How far the queued events reach.
    cursor: Option<Cursor>,
    /// How far the given events reach.
    given: Option<Position>,
    queue: VecDeque<(Result<Event, Error>, Option<Position>)>,
    /// Events that wait for other requests, the one to end with, and the cursor after them.
    staged: Option<(Staged, Event, Cursor)>,
    task: Task,
    pause: Option<Instant>,
    close_due: bool,
    link: Link,
    count: u32,
    /// The largest count that the agent is thought to take.
    most: u32,
    doubts: u32,
    asset_failures: u32,
    has_model: bool,
    /// An agent whose model always seems new must not stop every batch.
    just_remodelled: bool,
}

/// What a [`Machine`] wants done.
#[derive(Debug)]
#[allow(clippy::exhaustive_enums, reason = "a driver that passed over a step would hang")]
pub enum Step {
    /// Give this to the application.
    Event(Event),
    /// Give the application this refusal, which trying again will probably not mend. The machine does try again.
    Failed(Error),
    /// Send this within a timeout, leave any stream open, and call [`handle_reply`](Machine::handle_reply).
    Fetch(Request),
    /// Send this. Call [`handle_opened`](Machine::handle_opened) if the reply is multipart, or else `handle_reply`.
    Open {
        /// The request for the stream.
        request: Request,
        /// When to stop waiting and poll again.
        deadline: Instant,
    },
    /// Read the stream, and call [`handle_data`](Machine::handle_data). Poll again at this time if nothing comes.
    Read(Instant),
    /// Drop the stream.
    Close,
    /// Poll again at this time.
    Sleep(Instant),
}

#[derive(Clone, Copy, Debug)]
struct Cursor {
    instance_id: Option<u64>,
    next: u64,
    model_time: Option<Timestamp>,
}

#[derive(Debug)]
enum Task {
    /// `current`, to start from.
    Snapshot,
    /// `current`, to learn why `sample` went wrong. Error codes don't tell a gap from a restart or a bad count.
    Check(Error),
    /// `current` for a changed model: `at` the cursor, unless the agent has refused that.
    Remodel {
        at: bool,
    },
    Sample,
    Open(Option<Instant>),
    Read(Box<Stream>),
}

#[derive(Debug)]
struct Stream {
    parser: Parser,
    parts: u64,
    /// When the wait for this part began, and when its last bytes came. The application's own time is not counted.
    waiting: Option<(Instant, Instant)>,
}

impl Machine {
    /// A machine that has asked for nothing yet.
    pub fn new(options: FollowOptions) -> Self {
        let cursor = options.sequence.map(|next| Cursor { instance_id: options.instance_id, next, model_time: None });
        Self {
            part_limit: 64 << 20,
            part_timeout: Duration::from_secs(30),
            filtered: options.device.is_some() || options.path.is_some(),
            cursor,
            given: options.instance_id.zip(options.sequence).map(|(instance, next)| Position::new(instance, next)),
            queue: VecDeque::new(),
            staged: None,
            task: if cursor.is_some() { Task::Sample } else { Task::Snapshot },
            pause: None,
            close_due: false,
            link: Link::default(),
            count: options.count,
            most: options.count,
            doubts: 0,
            asset_failures: 0,
            has_model: false,
            just_remodelled: false,
            options,
        }
    }

    /// Sets the most bytes in a part, and how long past its heartbeat one may take: by default 64 MiB and 30 s.
    #[must_use]
    pub fn with_part_limits(self, bytes: usize, timeout: Duration) -> Self {
        Self { part_limit: bytes, part_timeout: timeout.min(LONGEST_WAIT), ..self }
    }

    /// Where to start again so as to get just what has not been given yet.
    pub fn resume_position(&self) -> Option<Position> {
        self.given
    }

    /// Drops what has not been given yet, and goes on with a fresh snapshot. Abandon any request that is under way.
    pub fn skip_to_current(&mut self) {
        self.queue.retain(|(_, position)| position.is_none());
        self.staged = None;
        self.begin(Task::Snapshot);
    }

    /// What to do now. A step that asks for I/O is given again until its outcome is handled.
    pub fn poll(&mut self, now: Instant) -> Step {
        loop {
            if std::mem::take(&mut self.close_due) {
                return Step::Close;
            }
            if let Some((told, position)) = self.queue.pop_front() {
                self.given = position.or(self.given);
                return told.map_or_else(Step::Failed, Step::Event);
            }
            if let Some((staged, ..)) = &self.staged {
                match staged.request(&self.options) {
                    Some(request) => return Step::Fetch(request),
                    None => self.commit(),
                }
                continue;
            }
            if let Some(until) = self.pause.filter(|until| now < *until) {
                return Step::Sleep(until);
            }
            match self.next_step(now) {
                Ok(Some(step)) => return step,
                Ok(None) => {}
                Err(error) => self.handle_error(now, error),
            }
        }
    }

    /// Takes the whole reply to a `Fetch`, or a reply to an `Open` that is not multipart.
    pub fn handle_reply(&mut self, now: Instant, reply: Response) {
        if self.staged.is_some() {
            return self.handle_staged(now, Ok(reply));
        }
        let document = reply.to_streams().map(logged);
        if let Task::Open(_) = self.task {
            let unstreamed = || Error::new(ErrorKind::Protocol, "the agent does not stream");
            let cause = document.as_ref().err().cloned().unwrap_or_else(unstreamed);
            let about_position = matches!(cause.code(), Some(ErrorCode::OutOfRange | ErrorCode::TooMany));
            let news = self.link.stream_failed(now, &cause, !about_position);
            self.tell(news);
            return self.begin(Task::Sample);
        }
        match (document, &self.task) {
            (Ok(document), Task::Sample) => self.take_sample(now, document),
            (Ok(document), _) => self.take_current(now, document),
            (Err(error), _) => self.handle_error(now, error),
        }
    }

    /// Takes the `Content-Type` of a multipart reply to an `Open`.
    pub fn handle_opened(&mut self, now: Instant, content_type: &str) {
        match (&self.task, Parser::new(content_type, self.part_limit)) {
            (Task::Open(_), Ok(parser)) => self.task = Task::Read(Box::new(Stream { parser, parts: 0, waiting: None })),
            (Task::Open(_), Err(error)) => self.handle_error(now, error),
            _ => self.close_due = true,
        }
    }

    /// Takes the stream's next bytes.
    pub fn handle_data(&mut self, now: Instant, bytes: &[u8]) {
        if let Task::Read(stream) = &mut self.task {
            stream.parser.push(bytes);
            stream.waiting = stream.waiting.map(|(since, _)| (since, now));
        }
    }

    /// Takes the failure of a `Fetch`, `Open` or `Read`. The end of a stream is one, of the kind `Closed`.
    pub fn handle_error(&mut self, now: Instant, error: Error) {
        if self.staged.is_some() {
            return self.handle_staged(now, Err(error));
        }
        let refused = error.kind() == ErrorKind::Refused || error.status() == Some(400);
        match self.task {
            Task::Open(_) | Task::Read(_) => {
                let was_polling = self.link.is_polling();
                let news = self.link.stream_failed(now, &error, false);
                self.tell(news);
                // The next poll shows whether the link is lost, or only this kind of request.
                if refused || was_polling || error.kind() == ErrorKind::TooLarge {
                    return self.begin(Task::Sample);
                }
                self.fail(now, error);
            }
            Task::Sample if refused => self.begin(Task::Check(error)),
            Task::Sample if error.kind() == ErrorKind::TooLarge && self.count > 1 => self.count /= 2,
            Task::Remodel { at: true } if refused => self.begin(Task::Remodel { at: false }),
            _ => {
                self.link.trust_streams();
                self.fail(now, error);
            }
        }
    }

    /// The step that the task needs, or `None` if it has moved on without one.
    fn next_step(&mut self, now: Instant) -> Result<Option<Step>, Error> {
        let (next, silence) = (self.cursor.map_or(0, |cursor| cursor.next), self.options.silence());
        let query = || self.options.query();
        // Some agents refuse `from=0`.
        let sample = || if next > 0 { query().with_from(next) } else { query() }.with_count(self.count.into());
        let silent = || Error::new(ErrorKind::Timeout, format!("no heartbeat came within {silence:?}"));
        let step = match &mut self.task {
            Task::Remodel { at: true } if next > 1 => Step::Fetch(Request::current(&query().with_at(next - 1))),
            Task::Snapshot | Task::Check(_) | Task::Remodel { .. } => Step::Fetch(Request::current(&query())),
            Task::Sample => Step::Fetch(Request::sample(&sample())),
            Task::Open(Some(deadline)) if *deadline <= now => return Err(silent()),
            Task::Open(deadline) => {
                let query = sample().with_interval(self.options.interval).with_heartbeat(self.options.heartbeat);
                Step::Open { request: Request::sample(&query), deadline: *deadline.get_or_insert(now + silence) }
            }
            Task::Read(stream) => {
                if let Some(part) = stream.parser.next_part()? {
                    (stream.parts, stream.waiting) = (stream.parts + 1, None);
                    let document = part.to_streams().map(logged)?;
                    // A first part comes at once even from an agent that will keep no heartbeat.
                    if stream.parts == 2 {
                        self.link.trust_streams();
                    }
                    self.take_sample(now, document);
                    return Ok(None);
                }
                let (since, heard) = *stream.waiting.get_or_insert((now, now));
                match (heard + silence).min(since + silence + self.part_timeout) {
                    _ if stream.parser.is_finished() => return Err(stream_ended()),
                    deadline if deadline <= now => return Err(silent()),
                    deadline => Step::Read(deadline),
                }
            }
        };
        Ok(Some(step))
    }

    fn take_sample(&mut self, now: Instant, document: StreamsDocument) {
        let Some(cursor) = self.cursor else { return self.begin(Task::Snapshot) };
        let (header, version) = (document.header().clone(), document.version());
        let streaming = matches!(self.task, Task::Read(_));
        self.take_header(&header);
        let mut observations = document.into_observations();

        // Not every agent refuses a `from` that it does not hold. A filtered stream moves on unseen between parts.
        let skipped = (1..header.first_sequence()).contains(&cursor.next)
            && !(streaming && self.filtered)
            && observations.first().is_none_or(|first| first.sequence() > cursor.next);
        let rewound = (1..cursor.next.saturating_sub(1)).contains(&header.last_sequence());
        if skipped || rewound || cursor.instance_id.is_some_and(|known| known != header.instance_id()) {
            let cause = format!("the agent does not hold sequence number {}", cursor.next);
            return self.begin(Task::Check(Error::new(ErrorKind::Refused, cause)));
        }
        if !std::mem::take(&mut self.just_remodelled) && cursor.is_remodelled(&header) {
            return self.begin(Task::Remodel { at: true });
        }

        // A sequence number that could not be read is 0.
        observations.retain(|each| each.sequence() >= cursor.next || each.sequence() == 0);
        let after_last = observations.last().map_or(0, |last| last.sequence().saturating_add(1));
        let next = cursor.next.max(header.next_sequence()).max(after_last);
        let behind = next <= header.last_sequence() && next > cursor.next;
        self.doubts = 0;
        if !behind {
            self.count = self.most;
        }
        // Before 1.3 the interval passes between any two parts, so a stream might never catch up.
        if behind
            && version.is_some_and(|version| !version.has(ProtocolRule::MixedStreams))
            && !self.options.interval.is_zero()
        {
            self.begin(Task::Sample);
        } else if !streaming {
            self.go_on(now, behind);
        }

        let mut staged = Staged::default();
        if self.options.model && !self.has_model {
            staged.want_model();
        }
        if self.options.assets {
            staged.want_announced_assets(&observations);
        }
        let model_time = cursor.model_time.or(header.device_model_change_time());
        let cursor = Cursor { instance_id: Some(header.instance_id()), next, model_time };
        let batch = Batch { observations, header: Box::new(header), position: cursor.position() };
        let last = if batch.observations.is_empty() {
            Event::Heartbeat { caught_up: !behind }
        } else {
            Event::Observations(batch)
        };
        self.staged = Some((staged, last, cursor));
    }

    fn take_current(&mut self, now: Instant, document: StreamsDocument) {
        let header = document.header().clone();
        self.take_header(&header);
        let mut observations = document.into_observations();
        let end = match header.next_sequence() {
            0 => header.last_sequence().max(observations.last().map_or(0, |last| last.sequence())).saturating_add(1),
            next => next,
        };
        let (instance_id, mut next, mut staged) = (header.instance_id(), end, Staged::default());
        match (self.cursor, &self.task) {
            (Some(Cursor { instance_id: Some(previous), next: wanted, .. }), task)
                if previous != instance_id || wanted > end =>
            {
                staged.events.push(Event::Restarted { previous, instance_id });
                if self.options.replay && !matches!(task, Task::Snapshot) {
                    if header.first_sequence() > 1 {
                        staged.events.push(Event::Gap { first: 1, last: end - 1 });
                    } else {
                        (observations, next) = (Vec::new(), 1);
                    }
                }
            }
            (Some(cursor), Task::Check(_) | Task::Remodel { .. })
                if (1..header.first_sequence()).contains(&cursor.next) =>
            {
                staged.events.push(Event::Gap { first: cursor.next, last: end - 1 });
                staged.events.extend(cursor.is_remodelled(&header).then_some(Event::ModelChanged));
            }
            (Some(cursor), Task::Check(cause)) => return self.doubt(now, cause.clone(), cursor, end),
            (Some(cursor), Task::Remodel { .. }) => {
                // What is newer than the cursor is still to come in its turn.
                observations.retain(|each| each.sequence() < cursor.next);
                (next, self.just_remodelled) = (cursor.next, true);
                staged.events.push(Event::ModelChanged);
            }
            (Some(cursor), _) => staged.events.extend(cursor.is_remodelled(&header).then_some(Event::ModelChanged)),
            (None, _) => {}
        }
        if self.options.model
            && (!self.has_model || staged.events.iter().any(|each| !matches!(each, Event::Gap { .. })))
        {
            staged.want_model();
        }
        if self.options.assets {
            staged.want_all_assets(&self.options);
        }
        self.link.excuse_stream();
        self.doubts = 0;
        if self.just_remodelled {
            self.begin(Task::Sample)
        } else {
            self.go_on(now, next < end)
        }
        let cursor = Cursor { instance_id: Some(instance_id), next, model_time: header.device_model_change_time() };
        let batch = Batch { observations, header: Box::new(header), position: cursor.position() };
        self.staged = Some((staged, Event::Snapshot(batch), cursor));
    }

    /// `sample` went wrong, and yet the agent has neither restarted nor lost anything.
    fn doubt(&mut self, now: Instant, cause: Error, cursor: Cursor, end: u64) {
        self.doubts = self.doubts.saturating_add(1);
        self.begin(Task::Sample);
        match cause.code() {
            _ if cursor.next > end => self.fail(now, cause),
            // The count may not have fitted the buffer, whose size is now known.
            _ if self.doubts == 1 => {}
            // Some old agents refuse `lastSequence + 1`.
            Some(ErrorCode::OutOfRange) if cursor.next == end => self.pause = Some(now + self.options.poll_interval),
            Some(ErrorCode::OutOfRange | ErrorCode::TooMany) if self.count > 1 => {
                (self.count, self.most) = (self.count / 2, self.count / 2);
            }
            _ => self.fail(now, cause),
        }
    }

    fn take_header(&mut self, header: &Header) {
        let news = self.link.answered();
        self.tell(news);
        // Some agents take only a count that is less than their buffer's size.
        if let Ok(size @ 1..) = u32::try_from(header.buffer_size()) {
            self.most = self.most.min(size - 1).max(1);
            self.count = self.count.min(self.most);
        }
    }

    fn handle_staged(&mut self, now: Instant, reply: Result<Response, Error>) {
        let Some((staged, ..)) = &mut self.staged else { return };
        let outcome = match reply {
            Err(error) if error.is_link() && staged.is_fetching_assets() && self.asset_failures + 1 < ASSET_TRIES => {
                self.asset_failures += 1;
                Err(error)
            }
            reply => staged.handle(reply),
        };
        if let Err(error) = outcome {
            // The cursor has not moved, so asking again from it finds the same news.
            let needs_cursor = |event: &Event| match event {
                Event::Restarted { .. } => self.options.replay,
                other => matches!(other, Event::Gap { .. } | Event::ModelChanged),
            };
            let snapshot = matches!(self.staged.take(), Some((staged, Event::Snapshot(_), _))
                if !staged.events.iter().any(needs_cursor));
            self.just_remodelled = false;
            self.begin(if snapshot { Task::Snapshot } else { Task::Sample });
            self.fail(now, error);
        }
    }

    fn commit(&mut self) {
        let Some((staged, last, cursor)) = self.staged.take() else { return };
        self.tell(staged.events);
        self.queue.push_back((Ok(last), Some(cursor.position())));
        (self.cursor, self.has_model, self.asset_failures) = (Some(cursor), true, 0);
        self.link.progressed();
    }

    /// Goes on after a plain request.
    fn go_on(&mut self, now: Instant, behind: bool) {
        if self.options.streaming && self.link.may_stream(now) {
            return self.begin(Task::Open(None));
        }
        self.begin(Task::Sample);
        self.pause = (!behind).then(|| now + self.options.poll_interval);
    }

    fn fail(&mut self, now: Instant, error: Error) {
        let (told, pause) = self.link.failed(error, &self.options);
        self.queue.extend(told.into_iter().map(|told| (told, None)));
        self.pause = Some(now + pause);
        // A plain request shows at once that the link is back, which an idle stream might not.
        if matches!(self.task, Task::Open(_) | Task::Read(_)) {
            self.begin(Task::Sample);
        }
    }

    fn begin(&mut self, task: Task) {
        self.close_due |= matches!(std::mem::replace(&mut self.task, task), Task::Read(_));
    }

    fn tell(&mut self, events: impl IntoIterator<Item = Event>) {
        self.queue.extend(events.into_iter().map(|event| (Ok(event), None)));
    }
}

impl Cursor {
    fn position(self) -> Position {
        Position::new(self.instance_id.unwrap_or(0), self.next)
    }

    fn is_remodelled(self, header: &Header) -> bool {
        self.model_time.zip(header.device_model_change_time()).is_some_and(|(known, now)| known != now)
    }
}

pub(super) fn stream_ended() -> Error {
    Error::new(ErrorKind::Closed, "the agent ended the stream")
}
