//! A simulated mill and lathe, for trying an agent or a client without a machine.
//!
//! They run G-code programs, count parts, raise and clear alarms, and wear out their tools. [`run`] feeds them to an
//! agent, and the [`Simulator`] under it can feed anything else.
//!
//! ```
//! use mtconnect::{agent::Agent, demo};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let agent = Agent::builder(demo::model()).build()?;
//! let before = agent.last_sequence();
//! tokio::spawn(demo::run(agent.clone()));
//! agent.changed(before).await;
//! assert!(agent.last_sequence() > before);
//! # Ok(())
//! # }
//! ```

#[cfg(feature = "cell")]
pub mod cell;
mod incident;
mod machine;
mod magazine;
mod motion;
mod panel;
mod program;
mod random;
mod shop;
mod simulator;

use std::time::Duration;

use mtconnect_agent::{Agent, Batch, Source, SourceOptions};
use mtconnect_core::Timestamp;
use mtconnect_devices::DeviceModel;
pub use simulator::{Change, Simulator};
use tokio::time::{self, MissedTickBehavior};

/// The devices `Mill` and `Lathe`, which are valid in MTConnect 2.7.
pub fn model() -> DeviceModel {
    DeviceModel::read(include_str!("devices.xml")).expect("the built-in model is well formed").0
}

/// Feeds an agent that serves [`model`] in real time, until the agent closes. It needs a tokio runtime with timers.
pub async fn run(agent: Agent) {
    let mut feeds = shop::MACHINES.map(|machine| Feed::new(&agent, machine.name));
    let mut simulator = Simulator::new(Timestamp::now().subsec_nanos().into());
    let mut ticks = time::interval(Simulator::TICK);
    // After a stall the machines go on from where they were, and do not flood the buffer.
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    let mut elapsed = Duration::ZERO;
    loop {
        ticks.tick().await;
        agent.ready().await;
        if agent.is_closed() {
            return;
        }
        let changes: Vec<_> = simulator.advance(elapsed).collect();
        feeds.iter_mut().for_each(|feed| feed.send(&changes));
        elapsed += Simulator::TICK;
    }
}

/// One machine's way into the agent.
struct Feed {
    device: &'static str,
    source: Source,
    batch: Batch,
}

impl Feed {
    fn new(agent: &Agent, device: &'static str) -> Self {
        Self { device, source: agent.source(SourceOptions::new().with_device(device)), batch: Batch::new() }
    }

    fn send(&mut self, changes: &[Change]) {
        let Self { device, source, batch } = self;
        let (now, resolver) = (source.now(), source.resolver());
        let refuse = |why: &dyn std::fmt::Display| source.refuse("demo", || format!("the demo's {device}: {why}"));
        for change in changes.iter().filter(|change| change.device() == *device) {
            match change {
                Change::Observation { data_item_id, reading, .. } => match resolver.resolve(data_item_id) {
                    Some(handle) => batch.push(handle, now, reading.clone()),
                    None => refuse(&format_args!("the agent has no data item {data_item_id}")),
                },
                Change::Asset { asset, .. } => _ = source.store_asset(asset.clone(), now).map_err(|why| refuse(&why)),
                // A small asset buffer may have pushed it out already.
                Change::AssetRemoved { asset_id, .. } => _ = source.remove_asset(asset_id, now),
            }
        }
        source.send(batch).iter().for_each(|why| refuse(why));
    }
}
