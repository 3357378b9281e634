//! Requests and streams over WebSocket.

use std::{collections::HashMap, pin::pin, sync::Arc, time::Duration};

use bytes::Bytes;
use futures_util::{
    FutureExt, SinkExt, StreamExt,
    future::{AbortHandle, Abortable, BoxFuture, abortable},
    stream::FuturesUnordered,
};
use http::{HeaderValue, Method, StatusCode, header, request};
use hyper::upgrade::{OnUpgrade, Upgraded};
use hyper_util::rt::TokioIo;
use mtconnect_core::{ErrorCode, Text, encoding};
use serde_json::{Map, Value};
use tokio::time::{self, Instant, MissedTickBehavior, timeout};
use tokio_tungstenite::{
    WebSocketStream,
    tungstenite::{
        Error, Message,
        handshake::derive_accept_key,
        protocol::{CloseFrame, Role, WebSocketConfig, frame::coding::CloseCode},
    },
};

use crate::{
    ask::{self, Answer, Ask},
    negotiate::{self, Style},
    origin,
    parameters::{Parameters, Reader},
    refusal::Refusal,
    response::{self, Response},
    route::Verb,
    service::{Exchange, Service},
    stream::Parts,
};

/// The `requestId` of an error that can't be laid at one request's door.
const NO_ID: &str = "ERROR";
const CANCELLED: &str = r#"{ "success": "true"}"#;
/// How long a client has to answer our close.
const CLOSE_TIME: Duration = Duration::from_secs(1);

pub(crate) fn is_wanted(head: &request::Parts) -> bool {
    head.method == Method::GET
        && negotiate::items(&head.headers, header::UPGRADE).any(|protocol| protocol.eq_ignore_ascii_case("websocket"))
}

/// Answers the opening handshake (RFC 6455 §4.2). Its `version`, `format` and `pretty` are the requests' defaults.
pub(crate) fn accept(exchange: &Exchange<'_>, reader: &mut Reader<'_>) -> Result<Response, Refusal> {
    origin::check_read(exchange)?;
    let headers = &exchange.head.headers;
    reader.finish().map_err(|refusal| refusal.with_status(StatusCode::BAD_REQUEST))?;
    if headers.get(header::SEC_WEBSOCKET_VERSION).is_none_or(|version| version != "13") {
        let refusal = Refusal::new(ErrorCode::Unsupported, "This agent speaks version 13 of WebSocket");
        return Err(refusal.with_status(StatusCode::UPGRADE_REQUIRED).with_header(header::SEC_WEBSOCKET_VERSION, "13"));
    }
    let upgrade = exchange.head.extensions.get::<OnUpgrade>().cloned();
    let (Some(key), Some(upgrade)) = (headers.get(header::SEC_WEBSOCKET_KEY), upgrade) else {
        let refusal = Refusal::new(ErrorCode::InvalidRequest, "A WebSocket needs HTTP/1.1 and a Sec-WebSocket-Key");
        return Err(refusal.with_status(StatusCode::BAD_REQUEST));
    };
    let mut response = response::empty(StatusCode::SWITCHING_PROTOCOLS);
    let accepted = HeaderValue::try_from(derive_accept_key(key.as_bytes()));
    response.headers_mut().extend(accepted.map(|value| (header::SEC_WEBSOCKET_ACCEPT, value)));
    response.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("Upgrade"));
    response.headers_mut().insert(header::UPGRADE, HeaderValue::from_static("websocket"));
    let (service, style) = (exchange.service.clone(), exchange.style.clone());
    *exchange.peer.successor.lock() = Some(Box::pin(async move {
        if let Ok(upgraded) = upgrade.await {
            Session { service, style, running: HashMap::new(), waiting: FuturesUnordered::new() }.run(upgraded).await;
        }
    }));
    Ok(response)
}

/// One client's socket. While it takes nothing, nothing is read from it and nothing is made for it.
struct Session {
    service: Arc<Service>,
    style: Style,
    running: HashMap<Text, AbortHandle>,
    waiting: FuturesUnordered<Abortable<BoxFuture<'static, Turn>>>,
}

/// A stream, and its next document.
type Turn = (Text, Box<Parts>, Option<Bytes>);

