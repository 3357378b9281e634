use std::{fs, path::Path, time::Duration};

use mtconnect_core::{Declarations, JsonVersion};

use super::{examine, findings, refusal, settings};
use crate::config::{
    Config, Syntax, Tree,
    adapter::Protocol,
    http::Credential,
    log::{Level, Output},
    sink::SinkKind,
};

#[test]
fn an_empty_file_has_the_reference_agents_defaults() {
    let (config, all) = (examine(""), settings(""));
    assert_eq!(config.address().to_string(), "0.0.0.0:5000");
    assert_eq!((all.agent.buffer_size, all.agent.max_assets, all.agent.worker_threads), (131_072, 1024, 1));
    assert_eq!((all.http.json_version, all.http.allow_put, all.ingest.upper_case), (JsonVersion::V2, false, true));
    assert!(matches!(&all.adapters[..], [only] if only.device.is_none() && only.name == "localhost:7878"));
    assert!(matches!(all.log.output, Output::File(file) if file.path == Path::new("agent.log")));
    assert_eq!(settings("Adapters { }").adapters, []);
}

#[test]
fn a_configuration_without_a_file_stays_on_loopback_and_dials_nothing() {
    let config = Config::new("Devices.xml");
    assert_eq!((config.address().to_string(), config.settings.adapters.len()), ("127.0.0.1:5000".to_owned(), 0));
}

#[test]
fn a_key_that_does_nothing_is_named_with_the_reason() {
    for (text, expected) in [
        ("allowput = yes", "1:1: `allowput` is not a known key [config-unknown-key]; did you mean `AllowPut`?"),
        ("Adapters { a { Hots = b } }", "1:16: `Hots` is not a known key [config-unknown-key]; did you mean `Host`?"),
        ("AutoAvailable = yes", "1:1: `AutoAvailable` has no effect here: it works in an adapter's block"),
        ("AutoAvailible = yes", "`AutoAvailable` works in an adapter's block"),
        ("MqttHost = a", "it works in an MQTT adapter's block or in `MqttService` or in `MqttEntitySink`"),
        ("FilterDuplicates = no", "repeated values are always dropped"),
        ("Port = 1\nPort = 2", "2:1: `Port` is given again; the first one counts"),
        ("logger_config { level = info\n logging_level = debug }", "2:2: `logging_level` has no effect here"),
        ("Port = 70000", "`Port` must be a whole number from 0 to 65535, not `70000`, so it is ignored"),
        ("BufferSize = 131072", "an exponent of two from 1 to 30"),
        ("Pretty = 1", "so it is read as false"),
        ("SchemaVersion = 1.1", "version 1.1 is not served, so 1.2 is"),
        ("Files { a { Path = b } }", "`a` has no effect here: it needs both `Location` and `Path`"),
    ] {
        assert!(matches!(&findings(text)[..], [only] if only.contains(expected)), "{text}: {:?}", findings(text));
    }
}

#[test]
fn what_would_lose_data_or_protection_refuses_to_start() {
    for (text, expected) in [
        ("Ruby { module = a.rb }", "`Agent::add_transform`"),
        ("Plugins { opc { } }", "plug-ins are not loaded"),
        ("Sinks { Kafka { } }", "the sink `Kafka` is not built in"),
        ("Sinks { MqttServise { } }", "did you mean `MqttService`?"),
        ("Adapters { opcua:a { } }", "the protocol `opcua` is not built in"),
        ("Adapters { mqtt:a { } }", "needs `Topics`"),
        ("ServerIp = 127.0.0.l", "`ServerIp` must be an address"),
        ("TlsOnly = true", "needs both `TlsCertificateChain` and `TlsPrivateKey`"),
        ("TlsCertificateChain = a\nTlsPrivateKey = b\nTlsVerifyClientCertificate = yes", "needs `TlsClientCAs`"),
        ("Login { a { Password = b } }", "did you mean `Logins`?"),
        ("Logins { a { Pasword = b } }", "needs either `Password` or `Token`"),
        ("Logins { a { Password = ${UNSET} } }", "names a variable that is not set"),
        ("Logins { a { Password = b\n Rights = all } }", "`Rights` must be `read` or `write`"),
        ("Adapters { Host = a }", "`Host` must be a block"),
    ] {
        assert!(refusal(text, "a").contains(expected), "{text}: {}", refusal(text, "a"));
    }
}

