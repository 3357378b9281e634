//! The grammar of XPath 1.0, by recursive descent. Where the parser stands tells `*` and `div` from names.

use mtconnect_core::{Text, nearest, xml::is_name};

use super::{
    Limits, PathError,
    function::Function,
    syntax::{Arithmetic, Axis, Comparison, Expression, NameTest, Start, Step, Syntax, Test},
    value::is_space,
};

type Result<T> = std::result::Result<T, PathError>;
type Chain<O> = (Expression, Vec<(O, Expression)>);

const NODE_TYPES: [(&str, Test); 4] =
    [("node", Test::Node), ("text", Test::Text), ("comment", Test::Nothing), ("processing-instruction", Test::Nothing)];

pub(super) fn parse(text: &str) -> Result<Syntax> {
    let mut parser = Parser {
        text,
        rest: text.trim_start_matches(is_space),
        depth: 0,
        in_predicate: false,
        positional: false,
        absolute_paths: 0,
        names: Vec::new(),
        shared: 0,
    };
    let start = parser.rest;
    let expression = parser.or()?;
    if !parser.rest.is_empty() {
        return Err(parser.expected("the end of the path"));
    }
    let alternatives = match parser.nodes(expression, start)? {
        Expression::Union(alternatives) => alternatives,
        only => vec![only],
    };
    Ok(Syntax { alternatives, names: parser.names, shared: parser.shared })
}

struct Parser<'a> {
    text: &'a str,
    /// What is left, which never starts with white space.
    rest: &'a str,
    depth: usize,
    in_predicate: bool,
    /// Whether the predicate being read has called `position()` or `last()`.
    positional: bool,
    absolute_paths: usize,
    names: Vec<NameTest>,
    shared: usize,
}

impl<'a> Parser<'a> {
    fn or(&mut self) -> Result<Expression> {
        Ok(flatten(self.chain(&[("or", ())], Self::and)?, Expression::Or))
    }

    fn and(&mut self) -> Result<Expression> {
        Ok(flatten(self.chain(&[("and", ())], Self::equality)?, Expression::And))
    }

    fn equality(&mut self) -> Result<Expression> {
        let (first, rest) = self.chain(&[("=", Comparison::Equal), ("!=", Comparison::NotEqual)], Self::relation)?;
        if let Expression::Path(Start::Context, steps) = &first
            && let [Step { axis: Axis::Attribute, test: Test::Name(name), predicates, .. }] = steps.as_slice()
            && let [(Comparison::Equal, Expression::Literal(value))] = rest.as_slice()
            && predicates.is_empty()
        {
            return Ok(Expression::AttributeIs(*name, value.clone()));
        }
        Ok(link((first, rest), Expression::Compare))
    }

