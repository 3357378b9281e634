//! XPath's four types, and the conversions and comparisons between them (XPath 1.0 §3.4, §4.2 to §4.4).

use std::{borrow::Cow, cell::OnceCell, rc::Rc};

use foldhash::HashSet;

use super::{
    axis::{Id, Kind},
    evaluate::{Evaluator, Result},
    parse::number_at,
    syntax::Comparison,
};

#[derive(Clone)]
pub(super) enum Value<'a> {
    Nodes(Rc<NodeSet<'a>>),
    Boolean(bool),
    Number(f64),
    Text(Cow<'a, str>),
}

impl Value<'_> {
    pub fn boolean(&self) -> bool {
        match self {
            Self::Nodes(set) => !set.nodes.is_empty(),
            Self::Boolean(boolean) => *boolean,
            Self::Number(number) => *number != 0.0 && !number.is_nan(),
            Self::Text(text) => !text.is_empty(),
        }
    }

    pub fn nodes(&self) -> &[Id] {
        if let Self::Nodes(set) = self { &set.nodes } else { &[] }
    }
}

impl From<Vec<Id>> for Value<'_> {
    fn from(nodes: Vec<Id>) -> Self {
        Self::Nodes(Rc::new(nodes.into()))
    }
}

pub(super) struct NodeSet<'a> {
    /// In document order.
    nodes: Vec<Id>,
    /// Their string values, once a comparison has needed them. They keep a join linear.
    texts: OnceCell<HashSet<Cow<'a, str>>>,
}

impl From<Vec<Id>> for NodeSet<'_> {
    fn from(nodes: Vec<Id>) -> Self {
        Self { nodes, texts: OnceCell::new() }
    }
}

impl<'a> Evaluator<'a> {
    pub fn text(&self, value: &Value<'a>) -> Result<Cow<'a, str>> {
        let text: Cow<'a, str> = match value {
            Value::Nodes(set) => return set.nodes.first().map_or(Ok("".into()), |id| self.text_of(*id)),
            Value::Boolean(boolean) => if *boolean { "true" } else { "false" }.into(),
            Value::Number(number) => {
                self.spend(4 * Self::HEAVY)?;
                match *number {
                    f64::INFINITY => "Infinity".into(),
                    f64::NEG_INFINITY => "-Infinity".into(),
                    // Adding zero takes the sign off a negative zero.
                    number => (number + 0.0).to_string().into(),
                }
            }
            Value::Text(text) => text.clone(),
        };
        self.spend(text.len() / 8)?;
        Ok(text)
    }

    /// A node's string value.
    pub fn text_of(&self, id: Id) -> Result<Cow<'a, str>> {
        let (view, mut text, mut visited) = (self.view, Cow::Borrowed(""), 1);
        match view.kind(id) {
            Kind::Text { value } | Kind::Attribute { value, .. } | Kind::Namespace { value, .. } => {
                text = view.index.string(value).into();
            }
            Kind::Root | Kind::Element { .. } => {
                for node in view.between(id.node + 1, view.after(id)) {
                    visited += 1;
                    if let Kind::Text { value } = view.kind(Id::of(node)) {
                        text += view.index.string(value);
                    }
                }
            }
        }
        self.spend(visited + text.len() / 8)?;
        Ok(text)
    }

    pub fn number(&self, value: &Value<'a>) -> Result<f64> {
        Ok(match value {
            Value::Number(number) => *number,
            Value::Boolean(boolean) => u8::from(*boolean).into(),
            Value::Nodes(_) | Value::Text(_) => to_number(&self.text(value)?),
        })
    }

    pub fn compare(&self, left: Value<'a>, comparison: Comparison, right: Value<'a>) -> Result<bool> {
        let wants_equal = comparison == Comparison::Equal;
        let is_equality = wants_equal || comparison == Comparison::NotEqual;
        match (&left, &right) {
            (Value::Nodes(_), Value::Boolean(_)) => self.compare(Value::Boolean(left.boolean()), comparison, right),
            (Value::Boolean(_), Value::Nodes(_)) => self.compare(left, comparison, Value::Boolean(right.boolean())),
            (Value::Nodes(one), Value::Nodes(other)) if wants_equal => {
                let (few, many) = if one.nodes.len() < other.nodes.len() { (one, other) } else { (other, one) };
                self.any(few, |text| self.contains(many, text))
            }
            (Value::Nodes(set), Value::Text(_)) if wants_equal => self.contains(set, self.text(&right)?),
            (Value::Text(_), Value::Nodes(set)) if wants_equal => self.contains(set, self.text(&left)?),
            (Value::Nodes(set), _) => self.any(set, |text| self.compare(Value::Text(text), comparison, right.clone())),
            (_, Value::Nodes(set)) => self.any(set, |text| self.compare(left.clone(), comparison, Value::Text(text))),
            (Value::Boolean(_), _) | (_, Value::Boolean(_)) if is_equality => {
                Ok((left.boolean() == right.boolean()) == wants_equal)
            }
            (Value::Text(_), Value::Text(_)) if is_equality => {
                Ok((self.text(&left)? == self.text(&right)?) == wants_equal)
            }
            _ => {
                let (left, right) = (self.number(&left)?, self.number(&right)?);
                Ok(match comparison {
                    Comparison::Equal => left == right,
                    Comparison::NotEqual => left != right,
                    Comparison::Less => left < right,
                    Comparison::LessOrEqual => left <= right,
                    Comparison::Greater => left > right,
                    Comparison::GreaterOrEqual => left >= right,
                })
            }
        }
    }

    fn any(&self, set: &NodeSet<'a>, holds: impl Fn(Cow<'a, str>) -> Result<bool>) -> Result<bool> {
        for id in &set.nodes {
            self.spend(1)?;
            if holds(self.text_of(*id)?)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn contains(&self, set: &NodeSet<'a>, text: Cow<'a, str>) -> Result<bool> {
        if set.nodes.len() < 8 {
            return self.any(set, |each| Ok(each == text));
        }
        if let Some(texts) = set.texts.get() {
            return Ok(texts.contains(&text));
        }
        self.spend(set.nodes.len() * Self::HEAVY)?;
        let texts = set.nodes.iter().map(|id| self.text_of(*id)).collect::<Result<_>>()?;
        Ok(set.texts.get_or_init(|| texts).contains(&text))
    }
}

pub(super) fn to_number(text: &str) -> f64 {
    let text = text.trim_matches(is_space);
    let (sign, digits) = text.strip_prefix('-').map_or((1.0, text), |digits| (-1.0, digits));
    number_at(digits).filter(|(_, length)| *length == digits.len()).map_or(f64::NAN, |(number, _)| sign * number)
}

pub(super) fn is_space(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\r' | '\n')
}
