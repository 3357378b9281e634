//! The `Adapters` block: what every source has, and which protocol it speaks.

#[cfg(any(feature = "check", feature = "service"))]
mod devices;
mod mqtt;
mod relay;
mod shdr;

use std::time::Duration;

use mtconnect_core::{Diagnostic, Severity, nearest};

pub(crate) use self::{mqtt::MqttSource, relay::Relay, shdr::Shdr};
use super::{
    Address,
    address::{Url, default_port},
    agent::unsupported,
    keys::Scope,
    paths::Place,
    section::{Section, Setting, shown},
};

const PROTOCOLS: [&str; 5] = ["shdr", "mqtt", "mqtts", "http", "https"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Adapter {
    /// The block's name, without a protocol.
    pub name: String,
    pub place: Place,
    /// `None` for the first machine.
    pub device: Option<String>,
    /// Without a device of that name the agent does not start, where otherwise the first machine is fed.
    pub needs_device: bool,
    pub uuid: Option<String>,
    pub additional_devices: Vec<String>,
    pub auto_available: bool,
    pub identity: Option<String>,
    pub ingest: Ingest,
    pub protocol: Protocol,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Protocol {
    Shdr(Shdr),
    Mqtt(MqttSource),
    Relay(Relay),
}

impl Adapter {
    pub(super) fn read_all(top: &Section<'_>, inherited: &Ingest) -> Vec<Self> {
        if top.has("Adapters") {
            top.blocks("Adapters", Scope::ADAPTER, |block| Self::read(block, inherited))
        } else {
            vec![Self::shdr(None, Address { host: "localhost".to_owned(), port: 7878 }, inherited)]
        }
    }

    /// An SHDR adapter that has no block.
    pub(super) fn shdr(device: Option<&str>, address: Address, ingest: &Ingest) -> Self {
        Self {
            name: address.to_string(),
            place: Place(None),
            device: device.map(str::to_owned),
            needs_device: true,
            uuid: None,
            additional_devices: Vec::new(),
            auto_available: false,
            identity: None,
            ingest: ingest.clone(),
            protocol: Protocol::Shdr(Shdr { address, relative_time: false, heartbeat: None }),
        }
    }

    fn read(block: &Section<'_>, inherited: &Ingest) -> Option<Self> {
        let (prefix, name) = block.name().split_once(':').map_or((None, block.name()), |(a, b)| (Some(a), b));
        let Some((scope, protocol)) = Protocol::read(block, prefix) else {
            block.abandon();
            return None;
        };
        let device = block.text("Device").unwrap_or_else(|| name.to_owned());
        Some(Self {
            name: name.to_owned(),
            place: block.place(),
            device: (!matches!(device.as_str(), "" | "*")).then_some(device),
            needs_device: false,
            uuid: block.either("UUID", "Uuid").map(Setting::text),
            additional_devices: block.list("AdditionalDevices").into_iter().map(Setting::text).collect(),
            auto_available: block.flag("AutoAvailable", false),
            identity: block.text("AdapterIdentity"),
            ingest: inherited.overridden(block, scope),
            protocol,
        })
    }
}

impl Protocol {
    fn read(block: &Section<'_>, prefix: Option<&str>) -> Option<(Scope, Self)> {
        let given = block.setting("Url");
        let url = given.and_then(|url| Url::parse(url.value.trim()));
        if let (Some(given), None) = (given, &url) {
            given.complain(Severity::Warning, "a URL such as `http://host:5000/`", Some("this adapter is left out"));
            return None;
        }
        let named = prefix.or_else(|| Some(block.setting("Protocol")?.value));
        let scheme = named.or(url.as_ref().map(|url| url.scheme.as_str())).unwrap_or("shdr").to_ascii_lowercase();
        let scope = match scheme.as_str() {
            "shdr" => Scope::SHDR,
            "mqtt" | "mqtts" => Scope::MQTT_SOURCE,
            "http" | "https" => Scope::RELAY,
            other => {
                block.report(not_built_in("protocol", other, &PROTOCOLS));
                return None;
            }
        };
        block.narrow(scope);
        let protocol = match scope {
            Scope::SHDR => Self::Shdr(Shdr::read(block, url)?),
            Scope::MQTT_SOURCE => Self::Mqtt(MqttSource::read(block, &scheme, url)?),
            _ => Self::Relay(Relay::read(block, &scheme, url)?),
        };
        Some((scope, protocol))
    }
}

/// A protocol or sink that is either misspelt or a plug-in's.
pub(super) fn not_built_in(what: &str, name: &str, known: &[&str]) -> Diagnostic {
    match nearest(name, known.iter().copied()) {
        Some(guess) => Diagnostic::error("config-unsupported", format!("there is no {what} `{}`", shown(name)))
            .with_hint(format!("did you mean `{guess}`?")),
        None => unsupported(&format!("the {what} `{}` is not built in: plug-ins are not loaded", shown(name))),
    }
}

/// `Host` and `Port`, with the URL's or the protocol's for those that are left out.
fn address(block: &Section<'_>, scheme: &str, url: Option<&Url<'_>>) -> Option<Address> {
    let port = block.number("Port", 1..=u16::MAX).or(url.map(|url| url.address.port)).unwrap_or(default_port(scheme));
    let Some(host) = block.setting("Host") else {
        return Some(Address { host: url.map_or("localhost", |url| &url.address.host).to_owned(), port });
    };
    let address = Address::parse(host.value.trim(), port);
    if address.is_none() {
        host.complain(Severity::Warning, "a host's name or address", Some("this adapter is left out"));
    }
    address
}

/// The keys that work at the top level and that each adapter can override.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Ingest {
    pub reconnect_interval: Duration,
    pub legacy_timeout: Duration,
    pub ignore_timestamps: bool,
    pub correct_timestamps: bool,
    pub conversion: bool,
    pub upper_case: bool,
    pub shdr_version: u8,
    pub preserve_uuid: bool,
    pub hidden_address: bool,
    pub validation: bool,
}

impl Ingest {
    const DEFAULT: Self = Self {
        reconnect_interval: Duration::from_secs(10),
        legacy_timeout: Duration::from_secs(600),
        ignore_timestamps: false,
        correct_timestamps: false,
        conversion: true,
        upper_case: true,
        shdr_version: 1,
        preserve_uuid: true,
        hidden_address: false,
        validation: false,
    };

    pub(super) fn read(top: &Section<'_>) -> Self {
        Self::DEFAULT.overridden(top, Scope::TOP)
    }

    fn overridden(&self, block: &Section<'_>, scope: Scope) -> Self {
        let mut ingest = Self {
            reconnect_interval: block.milliseconds("ReconnectInterval", 0).unwrap_or(self.reconnect_interval),
            correct_timestamps: block.flag("CorrectTimestamps", self.correct_timestamps),
            conversion: block.flag("ConversionRequired", self.conversion),
            upper_case: block.flag("UpcaseDataItemValue", self.upper_case),
            preserve_uuid: block.flag("PreserveUUID", self.preserve_uuid),
            hidden_address: block.flag("SuppressIPAddress", self.hidden_address),
            validation: block.flag("Validation", self.validation),
            ..*self
        };
        if scope != Scope::RELAY {
            ingest.shdr_version = block.number("ShdrVersion", 1..=2).unwrap_or(self.shdr_version);
        }
        if scope.intersects(Scope::TOP | Scope::SHDR) {
            ingest.legacy_timeout = block.seconds("LegacyTimeout", 1).unwrap_or(self.legacy_timeout);
            ingest.ignore_timestamps = block.flag("IgnoreTimestamps", self.ignore_timestamps);
        }
        ingest
    }
}
