//! Which version, encoding and compression a client wants.

use http::{HeaderMap, HeaderName, header};
use mtconnect_core::{DocumentKind, Format, Text, Version};

use crate::{parameters::Reader, service::Service};

/// How the documents that answer one request are written.
#[derive(Clone, Debug)]
pub(crate) struct Style {
    pub version: Version,
    pub json: bool,
    pub pretty: bool,
    pub request_id: Option<Text>,
}

impl Style {
    pub fn new(version: Version) -> Self {
        Self { version, json: false, pretty: false, request_id: None }
    }

    pub fn default_of(service: &Service) -> Self {
        Self { pretty: service.options.pretty, ..Self::new(service.agent.version()) }
    }

    /// Applies `version`, `format` and `pretty`. The reader goes on by that version's rules.
    pub fn read(mut self, reader: &mut Reader<'_>) -> Self {
        if let Some(text) = reader.text("version") {
            match text.parse().ok().filter(|version: &Version| version.is_served()) {
                Some(version) => (self.version, reader.version) = (version, version),
                None => {
                    let served = format!("one of the standard's from {} to {}", Version::SERVED[0], Version::LATEST);
                    reader.refuse("version", text, &served, ("string", "string"));
                }
            }
        }
        match reader.text("format") {
            Some(format) if format.eq_ignore_ascii_case("json") => self.json = true,
            Some(format) if format.eq_ignore_ascii_case("xml") => self.json = false,
            Some(format) => reader.refuse("format", format, "xml or json", ("string", "string")),
            None => {}
        }
        self.pretty = reader.flag("pretty").unwrap_or(self.pretty);
        self
    }

    pub fn format(&self, service: &Service, kind: DocumentKind) -> Format {
        let format = match self.json {
            true => Format::json(self.version, service.options.json_version),
            false => Format::xml(self.version),
        };
        service.agent.declared_format(kind, format.with_pretty(self.pretty))
    }
}

/// Whether `Accept` ranks JSON above XML.
pub(crate) fn prefers_json(headers: &HeaderMap) -> bool {
    let json = rank(headers, header::ACCEPT, |range| ends_with(range, "json"));
    json.0 > 0 && json > rank(headers, header::ACCEPT, |range| ends_with(range, "xml"))
}

/// Whether the client is a browser that is going to show the answer.
pub(crate) fn prefers_html(headers: &HeaderMap) -> bool {
    let html = rank(headers, header::ACCEPT, |range| range.eq_ignore_ascii_case("text/html"));
    html.0 > 0 && html > rank(headers, header::ACCEPT, |range| ends_with(range, "json") || ends_with(range, "/xml"))
}

/// Like [`prefers_html`], but not for Java's `HttpURLConnection`, which by default asks for HTML and then GIF.
#[cfg(feature = "web-view")]
pub(crate) fn is_browser(headers: &HeaderMap) -> bool {
    prefers_html(headers) && !items(headers, header::ACCEPT).take(2).eq(["text/html", "image/gif"])
}

pub(crate) fn accepts_gzip(headers: &HeaderMap) -> bool {
    let is_gzip = |coding: &str| coding.eq_ignore_ascii_case("gzip") || coding.eq_ignore_ascii_case("x-gzip");
    rank(headers, header::ACCEPT_ENCODING, is_gzip).0 > 0
}

/// The items of a header that is a list, over all its lines.
pub(crate) fn items(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &str> {
    headers.get_all(name).into_iter().flat_map(|line| line.to_str()).flat_map(|line| line.split(',')).map(str::trim)
}

/// How much a header wants something (RFC 9110 §12.5): its weight in thousandths, and for ties how early it is
/// named. A wildcard counts only for what is not named.
fn rank(headers: &HeaderMap, name: HeaderName, names_it: impl Fn(&str) -> bool) -> (u16, usize) {
    let (mut named, mut wild) = (None, 0);
    for (index, item) in items(headers, name).enumerate() {
        let mut fields = item.split(';').map(str::trim);
        let range = fields.next().unwrap_or_default();
        let q = fields.find_map(|field| field.strip_prefix(['q', 'Q'])?.trim_start().strip_prefix('='));
        let weight = (q.and_then(|q| q.trim().parse().ok()).unwrap_or(1f32).clamp(0., 1.) * 1000.).round() as u16;
        if names_it(range) {
            named = named.max(Some((weight, usize::MAX - index)));
        } else if matches!(range, "*" | "*/*" | "application/*") {
            wild = wild.max(weight);
        }
    }
    named.unwrap_or((wild, 0))
}

fn ends_with(text: &str, end: &str) -> bool {
    text.len().checked_sub(end.len()).and_then(|at| text.get(at..)).is_some_and(|tail| tail.eq_ignore_ascii_case(end))
}
