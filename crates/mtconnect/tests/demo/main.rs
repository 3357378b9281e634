//! The simulated mill and lathe.
#![cfg(feature = "demo")]

use std::{
    collections::{BTreeMap, BTreeSet},
    time::Duration,
};

use mtconnect::{
    agent::{Agent, AssetQuery, Query},
    assets::Asset,
    core::{Value, Version, value::Level},
    cutting_tool::CuttingTool,
    demo::{self, Change, Simulator},
};

const MACHINES: [&str; 2] = ["Mill", "Lathe"];

fn minutes(seed: u64, minutes: u64) -> Vec<Change> {
    Simulator::new(seed).advance(Duration::from_secs(60 * minutes)).collect()
}

fn observations(changes: &[Change]) -> impl Iterator<Item = (&str, &Value)> {
    changes.iter().filter_map(|change| match change {
        Change::Observation { data_item_id, reading, .. } => Some((data_item_id.as_str(), reading.value())),
        _ => None,
    })
}

#[test]
fn the_model_breaks_no_rule_of_2_7() {
    assert_eq!(demo::model().check(Version::V2_7), []);
}

#[test]
fn time_zero_gives_every_data_item_a_value() {
    let (model, changes) = (demo::model(), minutes(1, 0));
    let given: BTreeSet<_> = observations(&changes).map(|(id, _)| id).collect();
    assert_eq!(given, model.data_items().map(|item| item.id()).collect());
}

#[test]
fn both_machines_move_within_a_second() {
    let mut simulator = Simulator::new(1);
    simulator.advance(Duration::ZERO).for_each(drop);
    let changes: Vec<_> = simulator.advance(Duration::from_secs(1)).collect();
    for axis in ["mill_x_position", "lathe_x_position"] {
        assert!(observations(&changes).any(|(id, _)| id == axis), "{axis}");
    }
}

#[test]
fn a_seed_gives_one_run_however_time_is_cut() {
    let mut simulator = Simulator::new(5);
    let mut pieces = Vec::new();
    for millis in (0..60_000).step_by(730) {
        pieces.extend(simulator.advance(Duration::from_millis(millis)).take(40));
    }
    pieces.extend(simulator.advance(Duration::from_secs(60)));
    assert!(pieces == minutes(5, 1));
    assert!(pieces != minutes(6, 1));
}

#[test]
fn within_minutes_each_machine_makes_parts_clears_an_alarm_and_replaces_a_tool() {
    for (seed, machine) in (0..4).flat_map(|seed| MACHINES.map(|machine| (seed, machine))) {
        let mut changes = minutes(seed, 5);
        changes.retain(|change| change.device() == machine);
        let values = |name: &'static str| observations(&changes).filter(move |it| it.0.ends_with(name)).map(|it| it.1);
        assert!(values("_part_count").any(|count| *count == Value::Integer(4)), "{machine} {seed}");
        assert!(values("_program").count() > 1);
        assert!(values("_spindle_load").any(|load| load.as_number() > Some(40.0)));

        let (mut active, mut cleared) = (BTreeSet::new(), 0);
        for (id, value) in observations(&changes).filter(|it| !it.0.ends_with("tool_life")) {
            match value.as_condition().map(|condition| condition.level()) {
                Some(Level::Normal) => cleared += usize::from(active.remove(id)),
                Some(_) => _ = active.insert(id),
                None => {}
            }
        }
        assert!(cleared > 0, "{machine} {seed}");

        let mut tools = BTreeMap::<String, &Asset>::new();
        let mut replaced = 0;
        for change in &changes {
            match change {
                Change::Asset { asset, .. } => _ = tools.insert(asset.asset_id().into(), asset),
                Change::AssetRemoved { asset_id, .. } => {
                    assert!(tools.remove(asset_id.as_str()).unwrap().as_cutting_tool().unwrap().is_limit_reached());
                    replaced += 1;
                }
                _ => {}
            }
        }
        assert!(replaced > 0, "{machine} {seed}");
        assert_eq!(tools.len(), if machine == "Mill" { 8 } else { 6 });
    }
}

#[test]
fn tools_break_no_rule_and_a_few_are_out_of_tolerance() {
    let (mut all, mut out_of_tolerance) = (BTreeSet::new(), BTreeSet::new());
    for change in minutes(3, 10) {
        let Change::Asset { asset, .. } = change else { continue };
        let (tool, diagnostics) = CuttingTool::read(asset.to_xml()).unwrap();
        assert_eq!(diagnostics, []);
        assert!(tool.location().is_some());
        assert_eq!(tool.is_limit_reached(), tool.statuses().any(|status| status.as_str() == "EXPIRED"));
        all.insert(asset.asset_id().to_owned());
        out_of_tolerance.extend(tool.out_of_tolerance().map(|_| asset.asset_id().to_owned()));
    }
    assert_eq!(out_of_tolerance.len(), 4);
    assert!(all.len() > 16, "{all:?}");
}

#[test]
fn nothing_moves_while_the_door_is_open_or_the_cycle_is_stopped() {
    let changes = minutes(2, 20);
    for machine in ["mill", "lathe"] {
        let (mut door, mut execution, mut stops) = ("CLOSED", "ACTIVE", 0);
        for (name, value) in observations(&changes).filter_map(|it| Some((it.0.strip_prefix(machine)?, it.1))) {
            match name {
                "_door_state" => door = value.as_text().unwrap(),
                "_execution" => execution = value.as_text().unwrap(),
                // A tick reports its moves before its states, and a new cycle starts with no move.
                "_x_position" | "_z_position" => assert!(door == "CLOSED" && execution == "ACTIVE", "{execution}"),
                _ => continue,
            }
            stops += usize::from(name == "_execution" && execution == "INTERRUPTED");
        }
        assert!(stops > 0, "{machine}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_validating_agent_takes_all_that_is_fed_until_it_closes() {
    let agent = Agent::builder(demo::model()).with_validation(true).build().unwrap();
    let feeding = tokio::spawn(demo::run(agent.clone()));
    tokio::time::sleep(Duration::from_secs(240)).await;

    assert_eq!(agent.statistics().refused(), 0);
    assert_eq!(agent.warnings(), []);
    let all = agent.sample(&Query::new().with_count(100_000)).unwrap();
    assert!(all.len() > 10_000);
    for each in all.observations() {
        let quality = each.reading().quality().map(|quality| quality.as_str());
        assert!(quality != Some("INVALID") && !each.reading().is_deprecated(), "{}", each.data_item().id());
    }
    for (machine, tools) in [("Mill", 8), ("Lathe", 6)] {
        assert_eq!(agent.assets(&AssetQuery::new().with_device(machine)).unwrap().assets().len(), tools);
    }
    agent.close();
    feeding.await.unwrap();
}
