//! One connection's reading of the buffer, and the messages that wait to be sent.

use std::{collections::VecDeque, ops::Range};

use mtconnect_agent::{Agent, Query, Streams};

use super::{Position, QoS};
use crate::{dialer::MAX_PACKET, topic::MAX_TOPIC};

/// About the most bytes of values that are rendered at once.
const READ_BYTES: usize = 4 << 20;

pub(super) struct Outbox<'a> {
    pub position: &'a mut Position,
    pub queue: VecDeque<Item>,
    /// The first observation that has not been queued.
    next: u64,
    gap_topic: String,
    had_gap: bool,
}

pub(super) enum Item {
    Message(Message),
    /// All observations before this one are in the messages before it.
    Reached(u64),
}

pub(super) struct Message {
    pub topic: String,
    pub payload: Vec<u8>,
    pub qos: QoS,
    pub retain: bool,
}

impl Message {
    pub fn retained(topic: String, payload: impl Into<Vec<u8>>) -> Self {
        Self { topic, payload: payload.into(), qos: QoS::AtLeastOnce, retain: true }
    }
}

impl<'a> Outbox<'a> {
    pub fn new(position: &'a mut Position, gap_topic: String) -> Self {
        Self { next: position.next(), position, queue: VecDeque::new(), gap_topic, had_gap: false }
    }

    pub fn agent(&self) -> &Agent {
        self.position.agent()
    }

    pub fn next(&self) -> u64 {
        self.next
    }

    pub fn is_behind(&self) -> bool {
        self.next <= self.agent().last_sequence()
    }

    /// Queues a message, unless no broker would take it.
    pub fn push(&mut self, message: Message) -> bool {
        let size = message.payload.len();
        let fits = message.topic.len() <= MAX_TOPIC && size < MAX_PACKET - 2 * MAX_TOPIC;
        if !fits || self.position.is_too_large(size) {
            let topic = mtconnect_core::Text::excerpt(&message.topic);
            self.position.warn(|| format!("a message of {size} bytes to {topic} is too large, and is left out"));
            return false;
        }
        self.queue.push_back(Item::Message(message));
        true
    }

    /// Queues the message of some observations, or else reports them as a gap.
    pub fn push_observations(&mut self, message: Message, sequences: Range<u64>) {
        if !self.push(message) {
            self.report_gap(sequences, "their message is too large");
        }
    }

    /// Says that all observations before `next` have been queued.
    pub fn reach(&mut self, next: u64) {
        self.next = next;
        self.queue.push_back(Item::Reached(next));
    }

    /// Up to `count` of the next observations, and fewer if they are large. It steps over a gap, and reports it.
    pub fn read(&mut self, count: usize) -> Streams {
        let agent = self.agent().clone();
        let mut count = count.min(agent.header().buffer_size() as usize).max(1);
        // The margin grows while a busy buffer keeps moving away between the two calls.
        let mut margin = 0;
        loop {
            let first = agent.first_sequence();
            let from = if self.next < first { (first + margin).min(agent.last_sequence() + 1) } else { self.next };
            let Ok(sample) = agent.sample(&Query::new().with_from(from).with_count(count as i64)) else {
                margin = (margin * 2 + 1).min(u32::MAX.into());
                continue;
            };
            let mut bytes = 0;
            let fitting = sample.observations().position(|each| {
                bytes += each.reading().heap_size();
                bytes > READ_BYTES
            });
            if let Some(fitting) = fitting.filter(|_| sample.len() > 1) {
                count = fitting.max(1);
                continue;
            }
            if from > self.next {
                self.report_gap(self.next..from, "they left the buffer");
                self.reach(from);
                self.had_gap = true;
            }
            return sample;
        }
    }

    /// Whether a read has stepped over a gap since the last call.
    pub fn take_gap(&mut self) -> bool {
        std::mem::take(&mut self.had_gap)
    }

    fn report_gap(&mut self, missed: Range<u64>, cause: &str) {
        let header = self.agent().header();
        let gap = serde_json::json!({
            "instanceId": header.instance_id(),
            "timestamp": header.creation_time().to_string(),
            "from": missed.start,
            "to": missed.end - 1,
        });
        self.position.count_gap(missed, cause);
        self.push(Message::retained(self.gap_topic.clone(), gap.to_string()));
    }
}
