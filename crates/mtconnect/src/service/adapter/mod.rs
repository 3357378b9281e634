//! Gives each adapter its source in the agent, and starts it.

mod mqtt;
mod relay;
mod shdr;

use std::collections::HashSet;

use mtconnect_agent::{Agent, SourceOptions};
use mtconnect_core::{Diagnostic, nearest, xml};
use mtconnect_devices::{Device, DeviceModel};
use tokio::task::JoinSet;
use uuid::Uuid;

use super::{ServiceError, log, set};
use crate::config::{
    Config,
    adapter::{Adapter, Ingest, Protocol},
};

/// One for each adapter, in their order.
pub(super) fn sources(config: &Config, model: &DeviceModel) -> Result<Vec<SourceOptions>, ServiceError> {
    let mut ids = HashSet::new();
    let options = |adapter: &Adapter| {
        check_devices(config, adapter, model)?;
        let uri = match &adapter.protocol {
            Protocol::Shdr(settings) => shdr::uri(settings),
            Protocol::Mqtt(settings) => mqtt::uri(settings),
            Protocol::Relay(settings) => settings.url.clone(),
        };
        // Two adapters may dial one address.
        let id = id(adapter, &uri);
        let mut candidates = (1..).map(|n| if n == 1 { id.clone() } else { format!("{id}_{n}") });
        let id = candidates.find(|id| ids.insert(id.clone())).unwrap_or_default();
        let options = source(&adapter.ingest)
            .with_adapter(&id, &uri)
            .with_additional_devices(adapter.additional_devices.iter().map(String::as_str))
            .with_auto_available(adapter.auto_available)
            .with_device_models(config.settings.agent.source_device_models);
        Ok(set!(options, with_device(adapter.device.as_deref())))
    };
    config.settings.adapters.iter().map(options).collect()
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

/// Names each device that an adapter asks for and the model lacks, unless sources may still bring it.
fn check_devices(config: &Config, adapter: &Adapter, model: &DeviceModel) -> Result<(), ServiceError> {
    let machines = || model.devices().iter().filter(|device| !device.is_agent());
    let is_missing = |name: &&String| {
        !config.settings.agent.source_device_models && !machines().any(|device| is_named(device, name))
    };
    let hint = |name: &str| match nearest(name, machines().map(Device::name)) {
        Some(guess) => format!("did you mean `{guess}`?"),
        None => {
            format!("the first devices are {}", machines().take(5).map(Device::name).collect::<Vec<_>>().join(", "))
        }
    };
    let warn = |name: &str, outcome: &str| {
        let finding =
            Diagnostic::warning("config-unknown-device", format!("there is no device `{name}`, so {outcome}"));
        log::findings(config.file(), [&finding.at(adapter.place.0).with_hint(hint(name))], 1);
    };
    if let Some(name) = adapter.device.as_ref().filter(is_missing) {
        if adapter.needs_device {
            let reason = Diagnostic::error("config-unknown-device", format!("there is no device `{name}`"));
            return Err(ServiceError::at(config, adapter.place, reason.with_hint(hint(name))));
        }
        warn(name, &format!("this adapter feeds `{}`", machines().next().map_or("", Device::name)));
    }
    adapter.additional_devices.iter().filter(is_missing).for_each(|name| warn(name, "`AdditionalDevices` skips it"));
    Ok(())
}
