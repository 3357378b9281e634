use std::{fmt, net::IpAddr, path::PathBuf, sync::Arc};

use http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header};
use mtconnect_agent::SourceOptions;
use mtconnect_core::{JsonVersion, Text};

use crate::{Limits, Login, files::Files, login::Logins, response::OCTET_STREAM};

/// Headers that say how one message is framed, so that no one value is right for all.
const FRAMING: [HeaderName; 5] =
    [header::CONNECTION, header::CONTENT_ENCODING, header::CONTENT_LENGTH, header::TRANSFER_ENCODING, header::UPGRADE];

/// How a [`Server`](crate::Server) behaves. By default anyone may read, and no one may write.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) pretty: bool,
    pub(crate) json_version: JsonVersion,
    allow_put: bool,
    put_from: Option<Vec<IpAddr>>,
    #[cfg_attr(not(feature = "write"), allow(dead_code))]
    pub(crate) put_source: Option<SourceOptions>,
    pub(crate) headers: HeaderMap,
    pub(crate) origins: Vec<String>,
    pub(crate) files: Files,
    #[cfg(feature = "tls")]
    pub(crate) tls: Option<crate::Tls>,
    pub(crate) logins: Logins,
    pub(crate) limits: Limits,
    #[cfg(feature = "web-view")]
    pub(crate) without_web_view: bool,
    routes: Vec<ExtraRoute>,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Indents documents unless a request says `pretty=false`.
    #[must_use]
    pub fn with_pretty(self, pretty: bool) -> Self {
        Self { pretty, ..self }
    }

    /// Sets the shape of JSON documents.
    #[must_use]
    pub fn with_json_version(self, json_version: JsonVersion) -> Self {
        Self { json_version, ..self }
    }

    /// Allows PUT, POST and DELETE. They need the `write` feature.
    #[must_use]
    pub fn with_allow_put(self, allow_put: bool) -> Self {
        Self { allow_put, ..self }
    }

    /// Allows writes from these addresses and no others, whatever [`with_allow_put`](Self::with_allow_put) says. An
    /// empty list allows none.
    #[must_use]
    pub fn with_allow_put_from(mut self, addresses: impl IntoIterator<Item = IpAddr>) -> Self {
        self.put_from.get_or_insert_default().extend(addresses.into_iter().map(|address| address.to_canonical()));
        self
    }

    /// Says how written values are treated: whether units are converted, for example. Each request names its device.
    #[must_use]
    pub fn with_put_source(self, source: SourceOptions) -> Self {
        Self { put_source: Some(source), ..self }
    }

    /// Adds a header to every response, in place of the server's own of that name.
    ///
    /// Fails if HTTP doesn't allow the name or the value, or if the header frames a message, like `Content-Length`.
    pub fn with_header(mut self, name: impl AsRef<str>, value: impl AsRef<str>) -> Result<Self, OptionsError> {
        let shown = || Text::excerpt(name.as_ref());
        let parsed = HeaderName::try_from(name.as_ref()).map_err(|_| OptionsError::HeaderName { name: shown() })?;
        let value = HeaderValue::try_from(value.as_ref()).map_err(|_| OptionsError::HeaderValue { name: shown() })?;
        if FRAMING.contains(&parsed) {
            return Err(OptionsError::FramingHeader { name: shown() });
        }
        self.headers.try_append(parsed, value).map_err(|_| OptionsError::HeaderValue { name: shown() })?;
        Ok(self)
    }

    /// Lets pages from an origin, such as `https://mes.example`, read and write through their visitors' browsers.
    /// `*` stands for every origin, but doesn't lend them a visitor's login.
    #[must_use]
    pub fn with_allowed_origin(mut self, origin: &str) -> Self {
        self.origins.push(crate::origin::normal(origin));
        self
    }

    /// Serves a file at `location`, or the files directly inside a folder below it.
    #[must_use]
    pub fn with_files(mut self, location: &str, path: impl Into<PathBuf>) -> Self {
        self.files.add(location, path.into(), None);
        self
    }

    /// Serves a folder and all below it at `location`. The file named `default` stands for its folder.
    #[must_use]
    pub fn with_directory(mut self, location: &str, path: impl Into<PathBuf>, default: &str) -> Self {
        self.files.add(location, path.into(), Some(default));
        self
    }

    /// Sets the media type of files with an extension, given with or without its dot.
    #[must_use]
    pub fn with_mime_type(mut self, extension: &str, media_type: &str) -> Self {
        self.files.add_media_type(extension, media_type_value(media_type));
        self
    }

    /// Sets the smallest static file that is gzipped for a client that asks: 100 KiB. Documents are from 1 KiB.
    #[must_use]
    pub fn with_min_compress_size(mut self, bytes: usize) -> Self {
        self.files.min_compress_size = bytes as u64;
        self
    }

    /// Whether a browser that opens the root gets the web view, as by default, or a probe like any other client.
    #[cfg(feature = "web-view")]
    #[must_use]
    pub fn with_web_view(self, web_view: bool) -> Self {
        Self { without_web_view: !web_view, ..self }
    }

    /// Speaks TLS on the same port as plain HTTP.
    #[cfg(feature = "tls")]
    #[must_use]
    pub fn with_tls(self, tls: crate::Tls) -> Self {
        Self { tls: Some(tls), ..self }
    }

    /// Adds a login. From the first on, a client has only the rights of the login that it gives.
    #[must_use]
    pub fn with_login(mut self, login: Login) -> Self {
        self.logins.0.push(login);
        self
    }

    /// Sets the limits.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// The limits.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Adds a GET route, which needs the right to read and is matched before all others. The handler runs on the
    /// runtime's threads, so it must be quick.
    ///
    /// ```
    /// use mtconnect_http::{Options, Page};
    ///
    /// let options = Options::new().with_route("/health", || Page::new(200, "text/plain", b"ok".to_vec()));
    /// ```
    #[must_use]
    pub fn with_route(mut self, path: &str, handler: impl Fn() -> Page + Send + Sync + 'static) -> Self {
        self.routes.push(ExtraRoute { path: path.trim_matches('/').to_owned(), handler: Arc::new(handler) });
        self
    }

    /// Whether anyone at all may write.
    pub(crate) fn takes_writes(&self) -> bool {
        cfg!(feature = "write") && self.put_from.as_ref().map_or(self.allow_put, |from| !from.is_empty())
    }

    pub(crate) fn takes_writes_from(&self, address: Option<IpAddr>) -> bool {
        let listed = |from: &Vec<IpAddr>| address.is_some_and(|address| from.contains(&address.to_canonical()));
        self.takes_writes() && self.put_from.as_ref().is_none_or(listed)
    }

    pub(crate) fn page(&self, path: &str) -> Option<Page> {
        let path = crate::parameters::decode(path.trim_matches('/'));
        self.routes.iter().rfind(|route| route.path == path).map(|route| (route.handler)())
    }
}

