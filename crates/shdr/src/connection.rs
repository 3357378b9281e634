use std::{io, pin::pin, time::Duration};

use tokio::{
    io::AsyncReadExt,
    net::{TcpStream, lookup_host},
    time::{Instant, sleep_until, timeout, timeout_at},
};

use crate::{Action, Link, Options};

/// The agent's end of the socket: it dials an adapter, pings it, and dials again when it is lost.
///
/// ```no_run
/// use mtconnect_shdr::{Connection, Event, Options};
///
/// # async fn show() {
/// let mut connection = Connection::new("localhost", 7878, &Options::new());
/// loop {
///     match connection.next().await {
///         Event::Data(bytes) => print!("{}", String::from_utf8_lossy(bytes)),
///         other => eprintln!("{other:?}"),
///     }
/// }
/// # }
/// ```
#[derive(Debug)]
pub struct Connection {
    host: String,
    port: u16,
    connect_timeout: Duration,
    link: Link,
    stream: Option<TcpStream>,
    buffer: ReadBuffer,
    /// What the socket has not yet taken of a ping.
    unsent: &'static [u8],
}

/// What happened to a [`Connection`].
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The adapter accepted. Start a new [`Decoder`](crate::Decoder).
    Connected,
    /// Bytes for the decoder.
    Data(&'a [u8]),
    /// The connection ended. It will be dialled again.
    Lost(io::Error),
    /// Dialling failed. It will be tried again.
    Unreachable(io::Error),
}

impl Connection {
    /// A connection that dials at the first call of [`next`](Self::next). The host is looked up for each try.
    pub fn new(host: impl Into<String>, port: u16, options: &Options) -> Self {
        Self {
            host: host.into(),
            port,
            connect_timeout: options.connect_timeout,
            link: Link::new(options),
            stream: None,
            buffer: ReadBuffer::default(),
            unsent: b"",
        }
    }

    /// Waits for something to happen. Cancelling it loses nothing. Time between calls is not the adapter's silence.
    pub async fn next(&mut self) -> Event<'_> {
        self.next_when(async {}).await
    }

    /// The same, but it reads only once `ready` is. Until then it holds the adapter back, and goes on pinging it.
    pub async fn next_when(&mut self, ready: impl Future<Output = ()>) -> Event<'_> {
        let (mut ready, mut reading) = (pin!(ready), false);
        self.link.hold(now());
        // A socket that is never empty would otherwise keep the thread from all other tasks.
        tokio::task::yield_now().await;
        loop {
            let until = match self.link.poll(now()) {
                Action::Dial => return self.dial().await,
                Action::Ping => {
                    self.ping();
                    continue;
                }
                Action::Close(silence) => {
                    let message = format!("it sent nothing for {silence:?}");
                    return self.lose(io::Error::new(io::ErrorKind::TimedOut, message));
                }
                Action::Wait(until) => Instant::from_std(until),
            };
            let Some(stream) = &mut self.stream else {
                sleep_until(until).await;
                continue;
            };
            if !reading {
                if timeout_at(until, &mut ready).await.is_ok() {
                    reading = true;
                    self.link.resume(now());
                }
                continue;
            }
            match timeout_at(until, stream.read(self.buffer.space())).await {
                Ok(Ok(0)) => {
                    return self.lose(io::Error::new(io::ErrorKind::UnexpectedEof, "it closed the connection"));
                }
                Ok(Ok(count)) => {
                    let now = now();
                    self.link.received(now);
                    self.link.hold(now);
                    return Event::Data(self.buffer.filled(count));
                }
                Ok(Err(error)) => return self.lose(error),
                Err(_due) => {}
            }
        }
    }

    /// Passes on a [`Command::Pong`](crate::Command::Pong) that the decoder found.
    pub fn pong(&mut self, period: Option<Duration>) {
        self.link.pong(period, now());
    }

    async fn dial(&mut self) -> Event<'static> {
        match self.connect().await {
            Ok(stream) => {
                (self.stream, self.unsent) = (Some(stream), b"");
                self.link.connected(now());
                Event::Connected
            }
            Err(error) => {
                self.link.disconnected(now());
                Event::Unreachable(error)
            }
        }
    }

    async fn connect(&self) -> io::Result<TcpStream> {
        let host = self.host.trim_start_matches('[').trim_end_matches(']');
        let mut failure = io::Error::new(io::ErrorKind::NotFound, "the host has no address");
        for address in self.in_time(lookup_host((host, self.port))).await? {
            let attempt = async {
                let stream = TcpStream::connect(address).await?;
                // Dialling a free port of this machine can reach our own socket, and keep the adapter from its port.
                if stream.local_addr()? == address {
                    return Err(io::ErrorKind::ConnectionRefused.into());
                }
                stream.set_nodelay(true)?;
                Ok(stream)
            };
            match self.in_time(attempt).await {
                Ok(stream) => return Ok(stream),
                Err(error) => failure = error,
            }
        }
        Err(failure)
    }

    async fn in_time<T>(&self, step: impl Future<Output = io::Result<T>>) -> io::Result<T> {
        let late = |_| io::Error::new(io::ErrorKind::TimedOut, format!("no answer in {:?}", self.connect_timeout));
        timeout(self.connect_timeout, step).await.map_err(late)?
    }

    /// Never waits, as some adapters never read. A failure is left for reading to find, after the data before it.
    fn ping(&mut self) {
        let bytes = if self.unsent.is_empty() { b"* PING\n" } else { self.unsent };
        let sent = self.stream.as_ref().and_then(|stream| stream.try_write(bytes).ok());
        self.unsent = &bytes[sent.unwrap_or(0)..];
    }

    fn lose(&mut self, error: io::Error) -> Event<'static> {
        (self.stream, self.buffer) = (None, ReadBuffer::default());
        self.link.disconnected(now());
        Event::Lost(error)
    }
}

/// The runtime's time, which tests can pause.
fn now() -> std::time::Instant {
    Instant::now().into_std()
}

/// Small while an adapter is quiet, as an agent may have hundreds, and large while it floods.
#[derive(Debug, Default)]
struct ReadBuffer {
    bytes: Vec<u8>,
    last_read: usize,
    small_reads: u8,
}

impl ReadBuffer {
    const SMALLEST: usize = 1 << 10;
    const LARGEST: usize = 64 << 10;

    fn space(&mut self) -> &mut [u8] {
        let size = match self.bytes.len() {
            full if full == self.last_read => full * 4,
            roomy if self.small_reads >= 32 => roomy / 4,
            size => size,
        };
        let size = size.clamp(Self::SMALLEST, Self::LARGEST);
        if size != self.bytes.len() {
            *self = Self { bytes: vec![0; size], ..Self::default() };
        }
        &mut self.bytes
    }

    fn filled(&mut self, count: usize) -> &[u8] {
        self.last_read = count;
        self.small_reads = if count < self.bytes.len() / 8 { self.small_reads.saturating_add(1) } else { 0 };
        &self.bytes[..count]
    }
}

#[cfg(test)]
mod tests {
    use super::ReadBuffer;

    #[test]
    fn the_read_buffer_is_large_only_while_the_adapter_is_busy() {
        let mut buffer = ReadBuffer::default();
        let mut after = |reads: usize, waiting: usize| {
            for _ in 0..reads {
                let count = buffer.space().len().min(waiting);
                buffer.filled(count);
            }
            buffer.space().len()
        };
        assert_eq!([after(100, 80), after(5, usize::MAX), after(100, 80)], [1 << 10, 64 << 10, 1 << 10]);
    }
}
