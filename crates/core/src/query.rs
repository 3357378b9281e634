//! The parameters of requests, which a client sends and an agent answers.

use std::time::Duration;

use crate::{Text, Version};

macro_rules! parameters {
    ($($(#[$doc:meta])* $name:ident, $with:ident: $type:tt;)*) => {$(
        parameters!(@one $(#[$doc])* $name, $with, $type);
    )*};
    (@one $(#[$doc:meta])* $name:ident, $with:ident, str) => {
        $(#[$doc])*
        pub fn $with(self, $name: impl Into<Text>) -> Self {
            Self { $name: Some($name.into()), ..self }
        }

        #[doc = concat!("What [`", stringify!($with), "`](Self::", stringify!($with), ") set.")]
        pub fn $name(&self) -> Option<&str> {
            self.$name.as_deref()
        }
    };
    (@one $(#[$doc:meta])* $name:ident, $with:ident, $type:ty) => {
        $(#[$doc])*
        pub fn $with(self, $name: $type) -> Self {
            Self { $name: Some($name), ..self }
        }

        #[doc = concat!("What [`", stringify!($with), "`](Self::", stringify!($with), ") set.")]
        pub fn $name(&self) -> Option<$type> {
            self.$name
        }
    };
}

/// The parameters of `probe`, `current` and `sample` (Part 1 §5.2 to §5.5).
///
/// The agent checks them, and each request ignores those that are not its own.
///
/// ```
/// let query = mtconnect_core::Query::new().with_device("mill").with_from(7);
/// assert_eq!((query.device(), query.from(), query.count()), (Some("mill"), Some(7), None));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct Query {
    device: Option<Text>,
    device_type: Option<Text>,
    path: Option<Text>,
    version: Option<Version>,
    from: Option<u64>,
    to: Option<u64>,
    count: Option<i64>,
    at: Option<u64>,
    interval: Option<Duration>,
    heartbeat: Option<Duration>,
}

impl Query {
    /// Every data item of every device, with each parameter at its default.
    pub fn new() -> Self {
        Self::default()
    }

    parameters! {
        /// Only the device with this uuid or name.
        device, with_device: str;
        /// Only the `Agent` device, or only each `Device`. From 1.7.
        device_type, with_device_type: str;
        /// Only the data items that an XPath selects in the probe document.
        path, with_path: str;
        /// Asks for the rules of another version than the agent's, without what the agent added that this version does
        /// not know. The standard has no such parameter, so other makers' agents ignore it.
        version, with_version: Version;
        /// `sample` starts at this sequence number. 0, like the default, is the oldest held.
        from, with_from: u64;
        /// `sample` ends with this sequence number, and keeps the newest if there are more than `count`. From 1.3.
        to, with_to: u64;
        /// The most observations in a `sample`; 100 by default. From 1.3, a negative count goes backwards.
        count, with_count: i64;
        /// `current` as it was just after this sequence number.
        at, with_at: u64;
        /// The least time between a stream's parts. Over HTTP, it is what asks for a stream.
        interval, with_interval: Duration;
        /// The silence after which a `sample` stream sends an empty part; 10 s by default.
        heartbeat, with_heartbeat: Duration;
    }

    #[doc(hidden)]
    pub fn without_at(self) -> Self {
        Self { at: None, ..self }
    }
}

/// The parameters of a request for a list of assets (Part 1 §5.6).
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct AssetQuery {
    device: Option<Text>,
    asset_type: Option<Text>,
    count: Option<u64>,
    removed: bool,
}

impl AssetQuery {
    /// The assets that are not removed, newest first.
    pub fn new() -> Self {
        Self::default()
    }

    parameters! {
        /// Only assets of the device with this uuid or name. Agents ignore a device that they don't know.
        device, with_device: str;
        /// Only assets of this type, such as `CuttingTool`.
        asset_type, with_asset_type: str;
        /// At most this many. An agent's default is 100.
        count, with_count: u64;
    }

    /// Removed assets too, or not.
    pub fn with_removed(self, removed: bool) -> Self {
        Self { removed, ..self }
    }

    /// What [`with_removed`](Self::with_removed) set.
    pub fn removed(&self) -> bool {
        self.removed
    }
}
