use mtconnect_core::{Location, Version, xml::Limits};
use mtconnect_devices::{Category, Component, DeviceModel, ReferenceKind, Representation};

use crate::{LATHE, codes, document, item, read, with_items};

#[test]
fn every_part_is_typed() {
    let model = read(LATHE);
    assert_eq!(model.version(), Some(Version::V2_7));
    assert_eq!(model.header().unwrap().instance_id(), 7);
    assert_eq!(model.namespaces().collect::<Vec<_>>(), [("x", "urn:example.com:x")]);

    let lathe = model.device("lathe-1").unwrap();
    assert_eq!(lathe.description().unwrap().manufacturer(), Some("Müller & Söhne"));
    assert_eq!(lathe.sample_interval(), Some(10.0));
    assert!(lathe.configuration().unwrap().child("CoordinateSystems").is_some());
    let ids: Vec<_> = lathe.descendants().map(Component::id).collect();
    assert_eq!(ids, ["l", "control", "interfaces", "door_if", "z"]);
    let references = lathe.interfaces().next().unwrap().references().iter();
    let references: Vec<_> = references.map(|each| (each.kind(), each.id_ref())).collect();
    assert_eq!(references, [(ReferenceKind::Component, "z"), (ReferenceKind::DataItem, "door")]);
    assert_eq!(lathe.components()[2].compositions()[0].composition_type(), "MOTOR");

    let position = item(&model, "zpos");
    assert_eq!((position.native_units(), position.native_scale()), (Some("INCH"), Some(10.0)));
    assert_eq!((position.minimum_delta(), position.period()), (Some(0.5), Some(2.0)));
    assert_eq!((position.source_name(), position.significant_digits()), (Some("Z_ACT"), Some(4)));
    assert_eq!(position.constraints().unwrap().maximum(), Some(400.5));
    let parts = item(&model, "parts");
    assert_eq!((parts.initial_value(), parts.reset_trigger(), parts.is_discrete()), (Some("0"), Some("SHIFT"), true));
    assert_eq!(item(&model, "mode").constant(), None);
    assert_eq!(item(&model, "zheat").source_name(), None);
}