#[test]
fn adapters_inherit_the_top_level_and_override_it() {
    let all = settings(
        "ShdrVersion = 2\nIgnoreTimestamps = True\nReconnectInterval = 700
         Adapters { mill { }\n b { Device = lathe\n Host = ::1\n Port = 9\n IgnoreTimestamps = no\n AdditionalDevices = x, y } }",
    );
    let [mill, lathe] = &all.adapters[..] else { panic!() };
    assert_eq!((mill.device.as_deref(), &mill.ingest), (Some("mill"), &all.ingest));
    assert_eq!((mill.ingest.ignore_timestamps, mill.ingest.reconnect_interval), (true, Duration::from_millis(700)));
    assert_eq!(
        (lathe.device.as_deref(), lathe.ingest.ignore_timestamps, lathe.ingest.shdr_version),
        (Some("lathe"), false, 2)
    );
    assert_eq!(lathe.additional_devices, ["x", "y"]);
    assert!(matches!(&lathe.protocol, Protocol::Shdr(shdr) if shdr.address.to_string() == "[::1]:9"));
}

#[test]
fn an_mqtt_source_is_written_in_four_ways() {
    for block in [
        "mqtt:a { Host = b\n Port = 9\n Topics = 'x/#:y' }",
        "a { Protocol = mqtt\n MqttHost = b:9\n Topics { one = 'x/#'\n two = y } }",
        "a { Url = 'mqtt://b:9/x/#:y' }",
        "a { Url = mqtt://c\n MqttHost = b\n MqttPort = 9\n Topics = 'x/#:y' }",
    ] {
        let adapter = settings(&format!("Adapters {{ {block} }}")).adapters.remove(0);
        let Protocol::Mqtt(source) = adapter.protocol else { panic!("{block}") };
        assert_eq!((adapter.name.as_str(), source.broker.addresses[0].to_string()), ("a", "b:9".to_owned()));
        assert_eq!(source.topics, ["x/#", "y"]);
    }
}

#[test]
fn a_relay_verifies_its_upstream_and_keeps_the_login_out_of_its_url() {
    let adapter = settings("Adapters { a { Url = https://me:p%40ss@up/plant\n Count = 50 } }").adapters.remove(0);
    let Protocol::Relay(relay) = adapter.protocol else { panic!() };
    assert_eq!((relay.url.as_str(), relay.count, relay.verify_server), ("https://up:443/plant", 50, true));
    assert_eq!((relay.user.unwrap().as_str(), relay.password.unwrap().expose()), ("me", "p@ss"));
}

#[test]
fn sinks_have_their_own_brokers_and_topics() {
    let sinks = settings(
        "Sinks { MqttService { MqttHost = a, b:2\n DeviceTopic = P }\n MqttEntitySink:two { MqttQOS = 2\n MqttTls = yes } }",
    )
    .sinks;
    assert_eq!(sinks[0].broker.addresses.iter().map(ToString::to_string).collect::<Vec<_>>(), ["a:1883", "b:2"]);
    assert!(
        matches!(&sinks[0].kind, SinkKind::Documents(sink) if sink.probe_topic == "P" && sink.sample_count == 1000)
    );
    assert!(matches!(&sinks[1].kind, SinkKind::Entities(sink) if sink.qos == 2 && !sink.retain));
    assert!(sinks[0].broker.tls.is_none() && sinks[1].broker.tls.is_some());
}

#[test]
fn logins_read_unless_they_may_write() {
    let logins = settings("AnonymousRights = read\nLogins { a { Password = b }\n c { Token = d\n Rights = Write } }")
        .http
        .logins;
    assert_eq!(logins.iter().map(|login| login.may_write).collect::<Vec<_>>(), [false, true, false]);
    assert!(
        matches!(&logins[0].credential, Credential::Basic { user, password } if user == "a" && password.expose() == "b")
    );
    assert_eq!(logins[2].credential, Credential::Anonymous);
}

