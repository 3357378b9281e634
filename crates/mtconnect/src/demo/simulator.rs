//! The demo's machines, without a clock or an agent.

use std::{collections::VecDeque, iter, time::Duration};

use mtconnect_assets::Asset;
use mtconnect_core::{Reading, Text};

use super::{machine::Machine, random::Random, shop};

/// The machines of [`model`](super::model). It reads no clock, and one seed always gives the same run.
///
/// Axes and spindles move in real time. Tools wear 20 times as fast as real ones, so that one is replaced every few
/// minutes.
///
/// ```
/// use std::time::Duration;
/// use mtconnect::demo::{Change, Simulator};
///
/// let mut simulator = Simulator::new(7);
/// for change in simulator.advance(Duration::from_secs(1)) {
///     if let Change::Observation { device, data_item_id, reading, .. } = change {
///         println!("{device} {data_item_id} {}", reading.value());
///     }
/// }
/// assert!(simulator.deadline() > Duration::from_secs(1));
/// ```
#[derive(Debug)]
pub struct Simulator {
    machines: [Machine; 2],
    pending: VecDeque<Change>,
    deadline: Duration,
}

impl Simulator {
    /// How often the machines report.
    pub const TICK: Duration = Duration::from_millis(100);

    /// Machines at time zero, about to start their programs.
    pub fn new(seed: u64) -> Self {
        let mut random = Random::new(seed);
        let machines = shop::MACHINES.map(|spec| Machine::new(spec, random.fork()));
        Self { machines, pending: VecDeque::new(), deadline: Duration::ZERO }
    }

    /// What changes until `now`, the time since the start, in order. Time zero gives every value and every tool.
    ///
    /// The machines run as the iterator is read, and what is left unread comes first in the next call.
    pub fn advance(&mut self, now: Duration) -> impl Iterator<Item = Change> + '_ {
        iter::from_fn(move || {
            while self.pending.is_empty() && self.deadline <= now {
                self.machines.iter_mut().for_each(|machine| self.pending.extend(machine.tick()));
                self.deadline += Self::TICK;
            }
            self.pending.pop_front()
        })
    }

    /// When [`advance`](Self::advance) is next due.
    pub fn deadline(&self) -> Duration {
        self.deadline
    }
}

/// Something that a simulated machine reports.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Change {
    /// A data item has a new value.
    #[non_exhaustive]
    Observation {
        /// The device's name.
        device: &'static str,
        /// The data item's id, which no other device has.
        data_item_id: Text,
        /// The value, in the data item's `units`.
        reading: Reading,
    },
    /// A cutting tool is new, or has changed.
    #[non_exhaustive]
    Asset {
        /// The device's name.
        device: &'static str,
        /// The whole tool, with its id. Its timestamp means nothing, because an agent sets its own.
        asset: Asset,
    },
    /// A cutting tool has left the machine.
    #[non_exhaustive]
    AssetRemoved {
        /// The device's name.
        device: &'static str,
        /// The tool's id.
        asset_id: Text,
    },
}

impl Change {
    /// The name of the device that reports it.
    pub fn device(&self) -> &'static str {
        let (Self::Observation { device, .. } | Self::Asset { device, .. } | Self::AssetRemoved { device, .. }) = self;
        device
    }
}
