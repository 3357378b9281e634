//! Just enough of XML Schema to list the names that one of the standard's schemas declares.

use std::{collections::BTreeMap, fs, path::Path};

use mtconnect_core::{Version, xml::Element};

pub struct Schema {
    root: Element,
    /// Positions among the root's nodes.
    types: BTreeMap<String, usize>,
    elements: BTreeMap<String, usize>,
}

impl Schema {
    /// From 1.3 on, the edition in XML Schema 1.0 has a suffix.
    pub fn load(folder: &Path, kind: &str, version: Version) -> Self {
        let suffix = if version >= Version::V1_3 { "_1.0" } else { "" };
        let file = folder.join(format!("MTConnect{kind}_{version}{suffix}.xsd"));
        let bytes = fs::read(&file).unwrap_or_else(|error| panic!("{}: {error}", file.display()));
        let root = Element::read(bytes).unwrap_or_else(|error| panic!("{}:{error}", file.display()));
        let (mut types, mut elements) = (BTreeMap::new(), BTreeMap::new());
        for (at, node) in root.nodes().iter().enumerate() {
            if let mtconnect_core::xml::Node::Element(child) = node
                && let Some(name) = child.attribute("name")
            {
                let table = if child.local() == "element" { &mut elements } else { &mut types };
                table.insert(name.to_owned(), at);
            }
        }
        Self { root, types, elements }
    }

    fn at(&self, at: usize) -> &Element {
        match &self.root.nodes()[at] {
            mtconnect_core::xml::Node::Element(element) => element,
            _ => unreachable!("only elements are indexed"),
        }
    }

    fn named_type(&self, name: &str) -> Option<&Element> {
        self.types.get(name).map(|at| self.at(*at))
    }

    /// The global elements.
    pub fn elements(&self) -> impl Iterator<Item = (&str, &Element)> {
        self.elements.iter().map(|(name, at)| (name.as_str(), self.at(*at)))
    }

    /// Every named element, local ones too.
    pub fn declarations(&self) -> impl Iterator<Item = (&str, &Element)> {
        let declarations = descendants(&self.root).into_iter().filter(|each| each.local() == "element");
        declarations.filter_map(|each| Some((each.attribute("name")?, each)))
    }

    /// Whether an element can stand for `head`, directly or through others.
    pub fn substitutes(&self, element: &str, head: &str) -> bool {
        let group = self.elements.get(element).and_then(|at| self.at(*at).attribute("substitutionGroup"));
        group.is_some_and(|group| group == head || self.substitutes(group, head))
    }

    /// The enumerations of the simple types that have one of these names.
    pub fn enumerations(&self, names: &[&str]) -> Vec<(&str, &Element)> {
        let types = names.iter().filter_map(|name| self.named_type(name)).filter(|each| each.local() == "simpleType");
        types.flat_map(|each| self.values(each)).collect()
    }

    /// The enumerations that the content of an element or type may take.
    pub fn values<'a>(&'a self, of: &'a Element) -> Vec<(&'a str, &'a Element)> {
        if of.local() == "enumeration" {
            return of.attribute("value").map(|value| (value, of)).into_iter().collect();
        }
        let content = of.elements().filter(|child| !matches!(child.local(), "attribute" | "sequence" | "choice"));
        let own: Vec<_> = content.flat_map(|child| self.values(child)).collect();
        if !own.is_empty() {
            return own;
        }
        self.referred(of, &["type", "base", "memberTypes"]).flat_map(|base| self.values(base)).collect()
    }

    /// The attributes of an element or type, inherited ones too.
    pub fn attributes<'a>(&'a self, of: &'a Element) -> Vec<&'a str> {
        if of.local() == "attribute" {
            return of.attribute("name").or(of.attribute("ref")).into_iter().collect();
        }
        let parts = of.elements().filter(|child| child.local() != "element");
        parts.chain(self.referred(of, &["type", "base", "ref"])).flat_map(|part| self.attributes(part)).collect()
    }

    fn referred<'a>(&'a self, from: &'a Element, by: &'a [&str]) -> impl Iterator<Item = &'a Element> {
        let names = by.iter().filter_map(|attribute| from.attribute(attribute)).flat_map(str::split_whitespace);
        names.filter_map(|name| self.named_type(name))
    }
}

fn descendants(element: &Element) -> Vec<&Element> {
    std::iter::once(element).chain(element.elements().flat_map(descendants)).collect()
}

/// Whether a declaration's annotation marks it deprecated, and the version that it names.
pub fn deprecation(declaration: &Element) -> Option<Option<Version>> {
    let annotations = declaration.elements().filter(|child| child.local() == "annotation");
    let text: String = annotations.flat_map(descendants).map(|each| each.text() + " ").collect();
    let (_, after) = text.split_once("DEPRECATED")?;
    let numbers = after.split(|each: char| !each.is_ascii_digit() && each != '.');
    Some(numbers.filter_map(|number| number.parse().ok()).next())
}
