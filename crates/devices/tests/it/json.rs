use mtconnect_core::{Format, Header, JsonVersion, Version};
use mtconnect_devices::DeviceModel;
use serde_json::{Value, json};

use crate::{LATHE, document, read};

const OFFSET: &str = r#"<Configuration><CoordinateSystems><CoordinateSystem id="c" type="WORLD">
    <OriginDataSet><Entry key="X">1.5</Entry><Entry key="Y">2</Entry></OriginDataSet>
    </CoordinateSystem></CoordinateSystems></Configuration>"#;

fn written(model: &DeviceModel, version: JsonVersion) -> String {
    model.write(&Header::default(), &Format::json(Version::V2_7, version))
}

fn devices(text: &str, version: JsonVersion) -> Value {
    serde_json::from_str::<Value>(&written(&read(text), version)).unwrap()["MTConnectDevices"]["Devices"].take()
}

#[test]
fn version_2_has_objects_of_arrays_and_typed_values() {
    let lathe = &devices(LATHE, JsonVersion::V2)["Device"][0];
    assert_eq!(lathe["Configuration"]["CoordinateSystems"]["CoordinateSystem"][0]["Origin"], json!([0.0, 0.0, 1.5]));
    let position = &lathe["Components"]["Linear"][0]["DataItems"]["DataItem"][0];
    assert_eq!((&position["nativeScale"], &position["significantDigits"]), (&json!(10.0), &json!(4)));
    assert_eq!(position["Source"], json!({"value": "Z_ACT"}));
    assert_eq!(position["Filters"]["Filter"][0], json!({"value": 0.5, "type": "MINIMUM_DELTA"}));
    let parts = &lathe["Components"]["Controller"][0]["DataItems"]["DataItem"][0];
    assert_eq!((&parts["discrete"], &parts["ResetTrigger"]), (&json!(true), &json!("SHIFT")));
}

#[test]
fn version_1_has_arrays_of_one_member_objects() {
    let items = &devices(LATHE, JsonVersion::V1)[0]["Device"]["DataItems"];
    assert_eq!(items[0], json!({"DataItem": {"category": "EVENT", "id": "avail", "type": "AVAILABILITY"}}));
}

#[test]
fn a_vector_given_as_a_data_set_is_an_object() {
    let mill = &devices(&document(OFFSET), JsonVersion::V2)["Device"][0];
    let origin = &mill["Configuration"]["CoordinateSystems"]["CoordinateSystem"][0]["OriginDataSet"];
    assert_eq!(*origin, json!({"X": 1.5, "Y": 2.0}));
}

#[cfg(feature = "json")]
#[test]
fn both_versions_read_back() {
    for model in [read(LATHE), read(document(OFFSET))] {
        for version in [JsonVersion::V1, JsonVersion::V2] {
            let back = read(written(&model, version));
            assert_eq!(back.version(), Some(Version::V2_7));
            assert_eq!(back.devices()[0].hash(), model.devices()[0].hash(), "{back:#?}");
        }
    }
}

#[cfg(feature = "json")]
#[test]
fn a_lone_device_with_bare_values_reads() {
    let item =
        json!({"id": "a", "category": "EVENT", "type": "ROTARY_MODE", "Constraints": {"Value": ["SPINDLE", "INDEX"]}});
    let model =
        read(json!({"Device": {"id": "m", "name": "m", "uuid": "m", "DataItems": {"DataItem": [item]}}}).to_string());
    assert!(crate::item(&model, "a").constraints().unwrap().values().eq(["SPINDLE", "INDEX"]));
}

#[cfg(feature = "json")]
#[test]
fn a_repeated_id_is_named_with_its_devices() {
    let items = json!({"DataItem": [{"id": "a", "category": "EVENT", "type": "BLOCK"}]});
    let device = |name| json!({"id": name, "name": name, "uuid": name, "DataItems": items});
    let text = json!({"MTConnectDevices": {"Devices": {"Device": [device("mill"), device("lathe")]}}}).to_string();
    let error = DeviceModel::read(text).unwrap_err();
    assert_eq!(
        error.diagnostic().message(),
        "the id `a` in device `lathe` is already that of a data item in device `mill`"
    );
}

#[cfg(not(feature = "json"))]
#[test]
fn reading_names_the_feature_that_it_needs() {
    let error = DeviceModel::read(written(&read(LATHE), JsonVersion::V2)).unwrap_err();
    assert_eq!(error.diagnostic().code(), "json-unsupported");
}
