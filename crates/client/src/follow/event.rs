use std::sync::Arc;

use mtconnect_core::Header;

use crate::{AssetsDocument, DeviceModel, Error, Observation};

/// Something that a follower has learnt.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// The agent answers, for the first time or again.
    Connected,
    /// The agent does not answer, or missed a heartbeat. It is told once, and the follower goes on trying.
    Disconnected(Error),
    /// The state of every data item, in place of all that was known. It may repeat observations given before.
    Snapshot(Batch),
    /// The observations that follow the last ones, each of them for the first time. There is at least one.
    Observations(Batch),
    /// The agent is there, and its document held nothing new.
    #[non_exhaustive]
    Heartbeat {
        /// Whether it has nothing newer either. In 1.2 a filtered window of a backlog may be empty (Part 1 §5.10).
        caught_up: bool,
    },
    /// The agent has started its sequence numbers again (Part 1 §5.11.2). A snapshot follows.
    #[non_exhaustive]
    Restarted {
        /// The `instanceId` until now.
        previous: u64,
        /// The new one. The reference agent repeats it if it restarts within a second.
        instance_id: u64,
    },
    /// The agent's buffer no longer held the next observation (Part 1 §5.11.1). A snapshot follows.
    #[non_exhaustive]
    Gap {
        /// The first sequence number that was missed.
        first: u64,
        /// The last one.
        last: u64,
    },
    /// The device model has changed, and nothing is lost. A snapshot follows. Agents say so from 1.7.
    ModelChanged,
    /// The device model, before the observations that it describes. See [`with_model`](super::FollowOptions::with_model).
    Model(Arc<DeviceModel>),
    /// Every asset, before a snapshot. See [`with_assets`](super::FollowOptions::with_assets).
    AllAssets(Arc<AssetsDocument>),
    /// Assets that were added, changed or removed, before the observations that announce them.
    Assets(Arc<AssetsDocument>),
    /// The agent did not give assets. Observations go on.
    AssetsRefused(Error),
    /// Streaming does not work, for this reason, so the follower polls. It tries again from time to time.
    Polling(Error),
}

/// The observations that came in one document, in sequence order.
#[derive(Clone, Debug, PartialEq)]
pub struct Batch {
    pub(super) observations: Vec<Observation>,
    pub(super) header: Box<Header>,
    pub(super) position: Position,
}

impl Batch {
    /// The observations.
    pub fn observations(&self) -> &[Observation] {
        &self.observations
    }

    /// The observations, without a copy.
    pub fn into_observations(self) -> Vec<Observation> {
        self.observations
    }

    /// The document's header.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Where to resume once these observations are dealt with.
    pub fn position(&self) -> Position {
        self.position
    }

    /// Whether the agent had nothing newer. If it had, values that belong together may be split over two batches.
    pub fn is_caught_up(&self) -> bool {
        self.position.sequence > self.header.last_sequence()
    }
}

/// A place in an agent's observations. Save both numbers to resume there (Part 1 §5.11.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    instance_id: u64,
    sequence: u64,
}

impl Position {
    /// The place just before the observation numbered `sequence`.
    pub fn new(instance_id: u64, sequence: u64) -> Self {
        Self { instance_id, sequence }
    }

    /// The run of the agent in which the sequence number has meaning.
    pub fn instance_id(self) -> u64 {
        self.instance_id
    }

    /// The first sequence number that has not been given yet.
    pub fn sequence(self) -> u64 {
        self.sequence
    }
}
