//! Selection of data items by `path`.

mod language;
mod limits;

use mtconnect_core::Version;
use mtconnect_devices::{DeviceModel, path::Index};

const MILL: &str = "avail xact xcom xload yact mode hot air";
const ALL: &str = "avail xact xcom xload yact mode hot air avail2 zact";

fn cell() -> DeviceModel {
    DeviceModel::read(include_str!("cell.xml")).unwrap().0
}

fn select(model: &DeviceModel, path: &str, device: Option<usize>) -> String {
    select_in(model, Version::LATEST, path, device)
}

/// The ids of the selected data items.
fn select_in(model: &DeviceModel, version: Version, path: &str, device: Option<usize>) -> String {
    let items: Vec<_> = model.data_items().collect();
    let positions = path.parse().and_then(|path| Index::new(model, version).select(&path, device));
    let positions = positions.unwrap_or_else(|error| panic!("{path}: {error}"));
    positions.iter().map(|at| items[*at as usize].id()).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_component_selects_all_that_is_below_it_part_1_5_3() {
    let model = cell();
    let ids: Vec<_> = model.select("//Device[1]//Axes").unwrap().iter().map(|item| item.id()).collect();
    assert_eq!(ids, ["xact", "xcom", "xload", "yact", "mode", "hot"]);
}

#[test]
fn with_a_device_the_document_has_only_that_device() {
    let model = cell();
    for (path, mill, lathe) in [
        ("/", MILL, "avail2 zact"),
        ("//Device", MILL, "avail2 zact"),
        ("//Linear[1]", "xact xcom xload", "zact"),
        ("//Device[@name='mill']", MILL, ""),
        ("/MTConnectDevices/Devices/Device[1][last() = 1]/DataItems", "avail", "avail2"),
        ("MTConnectDevices/Devices/Device/DataItems", "avail", "avail2"),
        ("//Device/following::* | //Device/following-sibling::*", "", ""),
        ("//Device/preceding::* | //Device/preceding-sibling::*", "", ""),
        ("//Header/following::DataItem[1]", "avail", "avail2"),
        ("//Linear[last()][//Rotary]", "yact", ""),
        ("/*[contains(., 'SPINDLE')]", MILL, ""),
        ("id('y z')", "yact", "zact"),
    ] {
        assert_eq!([select(&model, path, Some(0)), select(&model, path, Some(1))], [mill, lathe], "{path}");
    }
    assert_eq!(select(&model, "/", Some(2)), "");
}

#[test]
fn with_a_device_a_path_may_start_from_it() {
    let model = cell();
    for (path, expected) in [
        ("Components/Axes", "zact"),
        ("/DataItems/DataItem", "avail2"),
        ("/DataItems | //Linear", "avail2 zact"),
        ("[@name=\"lathe\"]//Axes", "zact"),
        ("[@name='mill']//Axes | [not(@name='lathe')]", ""),
        ("self::node()[not(@name='lathe')]", ""),
    ] {
        assert_eq!(select(&model, path, Some(1)), expected, "{path}");
    }
    assert_eq!(select(&model, "Components/Axes | /DataItems", None), "");
    assert_eq!(select(&model, "[@name='lathe']//Axes", None), "zact");
}

#[test]
fn prefixes_are_the_standards_and_the_models() {
    let model = cell();
    for (path, expected) in [
        ("//m:Axes//m:Rotary", "mode hot"),
        ("//v:Blower", "air"),
        ("//w:Blower", "air"),
        ("//v:*[@v:stage='2']", "air"),
        ("//Device[1]/Components/m:*/*/Rotary", "mode hot"),
        ("//m:*[@id='blower'] | //m:Blower | //v:Rotary | //*[@stage] | //undeclared:Rotary", ""),
        ("//Rotary[namespace-uri() = 'urn:mtconnect.org:MTConnectDevices:2.7']", "mode hot"),
    ] {
        assert_eq!(select(&model, path, None), expected, "{path}");
    }
}

#[test]
fn id_finds_elements_by_their_ids() {
    assert_eq!(select(&cell(), "id(' zact none  c')/.", None), "mode hot zact");
    assert_eq!(select(&cell(), "id(//Source/@dataItemId)", None), "xload");
}

#[test]
fn references_are_followed_round_cycles_in_every_version() {
    let item = |id| format!(r#"<DataItems><DataItem id="{id}" type="DOOR_STATE" category="EVENT"/></DataItems>"#);
    let [a, b, c, d, far] = ["a", "b", "c", "d", "far"].map(item);
    let (model, _) = DeviceModel::read(format!(
        r#"<MTConnectDevices><Devices><Device id="one" name="one" uuid="1"><Components>
             <DoorInterface id="i">{a}<References><ComponentRef idRef="door"/><DataItemRef idRef="gone"/></References></DoorInterface>
             <Door id="door">{b}<References><ComponentRef idRef="i"/><DataItemRef idRef="c"/></References></Door>
             <Chuck id="chuck">{c}</Chuck>
             <Path id="path">{d}<References><Reference dataItemId="c"/><DataItemRef idRef="far"/></References></Path>
           </Components></Device><Device id="two" name="two" uuid="2">{far}</Device></Devices></MTConnectDevices>"#
    ))
    .unwrap();
    for &version in Version::SERVED {
        assert_eq!(select_in(&model, version, "//DoorInterface", None), "a b c", "{version}");
        assert_eq!(select_in(&model, version, "//Path", None), "c d far", "{version}");
        assert_eq!(select_in(&model, version, "//Path", Some(0)), "c d", "{version}");
        assert_eq!(select_in(&model, version, "//Path/DataItems", None), "d", "{version}");
    }
}

#[test]
fn an_index_is_shared_between_threads() {
    let (index, path) = (Index::new(&cell(), Version::V1_2), "//Rotary".parse().unwrap());
    let found = std::thread::scope(|scope| scope.spawn(|| index.select(&path, None)).join().unwrap());
    assert_eq!(found, Ok(vec![5, 6]));
}
