use std::borrow::Cow;

use mtconnect_core::{
    Diagnostic, DocumentKind, ReadError, Version, json, number,
    xml::{Element, Limits, Name, Writer, to_name},
};
use serde_json::Value;

use super::{is_converted, looks_like_element};

/// The XML that a document, or an object whose one member is an asset, stands for.
pub(crate) fn to_xml(text: &str, limits: Limits) -> Result<String, ReadError> {
    let (document, mut writer) = (json::parse_with(text, limits)?, Writer::new(false));
    let root = members(&document).find(|(name, _)| DocumentKind::from_root(name).is_some());
    match (root, &members(&document).take(2).collect::<Vec<_>>()[..]) {
        (Some((name, root)), _) => {
            let stated = [root, &root["Header"], &document].map(|each| each["schemaVersion"].as_str());
            writer.open(name);
            if let Some(version) = stated.into_iter().flatten().find_map(|text| text.parse::<Version>().ok()) {
                writer.declare_standard(&DocumentKind::Assets.namespace(version));
            }
            if root["Header"].is_object() {
                element(&mut writer, "Header", &root["Header"], false);
            }
            writer.open("Assets");
            match &root["Assets"] {
                Value::Array(list) => list.iter().flat_map(members).for_each(|each| assets(&mut writer, each)),
                groups => members(groups).for_each(|each| assets(&mut writer, each)),
            }
        }
        (None, &[(name, asset)]) if looks_like_element(name) && asset.is_object() => assets(&mut writer, (name, asset)),
        _ => {
            let refusal = Diagnostic::error("wrong-document", "this JSON has no `MTConnectAssets` member");
            return Err(refusal.with_hint("only the reference agent's JSON versions 1 and 2 are read").into());
        }
    }
    Ok(writer.finish())
}

fn members(value: &Value) -> impl Iterator<Item = (&str, &Value)> {
    value.as_object().into_iter().flatten().map(|(name, value)| (name.as_str(), value))
}

fn assets(writer: &mut Writer, (asset_type, value): (&str, &Value)) {
    for asset in value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice) {
        element(writer, asset_type, asset, !is_converted(asset_type));
    }
}

/// Names and declarations are written as they stand, and the XML reader resolves them.
fn element(writer: &mut Writer, name: &str, value: &Value, value_is_xml: bool) {
    writer.open(Name::new(name).qualified());
    for (name, value) in members(value).filter(|(name, value)| is_attribute(name, value)) {
        match name.strip_prefix("xmlns") {
            Some("") => writer.attribute(name, &text(value)),
            Some(rest) if rest.starts_with(':') => {
                writer.attribute(&format!("xmlns:{}", to_name(&rest[1..])), &text(value));
            }
            _ => writer.attribute(Name::new(name.trim_start_matches('@')).qualified(), &text(value)),
        }
    }
    for member in members(value).filter(|(name, value)| !is_attribute(name, value)) {
        match member {
            (_, Value::Null) => {}
            ("value", Value::String(xml)) if value_is_xml && format!("<a>{xml}</a>").parse::<Element>().is_ok() => {
                writer.raw().extend_from_slice(xml.as_bytes());
            }
            ("value", value) if !holds_elements(value) => writer.text(&text(value)),
            ("list", Value::Array(items)) => list(writer, items),
            (name, Value::Array(items)) if !is_list(name, items) => {
                items.iter().for_each(|item| element(writer, name, item, false));
            }
            (name, value) => element(writer, name, value, false),
        }
    }
    match value {
        Value::Object(_) => {}
        Value::Array(items) => list(writer, items),
        scalar => writer.text(&text(scalar)),
    }
    writer.close();
}

fn list(writer: &mut Writer, items: &[Value]) {
    for item in items {
        if item.is_object() {
            members(item).for_each(|(name, value)| element(writer, name, value, false));
        } else {
            writer.text(&text(item));
        }
    }
}

/// Whether an array is the content of one collection, and not several elements of one name.
fn is_list(name: &str, items: &[Value]) -> bool {
    let names_one = |item: &Value| members(item).count() == 1 && members(item).all(|(_, value)| value.is_object());
    super::is_collection(name) && items.iter().all(names_one)
}

fn holds_elements(value: &Value) -> bool {
    value.is_object() || value.as_array().is_some_and(|items| items.iter().any(Value::is_object))
}

fn is_attribute(name: &str, value: &Value) -> bool {
    let named = name.starts_with('@') || name.starts_with("xmlns:") || !looks_like_element(name);
    named && !matches!(name, "value" | "list") && !value.is_null() && !holds_elements(value)
}

fn text(value: &Value) -> Cow<'_, str> {
    match value {
        Value::String(text) => text.into(),
        Value::Number(float) if float.is_f64() => {
            number::to_text(float.as_f64().unwrap_or_default()).to_string().into()
        }
        // Some agents give `manufacturers` as an array.
        Value::Array(items) => items.iter().map(text).collect::<Vec<_>>().join(",").into(),
        Value::Null => "".into(),
        _ => value.to_string().into(),
    }
}
