//! Devices in JSON versions 1 and 2, which are the XML written another way.

use mtconnect_core::{
    Format, JsonVersion, ReadError,
    json::{self, Scalar, Shape},
    xml::{Element, Limits, Name, Node},
};

use crate::Device;

/// Appends the value of a document's `Devices` member. It is compact.
#[doc(hidden)]
pub fn write_devices_json(out: &mut Vec<u8>, devices: &[&Device], format: &Format) {
    let name = |device: &Device| {
        if device.is_agent() && format.version().has(mtconnect_core::ProtocolRule::AgentDevice) {
            "Agent"
        } else {
            "Device"
        }
    };
    if format.json_version() == Some(JsonVersion::V1) {
        out.push(b'[');
        for device in devices {
            json::separate(out);
            out.push(b'{');
            json::key(out, name(device));
            write_device_json(out, device, format);
            out.push(b'}');
        }
        return out.push(b']');
    }
    out.push(b'{');
    for group in ["Agent", "Device"].into_iter().filter(|group| devices.iter().any(|device| name(device) == *group)) {
        json::key(out, group);
        out.push(b'[');
        for device in devices.iter().filter(|device| name(device) == group) {
            json::separate(out);
            write_device_json(out, device, format);
        }
        out.push(b']');
    }
    out.push(b'}');
}

/// Appends one device's object. It is compact.
#[doc(hidden)]
pub fn write_device_json(out: &mut Vec<u8>, device: &Device, format: &Format) {
    let mut element = device.to_element(format.version());
    to_json_form(&mut element);
    json::write_element(out, &element, format.json_version().unwrap_or_default(), &Devices);
}

/// Reads a document as the XML that it stands for.
#[cfg(feature = "json")]
pub(crate) fn read(text: &str, limits: Limits) -> Result<Element, ReadError> {
    let mut document = json::parse_with(text, limits)?;
    json::check_widths(&document)?;
    wrap_values(&mut document);
    let roots = ["MTConnectDevices", "Devices", "Device", "Agent"];
    let mut root = match roots.into_iter().find_map(|name| Some((name, document.get(name)?))) {
        Some((name, root)) => json::read_element(name, root, &Devices),
        None => json::read_document(text, limits, &Devices)?,
    };
    to_xml_form(&mut root);
    Ok(root)
}

/// Refuses, and names the feature that is needed.
#[cfg(not(feature = "json"))]
pub(crate) fn read(text: &str, limits: Limits) -> Result<Element, ReadError> {
    json::read_document(text, limits, &Devices)
}

/// Some agents list a constraint's values as bare strings, which must stay apart.
#[cfg(feature = "json")]
fn wrap_values(value: &mut serde_json::Value) {
    use serde_json::{Value, json};

    if let Some(values) = value.get_mut("Value").and_then(Value::as_array_mut) {
        for bare in values.iter_mut().filter(|each| !each.is_object()) {
            *bare = json!({ "value": bare.take() });
        }
    }
    match value {
        Value::Object(members) => members.values_mut().for_each(wrap_values),
        Value::Array(items) => items.iter_mut().for_each(wrap_values),
        _ => {}
    }
}

/// Changes what JSON shows in another way than the general rule gives.
fn to_json_form(element: &mut Element) {
    let is_short = element.nodes().len() <= 3;
    if is_vector_set(element) && is_short && element.elements().all(|entry| entry.attribute("key").is_some()) {
        for node in std::mem::take(element.nodes_mut()) {
            if let Node::Element(entry) = node {
                element.set_attribute(Name::new(entry.attribute("key").unwrap_or_default()), entry.text());
            }
        }
    }
    let is_component = element.attribute("id").is_some() && !matches!(element.local(), "Motion" | "CoordinateSystem");
    for child in element.elements_mut() {
        // These are objects even when they have only text.
        let is_object = child.local() == "Source" || (is_component && child.local() == "Description");
        if is_object && child.attributes().len() == 0 {
            let text = child.text().into_owned();
            child.set_text("");
            child.set_attribute("value", text);
        }
        to_json_form(child);
    }
}

#[cfg(feature = "json")]
fn to_xml_form(element: &mut Element) {
    match element.name().qualified() {
        "DataItemReference" => element.set_name("DataItemRef"),
        "ComponentReference" => element.set_name("ComponentRef"),
        _ if is_vector_set(element) => {
            for entry in element.elements_mut().filter(|entry| entry.local() != "Entry") {
                entry.set_attribute("key", entry.local().to_owned());
                entry.set_name("Entry");
            }
        }
        _ => element.elements_mut().for_each(to_xml_form),
    }
}

fn is_vector_set(element: &Element) -> bool {
    element.name().qualified().strip_suffix("DataSet").is_some_and(is_vector)
}

fn is_vector(name: &str) -> bool {
    matches!(name, "Origin" | "Translation" | "Rotation" | "Axis" | "Scale")
}

struct Devices;

impl Shape for Devices {
    fn is_collection(&self, element: &str) -> bool {
        matches!(
            element,
            "AssetCounts"
                | "CellDefinitions"
                | "Channels"
                | "Components"
                | "Compositions"
                | "Constraints"
                | "CoordinateSystems"
                | "DataItems"
                | "Devices"
                | "EntryDefinitions"
                | "Filters"
                | "ImageFiles"
                | "PowerSources"
                | "References"
                | "Relationships"
                | "Specifications"
        )
    }

    fn scalar(&self, element: &Element, attribute: Option<&str>) -> Scalar {
        match (element.name().qualified(), attribute) {
            (_, Some("nativeScale" | "sampleInterval" | "sampleRate")) => Scalar::Number,
            (_, Some("significantDigits")) => Scalar::Integer,
            (_, Some("discrete")) => Scalar::Boolean,
            (_, Some(_)) if is_vector_set(element) => Scalar::Number,
            (name, None) if is_vector(name) => Scalar::Numbers,
            (
                "Filter" | "Minimum" | "Maximum" | "Nominal" | "UpperLimit" | "UpperWarning" | "LowerWarning"
                | "LowerLimit",
                None,
            ) => Scalar::Number,
            _ => Scalar::Text,
        }
    }
}