    fn relation(&mut self) -> Result<Expression> {
        use Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual};
        let operators = [("<=", LessOrEqual), ("<", Less), (">=", GreaterOrEqual), (">", Greater)];
        Ok(link(self.chain(&operators, Self::sum)?, Expression::Compare))
    }

    fn sum(&mut self) -> Result<Expression> {
        let operators = [("+", Arithmetic::Add), ("-", Arithmetic::Subtract)];
        Ok(link(self.chain(&operators, Self::product)?, Expression::Calculate))
    }

    fn product(&mut self) -> Result<Expression> {
        let operators = [("*", Arithmetic::Multiply), ("div", Arithmetic::Divide), ("mod", Arithmetic::Remainder)];
        Ok(link(self.chain(&operators, Self::unary)?, Expression::Calculate))
    }

    fn chain<O: Copy>(&mut self, of: &[(&str, O)], operand: fn(&mut Self) -> Result<Expression>) -> Result<Chain<O>> {
        let (first, mut rest) = (operand(self)?, Vec::new());
        while let Some(&(_, operator)) = of.iter().find(|(token, _)| self.eat(token)) {
            rest.push((operator, operand(self)?));
        }
        Ok((first, rest))
    }

    fn unary(&mut self) -> Result<Expression> {
        let signs = std::iter::from_fn(|| self.eat("-").then_some(())).count();
        let operand = self.union()?;
        Ok(match signs {
            0 => operand,
            _ if signs % 2 == 1 => Expression::Negate(operand.into()),
            _ => Expression::Call(Function::Number, vec![operand]),
        })
    }

    fn union(&mut self) -> Result<Expression> {
        let mut operands = Vec::new();
        loop {
            let (start, operand) = (self.rest, self.path()?);
            let more = self.eat("|");
            if operands.is_empty() && !more {
                return Ok(operand);
            }
            operands.push(self.nodes(operand, start)?);
            if !more {
                return Ok(Expression::Union(operands));
            }
        }
    }

    fn path(&mut self) -> Result<Expression> {
        let start = self.rest;
        if start.starts_with('/') {
            return self.absolute_path();
        }
        if start.starts_with('[') && self.depth == 0 {
            let (predicates, _) = self.predicates()?;
            let devices = Expression::Filter(Expression::Path(Start::Devices, Vec::new()).into(), predicates);
            return Ok(Expression::Path(Start::Nodes(devices.into()), self.steps(Vec::new())?));
        }
        let Some(mut primary) = self.primary()? else {
            let first = self.step()?;
            return Ok(Expression::Path(Start::Context, self.steps(vec![first])?));
        };
        if self.rest.starts_with('[') {
            primary = Expression::Filter(self.nodes(primary, start)?.into(), self.predicates()?.0);
        }
        if self.rest.starts_with('/') {
            primary = Expression::Path(Start::Nodes(self.nodes(primary, start)?.into()), self.steps(Vec::new())?);
        }
        Ok(primary)
    }

    fn absolute_path(&mut self) -> Result<Expression> {
        self.absolute_paths += 1;
        let before = self.absolute_paths;
        let after = self.rest[1..].trim_start_matches(is_space);
        if !self.rest.starts_with("//") && !after.starts_with(['.', '@', '*']) && name_at(after).is_none() {
            self.advance(1);
            return Ok(Expression::Path(Start::Root, Vec::new()));
        }
        let path = Expression::Path(Start::Root, self.steps(Vec::new())?);
        // A join with one search is worth its memory. Searches within searches are left to the budget.
        if !self.in_predicate || self.absolute_paths > before {
            return Ok(path);
        }
        self.shared += 1;
        Ok(Expression::Shared(self.shared - 1, path.into()))
    }

    /// Adds each step that follows a `/` or a `//`.
    fn steps(&mut self, mut steps: Vec<Step>) -> Result<Vec<Step>> {
        loop {
            if self.eat("//") {
                match self.step()? {
                    step if step.axis == Axis::Child && !step.positional => {
                        steps.push(Step { axis: Axis::Descendant, ..step });
                    }
                    step => steps.extend([Step::any(Axis::DescendantOrSelf), step]),
                }
            } else if self.eat("/") {
                steps.push(self.step()?);
            } else {
                return Ok(steps);
            }
        }
    }

    fn step(&mut self) -> Result<Step> {
        if self.eat("..") {
            return Ok(Step::any(Axis::Parent));
        } else if self.eat(".") {
            return Ok(Step::any(Axis::Itself));
        }
        let axis = match self.name_before("::") {
            Some(name) => {
                let axis = self.look_up(name, "axis", &Axis::NAMES)?;
                self.advance(name.len());
                self.expect("::")?;
                axis
            }
            None if self.eat("@") => Axis::Attribute,
            None => Axis::Child,
        };
        let test = self.test()?;
        let (predicates, positional) = self.predicates()?;
        Ok(Step { axis, test, predicates, positional })
    }

    fn test(&mut self) -> Result<Test> {
        if let Some(name) = self.name_before("(") {
            let test = self.look_up(name, "type of node", &NODE_TYPES)?;
            self.advance(name.len());
            self.expect("(")?;
            if name == "processing-instruction" {
                self.literal()?;
            }
            self.expect(")")?;
            return Ok(test);
        }
        let prefix = name_at(self.rest).filter(|name| self.rest[name.len()..].starts_with(':'));
        self.rest = &self.rest[prefix.map_or(0, |prefix| prefix.len() + 1)..];
        let local = name_at(self.rest);
        if local.is_none() && !self.rest.starts_with('*') {
            return Err(self.expected("a name"));
        }
        self.advance(local.map_or(1, str::len));
        self.names.push(NameTest { prefix: prefix.map(Into::into), local: local.map(Into::into) });
        Ok(Test::Name(self.names.len() - 1))
    }

    /// Any predicates, and whether one of them depends on positions.
    fn predicates(&mut self) -> Result<(Vec<Expression>, bool)> {
        let outer = (self.in_predicate, self.positional);
        (self.in_predicate, self.positional) = (true, false);
        let mut predicates = Vec::new();
        while self.rest.starts_with('[') {
            predicates.push(self.enclosed("]", Self::or)?);
        }
        let positional = self.positional || predicates.iter().any(Expression::gives_number);
        (self.in_predicate, self.positional) = outer;
        Ok((predicates, positional))
    }

    fn primary(&mut self) -> Result<Option<Expression>> {
        if self.rest.starts_with('(') {
            return self.enclosed(")", Self::or).map(Some);
        } else if self.rest.starts_with('$') {
            return Err(self.error(self.rest, "a path has no variables".into()));
        } else if let Some(literal) = self.literal()? {
            return Ok(Some(Expression::Literal(literal.into())));
        } else if let Some((number, length)) = number_at(self.rest) {
            self.advance(length);
            return Ok(Some(Expression::Number(number)));
        }
        let function = self.name_before("(").filter(|name| NODE_TYPES.iter().all(|(test, _)| test != name));
        function.map(|name| self.call(name)).transpose()
    }

    fn call(&mut self, name: &str) -> Result<Expression> {
        let (start, function) = (self.rest, self.look_up(name, "function", Function::NAMES)?);
        self.advance(name.len());
        let arguments = self.enclosed(")", |parser| {
            let mut arguments = Vec::new();
            while if arguments.is_empty() { !parser.rest.starts_with(')') } else { parser.eat(",") } {
                let (start, argument) = (parser.rest, parser.or()?);
                arguments.push(if function.takes_nodes() { parser.nodes(argument, start)? } else { argument });
            }
            Ok(arguments)
        })?;
        let (least, most) = function.arity();
        if !(least..=most).contains(&arguments.len()) {
            let takes = match most {
                1 if least == 1 => "1 argument".to_owned(),
                usize::MAX => format!("{least} or more arguments"),
                _ if least == most => format!("{most} arguments"),
                _ => format!("{least} or {most} arguments"),
            };
            return Err(self.error(start, format!("{name}() takes {takes}, not {}", arguments.len())));
        }
        self.positional |= matches!(function, Function::Position | Function::Last);
        Ok(Expression::Call(function, arguments))
    }

    fn literal(&mut self) -> Result<Option<&'a str>> {
        let Some(quote) = self.rest.chars().next().filter(|first| matches!(first, '"' | '\'')) else { return Ok(None) };
        let unclosed = || self.error(self.rest, format!("this {quote} is never closed"));
        let (literal, _) = self.rest[1..].split_once(quote).ok_or_else(unclosed)?;
        self.advance(literal.len() + 2);
        Ok(Some(literal))
    }

    /// What stands between the bracket here and `close`.
    fn enclosed<T>(&mut self, close: &str, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == Limits::NESTING {
            return Err(PathError::TooDeep { column: self.column(self.rest), limit: Limits::NESTING });
        }
        self.advance(1);
        self.depth += 1;
        let inner = inner(self)?;
        self.depth -= 1;
        self.expect(close)?;
        Ok(inner)
    }

    fn nodes(&self, expression: Expression, start: &str) -> Result<Expression> {
        if expression.gives_nodes() {
            return Ok(expression);
        }
        Err(self.error(start, "this gives a number, a string or a boolean, where nodes are needed".into()))
    }

    fn look_up<T: Copy>(&self, name: &str, what: &str, table: &[(&'static str, T)]) -> Result<T> {
        table.iter().find(|(known, _)| *known == name).map(|(_, found)| *found).ok_or_else(|| {
            let near = nearest(name, table.iter().map(|(known, _)| *known));
            let hint = near.map(|near| format!("; did you mean {near:?}?")).unwrap_or_default();
            self.error(self.rest, format!("XPath 1.0 has no {what} {:?}{hint}", Text::excerpt(name)))
        })
    }

    fn name_before(&self, token: &str) -> Option<&'a str> {
        name_at(self.rest).filter(|name| self.rest[name.len()..].trim_start_matches(is_space).starts_with(token))
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.rest.starts_with(token) && name_at(self.rest).is_none_or(|name| name == token);
        if found {
            self.advance(token.len());
        }
        found
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("{token:?}"))) }
    }

    fn advance(&mut self, bytes: usize) {
        self.rest = self.rest[bytes..].trim_start_matches(is_space);
    }

    fn expected(&self, what: &str) -> PathError {
        let cause = match self.rest.chars().next() {
            None => format!("expected {what}, but the path ends"),
            Some(next) => {
                let found = name_at(self.rest).map_or_else(|| next.to_string(), Text::excerpt);
                format!("expected {what}, but found {found:?}")
            }
        };
        self.error(self.rest, cause)
    }

    fn error(&self, rest: &str, cause: String) -> PathError {
        PathError::Syntax { column: self.column(rest), cause }
    }

    fn column(&self, rest: &str) -> usize {
        self.text[..self.text.len() - rest.len()].chars().count() + 1
    }
}

