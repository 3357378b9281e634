//! Hosts, ports and URLs as keys give them.

use std::fmt;

use percent_encoding::percent_decode_str;

use super::Secret;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Address {
    /// A name or an address, without brackets.
    pub host: String,
    pub port: u16,
}

impl Address {
    /// Reads `host`, `host:port`, `[::1]:port` or a bare IPv6 address.
    pub fn parse(text: &str, default_port: u16) -> Option<Self> {
        let (host, port) = match (text.strip_prefix('['), text.split_once(':')) {
            (Some(rest), _) => match rest.split_once(']')? {
                (host, "") => (host, None),
                (host, rest) => (host, Some(rest.strip_prefix(':')?)),
            },
            (None, Some((host, port))) if !port.contains(':') => (host, Some(port)),
            (None, _) => (text, None),
        };
        let port = port.map_or(Some(default_port), |port| port.parse().ok())?;
        let is_host = !host.is_empty() && host.chars().all(|c| c.is_alphanumeric() || ".-_:%".contains(c));
        (is_host && port != 0).then(|| Self { host: host.to_owned(), port })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { host, port } = self;
        if host.contains(':') { write!(f, "[{host}]:{port}") } else { write!(f, "{host}:{port}") }
    }
}

/// A URL in its parts. Its path is taken as written, since MQTT topics stand there with their `#`.
pub(super) struct Url<'a> {
    pub scheme: String,
    pub user: Option<String>,
    pub password: Option<Secret>,
    pub address: Address,
    /// Without its first slash.
    pub path: &'a str,
}

impl<'a> Url<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let (scheme, rest) = text.split_once("://")?;
        let scheme = scheme.to_ascii_lowercase();
        let (authority, path) = rest.split_once('/').unwrap_or((rest, ""));
        let (login, address) = authority.rsplit_once('@').unwrap_or(("", authority));
        let (user, password) = login.split_once(':').unwrap_or((login, ""));
        let decoded =
            |text: &str| (!text.is_empty()).then(|| percent_decode_str(text).decode_utf8_lossy().into_owned());
        let address = Address::parse(address, default_port(&scheme))?;
        Some(Self { scheme, user: decoded(user), password: decoded(password).map(Secret::new), address, path })
    }
}

pub(super) fn default_port(scheme: &str) -> u16 {
    match scheme {
        "http" => 80,
        "https" => 443,
        "mqtt" => 1883,
        "mqtts" => 8883,
        _ => 7878,
    }
}
