use super::examine;
use crate::config::keys::{Effect, KEYS, Scope};

/// The text before and after a key, for each kind of block.
const BLOCKS: [(Scope, &str, &str); 13] = [
    (Scope::TOP, "", ""),
    (Scope::SHDR, "Adapters { a {", "} }"),
    (Scope::MQTT_SOURCE, "Adapters { mqtt:a {", "Topics = t\n} }"),
    (Scope::RELAY, "Adapters { http:a {", "} }"),
    (Scope::DOCUMENT_SINK, "Sinks { MqttService {", "} }"),
    (Scope::ENTITY_SINK, "Sinks { MqttEntitySink {", "} }"),
    (Scope::FILE, "Files { a {", "Path = p\n} }"),
    (Scope::DIRECTORY, "Directories { a {", "Path = p\nUri = u\n} }"),
    (Scope::NAMESPACE, "StreamsNamespaces { a {", "Urn = u\n} }"),
    (Scope::STYLE, "StreamsStyle {", "}"),
    (Scope::LOGGER, "logger_config {", "}"),
    (Scope::LOGIN, "Logins { a {", "} }"),
    (Scope::LIMITS, "Limits {", "}"),
];

#[test]
fn every_key_of_the_table_is_read_or_named_with_its_reason() {
    for (scope, before, after) in BLOCKS {
        for (name, effect) in KEYS
            .iter()
            .filter(|keys| keys.scope.contains(scope))
            .flat_map(|keys| keys.names.iter().map(|name| (name, keys.effect)))
        {
            let value = if *name == "Protocol" { "shdr" } else { "2" };
            let config = examine(&format!("{before}\n{name} = {value}\n{after}"));
            let on_its_line = config.diagnostics().iter().filter(|finding| finding.location().unwrap().line() == 2);
            let said: String = on_its_line.map(ToString::to_string).collect();
            match effect {
                Effect::None(reason) => assert!(said.contains(reason), "{name} in {scope:?}: {said}"),
                // These blocks' names give their protocol.
                _ if *name == "Protocol" && scope != Scope::SHDR => assert!(said.contains("takes its place")),
                _ => assert!(
                    !said.contains("takes its place") && !said.contains("it works"),
                    "{name} in {scope:?}: {said}"
                ),
            }
        }
    }
}

#[test]
fn the_manual_names_every_key() {
    let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/configuration.md")).unwrap();
    let missing: Vec<_> =
        KEYS.iter().flat_map(|keys| keys.names).filter(|name| !manual.contains(&format!("`{name}`"))).collect();
    assert!(missing.is_empty(), "{missing:?}");
}
