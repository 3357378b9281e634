use std::time::Duration;

use mtconnect_agent::{Query, Streams};
use mtconnect_core::{Version, value::Condition};

use crate::plant::{Plant, only};

fn state(streams: &Streams, first: u64) -> Vec<String> {
    let told = streams.observations().filter(|each| ["up", "stop", "sys", "run"].contains(&each.data_item().id()));
    let mut told: Vec<_> = told.map(|each| (each.sequence() + 5 - first, each.value().to_string())).collect();
    told.sort();
    told.into_iter().map(|(sequence, value)| format!("{sequence} {value}")).collect()
}

#[test]
fn current_at_gives_the_state_at_a_fault_5_4_2() {
    let plant = Plant::with(r#"<DataItem id="stop" type="EMERGENCY_STOP" category="EVENT"/>"#, |builder| {
        builder.with_version(Version::V1_2).with_buffer_size(8)
    });
    // The example numbers these from 5.
    let first = plant.agent.last_sequence() + 1;
    plant.set("up", "AVAILABLE");
    plant.set("run", "STOPPED");
    plant.set("stop", "ACTIVE");
    plant.set("sys", Condition::normal());
    plant.set("stop", "RESET");
    plant.set("run", "ACTIVE");
    plant.set("sys", Condition::fault());
    plant.set("run", "STOPPED");
    plant.set("sys", Condition::normal());
    plant.set("run", "ACTIVE");

    let at = |sequence: u64| plant.agent.current(&Query::new().with_at(first + sequence - 5)).unwrap();
    assert_eq!(state(&at(11), first), ["5 AVAILABLE", "9 RESET", "10 ACTIVE", "11 FAULT"]);
    assert_eq!(state(&at(12), first), ["5 AVAILABLE", "9 RESET", "11 FAULT", "12 STOPPED"]);
    let latest = plant.agent.current(&Query::new()).unwrap();
    assert_eq!(state(&latest, first), ["5 AVAILABLE", "9 RESET", "13 NORMAL", "14 ACTIVE"]);
    assert_eq!(at(11).header().next_sequence(), first + 10);
}

#[test]
fn an_events_duration_comes_from_current_at_the_sequence_before_5_4_3() {
    let plant = Plant::with("", |builder| builder.with_buffer_size(16));
    plant.set_at("run", "2010-04-17T08:01:45.149887".parse().unwrap(), "ACTIVE");
    (0..100).for_each(|step| plant.set("pos", step));
    plant.set_at("run", "2010-04-17T08:05:09.905555".parse().unwrap(), "READY");

    let latest = plant.agent.current(&only("run")).unwrap();
    let ready = latest.observations().next().unwrap();
    let before = plant.agent.current(&only("run").with_at(ready.sequence() - 1)).unwrap();
    let active = before.observations().next().unwrap();
    assert!(active.sequence() < before.header().first_sequence());
    assert_eq!(active.value().as_text(), Some("ACTIVE"));
    assert_eq!(ready.timestamp().duration_since(active.timestamp()), Some(Duration::from_micros(204_755_668)));
}
