//! The core function library (XPath 1.0 §4).

use std::borrow::Cow;

use foldhash::HashMap;

use super::{
    axis::{Id, Kind},
    evaluate::{Context, Evaluator, Gathered, Result},
    syntax::{Axis, Expression},
    value::{Value, is_space, to_number},
};

macro_rules! functions {
    ($($variant:ident $name:literal $least:literal $most:expr,)*) => {
        #[derive(Clone, Copy)]
        pub(super) enum Function {
            $($variant,)*
        }

        impl Function {
            pub const NAMES: &[(&str, Self)] = &[$(($name, Self::$variant)),*];

            /// The fewest and the most arguments.
            pub fn arity(self) -> (usize, usize) {
                match self {
                    $(Self::$variant => ($least, $most),)*
                }
            }
        }
    };
}

functions! {
    Last "last" 0 0,
    Position "position" 0 0,
    Count "count" 1 1,
    Id "id" 1 1,
    LocalName "local-name" 0 1,
    NamespaceUri "namespace-uri" 0 1,
    Name "name" 0 1,
    String "string" 0 1,
    Concat "concat" 2 usize::MAX,
    StartsWith "starts-with" 2 2,
    Contains "contains" 2 2,
    SubstringBefore "substring-before" 2 2,
    SubstringAfter "substring-after" 2 2,
    Substring "substring" 2 3,
    StringLength "string-length" 0 1,
    NormalizeSpace "normalize-space" 0 1,
    Translate "translate" 3 3,
    Boolean "boolean" 1 1,
    Not "not" 1 1,
    True "true" 0 0,
    False "false" 0 0,
    Lang "lang" 1 1,
    Number "number" 0 1,
    Sum "sum" 1 1,
    Floor "floor" 1 1,
    Ceiling "ceiling" 1 1,
    Round "round" 1 1,
}

impl Function {
    pub fn takes_nodes(self) -> bool {
        matches!(self, Self::Count | Self::LocalName | Self::NamespaceUri | Self::Name | Self::Sum)
    }

    pub fn gives_number(self) -> bool {
        use Function::{Ceiling, Count, Floor, Last, Number, Position, Round, StringLength, Sum};
        matches!(self, Last | Position | Count | StringLength | Number | Sum | Floor | Ceiling | Round)
    }
}

