//! `StoragePath`.

use std::path::PathBuf;

use mtconnect_agent::AgentBuilder;
use mtconnect_core::Diagnostic;

use super::ServiceError;
use crate::config::Config;

pub(super) fn attach(config: &Config, builder: AgentBuilder) -> Result<AgentBuilder, ServiceError> {
    let Some((named, folder)) = config.settings.agent.storage.as_ref().zip(folder(config)) else { return Ok(builder) };
    open(builder, folder).map_err(|reason| ServiceError::at(config, named.place, reason))
}

/// Whether an agent of one configuration locks an agent of the other out.
pub(super) fn is_shared(one: &Config, other: &Config) -> bool {
    let real = |config| folder(config)?.canonicalize().ok();
    real(one).is_some_and(|one| Some(one) == real(other))
}

/// It does not depend on the working directory, or a start from elsewhere would find an empty store.
fn folder(config: &Config) -> Option<PathBuf> {
    Some(config.settings.search.home.join(&config.settings.agent.storage.as_ref()?.path))
}

#[cfg(feature = "store")]
fn open(builder: AgentBuilder, folder: PathBuf) -> Result<AgentBuilder, Diagnostic> {
    let store = mtconnect_store::Store::open(folder);
    Ok(builder.with_storage(store.map_err(|error| Diagnostic::error("storage-unusable", error.to_string()))?))
}

/// Refuses to start, since an agent without storage would lose what its user expects it to keep.
#[cfg(not(feature = "store"))]
fn open(_: AgentBuilder, _: PathBuf) -> Result<AgentBuilder, Diagnostic> {
    let hint = "remove `StoragePath`, or build with the feature `store`";
    Err(Diagnostic::error("config-unsupported", "this build has no storage").with_hint(hint))
}
