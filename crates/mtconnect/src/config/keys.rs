//! Every key, where it may stand, and why it has no effect if it has none.

bitflags::bitflags! {
    /// The kinds of block.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(super) struct Scope: u16 {
        const TOP = 1;
        const SHDR = 1 << 1;
        const MQTT_SOURCE = 1 << 2;
        const RELAY = 1 << 3;
        const DOCUMENT_SINK = 1 << 4;
        const ENTITY_SINK = 1 << 5;
        const FILE = 1 << 6;
        const DIRECTORY = 1 << 7;
        const NAMESPACE = 1 << 8;
        const STYLE = 1 << 9;
        const LOGGER = 1 << 10;
        const LOGIN = 1 << 11;
        const LIMITS = 1 << 12;
        const LDAP = 1 << 13;
    }
}

impl Scope {
    pub const ADAPTER: Self = Self::SHDR.union(Self::MQTT_SOURCE).union(Self::RELAY);
    const INHERITED: Self = Self::ADAPTER.union(Self::TOP);
    const SINK: Self = Self::DOCUMENT_SINK.union(Self::ENTITY_SINK);
    const MQTT: Self = Self::SINK.union(Self::MQTT_SOURCE);
    const SERVED: Self = Self::FILE.union(Self::DIRECTORY);

    /// These places, in words.
    pub fn describe(self) -> String {
        let (mut left, mut places) = (self, Vec::new());
        for (scope, place) in [
            (Self::TOP, "at the top level"),
            (Self::ADAPTER, "in an adapter's block"),
            (Self::SHDR, "in an SHDR adapter's block"),
            (Self::MQTT_SOURCE, "in an MQTT adapter's block"),
            (Self::RELAY, "in the block of an adapter that reads another agent"),
            (Self::DOCUMENT_SINK, "in `MqttService`"),
            (Self::ENTITY_SINK, "in `MqttEntitySink`"),
            (Self::FILE, "in a block of `Files`"),
            (Self::DIRECTORY, "in a block of `Directories`"),
            (Self::NAMESPACE, "in a namespace's block"),
            (Self::STYLE, "in a style's block"),
            (Self::LOGGER, "in `logger_config`"),
            (Self::LOGIN, "in a block of `Logins`"),
            (Self::LIMITS, "in `Limits`"),
            (Self::LDAP, "in `Ldap`"),
        ] {
            if left.contains(scope) {
                left.remove(scope);
                places.push(place);
            }
        }
        places.join(" or ")
    }
}

/// Keys that stand in the same places and have the same fate.
pub(super) struct Keys {
    pub scope: Scope,
    pub names: &'static [&'static str],
    pub effect: Effect,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effect {
    Works,
    /// It works, and its value is never shown.
    Secret,
    /// It has none, for this reason.
    None(&'static str),
}

/// What this key does in this kind of block, if it belongs there.
pub(super) fn find(name: &str, scope: Scope) -> Option<Effect> {
    KEYS.iter().find(|keys| keys.scope.intersects(scope) && keys.names.contains(&name)).map(|keys| keys.effect)
}

/// The kinds of block in which this key works.
pub(super) fn scope_of(name: &str) -> Scope {
    let works = |keys: &&Keys| keys.names.contains(&name) && !matches!(keys.effect, Effect::None(_));
    KEYS.iter().filter(works).map(|keys| keys.scope).collect()
}

/// The keys that belong in any of these kinds of block.
pub(super) fn names(scope: Scope) -> impl Iterator<Item = &'static str> {
    KEYS.iter().filter(move |keys| keys.scope.intersects(scope)).flat_map(|keys| keys.names).copied()
}

pub(super) fn secrets() -> impl Iterator<Item = &'static str> {
    KEYS.iter().filter(|keys| keys.effect == Effect::Secret).flat_map(|keys| keys.names).copied()
}

const fn works(scope: Scope, names: &'static [&'static str]) -> Keys {
    Keys { scope, names, effect: Effect::Works }
}

const fn secret(scope: Scope, names: &'static [&'static str]) -> Keys {
    Keys { scope, names, effect: Effect::Secret }
}

const fn ignored(scope: Scope, names: &'static [&'static str], reason: &'static str) -> Keys {
    Keys { scope, names, effect: Effect::None(reason) }
}

