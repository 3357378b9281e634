use mtconnect_core::{Version, xml::Limits};
use mtconnect_devices::{Component, DataItem, Device, DeviceModel};

use crate::{LATHE, item, read, xml};

#[test]
fn ids_are_the_reference_agents() {
    // What cppagent 2.7 serves for this uuid. Some digests start with a digit or a sign, or hold one.
    let expected = [
        ("x1", "qISbc4okDnNzoHLl"),
        ("x0", "z3HM6QywMw8ZA3II"),
        ("x32", "_QAni9Y9MbmoxF7r"),
        ("x15", "V24r5JclL83TPH8l"),
        ("x96", "DJQMPcCjQLNFT1it"),
        ("x63", "mq9F38QJsyl9EO3k"),
    ];
    for (id, unique) in expected {
        let mut device = Device::new("m", "mill", "mill-1").with_data_item(DataItem::event(id, "BLOCK"));
        device.create_unique_ids();
        assert_eq!((device.data_items()[0].id(), device.data_items()[0].original_id()), (unique, Some(id)));
    }
}

#[test]
fn every_reference_follows_its_target() {
    let mut model = read(LATHE);
    model.create_unique_ids();
    assert_eq!(model.check(Version::V2_7), []);
    let written = xml(&model, Version::V2_7);
    for old in ["=\"machine\"", "=\"motor\"", "=\"zpos\"", "=\"z\"", "originalId"] {
        assert!(!written.contains(old), "{old}");
    }
}

#[test]
fn a_second_call_changes_only_what_is_new() {
    let mut model = read(LATHE).with_device(Device::agent("agent", "Agent", "u"));
    model.create_unique_ids();
    let once = model.clone();
    model.devices_mut()[0].components_mut().push(Component::new("new", "Door"));
    model.create_unique_ids();
    assert_eq!(model.devices_mut()[0].components_mut().pop().unwrap().original_id(), Some("new"));
    assert_eq!(model, once);
    assert_eq!(model.devices()[1].id(), "agent");
}

#[test]
fn a_file_that_the_reference_agent_rewrote_keeps_its_ids() {
    let mut model = read(LATHE.replace(r#"id="mode""#, r#"id="Kept" originalId="mode""#));
    model.create_unique_ids();
    assert_eq!(item(&model, "Kept").original_id(), Some("mode"));
}

#[test]
fn copies_of_a_device_read_when_ids_are_made_unique() {
    let device = &LATHE[LATHE.find("<Device ").unwrap()..LATHE.find("</Devices>").unwrap()];
    let copies = |uuid| LATHE.replace("</Devices>", &format!("{}</Devices>", device.replace("lathe", uuid)));
    assert!(DeviceModel::read(copies("twin")).unwrap_err().to_string().contains("CreateUniqueIds"));

    let (model, _) = DeviceModel::read_with_unique_ids(copies("twin"), Limits::default()).unwrap();
    assert_eq!(model.check(Version::V2_7), []);
    let twin = &model.devices()[1];
    assert_eq!(twin.interfaces().next().unwrap().references()[1].id_ref(), twin.data_items()[1].id());

    let error = DeviceModel::read_with_unique_ids(copies("lathe"), Limits::default()).unwrap_err();
    assert!(error.diagnostic().message().contains("`avail`"));
}
