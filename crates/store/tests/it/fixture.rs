//! The stores in `tests/fixtures`, which every later release must open. Never write one again: add another.

use std::{fs, path::Path};

use mtconnect_agent::{Agent, AgentBuilder, Batch};
use mtconnect_assets::Asset;
use mtconnect_core::{
    Reading, Timestamp, Value,
    value::{Alarm, Condition, DataSet, Entry, Message, Quality, TimeSeries},
};
use mtconnect_devices::{DataItem, Representation};

use crate::plant::*;

const TOOL: &str = r#"<CuttingTool assetId="T1" serialNumber="7" toolId="drill" xmlns:v="urn:example.com:Tools">
    <CuttingToolLifeCycle><CutterStatus><Status>NEW</Status></CutterStatus>
    <v:Coating layers="2">TiN &amp; more</v:Coating></CuttingToolLifeCycle></CuttingTool>"#;

fn mill() -> AgentBuilder {
    let more = [
        DataItem::event("parts", "PART_COUNT").with_units("COUNT"),
        DataItem::sample("tip", "PATH_POSITION").with_units("MILLIMETER_3D"),
        DataItem::sample("sound", "SOUND_LEVEL").with_representation(Representation::TimeSeries),
        DataItem::event("message", "MESSAGE"),
        DataItem::event("alarm", "ALARM"),
        DataItem::event("offsets", "WORK_OFFSET").with_representation(Representation::Table),
        DataItem::event("program", "PROGRAM"),
    ];
    builder_of(model_of(items().into_iter().chain(more))).with_agent_device(false).with_buffer_size(1024)
}

/// Every kind of value, attribute and step in time.
fn observations() -> Vec<(&'static str, Timestamp, Reading)> {
    let at = |text: &str| text.parse::<Timestamp>().unwrap();
    let fault = Condition::fault().with_native_code("E7").with_condition_id("c1").with_native_severity("2");
    let alarm = Alarm::new("door open").with_code("OTHER").with_native_code("A3").with_severity("ERROR");
    let entries = [("a", Entry::from(-1)), ("b", 2.5.into()), ("c", "two words".into()), ("d", Entry::Removed)];
    let row = DataSet::from_iter([("X", Entry::from(1.25)), ("Y", 2.into())]);
    vec![
        ("x", time(5000), 12.0.into()),
        ("x", time(5000), (-12.345).into()),
        ("x", time(4000), 0.000_125.into()),
        ("x", at("2030-01-01T00:00:06.123456789Z"), std::f64::consts::PI.into()),
        ("x", at("0001-01-01T00:00:00Z"), f64::NAN.into()),
        ("x", at("9999-12-31T23:59:59.999999999Z"), f64::NEG_INFINITY.into()),
        ("x", time(7000), Reading::from(3.0).with_duration(60.5).with_quality(Quality::Valid)),
        ("x", time(7001), Value::Unavailable.into()),
        ("parts", time(7002), i64::MIN.into()),
        ("parts", time(7003), Reading::from(0).with_reset_triggered("SHIFT").with_quality(Quality::Unverifiable)),
        ("exec", time(7004), Reading::from("STOPPED").with_quality(Quality::Invalid).with_deprecated(true)),
        ("block", time(7005), "G01 X1 (Ø12 <é> 工具)".into()),
        ("block", time(7006), Reading::from("N1 ".repeat(2000) + "M30").with_asset_type("Part").with_hash("f00d")),
        ("tip", time(7007), [1.0, -2.5, 1e300].into()),
        ("sound", time(7008), TimeSeries::new([0.5, 1.0 / 3.0]).with_sample_rate(100.0).into()),
        ("sound", time(7009), TimeSeries::new([7.0]).into()),
        ("message", time(7010), Message::new("change the insert").with_native_code("M5").into()),
        ("alarm", time(7011), alarm.with_state("ACTIVE").into()),
        ("system", time(7012), fault.with_qualifier("HIGH").with_text("too hot").into()),
        ("system", time(7013), Condition::warning().with_native_code("W1").into()),
        ("system", time(7014), Condition::normal().into()),
        ("vars", time(7015), DataSet::from_iter(entries).into()),
        ("offsets", time(7016), DataSet::from_iter([("G54", row)]).into()),
    ]
}

