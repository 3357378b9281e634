use std::borrow::Cow;

use memchr::memchr;

/// The fields of a line, trimmed and unquoted. A multiline block is one last field.
pub(crate) struct Fields<'a> {
    rest: Option<&'a str>,
    block: Option<&'a str>,
}

impl<'a> Fields<'a> {
    #[inline]
    pub(crate) fn new(line: &'a str, block: Option<&'a str>) -> Self {
        Self { rest: Some(line), block }
    }

    #[inline]
    pub(crate) fn is_finished(&self) -> bool {
        self.rest.is_none() && self.block.is_none()
    }

    /// All that is left as one field, `|` included.
    pub(crate) fn remainder(&mut self) -> Option<Cow<'a, str>> {
        let Some(rest) = self.rest.take() else { return self.block.take().map(Cow::Borrowed) };
        Some(match quoted(rest) {
            Some((text, None)) => text,
            _ => trim(rest).into(),
        })
    }
}

impl<'a> Iterator for Fields<'a> {
    type Item = Cow<'a, str>;

    #[inline(always)]
    fn next(&mut self) -> Option<Cow<'a, str>> {
        let Some(rest) = self.rest else { return self.block.take().map(Cow::Borrowed) };
        let end = memchr(b'|', rest.as_bytes()).unwrap_or(rest.len());
        let field = trim(&rest[..end]);
        if field.starts_with('"')
            && let Some((text, after)) = quoted(rest)
        {
            self.rest = after;
            return Some(text);
        }
        self.rest = rest.get(end + 1..);
        Some(field.into())
    }
}

/// The first field's text and the fields after it, if it is wholly inside double quotes.
#[cold]
fn quoted(fields: &str) -> Option<(Cow<'_, str>, Option<&str>)> {
    let inside = fields.trim_start_matches(is_padding).strip_prefix('"')?;
    let (mut text, mut characters) = (String::new(), inside.chars());
    loop {
        match characters.next()? {
            '\\' => text.push(characters.next()?),
            '|' => return None,
            '"' => break,
            other => text.push(other),
        }
    }
    match characters.as_str().trim_start_matches(is_padding) {
        "" => Some((text.into(), None)),
        after => Some((text.into(), Some(after.strip_prefix('|')?))),
    }
}

/// Whitespace, and the control characters that C strings and DOS files end in.
#[inline]
pub(crate) fn is_padding(character: char) -> bool {
    character <= ' '
}

#[inline]
pub(crate) fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=0xFF, .., b'!'..=0xFF] | [b'!'..=0xFF] | [] => text,
        _ => text.trim_matches(is_padding),
    }
}
