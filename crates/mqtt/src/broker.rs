use std::{fmt, time::Duration};

use mtconnect_client::Tls;

/// How to reach a broker, or any node of a cluster.
#[derive(Clone)]
#[must_use]
pub struct Broker {
    pub(crate) addresses: Vec<(String, u16)>,
    pub(crate) login: Option<(String, Option<String>)>,
    pub(crate) client_id: Option<String>,
    pub(crate) tls: Option<Tls>,
    pub(crate) websocket: bool,
    pub(crate) backoff: (Duration, Duration),
}

impl Broker {
    /// A broker on plain TCP, without a login.
    pub fn new(host: &str, port: u16) -> Self {
        let backoff = (Duration::from_millis(100), Duration::from_secs(5));
        Self { addresses: Vec::new(), login: None, client_id: None, tls: None, websocket: false, backoff }
            .with_fallback(host, port)
    }

    /// Adds a broker to try when the one before it fails. After the last comes the first again.
    pub fn with_fallback(mut self, host: &str, port: u16) -> Self {
        self.addresses.push((host.trim_matches(['[', ']']).to_owned(), port));
        self
    }

    /// Logs in. Without TLS the password travels as it is.
    pub fn with_login(self, user: &str, password: Option<&str>) -> Self {
        Self { login: Some((user.to_owned(), password.map(str::to_owned))), ..self }
    }

    /// Sets the client's id, which no other client of the broker may have. The default is `mtc_` and random digits.
    pub fn with_client_id(self, id: &str) -> Self {
        Self { client_id: Some(id.to_owned()), ..self }
    }

    /// Connects with TLS.
    pub fn with_tls(self, tls: Tls) -> Self {
        Self { tls: Some(tls), ..self }
    }

    /// Connects over WebSocket, at the path `/mqtt`.
    pub fn with_websocket(self, websocket: bool) -> Self {
        Self { websocket, ..self }
    }

    /// The pause after a round of failed attempts, which doubles from `first` up to `longest`: by default 100 ms and 5 s.
    pub fn with_backoff(self, first: Duration, longest: Duration) -> Self {
        Self { backoff: (first.max(Duration::from_millis(1)), longest.max(Duration::from_millis(1))), ..self }
    }
}

/// Leaves out the login.
impl fmt::Debug for Broker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Broker").field("addresses", &self.addresses).field("tls", &self.tls).finish_non_exhaustive()
    }
}
