use std::sync::Arc;

use mtconnect_assets::{Asset, AssetsDocument};
use mtconnect_core::{Format, Header, JsonVersion, Timestamp, Version};
use serde_json::{Value, json};

use crate::{TOOL, asset};

const GAUGE: &str = r#"<Gauge assetId="g" removed="true"><Span unit="mm">5 &amp; up</Span></Gauge>"#;

fn document() -> AssetsDocument {
    let vendor = r#"<v:Jig xmlns:v="urn:v" assetId="j" v:by="a&gt;b/"/>"#;
    let file = r#"<File assetId="f" size="12"><Destinations><Destination>m</Destination></Destinations></File>"#;
    AssetsDocument::new(Header::default(), [TOOL, GAUGE, vendor, file].map(|xml| Arc::new(asset(xml))))
}

fn as_json(shape: JsonVersion) -> Value {
    let mut parsed: Value = serde_json::from_str(&document().write(&Format::json(Version::V1_8, shape))).unwrap();
    parsed["MTConnectAssets"]["Assets"].take()
}

#[test]
fn every_version_reads_back_the_same_assets() {
    for &version in Version::SERVED {
        let xml = document().write(&Format::xml(version));
        let (back, _) = AssetsDocument::read(&xml).unwrap();
        assert_eq!(back.version(), Some(version));
        assert_eq!(back.write(&Format::xml(version)), xml);
        assert_eq!(back.assets()[1..], document().assets()[1..]);
        assert_eq!(xml.contains(" hash="), version >= Version::V2_2);
    }
}

#[test]
fn stored_xml_reads_back_equal() {
    for each in document().assets() {
        let each = Asset::clone(each).with_asset_id("<&>").with_device_uuid("m").with_timestamp(Timestamp::UNIX_EPOCH);
        let back = asset(&each.to_xml());
        assert_eq!((back.hash(), back), (each.hash(), each));
    }
}

#[test]
fn the_hash_follows_content_and_not_time_or_removal() {
    for xml in [TOOL, GAUGE] {
        let first = asset(xml);
        assert_eq!(first.clone().with_timestamp(Timestamp::UNIX_EPOCH).with_removed(true).hash(), first.hash());
        assert_ne!(asset(&xml.replace('5', "6")).hash(), first.hash());
        assert_ne!(first.clone().with_asset_id("other").hash(), first.hash());
    }
}

#[test]
fn json_has_the_reference_agents_shapes() {
    let (one, two) = (as_json(JsonVersion::V1), as_json(JsonVersion::V2));
    let gauge = json!({"assetId": "g", "removed": true, "value": "<Span unit=\"mm\">5 &amp; up</Span>"});
    assert_eq!((&one[1]["Gauge"], &two["Gauge"][0]), (&gauge, &gauge));
    let (one, two) = (&one[0]["CuttingTool"]["CuttingToolLifeCycle"], &two["CuttingTool"][0]["CuttingToolLifeCycle"]);
    assert_eq!(one["CutterStatus"], json!([{"Status": {"value": "NEW"}}]));
    assert_eq!(two["CutterStatus"], json!({"Status": [{"value": "NEW"}]}));
    assert_eq!(two["Measurements"]["OverallToolLength"], json!([{"code": "OAL", "value": 120.5}]));
    assert_eq!(one["CuttingItems"]["count"], 6);
    assert_eq!(one["CuttingItems"]["list"][1]["CuttingItem"]["indices"], "5-6");
    assert_eq!(two["ToolLife"][0]["limit"], 300.0);
}

#[cfg(feature = "json")]
#[test]
fn json_converts_back_to_the_same_xml() {
    for shape in [JsonVersion::V1, JsonVersion::V2] {
        let (back, _) = AssetsDocument::read(document().write(&Format::json(Version::V2_7, shape))).unwrap();
        assert_eq!(back.assets(), document().assets());
        assert_eq!(back.version(), Some(Version::V2_7));
    }
}

#[test]
fn what_is_not_one_asset_is_refused_with_the_cause() {
    let refusal = |text: &str| Asset::read(text).unwrap_err().to_string();
    assert!(refusal("<CuttingTool><Unclosed></CuttingTool>").starts_with("1:24: </CuttingTool> does not close"));
    assert!(refusal(&document().write(&Format::xml(Version::V1_8))).contains("holds 4 assets"));
    assert!(refusal("<MTConnectDevices/>").contains("`MTConnectAssets` was expected"));
}

#[test]
fn a_tool_is_checked_but_not_for_what_an_agent_sets() {
    let xml = TOOL.replace(r#"assetId="a" "#, "").replace("5-6", "6-5");
    let codes = |found: Vec<mtconnect_core::Diagnostic>| found.iter().map(|each| each.code()).collect::<Vec<_>>();
    assert_eq!(codes(Asset::read(&xml).unwrap().1), ["bad-indices"]);
    assert_eq!(codes(AssetsDocument::read(&xml).unwrap().1), ["missing-identity", "bad-indices"]);
    assert_eq!(asset(&xml).with_asset_id("b").as_cutting_tool().unwrap().asset_id(), "b");
}

#[test]
fn a_document_is_no_asset() {
    let nested = r#"<MTConnectAssets><Assets><MTConnectAssets assetId="a"/></Assets></MTConnectAssets>"#;
    assert_eq!(AssetsDocument::read(nested).unwrap_err().diagnostic().code(), "wrong-document");
}
