//! An adapter that subscribes to an MQTT broker.

use mtconnect_core::Diagnostic;

use crate::config::{
    address::Url,
    broker::Broker,
    section::{Section, Setting},
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct MqttSource {
    pub broker: Broker,
    pub topics: Vec<String>,
    pub websocket: bool,
}

impl MqttSource {
    pub(super) fn read(block: &Section<'_>, scheme: &str, url: Option<Url<'_>>) -> Option<Self> {
        let is_tls = scheme == "mqtts" || url.as_ref().is_some_and(|url| url.scheme == "mqtts");
        let mut broker = Broker::read(block, super::address(block, scheme, url.as_ref())?, is_tls);
        let mut topics: Vec<_> = block.split("Topics", ':').into_iter().map(Setting::text).collect();
        if let Some(url) = url {
            (broker.user, broker.password) = (broker.user.or(url.user), broker.password.or(url.password));
            if topics.is_empty() {
                topics = url.path.split(':').filter(|topic| !topic.is_empty()).map(str::to_owned).collect();
            }
        }
        if topics.is_empty() {
            let error = Diagnostic::error("config-missing-key", "an MQTT adapter needs `Topics`");
            block.report(error.with_hint("write `Topics = \"cell/#:sensors/+\"`, with the quotes that `#` needs"));
        }
        Some(Self { broker, topics, websocket: block.flag("MqttWs", false) })
    }
}
