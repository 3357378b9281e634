//! Evaluates expressions and location paths, within a budget of steps.

use std::{
    cell::{Cell, OnceCell},
    rc::Rc,
};

use super::{
    Index,
    axis::{Id, Matcher, View},
    syntax::{Arithmetic, Axis, Expression, Start, Step, Syntax},
    value::{NodeSet, Value},
};

/// The budget is spent.
pub(super) struct Exhausted;

pub(super) type Result<T> = std::result::Result<T, Exhausted>;

#[derive(Clone, Copy)]
pub(super) struct Context {
    pub node: Id,
    pub position: usize,
    pub size: usize,
}

impl Context {
    fn at(node: Id) -> Self {
        Self { node, position: 1, size: 1 }
    }
}

pub(super) struct Evaluator<'a> {
    pub view: &'a View<'a>,
    syntax: &'a Syntax,
    names: Vec<Matcher>,
    shared: Vec<OnceCell<Rc<NodeSet<'a>>>>,
    steps_left: Cell<u64>,
}

impl<'a> Evaluator<'a> {
    /// The steps for work that allocates, sorts or keeps memory, so that a step takes much the same time everywhere.
    pub const HEAVY: usize = 4;

    pub fn new(view: &'a View<'a>, syntax: &'a Syntax, steps: u64) -> Self {
        Self {
            view,
            syntax,
            names: syntax.names.iter().map(|test| Matcher::new(test, view.index)).collect(),
            shared: vec![OnceCell::new(); syntax.shared],
            steps_left: Cell::new(steps),
        }
    }

    pub fn spend(&self, steps: usize) -> Result<()> {
        self.steps_left.set(self.steps_left.get().checked_sub(steps as u64).ok_or(Exhausted)?);
        Ok(())
    }

    /// The index's nodes that the whole path matches, in document order.
    pub fn matches(&self, one_device: bool) -> Result<Vec<u32>> {
        let (mut found, device) = (Gathered::default(), Id::of(self.view.devices.start));
        let context = Context::at(if one_device { device } else { Id::ROOT });
        for alternative in &self.syntax.alternatives {
            let mut nodes = self.nodes(alternative, context)?;
            // A path for one device may be meant from the device or from the root, however it opens.
            match alternative {
                _ if !one_device || !nodes.is_empty() => {}
                Expression::Path(Start::Root, steps) => nodes = self.follow(vec![device], steps)?,
                Expression::Path(Start::Context, steps) if steps[0].axis != Axis::Itself => {
                    nodes = self.follow(vec![Id::ROOT], steps)?;
                }
                _ => {}
            }
            found.add(&mut nodes, self)?;
        }
        Ok(found.finish(self)?.into_iter().filter(|id| id.is_in_tree()).map(|id| id.node).collect())
    }

