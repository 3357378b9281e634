//! An adapter that reads another agent.

use mtconnect_agent::Source;
use mtconnect_client::{Client, FollowOptions};
use mtconnect_core::Diagnostic;
use tokio::task::JoinSet;

use crate::{
    config::{
        Config, Secret,
        adapter::{self, Adapter},
    },
    relay::Relay,
    service::{ServiceError, client_tls, set},
};

pub(super) fn start(
    config: &Config,
    adapter: &Adapter,
    settings: &adapter::Relay,
    source: Source,
    tasks: &mut JoinSet<()>,
) -> Result<(), ServiceError> {
    let models = config.settings.agent.source_device_models;
    let names_device = settings.url.splitn(4, '/').nth(3).is_some_and(|path| !path.is_empty());
    // As in the reference agent, the upstream is asked for the local device's uuid unless something else is said.
    let local = adapter.device.as_ref().and_then(|device| source.agent().device(device));
    let local = local.filter(|_| !models && !names_device).map(|device| device.uuid().to_owned());
    let device = settings.source_device.clone().or(local);

    let options = FollowOptions::new()
        .with_count(u32::try_from(settings.count).unwrap_or(u32::MAX))
        .with_interval(settings.interval)
        .with_poll_interval(settings.interval)
        .with_heartbeat(settings.heartbeat)
        .with_streaming(!settings.use_polling)
        .with_backoff(adapter.ingest.reconnect_interval / 16, adapter.ingest.reconnect_interval);
    let relay =
        Relay::new(source, client(config, adapter, settings)?).with_device_models(models).with_follow_options(options);
    let relay = relay.with_own_device(!models && (device.is_some() || names_device));
    tasks.spawn(set!(relay, with_device(device.as_deref())).run());
    Ok(())
}

fn client(config: &Config, adapter: &Adapter, settings: &adapter::Relay) -> Result<Client, ServiceError> {
    let mut builder = set!(Client::builder(&settings.url), with_max_reply_size(config.settings.limits.reply_size));
    if let Some(tls) = &settings.tls {
        let tls = client_tls::read(config, tls)?;
        builder = builder.with_tls(if settings.verify_server { tls } else { tls.dangerously_without_verification() });
    }
    if let Some(user) = &settings.user {
        builder = builder.with_basic_login(user, settings.password.as_ref().map_or("", Secret::expose));
    }
    set!(builder, with_bearer_login(settings.token.as_ref().map(Secret::expose))).build().map_err(|error| {
        ServiceError::at(config, adapter.place, Diagnostic::error("config-bad-value", error.to_string()))
    })
}
