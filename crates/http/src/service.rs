//! Takes an HTTP request to what answers it.

use std::{net::IpAddr, sync::Arc};

use bytes::Bytes;
use futures_util::future::BoxFuture;
use http::{HeaderValue, Method, Request, StatusCode, Uri, header, request::Parts};
use http_body_util::{BodyExt, combinators::UnsyncBoxBody};
use mtconnect_agent::Agent;
use mtconnect_core::{DocumentKind, ErrorCode, Text};
use parking_lot::Mutex;

use crate::{
    Options, Rights, Statistics, adapters,
    ask::{self, Answer, Ask},
    files,
    negotiate::{self, Style},
    offload::Offload,
    openapi, origin,
    parameters::{Parameters, Reader},
    refusal::Refusal,
    response::{self, Body, Response, Unsent},
    route::{Route, Verb},
};

pub(crate) type RequestBody = UnsyncBoxBody<Bytes, Box<dyn std::error::Error + Send + Sync>>;

pub(crate) fn request_body<B>(body: B) -> RequestBody
where
    B: hyper::body::Body<Data = Bytes, Error: std::error::Error + Send + Sync> + Send + 'static,
{
    body.map_err(Into::into).boxed_unsync()
}

/// What all of a server's connections share.
pub(crate) struct Service {
    pub agent: Agent,
    pub options: Options,
    pub statistics: Statistics,
    pub offload: Offload,
    pub unsent: Unsent,
    #[cfg(feature = "write")]
    pub sources: crate::write::Sources,
}

/// The client's end of a connection.
pub(crate) struct Peer {
    pub address: Option<IpAddr>,
    pub transport: Transport,
    /// What takes the connection over after an upgrade.
    pub successor: Mutex<Option<BoxFuture<'static, ()>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Transport {
    Plain,
    #[cfg_attr(not(feature = "tls"), allow(dead_code))]
    Tls,
    /// Whatever the application speaks in which the server is mounted.
    #[cfg(feature = "axum")]
    Mounted,
}

impl Peer {
    pub fn new(address: Option<IpAddr>, transport: Transport) -> Self {
        Self { address, transport, successor: Mutex::new(None) }
    }

    pub fn take_successor(&self) -> Option<BoxFuture<'static, ()>> {
        self.successor.lock().take()
    }
}

/// The URI as the client wrote it, where an application has taken a prefix off.
#[derive(Clone)]
#[cfg_attr(not(feature = "axum"), allow(dead_code))]
pub(crate) struct WholeUri(pub Uri);

/// One request, on its way to its response.
pub(crate) struct Exchange<'a> {
    pub service: &'a Arc<Service>,
    pub peer: &'a Peer,
    pub head: &'a Parts,
    pub style: Style,
}

impl Service {
    pub fn new(agent: Agent, options: Options) -> Self {
        options.files.warn_of_missing();
        Self {
            statistics: Statistics::default(),
            offload: Offload::new(),
            unsent: Unsent::new(options.limits.unsent()),
            #[cfg(feature = "write")]
            sources: Default::default(),
            agent,
            options,
        }
    }

    pub async fn answer(self: &Arc<Self>, request: Request<RequestBody>, peer: &Peer) -> Response {
        self.statistics.count_request();
        let (head, body) = request.into_parts();
        let parameters = Parameters::parse(head.uri.query().unwrap_or_default());
        let style = Style { json: negotiate::prefers_json(&head.headers), ..Style::default_of(self) };
        let mut reader = Reader::new(&parameters, style.version);
        let mut exchange = Exchange { service: self, peer, head: &head, style: style.read(&mut reader) };
        let answered = exchange.dispatch(&mut reader, body).await;
        let mut response = answered.unwrap_or_else(|refusal| refusal.into_response(&exchange));
        if negotiate::accepts_gzip(&head.headers) {
            response::compress(&mut response, &self.offload).await;
        }
        self.add_headers(&head, &mut response);
        let address = peer.address.map(tracing::field::display);
        tracing::debug!(address, "{} {} {}", head.method, head.uri.path(), response.status().as_u16());
        response
    }

    fn add_headers(&self, head: &Parts, response: &mut Response) {
        let headers = response.headers_mut();
        headers.insert(header::SERVER, const { HeaderValue::from_static("MTConnectAgent") });
        headers.insert(header::EXPIRES, const { HeaderValue::from_static("-1") });
        headers.entry(header::CACHE_CONTROL).or_insert(const { HeaderValue::from_static("no-store, max-age=0") });
        for name in self.options.headers.keys().filter(|name| *name != header::VARY) {
            headers.remove(name);
        }
        for (name, value) in &self.options.headers {
            headers.append(name, value.clone());
        }
        origin::add_cors(&self.options, &head.headers, headers);
    }
}

