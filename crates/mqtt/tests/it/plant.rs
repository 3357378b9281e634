//! The agents under test, and ways to read what they publish.

use std::{collections::BTreeSet, time::Duration};

use mtconnect_agent::{Agent, AgentBuilder, Source, SourceOptions};
use mtconnect_assets::Asset;
use mtconnect_core::Reading;
use mtconnect_devices::{DataItem, Device, DeviceModel};
use mtconnect_mqtt::{Broker, DocumentOptions, SinkBuilder, SinkStatistics};
use rumqttc::Publish;
use serde_json::Value;
use tokio::time::{Instant, sleep};

const MILL: &str = r#"<Device id="m" name="mill" uuid="m-01"><DataItems>
  <DataItem id="x" name="Xpos" category="SAMPLE" type="POSITION" subType="ACTUAL" units="MILLIMETER"/>
  <DataItem id="depth" category="SAMPLE" type="LENGTH" units="MILLIMETER" nativeUnits="INCH"/>
  <DataItem id="tip" category="SAMPLE" type="PATH_POSITION" units="MILLIMETER_3D"/>
  <DataItem id="hum" category="SAMPLE" type="SOUND_LEVEL" units="DECIBEL" representation="TIME_SERIES"/>
  <DataItem id="program" category="EVENT" type="PROGRAM"/>
  <DataItem id="parts" category="EVENT" type="PART_COUNT" units="COUNT"/>
  <DataItem id="note" category="EVENT" type="MESSAGE"/>
  <DataItem id="vars" category="EVENT" type="VARIABLE" representation="DATA_SET"/>
  <DataItem id="offsets" category="EVENT" type="WORK_OFFSET" representation="TABLE"/>
  <DataItem id="heat" category="CONDITION" type="TEMPERATURE"/>
</DataItems></Device>"#;

pub fn model() -> DeviceModel {
    let lathe = Device::new("l", "lathe", "urn:l:02")
        .with_data_item(DataItem::event("mode", "CONTROLLER_MODE"))
        .with_data_item(DataItem::sample("z", "POSITION"));
    DeviceModel::read(MILL).unwrap().0.with_device(lathe)
}

pub fn builder() -> AgentBuilder {
    Agent::builder(model()).with_agent_uuid("a-1").with_sender("cell4")
}

pub fn start(builder: AgentBuilder) -> (Agent, Source) {
    let agent = builder.build().unwrap();
    let source = agent.source(SourceOptions::new());
    (agent, source)
}

pub fn set(source: &Source, key: &str, reading: impl Into<Reading>) {
    source.set(source.data_item(key).unwrap(), reading).unwrap();
}

/// Moves the mill through these positions.
pub fn travel(source: &Source, positions: std::ops::Range<i32>) {
    positions.for_each(|position| set(source, "x", position));
}

pub fn store(source: &Source, id: &str) {
    let (asset, _) = Asset::read("<Gauge>1</Gauge>").unwrap();
    source.store_asset(asset.with_asset_id(id), source.now()).unwrap();
}

pub fn local(port: u16) -> Broker {
    Broker::new("127.0.0.1", port).with_backoff(Duration::from_millis(100), Duration::from_millis(100))
}

pub fn promptly() -> DocumentOptions {
    DocumentOptions::new().with_sample_interval(Duration::from_millis(5))
}

pub fn run(sink: SinkBuilder, agent: &Agent) -> SinkStatistics {
    let sink = sink.build(agent).unwrap();
    let statistics = sink.statistics();
    tokio::spawn(sink.run());
    statistics
}

pub async fn until(what: &str, mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !condition() {
        assert!(Instant::now() < deadline, "waited in vain for {what}");
        sleep(Duration::from_millis(5)).await;
    }
}

pub async fn caught_up(sink: &SinkStatistics) {
    until("the sink to catch up", || sink.is_connected() && sink.lag() == 0).await;
}

pub fn json(message: &Publish) -> Value {
    serde_json::from_slice(&message.payload).unwrap()
}

/// The sequence numbers anywhere in a payload, in order.
pub fn sequences(message: &Publish) -> Vec<u64> {
    let text = str::from_utf8(&message.payload).unwrap();
    let number = |rest: &str| rest[..rest.find([',', '}']).unwrap()].parse::<u64>().unwrap();
    let mut found: Vec<_> = text.split("\"sequence\":").skip(1).map(number).collect();
    found.sort_unstable();
    found
}

pub fn all_sequences(messages: &[Publish]) -> BTreeSet<u64> {
    messages.iter().flat_map(sequences).collect()
}
