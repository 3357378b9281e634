//! What a page from another origin may do through its visitor's browser.

use std::net::IpAddr;

use http::{HeaderMap, HeaderValue, StatusCode, header, request::Parts, uri::Authority};
use mtconnect_core::{ErrorCode, Text};

use crate::{
    Options,
    refusal::Refusal,
    service::{Exchange, Transport},
};

/// Endings of host names that public DNS doesn't resolve.
const PRIVATE: [&str; 4] = [".localhost", ".local", ".internal", ".home.arpa"];

/// An origin as browsers send it.
pub(crate) fn normal(origin: &str) -> String {
    let origin = origin.trim().trim_end_matches('/').to_ascii_lowercase();
    let default_port = if origin.starts_with("https:") { ":443" } else { ":80" };
    origin.strip_suffix(default_port).unwrap_or(&origin).to_owned()
}

/// Tells a browser that the page may read the response, if its origin is allowed.
pub(crate) fn add_cors(options: &Options, request: &HeaderMap, response: &mut HeaderMap) {
    if options.origins.is_empty() {
        return;
    }
    response.append(header::VARY, HeaderValue::from_static("Origin"));
    let Some(given) = request.get(header::ORIGIN) else { return };
    if options.origins.contains(&text_of(given)) {
        response.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, given.clone());
        response.insert(header::ACCESS_CONTROL_ALLOW_CREDENTIALS, HeaderValue::from_static("true"));
    } else if allows_all(options) {
        response.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, HeaderValue::from_static("*"));
    }
}

/// Refuses a write from a page whose origin is not allowed. Browsers send forms and simple POSTs without asking.
pub(crate) fn check_write(exchange: &Exchange<'_>) -> Result<(), Refusal> {
    let options = &exchange.service.options;
    let Some(origin) = exchange.head.headers.get(header::ORIGIN).map(text_of) else { return Ok(()) };
    let own = is_own(&origin, exchange) && !can_be_rebound(&origin);
    let anyone = allows_all(options) && !borrows_a_login(exchange, crate::Rights::Write);
    if own || anyone || options.origins.contains(&origin) { Ok(()) } else { Err(refusal(&origin, "write")) }
}

/// Refuses a WebSocket to a page that CORS would not let read. Browsers leave that check to the server.
#[cfg(feature = "websocket")]
pub(crate) fn check_read(exchange: &Exchange<'_>) -> Result<(), Refusal> {
    let options = &exchange.service.options;
    let Some(origin) = exchange.head.headers.get(header::ORIGIN).map(text_of) else { return Ok(()) };
    let configured = |name| options.headers.get(name).map(text_of).unwrap_or_default();
    let shared_with = configured(header::ACCESS_CONTROL_ALLOW_ORIGIN);
    let named = !shared_with.is_empty() && shared_with == origin;
    let shared = match borrows_a_login(exchange, crate::Rights::Read) {
        true => named && configured(header::ACCESS_CONTROL_ALLOW_CREDENTIALS) == "true",
        false => named || shared_with == "*" || allows_all(options),
    };
    if shared || is_own(&origin, exchange) || options.origins.contains(&origin) {
        return Ok(());
    }
    Err(refusal(&origin, "read"))
}

fn text_of(origin: &HeaderValue) -> String {
    normal(&String::from_utf8_lossy(origin.as_bytes()))
}

fn allows_all(options: &Options) -> bool {
    options.origins.iter().any(|origin| origin == "*")
}

/// Whether the request gets its rights from what a browser adds by itself: a password or a certificate.
fn borrows_a_login(exchange: &Exchange<'_>, needed: crate::Rights) -> bool {
    let options = &exchange.service.options;
    #[cfg(feature = "tls")]
    if exchange.peer.transport == Transport::Tls && options.tls.as_ref().is_some_and(crate::Tls::checks_clients) {
        return true;
    }
    let scheme = exchange.head.headers.get(header::AUTHORIZATION).and_then(|given| given.as_bytes().get(..6));
    options.logins.anonymous() < Some(needed) && !scheme.is_some_and(|scheme| scheme.eq_ignore_ascii_case(b"bearer"))
}

/// Whether the page came from this server. Behind a proxy, a page from `https` reaches us by plain HTTP.
fn is_own(origin: &str, exchange: &Exchange<'_>) -> bool {
    let Some(host) = host(exchange.head) else { return false };
    let is = |scheme| normal(&format!("{scheme}://{host}")) == origin;
    is("https") || (is("http") && exchange.peer.transport != Transport::Tls)
}

fn host(head: &Parts) -> Option<&str> {
    head.uri.authority().map(Authority::as_str).or_else(|| head.headers.get(header::HOST)?.to_str().ok())
}

/// Whether a stranger could serve a page under this name, and then point the name at the agent (DNS rebinding).
fn can_be_rebound(origin: &str) -> bool {
    let Some(authority) = origin.strip_prefix("http://") else { return false };
    let name = authority.split(':').next().unwrap_or_default();
    name.contains('.') && name.parse::<IpAddr>().is_err() && !PRIVATE.iter().any(|ending| name.ends_with(ending))
}

fn refusal(origin: &str, verb: &str) -> Refusal {
    let message = format!("A page from {} may not {verb} unless the agent allows that origin", Text::excerpt(origin));
    Refusal::new(ErrorCode::Unauthorized, message).with_status(StatusCode::FORBIDDEN)
}
