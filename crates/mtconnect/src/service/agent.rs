//! Builds the agent that a configuration describes.

use std::path::Path;

use mtconnect_agent::{self as agent, Agent, AgentBuilder, BuildError};
use mtconnect_core::Declarations;
use mtconnect_devices::{DeviceModel, path};
use uuid::Uuid;

use super::{ServiceError, adapter, devices, set};
use crate::config::{Config, files::Document, limits::Limits};

/// All but the storage. `port` is the one that was bound.
pub(super) fn builder(config: &Config, model: DeviceModel, port: u16) -> Result<AgentBuilder, ServiceError> {
    let (all, settings) = (&config.settings, &config.settings.agent);
    let host = hostname::get().ok().and_then(|host| host.into_string().ok()).unwrap_or_else(|| "localhost".to_owned());
    let sender = if port == 80 { format!("http://{host}/") } else { format!("http://{host}:{port}/") };
    // Many machines listen on 0.0.0.0:5000, so the host's name is part of the address.
    let uuid = Uuid::new_v5(&Uuid::NAMESPACE_URL, format!("{sender}#{}", all.http.address).as_bytes()).to_string();
    let sources = adapter::sources(config, &model)?;
    let mut builder = set!(Agent::builder(model), with_version(settings.version))
        .with_buffer_size(settings.buffer_size)
        .with_checkpoint_frequency(settings.checkpoint_frequency)
        .with_asset_buffer_size(settings.max_assets)
        .with_sender(settings.sender.as_ref().unwrap_or(&sender))
        .with_validation(all.ingest.validation)
        .with_agent_device(settings.has_agent_device)
        .with_agent_uuid(settings.uuid.as_ref().unwrap_or(&uuid))
        .with_unique_ids(settings.unique_ids)
        .with_limits(limits(&all.limits));
    for document in &all.files.documents {
        builder = builder.with_declarations(document.kind, declarations(config, document));
    }
    Ok(sources.into_iter().fold(builder, |builder, source| builder.with_source(source)))
}

/// `file` is where the model came from.
pub(super) fn build(builder: AgentBuilder, file: Option<&Path>) -> Result<Agent, ServiceError> {
    builder.build().map_err(|error| match error {
        BuildError::Model(error) => devices::unusable(file, error),
        other => ServiceError::new(other.to_string()),
    })
}

fn limits(limits: &Limits) -> agent::Limits {
    let path = set!(path::Limits::default(), with_length(limits.path_length), with_steps(limits.path_steps));
    set!(
        agent::Limits::default().with_xml(limits.xml()).with_path(path),
        with_buffer_memory(limits.buffer_memory),
        with_asset_memory(limits.asset_memory),
        with_active_conditions(limits.active_conditions),
        with_data_set_keys(limits.data_set_keys),
    )
}

/// A document points to the standard's schema for `SchemaVersion` if `Files` serves it.
fn declarations(config: &Config, document: &Document) -> Declarations {
    let declarations = document.declarations.clone();
    let Some(version) = config.version().filter(|_| !document.has_schema_location) else { return declarations };
    let name = format!("{}_{version}.xsd", document.kind.root());
    let location = config.served_files().find_map(|(served, path)| match path.is_dir() {
        true => path.join(&name).is_file().then(|| format!("{}/{name}", served.location.trim_end_matches('/'))),
        false => path.ends_with(&name).then(|| served.location.clone()),
    });
    set!(declarations, with_schema_location(location.as_deref()))
}
