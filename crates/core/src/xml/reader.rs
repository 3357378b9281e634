use std::{borrow::Cow, sync::Arc};

use quick_xml::{
    XmlVersion,
    errors::{Error, IllFormedError},
    escape::resolve_xml_entity,
    events::{BytesRef, BytesStart, Event, attributes::Attributes},
};

use super::{
    Element, Limits, MOST_NAMES, Name, Node, RESERVED, clean, is_name,
    name::{split, stand_in},
};
use crate::{Diagnostic, DocumentKind, Location, Locator, ReadError, Text, Version, text::excerpt};

/// A pull reader that resolves namespaces, joins text, enforces [`Limits`] and locates every mistake.
///
/// After [`root`](Self::root) or [`child`](Self::child) gives a tag, read its [`attributes`](Self::attributes), then
/// its content with one of `child` (until `None`), `next_item` (until `Close`), `text`, `element` and `skip`.
#[derive(Debug)]
pub struct Reader<'a> {
    text: &'a str,
    events: quick_xml::Reader<&'a [u8]>,
    limits: Limits,
    locator: Locator<'a>,
    /// The name and offset of each open element.
    open: Vec<(&'a str, usize)>,
    bindings: Vec<Binding<'a>>,
    attributes: Vec<Attribute<'a>>,
    /// The last tag was empty, so its end is due.
    empty: bool,
    /// The event that ended a run of text, and its offset.
    held: Option<(Event<'a>, usize)>,
    version: Option<Version>,
    nodes: usize,
}

#[derive(Debug)]
struct Binding<'a> {
    prefix: Option<&'a str>,
    namespace: Namespace,
    depth: usize,
}

#[derive(Clone, Debug)]
enum Namespace {
    Standard,
    Vendor(Arc<Text>),
    Undeclared,
}

/// The next thing inside an element.
#[derive(Debug)]
#[allow(clippy::exhaustive_enums)]
pub enum Item<'a> {
    /// The start of a child.
    Open(Tag<'a>),
    /// All the text up to the next tag, untrimmed.
    Text(Cow<'a, str>),
    /// The end of the open element.
    Close,
}

/// A name as it stands in the text.
#[derive(Clone, Debug)]
pub struct Tag<'a> {
    qualified: &'a str,
    local: &'a str,
    namespace: Namespace,
    offset: usize,
}

/// An attribute of the last tag.
#[derive(Clone, Debug)]
pub struct Attribute<'a> {
    tag: Tag<'a>,
    value: Cow<'a, str>,
}

impl<'a> Tag<'a> {
    /// The name without its prefix.
    pub fn local(&self) -> &'a str {
        self.local
    }

    /// The name, if it is in the standard's namespace or in none.
    pub fn standard(&self) -> Option<&'a str> {
        matches!(self.namespace, Namespace::Standard).then_some(self.local)
    }

    /// The name, to keep.
    pub fn to_name(&self) -> Name {
        match &self.namespace {
            Namespace::Standard => Name { qualified: self.local.into(), namespace: None },
            Namespace::Vendor(uri) => Name { qualified: self.qualified.into(), namespace: Some(uri.clone()) },
            Namespace::Undeclared => Name { qualified: self.qualified.into(), namespace: None },
        }
    }

    /// Where it starts, for [`Reader::locate`].
    pub fn offset(&self) -> usize {
        self.offset
    }
}

impl<'a> Attribute<'a> {
    /// Its name and place.
    pub fn tag(&self) -> &Tag<'a> {
        &self.tag
    }

    /// Its value, unescaped.
    pub fn value(&self) -> &str {
        &self.value
    }
}

impl<'a> Reader<'a> {
    /// A reader of decoded text.
    pub fn new(text: &'a str, limits: Limits) -> Self {
        let text = text.trim_start_matches('\u{FEFF}');
        let mut events = quick_xml::Reader::from_str(text);
        // End tags are matched here, where the start tag's place is known.
        events.config_mut().check_end_names = false;
        Self {
            text,
            events,
            limits,
            locator: Locator::new(text),
            open: Vec::new(),
            bindings: Vec::new(),
            attributes: Vec::new(),
            empty: false,
            held: None,
            version: None,
            nodes: 0,
        }
    }

