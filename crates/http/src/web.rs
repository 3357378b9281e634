//! Serves the web view, whose source is in `web/page`.

use std::hash::{DefaultHasher, Hasher};

use http::{HeaderValue, StatusCode, header};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use crate::{
    files, negotiate,
    parameters::Reader,
    refusal::Refusal,
    response::{self, Response},
    service::Exchange,
};

/// No device has a request named `web`, so not even one named `-` collides with this.
const FOLDER: &str = "/-/web/";
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'; trusted-types xml";
const ESCAPED_IN_PAGE: &AsciiSet = &CONTROLS.add(b'"').add(b'\'').add(b'<').add(b'>').add(b'&').add(b'\\');

const PAGE: &str = include_str!("../web/page/index.html");

macro_rules! embedded {
    ($($name:literal),* $(,)?) => { &[$(($name, include_bytes!(concat!("../web/page/", $name)))),*] };
}

#[rustfmt::skip]
static FILES: &[(&str, &[u8])] = embedded![
    "icon.svg", "main.js", "route.js", "banner.js",
    "agent/api.js", "agent/feed.js", "agent/history.js", "agent/model.js", "agent/multipart.js",
    "agent/observation.js", "agent/tool.js",
    "parts/dom.js", "parts/format.js", "parts/marks.js", "parts/summary.js", "parts/units.js",
    "views/activity.js", "views/chart.js", "views/interfaces.js", "views/machine.js", "views/overview.js",
    "views/plant.js", "views/series.js", "views/timeline.js", "views/tool.js", "views/tools.js", "views/tree.js",
    "styles/base.css", "styles/interfaces.css", "styles/machine.css", "styles/plant.css", "styles/tools.css",
    "vendor/LICENSE", "vendor/uPlot.esm.js", "vendor/uPlot.min.css",
];

/// Whether a request for the root is a browser's. One with a probe's parameters asks for a probe.
pub(crate) fn is_wanted(exchange: &Exchange<'_>, reader: &mut Reader<'_>) -> bool {
    !exchange.service.options.without_web_view
        && negotiate::is_browser(&exchange.head.headers)
        && ["deviceType", "format", "pretty", "version"].iter().all(|name| reader.text(name).is_none())
}

/// The user's own file for the root if there is one, and otherwise the web view.
pub(crate) async fn page(exchange: &Exchange<'_>) -> Result<Response, Refusal> {
    let mut response = files::serve(exchange).await?.unwrap_or_else(|| {
        // Under a prefix with no slash after it, a relative URL would replace the prefix's last segment.
        let last = exchange.uri().path().rsplit('/').next().unwrap_or_default();
        let root =
            if last.is_empty() { ".".to_owned() } else { format!("./{}", utf8_percent_encode(last, ESCAPED_IN_PAGE)) };
        guarded(response::new(StatusCode::OK, "text/html; charset=utf-8", PAGE.replace("{root}", &root)))
    });
    response.headers_mut().append(header::VARY, HeaderValue::from_static("Accept"));
    Ok(response)
}

/// The web view's file at the request's path, if there is one.
pub(crate) fn file(exchange: &Exchange<'_>) -> Option<Response> {
    let name = exchange.head.uri.path().strip_prefix(FOLDER).filter(|_| !exchange.service.options.without_web_view)?;
    let (_, content) = FILES.iter().find(|(known, _)| *known == name)?;
    let mut hasher = DefaultHasher::new();
    hasher.write(content);
    let tag = format!("\"{:016x}\"", hasher.finish());
    let mut held = negotiate::items(&exchange.head.headers, header::IF_NONE_MATCH);
    let mut response = match held.any(|held| held == "*" || held.trim_start_matches("W/") == tag) {
        true => response::empty(StatusCode::NOT_MODIFIED),
        false => guarded(response::new(StatusCode::OK, media_type(name), *content)),
    };
    let headers = response.headers_mut();
    // Weak, because it also stands for the gzipped file.
    headers.extend(HeaderValue::try_from(format!("W/{tag}")).map(|tag| (header::ETAG, tag)));
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("private, no-cache"));
    Some(response)
}

fn guarded(mut response: Response) -> Response {
    let headers = response.headers_mut();
    headers.insert(header::CONTENT_SECURITY_POLICY, HeaderValue::from_static(POLICY));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response
}

fn media_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/plain; charset=utf-8",
    }
}
