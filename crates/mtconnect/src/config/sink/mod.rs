//! The `Sinks` block.

mod documents;
mod entities;

pub(crate) use self::{documents::DocumentSink, entities::EntitySink};
use super::{Address, adapter::not_built_in, broker::Broker, keys::Scope, paths::Place, section::Section};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Sink {
    /// The block's whole name, `Type` or `Type:name`.
    pub name: String,
    pub place: Place,
    pub broker: Broker,
    pub last_will_topic: String,
    /// Further characters that a name may not bring into a topic.
    pub escaped: String,
    pub kind: SinkKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum SinkKind {
    Documents(DocumentSink),
    Entities(EntitySink),
}

impl Sink {
    pub(super) fn read_all(top: &Section<'_>) -> Vec<Self> {
        top.blocks("Sinks", Scope::DOCUMENT_SINK, Self::read)
    }

    fn read(block: &Section<'_>) -> Option<Self> {
        let kind = match block.name().split(':').next().unwrap_or_default() {
            "MqttService" | "Mqtt2Service" => SinkKind::Documents(DocumentSink::read(block)),
            "MqttEntitySink" => {
                block.narrow(Scope::ENTITY_SINK);
                SinkKind::Entities(EntitySink::read(block))
            }
            other => {
                block.report(not_built_in("sink", other, &["MqttService", "MqttEntitySink"]));
                block.abandon();
                return None;
            }
        };
        Some(Self {
            name: block.name().to_owned(),
            place: block.place(),
            broker: Broker::read(block, Address { host: "127.0.0.1".to_owned(), port: 1883 }, false),
            last_will_topic: topic(block, "MqttLastWillTopic", "MTConnect/Probe/[device]/Availability"),
            escaped: block.text("MqttEscape").unwrap_or_default(),
            kind,
        })
    }
}

fn topic(block: &Section<'_>, key: &str, default: &str) -> String {
    block.text(key).unwrap_or_else(|| default.to_owned())
}
