//! The text of a request's parameters, and what it means.

use std::{borrow::Cow, ops::RangeInclusive};

use mtconnect_core::{ErrorCode, ProtocolError, ProtocolRule, QueryParameter, Text, Version, encoding};
use percent_encoding::{NON_ALPHANUMERIC, percent_decode, utf8_percent_encode};

use crate::{ask::Ask, negotiate::Style, route::Verb};

/// Names and values, from a query string, a form or a WebSocket request.
#[derive(Debug, Default)]
pub(crate) struct Parameters<'a>(pub Vec<(Cow<'a, str>, Cow<'a, str>)>);

impl<'a> Parameters<'a> {
    pub fn parse(query: &'a str) -> Self {
        Self(pairs(query.as_bytes()).collect())
    }
}

/// The names and values of a query string or a form.
pub(crate) fn pairs(form: &[u8]) -> impl Iterator<Item = (Cow<'_, str>, Cow<'_, str>)> {
    form.split(|byte| *byte == b'&').filter(|pair| !pair.is_empty()).map(|pair| {
        let (name, value) = memchr::memchr(b'=', pair).map_or((pair, &[][..]), |at| (&pair[..at], &pair[at + 1..]));
        (decode_field(name), decode_field(value))
    })
}

/// Undoes the percent-encoding of part of a URI's path.
pub(crate) fn decode(text: &str) -> Cow<'_, str> {
    decode_bytes(text.as_bytes())
}

fn decode_field(bytes: &[u8]) -> Cow<'_, str> {
    if !bytes.contains(&b'+') {
        return decode_bytes(bytes);
    }
    let spaced: Vec<u8> = bytes.iter().map(|byte| if *byte == b'+' { b' ' } else { *byte }).collect();
    decode_bytes(&spaced).into_owned().into()
}

fn decode_bytes(bytes: &[u8]) -> Cow<'_, str> {
    match percent_decode(bytes).into() {
        Cow::Borrowed(bytes) => encoding::decode_line(bytes),
        Cow::Owned(bytes) => encoding::decode_line(&bytes).into_owned().into(),
    }
}

/// Reads parameters by one version's rules, and collects what is wrong with them.
pub(crate) struct Reader<'a> {
    parameters: &'a Parameters<'a>,
    pub version: Version,
    pub errors: Vec<ProtocolError>,
}

impl<'a> Reader<'a> {
    pub fn new(parameters: &'a Parameters<'a>, version: Version) -> Self {
        Self { parameters, version, errors: Vec::new() }
    }

    /// Whether Part 1's text is the authority, and not the habits of later agents.
    pub fn follows_part_1(&self) -> bool {
        !self.version.has(ProtocolRule::CountsMatches)
    }

    /// A parameter's value, unless that is empty.
    pub fn text(&mut self, name: &str) -> Option<&'a str> {
        self.value(name).filter(|value| !value.is_empty())
    }

    pub fn flag(&mut self, name: &str) -> Option<bool> {
        self.text(name).map(|value| value.eq_ignore_ascii_case("true") || value.eq_ignore_ascii_case("yes"))
    }

    pub fn sequence(&mut self, name: &str) -> Option<u64> {
        self.number(name, 0..=u64::MAX.into(), "uint64")?.try_into().ok()
    }

    pub fn unsigned(&mut self, name: &str) -> Option<u32> {
        self.number(name, 0..=i32::MAX.into(), "int32")?.try_into().ok()
    }

    pub fn signed(&mut self, name: &str) -> Option<i64> {
        self.number(name, i64::MIN.into()..=i64::MAX.into(), "int32")?.try_into().ok()
    }

    /// Fails if anything was wrong.
    #[cfg(any(feature = "websocket", feature = "write"))]
    pub fn finish(&mut self) -> Result<(), crate::refusal::Refusal> {
        if self.errors.is_empty() { Ok(()) } else { Err(std::mem::take(&mut self.errors).into()) }
    }

    /// Records that a value is not what it `must_be`.
    pub fn refuse(&mut self, name: &str, value: &str, must_be: &str, (type_name, format): (&str, &str)) {
        let value = Text::excerpt(value);
        let message = format!("'{name}' must be {must_be}, and is '{value}'");
        let parameter = QueryParameter::new(name, value).with_expected(type_name, format);
        self.errors.push(ProtocolError::new(ErrorCode::InvalidParameterValue, message).with_parameter(parameter));
    }

    fn value(&mut self, name: &str) -> Option<&'a str> {
        let mut values = self.parameters.0.iter().filter(|(given, _)| given == name).map(|(_, value)| &**value);
        let first = values.next()?;
        if self.follows_part_1() && values.next().is_some() {
            let message = format!("'{name}' may be given only once (Part 1 §5.3.1)");
            self.errors.push(ProtocolError::new(ErrorCode::InvalidRequest, message));
        }
        Some(first)
    }

    fn number(&mut self, name: &str, range: RangeInclusive<i128>, format: &str) -> Option<i128> {
        let value = self.value(name)?;
        let Some(number) = leading_integer(value) else {
            self.refuse(name, value, "a whole number", ("integer", format));
            return None;
        };
        if range.contains(&number) {
            return Some(number);
        }
        let (least, most) = range.into_inner();
        let bound = if number < least { format!("at least {least}") } else { format!("at most {most}") };
        let code = if self.follows_part_1() && number < 0 { ErrorCode::InvalidRequest } else { ErrorCode::OutOfRange };
        let error = ProtocolError::new(code, format!("'{name}' must be {bound}, and is {}", Text::excerpt(value)));
        self.errors.push(error.with_parameter(QueryParameter::new(name, number).with_range(least, most)));
        None
    }
}

/// The number that a text starts with. Clients send `100.0` and `250ms`, and other agents take them.
fn leading_integer(text: &str) -> Option<i128> {
    let text = text.trim_start();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let digits = unsigned.bytes().take_while(u8::is_ascii_digit).map(|digit| i128::from(digit - b'0'));
    let magnitude = digits.reduce(|number, digit| number.saturating_mul(10).saturating_add(digit))?;
    Some(if text.starts_with('-') { -magnitude } else { magnitude })
}

/// Reads a query string as each kind of request does, for fuzzing. Gives the errors, or else the same query fully
/// escaped, which must give itself again.
#[doc(hidden)]
pub fn parse_query(query: &str, version: Version) -> Result<String, Vec<ProtocolError>> {
    let parameters = Parameters::parse(query);
    let mut reader = Reader::new(&parameters, version);
    Style::new(version).read(&mut reader);
    let errors: Vec<_> =
        Verb::ALL.into_iter().flat_map(|verb| Ask::new(verb, None, &mut reader).into_errors()).collect();
    if !errors.is_empty() {
        return Err(errors);
    }
    let escape = |text| utf8_percent_encode(text, NON_ALPHANUMERIC);
    let pairs: Vec<_> =
        parameters.0.iter().map(|(name, value)| format!("{}={}", escape(name), escape(value))).collect();
    Ok(pairs.join("&"))
}
