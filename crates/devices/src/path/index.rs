//! The probe document as flat arrays, and the way from matched elements to data items.

use std::{fmt, ops::Range};

use foldhash::{HashMap, HashSet, fast::RandomState};
use indexmap::{IndexMap, IndexSet};
use mtconnect_core::{
    Text, Version,
    xml::{self, Element},
};

use super::{Path, PathError, axis::View, evaluate::Evaluator};
use crate::DeviceModel;

/// A model's probe document, in the form that paths are evaluated over.
///
/// It is a copy: build another when the model changes.
#[derive(Clone)]
pub struct Index {
    /// The root, the elements and the texts, in document order.
    pub(super) nodes: Vec<Node>,
    pub(super) attributes: Vec<Attribute>,
    pub(super) names: IndexMap<xml::Name, Name, RandomState>,
    pub(super) strings: IndexSet<Text, RandomState>,
    /// Each prefix with its namespace, as strings.
    pub(super) namespaces: Vec<(u32, u32)>,
    pub(super) standard_namespace: u32,
    /// Each `id`, as a string, with its element. Sorted.
    ids: Vec<(u32, u32)>,
    /// Each data item's element with its position. Sorted.
    data_items: Vec<(u32, u32)>,
    /// Each reference's element with the element that it points to. Sorted.
    references: Vec<(u32, u32)>,
    /// The nodes of each device.
    devices: Vec<Range<u32>>,
}

#[derive(Clone)]
pub(super) struct Node {
    pub content: Content,
    pub parent: u32,
    /// The sibling before it, or 0.
    pub previous: u32,
    /// The node after its last descendant.
    pub end: u32,
    pub attributes: Range<u32>,
}

