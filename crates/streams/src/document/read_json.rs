use std::{borrow::Cow, collections::BTreeSet};

use mtconnect_core::{
    Diagnostic, DocumentKind, Header, ReadError, Text, json, number,
    value::{DataSet, Entry},
    xml::{self, Element, Name},
};
use mtconnect_devices::Category;
use serde_json::Value;

use super::{
    ComponentStream, DeviceStream, StreamsDocument,
    collector::{Collector, Named, category_of_group},
    content::Content,
    stream::keep,
};

pub(super) fn read(text: &str, limits: xml::Limits) -> Result<(StreamsDocument, Vec<Diagnostic>), ReadError> {
    let document = json::parse_with(text, limits)?;
    let Some(root) = document.get(DocumentKind::Streams.root()).filter(|root| root.is_object()) else {
        let found = members(&document).find(|(_, value)| value.is_object()).map_or("{}", |(name, _)| name);
        let hint = "only the reference agent's JSON versions 1 and 2 are read";
        return Err(DocumentKind::Streams.unexpected(found).with_hint(hint).into());
    };
    let mut collector = Collector::default();
    for (name, value) in members(root).filter(|(_, value)| is_nested(value)) {
        match name {
            "Header" => collector.header = Some(Header::from_element(&element(name, value))),
            _ => each(value).for_each(|value| outside_devices(&mut collector, name, value)),
        }
    }
    let version = [root, &root["Header"]].iter().find_map(|place| place["schemaVersion"].as_str()?.parse().ok());
    Ok(collector.finish(version))
}

fn outside_devices(collector: &mut Collector, name: &str, value: &Value) {
    match name.local() {
        "Streams" => collection(value).for_each(|(name, value)| outside_devices(collector, name, value)),
        "DeviceStream" => device(collector, value),
        _ => collector.extensions.push(element(name, value)),
    }
}

fn device(collector: &mut Collector, value: &Value) {
    let (device, mut elements) = (DeviceStream::from_attributes(attributes(value)), Vec::new());
    for (name, member) in members(value).filter(|(_, member)| is_nested(member)) {
        match name.local() {
            "ComponentStreams" => collection(member).for_each(|(_, value)| component(collector, &device, value)),
            "ComponentStream" => each(member).for_each(|value| component(collector, &device, value)),
            _ => elements.extend(each(member).map(|value| element(name, value))),
        }
    }
    keep(&device.0.elements, elements);
    collector.devices.push(device);
}

fn component(collector: &mut Collector, device: &DeviceStream, value: &Value) {
    let (component, mut elements) = (ComponentStream::from_attributes(device, attributes(value)), Vec::new());
    for (name, member) in members(value).filter(|(_, member)| is_nested(member)) {
        let Some(category) = category_of_group(name.local()) else {
            for value in each(member) {
                if ["dataItemId", "sequence"].iter().any(|known| value.get(known).is_some()) {
                    let category = collector.misplaced(name.local(), None);
                    observation(collector, &component, category, name, value);
                } else {
                    elements.push(element(name, value));
                }
            }
            continue;
        };
        for (name, value) in collection(member) {
            if ["dataItemId", "sequence", "timestamp"].iter().any(|known| value.get(known).is_some()) {
                observation(collector, &component, category, name, value);
            } else {
                elements.push(element(name, value));
            }
        }
    }
    keep(&component.0.elements, elements);
    collector.components.push(component);
}

fn observation(collector: &mut Collector, component: &ComponentStream, category: Category, name: &str, value: &Value) {
    let others = || members(value).filter(|(name, member)| *name != "value" && !member.is_null());
    let attributes: Vec<_> =
        plain(value).filter(|(name, _)| *name != "value").map(|(name, member)| (name, text(member))).collect();
    let mut open = collector.open(component, category, name, attributes.iter().map(|(name, text)| (*name, &**text)));
    for (name, member) in others().filter(|(_, member)| is_nested(member)) {
        open.extensions.elements.extend(each(member).map(|value| element(name, value)));
    }
    match &value["value"] {
        set @ Value::Object(_) => collector.close(open, &Content::Entries(entries(set)), || None),
        plain => collector.close(open, &Content::Text(&text(plain)), || None),
    }
}

fn entries(set: &Value) -> DataSet {
    let entry = |value: &Value| match value {
        Value::Null => Entry::Removed,
        Value::Object(_) if value["removed"] == true => Entry::Removed,
        Value::Object(_) => Entry::Row(entries(value)),
        Value::Number(number) if let Some(integer) = number.as_i64() => Entry::Integer(integer),
        Value::Number(number) if let Some(float) = number.as_f64().filter(|_| number.is_f64()) => Entry::Number(float),
        _ => Entry::Text(text(value).into()),
    };
    members(set).map(|(key, value)| (key, entry(value))).collect()
}

/// The named elements of a collection, in the shape of either version.
fn collection(value: &Value) -> impl Iterator<Item = (&str, &Value)> {
    each(value).flat_map(members).flat_map(|(name, member)| each(member).map(move |item| (name, item)))
}

/// An array's items, or a lone value.
fn each(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter().filter(|item| !item.is_null())
}

fn members(value: &Value) -> impl Iterator<Item = (&str, &Value)> {
    value.as_object().into_iter().flatten().map(|(name, member)| (name.as_str(), member))
}

fn is_nested(value: &Value) -> bool {
    value.is_object() || value.is_array()
}

fn attributes(value: &Value) -> impl Iterator<Item = (Name, Text)> {
    plain(value).map(|(name, member)| (Name::new(name), text(member).into()))
}

/// The members that are attributes. One whose name must be mended for XML is left out if that name is taken.
fn plain(value: &Value) -> impl Iterator<Item = (&str, &Value)> {
    let mut taken = BTreeSet::new();
    members(value).filter(|(_, member)| !is_nested(member) && !member.is_null()).filter(move |(name, _)| {
        if xml::is_name(name) && *name != "xmlns" {
            return true;
        }
        let mended = Text::new(Name::new(name).qualified());
        mended == *name || (value.get(mended.as_str()).is_none() && taken.insert(mended))
    })
}

/// A value as XML would spell it.
fn text(value: &Value) -> Cow<'_, str> {
    match value {
        Value::String(text) => xml::clean(text.into()),
        Value::Null => "".into(),
        Value::Number(found) if found.is_f64() => {
            number::to_text(found.as_f64().unwrap_or_default()).to_string().into()
        }
        Value::Array(items) => items.iter().map(text).collect::<Vec<_>>().join(" ").into(),
        _ => value.to_string().into(),
    }
}

fn element(name: &str, value: &Value) -> Element {
    json::read_element(name, value, &super::content::Untyped)
}

impl Named for str {
    fn standard(&self) -> Option<&str> {
        (!self.contains(':')).then_some(self)
    }

    fn local(&self) -> &str {
        self.split_once(':').map_or(self, |(_, local)| local)
    }

    fn to_name(&self) -> Name {
        Name::new(self)
    }
}
