use mtconnect_core::{Version, value::Kind};
use mtconnect_devices::{DataItem, Representation};

fn event(word: &str) -> DataItem {
    DataItem::event("a", word)
}

fn sample(word: &str) -> DataItem {
    DataItem::sample("a", word)
}

#[test]
fn a_data_items_kind_follows_category_representation_units_and_type() {
    let cases = [
        (sample("POSITION"), Kind::Sample),
        (sample("POSITION").with_constant("5"), Kind::Sample),
        (sample("PATH_POSITION"), Kind::Vector),
        (sample("x:FORCE").with_units("NEWTON_3D"), Kind::Vector),
        (sample("AMPERAGE").with_representation(Representation::TimeSeries), Kind::TimeSeries),
        (event("PROGRAM"), Kind::Text),
        (event("PART_COUNT").with_units("COUNT"), Kind::Count),
        (event("PATH_FEEDRATE_OVERRIDE").with_units("PERCENT"), Kind::Number),
        (event("MESSAGE"), Kind::Message),
        (event("ALARM"), Kind::Alarm),
        (event("ASSET_ADDED"), Kind::AssetEvent),
        (event("EXECUTION").with_representation(Representation::DataSet), Kind::DataSet),
        (event("WORK_OFFSET").with_representation(Representation::Table), Kind::Table),
        (event("AVAILABILITY").with_constant("AVAILABLE"), Kind::Word(&["AVAILABLE"])),
        (DataItem::condition("a", "PATH_POSITION"), Kind::Condition),
    ];
    for (item, kind) in cases {
        assert_eq!(item.kind(), kind, "{item:?}");
    }
}

#[test]
fn an_observations_name_has_prefix_and_suffix() {
    let discrete = event("PART_COUNT").with_representation(Representation::Discrete);
    let cases = [
        (sample("AMPERAGE_AC"), "AmperageAC"),
        (event("x:COOLANT_STATE").with_representation(Representation::Table), "x:CoolantStateTable"),
        (event("VARIABLE").with_representation(Representation::DataSet), "VariableDataSet"),
        (event("PART_COUNT").with_discrete(true), "PartCount"),
        (discrete.clone(), "PartCountDiscrete"),
        (event("<5>"), "_5_"),
    ];
    for (item, name) in cases {
        assert_eq!(item.observation_name(Version::V2_7), name);
    }
    assert_eq!(discrete.observation_name(Version::V1_2), "PartCount");
    assert!(discrete.is_discrete());
}
