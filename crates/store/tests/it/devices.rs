//! The devices that sources put, across restarts.

use mtconnect_agent::{Agent, SourceOptions};
use mtconnect_devices::{DataItem, DeviceModel};
use tempfile::tempdir;

use crate::plant::*;

fn names(agent: &Agent) -> Vec<String> {
    agent.devices().iter().map(|device| device.name().to_owned()).collect()
}

fn mill_with(id: &str) -> DeviceModel {
    model_of(items().into_iter().chain([DataItem::event(id, "PROGRAM")]))
}

#[test]
fn a_device_that_a_source_put_is_served_with_its_history_before_the_source_returns() {
    let mut renamed = saw();
    renamed.create_unique_ids();
    for (unique_ids, sent) in [(false, saw()), (true, saw()), (true, renamed)] {
        let folder = tempdir().unwrap();
        let agent = start(builder().with_unique_ids(unique_ids), &folder);
        put(&agent, sent.clone());
        set(&agent, "saw:blade", "coarse");
        agent.close();

        for _ in 0..2 {
            let after = start(builder().with_unique_ids(unique_ids), &folder);
            assert_eq!(after.model(), agent.model());
            assert_eq!(after.model().namespaces().collect::<Vec<_>>(), [("v", "urn:example.com:Saws")]);
            assert!(keeps(&after, &history(&agent)));
            let revision = after.model_revision();
            put(&after, sent.clone());
            assert_eq!(after.model_revision(), revision, "the same device is no change");
        }
    }
}

#[test]
fn it_replaces_the_device_of_the_file_until_the_file_is_edited() {
    let folder = tempdir().unwrap();
    let agent = start(builder(), &folder);
    put(&agent, mill_with("sent"));
    set(&agent, "sent", "O1000");
    agent.close();
    assert!(keeps(&start(builder(), &folder), &history(&agent)));

    let has = |agent: Agent| ["sent", "edited"].map(|id| source(&agent).data_item(id).is_ok());
    assert_eq!(has(start(builder_of(mill_with("edited")), &folder)), [false, true]);
    assert_eq!(has(start(builder(), &folder)), [false, false]);
}

#[test]
fn it_goes_once_it_is_unavailable_and_its_history_has_left_the_buffer() {
    let folder = tempdir().unwrap();
    let restart = || start(builder().with_buffer_size(64), &folder);
    let agent = restart();
    put(&agent, saw());
    set(&agent, "saw:blade", "coarse");
    agent.source(SourceOptions::new().with_device("saw")).store_asset(part("bar", "cut"), time(1)).unwrap();
    feed(&agent, 0..500, 50);
    agent.close();

    // Its last value is older than the buffer, and this start makes it UNAVAILABLE.
    let second = restart();
    assert_eq!(current_at(&second, agent.last_sequence()), current_at(&agent, agent.last_sequence()));
    second.close();
    let third = restart();
    assert_eq!(names(&third), ["Agent", "mill", "saw"]);
    feed(&third, 0..500, 50);
    third.close();
    let fourth = restart();
    assert_eq!((names(&fourth), asset_ids(&fourth)), (vec!["Agent".into(), "mill".into()], vec!["bar".into()]));
}

#[test]
fn they_keep_their_order_and_one_whose_ids_the_file_has_taken_is_left_out_alone() {
    let folder = tempdir().unwrap();
    let agent = start(builder(), &folder);
    let press = mtconnect_devices::Device::new("p", "press", "press-1");
    put(&agent, saw().with_device(press.with_data_item(DataItem::event("stroke", "PROGRAM"))));
    agent.close();
    assert_eq!(names(&start(builder(), &folder)), ["Agent", "mill", "saw", "press"]);
    assert_eq!(names(&start(builder_of(mill_with("blade")), &folder)), ["Agent", "mill", "press"]);
}
