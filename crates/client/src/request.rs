use std::{fmt, time::Duration};

use mtconnect_core::{AssetQuery, Query};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

/// All but what RFC 3986 calls unreserved.
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// A GET request, relative to the agent's URL.
///
/// ```
/// use mtconnect_client::{Query, Request, Version};
///
/// let request = Request::sample(&Query::new().with_device("mill 1").with_path("//Door").with_from(7));
/// assert_eq!(request.target(), "/mill%201/sample?path=%2F%2FDoor&from=7");
///
/// let request = Request::current(&Query::new().with_device_type("Agent").with_version(Version::V1_7));
/// assert_eq!(request.target(), "/current?deviceType=Agent&version=1.7");
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Request {
    target: String,
    headers: Vec<(String, String)>,
    /// It is for the whole agent, even where the agent's URL ends in a device.
    pub(crate) by_asset_id: bool,
}

impl Request {
    /// A request for any path and query, such as `/sample?from=x`, sent as it is written.
    pub fn get(target: &str) -> Self {
        let slash = if target.starts_with('/') { "" } else { "/" };
        Self { target: format!("{slash}{target}"), headers: Vec::new(), by_asset_id: false }
    }

    /// `probe`, for one device or all.
    pub fn probe(device: Option<&str>) -> Self {
        Self::route(device, "probe")
    }

    /// `current`.
    pub fn current(query: &Query) -> Self {
        Self::observations("current", query)
    }

    /// `sample`.
    pub fn sample(query: &Query) -> Self {
        Self::observations("sample", query)
    }

    /// A list of assets.
    pub fn assets(query: &AssetQuery) -> Self {
        Self::route(query.device(), "assets")
            .with_optional("type", query.asset_type())
            .with_optional("removed", query.removed().then_some(true))
            .with_optional("count", query.count())
    }

    /// The assets that have these ids.
    pub fn assets_by_id(ids: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let ids: Vec<_> = ids.into_iter().map(|id| encode(id.as_ref()).to_string()).collect();
        Self { by_asset_id: true, ..Self::get(&format!("/asset/{}", ids.join(";"))) }
    }

    /// Adds a parameter to the query, percent-encoded.
    #[must_use]
    pub fn with_parameter(mut self, name: &str, value: impl fmt::Display) -> Self {
        self.target.push(if self.target.contains('?') { '&' } else { '?' });
        self.target += &format!("{}={}", encode(name), encode(&value.to_string()));
        self
    }

    /// Sets a header, in place of any that the client would send.
    #[must_use]
    pub fn with_header(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.headers.push((name.into(), value.into()));
        self
    }

    /// The path and query.
    pub fn target(&self) -> &str {
        &self.target
    }

    /// The headers that were set.
    pub fn headers(&self) -> impl Iterator<Item = (&str, &str)> {
        self.headers.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    fn observations(route: &str, query: &Query) -> Self {
        Self::route(query.device(), route)
            .with_optional("deviceType", query.device_type())
            .with_optional("path", query.path())
            .with_optional("from", query.from())
            .with_optional("to", query.to())
            .with_optional("at", query.at())
            .with_optional("count", query.count())
            .with_optional("interval", query.interval().as_ref().map(Duration::as_millis))
            .with_optional("heartbeat", query.heartbeat().as_ref().map(Duration::as_millis))
            .with_optional("version", query.version())
    }

    fn route(device: Option<&str>, name: &str) -> Self {
        Self::get(&device.map_or_else(|| name.to_owned(), |device| format!("{}/{name}", encode(device))))
    }

    pub(crate) fn with_optional(self, name: &str, value: Option<impl fmt::Display>) -> Self {
        match value {
            Some(value) => self.with_parameter(name, value),
            None => self,
        }
    }
}

/// Leaves out the headers, which may hold a secret.
impl fmt::Debug for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Request").field("target", &self.target).finish_non_exhaustive()
    }
}

fn encode(text: &str) -> impl fmt::Display {
    utf8_percent_encode(text, RESERVED)
}
