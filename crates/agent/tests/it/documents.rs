use std::{collections::BTreeSet, fs, process::Command};

use mtconnect_agent::{AssetQuery, Query};
use mtconnect_assets::Asset;
use mtconnect_core::{
    Declarations, DocumentKind, Format, JsonVersion, Reading, Version,
    value::{Alarm, Condition, DataSet, Entry, Message, TimeSeries},
};
use mtconnect_devices::DeviceModel;
use mtconnect_streams::document::StreamsDocument;
use serde_json::{Value, json};

use crate::plant::{Plant, only};

const AWKWARD: &str = "a<b> & \"c\" \\ ]]> é";

fn every_kind() -> Plant {
    let plant = Plant::new(
        r#"<DataItem id="tip" type="PATH_POSITION" category="SAMPLE" units="MILLIMETER_3D"/>
           <DataItem id="hum" type="AMPERAGE" category="SAMPLE" units="AMPERE" representation="TIME_SERIES"/>
           <DataItem id="say" type="MESSAGE" category="EVENT"/>
           <DataItem id="bell" type="ALARM" category="EVENT"/>
           <DataItem id="ph" type="x:PH_STATE" category="EVENT"/>
           <DataItem id="vars" type="VARIABLE" category="EVENT" representation="DATA_SET"/>
           <DataItem id="offsets" type="WORK_OFFSET" category="EVENT" representation="TABLE"/>"#,
    );
    plant.set("pos", Reading::from(0.1 + 0.2).with_duration(2.5).with_reset_triggered("DAY"));
    plant.set("pos", f64::NEG_INFINITY);
    plant.set("tip", [1.0, -2.5, 1e-9]);
    plant.set("hum", TimeSeries::new([0.5, 1.0]).with_sample_rate(100.0));
    plant.set("prog", AWKWARD);
    plant.set("say", Message::new(AWKWARD).with_native_code(AWKWARD));
    plant.set("bell", Alarm::new("Jam").with_code("JAM").with_native_code("7").with_state("ACTIVE"));
    plant.set("vars", DataSet::from_iter([(AWKWARD, Entry::from(AWKWARD)), ("n", 2.into()), ("old", Entry::Removed)]));
    plant.set("offsets", DataSet::from_iter([("G54", DataSet::from_iter([("X", 1.5)]))]));
    plant.set("sys", Condition::fault().with_native_code("E7").with_condition_id("left").with_text(AWKWARD));
    plant.set("sys", Condition::warning().with_native_code("E8").with_condition_id("right").with_qualifier("HIGH"));
    plant.set("saw:run", "READY");
    plant
}

fn formats(version: Version) -> impl Iterator<Item = Format> {
    let compact =
        [Format::xml(version), Format::json(version, JsonVersion::V1), Format::json(version, JsonVersion::V2)];
    compact.into_iter().flat_map(|format| [format.clone(), format.with_pretty(true)])
}

#[test]
fn every_value_reads_back_from_every_format() {
    let sample = every_kind().agent.sample(&Query::new()).unwrap();
    for format in formats(Version::LATEST) {
        let read = StreamsDocument::read(sample.write(&format)).unwrap().0;
        assert_eq!(read.observations().len(), sample.len());
        for (read, sent) in read.observations().iter().zip(sample.observations()) {
            assert_eq!((read.sequence(), read.timestamp()), (sent.sequence(), sent.timestamp()));
            match sent.value() {
                value if value.is_unavailable() => assert!(read.value().is_unavailable()),
                value => assert_eq!(read.value(), value),
            }
            assert_eq!((read.data_item_id(), read.device_uuid()), (sent.data_item().id(), sent.device().uuid()));
            assert_eq!(
                (read.reading().duration(), read.reading().reset_triggered()),
                (sent.reading().duration(), sent.reading().reset_triggered())
            );
        }
    }
}

