use mtconnect_core::{
    Location, Reading, Value, Version,
    value::{Condition, DataSet, Entry, Level, Message, TimeSeries},
    xml::Limits,
};
use mtconnect_devices::Category;
use mtconnect_streams::document::{Observation, StreamsDocument};

use crate::{EVERY_KIND, document, read};

#[test]
fn every_kind_of_value_is_typed_and_in_sequence_order() {
    let (document, diagnostics) = read(EVERY_KIND);
    assert_eq!(diagnostics, []);
    let fault = Condition::fault().with_native_code("E7").with_condition_id("E7a").with_qualifier("HIGH");
    let expected: [Reading; 11] = [
        Value::Unavailable.into(),
        Reading::from(12.5).with_duration(1.5),
        [1.0, 2.5, f64::NEG_INFINITY].into(),
        TimeSeries::new([0.1, 0.2]).with_sample_rate(100.0).into(),
        Reading::from("42").with_reset_triggered("DAY"),
        Message::new("Mill & Turn").with_native_code("M3").into(),
        DataSet::from_iter([("feed", Entry::from(12)), ("tool", "007".into()), ("old", Entry::Removed)]).into(),
        DataSet::from_iter([("G54", DataSet::from_iter([("X", 1.5)]))]).into(),
        Reading::from("T1").with_asset_type("CuttingTool").with_hash("h1"),
        fault.with_text("Too hot").into(),
        Condition::new(Level::Unavailable).into(),
    ];
    assert_eq!(document.observations().iter().map(|each| each.reading().clone()).collect::<Vec<_>>(), expected);

    let [_, position, .., fault, unavailable] = document.observations() else { panic!() };
    assert_eq!((position.name(), position.sub_type()), (Some("Xact"), Some("ACTUAL")));
    assert_eq!((position.category(), position.statistic()), (Category::Sample, Some("AVERAGE")));
    assert_eq!((position.device_uuid(), position.component().name()), ("m-01", Some("X")));
    assert_eq!(position.timestamp().subsec_nanos(), 123_456_789);
    assert_eq!((fault.element_name(), unavailable.element_name()), ("Fault", "Unavailable"));
    assert_eq!((fault.data_item_type(), position.data_item_type()), ("TEMPERATURE".into(), "POSITION".into()));
}

#[test]
fn a_type_does_not_include_the_representation() {
    let (document, _) = read(EVERY_KIND);
    assert_eq!(
        [3, 6, 7].map(|at| document.observations()[at].data_item_type()),
        ["POSITION", "VARIABLE", "WORK_OFFSET"]
    );
}

#[test]
fn an_observation_that_breaks_a_rule_is_kept_and_located() {
    let (document, diagnostics) = read(
        r#"<Samples><Load dataItemId="l" sequence="3" @>7,5</Load>
<Load dataItemId="l" sequence="soon" @>1</Load>
<Load dataItemId="l" sequence="3">2</Load></Samples>
<Normal dataItemId="c" sequence="4" @/>"#,
    );
    let values: Vec<_> = document.observations().iter().map(|each| each.value().to_string()).collect();
    assert_eq!(values, ["1", "7,5", "2", "NORMAL"]);
    let found: Vec<_> = diagnostics.iter().map(|each| (each.code(), each.location().map(Location::line))).collect();
    let expected = [
        ("observation-value", Some(4)),
        ("observation-attribute", Some(5)),
        ("observation-attribute", Some(6)),
        ("observation-place", Some(7)),
        ("duplicate-sequence", None),
    ];
    assert_eq!(found, expected);
}

