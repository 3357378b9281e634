//! Connections to a list of brokers, one after another.

use std::{
    fmt,
    hash::{BuildHasher, RandomState},
    time::Duration,
};

use rumqttc::{
    AsyncClient, ConnectReturnCode, ConnectionError, EventLoop, LastWill, MqttOptions, NetworkOptions, StateError,
    TlsConfiguration, Transport,
};
use tokio::time::{Instant, sleep, timeout};

use crate::{Broker, SetupError};

/// The largest packet taken from a broker.
const MAX_INCOMING: usize = 8 << 20;
/// The largest packet that MQTT can carry.
pub(crate) const MAX_PACKET: usize = (1 << 28) - 1;
/// The most unacknowledged messages. Hosted brokers allow no more.
pub(crate) const MAX_IN_FLIGHT: u16 = 100;
pub(crate) const KEEP_ALIVE_SECONDS: u16 = 10;
const CONNECT_TIME: Duration = Duration::from_secs(10);
const WRITE_SECONDS: u64 = 120;

/// Makes each connection afresh, with a clean session, so the client library never sends anything again by itself.
pub(crate) struct Dialer {
    name: String,
    nodes: Vec<Node>,
    /// Counts attempts, and so picks the node.
    attempts: usize,
    /// Attempts since a connection last held.
    failures: usize,
    pause: Duration,
    first_pause: Duration,
    longest_pause: Duration,
    connected_at: Instant,
}

struct Node {
    address: String,
    options: MqttOptions,
    /// An outage is logged once.
    last_failure: String,
}

impl Dialer {
    pub fn new(name: &str, broker: &Broker, will: Option<&LastWill>) -> Result<Self, SetupError> {
        let tls = broker.tls.as_ref().map(|tls| tls.client_config().map(TlsConfiguration::Rustls)).transpose();
        let tls = tls.map_err(|error| SetupError::Tls(error.to_string()))?;
        // One id for all connections, so that a broker drops a dead one as soon as the next is made.
        let id = broker.client_id.clone().unwrap_or_else(|| format!("mtc_{:016x}", RandomState::new().hash_one(name)));
        let node = |(host, port): &(String, u16)| {
            let host = if host.contains(':') { format!("[{host}]") } else { host.clone() };
            let address = format!("{host}:{port}");
            let mut options = match (broker.websocket, tls.clone()) {
                (false, tls) => {
                    let mut options = MqttOptions::new(&id, (host.trim_matches(['[', ']']), *port));
                    options.set_transport(tls.map_or(Transport::Tcp, Transport::tls_with_config));
                    Ok(options)
                }
                (true, Some(tls)) => MqttOptions::websocket_with_tls_config(&id, format!("wss://{address}/mqtt"), tls),
                (true, None) => {
                    rumqttc::Broker::websocket(format!("ws://{address}/mqtt")).map(|url| MqttOptions::new(&id, url))
                }
            }
            .map_err(|_| SetupError::Address(address.clone()))?;
            options.set_keep_alive(KEEP_ALIVE_SECONDS).set_max_packet_size(MAX_INCOMING, MAX_PACKET);
            options.set_inflight(MAX_IN_FLIGHT).set_max_request_batch(MAX_IN_FLIGHT.into());
            match &broker.login {
                Some((user, Some(password))) => options.set_credentials(user, password.clone()),
                Some((user, None)) => options.set_username(user),
                None => options.clear_auth(),
            };
            if let Some(will) = will {
                options.set_last_will(will.clone());
            }
            Ok(Node { address, options, last_failure: String::new() })
        };
        Ok(Self {
            name: name.to_owned(),
            nodes: broker.addresses.iter().map(node).collect::<Result<_, _>>()?,
            attempts: 0,
            failures: 0,
            pause: broker.backoff.0,
            first_pause: broker.backoff.0,
            longest_pause: broker.backoff.1,
            connected_at: Instant::now(),
        })
    }

    /// Tries the next broker, after a pause if all have just failed.
    pub async fn dial(&mut self) -> Option<(AsyncClient, EventLoop)> {
        if self.failures > 0 && self.failures.is_multiple_of(self.nodes.len()) {
            sleep(self.pause.min(self.longest_pause)).await;
            self.pause = self.pause.saturating_mul(2).min(self.longest_pause);
        }
        (self.attempts, self.failures) = (self.attempts + 1, self.failures + 1);
        let (name, at) = (&self.name, self.current());
        let Node { address, options, last_failure } = &mut self.nodes[at];
        match timeout(CONNECT_TIME, connect(options.clone())).await.unwrap_or_else(|_| Err("no answer".to_owned())) {
            Ok(connection) => {
                tracing::info!("{name}: connected to the broker at {address}");
                last_failure.clear();
                self.connected_at = Instant::now();
                Some(connection)
            }
            Err(cause) => {
                if *last_failure != cause {
                    tracing::warn!("{name}: cannot connect to the broker at {address}, and will keep trying: {cause}");
                }
                *last_failure = cause;
                None
            }
        }
    }

    /// Notes the end of the last connection. One that ended at once counts as a failed attempt.
    pub fn lost(&mut self, cause: &str) {
        tracing::warn!("{}: lost the broker at {}: {cause}", self.name, self.nodes[self.current()].address);
        if self.connected_at.elapsed() > self.longest_pause {
            (self.failures, self.pause) = (0, self.first_pause);
        }
    }

    fn current(&self) -> usize {
        self.attempts.saturating_sub(1) % self.nodes.len()
    }
}

/// Leaves out the login.
impl fmt::Debug for Dialer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.nodes.iter().map(|node| &node.address)).finish()
    }
}

async fn connect(options: MqttOptions) -> Result<(AsyncClient, EventLoop), String> {
    let builder = AsyncClient::builder(options).capacity(MAX_IN_FLIGHT.into());
    let (client, mut events) = builder.try_build().map_err(|error| error.to_string())?;
    let mut network = NetworkOptions::new();
    network.set_tcp_nodelay(true);
    network.set_connection_timeout(WRITE_SECONDS);
    events.set_network_options(network);
    events.poll().await.map_err(|error| describe(&error))?;
    Ok((client, events))
}

/// A failure, in words for whoever runs the agent.
pub(crate) fn describe(error: &ConnectionError) -> String {
    use ConnectReturnCode::{BadUserNamePassword, NotAuthorized};
    match error {
        ConnectionError::ConnectionRefused(BadUserNamePassword | NotAuthorized) => "it refuses the login".to_owned(),
        ConnectionError::MqttState(StateError::ConnectionAborted) => "it closed the connection".to_owned(),
        ConnectionError::MqttState(error) => error.to_string(),
        ConnectionError::Io(error) => error.to_string(),
        other => other.to_string(),
    }
}
