//! `$NAME` and `${NAME}`: an earlier key of this or an enclosing block, else the environment, else left as written.

use std::collections::HashMap;

use mtconnect_core::Diagnostic;

use super::{Content, Entry};

/// The most text that all variables together may bring in, since each line can double the one before.
const MAX_EXPANSION: usize = 1 << 20;

pub(super) fn expand(entries: &mut [Entry], environment: &dyn Fn(&str) -> Option<String>) -> Result<(), Diagnostic> {
    Expander { scopes: Vec::new(), environment, room: MAX_EXPANSION }.block(entries)
}

/// The name in the reference that starts `text`, and the reference's length.
pub(crate) fn reference(text: &str) -> Option<(&str, usize)> {
    let after = text.strip_prefix('$')?;
    let (braces, rest) = after.strip_prefix('{').map_or((0, after), |rest| (2, rest));
    let (name, rest) = rest.split_at(rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len()));
    (!name.is_empty() && (braces == 0 || rest.starts_with('}'))).then_some((name, 1 + name.len() + braces))
}

struct Expander<'a> {
    scopes: Vec<HashMap<String, Variable>>,
    environment: &'a dyn Fn(&str) -> Option<String>,
    room: usize,
}

struct Variable {
    value: String,
    is_used: bool,
}

impl Expander<'_> {
    fn block(&mut self, entries: &mut [Entry]) -> Result<(), Diagnostic> {
        self.scopes.push(HashMap::new());
        for entry in entries.iter_mut() {
            match &mut entry.content {
                Content::Block(entries) => self.block(entries)?,
                Content::Value(value) => {
                    let expanded = self.value(value).map_err(|error| error.at(entry.location))?;
                    entry.is_expanded = expanded != *value;
                    value.clone_from(&expanded);
                    if let Some(scope) = self.scopes.last_mut() {
                        scope.entry(entry.key.clone()).or_insert(Variable { value: expanded, is_used: false });
                    }
                }
            }
        }
        let scope = self.scopes.pop().unwrap_or_default();
        for entry in entries {
            entry.is_variable = scope.get(&entry.key).is_some_and(|variable| variable.is_used);
        }
        Ok(())
    }

    fn value(&mut self, mut rest: &str) -> Result<String, Diagnostic> {
        let mut expanded = String::new();
        while let Some(at) = rest.find('$') {
            expanded.push_str(&rest[..at]);
            let found = reference(&rest[at..]).and_then(|(name, length)| Some((self.look_up(name)?, length)));
            let (text, length) = found.unwrap_or_else(|| ("$".to_owned(), 1));
            self.room = self.room.checked_sub(if length > 1 { text.len() } else { 0 }).ok_or_else(|| {
                Diagnostic::error("too-large", format!("variables expand to more than {} MiB", MAX_EXPANSION >> 20))
            })?;
            expanded.push_str(&text);
            rest = &rest[at + length..];
        }
        Ok(expanded + rest)
    }

    fn look_up(&mut self, name: &str) -> Option<String> {
        let Some(variable) = self.scopes.iter_mut().rev().find_map(|scope| scope.get_mut(name)) else {
            return (self.environment)(name);
        };
        variable.is_used = true;
        Some(variable.value.clone())
    }
}