impl<'a> Evaluator<'a> {
    pub fn call(&self, function: Function, arguments: &'a [Expression], context: Context) -> Result<Value<'a>> {
        self.spend(1)?;
        // An argument that may be left out stands for the context node.
        let value = |at: usize| match arguments.get(at) {
            Some(argument) => self.evaluate(argument, context),
            None => self.spend(Self::HEAVY).map(|()| vec![context.node].into()),
        };
        let (text, number) = (|at| self.text(&value(at)?), |at| self.number(&value(at)?));
        let built = |text: String| self.spend(Self::HEAVY + text.len()).map(|()| Value::Text(text.into()));
        Ok(match function {
            Function::Last => Value::Number(context.size as f64),
            Function::Position => Value::Number(context.position as f64),
            Function::Count => Value::Number(value(0)?.nodes().len() as f64),
            Function::Id => self.by_ids(&value(0)?)?.into(),
            Function::LocalName | Function::NamespaceUri | Function::Name => {
                Value::Text(value(0)?.nodes().first().map_or("", |id| self.name_of(*id, function)).into())
            }
            Function::String => Value::Text(text(0)?),
            Function::Concat => built((0..arguments.len()).map(text).collect::<Result<_>>()?)?,
            Function::StartsWith => Value::Boolean(text(0)?.starts_with(&*text(1)?)),
            Function::Contains => Value::Boolean(text(0)?.contains(&*text(1)?)),
            Function::SubstringBefore => built(text(0)?.split_once(&*text(1)?).unwrap_or_default().0.into())?,
            Function::SubstringAfter => built(text(0)?.split_once(&*text(1)?).unwrap_or_default().1.into())?,
            Function::Substring => {
                let start = round(number(1)?);
                let end = if arguments.len() == 3 { start + round(number(2)?) } else { f64::INFINITY };
                let is_inside = |(_, position): &(char, u32)| (start..end).contains(&f64::from(*position));
                built(text(0)?.chars().zip(1..).filter(is_inside).map(|(each, _)| each).collect())?
            }
            Function::StringLength => Value::Number(text(0)?.chars().count() as f64),
            Function::NormalizeSpace => built(words(&text(0)?).collect::<Vec<_>>().join(" "))?,
            Function::Translate => built(self.translate(&text(0)?, &text(1)?, &text(2)?)?)?,
            Function::Boolean => Value::Boolean(value(0)?.boolean()),
            Function::Not => Value::Boolean(!value(0)?.boolean()),
            Function::True => Value::Boolean(true),
            Function::False => Value::Boolean(false),
            Function::Lang => Value::Boolean(self.is_in_language(context.node, &text(0)?)?),
            Function::Number => Value::Number(number(0)?),
            Function::Sum => {
                let add = |sum, id: &Id| Ok(sum + to_number(&self.text_of(*id)?));
                Value::Number(value(0)?.nodes().iter().try_fold(0.0, add)?)
            }
            Function::Floor => Value::Number(number(0)?.floor()),
            Function::Ceiling => Value::Number(number(0)?.ceil()),
            Function::Round => Value::Number(round(number(0)?)),
        })
    }

    /// The schemas make every `id` attribute an ID.
    fn by_ids(&self, value: &Value<'a>) -> Result<Vec<Id>> {
        let mut found = Gathered::default();
        let mut add = |list: Cow<'_, str>| {
            words(&list).try_for_each(|id| {
                self.spend(2 * Self::HEAVY)?;
                found.add(&mut Vec::from_iter(self.view.index.find_id(id, &self.view.devices).map(Id::of)), self)
            })
        };
        match value {
            Value::Nodes(_) => value.nodes().iter().try_for_each(|id| add(self.text_of(*id)?))?,
            _ => add(self.text(value)?)?,
        }
        found.finish(self)
    }

    fn name_of(&self, id: Id, part: Function) -> &'a str {
        let index = self.view.index;
        let (name, standard) = match (self.view.kind(id), part) {
            (Kind::Element { name }, _) => (index.name(name).0, index.string(index.standard_namespace)),
            (Kind::Attribute { name, .. }, _) => (index.name(name).0, ""),
            (Kind::Namespace { prefix, .. }, Function::Name | Function::LocalName) => return index.string(prefix),
            _ => return "",
        };
        match part {
            Function::LocalName => name.local(),
            Function::NamespaceUri if name.is_standard() => standard,
            Function::NamespaceUri => name.namespace().unwrap_or_default(),
            _ => name.qualified(),
        }
    }

    /// The first place of a character in `from` decides what becomes of it.
    fn translate(&self, text: &str, from: &str, to: &str) -> Result<String> {
        self.spend(text.len() + from.len())?;
        let (mut table, mut to) = (HashMap::with_capacity_and_hasher(from.len(), <_>::default()), to.chars());
        for each in from.chars() {
            table.entry(each).or_insert(to.next());
        }
        Ok(text.chars().filter_map(|each| table.get(&each).copied().unwrap_or(Some(each))).collect())
    }

    fn is_in_language(&self, id: Id, wanted: &str) -> Result<bool> {
        let (index, mut language, mut visited) = (self.view.index, None, 0);
        self.view.walk(Axis::AncestorOrSelf, id, |id| {
            visited += 1 + index.attributes_of(id.node).len();
            language = index.attribute(id.node, "xml:lang");
            language.is_none()
        });
        self.spend(visited)?;
        let parts = language.and_then(|language| language.split_at_checked(wanted.len()));
        Ok(parts.is_some_and(|(start, rest)| {
            start.eq_ignore_ascii_case(wanted) && (rest.is_empty() || rest.starts_with('-'))
        }))
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_space).filter(|word| !word.is_empty())
}

/// Halves go towards positive infinity, and a negative number that rounds to zero keeps its sign.
fn round(number: f64) -> f64 {
    let floor = number.floor();
    (if number - floor >= 0.5 { floor + 1.0 } else { floor }).copysign(number)
}