fn write(folder: &Path) -> u64 {
    let agent = start(mill(), folder);
    set(&agent, "program", "O1000");
    set(&agent, "vars", DataSet::from_iter([("d", 4), ("e", 5)]));
    feed(&agent, 0..2000, 100);
    let (source, mut batch) = (source(&agent), Batch::new());
    for (id, time, reading) in observations() {
        batch.push(source.data_item(id).unwrap(), time, reading);
    }
    assert!(source.send(&mut batch).is_empty());
    source.store_asset(part("P2", "scrap"), time(8000)).unwrap();
    source.store_asset(Asset::read(TOOL).unwrap().0, time(8001)).unwrap();
    source.store_asset(part("P1", "cast"), time(8002)).unwrap();
    source.remove_asset("P2", time(8003)).unwrap();
    put(&agent, saw());
    set(&agent, "saw:blade", "coarse");
    agent.set_bookmark("broker", 1500);
    agent.set_bookmark("historian", u64::MAX);
    agent.instance_id()
}

fn check(agent: &Agent) {
    // 17 data items start UNAVAILABLE, then come the program, the variables and the positions.
    let (history, end) = (history(agent), 2020);
    assert!(agent.first_sequence() < 1100);
    for (sequence, seen) in history.range(..end) {
        let number = sequence - 20;
        assert_eq!(*seen, ("x".into(), time(number), (number as f64 / 8.0).into()));
    }
    for (sequence, (id, time, reading)) in (end..).zip(observations()) {
        assert_eq!(history[&sequence], (id.into(), time, reading));
    }

    let (sent, served) = (saw(), agent.device("saw").unwrap());
    assert_eq!(served.data_items()[..2], *sent.devices()[0].data_items());
    assert!(history.values().any(|(id, _, reading)| id == "blade" && *reading == "coarse".into()));

    let older = current_at(agent, end - 1);
    assert_eq!(older[&18], ("program".into(), time(0), "O1000".into()));
    assert_eq!(older[&19], ("vars".into(), time(0), DataSet::from_iter([("d", 4), ("e", 5)]).into()));
    assert_eq!(older.values().filter(|(.., reading)| reading.value().is_unavailable()).count(), 14);

    let stored = |asset: Asset, millis| asset.with_device_uuid("mill-1").with_timestamp(time(millis));
    let expected = [
        stored(part("P1", "cast"), 8002),
        stored(Asset::read(TOOL).unwrap().0, 8001),
        stored(part("P2", "scrap"), 8003).with_removed(true),
    ];
    let facts = |asset: &Asset| (asset.to_xml(), asset.hash());
    assert_eq!(assets(agent).iter().map(facts).collect::<Vec<_>>(), expected.iter().map(facts).collect::<Vec<_>>());
    assert_eq!(["broker", "historian", "other"].map(|name| agent.bookmark(name)), [Some(1500), Some(u64::MAX), None]);
}

#[test]
fn the_store_of_format_1_opens_with_all_that_it_holds() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(file(&folder), include_bytes!("../fixtures/format-1/agent.store")).unwrap();
    // The second start reads what the first added to it.
    for _ in 0..2 {
        let agent = start(mill(), &folder);
        assert_eq!(agent.instance_id(), 1_798_104_686_363_601);
        check(&agent);
    }
}

/// `MTCONNECT_NEW_FIXTURE` names a folder that gets a copy, for a release that brings a new format.
#[test]
fn a_store_written_now_holds_the_same() {
    let folder = tempfile::tempdir().unwrap();
    let instance_id = write(folder.path());
    if let Some(fixture) = std::env::var_os("MTCONNECT_NEW_FIXTURE") {
        fs::copy(file(&folder), file(fixture)).unwrap();
        println!("its instanceId is {instance_id}");
    }
    check(&start(mill(), &folder));
}
