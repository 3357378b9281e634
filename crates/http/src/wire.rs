//! What stands between a socket and hyper.

use std::{
    io::{self, IoSlice},
    pin::Pin,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    task::{Context, Poll, ready},
    time::Duration,
};

use bytes::{Buf, Bytes};
use tokio::{
    io::{AsyncRead, AsyncWrite, ReadBuf},
    time::{Sleep, sleep},
};

use crate::request_line::Escaper;

pub(crate) trait Io: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Io for T {}

/// A socket that gives up on a stalled client, and accepts two habits of clients that hyper doesn't: quotes in a
/// query, and closing the sending side after a request.
pub(crate) struct Wire {
    io: Box<dyn Io>,
    write_time: Duration,
    /// Runs while the client takes nothing.
    stall: Option<Pin<Box<Sleep>>>,
    answering: Arc<AtomicBool>,
    escaper: Escaper,
    /// Escaped input that is not yet handed on.
    escaped: Bytes,
}

impl Wire {
    pub fn new(io: Box<dyn Io>, write_time: Duration) -> Self {
        let (answering, escaper, escaped) = Default::default();
        Self { io, write_time, stall: None, answering, escaper, escaped }
    }

    /// The flag to hold up while an answer is being made.
    pub fn answering(&self) -> Arc<AtomicBool> {
        self.answering.clone()
    }

    /// Whether the client may have more of a request to send.
    pub fn is_within_request(&self) -> bool {
        !self.escaper.is_between_requests()
    }

    fn write<T>(
        &mut self,
        cx: &mut Context<'_>,
        write: impl FnOnce(Pin<&mut dyn Io>, &mut Context<'_>) -> Poll<io::Result<T>>,
    ) -> Poll<io::Result<T>> {
        let written = write(Pin::new(&mut *self.io), cx);
        if written.is_ready() {
            self.stall = None;
            return written;
        }
        ready!(self.stall.get_or_insert_with(|| Box::pin(sleep(self.write_time))).as_mut().poll(cx));
        Poll::Ready(Err(io::Error::new(io::ErrorKind::TimedOut, "the client stopped reading")))
    }
}

impl AsyncRead for Wire {
    fn poll_read(mut self: Pin<&mut Self>, cx: &mut Context<'_>, buf: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        if self.escaped.is_empty() {
            let start = buf.filled().len();
            ready!(Pin::new(&mut self.io).poll_read(cx, buf))?;
            let read = &buf.filled()[start..];
            // hyper would drop the answer at the end of the input. It reads again once the answer is out.
            if read.is_empty() && (self.answering.load(Relaxed) || self.stall.is_some()) && !self.escaper.owes_body() {
                return Poll::Pending;
            }
            let Some(escaped) = self.escaper.escape(read) else { return Poll::Ready(Ok(())) };
            self.escaped = escaped.into();
            buf.set_filled(start);
        }
        let length = self.escaped.len().min(buf.remaining());
        buf.put_slice(&self.escaped[..length]);
        self.escaped.advance(length);
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Wire {
    fn poll_write(mut self: Pin<&mut Self>, cx: &mut Context<'_>, buf: &[u8]) -> Poll<io::Result<usize>> {
        self.write(cx, |io, cx| io.poll_write(cx, buf))
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bufs: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        self.write(cx, |io, cx| io.poll_write_vectored(cx, bufs))
    }

    fn is_write_vectored(&self) -> bool {
        self.io.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.write(cx, |io, cx| io.poll_flush(cx))
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.write(cx, |io, cx| io.poll_shutdown(cx))
    }
}
