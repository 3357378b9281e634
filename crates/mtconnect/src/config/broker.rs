//! How an MQTT source or sink reaches its broker.

use mtconnect_core::Diagnostic;

use super::{
    Address, Secret,
    paths::NamedPath,
    section::{Section, no_effect},
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Broker {
    /// At least one. Each is tried when the one before fails.
    pub addresses: Vec<Address>,
    pub user: Option<String>,
    pub password: Option<Secret>,
    pub client_id: Option<String>,
    pub tls: Option<ClientTls>,
}

impl Broker {
    /// `fallback` gives the host and the port that the block leaves out.
    pub(super) fn read(block: &Section<'_>, fallback: Address, is_tls: bool) -> Self {
        let port = block.number("MqttPort", 1..=u16::MAX).unwrap_or(fallback.port);
        let hosts = block.list("MqttHost").into_iter();
        let mut addresses: Vec<_> =
            hosts.filter_map(|host| host.insist("`host` or `host:port`", |text| Address::parse(text, port))).collect();
        if addresses.is_empty() {
            addresses.push(Address { port, ..fallback });
        }
        let is_tls = block.flag("MqttTls", is_tls);
        Self {
            addresses,
            user: block.text("MqttUserName"),
            password: block.secret("MqttPassword"),
            client_id: block.text("MqttClientId"),
            tls: ClientTls::read(block, ["MqttCaCert", "MqttCert", "MqttPrivateKey"], is_tls, "`MqttTls` is off"),
        }
    }
}

/// The PEM files of a connection that the agent makes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ClientTls {
    /// Whom to trust, in place of the system's authorities.
    pub cas: Option<NamedPath>,
    /// Our own certificate chain and key.
    pub identity: Option<(NamedPath, NamedPath)>,
}

impl ClientTls {
    pub(super) fn read(block: &Section<'_>, keys: [&str; 3], is_on: bool, why_off: &str) -> Option<Self> {
        let settings = keys.map(|key| block.setting(key));
        if !is_on {
            settings.into_iter().flatten().for_each(|setting| setting.report(no_effect(setting.key(), why_off)));
            return None;
        }
        let [cas, chain, key] = settings.map(|setting| setting.map(|setting| setting.path()));
        if chain.is_some() != key.is_some() {
            block.report(Diagnostic::error(
                "config-missing-key",
                format!("`{}` and `{}` need each other", keys[1], keys[2]),
            ));
        }
        Some(Self { cas, identity: chain.zip(key) })
    }

    pub fn files(&self) -> impl Iterator<Item = &NamedPath> {
        self.cas.iter().chain(self.identity.iter().flat_map(|(chain, key)| [chain, key]))
    }
}
