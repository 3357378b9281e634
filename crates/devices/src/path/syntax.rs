//! A parsed path. Chains of operators are flat, so that only brackets add depth.

use super::function::Function;

#[derive(Clone)]
pub(super) struct Syntax {
    /// The operands of the outermost `|`.
    pub alternatives: Vec<Expression>,
    /// What each [`Test::Name`] asks for.
    pub names: Vec<NameTest>,
    /// How many [`Expression::Shared`] there are.
    pub shared: usize,
}

#[derive(Clone)]
pub(super) enum Expression {
    Number(f64),
    Literal(Box<str>),
    Or(Vec<Self>),
    And(Vec<Self>),
    Compare(Box<Self>, Vec<(Comparison, Self)>),
    /// `@name = "literal"`, which is most of all predicates.
    AttributeIs(usize, Box<str>),
    Calculate(Box<Self>, Vec<(Arithmetic, Self)>),
    Negate(Box<Self>),
    Call(Function, Vec<Self>),
    Union(Vec<Self>),
    Filter(Box<Self>, Vec<Self>),
    Path(Start, Vec<Step>),
    /// An absolute path in a predicate, whose nodes are the same in every context.
    Shared(usize, Box<Self>),
}

impl Expression {
    pub fn gives_nodes(&self) -> bool {
        matches!(
            self,
            Self::Union(_) | Self::Filter(..) | Self::Path(..) | Self::Shared(..) | Self::Call(Function::Id, _)
        )
    }

    pub fn gives_number(&self) -> bool {
        match self {
            Self::Number(_) | Self::Calculate(..) | Self::Negate(_) => true,
            Self::Call(function, _) => function.gives_number(),
            _ => false,
        }
    }
}

#[derive(Clone)]
pub(super) enum Start {
    Root,
    Context,
    /// The devices, for a path that opens with a predicate.
    Devices,
    Nodes(Box<Expression>),
}

#[derive(Clone)]
pub(super) struct Step {
    pub axis: Axis,
    pub test: Test,
    pub predicates: Vec<Expression>,
    /// Whether a predicate depends on the position or the size of its context.
    pub positional: bool,
}

impl Step {
    pub fn any(axis: Axis) -> Self {
        Self { axis, test: Test::Node, predicates: Vec::new(), positional: false }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Axis {
    Ancestor,
    AncestorOrSelf,
    Attribute,
    Child,
    Descendant,
    DescendantOrSelf,
    Following,
    FollowingSibling,
    Itself,
    Namespace,
    Parent,
    Preceding,
    PrecedingSibling,
}

impl Axis {
    pub const NAMES: [(&str, Self); 13] = [
        ("ancestor", Self::Ancestor),
        ("ancestor-or-self", Self::AncestorOrSelf),
        ("attribute", Self::Attribute),
        ("child", Self::Child),
        ("descendant", Self::Descendant),
        ("descendant-or-self", Self::DescendantOrSelf),
        ("following", Self::Following),
        ("following-sibling", Self::FollowingSibling),
        ("namespace", Self::Namespace),
        ("parent", Self::Parent),
        ("preceding", Self::Preceding),
        ("preceding-sibling", Self::PrecedingSibling),
        ("self", Self::Itself),
    ];
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Test {
    Node,
    Text,
    /// A comment or a processing instruction, which no model has.
    Nothing,
    /// A position in [`Syntax::names`].
    Name(usize),
}

#[derive(Clone)]
pub(super) struct NameTest {
    pub prefix: Option<Box<str>>,
    /// `None` is `*`.
    pub local: Option<Box<str>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy)]
pub(super) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}
