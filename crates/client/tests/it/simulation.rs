//! A small agent with faults to switch on, and a driver that joins it to a `Machine` in virtual time.

use std::{
    collections::BTreeMap,
    time::{Duration, Instant},
};

use mtconnect_client::{
    Error, ErrorKind, Event, FollowOptions, Response,
    follow::{Machine, Step},
};

use crate::{PROBE, assets, part, refusal};

pub struct Agent {
    pub version: &'static str,
    pub instance: u64,
    pub last: u64,
    pub size: u64,
    pub model: u8,
    /// The sequence numbers that announce an asset, with its id.
    pub announced: BTreeMap<u64, &'static str>,
    pub faults: Vec<Fault>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    Down,
    Refuses(&'static str),
    IgnoresInterval,
    SilentStreams,
    /// Starts at the oldest observation that it holds, and does not say so.
    Clamps,
    /// Sends the observation before `from` again.
    Overlaps,
    NoAt,
    NoAssets,
    HangsUpOnAssets,
    TakesAtMost(u64),
}

impl Agent {
    pub fn new(last: u64) -> Self {
        Self { version: "2.0", instance: 1, last, size: 64, model: 0, announced: BTreeMap::new(), faults: Vec::new() }
    }

    pub fn has(&self, fault: Fault) -> bool {
        self.faults.contains(&fault)
    }

    fn first(&self) -> u64 {
        self.last.saturating_sub(self.size) + 1
    }

    pub fn document(&self, sequences: std::ops::Range<u64>, next: u64) -> String {
        let observation = |sequence| {
            let (name, value) = self.announced.get(&sequence).map_or(("Line", "N10"), |id| ("AssetChanged", id));
            format!(
                r#"<{name} dataItemId="{name}" sequence="{sequence}" timestamp="2030-01-02T03:04:05Z">{value}</{name}>"#
            )
        };
        let Self { version, instance, last, size, model, .. } = self;
        format!(
            r#"<MTConnectStreams xmlns="urn:mtconnect.org:MTConnectStreams:{version}"><Header instanceId="{instance}"
            deviceModelChangeTime="2030-01-01T00:00:00.{model:03}Z" bufferSize="{size}" firstSequence="{}" lastSequence="{last}"
            nextSequence="{next}"/><Streams><DeviceStream name="mill" uuid="m-01"><ComponentStream componentId="m">
            <Events>{}</Events></ComponentStream></DeviceStream></Streams></MTConnectStreams>"#,
            self.first(),
            sequences.rev().map(observation).collect::<String>(),
        )
    }

    /// The document, and where the next one starts unless it is a refusal.
    fn sample(&self, from: Option<u64>, count: u64) -> (String, Option<u64>) {
        let from = from.unwrap_or(self.first()).max(if self.has(Fault::Clamps) { self.first() } else { 0 });
        if !(self.first()..=self.last + 1).contains(&from) || count > self.size {
            return (refusal("OUT_OF_RANGE"), None);
        }
        if self.faults.iter().any(|fault| matches!(fault, Fault::TakesAtMost(most) if count > *most)) {
            return (refusal("TOO_MANY"), None);
        }
        let next = (from + count).min(self.last + 1);
        (self.document(from - u64::from(self.has(Fault::Overlaps) && from > 1)..next, next), Some(next))
    }

    /// Refusals come with status 200, as in 1.2.
    fn answer(&self, target: &str) -> Result<String, Error> {
        let gone = Err(Error::new(ErrorKind::Connect, "no agent"));
        Ok(match target.split('?').next().unwrap() {
            _ if self.has(Fault::Down) => return gone,
            _ if let Some(Fault::Refuses(code)) = self.faults.first() => refusal(code),
            "/probe" => PROBE.into(),
            "/sample" => self.sample(parameter(target, "from"), parameter(target, "count").unwrap()).0,
            "/current" => match parameter(target, "at") {
                Some(at) if self.has(Fault::NoAt) || !(self.first()..=self.last).contains(&at) => {
                    refusal("OUT_OF_RANGE")
                }
                at => self.document(at.unwrap_or(self.last)..at.unwrap_or(self.last) + 1, self.last + 1),
            },
            _ if self.has(Fault::HangsUpOnAssets) => return gone,
            _ if self.has(Fault::NoAssets) => refusal("UNSUPPORTED"),
            "/assets" => assets(150, 0..parameter(target, "count").unwrap_or(100)),
            by_id if by_id.contains("gone") => refusal("ASSET_NOT_FOUND"),
            by_id => assets(150, by_id.strip_prefix("/asset/").unwrap().split(';')),
        })
    }
}

fn parameter(target: &str, name: &str) -> Option<u64> {
    target.split(['?', '&']).find_map(|pair| pair.strip_prefix(name)?.strip_prefix('=')?.parse().ok())
}

pub struct Simulation {
    pub agent: Agent,
    pub machine: Machine,
    /// Each request, with the milliseconds at which it was made.
    pub requests: Vec<(u128, String)>,
    start: Instant,
    now: Instant,
    stream: Option<Stream>,
}

struct Stream {
    next: Option<u64>,
    count: u64,
    instance: u64,
    heartbeat: Duration,
    sent: Instant,
    stalled: bool,
}

impl Simulation {
    pub fn new(agent: Agent, options: FollowOptions) -> Self {
        let now = Instant::now();
        Self { agent, machine: Machine::new(options), requests: Vec::new(), start: now, now, stream: None }
    }

