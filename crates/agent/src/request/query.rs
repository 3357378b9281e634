use std::time::Duration;

use mtconnect_core::{Text, Version};

/// The parameters of `probe`, `current` and `sample` (Part 1 §5.2 to §5.5). Each request ignores those that are not its own.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Query {
    pub(super) device: Option<Text>,
    pub(super) device_type: Option<Text>,
    pub(super) path: Option<Text>,
    pub(super) version: Option<Version>,
    pub(super) from: Option<u64>,
    pub(super) to: Option<u64>,
    pub(super) count: Option<i64>,
    pub(super) at: Option<u64>,
    pub(super) interval: Option<Duration>,
    pub(super) heartbeat: Option<Duration>,
}

impl Query {
    /// Everything, with each parameter at its default.
    pub fn new() -> Self {
        Self::default()
    }

    /// Only the device with this uuid or name.
    pub fn with_device(self, uuid_or_name: &str) -> Self {
        Self { device: Some(uuid_or_name.into()), ..self }
    }

    /// Only the `Agent` device, or only each `Device`.
    pub fn with_device_type(self, device_type: &str) -> Self {
        Self { device_type: Some(device_type.into()), ..self }
    }

    /// Only the data items that an XPath selects in the probe document.
    pub fn with_path(self, path: &str) -> Self {
        Self { path: Some(path).filter(|path| !path.trim().is_empty()).map(Text::new), ..self }
    }

    /// Answers by the rules of another version than the agent's, and without what the agent added that it does not
    /// know. Write the answer in the same version.
    pub fn with_version(self, version: Version) -> Self {
        Self { version: Some(version.nearest_served()), ..self }
    }

    /// `sample` starts at this sequence number. 0, like the default, is the oldest held.
    pub fn with_from(self, from: u64) -> Self {
        Self { from: Some(from).filter(|from| *from != 0), ..self }
    }

    /// `sample` ends with this sequence number, and keeps the newest if there are more than `count`. From 1.3.
    pub fn with_to(self, to: u64) -> Self {
        Self { to: Some(to), ..self }
    }

    /// The most observations in a `sample`; 100 by default. From 1.3, a negative count goes backwards.
    pub fn with_count(self, count: i64) -> Self {
        Self { count: Some(count), ..self }
    }

    /// `current` as it was just after this sequence number.
    pub fn with_at(self, at: u64) -> Self {
        Self { at: Some(at), ..self }
    }

    /// The least time between a stream's parts.
    pub fn with_interval(self, interval: Duration) -> Self {
        Self { interval: Some(interval), ..self }
    }

    /// The silence after which a `sample` stream sends an empty part; 10 s by default.
    pub fn with_heartbeat(self, heartbeat: Duration) -> Self {
        Self { heartbeat: Some(heartbeat), ..self }
    }
}
