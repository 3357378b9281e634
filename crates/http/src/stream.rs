//! Streams (Part 1 §5.5).

use std::{
    hash::{BuildHasher, RandomState},
    sync::Arc,
};

use bytes::{Buf, Bytes};
use futures_util::{StreamExt, stream};
use http::{HeaderValue, StatusCode, header};
use mtconnect_agent::{Streams, Subscription};
use mtconnect_core::{DocumentKind, ErrorCode, Format, ProtocolRule};

use crate::{
    negotiate::Style,
    refusal::Refusal,
    response::{self, Body, Response},
    service::Service,
    statistics::Place,
};

/// More observations take about a millisecond to render.
const MOST_RENDERED_IN_PLACE: usize = 8192;
/// About what an observation costs while it waits for its turn to be rendered.
const OBSERVATION_SIZE: usize = 64;
/// The most digits of a part's length, and the blank line after them.
const LENGTH_ROOM: usize = 24;

/// The documents of one stream. Each is made only when it is asked for, so a stalled client has nothing queued.
pub(crate) struct Parts {
    service: Arc<Service>,
    subscription: Subscription,
    style: Style,
    format: Format,
    uri: String,
    ended: bool,
    _place: Place,
}

impl Parts {
    pub fn new(service: &Arc<Service>, subscription: Subscription, style: &Style, uri: &str) -> Result<Self, Refusal> {
        let limit = service.options.limits.streams();
        let full = || Refusal::busy(ErrorCode::TooMany, format!("All {limit} streams are in use; try again later"));
        Ok(Self {
            _place: service.statistics.streams.enter(limit).ok_or_else(full)?,
            format: style.format(service, DocumentKind::Streams),
            service: service.clone(),
            subscription,
            style: style.clone(),
            uri: uri.to_owned(),
            ended: false,
        })
    }

    /// Whether the last document was an error, which nothing follows.
    #[cfg(feature = "websocket")]
    pub fn has_ended(&self) -> bool {
        self.ended
    }

    /// The next document: bare, or as a part whose `head` lacks only its length.
    pub async fn next(&mut self, head: Option<&str>) -> Option<Bytes> {
        if self.ended {
            return None;
        }
        // Lets the last part leave before this one is made, and gives others a turn during a backlog.
        tokio::task::yield_now().await;
        let room = head.map_or(0, |head| head.len() + LENGTH_ROOM);
        let rendered = match self.subscription.next().await? {
            Ok(streams) => {
                let streams = self.style.request_id.iter().fold(streams, |streams, id| streams.with_request_id(id));
                render(&self.service, streams, self.format.clone(), room).await
            }
            Err(error) => Err(error.into()),
        };
        let admitted = rendered.and_then(|mut part| {
            let start = frame(&mut part, head);
            Ok((self.service.unsent.admit(part)?, start))
        });
        let (mut part, start) = admitted.unwrap_or_else(|refusal| {
            self.ended = true;
            let document = refusal.with_request(DocumentKind::Streams).document(&self.service, &self.style, &self.uri);
            let mut part = [vec![0; room], document.into_bytes()].concat();
            let start = frame(&mut part, head);
            (part.into(), start)
        });
        part.advance(start);
        Some(part)
    }

    pub fn into_multipart(self: Box<Self>) -> Response {
        let boundary = random_uuid();
        let subtype = if self.style.version.has(ProtocolRule::MixedStreams) { "mixed" } else { "x-mixed-replace" };
        let media_type = HeaderValue::try_from(format!("multipart/{subtype};boundary={boundary}")).ok();
        let head = format!("--{boundary}\r\nContent-Type: {}\r\nContent-Length: ", self.format.media_type());
        let pieces = stream::unfold((self, head), |(mut parts, head)| async move {
            let part = parts.next(Some(&head)).await?;
            Some((Ok(part), (parts, head)))
        });
        let body = Body::Pieces { pieces: pieces.boxed(), length: None };
        let mut response = response::with_body(StatusCode::OK, media_type, body);
        let headers = response.headers_mut();
        headers.insert(header::CONNECTION, HeaderValue::from_static("close"));
        headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-cache, no-store, max-age=0"));
        response
    }
}

pub(crate) fn is_large(streams: &Streams) -> bool {
    streams.len() > MOST_RENDERED_IN_PLACE
}

/// Writes a document after `room` spare bytes.
pub(crate) async fn render(
    service: &Service,
    streams: Streams,
    format: Format,
    room: usize,
) -> Result<Vec<u8>, Refusal> {
    let large = is_large(&streams);
    let _waiting = large.then(|| service.unsent.reserve(streams.len() * OBSERVATION_SIZE)).transpose()?;
    let write = move || {
        let mut out = vec![0; room];
        streams.write_to(&mut out, &format);
        out
    };
    service.offload.run_if(large, write).await
}

/// Puts a part's head in the room before its document, which then needn't be copied. Gives where the part starts.
fn frame(part: &mut Vec<u8>, head: Option<&str>) -> usize {
    let Some(head) = head else { return 0 };
    let mut start = head.len() + LENGTH_ROOM;
    let mut digits = itoa::Buffer::new();
    for piece in ["\r\n\r\n", digits.format(part.len() - start), head] {
        start -= piece.len();
        part[start..][..piece.len()].copy_from_slice(piece.as_bytes());
    }
    part.reserve_exact(2);
    part.extend_from_slice(b"\r\n");
    start
}

/// A boundary that no machine's text can foresee: std keys its hasher with the system's randomness.
fn random_uuid() -> String {
    let hasher = RandomState::new();
    let digits = format!("{:016x}{:016x}", hasher.hash_one(0), hasher.hash_one(1));
    format!("{}-{}-4{}-a{}-{}", &digits[..8], &digits[8..12], &digits[13..16], &digits[17..20], &digits[20..])
}
