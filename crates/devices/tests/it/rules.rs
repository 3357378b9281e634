use mtconnect_core::{Diagnostic, Severity, Version};
use mtconnect_devices::{Device, DeviceModel};

use crate::{LATHE, codes, read};

/// What is found once `old` is `new` in the lathe.
fn check(old: &str, new: &str) -> Vec<Diagnostic> {
    assert_eq!(LATHE.matches(old).count(), 1, "{old}");
    read(LATHE.replace(old, new)).check(Version::V2_7)
}

/// Each change must bring exactly one finding, with this code, on the line of the change or in its element.
#[track_caller]
fn each_finds(cases: &[(&str, &str, &str)]) {
    for (old, new, code) in cases {
        let found = check(old, new);
        assert_eq!(codes(&found), [*code], "{new}: {found:?}");
        assert!(found[0].location().is_some() && found[0].clause().is_some() && found[0].hint().is_some());
    }
}

#[test]
fn a_sound_model_has_no_finding() {
    assert_eq!(read(LATHE).check(Version::V2_7), []);
}

#[test]
fn a_misspelling_is_located_and_gets_the_nearest_word() {
    let cases = [
        ("\"POSITION\"", "\"POSTION\"", "unknown-type", "POSITION"),
        ("\"PART_COUNT\"", "\"part_count\"", "unknown-type", "PART_COUNT"),
        ("\"ACTUAL\"", "\"ACTAUL\"", "unknown-subtype", "ACTUAL"),
        ("\"MOTOR\"", "\"MOTER\"", "unknown-composition", "MOTOR"),
        (" nativeName=", " nativename=", "unknown-attribute", "nativeName"),
        ("<Source>Z_ACT</Source>", "<Sorce>Z_ACT</Sorce>", "unknown-element", "Source"),
        ("idRef=\"door\"", "idRef=\"dor\"", "unresolved-reference", "door"),
    ];
    for (old, new, code, meant) in cases {
        let found = check(old, new);
        assert_eq!(codes(&found), [code], "{new}");
        assert_eq!(found[0].hint().unwrap(), format!("did you mean `{meant}`?"));
        assert_eq!(found[0].location().unwrap().line() as usize, LATHE[..LATHE.find(old).unwrap()].lines().count());
    }
}

#[test]
fn each_rule_of_a_data_item_is_checked() {
    each_finds(&[
        (r#""SAMPLE" type="POSITION""#, r#""EVENT" type="POSITION""#, "wrong-category"),
        ("DATA_SET", "TIME_SERIES", "wrong-representation"),
        (r#" units="MILLIMETER""#, "", "missing-units"),
        ("INCH", "POUND", "unknown-conversion"),
        (r#"nativeScale="10""#, r#"nativeScale="0""#, "bad-number"),
        (">0.5<", ">0,5<", "bad-number"),
        (r#""true""#, r#""yes""#, "bad-boolean"),
        ("400.5", "-6", "bad-constraints"),
        (">MANUAL<", ">JOG<", "unknown-value"),
        ("SHIFT", "LUNCH", "unknown-reset-trigger"),
        ("\"PERIOD\"", "\"AVERAGE\"", "unknown-filter"),
        ("x:COOLANT", "y:COOLANT", "undeclared-prefix"),
        ("PART_COUNT", "LINE", "deprecated"),
        (r#"id="zheat""#, r#"id="zheat" name="Zact""#, "duplicate-name"),
        ("AVAILABILITY", "BLOCK", "missing-availability"),
    ]);
}

#[test]
fn ids_are_unique_names_and_references_resolve() {
    each_finds(&[
        (r#"id="control""#, r#"id="machine""#, "duplicate-id"),
        (r#"id="control""#, r#"id="1""#, "invalid-id"),
        (r#"idRef="z""#, r#"idRef="zpos""#, "wrong-reference"),
        (r#"compositionId="motor""#, r#"compositionId="servo""#, "unresolved-reference"),
        (r#"dataItemId="zpos""#, r#"dataItemId="Zact""#, "unresolved-reference"),
        (r#"type="MACHINE""#, r#"type="MACHINE" parentIdRef="world""#, "unresolved-reference"),
    ]);
}

#[test]
fn devices_differ_in_uuid_and_name() {
    let model = DeviceModel::new().with_device(Device::new("a", "n", "u")).with_device(Device::new("b", "n", "u"));
    let mut found = model.check(Version::V2_7);
    found.retain(|each| each.code() != "missing-availability");
    assert_eq!(codes(&found), ["duplicate-uuid", "duplicate-device-name"]);
}

#[test]
fn every_interface_has_a_state_part_5_4_2_4_1() {
    each_finds(&[("INTERFACE_STATE", "BLOCK", "missing-interface-state")]);
}

#[test]
fn every_service_has_a_role_part_5_4_2_4_2() {
    each_finds(&[
        (r#" subType="RESPONSE""#, "", "missing-service-role"),
        ("RESPONSE", "ACTUAL", "missing-service-role"),
    ]);
}

#[test]
fn only_who_works_a_door_or_chuck_needs_its_state_part_5_4_2_2() {
    each_finds(&[
        ("DOOR_STATE", "BLOCK", "missing-service-state"),
        ("OPEN_DOOR", "CLOSE_CHUCK", "missing-service-state"),
    ]);
    assert_eq!(check(r#"OPEN_DOOR" subType="RESPONSE"#, r#"OPEN_CHUCK" subType="REQUEST"#), []);
}

#[test]
fn interfaces_stand_together_part_5_4_1() {
    let found = read(LATHE.replace("Interfaces", "Systems")).check(Version::V2_7);
    assert_eq!(codes(&found), ["misplaced-interface"]);
}

#[test]
fn an_agent_device_is_one_finding_in_a_version_without_it() {
    let agent = r#"<MTConnectDevices><Devices><Agent id="a" name="Agent" uuid="a-1"><DataItems>
        <DataItem id="up" type="AVAILABILITY" category="EVENT"/></DataItems></Agent></Devices></MTConnectDevices>"#;
    let found = read(agent).check(Version::V1_3);
    let messages: Vec<_> = found.iter().map(Diagnostic::message).collect();
    assert_eq!(messages, ["device `Agent` has the element `Agent`, which version 1.3 does not know"]);
}

#[test]
fn what_an_older_version_lacks_is_a_warning() {
    let model = read(LATHE);
    let found = model.check(Version::V1_4);
    assert!(found.iter().all(|each| (each.code(), each.severity()) == ("not-in-version", Severity::Warning)));
    for (what, since) in [("`discrete`", "1.5"), ("`DATA_SET`", "1.5"), ("`Definition`", "1.6")] {
        let finding = found.iter().find(|each| each.message().contains(what)).unwrap();
        assert_eq!(finding.hint().unwrap(), format!("it came with {since}"));
    }
    assert!(found.is_sorted_by_key(Diagnostic::location));
    for &version in Version::SERVED.iter().filter(|version| **version >= Version::V1_6) {
        assert_eq!(model.check(version), [], "{version}");
    }
}
