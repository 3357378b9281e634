#[cfg(feature = "json")]
pub use with_json::{check_widths, parse, parse_with, read_document, read_element};

/// Refuses: reading JSON needs the `json` feature.
#[cfg(not(feature = "json"))]
pub fn read_document(
    _: &str,
    _: crate::xml::Limits,
    _: &dyn super::Shape,
) -> Result<crate::xml::Element, crate::ReadError> {
    let refusal = crate::Diagnostic::error("json-unsupported", "the document is JSON, and only XML can be read");
    Err(refusal.with_hint("turn on the crate's `json` feature").into())
}

#[cfg(feature = "json")]
mod with_json {
    use std::collections::BTreeMap;

    use serde_json::Value;

    use crate::{
        Diagnostic, DocumentKind, Locator, ReadError, Text,
        json::Shape,
        xml::{self, Element, Name},
    };

    /// Reads JSON, with the place of any mistake.
    pub fn parse(text: &str) -> Result<Value, ReadError> {
        xml::Limits::default().check_size(text.len())?;
        parse_with(text, xml::Limits::default())
    }

    /// Reads JSON whose bytes were already measured, within the limit on nodes.
    pub fn parse_with(text: &str, limits: xml::Limits) -> Result<Value, ReadError> {
        measure(text, limits)?;
        serde_json::from_str(text).map_err(|error| {
            let line: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
            let message = error.to_string();
            let cause = message.split(" at line ").next().unwrap_or_default();
            let place = Locator::new(text).locate(line + error.column().saturating_sub(1));
            Diagnostic::error("json-syntax", format!("this is not JSON: {cause}")).at(place).into()
        })
    }

    /// Refuses a text whose tree would be too large, before any of it is built.
    fn measure(text: &str, limits: xml::Limits) -> Result<(), ReadError> {
        /// What the parser's recursion allows.
        const DEEPEST: usize = 127;
        /// An object or array takes about as much memory as this many other values.
        const CONTAINER: usize = 4;

        let (mut bytes, mut nodes, mut depth) = (text.bytes().enumerate(), 0, 0_usize);
        while let Some((at, byte)) = bytes.next() {
            match byte {
                b'"' => {
                    while let Some((_, b'\\')) = bytes.find(|(_, byte)| matches!(byte, b'"' | b'\\')) {
                        bytes.next();
                    }
                }
                b'{' | b'[' => (nodes, depth) = (nodes + CONTAINER, depth + 1),
                b'}' | b']' => depth = depth.saturating_sub(1),
                b',' => nodes += 1,
                _ => continue,
            }
            let refusal = if depth > DEEPEST {
                Diagnostic::error("too-deep", format!("objects and arrays are nested more than {DEEPEST} deep"))
            } else if nodes > limits.nodes() {
                limits.too_many_nodes()
            } else {
                continue;
            };
            return Err(refusal.at(Locator::new(text).locate(at)).into());
        }
        Ok(())
    }

    /// Reads a document of either JSON version as the XML that it stands for. `schemaVersion` and `jsonVersion`
    /// become attributes of the root.
    pub fn read_document(text: &str, limits: xml::Limits, shape: &dyn Shape) -> Result<Element, ReadError> {
        let document = parse_with(text, limits)?;
        check_widths(&document)?;
        let members = || document.as_object().into_iter().flatten();
        let root = members().find(|(name, _)| DocumentKind::from_root(name).is_some());
        match root.or_else(|| members().find(|(name, value)| is_element(name) && value.is_object())) {
            Some((name, value)) => Ok(read_element(name, value, shape)),
            None => Err(Diagnostic::error("wrong-document", "this JSON has no root such as `MTConnectDevices`")
                .with_hint("only the reference agent's JSON versions 1 and 2 are read")
                .into()),
        }
    }

    /// Attributes are limited as in XML, since each is compared with those before it.
    pub fn check_widths(value: &Value) -> Result<(), ReadError> {
        match value {
            Value::Object(members) if members.keys().filter(|name| !is_element(name)).count() > xml::MOST_NAMES => {
                let message = format!("an element has more than {} attributes", xml::MOST_NAMES);
                Err(Diagnostic::error("too-large", message).into())
            }
            Value::Object(members) => members.values().try_for_each(check_widths),
            Value::Array(items) => items.iter().try_for_each(check_widths),
            _ => Ok(()),
        }
    }

    /// The element that a JSON value stands for.
    pub fn read_element(name: &str, value: &Value, shape: &dyn Shape) -> Element {
        let mut element = Element::new(name);
        match value {
            Value::Object(members) => {
                let mut attributes = BTreeMap::new();
                for (at, (name, member)) in members.iter().enumerate() {
                    if let Some(value) = read_member(&mut element, name, member, shape) {
                        let name = Name::new(name);
                        attributes.insert(Text::new(name.qualified()), (at, name, value));
                    }
                }
                let mut attributes: Vec<_> = attributes.into_values().collect();
                attributes.sort_by_key(|(at, ..)| *at);
                element.attributes = attributes.into_iter().map(|(_, name, value)| (name, value)).collect();
                // As in XML, white space between children is not content.
                if element.elements().next().is_some() && element.text().is_empty() {
                    element.set_text("");
                }
            }
            Value::Array(items) if items.iter().all(Value::is_object) => read_list(&mut element, items, shape),
            _ => element.set_text(text(value)),
        }
        element
    }

    /// Gives the value of a member that is an attribute. To set each would take time in the square of their number.
    fn read_member(element: &mut Element, name: &str, member: &Value, shape: &dyn Shape) -> Option<Text> {
        let objects = member.as_array().filter(|items| items.iter().all(Value::is_object));
        let is_list = |items: &[Value]| {
            shape.is_collection(name) && !shape.is_collection(element.local()) && items.iter().all(is_listed)
        };
        match (name, objects) {
            _ if member.is_null() => {}
            ("list", Some(items)) => read_list(element, items, shape),
            ("value", None) if !member.is_object() => element.push_text(text(member)),
            // In a collection, an array holds elements of that name even when they are collections too.
            (_, Some(items)) if !is_list(items) => {
                element.extend(items.iter().map(|item| read_element(name, item, shape)));
            }
            _ if is_element(name) || member.is_object() => element.push(read_element(name, member, shape)),
            _ if name.starts_with("xmlns") => {}
            _ => return Some(text(member)),
        }
        None
    }

    fn read_list(element: &mut Element, items: &[Value], shape: &dyn Shape) {
        let members = items.iter().filter_map(Value::as_object).flatten();
        element.extend(members.map(|(name, value)| read_element(name, value, shape)));
    }

    fn is_listed(item: &Value) -> bool {
        item.as_object().is_some_and(|item| item.len() == 1 && item.keys().all(|name| is_element(name)))
    }

    /// Elements are in Pascal case and attributes in camel case (Part 1 §2.3).
    fn is_element(name: &str) -> bool {
        name.rsplit(':').next().is_some_and(|local| local.starts_with(char::is_uppercase))
    }

    fn text(value: &Value) -> Text {
        match value {
            Value::String(text) => xml::clean(text.into()).into(),
            Value::Number(number) if number.is_f64() => crate::number::to_text(number.as_f64().unwrap_or_default()),
            Value::Array(items) => items.iter().map(|item| text(item).to_string()).collect::<Vec<_>>().join(" ").into(),
            Value::Null => Text::default(),
            _ => value.to_string().into(),
        }
    }
}