#[rustfmt::skip]
pub(super) const KEYS: &[Keys] = &[
    // The agent
    works(Scope::TOP, &[
        "Devices", "SchemaVersion", "BufferSize", "CheckpointFrequency", "MaxAssets", "Sender", "DisableAgentDevice",
        "AgentDeviceUUID", "CreateUniqueIds", "EnableSourceDeviceModels", "VersionDeviceXml", "MonitorConfigFiles",
        "MonitorInterval", "MinimumConfigReloadAge", "WorkerThreads", "ConfigPath", "DataPath", "StoragePath",
        "Adapters", "Sinks", "Ldap", "Limits", "logger_config", "Plugins", "Ruby",
    ]),
    ignored(Scope::TOP, &["PluginPath"], "plug-ins are not loaded"),
    ignored(Scope::TOP, &["ServiceName"], "the service manager names the service"),
    ignored(Scope::TOP, &["PidFile"], "the agent stays in the foreground, where a service manager knows its process"),
    ignored(Scope::TOP, &["WorkingDirectory"], "the agent stays in the directory that it was started in"),
    ignored(Scope::TOP, &["LogStreams"], "streams are not copied to files; record one with `mtc-watch`"),
    ignored(Scope::TOP, &["MqttService"], "a sink runs only inside `Sinks`"),

    // HTTP
    works(Scope::TOP, &[
        "Port", "ServerIp", "JsonVersion", "Pretty", "AllowPut", "AllowPutFrom", "MinCompressFileSize", "Files",
        "Directories", "MimeTypes", "HttpHeaders", "AllowedOrigins", "Logins", "AnonymousRights", "WebView",
        "TlsCertificateChain", "TlsPrivateKey", "TlsOnly", "TlsVerifyClientCertificate", "TlsClientCAs",
        "DevicesNamespaces", "StreamsNamespaces", "AssetsNamespaces", "ErrorNamespaces",
        "DevicesStyle", "StreamsStyle", "AssetsStyle", "ErrorStyle",
    ]),
    secret(Scope::TOP, &["TlsCertificatePassword"]),
    ignored(Scope::TOP, &["TlsDHKey"], "TLS keys are agreed on elliptic curves, which need no parameter file"),
    ignored(Scope::TOP, &["TlsDefaults"], "the `Tls…` keys are read at the top level"),
    ignored(Scope::TOP, &["MaxCachedFileSize"], "the operating system caches static files"),
    works(Scope::SERVED.union(Scope::NAMESPACE).union(Scope::STYLE), &["Location", "Path"]),
    works(Scope::SERVED, &["Uri"]),
    works(Scope::DIRECTORY, &["Default"]),
    works(Scope::NAMESPACE, &["Urn"]),
    works(Scope::LOGIN, &["Rights"]),
    secret(Scope::LOGIN.union(Scope::RELAY), &["Password", "Token"]),

    // Adapters
    works(Scope::INHERITED, &[
        "CorrectTimestamps", "ConversionRequired", "UpcaseDataItemValue", "PreserveUUID", "SuppressIPAddress",
        "Validation", "ReconnectInterval",
    ]),
    works(Scope::TOP.union(Scope::SHDR), &["LegacyTimeout", "IgnoreTimestamps"]),
    works(Scope::TOP.union(Scope::SHDR).union(Scope::MQTT_SOURCE), &["ShdrVersion"]),
    works(Scope::ADAPTER, &[
        "Device", "Protocol", "Url", "Host", "Port", "UUID", "Uuid", "AdditionalDevices", "AutoAvailable",
        "AdapterIdentity",
    ]),
    works(Scope::SHDR, &["RelativeTime"]),
    works(Scope::SHDR.union(Scope::RELAY), &["Heartbeat"]),
    works(Scope::RELAY, &[
        "SourceDevice", "Count", "PollingInterval", "UsePolling", "UserName", "TlsVerifyServerCertificate",
        "TlsServerCAs", "TlsCertificateChain", "TlsPrivateKey",
    ]),
    ignored(Scope::INHERITED, &["FilterDuplicates"], "repeated values are always dropped"),
    ignored(Scope::INHERITED, &["RealTime"], "no adapter is given a higher priority"),
    ignored(Scope::INHERITED, &["Manufacturer", "Station", "SerialNumber"], "the device file's `Description` gives it"),

    // MQTT
    works(Scope::MQTT, &[
        "MqttHost", "MqttPort", "MqttUserName", "MqttClientId", "MqttTls", "MqttCaCert", "MqttCert", "MqttPrivateKey",
    ]),
    secret(Scope::MQTT, &["MqttPassword"]),
    works(Scope::MQTT_SOURCE, &["Topics", "MqttWs"]),
    works(Scope::SINK, &["MqttLastWillTopic", "MqttEscape"]),
    works(Scope::DOCUMENT_SINK, &[
        "ProbeTopic", "DeviceTopic", "CurrentTopic", "SampleTopic", "AssetTopic", "MqttCurrentInterval",
        "MqttSampleInterval", "MqttSampleCount",
    ]),
    works(Scope::ENTITY_SINK, &["ObservationTopicPrefix", "MqttQOS", "MqttRetain"]),
    ignored(Scope::DOCUMENT_SINK, &["MqttQOS", "MqttRetain"], "this sink's messages are all retained, at QoS 1"),

    // Discovery
    works(Scope::LDAP, &[
        "Url", "BindDn", "StartTls", "AgentUrl", "TlsServerCAs", "TlsCertificateChain", "TlsPrivateKey",
    ]),
    secret(Scope::LDAP, &["Password"]),

    // Logs
    works(Scope::LOGGER, &[
        "level", "logging_level", "output", "file_name", "archive_pattern", "max_size", "rotation_size",
        "max_archive_size", "max_index",
    ]),
    ignored(Scope::LOGGER, &["schedule"], "logs rotate by size"),

    // Limits
    works(Scope::LIMITS, &[
        "BufferMemory", "AssetMemory", "ActiveConditions", "DataSetKeys", "XmlSize", "XmlDepth", "PathLength",
        "PathSteps", "ShdrLine", "ShdrBlock", "RequestHead", "RequestBody", "RequestTime", "WriteTime", "Connections",
        "Streams", "WebSocketMessage", "WebSocketStreams", "Unsent", "XmlNodes", "ReplySize",
    ]),
];
