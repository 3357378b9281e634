use std::sync::mpsc::{Receiver, Sender, channel};

use mtconnect_agent::{
    AssetQuery, Batch, Query, SourceOptions,
    storage::{Commit, Recovered, Storage, StorageError},
};
use mtconnect_core::{Format, Version};
use mtconnect_devices::{Device, DeviceModel};

use crate::{
    assets::{listed, store},
    plant::{Plant, start, values},
};

/// A storage that reports each try, and then does what the test says.
struct Gate {
    tries: Sender<(u64, usize)>,
    outcomes: Receiver<bool>,
}

impl Storage for Gate {
    fn recover(&mut self) -> Result<Option<Recovered>, StorageError> {
        Ok(Some(Recovered::new(77)))
    }

    fn commit(&mut self, commit: &Commit) -> Result<(), StorageError> {
        self.tries.send((commit.first_sequence(), commit.records().len())).ok();
        if self.outcomes.recv().unwrap_or(true) { Ok(()) } else { Err(StorageError::new("the disk is full")) }
    }
}

/// The sender is dropped before the plant, which lets its last commit through.
fn gated() -> (Plant, Receiver<(u64, usize)>, Sender<bool>) {
    let ((tries, tried), (decide, outcomes)) = (channel(), channel());
    decide.send(true).unwrap();
    let plant = Plant::with("", |builder| builder.with_storage(Gate { tries, outcomes }));
    assert_eq!(tried.recv().unwrap(), (1, plant.agent.last_sequence() as usize));
    (plant, tried, decide)
}

#[tokio::test]
async fn nothing_is_visible_before_its_commit_and_what_comes_meanwhile_is_grouped_5_11_3() {
    let (plant, tried, decide) = gated();
    let next = plant.agent.last_sequence() + 1;
    plant.set("pos", 1);
    assert_eq!(tried.recv().unwrap(), (next, 1));
    plant.set("pos", 2);
    store(&plant, "a", "Gauge");
    assert_eq!((plant.now("pos"), listed(&plant, AssetQuery::new()).len()), (vec!["UNAVAILABLE".into()], 0));

    decide.send(true).unwrap();
    assert_eq!(tried.recv().unwrap(), (next + 1, 3));
    assert_eq!(plant.now("pos"), ["1"]);
    decide.send(true).unwrap();
    plant.agent.committed().await;
    assert_eq!(
        (plant.now("pos"), listed(&plant, AssetQuery::new()).len(), plant.agent.instance_id()),
        (vec!["2".into()], 1, 77)
    );
}

#[tokio::test]
async fn a_failing_commit_is_reported_holds_sources_back_and_is_tried_again() {
    let (plant, tried, decide) = gated();
    plant.set("pos", -1);
    let first_try = tried.recv().unwrap();
    decide.send(false).unwrap();
    assert_eq!(tried.recv().unwrap(), first_try);
    assert_eq!(plant.agent.statistics().storage_error(), Some("the disk is full"));

    let (mut batch, position) = (Batch::new(), plant.source.data_item("pos").unwrap());
    (0..40_000).for_each(|step| batch.push(position, start(), step));
    assert_eq!(plant.source.send(&mut batch), []);
    tokio::select! {
        biased;
        () = plant.agent.ready() => panic!("sources were not held back"),
        () = std::future::ready(()) => assert_eq!(plant.now("pos"), ["UNAVAILABLE"]),
    }

    drop(decide);
    plant.agent.ready().await;
    plant.agent.committed().await;
    assert_eq!((plant.now("pos"), plant.agent.statistics().storage_error()), (vec!["39999".into()], None));
}

#[test]
fn closing_commits_what_is_pending() {
    let (plant, _tried, decide) = gated();
    drop(decide);
    (0..100).for_each(|step| plant.set("pos", step));
    plant.agent.close();
    assert_eq!(plant.history("pos").len(), 100);
}

/// A storage that holds only where the numbers go on.
struct Numbers(u64);

impl Storage for Numbers {
    fn recover(&mut self) -> Result<Option<Recovered>, StorageError> {
        Ok(Some(Recovered::new(u64::MAX - 1).with_snapshot(self.0, Vec::new())))
    }

    fn commit(&mut self, _: &Commit) -> Result<(), StorageError> {
        Ok(())
    }
}

#[test]
fn numbers_have_64_bits_and_what_is_not_recovered_is_unavailable_4_10() {
    let first = 1 << 63;
    let agent = Plant::with("", |builder| builder.with_version(Version::V1_2).with_storage(Numbers(first))).agent;
    let (current, next) = (agent.current(&Query::new()).unwrap(), first + 9);
    assert_eq!(values(&current), ["UNAVAILABLE"; 9]);
    let written = agent.sample(&Query::new().with_from(next - 1)).unwrap().write(&Format::xml(Version::V1_2));
    for (name, number) in [
        ("instanceId", u64::MAX - 1),
        ("firstSequence", first),
        ("lastSequence", next - 1),
        ("nextSequence", next),
        ("sequence", next - 1),
    ] {
        assert!(written.contains(&format!(" {name}=\"{number}\"")), "{name} in {written}");
    }
}

#[test]
fn a_source_finds_the_device_that_it_put_before_a_client_does() {
    let (plant, tried, decide) = gated();
    let source = plant.agent.source(SourceOptions::new().with_device_models(true));
    source.put_devices(DeviceModel::new().with_device(Device::new("new", "new", "new-1"))).unwrap();
    tried.recv().unwrap();
    assert_eq!((source.resolver().find_device("new").is_some(), plant.agent.device("new").is_some()), (true, false));
    drop(decide);
}
