use std::{
    io,
    net::SocketAddr,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use mtconnect_core::Timestamp;
use tokio::{
    net::{TcpListener, ToSocketAddrs},
    sync::{Semaphore, mpsc, oneshot},
    task::{AbortHandle, JoinHandle, JoinSet},
    time::timeout,
};

use super::{
    Adapter,
    peer::{self, Chunk},
};

/// Serves an [`Adapter`] to agents. Each gets a snapshot and then every change, and none can hold up the machine.
///
/// It runs on the tokio runtime that it was bound on, until it is closed or dropped.
///
/// ```
/// use mtconnect_shdr::Server;
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let server = Server::bind("127.0.0.1:0").await?;
/// server.update(|adapter| {
///     adapter.set("avail", "AVAILABLE")?;
///     adapter.set("Xact", 12.5)
/// })?;
/// server.close().await;
/// # Ok(())
/// # }
/// ```
#[derive(Debug)]
pub struct Server {
    shared: Arc<Mutex<Shared>>,
    address: SocketAddr,
    /// Sending ends the task gently, and dropping ends it at once.
    stop: oneshot::Sender<()>,
    task: JoinHandle<()>,
}

#[derive(Debug)]
struct Shared {
    adapter: Adapter,
    agents: Vec<Agent>,
}

#[derive(Debug)]
struct Agent {
    address: SocketAddr,
    chunks: mpsc::UnboundedSender<Chunk>,
    /// The bytes that may still be queued for it, out of `backlog`.
    room: Arc<Semaphore>,
    backlog: u32,
    session: AbortHandle,
}

impl Server {
    /// Listens with the defaults. Agents expect port 7878.
    pub async fn bind(address: impl ToSocketAddrs) -> io::Result<Self> {
        Self::builder().bind(address).await
    }

    /// A server with other settings.
    pub fn builder() -> ServerBuilder {
        ServerBuilder {
            adapter: Adapter::new(),
            heartbeat: peer::HEARTBEAT,
            max_agents: peer::MAX_AGENTS,
            backlog: 16 << 20,
        }
    }

    /// The address that it listens on.
    pub fn local_addr(&self) -> SocketAddr {
        self.address
    }

    /// How many agents are connected.
    pub fn agents(&self) -> usize {
        lock(&self.shared).agents.iter().filter(|agent| !agent.chunks.is_closed()).count()
    }

    /// Changes the adapter, whose time is set to now, and sends the changes in one piece.
    ///
    /// It never waits for an agent, and can be called from any thread. `change` must not call the server.
    pub fn update<T>(&self, change: impl FnOnce(&mut Adapter) -> T) -> T {
        let mut shared = lock(&self.shared);
        shared.adapter.set_time(Timestamp::now());
        let outcome = change(&mut shared.adapter);
        let lines: Arc<str> = shared.adapter.take_changes().into();
        if !lines.is_empty() {
            shared.agents.retain(|agent| agent.send(&lines));
        }
        outcome
    }

    /// Stops listening, and gives the agents up to one heartbeat to take what is queued for them.
    pub async fn close(self) {
        _ = self.stop.send(());
        _ = self.task.await;
    }
}

impl Agent {
    /// Whether it is still served.
    fn send(&self, lines: &Arc<str>) -> bool {
        let size = u32::try_from(lines.len()).unwrap_or(u32::MAX).min(self.backlog);
        let Ok(room) = self.room.clone().try_acquire_many_owned(size) else {
            // Skipping changes would leave it with wrong values. When it dials again, it gets a snapshot.
            tracing::warn!("dropped the agent at {}, which is over {} bytes behind", self.address, self.backlog);
            self.session.abort();
            return false;
        };
        self.chunks.send(Chunk { lines: lines.clone(), _room: Some(room) }).is_ok()
    }
}

/// The settings of a [`Server`].
#[derive(Clone, Debug)]
#[must_use]
pub struct ServerBuilder {
    adapter: Adapter,
    heartbeat: Duration,
    max_agents: usize,
    backlog: u32,
}

impl ServerBuilder {
    /// Starts from this adapter, so that even the first agent finds values.
    pub fn with_adapter(self, adapter: Adapter) -> Self {
        Self { adapter, ..self }
    }

    /// The period at which agents are asked to ping: 10 s by default, and from 1 ms to 29 minutes. An agent that has
    /// pinged and then misses two is dropped.
    pub fn with_heartbeat(self, period: Duration) -> Self {
        Self { heartbeat: period.clamp(Duration::from_millis(1), Duration::from_secs(29 * 60)), ..self }
    }

    /// How many agents it serves at once, 64 by default. Others are disconnected at once.
    pub fn with_max_agents(self, max_agents: usize) -> Self {
        Self { max_agents, ..self }
    }

    /// How many bytes of changes may wait for one agent: 16 MiB by default, and at most 256 MiB. An agent that is
    /// further behind is dropped, and gets a snapshot when it dials again.
    pub fn with_backlog(self, bytes: usize) -> Self {
        Self { backlog: bytes.clamp(1, 256 << 20) as u32, ..self }
    }

    /// Listens. It must be called on a tokio runtime with I/O and timers.
    pub async fn bind(self, address: impl ToSocketAddrs) -> io::Result<Server> {
        let Self { mut adapter, heartbeat, max_agents, backlog } = self;
        let listener = TcpListener::bind(address).await?;
        let address = listener.local_addr()?;
        adapter.take_changes();
        let shared = Arc::new(Mutex::new(Shared { adapter, agents: Vec::new() }));
        let ((stop, mut stopped), state) = (oneshot::channel(), shared.clone());
        let task = tokio::spawn(async move {
            let mut sessions = JoinSet::new();
            let gently = loop {
                let (stream, address) = tokio::select! {
                    accepted = peer::accept(&listener, &mut sessions, max_agents) => accepted,
                    signal = &mut stopped => break signal.is_ok(),
                };
                // Under one lock, so that no change falls between the snapshot and the first chunk.
                let Shared { adapter, agents } = &mut *lock(&state);
                adapter.set_time(Timestamp::now());
                let (chunks, queue) = mpsc::unbounded_channel();
                _ = chunks.send(Chunk { lines: adapter.snapshot().into(), _room: None });
                let session = sessions.spawn(peer::serve(stream, address, heartbeat, queue));
                agents.retain(|agent| !agent.chunks.is_closed());
                agents.push(Agent { address, chunks, room: Semaphore::new(backlog as usize).into(), backlog, session });
            };
            drop(listener);
            if gently {
                lock(&state).agents.clear();
                _ = timeout(heartbeat, async { while sessions.join_next().await.is_some() {} }).await;
            }
        });
        Ok(Server { shared, address, stop, task })
    }
}

/// A panic in a caller's closure leaves the adapter whole, as each of its methods is complete or not begun.
fn lock(shared: &Mutex<Shared>) -> MutexGuard<'_, Shared> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
