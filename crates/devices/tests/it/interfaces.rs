//! What Part 5 asks of a device model.

use mtconnect_core::{Severity, Version};
use mtconnect_devices::DeviceModel;

const STATE: &str = r#"<DataItem id="state" category="EVENT" type="INTERFACE_STATE"/>"#;

fn service(word: &str, role: &str) -> String {
    format!(r#"<DataItem id="service" category="EVENT" type="{word}" subType="{role}"/>"#)
}

fn interface(element: &str, items: &str, references: &str) -> String {
    let references =
        if references.is_empty() { String::new() } else { format!("<References>{references}</References>") };
    format!(r#"<{element} id="one"><DataItems>{STATE}{items}</DataItems>{references}</{element}>"#)
}

fn listed(interfaces: &str) -> String {
    format!(r#"<Interfaces id="all"><Components>{interfaces}</Components></Interfaces>"#)
}

/// The findings on a device with these components, and a cabin that has a door's and a chuck's state.
fn found(components: &str) -> Vec<(&'static str, Severity)> {
    let (model, _) = DeviceModel::read(format!(
        r#"<MTConnectDevices xmlns="urn:mtconnect.org:MTConnectDevices:2.7" xmlns:x="urn:example.com:x"><Devices>
        <Device id="m" name="mill" uuid="mill-1">
        <DataItems><DataItem id="avail" category="EVENT" type="AVAILABILITY"/></DataItems>
        <Components>{components}<Enclosure id="cabin"><Components><Door id="door"><DataItems>
        <DataItem id="door_state" category="EVENT" type="DOOR_STATE"/>
        <DataItem id="chuck_state" category="EVENT" type="CHUCK_STATE"/>
        </DataItems></Door></Components></Enclosure></Components></Device></Devices></MTConnectDevices>"#
    ))
    .unwrap();
    let found = model.check(Version::V2_7);
    assert!(found.iter().all(|each| each.location().is_some() && each.clause().is_some() && each.hint().is_some()));
    found.iter().map(|each| (each.code(), each.severity())).collect()
}

fn loader(element: &str) -> String {
    interface(element, &service("MATERIAL_LOAD", "REQUEST"), "")
}

#[test]
fn interfaces_is_a_top_level_component_4() {
    let list = listed(&loader("MaterialHandlerInterface"));
    assert_eq!(found(&list), []);
    let nested = format!(r#"<Controller id="control"><Components>{list}</Components></Controller>"#);
    assert_eq!(found(&nested), [("misplaced-interface", Severity::Error)]);
}

#[test]
fn a_service_or_an_interface_state_belongs_in_an_interface_4() {
    for item in [STATE, &service("OPEN_DOOR", "REQUEST")] {
        let control = format!(r#"<Controller id="control"><DataItems>{item}</DataItems></Controller>"#);
        assert_eq!(found(&control), [("outside-interface", Severity::Warning)], "{item}");
    }
}

#[test]
fn interfaces_holds_at_least_one_4_1() {
    for empty in [r#"<Interfaces id="all"/>"#, &listed("")] {
        assert_eq!(found(empty), [("empty-interfaces", Severity::Error)]);
    }
}

#[test]
fn an_interface_has_one_of_the_four_types_or_a_vendors_table_2() {
    for element in ["BarFeederInterface", "MaterialHandlerInterface", "DoorInterface", "ChuckInterface", "x:Washer"] {
        assert_eq!(found(&listed(&loader(element))), [], "{element}");
    }
    for element in ["Interface", "Loader"] {
        assert!(found(&listed(&loader(element))).contains(&("unknown-interface", Severity::Warning)), "{element}");
    }
}

#[test]
fn a_responders_interface_holds_or_refers_to_its_door_or_chuck_state_table_2() {
    for (word, state) in
        [("OPEN_DOOR", "door"), ("CLOSE_DOOR", "door"), ("OPEN_CHUCK", "chuck"), ("CLOSE_CHUCK", "chuck")]
    {
        let response = service(word, "RESPONSE");
        let with = |items: &str, references: &str| found(&listed(&interface("DoorInterface", items, references)));
        let own = format!(r#"{response}<DataItem id="own" category="EVENT" type="{}_STATE"/>"#, state.to_uppercase());
        assert_eq!(with(&own, ""), []);
        assert_eq!(with(&response, &format!(r#"<DataItemRef idRef="{state}_state"/>"#)), []);
        assert_eq!(with(&response, r#"<ComponentRef idRef="cabin"/>"#), []);
        assert_eq!(with(&service(word, "REQUEST"), ""), []);
        for references in ["", r#"<DataItemRef idRef="avail"/>"#] {
            assert_eq!(with(&response, references), [("unreferenced-service-state", Severity::Warning)]);
        }
    }
}

#[test]
fn an_interface_has_a_service_which_is_an_event_4_2_3() {
    let with = |items: &str| found(&listed(&interface("BarFeederInterface", items, "")));
    assert_eq!(with(&service("x:BLOW_OFF", "RESPONSE")), []);
    for items in ["", &service("MATERIAL_FEED", "REQUEST").replace("EVENT", "CONDITION")] {
        assert_eq!(with(items), [("missing-service", Severity::Warning)]);
    }
}

#[test]
fn each_of_the_ten_services_needs_a_role_4_2_4_2() {
    let words = "MATERIAL_FEED MATERIAL_CHANGE MATERIAL_RETRACT PART_CHANGE MATERIAL_LOAD MATERIAL_UNLOAD OPEN_DOOR \
        CLOSE_DOOR OPEN_CHUCK CLOSE_CHUCK";
    for word in words.split(' ') {
        let with =
            |role| found(&listed(&interface("DoorInterface", &service(word, role), r#"<ComponentRef idRef="door"/>"#)));
        assert_eq!([with("REQUEST"), with("RESPONSE")], [[], []], "{word}");
        assert_eq!(with("ACTUAL"), [("missing-service-role", Severity::Error)], "{word}");
    }
}