#[test]
fn secrets_reach_neither_diagnostics_nor_debug() {
    let text = "Pw = hush\nPort = $Pw\nTlsCertificatePassword = hush\nMqttPassword = hush\nLogins { a { Password = hush\n Tokn = hush } }
        Adapters { a { Url = http://me:hush@up/\n Token = hush }\n b { Url = http://me:hush@up:x/ }\n c { Host = me:hush@up } }
        Sinks { MqttService { MqttPassword = hush } }";
    let shown = format!("{:?} {:?}", examine(text), Tree::parse(text, Syntax::Blocks).unwrap());
    assert!(shown.contains("Tokn") && !shown.contains("hush"), "{shown}");
    assert!(!refusal("Logins { a { Password = hu}sh\n} }", "a").contains("sh "));
}

#[test]
fn namespaces_and_styles_are_declared_and_their_files_served() {
    let files = settings(
        "StreamsNamespaces { x { Urn = urn:x\n Location = /x.xsd\n Path = x.xsd }\n m { Location = /m.xsd } }
         StreamsStyle { Location = /s.xsl }\nDirectories { d { Location = /d/\n Path = d } }",
    )
    .files;
    let declared = Declarations::new().with_namespace("x", "urn:x", Some("/x.xsd")).with_schema_location("/m.xsd");
    assert_eq!(files.documents[1].declarations, declared.with_stylesheet("/s.xsl"));
    let served: Vec<_> =
        files.served.iter().map(|served| (served.location.as_str(), served.default.as_deref())).collect();
    assert_eq!(served, [("/d/", Some("index.html")), ("/x.xsd", None)]);
}

#[test]
fn logs_lie_beside_the_configuration() {
    let text = "logger_config { level = LWARN\n output = file logs/a.log old_%N.log\n rotation_size = 3 MB }";
    let log = Config::read(text, "plant/agent.cfg").unwrap().settings.log;
    let Output::File(file) = log.output else { panic!() };
    assert_eq!(
        (log.level, file.max_size, file.max_archive_size, file.max_archives),
        (Level::Warning, 3 << 20, 10 << 20, 9)
    );
    assert_eq!((file.path, file.archive_pattern), ("plant/logs/a.log".into(), "plant/logs/old_%N.log".into()));
}

#[test]
fn a_storage_path_that_cannot_be_the_one_meant_is_an_error() {
    let home = tempfile::tempdir().unwrap();
    fs::write(home.path().join("notes"), "").unwrap();
    let read = |path: &str| Config::read(format!("StoragePath = {path}"), home.path().join("agent.cfg"));
    for unset in ["${NO_SUCH_NAME}/state", "/var/$NO_SUCH_NAME"] {
        assert!(read(unset).unwrap_err().to_string().contains("the variable `NO_SUCH_NAME`, which has no value"));
    }
    let blocked = |path| read(path).unwrap().missing_files().iter().any(|each| each.code() == "storage-unusable");
    assert_eq!(["notes", "notes/state", "state", "d$/state"].map(blocked), [true, true, false, false]);
}

#[test]
fn the_device_file_is_sought_in_config_path_then_beside_the_configuration_then_as_probe_xml() {
    let home = tempfile::tempdir().unwrap();
    let places = ["first/plant.xml", "plant.xml", "probe.xml"].map(|name| home.path().join(name));
    fs::create_dir(home.path().join("first")).unwrap();
    places.iter().for_each(|place| fs::write(place, "").unwrap());
    let text = format!("ConfigPath = '{}'\nDevices = plant.xml", home.path().join("first").display());
    let config = Config::read(text, home.path().join("agent.cfg")).unwrap();
    for place in &places {
        assert_eq!(&config.devices_file().unwrap(), place);
        let warned = config.missing_files().iter().any(|each| each.to_string().contains("served in its place"));
        assert_eq!(warned, place.ends_with("probe.xml"));
        fs::remove_file(place).unwrap();
    }
    let missing = config.devices_file().unwrap_err().to_string();
    assert!(
        missing.contains("agent.cfg:2:1: `plant.xml` was not found") && missing.contains(places[1].to_str().unwrap())
    );
}

#[cfg(feature = "service")]
#[test]
fn reading_again_keeps_what_code_has_set_and_refuses_an_emptied_file() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let reread = |config: &Config, text| fs::write(&file, text).map(|()| config.reread()).unwrap();
    let config = Config::read("Port = 1", file.path()).unwrap().with_port(2);
    assert!(reread(&config, "# moved\nPort = 3").unwrap().is_none());
    assert_eq!(reread(&config, "Pretty = yes").unwrap().unwrap().address().port(), 2);
    assert!(reread(&config, "").unwrap_err().to_string().contains("the file is empty"));
}
