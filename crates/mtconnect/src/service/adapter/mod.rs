//! Gives each adapter its source in the agent, and starts it.

mod mqtt;
mod relay;
mod shdr;

use std::collections::HashSet;

use mtconnect_agent::{Agent, SourceOptions};
use mtconnect_core::{Severity, xml};
use mtconnect_devices::{Device, DeviceModel};
use tokio::task::JoinSet;
use uuid::Uuid;

use super::{ServiceError, log, set};
use crate::config::{
    Config, FileError,
    adapter::{Adapter, Ingest, Protocol},
};

/// One for each adapter, in their order.
pub(super) fn sources(config: &Config, model: &DeviceModel) -> Result<Vec<SourceOptions>, ServiceError> {
    let unknown = config.unknown_devices(model);
    if let Some(reason) = unknown.iter().find(|finding| finding.severity() == Severity::Error) {
        return Err(FileError::new(config.file(), reason.clone()).into());
    }
    log::findings(config.file(), &unknown, log::ALL_KEYS);
    let mut ids = HashSet::new();
    let options = |adapter: &Adapter| {
        let uri = match &adapter.protocol {
            Protocol::Shdr(settings) => shdr::uri(settings),
            Protocol::Mqtt(settings) => mqtt::uri(settings),
            Protocol::Relay(settings) => settings.url.clone(),
        };
        // Two adapters may dial one address.
        let id = id(adapter, &uri);
        let mut candidates = (1..).map(|n| if n == 1 { id.clone() } else { format!("{id}_{n}") });
        let id = candidates.find(|id| ids.insert(id.clone())).unwrap_or_default();
        // Another agent's text is as that agent's own settings made it.
        let upper_case = adapter.ingest.upper_case && !matches!(adapter.protocol, Protocol::Relay(_));
        let options = source(&adapter.ingest)
            .with_upper_case(upper_case)
            .with_adapter(&id, &uri)
            .with_additional_devices(adapter.additional_devices.iter().map(String::as_str))
            .with_auto_available(adapter.auto_available)
            .with_device_models(config.settings.agent.source_device_models);
        set!(options, with_device(adapter.device.as_deref()))
    };
    Ok(config.settings.adapters.iter().map(options).collect())
}

pub(super) fn source(ingest: &Ingest) -> SourceOptions {
    SourceOptions::new()
        .with_conversion(ingest.conversion)
        .with_upper_case(ingest.upper_case)
        .with_correct_timestamps(ingest.correct_timestamps)
        .with_validation(ingest.validation)
        .with_preserve_uuid(ingest.preserve_uuid)
        .with_hidden_address(ingest.hidden_address)
}

pub(super) fn start_all(config: &Config, agent: &Agent, tasks: &mut JoinSet<()>) -> Result<(), ServiceError> {
    config.settings.adapters.iter().zip(agent.sources()).try_for_each(|(adapter, source)| match &adapter.protocol {
        Protocol::Shdr(settings) => {
            tasks.spawn(shdr::run(config, adapter, settings, source));
            Ok(())
        }
        Protocol::Mqtt(settings) => mqtt::start(config, adapter, settings, source, tasks),
        Protocol::Relay(settings) => relay::start(config, adapter, settings, source, tasks),
    })
}

/// Gives devices the `UUID` of their adapters.
pub(super) fn replace_uuids(adapters: &[Adapter], model: &mut DeviceModel) {
    for (adapter, uuid) in adapters.iter().filter_map(|adapter| Some((adapter, adapter.uuid.as_deref()?))) {
        let position =
            |is_it: &dyn Fn(&Device) -> bool| model.devices().iter().position(|it| !it.is_agent() && is_it(it));
        let named = position(&|device| adapter.device.as_deref().is_some_and(|key| is_named(device, key)));
        if let Some(at) = named.or_else(|| position(&|_| true)) {
            model.devices_mut()[at].set_uuid(uuid);
        }
    }
}

/// `_host_port`, or a digest of the address where that is to be hidden.
fn id(adapter: &Adapter, uri: &str) -> String {
    let id = match &adapter.identity {
        Some(identity) => identity.clone(),
        None if adapter.ingest.hidden_address => {
            format!("_{:.10}", Uuid::new_v5(&Uuid::NAMESPACE_URL, uri.as_bytes()).simple().to_string())
        }
        None => format!("_{}", uri.split('/').nth(2).unwrap_or_default().replace(['[', ']'], "").replace(':', "_")),
    };
    xml::to_name(&id).into_owned()
}

fn is_named(device: &Device, name_or_uuid: &str) -> bool {
    device.name() == name_or_uuid || device.uuid() == name_or_uuid
}