    pub fn cut(&mut self) {
        self.stream.iter_mut().for_each(|stream| stream.next = None);
    }

    pub fn stall(&mut self) {
        self.stream.iter_mut().for_each(|stream| stream.stalled = true);
    }

    /// Runs for some milliseconds, and gives the events in short, without heartbeats.
    pub fn run(&mut self, milliseconds: u64) -> Vec<String> {
        self.events(milliseconds).iter().map(describe).filter(|event| !event.starts_with("Heartbeat")).collect()
    }

    pub fn events(&mut self, milliseconds: u64) -> Vec<Result<Event, Error>> {
        let (end, mut events) = (self.now + Duration::from_millis(milliseconds), Vec::new());
        for _ in 0..100_000 {
            let wake = match self.machine.poll(self.now) {
                Step::Event(event) => {
                    events.push(Ok(event));
                    continue;
                }
                Step::Failed(error) => {
                    events.push(Err(error));
                    continue;
                }
                Step::Close => self.stream.take().map(|_| self.now).expect("only an open stream is closed"),
                Step::Fetch(request) => self.fetch(request.target()),
                Step::Open { request, .. } => self.open(request.target()),
                Step::Read(deadline) => self.read().map_or(deadline, |due| due.min(deadline)),
                Step::Sleep(until) => until,
            };
            self.now = wake.min(end);
            if wake > end {
                return events;
            }
        }
        panic!("the machine spins: {:?}", self.requests.last());
    }

    fn fetch(&mut self, target: &str) -> Instant {
        self.requests.push(((self.now - self.start).as_millis(), target.into()));
        match self.agent.answer(target) {
            Ok(body) => self.machine.handle_reply(self.now, Response::new(200, body)),
            Err(error) => self.machine.handle_error(self.now, error),
        }
        self.now
    }

    fn open(&mut self, target: &str) -> Instant {
        assert!(self.stream.is_none(), "a stream was left open");
        if self.agent.has(Fault::Down) || self.agent.has(Fault::IgnoresInterval) {
            return self.fetch(target);
        }
        self.requests.push(((self.now - self.start).as_millis(), target.into()));
        self.stream = Some(Stream {
            next: parameter(target, "from"),
            count: parameter(target, "count").unwrap(),
            instance: self.agent.instance,
            heartbeat: Duration::from_millis(parameter(target, "heartbeat").unwrap()),
            sent: self.now,
            stalled: self.agent.has(Fault::SilentStreams),
        });
        self.machine.handle_opened(self.now, "multipart/x-mixed-replace;boundary=B");
        self.now
    }

    /// Sends what is due, and says when there may be more.
    fn read(&mut self) -> Option<Instant> {
        let stream = self.stream.as_mut().filter(|stream| !stream.stalled)?;
        match stream.next.filter(|_| stream.instance == self.agent.instance && !self.agent.has(Fault::Down)) {
            None => self.machine.handle_error(self.now, Error::new(ErrorKind::Closed, "cut")),
            Some(next) if next > self.agent.last && self.now < stream.sent + stream.heartbeat => {
                return Some(stream.sent + stream.heartbeat);
            }
            next => {
                let (document, next) = self.agent.sample(next, stream.count);
                (stream.next, stream.sent) = (next, self.now);
                self.machine.handle_data(self.now, part(&document).as_bytes());
            }
        }
        Some(self.now)
    }
}

pub fn describe(event: &Result<Event, Error>) -> String {
    let list =
        |batch: &mtconnect_client::Batch| batch.observations().iter().map(|each| each.sequence()).collect::<Vec<_>>();
    match event {
        Ok(Event::Snapshot(batch)) => format!("Snapshot {:?} next {}", list(batch), batch.position().sequence()),
        Ok(Event::Observations(batch)) => format!("{:?}", list(batch)),
        Ok(Event::Disconnected(cause)) => format!("Disconnected {:?}", cause.kind()),
        Ok(Event::Polling(_)) => "Polling".into(),
        Ok(Event::Model(_)) => "Model".into(),
        Ok(Event::AllAssets(all)) => format!("AllAssets {}", all.assets().len()),
        Ok(Event::Assets(some)) => format!("Assets {}", some.assets().len()),
        Ok(Event::AssetsRefused(_)) => "AssetsRefused".into(),
        Ok(other) => format!("{other:?}"),
        Err(error) => format!("Failed {}", error.code().map_or(format!("{:?}", error.kind()), ToString::to_string)),
    }
}
