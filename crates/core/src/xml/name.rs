use std::{borrow::Cow, fmt, sync::Arc};

use crate::Text;

/// The name of an element or attribute, with a vendor's namespace if it has one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Name {
    pub(super) qualified: Text,
    pub(super) namespace: Option<Arc<Text>>,
}

impl Name {
    /// A standard name, or `prefix:name` with a prefix that the document will bind.
    ///
    /// A character that no XML name can have becomes `_`, so that what is written is always well-formed.
    pub fn new(name: &str) -> Self {
        let qualified = match name.split_once(':') {
            None if name == "xmlns" => "_xmlns".into(),
            None => to_name(name).into(),
            Some(("xmlns", local)) => format!("_xmlns:{}", to_name(local)).into(),
            Some((prefix, local)) if is_name(prefix) && is_name(local) => name.into(),
            Some((prefix, local)) => format!("{}:{}", to_name(prefix), to_name(local)).into(),
        };
        Self { qualified, namespace: None }
    }

    /// A vendor's name, such as `v:Coating` in `urn:example.com:Tools:1`.
    pub fn in_namespace(name: &str, namespace: &str) -> Self {
        Self { namespace: (!namespace.is_empty()).then(|| Arc::new(namespace.into())), ..Self::new(name) }
    }

    /// The name with its prefix.
    pub fn qualified(&self) -> &str {
        &self.qualified
    }

    /// The name without its prefix.
    pub fn local(&self) -> &str {
        split(&self.qualified).1
    }

    /// The prefix of a vendor's name.
    pub fn prefix(&self) -> Option<&str> {
        split(&self.qualified).0
    }

    /// The namespace of a vendor's name, unless its prefix was never declared.
    pub fn namespace(&self) -> Option<&str> {
        self.namespace.as_deref().map(Text::as_str)
    }

    /// Whether the name is in the standard's namespace or in none.
    pub fn is_standard(&self) -> bool {
        self.namespace.is_none() && self.prefix().is_none()
    }

    pub(super) fn is(&self, qualified: &str) -> bool {
        self.qualified == qualified && (self.namespace.is_none() || self.prefix().is_some())
    }
}

impl From<&str> for Name {
    fn from(name: &str) -> Self {
        Self::new(name)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.qualified.fmt(f)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.namespace().map_or(Ok(()), |namespace| write!(f, "{{{namespace}}}"))?;
        f.write_str(&self.qualified)
    }
}

#[inline]
pub(super) fn split(qualified: &str) -> (Option<&str>, &str) {
    match qualified.bytes().position(|byte| byte == b':') {
        Some(colon) => (Some(&qualified[..colon]), &qualified[colon + 1..]),
        None => (None, qualified),
    }
}

/// Whether text is an XML name without a prefix.
#[inline]
pub fn is_name(text: &str) -> bool {
    let plain = text.bytes().fold(true, |plain, byte| plain & byte.is_ascii_alphabetic());
    !text.is_empty() && (plain || (text.starts_with(starts_name) && text.chars().all(continues_name)))
}

/// Text made into an XML name without a prefix.
pub fn to_name(text: &str) -> Cow<'_, str> {
    if is_name(text) {
        return text.into();
    }
    let rest = text.chars().map(|each| if continues_name(each) { each } else { '_' });
    let needs_start = text.chars().next().is_none_or(|first| continues_name(first) && !starts_name(first));
    needs_start.then_some('_').into_iter().chain(rest).collect()
}

fn starts_name(character: char) -> bool {
    matches!(character, 'A'..='Z' | 'a'..='z' | '_' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
        | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}'
        | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFC}'
        | '\u{10000}'..='\u{EFFFF}')
}

fn continues_name(character: char) -> bool {
    starts_name(character)
        || matches!(character, '0'..='9' | '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// The namespace for a prefix that nobody declared, so that other parsers accept what is written.
pub(super) fn stand_in(prefix: &str) -> Cow<'static, str> {
    match prefix {
        "xsi" => super::XSI.into(),
        "xlink" => "http://www.w3.org/1999/xlink".into(),
        "xml" => XML.into(),
        _ => format!("urn:undeclared:{}", prefix.escape_default().to_string().replace(['\\', '{', '}'], "-")).into(),
    }
}

pub(super) const XML: &str = "http://www.w3.org/XML/1998/namespace";
