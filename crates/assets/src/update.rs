//! `@UPDATE_ASSET@`: new values for some of an asset's elements.

use std::collections::HashSet;

use mtconnect_core::{
    Diagnostic, ReadError, Text, nearest,
    xml::{Element, Limits, Node},
};

use mtconnect_cutting_tool::{MeasurementType, Rule};

use crate::Asset;

/// Why an update changed nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum UpdateError {
    /// A key is not of the form `Name` or `Name@attribute=value`.
    #[error("the key {key:?} is malformed; write one such as `OverallToolLength` or `ToolLife@type=MINUTES`")]
    #[non_exhaustive]
    BadKey {
        /// The key.
        key: String,
    },
    /// The asset has no such element.
    #[error("the key {key:?} names nothing in the asset{}", nearest.as_ref().map(|name| format!("; did you mean `{name}`?")).unwrap_or_default())]
    #[non_exhaustive]
    NotFound {
        /// The key.
        key: String,
        /// The element whose name is most like it.
        nearest: Option<String>,
    },
    /// The asset has several such elements.
    #[error(
        "the key {key:?} names {count} elements; choose one, as in `ToolLife@type=MINUTES` or `CuttingDiameter@indices=1-4`"
    )]
    #[non_exhaustive]
    Ambiguous {
        /// The key.
        key: String,
        /// How many it names.
        count: usize,
    },
    /// The element holds other elements, and no value.
    #[error("the key {key:?} names an element that holds others; name one of those")]
    #[non_exhaustive]
    NotAValue {
        /// The key.
        key: String,
    },
    /// The asset is past the limits of a reader.
    #[error("the asset cannot be updated: {0}")]
    Unreadable(#[from] ReadError),
}

pub(crate) fn apply(asset: &Asset, changes: &[(&str, &str)]) -> Result<(Asset, Vec<Diagnostic>), UpdateError> {
    let (before, limits) = (asset.to_xml(), Limits::default().with_depth(usize::MAX));
    let mut root = Element::read_with(&before, limits)?;
    for (key, value) in changes {
        let key = Key::parse(key)?;
        if asset.as_cutting_tool().is_some() || asset.as_cutting_tool_archetype().is_some() {
            set_in_tool(&mut root, key, value.trim())?;
        } else {
            set(&mut root, &key, value.trim())?;
        }
    }
    let (updated, mut diagnostics) = Asset::read_with(root.to_string(), limits)?;
    if !diagnostics.is_empty() {
        let old = Asset::read_with(before, limits)?.1;
        let old: HashSet<_> = old.iter().map(Diagnostic::message).collect();
        // What was added at the end is written in its place.
        diagnostics.retain(|each| !old.contains(each.message()) && each.code() != Rule::ElementOrder.code());
    }
    Ok((updated, diagnostics.into_iter().map(|each| each.at(None)).collect()))
}

struct Key<'a> {
    text: &'a str,
    name: &'a str,
    /// Attributes of the element, or of one around it.
    selectors: Vec<(&'a str, &'a str)>,
}

impl<'a> Key<'a> {
    fn parse(text: &'a str) -> Result<Self, UpdateError> {
        let mut parts = text.split('@').map(str::trim);
        let name = parts.next().filter(|name| !name.is_empty());
        let selector = |part: &'a str| {
            let (attribute, value) = part.split_once('=')?;
            Some((attribute.trim(), value.trim().trim_matches(['"', '\''])))
        };
        let parsed = name.zip(parts.map(selector).collect());
        let (name, selectors) = parsed.ok_or_else(|| UpdateError::BadKey { key: Text::excerpt(text) })?;
        Ok(Self { text, name, selectors })
    }

    /// The path to each element that the key names, by position among its parent's children.
    fn find(&self, element: &Element, wanted: &[(&str, &str)], path: &mut Vec<usize>, found: &mut Vec<Vec<usize>>) {
        for (at, child) in element.elements().enumerate() {
            let unmet = wanted.iter().filter(|(attribute, value)| child.attribute(attribute) != Some(value));
            let unmet: Vec<_> = unmet.copied().collect();
            path.push(at);
            if unmet.is_empty() && child.name().qualified() == self.name {
                found.push(path.clone());
            }
            self.find(child, &unmet, path, found);
            path.pop();
        }
    }
}

