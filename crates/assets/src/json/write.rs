use std::collections::HashMap;

use mtconnect_core::{
    DocumentKind, Format, JsonVersion, json, number,
    xml::{Element, Limits, Node, Reader, Writer},
};

use super::{is_collection, is_converted, looks_like_element};
use crate::{Asset, AssetsDocument};

pub(crate) fn write(document: &AssetsDocument, format: &Format, shape: JsonVersion) -> String {
    let mut output = Output { out: Vec::new(), shape };
    DocumentKind::Assets.begin_json(&mut output.out, document.header(), format, "Assets");
    let assets = document.assets().iter().map(|asset| (asset.asset_type(), &**asset));
    if shape == JsonVersion::V1 {
        output.array(assets, |output, (name, asset)| output.named(name, |output| output.asset(asset, format)));
    } else {
        output.out.push(b'{');
        for (name, group) in grouped(assets) {
            json::key(&mut output.out, name);
            output.array(group, |output, asset| output.asset(asset, format));
        }
        output.out.push(b'}');
    }
    DocumentKind::end_json(&mut output.out, 0, format);
    String::from_utf8_lossy(&output.out).into_owned()
}

struct Output {
    out: Vec<u8>,
    shape: JsonVersion,
}

/// Where an element stands.
#[derive(Clone, Copy, Default)]
struct Scope<'a> {
    parent: &'a str,
    default_namespace: &'a str,
}

impl Output {
    fn asset(&mut self, asset: &Asset, format: &Format) {
        let mut writer = Writer::new(false);
        asset.write(&mut writer, format.version());
        let xml = writer.finish();
        let limits = Limits::default().with_size(usize::MAX).with_depth(usize::MAX);
        let tree = |xml: &str| Reader::new(xml, limits).document().ok();
        if let Some(element) = is_converted(asset.asset_type()).then(|| tree(&xml)).flatten() {
            return self.element(&element, Scope::default());
        }
        // The writer escapes every `>` but those that end a tag.
        let (start, rest) = xml.split_once('>').unwrap_or_default();
        self.out.push(b'{');
        if let Some(root) = tree(&format!("{}/>", start.trim_end_matches('/'))) {
            self.attributes(&root, Scope::default());
        }
        if let Some((inner, _)) = rest.rsplit_once("</") {
            self.member("value", inner, Kind::Text);
        }
        self.out.push(b'}');
    }

    fn element(&mut self, element: &Element, outer: Scope<'_>) {
        let name = element.name();
        let collection = name.is_standard() && is_collection(name.local());
        let children = grouped(element.elements().map(|child| (child.name().qualified(), child)));
        let own = name.prefix().is_none().then(|| name.namespace().unwrap_or_default());
        let scope = Scope { parent: name.qualified(), default_namespace: own.unwrap_or(outer.default_namespace) };
        let mixed = !children.is_empty() && element.nodes().iter().any(|node| matches!(node, Node::Text(_)));
        let alternating = || {
            let regrouped = children.iter().flat_map(|(_, group)| group);
            !regrouped.zip(element.elements()).all(|(a, b)| std::ptr::eq(*a, b))
        };
        let reserved = children.iter().any(|(name, _)| *name == "list" || element.attribute(name).is_some());
        let listed = mixed || reserved || if collection { self.shape == JsonVersion::V1 } else { alternating() };

        if collection && self.shape == JsonVersion::V1 && is_bare(element, outer) && !children.is_empty() && !mixed {
            return self.list(element, scope);
        }
        self.out.push(b'{');
        self.attributes(element, outer);
        if children.is_empty() {
            if let [Node::Text(text)] = element.nodes() {
                self.member("value", text, kind(outer.parent, name.qualified(), None));
            }
        } else if listed {
            json::key(&mut self.out, "list");
            self.list(element, scope);
        } else {
            for (name, group) in children {
                json::key(&mut self.out, name);
                match group[..] {
                    [only] if !collection && !is_repeated(name) => self.child(only, scope),
                    _ => self.array(group, |output, child| output.element(child, scope)),
                }
            }
        }
        self.out.push(b'}');
    }

    /// An only child, which is a scalar if it is a plain property.
    fn child(&mut self, child: &Element, scope: Scope<'_>) {
        let name = child.name().qualified();
        match child.nodes() {
            [Node::Text(text)] if is_bare(child, scope) && looks_like_element(name) => {
                self.scalar(text, kind(scope.parent, name, None));
            }
            _ => self.element(child, scope),
        }
    }

