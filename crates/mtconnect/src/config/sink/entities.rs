//! `MqttEntitySink`, which publishes each observation alone.

use super::topic;
use crate::config::section::Section;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct EntitySink {
    pub topic_prefix: String,
    pub qos: u8,
    pub retain: bool,
}

impl EntitySink {
    pub(super) fn read(block: &Section<'_>) -> Self {
        let qos = block.setting("MqttQOS").and_then(|setting| {
            setting.parse("0, 1 or 2", |text| match text {
                "0" | "at_most_once" => Some(0),
                "1" | "at_least_once" => Some(1),
                "2" | "exactly_once" => Some(2),
                _ => None,
            })
        });
        Self {
            topic_prefix: topic(block, "ObservationTopicPrefix", "MTConnect/Devices/[device]/Observations"),
            qos: qos.unwrap_or(1),
            retain: block.flag("MqttRetain", false),
        }
    }
}
