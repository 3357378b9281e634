//! One client's connection, from its first byte to its close.

use std::{
    convert::Infallible,
    io,
    net::SocketAddr,
    sync::{Arc, atomic::Ordering::Relaxed},
    time::Duration,
};

use http::{Request, StatusCode};
use hyper::{body::Incoming, server::conn::http1, service::service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use mtconnect_core::ErrorCode;
use socket2::{SockRef, TcpKeepalive};
use tokio::{
    io::{AsyncRead, AsyncWrite, AsyncWriteExt},
    net::TcpStream,
    sync::watch,
    time::timeout,
};

use crate::{
    Limits,
    negotiate::Style,
    refusal::Refusal,
    service::{Peer, Service, Transport, request_body},
    statistics::Place,
    wire::{Io, Wire},
};

/// How long a refused client's remaining bytes are read and dropped.
const LINGER: Duration = Duration::from_secs(2);
/// The silence after which the system checks on a client, which may have lost power during a long `heartbeat`.
const KEEPALIVE: Duration = Duration::from_secs(60);
/// The least that hyper may buffer. It stops asking a stream for parts once this much is unsent.
const BUFFER: usize = 64 << 10;

pub(crate) async fn run(
    service: Arc<Service>,
    socket: TcpStream,
    address: SocketAddr,
    mut stopping: watch::Receiver<()>,
    _place: Place,
) {
    let limits = service.options.limits;
    let opening = timeout(limits.request_time(), open(&service, socket));
    let opened = tokio::select! {
        opened = opening => opened.unwrap_or_else(|late| Err(late.into())),
        _ = stopping.changed() => return,
    };
    let (io, transport) = match opened {
        Ok(opened) => opened,
        Err(error) => return tracing::debug!("{address} did not get as far as a request: {error}"),
    };
    let peer = Arc::new(Peer::new(Some(address.ip()), transport));
    let wire = Wire::new(io, limits.write_time());
    let answering = wire.answering();
    let answer = service_fn(|request: Request<Incoming>| {
        let (service, peer, answering) = (&service, &peer, &answering);
        answering.store(true, Relaxed);
        async move {
            let response = service.answer(request.map(request_body), peer).await;
            answering.store(false, Relaxed);
            Ok::<_, Infallible>(response)
        }
    });
    let mut connection = builder(&limits).serve_connection(TokioIo::new(wire), answer).with_upgrades();
    let ended = tokio::select! {
        biased;
        ended = &mut connection => ended,
        _ = stopping.changed() => {
            std::pin::Pin::new(&mut connection).graceful_shutdown();
            (&mut connection).await
        }
    };
    if let Err(error) = &ended {
        tracing::debug!("the connection from {address} ended: {error}");
    }
    let wire = connection.into_parts().map(|parts| parts.io.into_inner());
    if let Some(successor) = peer.take_successor() {
        drop(wire);
        successor.await;
    } else if let Some(wire) = wire
        && ended.map_or_else(|error| error.is_parse(), |()| wire.is_within_request())
    {
        linger(wire).await;
    }
}

/// Tells a client that there are too many connections, without waiting for its request.
pub(crate) async fn turn_away(service: Arc<Service>, socket: TcpStream, _place: Place) {
    let message = format!("All {} connections are in use; try again later", service.options.limits.connections());
    let body = Refusal::new(ErrorCode::TooMany, message).document(&service, &Style::default_of(&service), "");
    let response = format!(
        "HTTP/1.1 {}\r\nConnection: close\r\nRetry-After: 1\r\nContent-Type: application/xml\r\n\
         Content-Length: {}\r\n\r\n{body}",
        StatusCode::SERVICE_UNAVAILABLE,
        body.len(),
    );
    let tell = async {
        let (mut io, _) = open(&service, socket).await?;
        io.write_all(response.as_bytes()).await?;
        linger(io).await;
        io::Result::Ok(())
    };
    let _ = timeout(LINGER, tell).await;
}

/// Finishes the TLS handshake, if the client begins one.
#[cfg_attr(not(feature = "tls"), expect(unused_variables))]
async fn open(service: &Service, socket: TcpStream) -> io::Result<(Box<dyn Io>, Transport)> {
    socket.set_nodelay(true)?;
    SockRef::from(&socket).set_tcp_keepalive(&TcpKeepalive::new().with_time(KEEPALIVE))?;
    #[cfg(feature = "tls")]
    if let Some(tls) = &service.options.tls {
        const HANDSHAKE: u8 = 0x16;
        let mut first = [0];
        socket.peek(&mut first).await?;
        if first == [HANDSHAKE] {
            return Ok((Box::new(tls.acceptor().accept(socket).await?), Transport::Tls));
        }
    }
    Ok((Box::new(socket), Transport::Plain))
}

fn builder(limits: &Limits) -> http1::Builder {
    let mut builder = http1::Builder::new();
    builder
        .timer(TokioTimer::new())
        .header_read_timeout(limits.request_time())
        .max_header_size(limits.head())
        .max_buf_size(limits.head().max(BUFFER))
        // Some clients match the names as the reference agent spells them.
        .title_case_headers(true);
    builder
}

/// Closing a socket that has unread bytes resets it, and the client would lose the answer that says why.
pub(crate) async fn linger(mut io: impl AsyncRead + AsyncWrite + Unpin) {
    let drain = async {
        let _ = io.shutdown().await;
        tokio::io::copy(&mut io, &mut tokio::io::sink()).await
    };
    let _ = timeout(LINGER, drain).await;
}