#[derive(Clone, Copy)]
pub(super) enum Content {
    Root,
    /// A position in [`Index::names`].
    Element(u32),
    /// A position in [`Index::strings`].
    Text(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Attribute {
    pub name: u32,
    pub value: u32,
}

/// The parts of a name, as positions in [`Index::strings`].
#[derive(Clone, Copy)]
pub(super) struct Name {
    pub local: u32,
    pub prefix: Option<u32>,
    pub namespace: Option<u32>,
}

impl Index {
    /// The nodes before the first device: the root, `MTConnectDevices`, `Header` and `Devices`.
    pub(super) const FRAME: u32 = 4;

    /// Indexes the probe document of a model in this version.
    pub fn new(model: &DeviceModel, version: Version) -> Self {
        let mut index = Self {
            nodes: vec![Node { content: Content::Root, parent: 0, previous: 0, end: 0, attributes: 0..0 }],
            attributes: Vec::new(),
            names: IndexMap::default(),
            strings: IndexSet::default(),
            namespaces: Vec::new(),
            standard_namespace: 0,
            ids: Vec::new(),
            data_items: Vec::new(),
            references: Vec::new(),
            devices: Vec::new(),
        };
        let standard = format!("urn:mtconnect.org:MTConnectDevices:{version}");
        index.standard_namespace = index.intern(&standard);
        for (prefix, namespace) in [("xml", "http://www.w3.org/XML/1998/namespace"), ("", &standard), ("m", &standard)]
        {
            index.declare(prefix, namespace);
        }
        model.namespaces().for_each(|(prefix, namespace)| index.declare(prefix, namespace));
        let frame = Element::new("MTConnectDevices").with_child(Element::new("Header"));
        index.add(&frame.with_child(Element::new("Devices")), 0, 0, &HashMap::default());

        let (devices, mut positions, mut previous) = (Self::FRAME - 1, 0.., 0);
        for device in model.devices() {
            let items = device.descendants().flat_map(|component| component.data_items());
            let items = items.map(|item| item.id()).zip(&mut positions).collect();
            previous = index.add(&device.to_element(version), devices, previous, &items);
            index.devices.push(previous..index.end());
        }
        for open in [0, 1, devices] {
            index.nodes[open as usize].end = index.end();
        }
        index.ids.sort_unstable();
        index.resolve_references();
        index.nodes.shrink_to_fit();
        index.attributes.shrink_to_fit();
        index
    }

    /// The sorted positions of the data items that a path selects. No match is no error.
    ///
    /// Positions count from 0 through [`DeviceModel::data_items`].
    ///
    /// With the position of a device, the document has only that device, and a path may also start from it:
    /// `Components/Axes`, `/DataItems` or `[@name="mill"]//Axes`.
    ///
    /// It fails only with [`PathError::TooCostly`].
    pub fn select(&self, path: &Path, device: Option<usize>) -> Result<Vec<u32>, PathError> {
        let devices = match device {
            Some(device) => self.devices.get(device).cloned(),
            None => Some(Self::FRAME..self.end()),
        };
        let Some(devices) = devices else { return Ok(Vec::new()) };
        let view = View { index: self, devices };
        let limit = path.limits.budget(self.nodes.len() + self.attributes.len());
        let matches = Evaluator::new(&view, &path.syntax, limit).matches(device.is_some());
        Ok(self.below(matches.map_err(|_| PathError::TooCostly { limit })?, &view.devices))
    }

    /// The data items below some nodes, which are in document order, and below all that their references reach.
    fn below(&self, mut pending: Vec<u32>, visible: &Range<u32>) -> Vec<u32> {
        let (mut selected, mut followed, mut covered) = (Vec::new(), HashSet::default(), 0);
        pending.retain(|&node| {
            let is_outermost = node >= covered;
            covered = covered.max(self.node(node).end);
            is_outermost
        });
        while let Some(node) = pending.pop() {
            let nodes = node.max(visible.start)..self.node(node).end.min(visible.end);
            selected.extend(within(&self.data_items, &nodes).rev());
            pending.extend(within(&self.references, &nodes).filter(|target| followed.insert(*target)));
        }
        selected.sort_unstable();
        selected.dedup();
        selected
    }

    pub(super) fn node(&self, at: u32) -> &Node {
        &self.nodes[at as usize]
    }

    pub(super) fn attributes_of(&self, node: u32) -> &[Attribute] {
        let Range { start, end } = self.node(node).attributes;
        &self.attributes[start as usize..end as usize]
    }

    pub(super) fn attribute(&self, node: u32, name: &str) -> Option<&str> {
        let found = self.attributes_of(node).iter().find(|each| self.name(each.name).0.qualified() == name)?;
        Some(self.string(found.value))
    }

    pub(super) fn name(&self, at: u32) -> (&xml::Name, &Name) {
        self.names.get_index(at as usize).expect("names are only added")
    }

    pub(super) fn string(&self, at: u32) -> &str {
        &self.strings[at as usize]
    }

    pub(super) fn find_string(&self, string: &str) -> Option<u32> {
        self.strings.get_index_of(string).map(|at| at as u32)
    }

    /// The first element among these nodes that has this `id`.
    pub(super) fn find_id(&self, id: &str, among: &Range<u32>) -> Option<u32> {
        let id = self.find_string(id)?;
        let &(found, node) = self.ids.get(self.ids.partition_point(|each| *each < (id, among.start)))?;
        (found == id && among.contains(&node)).then_some(node)
    }

    fn end(&self) -> u32 {
        self.nodes.len() as u32
    }

    fn add(&mut self, element: &Element, parent: u32, previous: u32, items: &HashMap<&str, u32>) -> u32 {
        let (at, first) = (self.end(), self.attributes.len() as u32);
        element.declarations().for_each(|(prefix, namespace)| self.declare(prefix, namespace));
        for (name, text) in element.attributes() {
            let value = self.intern(text);
            if name.qualified() == "id" {
                self.ids.push((value, at));
                if element.local() == "DataItem" && element.name().is_standard() {
                    self.data_items.extend(items.get(text).map(|position| (at, *position)));
                }
            }
            let name = self.intern_name(name);
            self.attributes.push(Attribute { name, value });
        }
        let content = Content::Element(self.intern_name(element.name()));
        self.nodes.push(Node { content, parent, previous, end: 0, attributes: first..self.attributes.len() as u32 });
        let mut previous = 0;
        for node in element.nodes() {
            if let xml::Node::Element(child) = node {
                previous = self.add(child, at, previous, items);
            } else if let xml::Node::Text(text) = node {
                let content = Content::Text(self.intern(text));
                self.nodes.push(Node { content, parent: at, previous, end: self.end() + 1, attributes: 0..0 });
                previous = self.end() - 1;
            }
        }
        self.nodes[at as usize].end = self.end();
        at
    }

    /// An id in the reference's own device wins over the same id in another.
    fn resolve_references(&mut self) {
        let target = |node: u32, device: &Range<u32>| {
            let Content::Element(name) = self.node(node).content else { return None };
            if !matches!(self.name(name).0.qualified(), "Reference" | "DataItemRef" | "ComponentRef") {
                return None;
            }
            let id = self.attribute(node, "idRef").or_else(|| self.attribute(node, "dataItemId"))?;
            Some((node, self.find_id(id, device).or_else(|| self.find_id(id, &(0..self.end())))?))
        };
        let nodes = self.devices.iter().flat_map(|device| device.clone().map(move |node| (node, device)));
        self.references = nodes.filter_map(|(node, device)| target(node, device)).collect();
    }

    fn declare(&mut self, prefix: &str, namespace: &str) {
        let binding = (self.intern(prefix), self.intern(namespace));
        if self.namespaces.iter().all(|(declared, _)| *declared != binding.0) {
            self.namespaces.push(binding);
        }
    }

    fn intern(&mut self, string: &str) -> u32 {
        self.find_string(string).unwrap_or_else(|| self.strings.insert_full(string.into()).0 as u32)
    }

    fn intern_name(&mut self, name: &xml::Name) -> u32 {
        if let Some(at) = self.names.get_index_of(name) {
            return at as u32;
        }
        if let Some((prefix, namespace)) = name.prefix().zip(name.namespace()) {
            self.declare(prefix, namespace);
        }
        let parts = Name {
            local: self.intern(name.local()),
            prefix: name.prefix().map(|prefix| self.intern(prefix)),
            namespace: name.namespace().map(|namespace| self.intern(namespace)),
        };
        self.names.insert_full(name.clone(), parts).0 as u32
    }
}

/// What a table sorted by node holds for these nodes.
fn within<'a>(table: &'a [(u32, u32)], nodes: &Range<u32>) -> impl DoubleEndedIterator<Item = u32> + use<'a> {
    let from = &table[table.partition_point(|(node, _)| *node < nodes.start)..];
    from[..from.partition_point(|(node, _)| *node < nodes.end)].iter().map(|(_, value)| *value)
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut index = f.debug_struct("Index");
        index.field("devices", &self.devices.len()).field("data_items", &self.data_items.len()).finish_non_exhaustive()
    }
}
