//! The server inside an axum application.

use std::net::SocketAddr;

use axum::{
    Router,
    body::Body,
    extract::{ConnectInfo, OriginalUri, Request},
};

use crate::{
    Server,
    service::{Peer, Transport, WholeUri, request_body},
};

impl Server {
    /// The server as a router, to serve as it is, to nest under a prefix, or to merge with routes of your own. With
    /// axum's `nest`, unlike `nest_service`, the bare prefix must have no slash after it.
    ///
    /// The connections are then the application's: so are TLS and the limits on connections, heads and stalled
    /// writes. [`with_allow_put_from`](crate::Options::with_allow_put_from) refuses everyone unless the application is
    /// served with `into_make_service_with_connect_info::<SocketAddr>()`.
    ///
    /// ```
    /// # fn mount(agent: mtconnect_agent::Agent) -> axum::Router {
    /// use mtconnect_http::{Options, Server};
    ///
    /// axum::Router::new()
    ///     .route("/", axum::routing::get(|| async { "Line 4" }))
    ///     .nest("/mtconnect", Server::new(agent, Options::new()).into_router())
    /// # }
    /// ```
    pub fn into_router(self) -> Router {
        let service = self.service;
        #[cfg(feature = "tls")]
        if service.options.tls.is_some() {
            tracing::warn!("a server inside an application leaves TLS to it, so its own TLS options have no effect");
        }
        let answer = axum::routing::any(move |mut request: Request| async move {
            let address = request.extensions().get::<ConnectInfo<SocketAddr>>().map(|info| info.0.ip());
            if let Some(OriginalUri(uri)) = request.extensions().get().cloned() {
                request.extensions_mut().insert(WholeUri(uri));
            }
            let peer = Peer::new(address, Transport::Mounted);
            let response = service.answer(request.map(request_body), &peer).await;
            if let Some(successor) = peer.take_successor() {
                tokio::spawn(successor);
            }
            response.map(Body::new)
        });
        Router::new().route("/", answer.clone()).fallback_service(answer)
    }
}
