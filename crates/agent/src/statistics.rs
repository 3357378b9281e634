use std::{sync::atomic::Ordering, time::Duration};

use mtconnect_core::Text;

use crate::{Agent, DeviceRef, storage::Health};

/// How an agent is doing, for monitoring.
#[derive(Clone, Debug)]
pub struct Statistics {
    observations: u64,
    refused: u64,
    subscriptions: usize,
    buffer_len: usize,
    buffer_span: Duration,
    health: Health,
    adapters: Vec<AdapterStatistics>,
}

impl Agent {
    /// How the agent is doing now.
    pub fn statistics(&self) -> Statistics {
        let shared = self.shared();
        let adapters = shared.ingest.lock().adapters.iter().map(|adapter| adapter.statistics.clone()).collect();
        let health = shared.health.lock().clone();
        let buffer = &shared.view.read().buffer;
        let time = |sequence| buffer.get(sequence).map(mtconnect_streams::Record::timestamp);
        let span = || time(buffer.last_sequence())?.duration_since(time(buffer.first_sequence())?);
        Statistics {
            observations: buffer.last_sequence(),
            refused: shared.refused.load(Ordering::Relaxed),
            subscriptions: shared.subscriptions.load(Ordering::Relaxed),
            buffer_len: buffer.len(),
            buffer_span: span().unwrap_or_default(),
            health,
            adapters,
        }
    }

    /// Each adapter, with the machines that it is set to feed or has written to.
    pub fn adapter_devices(&self) -> Vec<(AdapterStatistics, Vec<DeviceRef>)> {
        let model = self.shared().model.read().clone();
        let ingest = self.shared().ingest.lock();
        let adapters: Vec<_> = ingest.adapters.iter().map(|it| (it.statistics.clone(), it.origin.clone())).collect();
        drop(ingest);
        if adapters.is_empty() {
            return Vec::new();
        }
        // One lock for each machine, so that a large plant's adapters never wait long.
        let writers: Vec<_> = model.machines().iter().map(|it| self.shared().ingest.lock().writers(it)).collect();
        let described = adapters.into_iter().map(|(statistics, origin)| {
            let machines = origin.iter().flat_map(|origin| origin.machines(&model, &writers));
            (statistics, machines.map(DeviceRef::new).collect())
        });
        described.collect()
    }
}

impl Statistics {
    /// The observations recorded under this `instanceId`.
    pub fn observations(&self) -> u64 {
        self.observations
    }

    /// The values refused since the start. Duplicates and filtered values are not refused.
    pub fn refused(&self) -> u64 {
        self.refused
    }

    /// The streams that are open.
    pub fn subscriptions(&self) -> usize {
        self.subscriptions
    }

    /// The observations held.
    pub fn buffer_len(&self) -> usize {
        self.buffer_len
    }

    /// The time from the oldest observation held to the newest, by their timestamps.
    pub fn buffer_span(&self) -> Duration {
        self.buffer_span
    }

    /// The commits that storage has made since the start.
    pub fn commits(&self) -> u64 {
        self.health.commits
    }

    /// The time that all those commits took.
    pub fn commit_time(&self) -> Duration {
        self.health.commit_time
    }

    /// Why storage is failing, if it is.
    pub fn storage_error(&self) -> Option<&str> {
        self.health.error.as_deref()
    }

    /// The sources that are [adapters](crate::SourceOptions::with_adapter).
    pub fn adapters(&self) -> &[AdapterStatistics] {
        &self.adapters
    }
}

/// How one adapter is doing.
#[derive(Clone, Debug, Default)]
pub struct AdapterStatistics {
    pub(crate) id: Text,
    pub(crate) device: Text,
    pub(crate) connected: bool,
    pub(crate) observations: u64,
    pub(crate) refused: u64,
}

impl AdapterStatistics {
    /// Its id, which no other adapter has.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The device that it was set to feed, or nothing for the first.
    pub fn device(&self) -> &str {
        &self.device
    }

    /// Whether it is connected.
    pub fn is_connected(&self) -> bool {
        self.connected
    }

    /// The observations recorded from it since the start.
    pub fn observations(&self) -> u64 {
        self.observations
    }

    /// The values refused from it since the start.
    pub fn refused(&self) -> u64 {
        self.refused
    }
}
