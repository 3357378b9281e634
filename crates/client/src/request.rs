use std::{fmt, time::Duration};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

/// All but what RFC 3986 calls unreserved.
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// A GET request, relative to the agent's URL.
///
/// ```
/// use mtconnect_client::{Query, Request};
///
/// let request = Request::sample(Query::new().with_device("mill 1").with_path("//Door").with_from(7));
/// assert_eq!(request.target(), "/mill%201/sample?path=%2F%2FDoor&from=7");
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
    pub fn current(query: Query) -> Self {
        query.request("current")
    }

    /// `sample`.
    pub fn sample(query: Query) -> Self {
        query.request("sample")
    }

    /// A list of assets.
    pub fn assets(query: AssetQuery) -> Self {
        Self::route(query.device.as_deref(), "assets")
            .with_optional("type", query.asset_type)
            .with_optional("removed", query.removed.then_some(true))
            .with_optional("count", query.count)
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

macro_rules! setters {
    ($($(#[$doc:meta])* $with:ident($name:ident: $type:ty) $(.$convert:ident())?;)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $with(self, $name: $type) -> Self {
            Self { $name: Some($name$(.$convert())?), ..self }
        }
    )*};
}
pub(crate) use setters;

/// The parameters of `current` and `sample` (Part 1 §5.3.1, §5.4.1). The agent checks them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Query {
    pub(crate) device: Option<String>,
    pub(crate) path: Option<String>,
    pub(crate) from: Option<u64>,
    pub(crate) to: Option<u64>,
    pub(crate) at: Option<u64>,
    pub(crate) count: Option<i64>,
    pub(crate) interval: Option<Duration>,
    pub(crate) heartbeat: Option<Duration>,
}

impl Query {
    /// Every data item of every device.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// Asks for one device, by name or uuid.
        with_device(device: impl Into<String>).into();
        /// Asks for the data items that an XPath over the probe selects.
        with_path(path: impl Into<String>).into();
        /// `sample`: the first sequence number.
        with_from(from: u64);
        /// `sample`: the last sequence number.
        with_to(to: u64);
        /// `sample`: the most observations. A negative count goes backwards.
        with_count(count: i64);
        /// `current`: the state as it was at this sequence number.
        with_at(at: u64);
        /// Asks for a [stream](crate::Client::stream), with this much time between its parts.
        with_interval(interval: Duration);
        /// The time after which a silent stream sends an empty part.
        with_heartbeat(heartbeat: Duration);
    }

    fn request(self, route: &str) -> Request {
        Request::route(self.device.as_deref(), route)
            .with_optional("path", self.path)
            .with_optional("from", self.from)
            .with_optional("to", self.to)
            .with_optional("at", self.at)
            .with_optional("count", self.count)
            .with_optional("interval", self.interval.as_ref().map(Duration::as_millis))
            .with_optional("heartbeat", self.heartbeat.as_ref().map(Duration::as_millis))
    }
}

/// The parameters of a request for a list of assets (Part 1 §5.6).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AssetQuery {
    pub(crate) device: Option<String>,
    pub(crate) asset_type: Option<String>,
    pub(crate) count: Option<u64>,
    pub(crate) removed: bool,
}

impl AssetQuery {
    /// Every asset that is not removed.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// Asks for the assets of one device, by name or uuid.
        with_device(device: impl Into<String>).into();
        /// Asks for one type, such as `CuttingTool`.
        with_type(asset_type: impl Into<String>).into();
        /// The most assets.
        with_count(count: u64);
    }

    /// Asks for removed assets too, or not.
    #[must_use]
    pub fn with_removed(self, removed: bool) -> Self {
        Self { removed, ..self }
    }

    /// The query that gets the rest, if the agent's default count may have cut `reply` short.
    pub(crate) fn widened(&self, reply: &mtconnect_assets::AssetsDocument) -> Option<Self> {
        let header = reply.header();
        // `assetCount` leaves out removed assets.
        let held = if self.removed { header.asset_buffer_size() } else { header.asset_count() };
        let got = reply.assets().len() as u64;
        (self.count.is_none() && got > 0 && got < held).then(|| self.clone().with_count(held))
    }
}