#[test]
fn diagnostics_are_bounded_and_observations_are_not() {
    let (document, diagnostics) = read(&format!("<Events>{}</Events>", r#"<Line dataItemId="l" @/>"#.repeat(1500)));
    assert_eq!((document.observations().len(), diagnostics.len()), (1500, 1001));
    assert_eq!(diagnostics[1000].message(), "500 more findings are not listed");
}

#[test]
fn vendors_elements_and_attributes_survive() {
    let (document, _) = read(
        r#"<Events><x:RotaryTable dataItemId="t" sequence="1" @ x:zone="2">LOCKED<x:Note>oiled</x:Note></x:RotaryTable>
        </Events><x:Wear level="3"/>"#,
    );
    let table = &document.observations()[0];
    assert_eq!((table.element_name(), table.namespace()), ("x:RotaryTable", Some("urn:example.com:Streams")));
    assert_eq!((table.value(), table.data_item_type()), (&Value::from("LOCKED"), "x:ROTARY_TABLE".into()));
    let attributes: Vec<_> = table.extension_attributes().map(|(name, value)| (name.qualified(), value)).collect();
    assert_eq!(attributes, [("x:zone", "2")]);
    assert_eq!(table.extensions()[0].text(), "oiled");
    assert_eq!(table.component().extensions()[0].attribute("level"), Some("3"));
}

#[test]
fn one_id_that_is_described_in_two_ways_keeps_both() {
    let (document, _) = read(
        r#"<Events><AssetAdded dataItemId="a" sequence="1" @>T1</AssetAdded>
        <AssetChanged dataItemId="a" sequence="2" @>T1</AssetChanged></Events>"#,
    );
    let names: Vec<_> = document.observations().iter().map(Observation::element_name).collect();
    assert_eq!(names, ["AssetAdded", "AssetChanged"]);
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let text = document(&EVERY_KIND.replace("Too hot", "Tür offen"));
    let clean = StreamsDocument::read(&text).unwrap().0;
    let utf_16: Vec<u8> = format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> = text.chars().map(|each| each as u8).collect();
    let standard = r#" xmlns="urn:mtconnect.org:MTConnectStreams:2.7""#;
    for saved in [utf_16, latin, format!("\n{text}").replace('\n', "\r\n").into(), text.replace(standard, "").into()] {
        assert_eq!(StreamsDocument::read(saved).unwrap().0, clean);
    }
    let old = text.replace("org:MTConnectStreams:2.7", "com:MTConnectStreams:1.0");
    assert_eq!(StreamsDocument::read(old).unwrap().0.version(), Some(Version::V1_0));
}

#[test]
fn what_is_no_whole_streams_document_is_refused() {
    let code = |text: &str, limits| StreamsDocument::read_with(text, limits).unwrap_err().diagnostic().code();
    let whole = document(EVERY_KIND);
    assert_eq!(code("<MTConnectDevices/>", Limits::default()), "wrong-document");
    assert_eq!(code(&whole, Limits::default().with_size(100)), "too-large");
    assert_eq!(code(&document(&"<Events>".repeat(200)), Limits::default()), "too-deep");
    for end in 0..whole.len() {
        assert_eq!(code(&whole[..end], Limits::default()), "xml-syntax");
    }
}

#[test]
fn a_table_keeps_an_empty_row_and_a_misnamed_cell() {
    let (document, _) = read(
        r#"<Events><WorkOffsetTable dataItemId="t" sequence="1" timestamp="2030-01-02T03:04:05Z">
           <Entry key="G54"><Entry key="X">1</Entry></Entry><Entry key="G55"/></WorkOffsetTable></Events>"#,
    );
    let rows = [("G54", Entry::Row(DataSet::from_iter([("X", 1)]))), ("G55", Entry::Row(DataSet::new()))];
    assert_eq!(document.observations()[0].value(), &Value::from(DataSet::from_iter(rows)));
}

#[test]
fn an_event_among_conditions_has_the_value_that_it_has_among_events() {
    let value = |group: &str| {
        let message =
            r#"<Message dataItemId="m" sequence="1" timestamp="2030-01-02T03:04:05Z" nativeCode="7">hi</Message>"#;
        read(&format!("<{group}>{message}</{group}>")).0.observations()[0].value().clone()
    };
    assert_eq!(value("Condition"), value("Events"));
}

#[test]
fn the_order_of_equal_sequence_numbers_does_not_change_what_is_written() {
    let event = |id| format!(r#"<y:Mode xmlns:y="urn:{id}" dataItemId="{id}" sequence="1">ON</y:Mode>"#);
    let format = mtconnect_core::Format::xml(Version::LATEST);
    let written = |first, second| read(&format!("<Events>{}{}</Events>", event(first), event(second))).0.write(&format);
    assert_eq!(written("a", "b"), written("b", "a"));
}
