//! `MqttService`, which publishes whole documents.

use std::time::Duration;

use super::topic;
use crate::config::section::Section;

/// Its topics are as written, with or without `[device]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct DocumentSink {
    pub probe_topic: String,
    pub current_topic: String,
    pub sample_topic: String,
    pub asset_topic: String,
    pub current_interval: Duration,
    pub sample_interval: Duration,
    pub sample_count: usize,
}

impl DocumentSink {
    pub(super) fn read(block: &Section<'_>) -> Self {
        Self {
            probe_topic: block
                .text("ProbeTopic")
                .unwrap_or_else(|| topic(block, "DeviceTopic", "MTConnect/Probe/[device]")),
            current_topic: topic(block, "CurrentTopic", "MTConnect/Current/[device]"),
            sample_topic: topic(block, "SampleTopic", "MTConnect/Sample/[device]"),
            asset_topic: topic(block, "AssetTopic", "MTConnect/Asset/[device]"),
            current_interval: block.milliseconds("MqttCurrentInterval", 1).unwrap_or(Duration::from_secs(10)),
            sample_interval: block.milliseconds("MqttSampleInterval", 0).unwrap_or(Duration::from_millis(500)),
            sample_count: block.count("MqttSampleCount").unwrap_or(1000),
        }
    }
}
