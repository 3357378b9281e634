use mtconnect_core::Version;
use mtconnect_streams::document::StreamsDocument;
use serde_json::{Map, Value, json};

use crate::{EVERY_KIND, read};

/// What [`EVERY_KIND`] holds, with each collection in the shape that `collection` gives it.
fn component(collection: impl Fn(Vec<(&str, Value)>) -> Value) -> Value {
    let group = |mut items: Vec<(&str, Value)>| {
        items.iter_mut().for_each(|(_, item)| item["timestamp"] = "2030-01-02T03:04:05.123456789Z".into());
        collection(items)
    };
    json!({"component": "Linear", "componentId": "x", "name": "X",
        "Samples": group(vec![
            ("Load", json!({"dataItemId": "l", "sequence": 1, "value": "UNAVAILABLE"})),
            ("Position", json!({"dataItemId": "p", "sequence": 2, "name": "Xact", "subType": "ACTUAL",
                "statistic": "AVERAGE", "duration": 1.5, "value": 12.5})),
            ("PathPosition", json!({"dataItemId": "pp", "sequence": 3, "value": [1.0, 2.5, "-Infinity"]})),
            ("PositionTimeSeries", json!({"dataItemId": "ts", "sequence": 4, "sampleCount": 2, "sampleRate": 100.0,
                "value": [0.1, 0.2]})),
        ]),
        "Events": group(vec![
            ("PartCount", json!({"dataItemId": "pc", "sequence": 5, "resetTriggered": "DAY", "value": 42.0})),
            ("Message", json!({"dataItemId": "m", "sequence": 6, "nativeCode": "M3", "value": "Mill & Turn"})),
            ("VariableDataSet", json!({"dataItemId": "v", "sequence": 7, "count": 3,
                "value": {"feed": 12, "tool": "007", "old": {"removed": true}}})),
            ("WorkOffsetTable", json!({"dataItemId": "w", "sequence": 8, "count": 1, "value": {"G54": {"X": 1.5}}})),
            ("AssetChanged", json!({"dataItemId": "a", "sequence": 9, "assetType": "CuttingTool", "hash": "h1",
                "value": "T1"})),
        ]),
        "Condition": group(vec![
            ("Fault", json!({"dataItemId": "c", "sequence": 10, "type": "TEMPERATURE", "nativeCode": "E7",
                "conditionId": "E7a", "qualifier": "HIGH", "value": "Too hot"})),
            ("Unavailable", json!({"dataItemId": "c", "sequence": 11, "type": "TEMPERATURE"})),
        ]),
    })
}

#[test]
fn both_versions_give_what_the_xml_gives() {
    let one = component(|items| items.into_iter().map(|(name, item)| json!({name: item})).collect());
    let two =
        component(|items| Map::from_iter(items.into_iter().map(|(name, item)| (name.into(), json!([item])))).into());
    for streams in [
        json!([{"DeviceStream": {"name": "mill", "uuid": "m-01", "ComponentStreams": [{"ComponentStream": one}]}}]),
        json!({"DeviceStream": [{"name": "mill", "uuid": "m-01", "ComponentStream": [two]}]}),
    ] {
        let header = json!({"instanceId": u64::MAX, "nextSequence": 21});
        let text = json!({"MTConnectStreams": {"schemaVersion": "2.3", "Header": header, "Streams": streams}});
        let (document, diagnostics) = StreamsDocument::read(text.to_string()).unwrap();
        assert_eq!(diagnostics, []);
        assert_eq!(document.observations(), read(EVERY_KIND).0.observations());
        assert_eq!((document.version(), document.header().instance_id()), (Some(Version::V2_3), u64::MAX));
    }
}

#[test]
fn other_json_is_refused_with_the_cause() {
    let code = |text: &str| StreamsDocument::read(text).unwrap_err().diagnostic().code();
    assert_eq!(code(r#"{"MTConnectError":{}}"#), "wrong-document");
    assert_eq!(code(r#"{"MTConnectStreams":{"#), "json-syntax");
}

#[test]
fn misplaced_parts_are_read_as_they_are_in_xml() {
    let observation = json!({"dataItemId": "b", "sequence": 1, "timestamp": "2030-01-02T03:04:05Z", "value": "G0"});
    let device = json!({"ComponentStream": {"Block": observation}});
    let text = json!({"MTConnectStreams": {"Streams": {"Streams": {"DeviceStream": device}}}}).to_string();
    let (document, diagnostics) = StreamsDocument::read(&text).unwrap();
    assert_eq!((document.observations()[0].data_item_id(), diagnostics[0].code()), ("b", "observation-place"));

    let few = mtconnect_core::xml::Limits::default().with_nodes(20);
    assert_eq!(StreamsDocument::read_with(&text, few).unwrap_err().diagnostic().code(), "too-large");
}

#[test]
fn names_that_are_mended_for_xml_never_repeat_an_attribute() {
    let device = json!({"a b": 1, "a_b": 2, "c d": 3, "c+d": 4});
    let text = json!({"MTConnectStreams": {"Streams": {"DeviceStream": device}}}).to_string();
    let (document, _) = StreamsDocument::read(text).unwrap();
    let kept = document.devices()[0].extension_attributes().map(|(name, value)| format!("{name}={value}"));
    assert_eq!(kept.collect::<Vec<_>>(), ["a_b=2", "c_d=3"]);
}