    fn list(&mut self, element: &Element, scope: Scope<'_>) {
        self.array(element.nodes(), |output, node| match node {
            Node::Element(child) => output.named(child.name().qualified(), |output| output.element(child, scope)),
            Node::Text(text) => json::string(&mut output.out, text),
            _ => json::string(&mut output.out, ""),
        });
    }

    fn attributes(&mut self, element: &Element, outer: Scope<'_>) {
        for (name, value) in element.attributes() {
            let name = name.qualified();
            if looks_like_element(name) || matches!(name, "value" | "list") {
                self.member(&format!("@{name}"), value, Kind::Text);
            } else {
                self.member(name, value, kind(outer.parent, element.name().qualified(), Some(name)));
            }
        }
        if let Some(namespace) = new_default(element, outer) {
            self.member("xmlns", namespace, Kind::Text);
        }
        for (prefix, namespace) in element.declarations() {
            self.member(&format!("xmlns:{prefix}"), namespace, Kind::Text);
        }
    }

    fn member(&mut self, name: &str, text: &str, kind: Kind) {
        json::key(&mut self.out, name);
        self.scalar(text, kind);
    }

    /// Text is a number only if that reads back as the same text.
    fn scalar(&mut self, text: &str, kind: Kind) {
        let exact = |parsed: &f64| parsed.is_finite() && number::to_text(*parsed) == text;
        match (kind, text.parse().ok().filter(exact)) {
            (Kind::Number, Some(parsed)) => json::number(&mut self.out, parsed),
            (Kind::Integer, _) if text.parse().is_ok_and(|whole: i64| whole.to_string() == text) => {
                self.out.extend_from_slice(text.as_bytes());
            }
            (Kind::Boolean, _) if matches!(text, "true" | "false") => self.out.extend_from_slice(text.as_bytes()),
            _ => json::string(&mut self.out, text),
        }
    }

    fn named(&mut self, name: &str, value: impl FnOnce(&mut Self)) {
        self.out.push(b'{');
        json::key(&mut self.out, name);
        value(self);
        self.out.push(b'}');
    }

    fn array<T>(&mut self, items: impl IntoIterator<Item = T>, mut each: impl FnMut(&mut Self, T)) {
        self.out.push(b'[');
        for item in items {
            json::separate(&mut self.out);
            each(self, item);
        }
        self.out.push(b']');
    }
}

/// The items of each name, in the order in which the names first come.
fn grouped<'a, T>(items: impl Iterator<Item = (&'a str, T)>) -> Vec<(&'a str, Vec<T>)> {
    let (mut groups, mut positions) = (Vec::new(), HashMap::new());
    for (name, item) in items {
        let at = *positions.entry(name).or_insert_with(|| {
            groups.push((name, Vec::new()));
            groups.len() - 1
        });
        groups[at].1.push(item);
    }
    groups
}

fn new_default<'a>(element: &'a Element, outer: Scope<'_>) -> Option<&'a str> {
    let namespace = element.name().namespace().unwrap_or_default();
    (element.name().prefix().is_none() && namespace != outer.default_namespace).then_some(namespace)
}

fn is_bare(element: &Element, outer: Scope<'_>) -> bool {
    element.attributes().len() == 0 && element.declarations().next().is_none() && new_default(element, outer).is_none()
}

fn is_repeated(element: &str) -> bool {
    matches!(element, "ToolLife" | "CuttingToolLife" | "ItemLife")
}

#[derive(Clone, Copy)]
enum Kind {
    Text,
    Number,
    Integer,
    Boolean,
}

fn kind(parent: &str, element: &str, attribute: Option<&str>) -> Kind {
    let numeric = parent == "Measurements"
        || is_repeated(element)
        || matches!(element, "ProcessSpindleSpeed" | "ProcessFeedRate");
    match (element, attribute) {
        (_, None | Some("minimum" | "maximum" | "nominal" | "warning" | "limit" | "initial")) if numeric => {
            Kind::Number
        }
        (_, Some("significantDigits")) if numeric => Kind::Integer,
        ("ReconditionCount", None | Some("maximumCount"))
        | ("Location", Some("positiveOverlap" | "negativeOverlap"))
        | ("CuttingItems", Some("count"))
        | ("File", Some("size"))
        | ("InitialQuantity" | "CurrentQuantity", None) => Kind::Integer,
        ("InitialVolume" | "CurrentVolume", None) => Kind::Number,
        ("HasMaterial", None) => Kind::Boolean,
        (_, Some("removed")) if parent.is_empty() => Kind::Boolean,
        _ => Kind::Text,
    }
}
