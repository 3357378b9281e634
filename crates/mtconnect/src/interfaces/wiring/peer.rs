//! Another machine, and how to follow it.

use std::time::Duration;

use mtconnect_client::{Client, Error};

/// Another machine's agent, of any vendor.
#[derive(Clone, Debug)]
pub struct Peer {
    pub(super) client: Client,
    pub(super) device: Option<String>,
    /// The ids of an interface here and of one there.
    pub(super) pairs: Vec<(String, String)>,
    pub(super) heartbeat: Duration,
}

impl Peer {
    /// The agent at this URL. It need not be running yet. For a login or a certificate, convert a [`Client`].
    pub fn new(url: &str) -> Result<Self, Error> {
        Client::new(url).map(Self::from)
    }

    /// Looks at only one of the agent's devices, by name or uuid.
    #[must_use]
    pub fn with_device(self, device: impl Into<String>) -> Self {
        Self { device: Some(device.into()), ..self }
    }

    /// Pairs an interface of this machine with one of the peer's, by their ids. A peer that is given pairs has no
    /// others.
    #[must_use]
    pub fn with_pair(mut self, interface: impl Into<String>, peer_interface: impl Into<String>) -> Self {
        self.pairs.push((interface.into(), peer_interface.into()));
        self
    }

    /// How often the agent must show that it is alive: by default 1 s, and from 50 ms to an hour. A silence of twice
    /// this is a lost link. Some old agents know only 10 s.
    #[must_use]
    pub fn with_heartbeat(self, heartbeat: Duration) -> Self {
        Self { heartbeat: heartbeat.clamp(Duration::from_millis(50), Duration::from_secs(3600)), ..self }
    }
}

impl From<Client> for Peer {
    fn from(client: Client) -> Self {
        Self { client, device: None, pairs: Vec::new(), heartbeat: Duration::from_secs(1) }
    }
}