#[test]
fn json_groups_observations_by_element_in_both_shapes() {
    let current = every_kind().agent.current(&only("sys")).unwrap();
    let streams = |shape| serde_json::from_str::<Value>(&current.write(&Format::json(Version::LATEST, shape))).unwrap();
    let (one, two) = (streams(JsonVersion::V1), streams(JsonVersion::V2));
    let one =
        &one["MTConnectStreams"]["Streams"][0]["DeviceStream"]["ComponentStreams"][0]["ComponentStream"]["Condition"];
    let two = &two["MTConnectStreams"]["Streams"]["DeviceStream"][0]["ComponentStream"][0]["Condition"];
    assert_eq!(one, &json!([{"Fault": two["Fault"][0]}, {"Warning": two["Warning"][0]}]));
    assert_eq!((&two["Fault"][0]["conditionId"], two["Warning"][0].get("value")), (&json!("left"), Some(&json!(""))));
}

#[test]
fn an_empty_answer_names_its_device_only_where_the_version_needs_it_5_10() {
    let plant = Plant::of(Version::V1_2);
    let empty = plant.agent.sample(&only("pos").with_from(plant.agent.last_sequence() + 1)).unwrap();
    assert!(
        empty
            .write(&Format::xml(Version::V1_2))
            .contains(r#"<Streams><DeviceStream name="grinder" uuid="grinder-1"/></Streams>"#)
    );
    assert!(empty.write(&Format::xml(Version::V1_4)).contains("<Streams/>"));
    for format in formats(Version::V1_2).chain(formats(Version::LATEST)) {
        assert_eq!(StreamsDocument::read(empty.write(&format)).unwrap().0.observations().len(), 0);
    }
}

#[test]
fn before_2_3_a_conditions_code_carries_its_id() {
    let written = every_kind().agent.current(&only("sys")).unwrap().write(&Format::xml(Version::V2_2));
    assert!(written.contains(r#"nativeCode="E7:left""#) && !written.contains("conditionId"));
}

#[test]
fn a_vendors_element_keeps_its_prefix_only_where_the_document_binds_it() {
    let current = every_kind().agent.current(&only("ph")).unwrap();
    let bound = Declarations::new().with_namespace("x", "urn:example.com:GrinderStreams:1", None);
    assert!(!current.write(&Format::xml(Version::LATEST)).contains("x:"));
    assert!(current.write(&Format::xml(Version::LATEST).with_declarations(bound)).contains("<x:P"));
}

#[test]
fn a_cached_probe_equals_a_fresh_one_and_follows_the_model() {
    let plant = Plant::with("", |each| {
        each.with_declarations(DocumentKind::Devices, Declarations::new().with_stylesheet("/s.xsl"))
    });
    for format in formats(Version::V1_3).chain(formats(Version::LATEST)) {
        let (query, format) =
            (Query::new().with_version(format.version()), plant.agent.declared_format(DocumentKind::Devices, format));
        let probe = || plant.agent.probe(&query).unwrap().write(&format);
        let fresh = probe();
        assert_eq!(probe(), fresh);
        assert_eq!(
            DeviceModel::read(&fresh).unwrap().0.devices().len(),
            if format.version() == Version::V1_3 { 2 } else { 3 }
        );
        assert_eq!(fresh.contains("ASSET_COUNT"), format.version() == Version::LATEST);
    }
    plant.source.edit_device(|device| device.description_mut().set_station("bay 9")).unwrap();
    let format = plant.agent.declared_format(DocumentKind::Devices, Format::xml(Version::LATEST));
    assert!(plant.agent.probe(&Query::new()).unwrap().write(&format).contains("bay 9"));
}

#[test]
fn clients_at_one_position_get_the_same_document_with_their_own_header_and_never_a_stale_one() {
    for format in formats(Version::LATEST) {
        let plant = every_kind();
        let ask = |id| {
            let answers = [plant.agent.current(&Query::new()), plant.agent.sample(&Query::new())];
            answers.map(|answer| answer.unwrap().with_request_id(id).write(&format))
        };
        let first = ask("client-0");
        for id in ["client-1", "client-2"] {
            assert_eq!(ask(id), first.clone().map(|document| document.replace("client-0", id)));
        }
        assert!(plant.agent.current(&only("prog")).unwrap().len() == 1);
        let other = plant.agent.current(&Query::new()).unwrap().write(&Format::xml(Version::V2_2));
        assert!(other.contains("E7:left"));
        plant.set("prog", "changed.nc");
        assert!(ask("client-3").iter().all(|document| document.contains("changed.nc")));
    }
}

#[test]
fn an_unavailable_time_series_says_so_in_every_version_5_12() {
    let plant = every_kind();
    plant.source.disconnected();
    let current = plant.agent.current(&only("hum")).unwrap();
    for &version in Version::SERVED {
        assert!(current.write(&Format::xml(version)).contains(r#" sampleCount="0">UNAVAILABLE</AmperageTimeSeries>"#));
    }
}

#[test]
#[ignore = "needs ../shared/tools/xsd-check and xmllint"]
fn every_reply_is_valid_but_for_an_unavailable_time_series_from_1_5_2_2() {
    let items = r#"<DataItem id="tip" type="PATH_POSITION" category="SAMPLE" units="MILLIMETER_3D"/>
        <DataItem id="hum" type="TEMPERATURE" category="SAMPLE" units="CELSIUS" representation="TIME_SERIES"/>
        <DataItem id="say" type="MESSAGE" category="EVENT"/>"#;
    let tool = r#"<CuttingTool assetId="T1" toolId="1" serialNumber="1"><CuttingToolLifeCycle>
        <CutterStatus><Status>NEW</Status></CutterStatus></CuttingToolLifeCycle></CuttingTool>"#;
    let mut check = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../../shared/tools/xsd-check"));
    let mut invalid = BTreeSet::new();
    for &version in Version::SERVED {
        let Plant { agent, source, .. } = &Plant::with(items, |builder| builder.with_version(version));
        let set = |id, reading: Reading| source.set(source.data_item(id).unwrap(), reading).unwrap();
        let (format, all) = (Format::xml(version), Query::new());
        let start = agent.current(&all).unwrap();
        set("hum", TimeSeries::new([0.5, 1.0]).with_sample_rate(100.0).into());
        let waiting = agent.current(&all).unwrap();
        set("pos", 1.5.into());
        set("tip", [1.0, -2.5, 0.0].into());
        set("run", "ACTIVE".into());
        set("say", Message::new(AWKWARD).with_native_code("M1").into());
        set("sys", Condition::fault().with_native_code("E7").with_text(AWKWARD).into());
        set("sys", Condition::normal().into());
        source.store_asset(Asset::read(tool).unwrap().0, source.now()).unwrap();
        let sample = |from| agent.sample(&all.clone().with_from(from)).unwrap().write(&format);
        for (name, document) in [
            ("start", start.write(&format)),
            ("waiting", waiting.write(&format)),
            ("probe", agent.probe(&all).unwrap().write(&format)),
            ("sample", sample(start.header().next_sequence())),
            ("empty", sample(agent.last_sequence() + 1)),
            ("assets", agent.assets(&AssetQuery::new()).unwrap().write(&format)),
        ] {
            let file = format!("{}/reply-{name}-{version}.xml", env!("CARGO_TARGET_TMPDIR"));
            fs::write(&file, document).unwrap();
            check.arg(&file);
            invalid.extend((name == "start" && version >= Version::V1_5).then_some(file));
        }
    }
    let report = String::from_utf8(check.output().unwrap().stdout).unwrap();
    let faults: Vec<_> = report.lines().filter_map(|line| line.split_once(": ")).collect();
    assert!(faults.iter().all(|(_, fault)| fault.contains("TimeSeries': 'UNAVAILABLE'")), "{report}");
    assert_eq!(faults.iter().map(|(file, _)| (*file).to_owned()).collect::<BTreeSet<_>>(), invalid);
}
