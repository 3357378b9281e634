use std::{
    fmt, io,
    pin::pin,
    sync::Arc,
    time::{Duration, Instant},
};

use mtconnect_agent::Agent;
use tokio::{net::TcpListener, sync::watch, task::JoinSet, time};

use crate::{Options, Statistics, connection, service::Service, statistics::Gauge};

/// How long clients have to take their last answers once the agent has closed.
const GRACE: Duration = Duration::from_secs(2);
/// The pause after `accept` fails, as it does until a file handle comes free.
const ACCEPT_PAUSE: Duration = Duration::from_millis(50);
/// How many connections past the limit are being told so at once. Further ones are closed without a word.
const TURNED_AWAY: usize = 64;

/// An agent's HTTP and WebSocket server.
pub struct Server {
    pub(crate) service: Arc<Service>,
}

impl Server {
    /// A server for an agent.
    pub fn new(agent: Agent, options: Options) -> Self {
        Self { service: Arc::new(Service::new(agent, options)) }
    }

    /// A handle to the server's live counts.
    pub fn statistics(&self) -> Statistics {
        self.service.statistics.clone()
    }

    /// Serves until the agent closes and its streams have ended. Clients that are still there two seconds after the
    /// close are disconnected, as all are if this future is dropped.
    ///
    /// Fails only if the listener is unusable from the start: running out of file handles is waited out.
    pub async fn serve(self, listener: TcpListener) -> io::Result<()> {
        let (service, address) = (self.service, listener.local_addr()?);
        tracing::debug!("serving HTTP at {address}");
        #[cfg(feature = "tls")]
        if service.options.tls.as_ref().is_some_and(|tls| tls.checks_clients() && !tls.is_only()) {
            tracing::warn!("plain HTTP at {address} needs no client certificate: allow only TLS to require one of all");
        }
        let (stop, stopping) = watch::channel(());
        let (mut tasks, turned_away, mut warnings) = (JoinSet::new(), Gauge::default(), Warnings::default());
        let mut closed = pin!(service.agent.closed());
        let limit = service.options.limits.connections();
        loop {
            let accepted = tokio::select! {
                accepted = listener.accept() => accepted,
                Some(_) = tasks.join_next() => continue,
                () = &mut closed => break,
            };
            match accepted {
                Ok((socket, peer)) => {
                    if let Some(place) = service.statistics.connections.enter(limit) {
                        tasks.spawn(connection::run(service.clone(), socket, peer, stopping.clone(), place));
                        continue;
                    }
                    warnings.warn(format_args!("{address} is refusing clients: {limit} connections are open"));
                    if let Some(place) = turned_away.enter(TURNED_AWAY) {
                        tasks.spawn(connection::turn_away(service.clone(), socket, place));
                    }
                }
                Err(error) if is_the_clients(&error) => {}
                Err(error) => {
                    warnings.warn(format_args!("{address} can't accept a client, and keeps trying: {error}"));
                    time::sleep(ACCEPT_PAUSE).await;
                }
            }
        }
        drop((listener, stop));
        if time::timeout(GRACE, async { while tasks.join_next().await.is_some() {} }).await.is_err() {
            tasks.shutdown().await;
        }
        Ok(())
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").field("options", &self.service.options).finish_non_exhaustive()
    }
}

/// Whether a client left before it was accepted.
fn is_the_clients(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::ConnectionAborted | io::ErrorKind::ConnectionReset)
}

/// Lets one warning a minute through.
#[derive(Default)]
struct Warnings(Option<Instant>);

impl Warnings {
    fn warn(&mut self, message: fmt::Arguments<'_>) {
        if self.0.is_none_or(|last| last.elapsed() >= Duration::from_secs(60)) {
            self.0 = Some(Instant::now());
            tracing::warn!("{message}");
        }
    }
}
