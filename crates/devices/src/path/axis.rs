//! XPath's view of an index: its nodes, the axes between them, and the tests on them.

use std::{iter::successors, ops::Range};

use super::{
    Index,
    index::Content,
    syntax::{Axis, NameTest, Test},
};

/// One of XPath's nodes. They sort in document order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Id {
    /// The node in the index, or the element that it belongs to.
    pub node: u32,
    /// 0 for that node itself, then its namespaces, then from [`Self::ATTRIBUTES`] the index's attributes.
    part: u32,
}

impl Id {
    pub const ROOT: Self = Self::of(0);
    const ATTRIBUTES: u32 = 1 << 31;

    pub const fn of(node: u32) -> Self {
        Self { node, part: 0 }
    }

    /// Whether it is neither an attribute nor a namespace.
    pub fn is_in_tree(self) -> bool {
        self.part == 0
    }
}

/// What an [`Id`] stands for. The numbers are positions in the index's names and strings.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    Root,
    Element { name: u32 },
    Text { value: u32 },
    Attribute { name: u32, value: u32 },
    Namespace { prefix: u32, value: u32 },
}

/// The document with all of its devices, or with only one.
pub(super) struct View<'a> {
    pub index: &'a Index,
    pub devices: Range<u32>,
}

impl View<'_> {
    pub fn kind(&self, id: Id) -> Kind {
        match (id.part, self.index.node(id.node).content) {
            (0, Content::Root) => Kind::Root,
            (0, Content::Element(name)) => Kind::Element { name },
            (0, Content::Text(value)) => Kind::Text { value },
            (Id::ATTRIBUTES.., _) => {
                let attribute = self.index.attributes[(id.part - Id::ATTRIBUTES) as usize];
                Kind::Attribute { name: attribute.name, value: attribute.value }
            }
            (part, _) => {
                let (prefix, value) = self.index.namespaces[part as usize - 1];
                Kind::Namespace { prefix, value }
            }
        }
    }

    /// Visits the nodes on an axis, nearest first, for as long as `visit` answers `true`.
    pub fn walk(&self, axis: Axis, from: Id, mut visit: impl FnMut(Id) -> bool) {
        if matches!(axis, Axis::Itself | Axis::AncestorOrSelf | Axis::DescendantOrSelf) && !visit(from) {
            return;
        }
        let (at, node) = (from.node, self.index.node(from.node));
        let mut each = |node| visit(Id::of(node));
        let above = |node: &u32| (*node != 0).then(|| self.index.node(*node).parent);
        let parent = if from.is_in_tree() { above(&at) } else { Some(at) };
        let _finished = match axis {
            Axis::Parent => parent.is_none_or(each),
            Axis::Ancestor | Axis::AncestorOrSelf => successors(parent, above).all(each),
            Axis::Following => self.between(self.after(from), self.devices.end).all(each),
            Axis::Preceding => self.between(0, at).rev().filter(|other| self.index.node(*other).end <= at).all(each),
            Axis::Itself => true,
            _ if !from.is_in_tree() => true,
            Axis::Child => self.siblings(at + 1, node.end).all(each),
            Axis::Descendant | Axis::DescendantOrSelf => self.between(at + 1, node.end).all(each),
            Axis::FollowingSibling => self.siblings(node.end, self.index.node(node.parent).end).all(each),
            Axis::PrecedingSibling => {
                let is_visible = |node: &u32| (1..Index::FRAME).contains(node) || self.devices.contains(node);
                let before = |node: &u32| Some(self.index.node(*node).previous).filter(is_visible);
                successors(before(&at), before).all(&mut each)
            }
            Axis::Attribute => node.attributes.clone().all(|each| visit(Id { node: at, part: Id::ATTRIBUTES + each })),
            Axis::Namespace => {
                matches!(node.content, Content::Element(_))
                    && (1..=self.index.namespaces.len() as u32).all(|part| visit(Id { node: at, part }))
            }
        };
    }

    /// The first node that follows one.
    pub fn after(&self, id: Id) -> u32 {
        if id.is_in_tree() { self.index.node(id.node).end } else { id.node + 1 }
    }

    /// The visible nodes of a range.
    pub fn between(&self, start: u32, end: u32) -> impl DoubleEndedIterator<Item = u32> + use<> {
        (start..end.min(Index::FRAME)).chain(start.max(self.devices.start)..end.min(self.devices.end))
    }

    /// The first visible node of a range, and its later siblings there.
    pub fn siblings(&self, start: u32, end: u32) -> impl Iterator<Item = u32> {
        let next = move |node: &u32| Some(self.index.node(*node).end).filter(|next| *next < end.min(self.devices.end));
        successors(self.between(start, end).next(), next)
    }

    pub fn passes(&self, id: Id, axis: Axis, test: Test, names: &[Matcher]) -> bool {
        match (test, self.kind(id)) {
            (Test::Node, _) | (Test::Text, Kind::Text { .. }) => true,
            (Test::Name(test), Kind::Element { name }) => names[test].accepts(self.index, name),
            (Test::Name(test), Kind::Attribute { name, .. }) if axis == Axis::Attribute => {
                names[test].accepts(self.index, name)
            }
            (Test::Name(test), Kind::Namespace { prefix, .. }) if axis == Axis::Namespace => {
                names[test].local.is_none_or(|local| local == Some(prefix))
            }
            _ => false,
        }
    }
}

/// A test of a name, in terms of one index's strings. An inner `None` is a string that the index doesn't have.
pub(super) struct Matcher {
    local: Option<Option<u32>>,
    any_namespace: bool,
    standard: bool,
    prefix: Option<u32>,
    namespace: Option<u32>,
}

impl Matcher {
    pub fn new(test: &NameTest, index: &Index) -> Self {
        let prefix = test.prefix.as_deref().and_then(|prefix| index.find_string(prefix));
        Self {
            local: test.local.as_deref().map(|local| index.find_string(local)),
            any_namespace: test.prefix.is_none() && test.local.is_none(),
            standard: matches!(test.prefix.as_deref(), None | Some("m")),
            prefix,
            namespace: index.namespaces.iter().find(|(each, _)| Some(*each) == prefix).map(|(_, namespace)| *namespace),
        }
    }

    /// The same prefix matches as the same namespace does, since devices from two files may bind it differently.
    pub fn accepts(&self, index: &Index, name: u32) -> bool {
        let (_, name) = index.name(name);
        self.local.is_none_or(|local| local == Some(name.local))
            && (self.any_namespace
                || (self.standard && name.prefix.is_none() && name.namespace.is_none())
                || (name.prefix.is_some() && name.prefix == self.prefix)
                || (name.namespace.is_some() && name.namespace == self.namespace))
    }
}
