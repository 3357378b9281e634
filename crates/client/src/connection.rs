//! One HTTP/1 connection. It has no task of its own: whoever waits for a reply also moves the bytes.

use std::{
    error::Error as _,
    future::poll_fn,
    io,
    pin::{Pin, pin},
};

use bytes::Bytes;
use http_body_util::Empty;
use hyper::{body::Incoming, client::conn::http1};
use hyper_util::rt::TokioIo;
use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::TcpStream,
};

use crate::{Error, ErrorKind};

trait Socket: AsyncRead + AsyncWrite + Send + Sync + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Sync + Unpin> Socket for T {}

type Driver = http1::Connection<TokioIo<Box<dyn Socket>>, Empty<Bytes>>;

pub(crate) struct Connection {
    sender: http1::SendRequest<Empty<Bytes>>,
    /// `None` once the socket has closed.
    driver: Option<Box<Driver>>,
}

pub(crate) struct Connector {
    pub host: String,
    pub port: u16,
    #[cfg(feature = "tls")]
    pub tls: Option<crate::tls::Connector>,
}

impl Connector {
    pub async fn connect(&self) -> Result<Connection, Error> {
        let refuse = |cause| Error::new(ErrorKind::Connect, format!("cannot connect: {cause}"));
        let socket = TcpStream::connect((self.host.as_str(), self.port)).await.map_err(refuse)?;
        socket.set_nodelay(true).map_err(refuse)?;
        #[cfg(feature = "tls")]
        if let Some((connector, name)) = &self.tls {
            let socket = connector.connect(name.clone(), socket).await.map_err(|error| match io_failure(&error) {
                // A restarting agent looks the same, so this is worth trying again.
                closed if closed.is_link() => Error::new(
                    ErrorKind::Closed,
                    "the connection ended in the TLS handshake; does the agent speak plain http?",
                ),
                other => other,
            })?;
            return Connection::over(Box::new(socket)).await;
        }
        Connection::over(Box::new(socket)).await
    }
}

impl Connection {
    async fn over(socket: Box<dyn Socket>) -> Result<Self, Error> {
        // Small agents in controllers compare header names by case, and are careless with their own.
        let mut builder = http1::Builder::new();
        builder.title_case_headers(true).allow_spaces_after_header_name_in_responses(true);
        let (sender, driver) = builder.handshake(TokioIo::new(socket)).await.map_err(failure)?;
        Ok(Self { sender, driver: Some(Box::new(driver)) })
    }

    pub async fn send(&mut self, request: http::Request<Empty<Bytes>>) -> Result<http::Response<Incoming>, Error> {
        let Self { sender, driver } = self;
        let exchange = async {
            sender.ready().await?;
            sender.send_request(request).await
        };
        drive(driver, exchange).await
    }

    /// Waits for something that only this connection's bytes can bring about.
    pub async fn wait<T>(&mut self, work: impl Future<Output = hyper::Result<T>>) -> Result<T, Error> {
        drive(&mut self.driver, work).await
    }

    pub fn is_open(&self) -> bool {
        self.driver.is_some() && !self.sender.is_closed()
    }
}

async fn drive<T>(driver: &mut Option<Box<Driver>>, work: impl Future<Output = hyper::Result<T>>) -> Result<T, Error> {
    let (mut work, mut cause) = (pin!(work), None);
    let outcome = poll_fn(|context| {
        if let Some(running) = driver
            && let std::task::Poll::Ready(end) = Pin::new(&mut **running).poll(context)
        {
            (*driver, cause) = (None, end.err());
        }
        work.as_mut().poll(context)
    })
    .await;
    // A request that was never sent knows only that it was cancelled.
    outcome.map_err(|error| failure(cause.filter(|_| error.is_canceled() || error.is_closed()).unwrap_or(error)))
}

fn failure(error: hyper::Error) -> Error {
    match std::iter::successors(error.source(), |cause| (*cause).source()).find_map(|cause| cause.downcast_ref()) {
        Some(cause) => io_failure(cause),
        None if error.is_parse() => Error::new(
            ErrorKind::Protocol,
            format!("the reply is not HTTP ({error}); are the port and the scheme right?"),
        ),
        None => Error::new(ErrorKind::Closed, "the connection ended before the reply did"),
    }
}

fn io_failure(error: &io::Error) -> Error {
    #[cfg(feature = "tls")]
    if let Some(cause) = error.get_ref().and_then(|inner| inner.downcast_ref()) {
        return crate::tls::failure(cause);
    }
    match error.kind() {
        io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput => {
            Error::new(ErrorKind::Protocol, format!("the reply is not valid HTTP: {error}"))
        }
        io::ErrorKind::UnexpectedEof => Error::new(ErrorKind::Closed, "the connection ended before the reply did"),
        _ => Error::new(ErrorKind::Closed, format!("the connection broke: {error}")),
    }
}