impl Session {
    async fn run(mut self, upgraded: Upgraded) {
        let service = self.service.clone();
        let limits = service.options.limits;
        let config = WebSocketConfig::default()
            .read_buffer_size(4096)
            .write_buffer_size(0)
            .max_message_size(Some(limits.websocket_message()))
            .max_frame_size(Some(limits.websocket_message()));
        let mut socket = WebSocketStream::from_raw_socket(TokioIo::new(upgraded), Role::Server, Some(config)).await;
        // Only a write finds out that a silent client has vanished.
        let period = limits.request_time().max(Duration::from_secs(1));
        let mut pings = time::interval_at(Instant::now() + period, period);
        pings.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let mut closed = pin!(service.agent.closed());
        let (code, reason) = loop {
            let reply = tokio::select! {
                message = socket.next() => match message {
                    Some(Ok(message @ (Message::Text(_) | Message::Binary(_)))) => {
                        self.request(&encoding::decode(&message.into_data())).await.map(text)
                    }
                    // Sends the pong now, or pongs would pile up for a client that doesn't read.
                    Some(Ok(_)) => match timeout(limits.write_time(), socket.flush()).await {
                        Ok(Ok(())) => None,
                        _ => return,
                    },
                    Some(Err(Error::Capacity(_))) => {
                        break (CloseCode::Size, format!("A request may have {} bytes", limits.websocket_message()));
                    }
                    Some(Err(Error::Utf8(_))) => break (CloseCode::Invalid, "Text must be UTF-8".to_owned()),
                    Some(Err(Error::Protocol(_))) => break (CloseCode::Protocol, String::new()),
                    Some(Err(_)) | None => return,
                },
                Some(turn) = self.waiting.next() => turn.ok().and_then(|turn| self.take_turn(turn)).map(text),
                _ = pings.tick() => self.running.is_empty().then(|| Message::Ping(Default::default())),
                () = &mut closed => break (CloseCode::Away, "The agent has stopped".to_owned()),
            };
            // The socket copies a message. Keeping ours until it is sent keeps it counted as unsent.
            if let Some(reply) = reply
                && !matches!(timeout(limits.write_time(), socket.send(reply.clone())).await, Ok(Ok(())))
            {
                return;
            }
        };
        drop(self);
        let close = async {
            let _ = socket.close(Some(CloseFrame { code, reason: reason.into() })).await;
            crate::connection::linger(socket.get_mut()).await;
        };
        let _ = timeout(CLOSE_TIME, close).await;
    }

    /// The reply to a request, unless it starts a stream.
    async fn request(&mut self, message: &str) -> Option<Bytes> {
        self.service.statistics.count_request();
        let mut style = Style { request_id: Some(NO_ID.into()), ..self.style.clone() };
        let answered = match serde_json::from_str(message) {
            Ok(members) => self.answer(&members, &mut style).await,
            Err(error) => {
                Err(Refusal::new(ErrorCode::InvalidRequest, format!("A request must be one JSON object: {error}")))
            }
        };
        answered.unwrap_or_else(|refusal| Some(refusal.document(&self.service, &style, "").into()))
    }

    async fn answer(&mut self, members: &Map<String, Value>, style: &mut Style) -> Result<Option<Bytes>, Refusal> {
        let given = members.iter().filter(|(_, value)| !value.is_null());
        let parameters = Parameters(given.map(|(name, value)| (name.into(), text_of(value).into())).collect());
        let mut reader = Reader::new(&parameters, style.version);
        *style = style.clone().read(&mut reader);
        let wrong = |reader: &mut Reader<'_>, name, value, must_be| {
            reader.refuse(name, value, must_be, ("string", "string"));
            reader.finish().map(|()| None)
        };
        let request = reader.text("request").unwrap_or_default();
        let id = match reader.text("id") {
            None => return wrong(&mut reader, "id", "", "given"),
            Some(id) if request != "cancel" && self.running.contains_key(id) => {
                return wrong(&mut reader, "id", id, "one that no running stream has");
            }
            Some(id) => id,
        };
        style.request_id = Some(id.into());
        let ask = match (Verb::named(request), members.get("assetIds").filter(|ids| !ids.is_null())) {
            (Some(Verb::Assets), Some(ids)) => Ask::assets_by_id(asset_ids(ids)?, &mut reader),
            (Some(verb), _) => Ask::new(verb, reader.text("device"), &mut reader),
            (None, _) if request == "cancel" => {
                let Some(stream) = self.running.remove(id) else {
                    return wrong(&mut reader, "id", id, "that of a running stream");
                };
                stream.abort();
                return Ok(Some(CANCELLED.into()));
            }
            _ => return wrong(&mut reader, "request", request, "probe, current, sample, assets, asset or cancel"),
        };
        let limit = self.service.options.limits.websocket_streams();
        if ask.is_stream() && self.running.len() >= limit {
            return Err(Refusal::new(ErrorCode::TooMany, format!("One socket may have {limit} streams; cancel one")));
        }
        match ask.answer(&self.service, style, "").await? {
            Answer::Document(document) => return Ok(Some(document)),
            Answer::Stream(parts) => self.wait_for(id.into(), parts),
        }
        Ok(None)
    }

    fn wait_for(&mut self, id: Text, mut parts: Box<Parts>) {
        let key = id.clone();
        let turn = async move {
            let document = parts.next(None).await;
            (id, parts, document)
        };
        let (turn, handle) = abortable(turn.boxed());
        self.running.insert(key, handle);
        self.waiting.push(turn);
    }

    fn take_turn(&mut self, (id, parts, document): Turn) -> Option<Bytes> {
        if document.is_none() || parts.has_ended() {
            self.running.remove(&id);
        } else {
            self.wait_for(id, parts);
        }
        document
    }
}

fn text(document: Bytes) -> Message {
    document.clone().try_into().map_or(Message::Binary(document), Message::Text)
}

/// A member as a query string would have it.
fn text_of(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn asset_ids(ids: &Value) -> Result<Vec<String>, Refusal> {
    ask::distinct_ids(match ids {
        Value::Array(ids) => ids.iter().map(text_of).collect(),
        list => text_of(list).split(';').map(str::to_owned).collect(),
    })
}