/// Sets an element of a tool, and adds it first if it needs no attribute that a key cannot give.
fn set_in_tool(root: &mut Element, key: Key<'_>, value: &str) -> Result<(), UpdateError> {
    let measurement = MeasurementType::from_element(key.name);
    let key = Key { name: if key.name == "CuttingToolLife" { "ToolLife" } else { measurement.as_str() }, ..key };
    let (name, in_item) = match key.selectors[..] {
        [] => (key.name, None),
        [("indices", indices)] => (key.name, Some(indices)),
        _ => return set(root, &key, value),
    };
    let addable = match name {
        "CutterStatus" | "ProgramToolGroup" => true,
        "Description" | "Locus" => in_item.is_some(),
        "ProgramToolNumber" | "ConnectionCodeMachineSide" | "ReconditionCount" => in_item.is_none(),
        _ if in_item.is_some() => measurement.is_for_items(),
        _ => measurement.is_for_tools(),
    };
    if name == "Description" && in_item.is_none() {
        child_or_new(root, name);
    } else if addable {
        let cycle = child_or_new(root, "CuttingToolLifeCycle");
        let owner = match in_item {
            None => Some(cycle),
            indices => {
                let mut items = cycle.elements_mut().flat_map(Element::elements_mut);
                items.find(|item| item.local() == "CuttingItem" && item.attribute("indices") == indices)
            }
        };
        match owner {
            Some(owner) if measurement.units().is_some() => child_or_new(child_or_new(owner, "Measurements"), name),
            Some(owner) => child_or_new(owner, name),
            None => return set(root, &key, value),
        };
    }
    set(root, &key, value)
}

fn child_or_new<'a>(parent: &'a mut Element, name: &str) -> &'a mut Element {
    let is_it = |child: &Element| child.name().is_standard() && child.local() == name;
    if !parent.elements().any(is_it) {
        parent.push(Element::new(name));
    }
    parent.elements_mut().find(|child| is_it(child)).expect("it was just added")
}

fn set(root: &mut Element, key: &Key<'_>, value: &str) -> Result<(), UpdateError> {
    let mut found = Vec::new();
    key.find(root, &key.selectors, &mut Vec::new(), &mut found);
    // The tool's own `FunctionalLength` comes before those of its items.
    let least = found.iter().map(Vec::len).min();
    found.retain(|path| Some(path.len()) == least);
    if found.len() > 1 {
        return Err(UpdateError::Ambiguous { key: Text::excerpt(key.text), count: found.len() });
    }
    let target = found.pop().and_then(|path| path.iter().try_fold(&mut *root, |at, step| at.elements_mut().nth(*step)));
    match target {
        Some(target) if target.local() == "CutterStatus" => {
            let words = value.split(',').map(str::trim).filter(|word| !word.is_empty());
            target.nodes_mut().retain(|node| !matches!(node, Node::Element(old) if old.local() == "Status"));
            target.extend(words.map(|word| Element::new("Status").with_text(word)));
        }
        Some(target) if target.text().is_empty() && target.elements().next().is_some() => {
            return Err(UpdateError::NotAValue { key: Text::excerpt(key.text) });
        }
        Some(target) => target.set_text(value),
        None => {
            let mut names = Vec::new();
            names_in(root, &mut names);
            let nearest = nearest(key.name, names).filter(|name| *name != key.name).map(String::from);
            return Err(UpdateError::NotFound { key: Text::excerpt(key.text), nearest });
        }
    }
    Ok(())
}

fn names_in<'a>(element: &'a Element, names: &mut Vec<&'a str>) {
    for child in element.elements() {
        names.push(child.name().qualified());
        names_in(child, names);
    }
}
