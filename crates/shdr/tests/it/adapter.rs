use mtconnect_core::{
    Reading,
    value::{Condition, DataSet, Entry, TimeSeries},
};
use mtconnect_shdr::{Adapter, AssetCommand, Command, EncodeError};

use crate::support::{NOW, now, read};

fn sent(adapter: &mut Adapter, change: impl FnOnce(&mut Adapter) -> Result<(), EncodeError>) -> String {
    change(adapter).unwrap();
    adapter.take_changes()
}

fn fault(code: &str) -> Condition {
    Condition::fault().with_native_code(code)
}

#[test]
fn only_changes_are_sent() {
    let adapter = &mut Adapter::new();
    assert_eq!(sent(adapter, |it| it.set("x", 1.5).and(it.set("exec", "READY"))), "|x|1.5|exec|READY\n");
    adapter.set_time(now());
    assert_eq!(sent(adapter, |it| it.set("x", 1.5).and(it.set("exec", "ACTIVE"))), format!("{NOW}|exec|ACTIVE\n"));
}

#[test]
fn what_happens_once_is_always_sent_and_never_in_a_snapshot() {
    let adapter = &mut Adapter::new();
    for _ in 0..2 {
        assert_eq!(sent(adapter, |it| it.send("count", 1)), "|count|1\n");
        assert_eq!(sent(adapter, |it| it.set("hum", TimeSeries::new([1.0, 2.0]))), "|hum|2||1 2\n");
        assert_eq!(sent(adapter, |it| it.set("parts", Reading::from(0).with_reset_triggered("DAY"))), "|parts|0:DAY\n");
    }
    assert_eq!(adapter.snapshot(), "|parts|0\n");
    adapter.set_all_unavailable();
    assert_eq!(adapter.take_changes(), "|count|UNAVAILABLE\n|hum|UNAVAILABLE\n|parts|UNAVAILABLE\n");
}

#[test]
fn a_data_set_is_sent_as_its_difference() {
    let adapter = &mut Adapter::new();
    assert_eq!(sent(adapter, |it| it.set("vars", DataSet::from_iter([("a", 1), ("b", 2)]))), "|vars|a=1 b=2\n");
    assert_eq!(sent(adapter, |it| it.set("vars", DataSet::from_iter([("a", 1), ("c", 3)]))), "|vars|b c=3\n");
    let change = DataSet::from_iter([("a", Entry::Removed), ("c", 3.into()), ("d", 4.into())]);
    assert_eq!(sent(adapter, |it| it.merge("vars", &change)), "|vars|a d=4\n");
    assert_eq!(sent(adapter, |it| it.merge("vars", &change)), "");
    assert_eq!(adapter.snapshot(), "|vars|c=3 d=4\n");
}

#[test]
fn conditions_are_raised_before_others_are_cleared() {
    let adapter = &mut Adapter::new();
    let mut poll = |codes: &[&str]| {
        let lines = sent(adapter, |it| it.set_conditions("system", codes.iter().map(|code| fault(code))));
        read(lines).shown().join(", ").replace("system=", "")
    };
    assert_eq!(poll(&[]), "NORMAL");
    assert_eq!(poll(&[]), "");
    assert_eq!(poll(&["A", "B"]), "FAULT A, FAULT B");
    assert_eq!(poll(&["B", "C"]), "FAULT C, NORMAL A");
    assert_eq!(poll(&["B", "C", ""]), "FAULT");
    assert_eq!(poll(&["B", "C"]), "NORMAL, FAULT B, FAULT C");
    assert_eq!(sent(adapter, |it| it.set("system", Condition::normal().with_native_code("A"))), "");
    assert_eq!(adapter.snapshot(), "|system|FAULT|B|||\n|system|FAULT|C|||\n");
}

#[test]
fn a_refused_value_changes_nothing() {
    let adapter = &mut Adapter::new();
    let before = sent(adapter, |it| it.set("block", "G0").and(it.set("system", fault("A"))));
    assert!(adapter.set("block", "G1\n|exec|STOPPED").is_err());
    assert!(adapter.set_conditions("system", [fault("B"), fault("C").with_text("a\nb")]).is_err());
    assert_eq!((adapter.take_changes(), adapter.snapshot()), (String::new(), before));
}

#[test]
fn a_snapshot_has_the_last_commands_and_each_assets_fate() {
    let store =
        |id: &str, kind: &str| AssetCommand::Store { id: id.into(), asset_type: kind.into(), xml: "<A/>".into() };
    let update = |life: &str| AssetCommand::Update { id: "a".into(), changes: vec![("ToolLife".into(), life.into())] };
    let adapter = &mut Adapter::new().with_max_assets(3);
    for command in [Command::Station("1".into()), Command::Message("hello".into()), Command::Station("2".into())] {
        adapter.command(command).unwrap();
    }
    let gauges = AssetCommand::RemoveAll { asset_type: Some("Gauge".into()) };
    for command in [store("old", "Tool"), store("a", "Tool"), store("b", "Gauge"), store("c", "Tool")] {
        adapter.asset(command).unwrap();
    }
    [update("1"), update("2"), gauges].into_iter().for_each(|command| adapter.asset(command).unwrap());
    adapter.take_changes();
    assert_eq!(sent(adapter, |it| it.asset(store("c", "Tool"))), "");
    let seen = read(adapter.snapshot());
    assert_eq!(seen.commands, [Command::Station("2".into())]);
    assert_eq!(
        seen.assets,
        [AssetCommand::Remove { id: "b".into() }, store("c", "Tool"), store("a", "Tool"), update("2")]
    );
}