impl Exchange<'_> {
    /// The URI that the client sent.
    pub fn uri(&self) -> &Uri {
        self.head.extensions.get().map_or(&self.head.uri, |WholeUri(uri)| uri)
    }

    /// The path and query that the client sent.
    pub fn target(&self) -> &str {
        self.uri().path_and_query().map_or("", |target| target.as_str())
    }

    async fn dispatch(&mut self, reader: &mut Reader<'_>, body: RequestBody) -> Result<Response, Refusal> {
        let options = &self.service.options;
        #[cfg(feature = "tls")]
        if self.peer.transport == Transport::Plain && options.tls.as_ref().is_some_and(crate::Tls::is_only) {
            self.style.json = false;
            let refusal = Refusal::new(ErrorCode::InternalError, "This agent speaks only TLS: use https");
            return Err(refusal.with_status(StatusCode::UNAUTHORIZED));
        }
        match self.head.method {
            // A browser's preflight never has a login.
            Method::OPTIONS => Ok(self.preflight()),
            Method::GET | Method::HEAD => {
                options.logins.check(&self.head.headers, Rights::Read)?;
                self.read(reader).await
            }
            Method::PUT | Method::POST | Method::DELETE if options.takes_writes_from(self.peer.address) => {
                origin::check_write(self)?;
                options.logins.check(&self.head.headers, Rights::Write)?;
                self.write(reader, body).await
            }
            _ => Err(self.unsupported()),
        }
    }

    async fn read(&self, reader: &mut Reader<'_>) -> Result<Response, Refusal> {
        #[cfg(feature = "websocket")]
        if crate::websocket::is_wanted(self.head) {
            return crate::websocket::accept(self, reader);
        }
        let (agent, path) = (&self.service.agent, self.head.uri.path());
        if let Some(page) = self.service.options.page(path) {
            return Ok(response::with_body(page.status, Some(page.media_type), Body::Whole(page.body.into())));
        }
        #[cfg(feature = "web-view")]
        if let Some(file) = crate::web::file(self) {
            return Ok(file);
        }
        let route = Route::new(path);
        let unmatched = match &route {
            Route::Device(device) | Route::Verb(Some(device), _) | Route::Assets(Some(device), _) => {
                agent.device(device).is_none()
            }
            route => *route == Route::Other,
        };
        if unmatched && let Some(file) = Box::pin(files::serve(self)).await? {
            return Ok(file);
        }
        let ask = match route {
            Route::Home => return self.home(reader).await,
            Route::Description => return Ok(openapi::response(self, reader)),
            Route::Adapters => return Ok(adapters::response(agent)),
            Route::Device(device) if !unmatched => Ask::new(Verb::Probe, Some(&device), reader),
            Route::Verb(device, verb) => Ask::new(verb, device.as_deref(), reader),
            Route::Assets(_, ids) => Ask::assets_by_id(ask::asset_ids(agent, ids)?, reader),
            Route::Device(_) | Route::Other => return Err(self.not_found()),
        };
        self.respond(ask).await
    }

    /// `/` is a probe, or a page for a browser.
    async fn home(&self, reader: &mut Reader<'_>) -> Result<Response, Refusal> {
        #[cfg(feature = "web-view")]
        if crate::web::is_wanted(self, reader) {
            return Box::pin(crate::web::page(self)).await;
        }
        self.respond(Ask::new(Verb::Probe, None, reader)).await
    }

    async fn respond(&self, ask: Ask) -> Result<Response, Refusal> {
        let kind = ask.kind();
        Ok(match ask.answer(self.service, &self.style, self.target()).await? {
            Answer::Document(document) => self.document(kind, document),
            Answer::Stream(parts) => parts.into_multipart(),
        })
    }

    pub fn document(&self, kind: DocumentKind, document: Bytes) -> Response {
        // Assets pass through whole, and a browser runs an XHTML script wherever it stands. A stylesheet counts as a
        // script too, but what it makes is shown in place of the document.
        let is_styled = || memchr::memmem::find(&document[..document.len().min(80)], b"<?xml-stylesheet").is_some();
        let inert = kind == DocumentKind::Assets && !is_styled();
        let mut response = response::new(StatusCode::OK, self.style.format(self.service, kind).media_type(), document);
        if inert {
            let policy = HeaderValue::from_static("script-src 'none'");
            response.headers_mut().insert(header::CONTENT_SECURITY_POLICY, policy);
        }
        response
    }

    #[cfg(feature = "write")]
    async fn write(&self, reader: &mut Reader<'_>, body: RequestBody) -> Result<Response, Refusal> {
        Box::pin(crate::write::answer(self, reader, body)).await
    }

    #[cfg(not(feature = "write"))]
    async fn write(&self, _: &mut Reader<'_>, _: RequestBody) -> Result<Response, Refusal> {
        Err(self.unsupported())
    }

    fn preflight(&self) -> Response {
        let accepted = match self.service.options.logins.has_secrets() {
            true => "Content-Type, Accept, Accept-Encoding, Authorization",
            false => "Content-Type, Accept, Accept-Encoding",
        };
        let mut response = response::empty(StatusCode::NO_CONTENT);
        let headers = [
            (header::ALLOW, self.methods()),
            (header::ACCESS_CONTROL_ALLOW_METHODS, self.methods()),
            (header::ACCESS_CONTROL_ALLOW_HEADERS, accepted),
            (header::ACCESS_CONTROL_MAX_AGE, "86400"),
        ];
        response.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
        response
    }

    fn methods(&self) -> &'static str {
        match self.service.options.takes_writes_from(self.peer.address) {
            true => "GET, HEAD, OPTIONS, PUT, POST, DELETE",
            false => "GET, HEAD, OPTIONS",
        }
    }

    fn unsupported(&self) -> Refusal {
        let is_write = matches!(self.head.method, Method::PUT | Method::POST | Method::DELETE);
        let message = match self.peer.address {
            _ if !is_write => {
                format!("This agent doesn't know the method {}", Text::excerpt(self.head.method.as_str()))
            }
            _ if !self.service.options.takes_writes() => "This agent doesn't allow writes".to_owned(),
            Some(address) => format!("This agent doesn't allow writes from {}", address.to_canonical()),
            None => "This agent allows writes only from some addresses, and can't tell yours".to_owned(),
        };
        Refusal::new(ErrorCode::Unsupported, message).with_header(header::ALLOW, self.methods())
    }

    pub fn not_found(&self) -> Refusal {
        let (method, path) = (&self.head.method, Text::excerpt(self.uri().path()));
        Refusal::new(
            ErrorCode::InvalidUri,
            format!("There is nothing to {method} at {path}; /swagger lists the routes"),
        )
    }
}
