//! Real machines' files, and the official schemas.

use std::{
    collections::BTreeSet,
    fs,
    io::Write,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use mtconnect_core::{
    Version,
    xml::{Element, Limits},
};
use mtconnect_devices::{Component, DataItem, Device, DeviceModel, Filter, Reference};

use crate::{LATHE, read, xml};

fn shared() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared")
}

fn files(extension: &str) -> Vec<(PathBuf, Vec<u8>)> {
    let paths = fs::read_dir(shared().join("corpus/devices")).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|found| found == extension));
    let files: Vec<_> = paths.map(|path| (path.clone(), fs::read(path).unwrap())).collect();
    assert!(!files.is_empty());
    files
}

/// Each attribute's value and each text, with the id of the nearest element that has one.
fn facts(element: &Element, owner: &str, found: &mut BTreeSet<(String, String)>) {
    let owner = element.attribute("id").unwrap_or(owner);
    let values = element.attributes().filter(|(name, _)| name.local() != "hash").map(|(_, value)| value.to_owned());
    let values = values.chain([element.text().into_owned()]).filter(|value| !value.is_empty());
    found.extend(values.map(|value| (owner.to_owned(), value)));
    element.elements().for_each(|child| facts(child, owner, found));
}

fn facts_of(document: &[u8]) -> BTreeSet<(String, String)> {
    let mut found = BTreeSet::new();
    facts(Element::read(document).unwrap().child("Devices").unwrap(), "", &mut found);
    found
}

#[test]
#[ignore = "needs ../shared"]
fn real_files_lose_nothing_in_any_form() {
    for (path, bytes) in files("xml") {
        let (model, _) = DeviceModel::read(&bytes).unwrap_or_else(|error| panic!("{}", error.in_file(path.display())));
        let given = facts_of(&bytes);
        for version in [Version::V1_2, Version::V1_4, Version::V2_7] {
            let written = facts_of(xml(&model, version).as_bytes());
            assert_eq!(given.difference(&written).next(), None, "{path:?} in {version}");
        }
        assert!(read(xml(&model, Version::V2_7)) == model, "{path:?}");
        assert!(model.check(Version::V2_7).iter().all(|finding| finding.location().is_some()), "{path:?}");
    }
}

#[cfg(feature = "json")]
#[test]
#[ignore = "needs ../shared"]
fn real_files_go_through_json() {
    use mtconnect_core::{Format, Header, JsonVersion};

    let models = files("xml").into_iter().map(|(path, bytes)| (path, DeviceModel::read(bytes)));
    // The JSON file's devices repeat one another's ids.
    let json = files("json").into_iter();
    let json = json.map(|(path, bytes)| (path, DeviceModel::read_with_unique_ids(bytes, Limits::default())));
    for (path, model) in models.chain(json) {
        let (model, _) = model.unwrap();
        for version in [JsonVersion::V1, JsonVersion::V2] {
            // Version 2 groups elements by name, so only a second trip keeps their order, and with it the hash.
            let write = |model: &DeviceModel| model.write(&Header::default(), &Format::json(Version::V2_7, version));
            let back = read(write(&model));
            assert!(read(write(&back)) == back, "{path:?}");
            let summary = |model: &DeviceModel| {
                let each = |item: &DataItem| format!("{:?}", (item.id(), item.kind(), item.constant(), item.period()));
                model.data_items().map(each).collect::<BTreeSet<_>>()
            };
            assert_eq!(summary(&back), summary(&model), "{path:?}");
        }
    }
}

#[track_caller]
fn assert_valid(document: &str) {
    let mut command = Command::new(shared().join("tools/xsd-check"));
    let mut child = command.arg("-").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(document.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{}\n{document}", String::from_utf8_lossy(&output.stdout));
}

#[test]
#[ignore = "needs ../shared, Python and xmllint"]
fn each_version_is_valid_against_its_schema() {
    let agent = Device::agent("agent", "Agent", "a").with_data_item(DataItem::event("agent_avail", "AVAILABILITY"));
    for &version in Version::SERVED {
        let mut load = DataItem::sample("load", "LOAD").with_units("PERCENT").with_source("L");
        let mut door = Component::new("door_if", "DoorInterface").with_reference(Reference::data_item("load"));
        door.data_items_mut().push(DataItem::event("state", "INTERFACE_STATE"));
        let mut mill = Device::new("m", "mill", "u").with_description("A mill");
        if version >= Version::V1_3 {
            load = load.with_filter(Filter::minimum_delta(2.0));
            mill = mill.with_component(Component::new("interfaces", "Interfaces").with_component(door));
        }
        let mill = mill.with_component(Component::new("control", "Controller").with_data_item(load));
        assert_valid(&xml(&DeviceModel::new().with_device(mill).with_device(agent.clone()), version));
    }
    assert_valid(&xml(&read(LATHE), Version::V2_7));
}
