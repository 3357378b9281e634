//! The device model, through its public API.

mod corpus;
mod interfaces;
mod json;
mod kinds;
mod properties;
mod reading;
mod rules;
mod unique_ids;
mod writing;

use mtconnect_core::{Diagnostic, Format, Header, Version};
use mtconnect_devices::{DataItem, DeviceModel};

/// A machine with every typed part, valid in 2.7.
const LATHE: &str = include_str!("lathe.xml");

/// A document whose one device holds `content` after its availability. The content starts on line 4.
fn document(content: &str) -> String {
    format!(
        r#"<MTConnectDevices xmlns="urn:mtconnect.org:MTConnectDevices:2.7" xmlns:x="urn:example.com:x"><Devices>
<Device id="m" name="mill" uuid="mill-1">
<DataItems><DataItem id="avail" category="EVENT" type="AVAILABILITY"/></DataItems>
{content}
</Device></Devices></MTConnectDevices>"#
    )
}

fn with_items(items: &str) -> String {
    document(&format!("<DataItems>{items}</DataItems>"))
}

/// Reads a document that needs no mending.
fn read(text: impl AsRef<[u8]>) -> DeviceModel {
    let (model, mended) = DeviceModel::read(text).unwrap();
    assert_eq!(mended, []);
    model
}

fn item<'a>(model: &'a DeviceModel, id: &str) -> &'a DataItem {
    model.data_item(id).unwrap_or_else(|| panic!("there is no {id}"))
}

fn xml(model: &DeviceModel, version: Version) -> String {
    model.write(&Header::default(), &Format::xml(version))
}

fn codes(found: &[Diagnostic]) -> Vec<&'static str> {
    found.iter().map(Diagnostic::code).collect()
}