/// The answer of a route that was added with [`Options::with_route`].
#[derive(Clone, Debug)]
pub struct Page {
    pub(crate) status: StatusCode,
    pub(crate) media_type: HeaderValue,
    pub(crate) body: Vec<u8>,
}

impl Page {
    /// A page. A status outside 200 to 599 becomes 500.
    pub fn new(status: u16, media_type: &str, body: impl Into<Vec<u8>>) -> Self {
        let status = StatusCode::from_u16(status).ok().filter(|_| (200..600).contains(&status));
        Self {
            status: status.unwrap_or(StatusCode::INTERNAL_SERVER_ERROR),
            media_type: media_type_value(media_type),
            body: body.into(),
        }
    }
}

/// Why an option was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OptionsError {
    /// HTTP doesn't allow a header's name.
    #[error("{name:?} can't be the name of an HTTP header: use letters, digits and hyphens")]
    #[non_exhaustive]
    HeaderName {
        /// The name.
        name: String,
    },
    /// HTTP doesn't allow a header's value.
    #[error("the header {name} can't have that value: leave out line breaks and control characters")]
    #[non_exhaustive]
    HeaderValue {
        /// The header's name.
        name: String,
    },
    /// The server must choose this header for each response.
    #[error("the header {name} differs between responses, so it can't be set for all")]
    #[non_exhaustive]
    FramingHeader {
        /// The header's name.
        name: String,
    },
}

#[derive(Clone)]
struct ExtraRoute {
    path: String,
    handler: Arc<dyn Fn() -> Page + Send + Sync>,
}

impl fmt::Debug for ExtraRoute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "/{}", self.path)
    }
}

fn media_type_value(media_type: &str) -> HeaderValue {
    HeaderValue::try_from(media_type).unwrap_or_else(|_| {
        tracing::warn!("{media_type:?} is not a media type, so {OCTET_STREAM} stands in for it");
        HeaderValue::from_static(OCTET_STREAM)
    })
}
