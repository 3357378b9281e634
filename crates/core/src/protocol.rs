//! The rules of the protocol that differ between versions. They all stand here.

use crate::Version;

/// A rule of the protocol that holds from some version on. Ask with [`Version::has`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ProtocolRule {
    /// `count` counts matching observations and may be negative, and `to` exists. Before, `count` is the window
    /// considered (Part 1 §5.10), and one larger than the buffer is `TOO_MANY`.
    CountsMatches,
    /// An error document comes with a status of 400 or more. Before, with 200 (Part 1 §5.7.3).
    ErrorStatuses,
    /// Streams are `multipart/mixed`, and a backlog goes out without pauses. Before, they are
    /// `multipart/x-mixed-replace`, and `interval` passes between any two parts (Part 1 §5.5).
    MixedStreams,
    /// A Header's `version` has the agent's own numbers after the standard's two.
    LongHeaderVersion,
    /// A `ComponentStream` needs no `name`.
    NamelessComponentStreams,
    /// Removing an asset is announced by `ASSET_REMOVED`.
    AssetRemoved,
    /// `Streams` may be empty. Before, it needs a `DeviceStream` (Part 1 §5.10).
    EmptyStreams,
    /// Data items can be `discrete`, so one asset can be announced twice in a row.
    Discrete,
    /// The agent describes itself as a device.
    AgentDevice,
    /// A Header has `deviceModelChangeTime`.
    ModelChangeTime,
    /// Assets are counted by an `ASSET_COUNT` data set. Before, by `AssetCounts` in the probe's Header.
    AssetCountItem,
    /// Devices, assets and the events that announce them have a `hash`.
    Hashes,
    /// An active condition has a `conditionId`.
    ConditionIds,
    /// Observations may have `quality` and `deprecated`, and a Header `validation`.
    Validation,
    /// A new asset is announced by `ASSET_ADDED`.
    AssetAdded,
    /// Each error is an element named after its code, and `INVALID_PARAMETER_VALUE` exists.
    NamedErrors,
}

impl ProtocolRule {
    /// The first version in which the rule holds.
    pub const fn since(self) -> Version {
        match self {
            Self::CountsMatches
            | Self::ErrorStatuses
            | Self::MixedStreams
            | Self::LongHeaderVersion
            | Self::NamelessComponentStreams
            | Self::AssetRemoved => Version::V1_3,
            Self::EmptyStreams => Version::V1_4,
            Self::Discrete => Version::V1_5,
            Self::AgentDevice | Self::ModelChangeTime => Version::V1_7,
            Self::AssetCountItem => Version::V2_0,
            Self::Hashes => Version::V2_2,
            Self::ConditionIds => Version::V2_3,
            Self::Validation => Version::V2_5,
            Self::AssetAdded | Self::NamedErrors => Version::V2_6,
        }
    }
}

impl Version {
    /// Whether a rule of the protocol holds in this version.
    #[inline]
    pub fn has(self, rule: ProtocolRule) -> bool {
        self >= rule.since()
    }
}
