//! What the Agent device says about each adapter.

use std::{sync::Arc, time::Duration};

use foldhash::HashSet;
use mtconnect_core::{Reading, Timestamp};
use mtconnect_streams::DataItemKey;

use super::Ingest;
use crate::{
    AdapterStatistics,
    model::{Listing, Served},
    source::Origin,
};

/// The time over which update rates are averaged.
const RATE_PERIOD: Duration = Duration::from_secs(10);

#[derive(Default)]
pub(crate) struct Adapter {
    pub statistics: AdapterStatistics,
    pub origin: Option<Arc<Origin>>,
    /// The position of its first data item in the Agent device, once that lists it.
    position: Option<usize>,
    /// Its count of observations when rates were last recorded, and its asset changes since.
    counted: u64,
    pub(super) asset_changes: u64,
}

impl Ingest {
    pub fn list_adapters(&mut self, listings: &[Listing]) {
        for listing in listings.iter().skip(self.adapters.len()) {
            let (id, device) = (listing.id.clone(), listing.device.clone());
            let statistics = AdapterStatistics { id, device, ..AdapterStatistics::default() };
            self.adapters.push(Adapter { statistics, ..Adapter::default() });
        }
    }

    pub(super) fn start_adapters(&mut self, now: Timestamp) {
        let model = self.model.clone();
        let Some(agent) = model.agent_device().map(|served| served.device()) else { return };
        let mut position = agent.data_items().len();
        for (adapter, component) in agent.components().iter().flat_map(|holder| holder.components()).enumerate() {
            if self.adapters[adapter].position.replace(position).is_none() {
                self.set_adapter_item(adapter, "CONNECTION_STATUS", now, "LISTEN");
            }
            position += component.data_items().len();
        }
    }

    pub fn set_connected(&mut self, adapter: usize, connected: bool, now: Timestamp) {
        self.adapters[adapter].statistics.connected = connected;
        self.set_adapter_item(adapter, "CONNECTION_STATUS", now, if connected { "ESTABLISHED" } else { "CLOSED" });
    }

    pub fn set_adapter_item(&mut self, adapter: usize, kind: &str, now: Timestamp, reading: impl Into<Reading>) {
        self.set(self.adapter_item(adapter, kind), now, reading);
    }

    /// The sources that were the last to write any of a device's data items.
    pub fn writers(&self, served: &Served) -> HashSet<u64> {
        let writers = served.catalog.keys().iter().filter_map(|key| Some(self.item(*key)?.writer));
        writers.filter(|writer| *writer != 0).collect()
    }

    pub(super) fn rates_due(&self) -> Option<Duration> {
        (self.settings.agent_device && !self.adapters.is_empty()).then(|| self.rates_since + RATE_PERIOD)
    }

    pub(super) fn record_rates(&mut self, steady: Duration) {
        if self.rates_due().is_none_or(|due| steady < due) {
            return;
        }
        let seconds = (steady - std::mem::replace(&mut self.rates_since, steady)).as_secs_f64().round();
        let now = self.settings.clock.now();
        for index in 0..self.adapters.len() {
            let adapter = &mut self.adapters[index];
            let total = adapter.statistics.observations;
            let counts =
                [total - std::mem::replace(&mut adapter.counted, total), std::mem::take(&mut adapter.asset_changes)];
            for (kind, count) in ["OBSERVATION_UPDATE_RATE", "ASSET_UPDATE_RATE"].into_iter().zip(counts) {
                self.set_adapter_item(index, kind, now, Reading::from(count as f64 / seconds).with_duration(seconds));
            }
        }
    }

    fn adapter_item(&self, adapter: usize, kind: &str) -> Option<DataItemKey> {
        let (catalog, first) = (&self.model.agent_device()?.catalog, self.adapters[adapter].position?);
        let items = catalog.data_item(first).0.data_items();
        Some(catalog.keys()[first + items.iter().position(|item| item.data_item_type().as_str() == kind)?])
    }
}
