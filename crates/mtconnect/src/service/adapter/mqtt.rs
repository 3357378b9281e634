//! An adapter that subscribes to an MQTT broker.

use mtconnect_agent::{Source, shdr};
use mtconnect_mqtt::Subscriber;
use tokio::task::JoinSet;

use crate::{
    config::{
        Config,
        adapter::{Adapter, MqttSource},
    },
    service::{ServiceError, set, sink},
};

pub(super) fn uri(settings: &MqttSource) -> String {
    let scheme = if settings.broker.tls.is_some() { "mqtts" } else { "mqtt" };
    settings.broker.addresses.first().map(|address| format!("{scheme}://{address}")).unwrap_or_default()
}

pub(super) fn start(
    config: &Config,
    adapter: &Adapter,
    settings: &MqttSource,
    source: Source,
    tasks: &mut JoinSet<()>,
) -> Result<(), ServiceError> {
    let broker = sink::broker(config, &settings.broker, adapter.place)?.with_websocket(settings.websocket);
    let limits = &config.settings.limits;
    let options = shdr::Options::new().with_shdr_version(adapter.ingest.shdr_version);
    let options = set!(options, with_max_line(limits.shdr_line), with_max_block(limits.shdr_block));
    let subscriber = Subscriber::new(source, broker, &settings.topics, &options);
    tasks.spawn(subscriber.map_err(|error| sink::unusable(config, adapter.place, &error))?.run());
    Ok(())
}
