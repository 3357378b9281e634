//! Each device's model, `current` and `sample`, as `MqttService` publishes them.

use std::{
    collections::{HashMap, HashSet},
    hash::{BuildHasher, RandomState},
    time::Duration,
};

use mtconnect_agent::{Agent, Query, Streams};
use mtconnect_core::{Format, json};
use mtconnect_devices::{Device, write_device_json};
use tokio::time::Instant;

use super::{DocumentOptions, Outbox, Wake, assets::Assets, outbox::Message};
use crate::{SetupError, topic::Template};

/// The silence after which a device gets an empty sample.
const HEARTBEAT: Duration = Duration::from_secs(600);
/// A sink that cannot keep up has gap after gap, and must not spend all its time on `current`.
const CURRENT_AFTER_GAP: Duration = Duration::from_secs(1);
/// The most observations read at once for all devices, unless one sample may have more.
const MAX_REACH: usize = 1 << 14;

#[derive(Clone, Debug)]
pub(super) struct Documents {
    options: DocumentOptions,
    max_payload: usize,
    format: Format,
    probe_topic: Template,
    current_topic: Template,
    sample_topic: Template,
    assets: Assets,
    revision: Option<u64>,
    /// Digests of the models that were published last.
    probes: (RandomState, HashSet<u64>),
    last_current: Option<Instant>,
    owes_current: bool,
    next_sample: Option<Instant>,
    /// When each device last had a sample, by uuid, and when to look at that again.
    last_samples: HashMap<String, Instant>,
    next_heartbeat: Option<Instant>,
    /// How many observations to read at once, so that the busiest device's sample is about full.
    reach: usize,
}

impl Documents {
    pub fn new(agent: &Agent, options: DocumentOptions, escaped: &str, max_payload: usize) -> Result<Self, SetupError> {
        let template = |topic: &str| Template::new(topic, escaped).map(Template::naming_device);
        let format = Format::json(agent.version(), options.json_version);
        Ok(Self {
            max_payload,
            probe_topic: template(&options.probe_topic)?,
            current_topic: template(&options.current_topic)?,
            sample_topic: template(&options.sample_topic)?,
            assets: Assets::new(template(&options.asset_topic)?, format.clone()),
            format,
            revision: None,
            probes: Default::default(),
            last_current: None,
            owes_current: false,
            next_sample: None,
            last_samples: HashMap::new(),
            next_heartbeat: None,
            reach: options.sample_count,
            options,
        })
    }

    pub fn fill(&mut self, outbox: &mut Outbox<'_>, now: Instant) -> Wake {
        let is_due = |time: Option<Instant>| time.is_none_or(|time| time <= now);
        let revision = Some(outbox.agent().model_revision());
        if std::mem::replace(&mut self.revision, revision) != revision {
            self.probe(outbox);
            (self.last_current, self.next_heartbeat) = (None, None);
        }
        // Both get their turn each time, so that neither can crowd out the other.
        let wants_sample = outbox.is_behind() && (is_due(self.next_sample) || outbox.agent().is_closed());
        let sample = wants_sample.then(|| self.read(outbox));
        if outbox.take_gap() {
            self.assets.forget_withheld();
            self.owes_current = true;
        }
        if is_due(self.next_current()) {
            self.current(outbox);
            self.assets.publish_changes(outbox);
            (self.last_current, self.owes_current) = (Some(now), false);
        }
        if let Some((whole, parts)) = sample {
            self.assets.follow(&whole, outbox);
            for (uuid, message, sequences) in parts {
                self.last_samples.insert(uuid, now);
                outbox.push_observations(message, sequences);
            }
            let header = whole.header();
            outbox.reach(header.next_sequence());
            self.next_sample =
                (header.next_sequence() > header.last_sequence()).then(|| now + self.options.sample_interval);
            if self.next_sample.is_some() && is_due(self.next_heartbeat) {
                self.heartbeats(outbox, now);
            }
        } else if !outbox.is_behind() && is_due(self.next_heartbeat) {
            self.heartbeats(outbox, now);
        }
        let pause = self.next_sample.filter(|end| *end > now);
        let heartbeat = self.next_heartbeat.filter(|time| *time > now);
        Wake { at: [pause, heartbeat, self.next_current()].into_iter().flatten().min(), on_change: pause.is_none() }
    }

