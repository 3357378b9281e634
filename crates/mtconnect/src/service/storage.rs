//! `StoragePath`.

use mtconnect_agent::AgentBuilder;
use mtconnect_core::Diagnostic;
use mtconnect_store::Store;

use super::ServiceError;
use crate::config::Config;

pub(super) fn attach(config: &Config, builder: AgentBuilder) -> Result<AgentBuilder, ServiceError> {
    let Some((named, folder)) = config.settings.agent.storage.as_ref().zip(config.storage_folder()) else {
        return Ok(builder);
    };
    let store = Store::open(folder).map_err(|error| {
        ServiceError::at(config, named.place, Diagnostic::error("storage-unusable", error.to_string()))
    })?;
    Ok(builder.with_storage(store))
}

/// Whether an agent of one configuration locks an agent of the other out.
pub(super) fn is_shared(one: &Config, other: &Config) -> bool {
    let real = |config: &Config| config.storage_folder()?.canonicalize().ok();
    real(one).is_some_and(|one| Some(one) == real(other))
}