    /// Reads the whole text as a tree.
    pub fn document(&mut self) -> Result<Element, ReadError> {
        let tag = self.root()?;
        let root = self.element(&tag)?;
        self.finish().map(|()| root)
    }

    /// Reads up to the root's tag.
    pub fn root(&mut self) -> Result<Tag<'a>, ReadError> {
        self.limits.check_size(self.text.len())?;
        loop {
            let offset = self.position();
            match self.next_item()? {
                Item::Open(tag) => return Ok(tag),
                Item::Text(text) if text.trim().is_empty() => {}
                Item::Text(text) => {
                    let start = self.first_word(offset);
                    return Err(self.syntax(start, format!("this is not XML: it starts {:?}", excerpt(text.trim()))));
                }
                Item::Close => return Err(self.syntax(0, "this is not XML: it has no element")),
            }
        }
    }

    /// Checks that nothing follows the root.
    pub fn finish(&mut self) -> Result<(), ReadError> {
        loop {
            let offset = self.position();
            match self.next_item()? {
                Item::Close if self.open.is_empty() => return Ok(()),
                // Old editors end a file with Ctrl-Z or NUL, which were replaced.
                Item::Text(text) if text.chars().all(|each| each.is_whitespace() || each == '\u{FFFD}') => {}
                Item::Open(tag) => return Err(self.syntax(tag.offset, "a second element follows the root")),
                _ => return Err(self.syntax(self.first_word(offset), "text follows the root element")),
            }
        }
    }

    /// The version that the first of the standard's namespaces named.
    pub fn version(&self) -> Option<Version> {
        self.version
    }

    /// The attributes of the last tag, without namespace declarations.
    pub fn attributes(&self) -> &[Attribute<'a>] {
        &self.attributes
    }

    /// The value of one of the last tag's standard attributes.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|each| each.tag.standard() == Some(name)).map(Attribute::value)
    }

    /// The vendors' prefixes that the last tag declares.
    pub fn declarations(&self) -> impl Iterator<Item = (&str, &str)> {
        self.bindings.iter().filter(|each| each.depth == self.open.len()).filter_map(|each| match &each.namespace {
            Namespace::Vendor(uri) => Some((each.prefix?, uri.as_str())),
            _ => None,
        })
    }

    /// The line and column of an offset. Rising offsets are cheapest.
    pub fn locate(&self, offset: usize) -> Location {
        self.locator.locate(offset)
    }

    /// The next child of the open element, or `None` at its end. Text between children is passed over.
    pub fn child(&mut self) -> Result<Option<Tag<'a>>, ReadError> {
        loop {
            match self.next_item()? {
                Item::Open(tag) => return Ok(Some(tag)),
                Item::Text(_) => {}
                Item::Close => return Ok(None),
            }
        }
    }

    /// Reads to the end of the open element, and gives all the text inside it, trimmed.
    pub fn text(&mut self) -> Result<Cow<'a, str>, ReadError> {
        let (mut joined, depth) = (Cow::Borrowed(""), self.open.len().max(1));
        while self.open.len() >= depth {
            if let Item::Text(text) = self.next_item()? {
                joined += text;
            }
        }
        Ok(super::trim(joined))
    }

    /// Reads to the end of the open element.
    pub fn skip(&mut self) -> Result<(), ReadError> {
        self.text().map(drop)
    }

    /// Reads the element that `tag`, the last tag, opens.
    pub fn element(&mut self, tag: &Tag<'a>) -> Result<Element, ReadError> {
        self.count(self.attributes.len() + self.declarations().count(), tag.offset)?;
        let mut element = Element {
            name: tag.to_name(),
            attributes: self.attributes.iter().map(|each| (each.tag.to_name(), each.value().into())).collect(),
            nodes: Vec::new(),
            declarations: self.declarations().map(|(prefix, uri)| (prefix.into(), uri.into())).collect(),
            location: Some(self.locate(tag.offset)),
        };
        let (mut has_children, mut has_words) = (false, false);
        loop {
            match self.next_item()? {
                Item::Open(child) => {
                    has_children = true;
                    element.push(self.element(&child)?);
                }
                Item::Text(text) => {
                    has_words |= !text.trim_ascii().is_empty();
                    element.push_text(text);
                }
                Item::Close => break,
            }
        }
        if has_children && !has_words {
            element.nodes.retain(|node| matches!(node, Node::Element(_)));
        }
        element.nodes.shrink_to_fit();
        Ok(element)
    }

    /// The next tag, text or end inside the open element.
    pub fn next_item(&mut self) -> Result<Item<'a>, ReadError> {
        if std::mem::take(&mut self.empty) {
            return Ok(self.close());
        }
        let mut text = Cow::Borrowed("");
        loop {
            let (event, offset) = match self.held.take() {
                Some(held) => held,
                None => {
                    let offset = self.position();
                    (self.events.read_event().map_err(|error| self.refusal(&error))?, offset)
                }
            };
            match event {
                Event::Text(piece) => text += piece.xml10_content(),
                Event::CData(piece) => text += piece.xml10_content(),
                Event::GeneralRef(reference) => text.to_mut().push(self.resolve(&reference, offset)?),
                Event::Comment(_) | Event::Decl(_) | Event::PI(_) => {}
                Event::DocType(declaration) if !declaration.contains("<!ENTITY") => {}
                Event::DocType(_) => {
                    let refusal = Diagnostic::error("xml-entity", "entities are not expanded");
                    return Err(refusal.at(self.locate(offset)).with_hint("write their text in place").into());
                }
                _ if !text.is_empty() => {
                    self.held = Some((event, offset));
                    return Ok(Item::Text(clean(text)));
                }
                Event::Start(start) => return self.start(&start, offset).map(Item::Open),
                Event::Empty(start) => {
                    self.empty = true;
                    return self.start(&start, offset).map(Item::Open);
                }
                Event::End(end) => return self.end(end.name().into_inner(), offset),
                Event::Eof => {
                    let Some(&(name, at)) = self.open.last() else { return Ok(Item::Close) };
                    let cause = format!("the text ends inside <{}>, opened at {}", excerpt(name), self.locate(at));
                    return Err(self.mistake(offset, cause, "is the file cut short?"));
                }
            }
        }
    }

    fn start(&mut self, start: &BytesStart<'_>, offset: usize) -> Result<Tag<'a>, ReadError> {
        if self.open.len() >= self.limits.depth() {
            let message = format!("elements are nested more than {} deep", self.limits.depth());
            return Err(Diagnostic::error("too-deep", message).at(self.locate(offset)).into());
        }
        self.count(1, offset)?;
        // The event's own text is borrowed only for as long as the event.
        let content = self.text.get(offset + 1..offset + 1 + start.len()).unwrap_or_default();
        let name = content.get(..start.name().into_inner().len()).unwrap_or_default();
        let (prefix, local) = self.checked(name, offset)?;
        if prefix == Some("xmlns") {
            return Err(self.syntax(offset, "the prefix `xmlns` only declares namespaces, and names no element"));
        }
        self.open.push((name, offset));
        self.attributes.clear();
        if name.len() < content.len() {
            self.read_attributes(content, name.len(), offset)?;
        }
        Ok(Tag { qualified: name, local, namespace: self.namespace(prefix), offset })
    }

    #[inline]
    fn count(&mut self, nodes: usize, offset: usize) -> Result<(), ReadError> {
        self.nodes += nodes;
        if self.nodes > self.limits.nodes() {
            return Err(self.limits.too_many_nodes().at(self.locate(offset)).into());
        }
        Ok(())
    }

    fn read_attributes(&mut self, content: &'a str, from: usize, offset: usize) -> Result<(), ReadError> {
        let mut prefixed = false;
        for attribute in Attributes::new(content, from).with_checks(false) {
            let attribute = attribute.map_err(|error| {
                let error = error.to_string();
                let cause = error.split_once(": ").map_or(error.as_str(), |(_, cause)| cause);
                self.mistake(offset, format!("an attribute is malformed: {cause}"), "write name=\"value\"")
            })?;
            let qualified = attribute.key.into_inner();
            let at = qualified.as_ptr().addr() - self.text.as_ptr().addr();
            let special = attribute.value.bytes().fold(false, |found, byte| found | (byte < 0x20) | (byte == b'&'));
            let value = if special { attribute.normalized_value(XmlVersion::Implicit1_0) } else { Ok(attribute.value) };
            let value = value.map_err(|_| self.mistake(at, "a `&` here starts no known entity", "write `&amp;`"))?;
            match self.checked(qualified, at)? {
                (None, "xmlns") => self.bind(None, &clean(value)),
                (Some("xmlns"), prefix) => self.bind(Some(prefix), &clean(value)),
                _ if self.attributes.iter().any(|known| known.tag.qualified == qualified) => {
                    return Err(self.syntax(at, format!("the attribute `{}` is given twice", excerpt(qualified))));
                }
                (prefix, local) => {
                    prefixed |= prefix.is_some();
                    let tag = Tag { qualified, local, namespace: Namespace::Standard, offset: at };
                    self.attributes.push(Attribute { tag, value: clean(value) });
                }
            }
            if self.attributes.len().max(self.bindings.len()) > MOST_NAMES {
                let message = format!("an element has more than {MOST_NAMES} attributes or namespaces");
                return Err(Diagnostic::error("too-large", message).at(self.locate(offset)).into());
            }
        }
        if prefixed {
            self.resolve_attributes();
            self.refuse_aliases()?;
        }
        Ok(())
    }

    /// A prefix may be declared after its use in the same tag, so this comes last.
    fn resolve_attributes(&mut self) {
        let mut attributes = std::mem::take(&mut self.attributes);
        for attribute in &mut attributes {
            if let prefix @ Some(_) = split(attribute.tag.qualified).0 {
                // The standard's attributes have no namespace, so one with its prefix stays apart from them.
                attribute.tag.namespace = match self.namespace(prefix) {
                    Namespace::Standard => Namespace::Undeclared,
                    other => other,
                };
            }
        }
        self.attributes = attributes;
    }

    /// Two prefixes of one namespace can spell one attribute twice (Namespaces in XML §6.3).
    fn refuse_aliases(&self) -> Result<(), ReadError> {
        let tags = || self.attributes.iter().map(Attribute::tag);
        // A prefix that nobody declared may be given any namespace when it is written.
        let is_unbound = |prefix: Option<&str>| {
            !matches!(prefix, None | Some("xml" | "xsi" | "xlink"))
                && self.bindings.iter().all(|binding| binding.prefix != prefix)
        };
        for tag in tags() {
            let Namespace::Vendor(uri) = &tag.namespace else { continue };
            let same = |other: &Tag<'_>| match &other.namespace {
                Namespace::Vendor(known) => known == uri && other.offset < tag.offset,
                _ => is_unbound(split(other.qualified).0),
            };
            if let Some(first) = tags().find(|other| other.local == tag.local && same(other)) {
                let (first, second) = (excerpt(first.qualified), excerpt(tag.qualified));
                return Err(self.syntax(tag.offset, format!("`{first}` and `{second}` are one attribute, given twice")));
            }
        }
        Ok(())
    }

    fn checked(&self, qualified: &'a str, offset: usize) -> Result<(Option<&'a str>, &'a str), ReadError> {
        if is_name(qualified) {
            return Ok((None, qualified));
        }
        match split(qualified) {
            (Some(prefix), local) if is_name(prefix) && is_name(local) => Ok((Some(prefix), local)),
            _ => {
                let cause = format!("{:?} is not an XML name", excerpt(qualified));
                Err(self.mistake(offset, cause, "in text, write `&lt;` for `<`"))
            }
        }
    }

    fn bind(&mut self, prefix: Option<&'a str>, uri: &str) {
        let namespace = match (DocumentKind::from_namespace(uri), prefix) {
            (Some((_, version)), _) => {
                self.version.get_or_insert(version);
                Namespace::Standard
            }
            (None, None) if uri.is_empty() || RESERVED.contains(&uri) => Namespace::Standard,
            (None, Some(prefix)) if uri.is_empty() || uri == stand_in(prefix) || RESERVED.contains(&uri) => {
                Namespace::Undeclared
            }
            (None, Some("xml" | "xmlns")) => Namespace::Undeclared,
            (None, _) => Namespace::Vendor(Arc::new(uri.into())),
        };
        // Of two declarations on one tag, only the last counts.
        let depth = self.open.len();
        self.bindings.retain(|binding| (binding.prefix, binding.depth) != (prefix, depth));
        self.bindings.push(Binding { prefix, namespace, depth });
    }

    fn namespace(&self, prefix: Option<&str>) -> Namespace {
        match self.bindings.iter().rfind(|binding| binding.prefix == prefix) {
            Some(binding) => binding.namespace.clone(),
            None if prefix.is_none() => Namespace::Standard,
            None => Namespace::Undeclared,
        }
    }

    fn end(&mut self, name: &str, offset: usize) -> Result<Item<'a>, ReadError> {
        match self.open.last() {
            Some(&(open, _)) if open == name => Ok(self.close()),
            Some(&(open, at)) => {
                let (name, open) = (excerpt(name), excerpt(open));
                let cause = format!("</{name}> does not close <{open}>, opened at {}", self.locate(at));
                Err(self.mistake(offset, cause, &format!("write </{open}> before it or in its place")))
            }
            None => Err(self.syntax(offset, format!("</{}> closes nothing", excerpt(name)))),
        }
    }

    fn close(&mut self) -> Item<'a> {
        self.open.pop();
        while self.bindings.pop_if(|binding| binding.depth > self.open.len()).is_some() {}
        Item::Close
    }

    fn resolve(&self, reference: &BytesRef<'_>, offset: usize) -> Result<char, ReadError> {
        let named = || resolve_xml_entity(reference)?.chars().next();
        reference.resolve_char_ref().ok().flatten().or_else(named).ok_or_else(|| {
            let cause = format!("&{}; is not an entity of XML", excerpt(reference));
            self.mistake(offset, cause, "write the character itself, or `&amp;` for `&`")
        })
    }

    fn position(&self) -> usize {
        self.events.buffer_position() as usize
    }

    /// Where a run of text really starts, after any white space, comments and declarations.
    #[cold]
    fn first_word(&self, from: usize) -> usize {
        let mut events = quick_xml::Reader::from_str(self.text.get(from..).unwrap_or_default());
        loop {
            let at = from + events.buffer_position() as usize;
            match events.read_event() {
                Ok(Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::DocType(_)) => {}
                Ok(Event::Text(text)) if text.trim().is_empty() => {}
                _ => return self.text.len() - self.text.get(at..).unwrap_or_default().trim_start().len(),
            }
        }
    }

    #[cold]
    fn refusal(&self, error: &Error) -> ReadError {
        let offset = self.events.error_position() as usize;
        match error {
            Error::IllFormed(IllFormedError::UnclosedReference) => {
                self.mistake(offset, "a `&` here starts no entity", "write `&amp;`")
            }
            Error::IllFormed(cause) => self.syntax(offset, excerpt(&cause.to_string())),
            Error::Syntax(cause) => self.mistake(offset, cause.to_string(), "is a quote or `>` missing?"),
            cause => self.syntax(offset, cause.to_string()),
        }
    }

    #[cold]
    fn syntax(&self, offset: usize, cause: impl Into<String>) -> ReadError {
        Diagnostic::error("xml-syntax", cause).at(self.locate(offset)).into()
    }

    #[cold]
    fn mistake(&self, offset: usize, cause: impl Into<String>, hint: &str) -> ReadError {
        Diagnostic::error("xml-syntax", cause).at(self.locate(offset)).with_hint(hint).into()
    }
}
