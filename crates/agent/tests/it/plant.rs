//! A small plant with a clock that the test moves.

use std::{
    sync::{Arc, Mutex},
    time::Duration,
};

use mtconnect_agent::{Agent, AgentBuilder, Batch, Query, Refusal, RequestError, Source, SourceOptions, Streams};
use mtconnect_core::{Reading, Timestamp, Version};
use mtconnect_devices::DeviceModel;

pub struct Plant {
    pub agent: Agent,
    pub source: Source,
    now: Arc<Mutex<Timestamp>>,
}

pub fn start() -> Timestamp {
    "2030-01-02T03:04:05Z".parse().unwrap()
}

/// A grinder and a saw, with `items` added to the grinder itself.
pub fn model(items: &str) -> DeviceModel {
    let xml = format!(
        r#"<MTConnectDevices xmlns:x="urn:example.com:Grinders:1"><Devices>
        <Device id="g" name="grinder" uuid="grinder-1">
          <DataItems><DataItem id="up" type="AVAILABILITY" category="EVENT"/>{items}</DataItems>
          <Components>
            <Linear id="z" name="Z"><DataItems>
              <DataItem id="pos" name="Zpos" type="POSITION" subType="ACTUAL" category="SAMPLE" units="MILLIMETER"/>
            </DataItems></Linear>
            <Controller id="c"><DataItems>
              <DataItem id="run" type="EXECUTION" category="EVENT"/>
              <DataItem id="prog" type="PROGRAM" category="EVENT"><Source>PRG</Source></DataItem>
              <DataItem id="sys" type="SYSTEM" category="CONDITION"/>
            </DataItems></Controller>
          </Components>
        </Device>
        <Device id="s" name="saw" uuid="saw-1">
          <DataItems><DataItem id="saw_run" name="run" type="EXECUTION" category="EVENT"/></DataItems>
        </Device></Devices></MTConnectDevices>"#
    );
    DeviceModel::read(xml).unwrap().0
}

impl Plant {
    pub fn new(items: &str) -> Self {
        Self::with(items, |builder| builder)
    }

    pub fn of(version: Version) -> Self {
        Self::with("", |builder| builder.with_version(version))
    }

    pub fn with(items: &str, settings: impl FnOnce(AgentBuilder) -> AgentBuilder) -> Self {
        Self::serving(model(items), settings)
    }

    pub fn serving(model: DeviceModel, settings: impl FnOnce(AgentBuilder) -> AgentBuilder) -> Self {
        let now = Arc::new(Mutex::new(start()));
        let clock = now.clone();
        let agent = settings(Agent::builder(model).with_clock(move || *clock.lock().unwrap())).build().unwrap();
        let source = agent.sources().pop().unwrap_or_else(|| agent.source(SourceOptions::new()));
        Self { agent, source, now }
    }

    pub fn wait(&self, millis: u64) {
        let later = self.source.now() + Duration::from_millis(millis);
        *self.now.lock().unwrap() = later;
        self.agent.tick();
    }

    pub fn set(&self, key: &str, reading: impl Into<Reading>) {
        self.try_set(key, reading).unwrap();
    }

    pub fn try_set(&self, key: &str, reading: impl Into<Reading>) -> Result<(), Refusal> {
        self.source.set(self.source.data_item(key).unwrap(), reading)
    }

    pub fn set_at(&self, key: &str, timestamp: Timestamp, reading: impl Into<Reading>) {
        let mut batch = Batch::new();
        batch.push(self.source.data_item(key).unwrap(), timestamp, reading);
        assert_eq!(self.source.send(&mut batch), []);
    }

    /// What `current` shows for a data item.
    pub fn now(&self, id: &str) -> Vec<String> {
        values(&self.agent.current(&only(id)).unwrap())
    }

    /// A data item's values after the one that it got at the start.
    pub fn history(&self, id: &str) -> Vec<String> {
        values(&self.agent.sample(&only(id).with_count(10_000)).unwrap()).split_off(1)
    }
}

pub fn only(id: &str) -> Query {
    Query::new().with_path(format!("//DataItem[@id='{id}']"))
}

pub fn values(streams: &Streams) -> Vec<String> {
    streams.observations().map(|each| each.value().to_string()).collect()
}

pub fn sequences(streams: &Streams) -> Vec<u64> {
    streams.observations().map(|each| each.sequence()).collect()
}

pub fn codes<T: std::fmt::Debug>(outcome: Result<T, RequestError>) -> Vec<String> {
    outcome.unwrap_err().errors().iter().map(|error| error.code().to_string()).collect()
}
