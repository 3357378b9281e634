use std::time::Duration;

use mtconnect_core::JsonVersion;

/// What a sink of [whole documents](super::Sink::documents) publishes, where and when.
///
/// In a topic, `[device]` stands for a device's uuid, or `Agent_` and the uuid for the Agent device. A topic without
/// it gets it as a last level.
#[derive(Clone, Debug)]
#[must_use]
pub struct DocumentOptions {
    pub(super) probe_topic: String,
    pub(super) current_topic: String,
    pub(super) sample_topic: String,
    pub(super) asset_topic: String,
    pub(super) current_interval: Duration,
    pub(super) sample_interval: Duration,
    pub(super) sample_count: usize,
    pub(super) json_version: JsonVersion,
}

impl DocumentOptions {
    /// The reference agent's defaults.
    pub fn new() -> Self {
        Self {
            probe_topic: "MTConnect/Probe/[device]".into(),
            current_topic: "MTConnect/Current/[device]".into(),
            sample_topic: "MTConnect/Sample/[device]".into(),
            asset_topic: "MTConnect/Asset/[device]".into(),
            current_interval: Duration::from_secs(10),
            sample_interval: Duration::from_millis(500),
            sample_count: 1000,
            json_version: JsonVersion::V2,
        }
    }

    /// Where each device's model goes; `MTConnect/Probe/[device]` by default.
    pub fn with_probe_topic(self, topic: &str) -> Self {
        Self { probe_topic: topic.into(), ..self }
    }

    /// Where `current` goes; `MTConnect/Current/[device]` by default.
    pub fn with_current_topic(self, topic: &str) -> Self {
        Self { current_topic: topic.into(), ..self }
    }

    /// Where `sample` goes; `MTConnect/Sample/[device]` by default.
    pub fn with_sample_topic(self, topic: &str) -> Self {
        Self { sample_topic: topic.into(), ..self }
    }

    /// Where assets go, each with its id as a further level; `MTConnect/Asset/[device]` by default.
    pub fn with_asset_topic(self, topic: &str) -> Self {
        Self { asset_topic: topic.into(), ..self }
    }

    /// The time between one `current` and the next; 10 s by default, and at least a millisecond.
    pub fn with_current_interval(self, interval: Duration) -> Self {
        Self { current_interval: interval.clamp(Duration::from_millis(1), LONGEST), ..self }
    }

    /// The least time between samples, except in a backlog; 500 ms by default.
    pub fn with_sample_interval(self, interval: Duration) -> Self {
        Self { sample_interval: interval.min(LONGEST), ..self }
    }

    /// The most observations in a sample; 1000 by default, and at least one.
    pub fn with_sample_count(self, count: usize) -> Self {
        Self { sample_count: count.max(1), ..self }
    }

    /// The shape of the JSON; version 2 by default.
    pub fn with_json_version(self, json_version: JsonVersion) -> Self {
        Self { json_version, ..self }
    }
}

/// As good as never, and still safe to add to an instant.
const LONGEST: Duration = Duration::from_secs(u32::MAX as u64);

impl Default for DocumentOptions {
    fn default() -> Self {
        Self::new()
    }
}

/// Where and how a sink of [single observations](super::Sink::entities) publishes.
#[derive(Clone, Debug)]
#[must_use]
pub struct EntityOptions {
    pub(super) topic_prefix: String,
    pub(super) qos: QoS,
    pub(super) retain: bool,
}

impl EntityOptions {
    /// The reference agent's defaults.
    pub fn new() -> Self {
        Self { topic_prefix: "MTConnect/Devices/[device]/Observations".into(), qos: QoS::AtLeastOnce, retain: false }
    }

    /// What stands before the data item's id in a topic; `MTConnect/Devices/[device]/Observations` by default.
    /// `[device]` stands for the device's uuid.
    pub fn with_topic_prefix(self, prefix: &str) -> Self {
        Self { topic_prefix: prefix.into(), ..self }
    }

    /// The quality of service; at least once by default.
    pub fn with_qos(self, qos: QoS) -> Self {
        Self { qos, ..self }
    }

    /// Whether the broker keeps each data item's last observation for new subscribers; not by default.
    pub fn with_retain(self, retain: bool) -> Self {
        Self { retain, ..self }
    }
}

impl Default for EntityOptions {
    fn default() -> Self {
        Self::new()
    }
}

/// MQTT's quality of service.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(clippy::exhaustive_enums, reason = "every version of MQTT has these three")]
pub enum QoS {
    /// 0: nothing is acknowledged, so what is on its way when a connection breaks is lost.
    AtMostOnce,
    /// 1.
    AtLeastOnce,
    /// 2, within one connection. The next may still repeat a message.
    ExactlyOnce,
}

impl QoS {
    pub(super) fn on_wire(self) -> rumqttc::QoS {
        match self {
            Self::AtMostOnce => rumqttc::QoS::AtMostOnce,
            Self::AtLeastOnce => rumqttc::QoS::AtLeastOnce,
            Self::ExactlyOnce => rumqttc::QoS::ExactlyOnce,
        }
    }
}
