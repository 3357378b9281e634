//! `StoragePath`.

use mtconnect_agent::AgentBuilder;
use mtconnect_core::Diagnostic;

use super::ServiceError;
use crate::config::Config;

/// Refuses to start, since an agent without storage would lose what its user expects it to keep.
pub(super) fn attach(config: &Config, builder: AgentBuilder) -> Result<AgentBuilder, ServiceError> {
    let Some(directory) = &config.settings.agent.storage else { return Ok(builder) };
    let reason = Diagnostic::error("config-unsupported", "this build has no storage").with_hint("remove `StoragePath`");
    Err(ServiceError::at(config, directory.place, reason))
}
