//! A configuration as it is written, before any key has a meaning.

mod blocks;
mod json;
mod variables;
mod xml;

use std::{fmt, path::Path};

use mtconnect_core::{Diagnostic, Location, ReadError, encoding};

pub(super) use self::variables::reference;

/// The largest file, in bytes. A plant of 300 machines needs about 40 KiB.
pub(super) const MAX_SIZE: usize = 4 << 20;
const MAX_DEPTH: usize = 16;

/// The keys, values and blocks of a configuration, in the order written and with variables unexpanded.
///
/// `Display` writes it in the syntax that it was read from, secrets included, and that text parses to an equal tree.
/// `Debug` shows only the keys.
///
/// ```
/// use mtconnect::config::{Syntax, Tree};
///
/// let tree = Tree::parse("Port=5001 # not the default\nAdapters { mill { Host = 'cnc#4' } }", Syntax::Blocks)?;
/// assert_eq!(tree.to_string(), "Port = 5001\nAdapters {\n  mill {\n    Host = \"cnc#4\"\n  }\n}\n");
/// # Ok::<(), mtconnect::core::ReadError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    syntax: Syntax,
    pub(super) entries: Vec<Entry>,
}

impl Tree {
    /// Parses a file in any encoding, of up to 4 MiB and with blocks up to 16 deep.
    ///
    /// An error never quotes the text, which may be a secret.
    pub fn parse(bytes: impl AsRef<[u8]>, syntax: Syntax) -> Result<Self, ReadError> {
        let bytes = bytes.as_ref();
        if bytes.len() > MAX_SIZE {
            let message = format!("a configuration may have {} MiB, and this file has more", MAX_SIZE >> 20);
            return Err(Diagnostic::error("too-large", message).into());
        }
        let text = encoding::decode(bytes);
        // Old editors end a file with Ctrl-Z, and some file systems pad it.
        let text = text.trim_end_matches(['\x1a', '\0']);
        let entries = match syntax {
            Syntax::Blocks => blocks::parse(text)?,
            Syntax::Json => json::parse(text)?,
            Syntax::Xml => xml::parse(text)?,
        };
        Ok(Self { syntax, entries })
    }

    /// The syntax that it was read from.
    pub fn syntax(&self) -> Syntax {
        self.syntax
    }

    /// Names the first key that may have been misread, if the code page of these bytes had to be guessed.
    pub(super) fn doubt_encoding(&self, bytes: &[u8]) -> Option<Diagnostic> {
        // Zero bytes mean UTF-16 or UTF-32, and XML declares its own encoding.
        let is_known = self.syntax == Syntax::Xml || bytes.contains(&0) || str::from_utf8(bytes).is_ok();
        let entry = if is_known { None } else { first_beyond_ascii(&self.entries) }?;
        let doubt = Diagnostic::warning("config-encoding", "the file is not UTF-8, so this is read as Windows-1252");
        Some(doubt.at(entry.location).with_hint("if it is in another code page, save it as UTF-8"))
    }

    /// Replaces `$NAME` and `${NAME}`, which only the block syntax has.
    pub(super) fn expand(&mut self, environment: &dyn Fn(&str) -> Option<String>) -> Result<(), Diagnostic> {
        if self.syntax == Syntax::Blocks { variables::expand(&mut self.entries, environment) } else { Ok(()) }
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.syntax {
            Syntax::Blocks => blocks::print(f, &self.entries, 0),
            Syntax::Json => json::print(f, &self.entries, false),
            Syntax::Xml => xml::print(f, &self.entries),
        }
    }
}

/// The three ways to write a configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Syntax {
    /// `Key = value` and `Name { … }`, as in `agent.cfg`.
    Blocks,
    /// Objects as blocks.
    Json,
    /// Elements as keys.
    Xml,
}

impl Syntax {
    /// The syntax that a file's name selects: JSON if it ends in `json`, XML if in `xml`, or else blocks.
    pub fn of(file: impl AsRef<Path>) -> Self {
        match file.as_ref().to_string_lossy().to_ascii_lowercase() {
            name if name.ends_with("json") => Self::Json,
            name if name.ends_with("xml") => Self::Xml,
            _ => Self::Blocks,
        }
    }
}

/// A key with its value or block. Equality looks at nothing else.
#[derive(Clone)]
pub(super) struct Entry {
    pub key: String,
    pub content: Content,
    pub location: Option<Location>,
    /// A variable went into the value, so it may hold a secret.
    pub is_expanded: bool,
    /// A later value uses this key as a variable.
    pub is_variable: bool,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Content {
    Value(String),
    Block(Vec<Entry>),
}

impl Entry {
    fn new(key: impl Into<String>, content: Content, location: impl Into<Option<Location>>) -> Self {
        Self { key: key.into(), content, location: location.into(), is_expanded: false, is_variable: false }
    }

    pub fn value(&self) -> Option<&str> {
        if let Content::Value(value) = &self.content { Some(value) } else { None }
    }

    /// XML cannot tell an empty block from an empty value.
    pub fn block(&self) -> Option<&[Self]> {
        match &self.content {
            Content::Block(entries) => Some(entries),
            Content::Value(value) => value.is_empty().then_some(&[]),
        }
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key && self.content == other.content
    }
}

impl Eq for Entry {}

impl fmt::Debug for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.key)?;
        self.block().map_or(Ok(()), |entries| write!(f, ": {entries:?}"))
    }
}

fn first_beyond_ascii(entries: &[Entry]) -> Option<&Entry> {
    entries.iter().find_map(|entry| match &entry.content {
        _ if !entry.key.is_ascii() => Some(entry),
        Content::Value(value) => (!value.is_ascii()).then_some(entry),
        Content::Block(entries) => first_beyond_ascii(entries),
    })
}

fn too_deep(location: impl Into<Option<Location>>) -> Diagnostic {
    Diagnostic::error("too-deep", format!("blocks may be nested {MAX_DEPTH} deep, and this one is deeper")).at(location)
}
