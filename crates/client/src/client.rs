use std::{
    fmt,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use http::{HeaderMap, HeaderValue, header};
use http_body_util::Empty;
use mtconnect_core::{Diagnostic, Header};

use crate::{
    AssetQuery, AssetsDocument, ClientBuilder, DeviceModel, Error, ErrorCode, ErrorKind, FollowOptions, Follower,
    LONGEST_WAIT, Query, Request, Response, StreamsDocument,
    body::Body,
    builder::set_header,
    connection::{Connection, Connector},
    endpoint::Endpoint,
    multipart::Parser,
};

const MOST_IDLE: usize = 4;

/// An async client of one agent. Clones share its connections.
///
/// The typed methods log what is wrong in a reply that can still be read, at debug level. To get those diagnostics,
/// use [`send`](Self::send) and then a method such as [`Response::to_streams`].
#[derive(Clone)]
pub struct Client {
    settings: Arc<Settings>,
    idle: Arc<Mutex<Vec<Connection>>>,
}

pub(crate) struct Settings {
    pub endpoint: Endpoint,
    pub connector: Connector,
    pub headers: HeaderMap,
    pub timeout: Duration,
    pub limit: usize,
}

/// The answer to a request for a stream.
pub(crate) enum Opened {
    Stream(Response, Box<Body>),
    Whole(Response),
}

impl Client {
    /// A client with the default settings. See [`builder`](Self::builder).
    pub fn new(url: &str) -> Result<Self, Error> {
        Self::builder(url).build()
    }

    /// Starts to set up a client.
    ///
    /// The URL may end in a device or a proxy's prefix, and may be one pasted from a browser: `mill:5000`,
    /// `https://user:password@host/cell/mill/current`. Parameters such as `?version=1.3` go with every request.
    pub fn builder(url: &str) -> ClientBuilder {
        ClientBuilder::new(url)
    }

    pub(crate) fn with_settings(settings: Settings) -> Self {
        Self { settings: Arc::new(settings), idle: Arc::default() }
    }

    /// The agent's URL without login and parameters, to show.
    pub fn url(&self) -> String {
        self.settings.endpoint.to_string()
    }

    /// The model of every device (Part 1 §5.2).
    pub async fn probe(&self) -> Result<DeviceModel, Error> {
        self.send(Request::probe(None)).await?.to_model().map(logged)
    }

    /// The model of one device, by name or uuid.
    pub async fn probe_device(&self, device: &str) -> Result<DeviceModel, Error> {
        self.send(Request::probe(Some(device))).await?.to_model().map(logged)
    }

    /// The latest value of each data item (Part 1 §5.4).
    pub async fn current(&self, query: &Query) -> Result<StreamsDocument, Error> {
        self.send(Request::current(query)).await?.to_streams().map(logged)
    }

    /// A run of observations from the agent's buffer (Part 1 §5.3).
    pub async fn sample(&self, query: &Query) -> Result<StreamsDocument, Error> {
        self.send(Request::sample(query)).await?.to_streams().map(logged)
    }

    /// A list of assets (Part 1 §5.6). Without a count it is all of them, and not only the agent's default of 100.
    pub async fn assets(&self, query: &AssetQuery) -> Result<AssetsDocument, Error> {
        let first = self.send(Request::assets(query)).await?.to_assets().map(logged)?;
        match widened(query, &first) {
            Some(wider) => self.send(Request::assets(&wider)).await?.to_assets().map(logged),
            None => Ok(first),
        }
    }

    /// The assets that have these ids, removed or not.
    pub async fn assets_by_id(&self, ids: impl IntoIterator<Item = impl AsRef<str>>) -> Result<AssetsDocument, Error> {
        let mut ids = ids.into_iter().peekable();
        // A request without an id would be one for every asset.
        if ids.peek().is_none() {
            return Ok(AssetsDocument::new(Header::default(), []));
        }
        self.send(Request::assets_by_id(ids)).await?.to_assets().map(logged)
    }

    /// Follows the agent without loss.
    pub fn follow(&self, options: FollowOptions) -> Follower {
        Follower::new(self.clone(), options)
    }

    /// Sends any request, and gives the reply whatever its status and content.
    pub async fn send(&self, request: Request) -> Result<Response, Error> {
        let endpoint = &self.settings.endpoint;
        let exchange = async {
            let reply = self.fetch(endpoint, &request).await?;
            // Assets have no route by id below a device, and only the agent knows whether the URL ends in one.
            let unrouted = |error: Error| {
                matches!(error.status(), Some(200 | 400 | 404)) && error.code() != Some(&ErrorCode::AssetNotFound)
            };
            match endpoint.parent().filter(|_| request.by_asset_id && reply.to_assets().is_err_and(unrouted)) {
                Some(parent) => self.fetch(&parent, &request).await,
                None => Ok(reply),
            }
        };
        self.in_time(&request, exchange).await
    }

    /// Sends a request that has an `interval`, and gives the parts as they come, unchecked.
    pub async fn stream(&self, request: Request) -> Result<PartStream, Error> {
        let (head, source) = match self.open(&request).await? {
            Opened::Whole(reply) => (reply.clone(), Source::Whole(Some(reply))),
            Opened::Stream(head, body) => {
                let parser = Parser::new(head.header("content-type").unwrap_or_default(), self.settings.limit);
                let parser = Box::new(parser.map_err(|error| error.at(&head.url))?);
                (head, Source::Parts(body, parser))
            }
        };
        Ok(PartStream { head, source, timeout: self.settings.timeout })
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(crate) async fn open(&self, request: &Request) -> Result<Opened, Error> {
        let exchange = async {
            let (head, body) = self.start(&self.settings.endpoint, request, "identity").await?;
            if head.is_multipart() {
                return Ok(Opened::Stream(head, Box::new(body)));
            }
            self.finish(head, body).await.map(Opened::Whole)
        };
        self.in_time(request, exchange).await
    }

    async fn fetch(&self, endpoint: &Endpoint, request: &Request) -> Result<Response, Error> {
        let (head, body) = self.start(endpoint, request, "gzip").await?;
        self.finish(head, body).await
    }

    async fn start(
        &self,
        endpoint: &Endpoint,
        request: &Request,
        coding: &'static str,
    ) -> Result<(Response, Body), Error> {
        let mut outgoing = http::Request::new(Empty::new());
        *outgoing.uri_mut() =
            endpoint.target(request).parse().map_err(|cause| Error::setup(format!("this is no URL: {cause}")))?;
        let headers = outgoing.headers_mut();
        headers.clone_from(&self.settings.headers);
        headers.entry(header::ACCEPT_ENCODING).or_insert(HeaderValue::from_static(coding));
        request.headers().try_for_each(|(name, value)| set_header(headers, name, value))?;

        // The agent may have closed an idle connection, and a GET can safely be sent again.
        let idle = self.idle().pop();
        let (connection, reply) = if let Some(mut used) = idle
            && let Ok(reply) = used.send(outgoing.clone()).await
        {
            (used, reply)
        } else {
            let mut fresh = self.settings.connector.connect().await?;
            let reply = fresh.send(outgoing).await?;
            (fresh, reply)
        };
        let text = |value: &HeaderValue| String::from_utf8_lossy(value.as_bytes()).into_owned();
        let headers = reply.headers().iter().map(|(name, value)| (name.to_string(), text(value))).collect();
        let mut head = Response::from_parts(reply.status().as_u16(), headers, bytes::Bytes::new());
        head.url = endpoint.describe(request);
        let body = Body::new(connection, &head, reply.into_body(), self.settings.limit)?;
        Ok((head, body))
    }

    async fn finish(&self, head: Response, body: Body) -> Result<Response, Error> {
        let (bytes, connection) = body.collect().await?;
        let mut idle = self.idle();
        if connection.is_open() && idle.len() < MOST_IDLE {
            idle.push(connection);
        }
        Ok(head.with_body(bytes))
    }

    async fn in_time<T>(&self, request: &Request, work: impl Future<Output = Result<T, Error>>) -> Result<T, Error> {
        within(self.settings.timeout, work).await.map_err(|error| {
            if error.kind() == ErrorKind::Timeout {
                self.forget_connections();
            }
            error.at(&self.settings.endpoint.describe(request))
        })
    }

    /// Whatever silenced one connection has probably silenced those that lie idle.
    pub(crate) fn forget_connections(&self) {
        self.idle().clear();
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Connection>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").field("url", &self.url()).finish_non_exhaustive()
    }
}

/// The parts of one stream, from [`Client::stream`]. It does not reconnect: a [`Follower`] does.
pub struct PartStream {
    head: Response,
    source: Source,
    timeout: Duration,
}

enum Source {
    Parts(Box<Body>, Box<Parser>),
    Whole(Option<Response>),
}

impl PartStream {
    /// The reply's status and headers.
    pub fn head(&self) -> &Response {
        &self.head
    }

    /// Whether the agent really streams. Any other reply, such as a refusal, is given as the only part.
    pub fn is_multipart(&self) -> bool {
        self.head.is_multipart()
    }

    /// Sets the longest wait for a part, which is at first the client's timeout.
    pub fn set_timeout(&mut self, timeout: Duration) {
        self.timeout = timeout.min(LONGEST_WAIT);
    }

    /// The next part, or `None` if the agent has ended the stream. A timeout or cancelling it loses nothing.
    pub async fn next(&mut self) -> Option<Result<Response, Error>> {
        let (body, parser) = match &mut self.source {
            Source::Whole(reply) => return reply.take().map(Ok),
            Source::Parts(body, parser) => (body, parser),
        };
        let part = async {
            loop {
                if let Some(mut part) = parser.next_part()? {
                    part.url.clone_from(&self.head.url);
                    return Ok(Some(part));
                }
                match if parser.is_finished() { None } else { body.next().await? } {
                    Some(bytes) => parser.push(&bytes),
                    None if parser.is_inside_part() => {
                        return Err(Error::new(ErrorKind::Closed, "the stream ended inside a part"));
                    }
                    None => return Ok(None),
                }
            }
        };
        within(self.timeout, part).await.map_err(|error| error.at(&self.head.url)).transpose()
    }
}

impl fmt::Debug for PartStream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PartStream").field("head", &self.head).finish_non_exhaustive()
    }
}

/// The query that gets the rest, if the agent's default count may have cut `reply` short.
pub(crate) fn widened(query: &AssetQuery, reply: &AssetsDocument) -> Option<AssetQuery> {
    let header = reply.header();
    // `assetCount` leaves out removed assets.
    let held = if query.removed() { header.asset_buffer_size() } else { header.asset_count() };
    let got = reply.assets().len() as u64;
    (query.count().is_none() && got > 0 && got < held).then(|| query.clone().with_count(held))
}

async fn within<T>(timeout: Duration, work: impl Future<Output = Result<T, Error>>) -> Result<T, Error> {
    let late = |_| Err(Error::new(ErrorKind::Timeout, format!("no whole reply came within {timeout:?}")));
    tokio::time::timeout(timeout, work).await.unwrap_or_else(late)
}

pub(crate) fn logged<T>((document, diagnostics): (T, Vec<Diagnostic>)) -> T {
    if let Some(first) = diagnostics.first() {
        tracing::debug!("a reply has {} findings, of which the first is: {first}", diagnostics.len());
    }
    document
}
