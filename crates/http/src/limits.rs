use std::time::Duration;

/// Longer waits would overflow the clock.
const FOR_EVER: Duration = Duration::from_secs(10 * 365 * 24 * 3600);

/// What a [`Server`](crate::Server) spends on its clients at most.
///
/// ```
/// let limits = mtconnect_http::Limits::default().with_connections(64);
/// assert_eq!((limits.connections(), limits.head()), (64, 64 * 1024));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    head: usize,
    body: usize,
    request_time: Duration,
    write_time: Duration,
    connections: usize,
    streams: usize,
    unsent: usize,
    websocket_message: usize,
    websocket_streams: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            head: 64 << 10,
            body: 8 << 20,
            request_time: Duration::from_secs(30),
            write_time: Duration::from_secs(30),
            connections: 4096,
            streams: 1024,
            unsent: 512 << 20,
            websocket_message: 64 << 10,
            websocket_streams: 64,
        }
    }
}

impl Limits {
    /// The default limits.
    pub fn new() -> Self {
        Self::default()
    }

    mtconnect_core::accessors! {
        /// The bytes of a request's line and headers: 64 KiB. A longer head gets status 431.
        head, with_head: usize;
        /// The bytes of a request's body: 8 MiB. A longer body gets status 413.
        body, with_body: usize;
        /// The time to finish a TLS handshake, to send a head, and to send a body: 30 s each. An idle connection is
        /// closed after the same time.
        request_time, with_request_time: Duration = ..FOR_EVER;
        /// How long a client may take none of its answer before it is disconnected: 30 s.
        write_time, with_write_time: Duration = ..FOR_EVER;
        /// The connections open at once: 4,096. One more gets status 503.
        connections, with_connections: usize;
        /// The streams running at once, over HTTP and WebSocket together: 1,024. One more gets status 503.
        streams, with_streams: usize;
        /// The bytes of all documents above 1 MiB that clients have yet to take: 512 MiB. From there on another such
        /// document gets status 503, or ends its stream.
        unsent, with_unsent: usize;
        /// The bytes of a WebSocket request: 64 KiB. A longer one closes the socket with code 1009.
        websocket_message, with_websocket_message: usize;
        /// The streams running at once on one WebSocket: 64. One more gets `TOO_MANY`.
        websocket_streams, with_websocket_streams: usize;
    }
}
