use mtconnect_agent::Limits;
use mtconnect_core::{Value, value::Condition};

use crate::plant::Plant;

fn fault(code: &str) -> Condition {
    Condition::fault().with_native_code(code)
}

fn normal(code: &str) -> Condition {
    Condition::normal().with_native_code(code)
}

#[test]
fn several_conditions_are_active_at_once_and_clear_one_by_one_3() {
    let plant = Plant::new("");
    [fault("A"), fault("B"), fault("C"), normal("B")].into_iter().for_each(|each| plant.set("sys", each));
    assert_eq!(plant.now("sys"), ["FAULT A", "FAULT C"]);
    plant.set("sys", Condition::warning().with_native_code("A"));
    assert_eq!(plant.now("sys"), ["FAULT C", "WARNING A"]);
    plant.set("sys", Condition::normal());
    assert_eq!(plant.now("sys"), ["NORMAL"]);
}

#[test]
fn a_condition_that_changes_nothing_is_dropped_5_8() {
    let plant = Plant::new("");
    let hot = fault("A").with_text("hot");
    [normal("A"), normal("A"), normal(""), fault("A"), fault("A"), hot, normal("B")]
        .into_iter()
        .for_each(|each| plant.set("sys", each));
    (0..2).for_each(|_| plant.set("sys", Value::Unavailable));
    assert_eq!(plant.history("sys"), ["NORMAL A", "FAULT A", "FAULT A hot", "UNAVAILABLE"]);
}

#[test]
fn an_id_tells_apart_conditions_that_share_a_code() {
    let plant = Plant::new("");
    ["left", "right"].into_iter().for_each(|side| plant.set("sys", fault("A").with_condition_id(side)));
    plant.set("sys", normal("A").with_condition_id("left"));
    assert_eq!(plant.now("sys"), ["FAULT right"]);
}

#[test]
fn one_condition_past_the_limit_is_refused_and_the_active_ones_can_still_change() {
    let plant = Plant::with("", |builder| builder.with_limits(Limits::default().with_active_conditions(2)));
    ["A", "B"].into_iter().for_each(|code| plant.set("sys", fault(code)));
    assert_eq!(plant.try_set("sys", fault("C")).unwrap_err().data_item_id(), "sys");
    plant.set("sys", fault("A").with_text("worse"));
    assert_eq!(plant.now("sys"), ["FAULT B", "FAULT A worse"]);
}
