//! The vocabulary tables, and the generator that makes them.

mod generator;
mod schema;

use mtconnect_core::{Version, xml::is_name};
use mtconnect_devices::vocabulary::*;
use proptest::{prelude::*, test_runner::RngSeed};

#[test]
fn elements_are_spelt_as_in_the_schemas() {
    for (word, element) in [
        ("POSITION", "Position"),
        ("PATH_FEEDRATE", "PathFeedrate"),
        ("PH", "PH"),
        ("AMPERAGE_AC", "AmperageAC"),
        ("MTCONNECT_VERSION", "MTConnectVersion"),
        ("ADAPTER_URI", "AdapterURI"),
        ("X_DIMENSION", "XDimension"),
        ("FEATURE_PERSISTENT_ID", "FeaturePersisitentId"),
        ("x:COOLANT_STATE", "x:CoolantState"),
        ("x:COOLANT_PH", "x:CoolantPH"),
        ("x:DC_BUS", "x:DCBus"),
        ("x:P_HIGH", "x:PHigh"),
        ("x:X_Y_OFFSET", "x:XYOffset"),
        ("NOT_YET_INVENTED", "NotYetInvented"),
    ] {
        assert_eq!(observation_name(word), element);
        assert_eq!(type_of_observation(element), word);
    }
    assert_eq!(type_of_observation("FeaturePersistentId"), "FEATURE_PERSISTENT_ID");
}

#[test]
fn every_standard_type_comes_back_from_its_element() {
    for word in all(List::DataItemTypes) {
        assert_eq!(type_of_observation(&observation_name(word)), *word);
    }
}

#[test]
fn a_word_is_known_from_the_version_that_brought_it() {
    for (list, word, since) in [
        (List::DataItemTypes, "AVAILABILITY", Version::V1_1),
        (List::DataItemTypes, "ASSET_CHANGED", Version::V1_2),
        (List::DataItemTypes, "ASSET_REMOVED", Version::V1_3),
        (List::DataItemTypes, "ASSET_ADDED", Version::V2_6),
        (List::SubTypes, "REQUEST", Version::V1_3),
        (List::Categories, "CONDITION", Version::V1_1),
        (List::ComponentTypes, "Agent", Version::V1_7),
        (List::ComponentTypes, "DoorInterface", Version::V1_3),
        (List::CompositionTypes, "MOTOR", Version::V1_4),
        (List::Units, "MILLIMETER", Version::V1_0),
        (List::NativeUnits, "INCH", Version::V1_0),
        (List::Statistics, "AVERAGE", Version::V1_2),
        (List::Representations, "DATA_SET", Version::V1_5),
        (List::Representations, "TABLE", Version::V1_6),
        (List::ResetTriggers, "DAY", Version::V1_4),
        (List::CoordinateSystems, "WORK", Version::V1_0),
        (List::FilterTypes, "PERIOD", Version::V1_4),
    ] {
        for &version in Version::ALL.iter().chain(&[Version::new(3, 0)]) {
            assert_eq!(knows(list, word, version), version >= since, "{word} in {version}");
        }
        assert!(all(list).contains(&word) && all(list).is_sorted());
    }
    assert!(!knows(List::Units, "INCH", Version::LATEST));
    assert!(!knows(List::DataItemTypes, "x:POSITION", Version::LATEST));
}

#[test]
fn an_attribute_is_known_from_the_version_that_brought_it() {
    for (element, attribute, since) in [
        ("DataItem", "discrete", Version::V1_5),
        ("DataItem", "compositionId", Version::V1_4),
        ("Device", "hash", Version::V2_2),
        ("Component", "sampleInterval", Version::V1_2),
        ("Linear", "nativeName", Version::V1_1),
        ("Description", "model", Version::V1_2),
    ] {
        for &version in Version::ALL {
            assert_eq!(knows_attribute(element, attribute, version), version >= since, "{attribute} in {version}");
        }
        assert!(attributes(element).contains(&attribute));
    }
    assert!(!knows_attribute("Linear", "hash", Version::LATEST));
    assert!(!knows_attribute("Gadget", "id", Version::LATEST));
}

#[test]
fn values_are_judged_only_where_the_version_controls_them() {
    assert_eq!(words("EMERGENCY_STOP"), Some(&["ARMED", "TRIGGERED"][..]));
    assert_eq!(words("OPEN_DOOR"), Some(&["ACTIVE", "COMPLETE", "FAIL", "NOT_READY", "READY"][..]));
    assert_eq!([words("PROGRAM"), words("POSITION"), words("x:MODE")], [None; 3]);
    assert!(knows_value("EXECUTION", "PROGRAM_COMPLETED", Version::V1_3));
    assert!(!knows_value("EXECUTION", "PROGRAM_COMPLETED", Version::V1_2));
    assert!(knows_value("EXECUTION", "UNAVAILABLE", Version::V1_2));
    assert!(!knows_value("OPEN_DOOR", "AJAR", Version::LATEST));
    assert!(knows_value("DIRECTION", "UP", Version::V1_8) && !knows_value("DIRECTION", "UP", Version::V2_0));
    assert!(knows_value("PROGRAM", "O1234", Version::LATEST) && knows_value("x:MODE", "ON", Version::LATEST));
}

#[test]
fn deprecation_starts_with_the_version_that_the_schemas_name() {
    assert!(!is_deprecated("LINE", None, Version::V1_3) && is_deprecated("LINE", Some("7"), Version::V1_4));
    assert!(!is_deprecated("EXECUTION", Some("PROGRAM_OPTIONAL_STOP"), Version::V1_3));
    assert!(is_deprecated("EXECUTION", Some("PROGRAM_OPTIONAL_STOP"), Version::V1_4));
    assert!(!is_deprecated("EXECUTION", Some("ACTIVE"), Version::LATEST));
    assert!(!is_deprecated("WORKHOLDING_ID", None, Version::LATEST), "a warning of deprecation is not one");
}

#[test]
fn types_have_their_categories_and_shapes() {
    assert_eq!(categories("TEMPERATURE"), ["SAMPLE", "CONDITION"]);
    assert_eq!(categories("EXECUTION"), ["EVENT", "CONDITION"]);
    assert_eq!(categories("SYSTEM"), ["CONDITION"]);
    assert_eq!(categories("x:WEAR"), ["SAMPLE", "EVENT", "CONDITION"]);
    assert!(is_three_space("PATH_POSITION") && is_three_space("ROTATION") && !is_three_space("POSITION"));
}

#[test]
fn vendors_types_keep_their_spelling() {
    assert_eq!(ComponentType::from("Linear"), ComponentType::Linear);
    assert!(matches!(ComponentType::from("x:Linear"), ComponentType::Other(word) if &*word == "x:Linear"));
    assert_eq!(DataItemType::from("execution").as_str(), "execution");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_type_gives_a_legal_element_name(word in "[a-cA-C0-2_:<& é\u{0}-]{0,8}") {
        let name = observation_name(&word);
        prop_assert!(name.splitn(2, ':').all(is_name), "{name}");
    }

    #[test]
    fn a_vendors_type_comes_back_from_its_element(word in "x:[A-Z]{2,5}[0-9]?(_[A-Z]{3,5}){0,3}") {
        prop_assert_eq!(type_of_observation(&observation_name(&word)), word.as_str());
    }
}