fn flatten((first, rest): Chain<()>, join: fn(Vec<Expression>) -> Expression) -> Expression {
    if rest.is_empty() {
        return first;
    }
    join(std::iter::once(first).chain(rest.into_iter().map(|((), operand)| operand)).collect())
}

fn link<O>((first, rest): Chain<O>, join: fn(Box<Expression>, Vec<(O, Expression)>) -> Expression) -> Expression {
    if rest.is_empty() { first } else { join(first.into(), rest) }
}

/// The name without a prefix that text starts with.
fn name_at(text: &str) -> Option<&str> {
    let is_name_of = |characters: &[char]| is_name(&String::from_iter(characters));
    let continues = |each: char| match each {
        '_' | '-' | '.' => true,
        _ if each.is_ascii() => each.is_ascii_alphanumeric(),
        _ => is_name_of(&['_', each]),
    };
    is_name_of(&[text.chars().next()?]).then(|| &text[..text.find(|each| !continues(each)).unwrap_or(text.len())])
}

/// The number that text starts with, and its length. It has no sign and no exponent.
pub(super) fn number_at(text: &str) -> Option<(f64, usize)> {
    let digits = |from: usize| from + text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let whole = digits(0);
    let length = if text[whole..].starts_with('.') { digits(whole + 1) } else { whole };
    Some((text[..length].parse().ok()?, length))
}
