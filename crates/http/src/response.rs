//! Responses and their bodies.

use std::{
    io::{self, Write},
    pin::Pin,
    task::{Context, Poll},
};

use bytes::Bytes;
use flate2::{Compression, write::GzEncoder};
use futures_util::{StreamExt, stream::BoxStream};
use http::{HeaderMap, HeaderValue, StatusCode, header};
use hyper::body::{Frame, SizeHint};
use mtconnect_core::ErrorCode;

use crate::{
    offload::Offload,
    refusal::Refusal,
    statistics::{Gauge, Place},
};

pub(crate) const OCTET_STREAM: &str = "application/octet-stream";
/// A smaller body fits one packet as it is.
const LEAST_COMPRESSED: usize = 1 << 10;
/// A larger body takes about a millisecond to compress.
const MOST_COMPRESSED_IN_PLACE: usize = 256 << 10;

pub(crate) type Response = http::Response<Body>;

pub(crate) fn new(status: StatusCode, media_type: &'static str, body: impl Into<Bytes>) -> Response {
    with_body(status, Some(HeaderValue::from_static(media_type)), Body::Whole(body.into()))
}

pub(crate) fn empty(status: StatusCode) -> Response {
    with_body(status, None, Body::Whole(Bytes::new()))
}

pub(crate) fn with_body(status: StatusCode, media_type: Option<HeaderValue>, body: Body) -> Response {
    let mut response = Response::new(body);
    *response.status_mut() = status;
    *response.headers_mut() = HeaderMap::with_capacity(12);
    response.headers_mut().extend(media_type.map(|value| (header::CONTENT_TYPE, value)));
    response
}

/// Gzips a body that is whole and large enough to gain by it.
pub(crate) async fn compress(response: &mut Response, offload: &Offload) {
    let Body::Whole(plain) = response.body() else { return };
    if plain.len() < LEAST_COMPRESSED {
        return;
    }
    let plain = plain.clone();
    let gzipped = offload.run_if(plain.len() > MOST_COMPRESSED_IN_PLACE, move || {
        let mut encoder = GzEncoder::new(Vec::with_capacity(plain.len() / 4), Compression::fast());
        encoder.write_all(&plain).and_then(|()| encoder.finish())
    });
    if let Ok(Ok(gzipped)) = gzipped.await {
        *response.body_mut() = Body::Whole(gzipped.into());
        mark_gzipped(response);
    }
}

pub(crate) fn mark_gzipped(response: &mut Response) {
    response.headers_mut().insert(header::CONTENT_ENCODING, HeaderValue::from_static("gzip"));
    response.headers_mut().append(header::VARY, HeaderValue::from_static("Accept-Encoding"));
}

/// Bounds the memory of large documents whose clients are slow to take them.
pub(crate) struct Unsent {
    bytes: Gauge,
    limit: usize,
}

struct Counted {
    document: Vec<u8>,
    _place: Place,
}

impl Unsent {
    const LEAST_COUNTED: usize = 1 << 20;

    pub fn new(limit: usize) -> Self {
        Self { bytes: Gauge::default(), limit }
    }

    /// Counts a document until its last byte has been sent or dropped.
    pub fn admit(&self, document: Vec<u8>) -> Result<Bytes, Refusal> {
        if document.len() <= Self::LEAST_COUNTED {
            return Ok(document.into());
        }
        Ok(Bytes::from_owner(Counted { _place: self.reserve(document.len())?, document }))
    }

    pub fn reserve(&self, bytes: usize) -> Result<Place, Refusal> {
        let message = "Too many large documents are on their way to clients; ask for less, or try again later";
        self.bytes.enter_with(bytes, self.limit).ok_or_else(|| Refusal::busy(ErrorCode::TooMany, message))
    }
}

impl AsRef<[u8]> for Counted {
    fn as_ref(&self) -> &[u8] {
        &self.document
    }
}

pub(crate) enum Body {
    Whole(Bytes),
    /// Each piece is made when the connection has room for it, and goes out as one chunk.
    Pieces {
        pieces: BoxStream<'static, io::Result<Bytes>>,
        length: Option<u64>,
    },
}

impl hyper::body::Body for Body {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        match &mut *self {
            Self::Whole(bytes) => Poll::Ready((!bytes.is_empty()).then(|| Ok(Frame::data(std::mem::take(bytes))))),
            Self::Pieces { pieces, .. } => pieces.poll_next_unpin(cx).map_ok(Frame::data),
        }
    }

    fn is_end_stream(&self) -> bool {
        matches!(self, Self::Whole(bytes) if bytes.is_empty())
    }

    fn size_hint(&self) -> SizeHint {
        match self {
            Self::Whole(bytes) => SizeHint::with_exact(bytes.len() as u64),
            Self::Pieces { length, .. } => length.map(SizeHint::with_exact).unwrap_or_default(),
        }
    }
}
