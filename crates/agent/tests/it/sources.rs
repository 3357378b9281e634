use mtconnect_agent::{Batch, Query, SourceOptions, Update};
use mtconnect_core::{Value, value::Condition};
use mtconnect_devices::DataItem;

use crate::plant::{Plant, sequences, start};

const CONSTANT: &str = r#"<DataItem id="mode" type="ROTARY_MODE" category="EVENT">
    <Constraints><Value>SPINDLE</Value></Constraints></DataItem>"#;

#[test]
fn everything_starts_unavailable_except_constants_which_never_change_5_12() {
    let plant = Plant::new(CONSTANT);
    plant.set("mode", "INDEX");
    plant.source.disconnected();
    for each in plant.agent.current(&Query::new().with_device("grinder")).unwrap().observations() {
        let expected = if each.data_item().id() == "mode" { "SPINDLE".into() } else { Value::Unavailable };
        assert_eq!(each.value(), &expected);
    }
}

#[test]
fn a_lost_source_takes_what_it_wrote_last_at_one_instant_and_nothing_else_5_12() {
    let plant = Plant::new("");
    let other = plant.agent.source(SourceOptions::new());
    plant.set("pos", 1);
    plant.set("sys", Condition::fault());
    plant.set("saw:run", "ACTIVE");
    plant.set("prog", "A");
    other.set(other.data_item("prog").unwrap(), "B").unwrap();
    let from = plant.agent.last_sequence() + 1;
    plant.wait(50);
    plant.source.disconnected();

    let lost = plant.agent.sample(&Query::new().with_from(from)).unwrap();
    assert_eq!(lost.observations().map(|each| each.data_item().id()).collect::<Vec<_>>(), ["pos", "sys", "saw_run"]);
    assert!(lost.observations().all(|each| each.value().is_unavailable() && each.timestamp() == plant.source.now()));
    assert_eq!(plant.now("prog"), ["B"]);
}

#[test]
fn all_devices_share_one_counter_5_8() {
    let plant = Plant::new("");
    let saw = plant.agent.source(SourceOptions::new().with_device("saw"));
    plant.set("run", "READY");
    saw.set(saw.data_item("run").unwrap(), "ACTIVE").unwrap();
    assert_eq!(
        sequences(&plant.agent.sample(&Query::new()).unwrap()),
        (1..=plant.agent.last_sequence()).collect::<Vec<_>>()
    );
    assert_eq!([plant.now("run"), plant.now("saw_run")], [["READY"], ["ACTIVE"]]);
}

#[test]
fn a_key_is_an_id_then_a_name_then_a_source_and_a_wrong_one_gets_a_hint() {
    let source = Plant::new(r#"<DataItem id="other" name="pos" type="LINE" category="EVENT"/>"#).source;
    let id = |key| source.resolver().data_item(source.data_item(key).unwrap()).unwrap().id().to_owned();
    assert_eq!(["pos", "Zpos", "PRG", "saw-1:run"].map(id), ["pos", "pos", "prog", "saw_run"]);
    assert_eq!(
        source.data_item("Zpso").unwrap_err().to_string(),
        "grinder has no data item `Zpso`; did you mean `Zpos`?"
    );
}

#[test]
fn a_bad_value_costs_only_itself() {
    let plant = Plant::new("");
    plant.set("pos", 1);
    let mut batch = Batch::new();
    for (key, text) in [("pos", "7,5"), ("sys", "GRUMPY"), ("run", "READY")] {
        batch.push(plant.source.data_item(key).unwrap(), start(), text);
    }
    let refusals = plant.source.send(&mut batch);
    assert_eq!(refusals.iter().map(|each| each.data_item_id()).collect::<Vec<_>>(), ["pos", "sys"]);
    assert_eq!([plant.now("pos"), plant.now("run")], [["UNAVAILABLE"], ["READY"]]);
    assert_eq!((batch.len(), plant.agent.statistics().refused()), (0, 2));
}

#[test]
fn the_agent_device_follows_an_adapter_and_availability_can_too() {
    let options = SourceOptions::new().with_adapter("_a", "shdr://a:1").with_auto_available(true);
    let plant = Plant::with("", |builder| builder.with_source(options.with_additional_devices(["saw"])));
    plant.source.connected();
    (0..25).for_each(|step| plant.set("pos", step));
    plant.wait(9999);
    assert_eq!(plant.now("_a_observation_update_rate"), ["UNAVAILABLE"]);
    plant.wait(1);
    assert_eq!(plant.now("_a_observation_update_rate"), ["2.5"]);
    assert!(plant.agent.statistics().adapters()[0].is_connected());
    plant.source.disconnected();
    assert_eq!(plant.history("_a_connection_status"), ["LISTEN", "ESTABLISHED", "CLOSED"]);
    assert_eq!([plant.history("up"), plant.history("s_avail")], [["AVAILABLE", "UNAVAILABLE"]; 2]);
    assert_eq!(plant.now("_a_adapter_uri"), ["shdr://a:1"]);
}

#[test]
fn an_adapter_added_later_is_listed_and_may_hide_its_address() {
    let plant = Plant::new("");
    plant
        .agent
        .source(SourceOptions::new().with_adapter("_b", "shdr://secret:1").with_hidden_address(true))
        .connected();
    assert_eq!(plant.now("_b_connection_status"), ["ESTABLISHED"]);
    assert!(!format!("{:?}", plant.agent.model()).contains("secret"));
}

#[test]
fn initial_values_come_just_before_the_device_becomes_available() {
    let plant = Plant::new(
        r#"<DataItem id="parts" type="PART_COUNT" category="EVENT"><InitialValue>0</InitialValue></DataItem>"#,
    );
    let from = plant.agent.last_sequence() + 1;
    plant.set("up", "AVAILABLE");
    assert_eq!(crate::plant::values(&plant.agent.sample(&Query::new().with_from(from)).unwrap()), ["0", "AVAILABLE"]);
}

#[test]
fn transforms_run_in_order_and_can_drop_a_value() {
    let plant = Plant::new("");
    plant.agent.add_transform(|_: &DataItem, mut update: Update, out: &mut Batch| {
        *update.value_mut() = (update.value().as_number().unwrap() * 10.0).into();
        out.push_update(update);
    });
    plant.agent.add_transform(|_: &DataItem, update: Update, out: &mut Batch| {
        if update.value().as_number() < Some(25.0) {
            out.push_update(update);
        }
    });
    [1, 3, 2].into_iter().for_each(|step| plant.set("pos", step));
    assert_eq!(plant.history("pos"), ["10", "20"]);
}

#[test]
fn a_closed_agent_refuses_values_and_still_answers() {
    let plant = Plant::new("");
    plant.set("pos", 1);
    plant.agent.close();
    assert!(plant.try_set("pos", 2).unwrap_err().is_unavailable());
    assert_eq!(plant.now("pos"), ["1"]);
}