#[test]
fn a_uuid_is_looked_for_before_a_name() {
    let model =
        read(r#"<Devices><Device id="a" name="two" uuid="one"/><Device id="b" name="one" uuid="two"/></Devices>"#);
    assert_eq!(model.device("two").unwrap().id(), "b");
}

#[test]
fn files_as_people_save_them_read_like_the_clean_one() {
    let utf16 = |order: fn(u16) -> [u8; 2]| format!("\u{FEFF}{LATHE}").encode_utf16().flat_map(order).collect();
    let prefixed = LATHE.replace('<', "<m:").replace("<m:/", "</m:").replace("<m:?", "<?");
    let standard = r#"xmlns="urn:mtconnect.org:MTConnectDevices:2.7""#;
    let variants: [Vec<u8>; 8] = [
        format!("\u{FEFF}{}", LATHE.replace('\n', "\r\n")).into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        LATHE.chars().map(|each| each as u8).collect(),
        format!("\n{LATHE}").into(),
        LATHE.replace(standard, "").into(),
        LATHE.replace("mtconnect.org", "mtconnect.com").into(),
        prefixed.replace("xmlns=", "xmlns:m=").into(),
    ];
    for variant in variants {
        assert_eq!(read(variant), read(LATHE));
    }
    for mistaken in [LATHE.replace(standard, r#"xmlns="urn:mtconnect.org:Devices""#), prefixed] {
        let (model, mended) = DeviceModel::read(mistaken).unwrap();
        assert_eq!((model, codes(&mended)), (read(LATHE), vec!["wrong-namespace"]));
    }
}

#[test]
fn a_saved_probe_keeps_its_agent_and_hashes() {
    let model = read(document("").replace("<Devices>", r#"<Devices><Agent id="a" name="Agent" uuid="u" hash="h="/>"#));
    let [agent, mill] = model.devices() else { panic!("two devices") };
    assert!(agent.is_agent() && !mill.is_agent());
    assert_eq!(agent.published_hash(), Some("h="));
}

#[test]
fn a_lone_device_is_a_model() {
    let model = read(r#"<Device xmlns:v="urn:v" id="m" name="mill" uuid="u"/>"#);
    assert_eq!((model.devices()[0].name(), model.version()), ("mill", None));
    assert_eq!(model.namespaces().collect::<Vec<_>>(), [("v", "urn:v")]);
}

#[test]
fn the_header_gives_the_version_only_if_the_standard_has_it() {
    let version = |text| {
        let devices = r#"<Devices><Device id="m" name="m" uuid="m"/></Devices>"#;
        read(format!(r#"<MTConnectDevices><Header version="{text}"/>{devices}</MTConnectDevices>"#)).version()
    };
    assert_eq!((version("1.3.0.18"), version("6.0.1.0")), (Some(Version::V1_3), None));
}

#[test]
fn two_data_items_with_one_id_are_refused_with_both_places() {
    let error = DeviceModel::read(with_items(r#"<DataItem id="avail" category="EVENT" type="BLOCK"/>"#)).unwrap_err();
    assert_eq!(
        error.in_file("Devices.xml"),
        "Devices.xml:4:12: the id `avail` is already that of the data item at 3:12 [duplicate-id, Part 2, id]; change one of them"
    );
}

#[test]
fn lost_meaning_is_refused_with_its_place() {
    let cases = [
        ("Devices = x", "xml-syntax"),
        ("<MTConnectStreams/>", "wrong-document"),
        ("<MTConnectDevices><Devices/></MTConnectDevices>", "no-device"),
        (&LATHE[..900], "xml-syntax"),
    ];
    for (text, code) in cases {
        let error = DeviceModel::read(text).unwrap_err();
        assert_eq!(error.diagnostic().code(), code);
        assert!(error.diagnostic().location().is_some());
    }
}

#[test]
fn limits_are_enforced() {
    let code = |limits| DeviceModel::read_with(LATHE, limits).unwrap_err().diagnostic().code();
    assert_eq!(code(Limits::default().with_size(100)), "too-large");
    assert_eq!(code(Limits::default().with_depth(4)), "too-deep");
}

#[test]
fn a_device_without_identity_is_given_one() {
    let (model, mended) = DeviceModel::read(r#"<Devices><Device name="My mill"/><Device id="l"/></Devices>"#).unwrap();
    let found: Vec<_> = model.devices().iter().map(|device| (device.id(), device.name(), device.uuid())).collect();
    assert_eq!(found, [("My_mill", "My mill", "My mill"), ("l", "l", "l")]);
    assert_eq!(codes(&mended), ["missing-uuid", "missing-id", "missing-name", "missing-uuid"]);
}

#[test]
fn supplied_ids_avoid_those_in_the_file() {
    let doors = r#"<Components><Door><DataItems><DataItem name="open" category="EVENT" type="DOOR_STATE"/></DataItems>
        </Door><Door/><Door id="m_Door"/></Components>"#;
    let (model, mended) = DeviceModel::read(document(doors)).unwrap();
    assert_eq!(model.components().map(Component::id).collect::<Vec<_>>(), ["m", "m_Door_2", "m_Door_3", "m_Door"]);
    assert_eq!(item(&model, "m_Door_2_open").name(), Some("open"));
    assert_eq!(codes(&mended), ["missing-id"; 3]);
}

#[test]
fn a_missing_or_misspelt_category_is_mended() {
    let cases = [
        (r#"type="POSITION""#, Category::Sample, "missing-category"),
        (r#"type="EXECUTION""#, Category::Event, "missing-category"),
        (r#"type="SYSTEM""#, Category::Condition, "missing-category"),
        (r#"type="x:FLOW" units="LITER""#, Category::Sample, "missing-category"),
        (r#"type="x:MOOD""#, Category::Event, "missing-category"),
        (r#"type="LOAD" category="Conditions""#, Category::Condition, "unknown-category"),
        (r#"category="SAMPLE""#, Category::Sample, "missing-type"),
    ];
    for (attributes, category, code) in cases {
        let (model, mended) = DeviceModel::read(with_items(&format!(r#"<DataItem id="a" {attributes}/>"#))).unwrap();
        assert_eq!((item(&model, "a").category(), codes(&mended)), (category, vec![code]), "{attributes}");
        assert_eq!(mended[0].location(), Some(Location::new(4, 12)));
    }
}

#[test]
fn a_misspelt_representation_is_mended() {
    let text = with_items(r#"<DataItem id="a" category="SAMPLE" type="LOAD" representation="TimeSeries"/>"#);
    let (model, mended) = DeviceModel::read(text).unwrap();
    assert_eq!(item(&model, "a").representation(), &Representation::TimeSeries);
    assert_eq!(codes(&mended), ["unknown-representation"]);
}

#[test]
fn data_items_outside_their_lists_are_found() {
    let block = r#"<DataItem id="a" category="EVENT" type="BLOCK"/>"#;
    let contents = [
        block.to_owned(),
        format!("<Components>{block}</Components>"),
        format!("<Components><DataItems>{block}</DataItems></Components>"),
        format!(r#"<Path id="p"><DataItems>{block}</DataItems></Path>"#),
        format!(r#"<DataItems><DataItem id="b" category="EVENT" type="PROGRAM">{block}</DataItem></DataItems>"#),
    ];
    for content in contents {
        let (model, mended) = DeviceModel::read(document(&content)).unwrap();
        assert!(model.data_item("a").is_some(), "{content}");
        assert_eq!(codes(&mended), ["misplaced-element"], "{content}");
    }
}

#[test]
fn stray_text_is_left_out_with_a_warning() {
    let (model, mended) = DeviceModel::read(LATHE.replace("<Interfaces ", "--> <Interfaces ")).unwrap();
    assert_eq!((model, codes(&mended)), (read(LATHE), vec!["stray-text"]));
}

#[test]
fn a_blank_representation_is_none() {
    let with = |more| read(with_items(&format!(r#"<DataItem id="a" category="EVENT" type="BLOCK"{more}/>"#)));
    assert_eq!(with(r#" representation=" ""#), with(""));
}

#[test]
fn the_place_of_what_is_written_in_schema_order_does_not_change_a_model() {
    let with = |content| read(document(content));
    assert_eq!(with("<x:A/><Configuration/>"), with("<Configuration/><x:A/>"));
    assert_ne!(with("<x:A/><x:B/>"), with("<x:B/><x:A/>"));
}

#[test]
fn a_vendors_attribute_on_the_root_keeps_its_namespace_whatever_its_prefix() {
    let model = read(document("").replacen(" xmlns:x=", r#" xmlns:m="urn:v" m:a="1" xmlns:x="#, 1));
    assert_eq!(read(crate::xml(&model, Version::LATEST)), model);
}

#[test]
fn a_device_in_a_vendors_default_namespace_reads_back_equal() {
    let model = read(document("<DataItems><Spare/></DataItems>").replacen("<Device ", r#"<Device xmlns="urn:v" "#, 1));
    assert_eq!(read(crate::xml(&model, Version::LATEST)), model);
}

#[test]
fn text_among_an_elements_children_keeps_its_place() {
    let definition = "<Definition>one<Note/>two<EntryDefinitions/></Definition>";
    let item = format!(r#"<DataItem id="v" category="EVENT" type="VARIABLE">{definition}</DataItem>"#);
    let device = format!(r#"<Device id="d" name="d" uuid="d"><DataItems>{item}</DataItems></Device>"#);
    let model = mtconnect_devices::DeviceModel::read(device).unwrap().0;
    let format = mtconnect_core::Format::xml(mtconnect_core::Version::LATEST);
    assert!(model.write(&Default::default(), &format).contains(definition));
}
