//! A mill, its agent, and what a client of it sees.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use futures_lite::future::block_on;
use mtconnect_agent::{Agent, AgentBuilder, AssetQuery, Batch, Query, Source, SourceOptions, Streams};
use mtconnect_assets::Asset;
use mtconnect_core::{Reading, Timestamp};
use mtconnect_devices::{DataItem, Device, DeviceModel, Representation};
use mtconnect_store::Store;

/// Observations by sequence number: the data item's id, the time and the reading.
pub type Seen = BTreeMap<u64, (String, Timestamp, Reading)>;

pub fn model_of(items: impl IntoIterator<Item = DataItem>) -> DeviceModel {
    DeviceModel::new().with_device(items.into_iter().fold(Device::new("m", "mill", "mill-1"), Device::with_data_item))
}

pub fn items() -> Vec<DataItem> {
    vec![
        DataItem::sample("x", "POSITION").with_units("MILLIMETER"),
        DataItem::event("exec", "EXECUTION"),
        DataItem::event("block", "BLOCK"),
        DataItem::condition("system", "SYSTEM"),
        DataItem::event("vars", "VARIABLE").with_representation(Representation::DataSet),
    ]
}

/// The clock stands still, so that the agent records nothing of its own accord.
pub fn builder_of(model: DeviceModel) -> AgentBuilder {
    Agent::builder(model).with_clock(|| time(0))
}

pub fn builder() -> AgentBuilder {
    builder_of(model_of(items()))
}

pub fn start(builder: AgentBuilder, folder: impl AsRef<Path>) -> Agent {
    builder.with_storage(Store::open(folder).unwrap()).build().unwrap()
}

pub fn time(millis: u64) -> Timestamp {
    "2030-01-01T00:00:00Z".parse::<Timestamp>().unwrap() + Duration::from_millis(millis)
}

pub fn source(agent: &Agent) -> Source {
    agent.source(SourceOptions::new())
}

/// Commits devices as a source's own.
pub fn put(agent: &Agent, model: DeviceModel) {
    agent.source(SourceOptions::new().with_device_models(true)).put_devices(model).unwrap();
    commit(agent);
}

/// A machine that no device file has.
pub fn saw() -> DeviceModel {
    let xml = r#"<MTConnectDevices xmlns:v="urn:example.com:Saws"><Devices>
        <Device id="s" name="saw" uuid="saw-1"><Description>Cuts &lt;bars&gt;</Description><DataItems>
        <DataItem id="blade" type="v:BLADE" category="EVENT"/>
        <DataItem id="mode" type="CONTROLLER_MODE" category="EVENT"><Constraints><Value>MANUAL</Value></Constraints>
        </DataItem></DataItems></Device></Devices></MTConnectDevices>"#;
    DeviceModel::read(xml).unwrap().0
}

pub fn commit(agent: &Agent) {
    block_on(agent.committed());
}

/// Commits one value.
pub fn set(agent: &Agent, id: &str, reading: impl Into<Reading>) {
    let source = source(agent);
    source.set(source.data_item(id).unwrap(), reading).unwrap();
    commit(agent);
}

/// Sends positions that differ from one another, for one commit.
pub fn send(agent: &Agent, numbers: std::ops::Range<u64>) {
    let (source, mut batch) = (source(agent), Batch::new());
    let x = source.data_item("x").unwrap();
    numbers.for_each(|number| batch.push(x, time(number), number as f64 / 8.0));
    assert!(source.send(&mut batch).is_empty());
}

/// Commits such positions, so many at a time.
pub fn feed(agent: &Agent, numbers: std::ops::Range<u64>, each: u64) {
    for first in numbers.clone().step_by(each as usize) {
        send(agent, first..numbers.end.min(first + each));
        commit(agent);
    }
}

pub fn part(id: &str, note: &str) -> Asset {
    Asset::read(format!("<Part><Note>{note}</Note></Part>")).unwrap().0.with_asset_id(id)
}

pub fn store_part(agent: &Agent, id: &str, note: &str) {
    source(agent).store_asset(part(id, note), time(1)).unwrap();
    commit(agent);
}

pub fn seen(streams: &Streams) -> Seen {
    let all = streams.observations();
    all.map(|it| (it.sequence(), (it.data_item().id().into(), it.timestamp(), it.reading().clone()))).collect()
}

pub fn history(agent: &Agent) -> Seen {
    let count = agent.header().buffer_size();
    seen(&agent.sample(&Query::new().with_count(count as i64)).unwrap())
}

pub fn current_at(agent: &Agent, sequence: u64) -> Seen {
    seen(&agent.current(&Query::new().with_at(sequence)).unwrap())
}

/// Newest first, removed ones too.
pub fn assets(agent: &Agent) -> Vec<Asset> {
    let document = agent.assets(&AssetQuery::new().with_removed(true)).unwrap();
    document.assets().iter().map(|asset| Asset::clone(asset)).collect()
}

pub fn asset_ids(agent: &Agent) -> Vec<String> {
    assets(agent).iter().map(|asset| asset.asset_id().to_owned()).collect()
}

/// Whether all that was shown, and should still be in the buffer, is there unchanged.
pub fn keeps(agent: &Agent, shown: &Seen) -> bool {
    let now = history(agent);
    shown.range(agent.first_sequence()..).all(|(sequence, seen)| now.get(sequence) == Some(seen))
}

pub fn file(folder: impl AsRef<Path>) -> PathBuf {
    folder.as_ref().join("agent.store")
}

pub fn size(folder: impl AsRef<Path>) -> u64 {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().metadata().unwrap().len()).sum()
}

pub fn wait_until(done: impl Fn() -> bool) {
    let began = Instant::now();
    while !done() {
        assert!(began.elapsed() < Duration::from_secs(60), "it never happened");
        std::thread::sleep(Duration::from_micros(100));
    }
}
