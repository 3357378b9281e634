//! One agent's connection, as an adapter sees it.

use std::{io, net::SocketAddr, sync::Arc, time::Duration};

use tokio::{
    io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader},
    net::{
        TcpListener, TcpStream,
        tcp::{ReadHalf, WriteHalf},
    },
    sync::{Notify, OwnedSemaphorePermit, mpsc::UnboundedReceiver},
    task::JoinSet,
    time::{sleep, timeout},
};

use crate::{Command, fields::trim};

pub(super) const HEARTBEAT: Duration = Duration::from_secs(10);
pub(super) const MAX_AGENTS: usize = 64;
/// An agent sends only pings. Longer lines are read in pieces and ignored.
const LONGEST_LINE: u64 = 1024;

/// Whole lines for an agent, so that a pong can go between any two chunks.
#[derive(Debug)]
pub(super) struct Chunk {
    pub(super) lines: Arc<str>,
    /// Its share of the agent's backlog, which is given back when it has been written.
    pub(super) _room: Option<OwnedSemaphorePermit>,
}

/// Waits for an agent that there is room for. `sessions` are those of the agents before it.
pub(super) async fn accept(listener: &TcpListener, sessions: &mut JoinSet<()>, most: usize) -> (TcpStream, SocketAddr) {
    let mut warned = false;
    loop {
        let accepted = listener.accept().await;
        while sessions.try_join_next().is_some() {}
        let why = match accepted {
            Ok((stream, address)) if sessions.len() < most => return (stream, address),
            Ok((_, address)) => format!("refused the agent at {address}, as {most} are connected"),
            Err(error) => {
                // Usually the process is out of file handles, which trying again at once won't mend.
                sleep(Duration::from_millis(100)).await;
                format!("cannot accept an agent: {error}")
            }
        };
        if !std::mem::replace(&mut warned, true) {
            tracing::warn!("{why}");
        }
    }
}

/// Sends chunks and answers pings, until the agent leaves or there are no more chunks.
pub(super) async fn serve(
    mut stream: TcpStream,
    address: SocketAddr,
    heartbeat: Duration,
    chunks: UnboundedReceiver<Chunk>,
) {
    tracing::info!("the agent at {address} connected");
    // Only delay is lost if this fails.
    _ = stream.set_nodelay(true);
    let ((reader, writer), pinged) = (stream.split(), Notify::new());
    let outcome = tokio::select! {
        outcome = listen(reader, heartbeat, &pinged) => outcome,
        outcome = talk(writer, heartbeat, &pinged, chunks) => outcome,
    };
    match outcome {
        Ok(()) => tracing::info!("the agent at {address} left"),
        Err(error) => tracing::info!("lost the agent at {address}: {error}"),
    }
}

/// An agent that has pinged must go on doing so. One that never has may be silent for ever.
async fn listen(reader: ReadHalf<'_>, heartbeat: Duration, pinged: &Notify) -> io::Result<()> {
    let (mut reader, mut line, mut patience) = (BufReader::with_capacity(256, reader), Vec::new(), Duration::MAX);
    loop {
        line.clear();
        let read = timeout(patience, (&mut reader).take(LONGEST_LINE).read_until(b'\n', &mut line)).await;
        if read.map_err(|_| io::Error::new(io::ErrorKind::TimedOut, format!("no ping for {patience:?}")))?? == 0 {
            return Ok(());
        }
        if Command::is_heartbeat(trim(&String::from_utf8_lossy(&line))) {
            patience = heartbeat.saturating_mul(2);
            pinged.notify_one();
        }
    }
}

async fn talk(
    mut writer: WriteHalf<'_>,
    heartbeat: Duration,
    pinged: &Notify,
    mut chunks: UnboundedReceiver<Chunk>,
) -> io::Result<()> {
    let pong = format!("* PONG {}\n", heartbeat.as_millis());
    loop {
        tokio::select! {
            () = pinged.notified() => writer.write_all(pong.as_bytes()).await?,
            chunk = chunks.recv() => match chunk {
                Some(chunk) => writer.write_all(chunk.lines.as_bytes()).await?,
                None => break,
            },
        }
    }
    // Closing with a ping unread would reset the connection and could lose the last lines, so the agent closes first.
    writer.shutdown().await?;
    std::future::pending().await
}