    pub fn evaluate(&self, expression: &'a Expression, context: Context) -> Result<Value<'a>> {
        self.spend(1)?;
        Ok(match expression {
            Expression::Number(number) => Value::Number(*number),
            Expression::Literal(text) => Value::Text((&**text).into()),
            Expression::Or(operands) => Value::Boolean(self.any_is(true, operands, context)?),
            Expression::And(operands) => Value::Boolean(!self.any_is(false, operands, context)?),
            Expression::AttributeIs(name, value) => Value::Boolean(self.attribute_is(context.node, *name, value)?),
            Expression::Compare(first, rest) => {
                rest.iter().try_fold(self.evaluate(first, context)?, |left, (comparison, right)| {
                    self.compare(left, *comparison, self.evaluate(right, context)?).map(Value::Boolean)
                })?
            }
            Expression::Calculate(first, rest) => {
                let operand = |operand| self.number(&self.evaluate(operand, context)?);
                let apply = |left, (operator, right): &'a _| Ok(calculate(left, *operator, operand(right)?));
                Value::Number(rest.iter().try_fold(operand(first)?, apply)?)
            }
            Expression::Negate(operand) => Value::Number(-self.number(&self.evaluate(operand, context)?)?),
            Expression::Call(function, arguments) => self.call(*function, arguments, context)?,
            Expression::Shared(slot, path) => Value::Nodes(self.shared(*slot, path)?),
            Expression::Union(_) | Expression::Filter(..) | Expression::Path(..) => {
                self.nodes(expression, context)?.into()
            }
        })
    }

    fn any_is(&self, wanted: bool, operands: &'a [Expression], context: Context) -> Result<bool> {
        for operand in operands {
            if self.evaluate(operand, context)?.boolean() == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn attribute_is(&self, id: Id, name: usize, value: &str) -> Result<bool> {
        let index = self.view.index;
        let attributes = if id.is_in_tree() { index.attributes_of(id.node) } else { &[] };
        self.spend(attributes.len() / 16 + value.len() / 64)?;
        Ok(attributes
            .iter()
            .any(|each| self.names[name].accepts(index, each.name) && index.string(each.value) == value))
    }

    fn shared(&self, slot: usize, path: &'a Expression) -> Result<Rc<NodeSet<'a>>> {
        if let Some(set) = self.shared[slot].get() {
            return Ok(set.clone());
        }
        let nodes = self.nodes(path, Context::at(Id::ROOT))?;
        self.spend(nodes.len() * Self::HEAVY)?;
        Ok(self.shared[slot].get_or_init(|| Rc::new(nodes.into())).clone())
    }

    /// The nodes of an expression that the parser found to give nodes, in document order.
    fn nodes(&self, expression: &'a Expression, context: Context) -> Result<Vec<Id>> {
        self.spend(Self::HEAVY)?;
        match expression {
            Expression::Union(operands) => {
                let mut found = Gathered::default();
                operands.iter().try_for_each(|operand| found.add(&mut self.nodes(operand, context)?, self))?;
                found.finish(self)
            }
            Expression::Filter(primary, predicates) => {
                let mut nodes = self.nodes(primary, context)?;
                self.filter(&mut nodes, predicates)?;
                Ok(nodes)
            }
            Expression::Path(start, steps) => {
                let from = match start {
                    Start::Root => vec![Id::ROOT],
                    Start::Context => vec![context.node],
                    Start::Devices => self.view.siblings(Index::FRAME, u32::MAX).map(Id::of).collect(),
                    Start::Nodes(primary) => self.nodes(primary, context)?,
                };
                self.follow(from, steps)
            }
            _ => {
                let nodes = self.evaluate(expression, context)?.nodes().to_vec();
                self.spend(nodes.len())?;
                Ok(nodes)
            }
        }
    }

    fn follow(&self, mut nodes: Vec<Id>, steps: &'a [Step]) -> Result<Vec<Id>> {
        for step in steps {
            if nodes.is_empty() {
                break;
            }
            nodes = self.step(nodes, step)?;
        }
        Ok(nodes)
    }

    fn step(&self, mut from: Vec<Id>, step: &'a Step) -> Result<Vec<Id>> {
        self.spend(Self::HEAVY)?;
        if !step.positional {
            self.keep_widest(&mut from, step.axis);
        }
        // `[3]` needs no more than three nodes, however long the axis.
        let enough = match step.predicates.first() {
            Some(Expression::Number(position)) => *position as usize,
            _ => usize::MAX,
        };
        let (mut found, mut nodes) = (Gathered::default(), Vec::new());
        for id in from {
            let mut visited = 1;
            self.view.walk(step.axis, id, |id| {
                visited += 1;
                if self.view.passes(id, step.axis, step.test, &self.names) {
                    nodes.push(id);
                }
                nodes.len() < enough
            });
            self.spend(visited)?;
            if step.positional {
                self.filter(&mut nodes, &step.predicates)?;
            }
            if nodes.first() > nodes.last() {
                nodes.reverse();
            }
            found.add(&mut nodes, self)?;
        }
        let mut found = found.finish(self)?;
        if !step.positional {
            self.filter(&mut found, &step.predicates)?;
        }
        Ok(found)
    }

    /// Drops each node whose axis lies within another's, which makes these axes linear and not quadratic.
    fn keep_widest(&self, from: &mut Vec<Id>, axis: Axis) {
        match axis {
            Axis::Descendant | Axis::DescendantOrSelf => {
                let mut covered = 0;
                from.retain(|id| {
                    let is_outermost = !id.is_in_tree() || id.node >= covered;
                    covered = covered.max(self.view.after(*id) * u32::from(id.is_in_tree()));
                    is_outermost
                });
            }
            Axis::Following => *from = Vec::from_iter(from.iter().copied().min_by_key(|id| self.view.after(*id))),
            Axis::Preceding => *from = Vec::from_iter(from.last().copied()),
            _ => {}
        }
    }

    fn filter(&self, nodes: &mut Vec<Id>, predicates: &'a [Expression]) -> Result<()> {
        for predicate in predicates {
            let (size, mut kept) = (nodes.len(), 0);
            if size == 0 {
                break;
            }
            for at in 0..size {
                let keep = match self.evaluate(predicate, Context { node: nodes[at], position: at + 1, size })? {
                    Value::Number(position) => position == (at + 1) as f64,
                    other => other.boolean(),
                };
                nodes[kept] = nodes[at];
                kept += usize::from(keep);
            }
            nodes.truncate(kept);
        }
        Ok(())
    }
}

fn calculate(left: f64, operator: Arithmetic, right: f64) -> f64 {
    match operator {
        Arithmetic::Add => left + right,
        Arithmetic::Subtract => left - right,
        Arithmetic::Multiply => left * right,
        Arithmetic::Divide => left / right,
        Arithmetic::Remainder => left % right,
    }
}

/// The union of sorted runs of nodes. Duplicates go whenever it has doubled, which bounds its memory.
#[derive(Default)]
pub(super) struct Gathered {
    nodes: Vec<Id>,
    /// How many nodes were in order, when a run last broke the order.
    sorted: Option<usize>,
}

impl Gathered {
    /// Moves a run in.
    pub fn add(&mut self, run: &mut Vec<Id>, evaluator: &Evaluator<'_>) -> Result<()> {
        if self.nodes.is_empty() {
            std::mem::swap(&mut self.nodes, run);
        } else if run.first().is_some_and(|first| Some(first) <= self.nodes.last()) {
            self.sorted.get_or_insert(self.nodes.len());
        }
        self.nodes.append(run);
        match self.sorted {
            Some(sorted) if self.nodes.len() > 2 * sorted + 1024 => self.sort(evaluator),
            _ => Ok(()),
        }
    }

    pub fn finish(mut self, evaluator: &Evaluator<'_>) -> Result<Vec<Id>> {
        self.sort(evaluator)?;
        Ok(self.nodes)
    }

    fn sort(&mut self, evaluator: &Evaluator<'_>) -> Result<()> {
        if self.sorted.take().is_some() {
            evaluator.spend(self.nodes.len())?;
            self.nodes.sort();
            self.nodes.dedup();
        }
        Ok(())
    }
}
