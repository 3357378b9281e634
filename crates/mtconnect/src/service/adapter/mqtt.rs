//! An adapter that subscribes to an MQTT broker.

use mtconnect_agent::Source;
use tokio::task::JoinSet;

use crate::{
    config::{
        Config,
        adapter::{Adapter, MqttSource},
    },
    service::{ServiceError, log},
};

pub(super) fn uri(settings: &MqttSource) -> String {
    let scheme = if settings.broker.tls.is_some() { "mqtts" } else { "mqtt" };
    settings.broker.addresses.first().map(|address| format!("{scheme}://{address}")).unwrap_or_default()
}

pub(super) fn start(
    config: &Config,
    adapter: &Adapter,
    _: &MqttSource,
    _: Source,
    _: &mut JoinSet<()>,
) -> Result<(), ServiceError> {
    log::not_running(config, &adapter.name, adapter.place, "this build has no MQTT client");
    Ok(())
}