    fn next_current(&self) -> Option<Instant> {
        let interval = self.options.current_interval;
        Some(self.last_current? + if self.owes_current { interval.min(CURRENT_AFTER_GAP) } else { interval })
    }

    /// Publishes the devices that are new or have changed.
    fn probe(&mut self, outbox: &mut Outbox<'_>) {
        let before = std::mem::take(&mut self.probes.1);
        for device in outbox.agent().devices() {
            let mut payload = vec![b'{'];
            json::key(&mut payload, if device.is_agent() { "Agent" } else { "Device" });
            write_device_json(&mut payload, &device, &self.format);
            payload.push(b'}');
            let digest = self.probes.0.hash_one(&payload);
            self.probes.1.insert(digest);
            if !before.contains(&digest) {
                outbox.push(Message::retained(self.probe_topic.of(&level(&device)), payload));
            }
        }
    }

    fn current(&self, outbox: &mut Outbox<'_>) {
        for (device, current) in outbox.agent().current(&Query::new()).iter().flat_map(Streams::by_device) {
            outbox.push(self.message(&self.current_topic, &device, &current));
        }
    }

    /// Reads the buffer once for all devices, and no further than keeps each one's sample within the limits.
    fn read(&mut self, outbox: &mut Outbox<'_>) -> (Streams, Vec<(String, Message, std::ops::Range<u64>)>) {
        let count = self.options.sample_count;
        loop {
            let whole = outbox.read(self.reach);
            let (mut parts, mut load) = (Vec::new(), 0.0_f64);
            for (device, sample) in whole.by_device() {
                let message = self.message(&self.sample_topic, &device, &sample);
                if sample.len() > 1 {
                    let bytes = message.payload.len() as f64 / self.max_payload as f64;
                    load = load.max(bytes).max(sample.len() as f64 / count as f64);
                }
                let mut sequences = sample.observations().map(|each| each.sequence());
                let first = sequences.next().unwrap_or_default();
                parts.push((device.uuid().to_owned(), message, first..sequences.next_back().unwrap_or(first) + 1));
            }
            if load > 1.0 {
                self.reach = ((whole.len() as f64 * 0.9 / load) as usize).max(1);
                continue;
            }
            if whole.len() == self.reach && load < 0.5 {
                self.reach = self.reach.saturating_mul(2).min(MAX_REACH.max(count));
            }
            return (whole, parts);
        }
    }

    /// Gives an empty sample to each device that has had none lately. The sink has just caught up, so each looks at
    /// next to nothing of the buffer.
    fn heartbeats(&mut self, outbox: &mut Outbox<'_>, now: Instant) {
        let before = std::mem::take(&mut self.last_samples);
        for device in outbox.agent().devices() {
            let last = before.get(device.uuid()).copied().filter(|last| now < *last + HEARTBEAT);
            if last.is_none() {
                let query = Query::new().with_device(device.uuid()).with_from(outbox.next()).with_count(1);
                if let Some(empty) = outbox.agent().sample(&query).ok().filter(Streams::is_empty) {
                    outbox.push(self.message(&self.sample_topic, &device, &empty));
                }
            }
            self.last_samples.insert(device.uuid().to_owned(), last.unwrap_or(now));
        }
        self.next_heartbeat = Some(self.last_samples.values().min().copied().unwrap_or(now) + HEARTBEAT);
    }

    fn message(&self, topic: &Template, device: &Device, streams: &Streams) -> Message {
        let mut payload = Vec::new();
        streams.write_to(&mut payload, &self.format);
        Message::retained(topic.of(&level(device)), payload)
    }
}

/// What `[device]` stands for.
fn level(device: &Device) -> String {
    if device.is_agent() { agent_level(device.uuid()) } else { device.uuid().to_owned() }
}

pub(super) fn agent_level(uuid: &str) -> String {
    format!("Agent_{uuid}")
}
