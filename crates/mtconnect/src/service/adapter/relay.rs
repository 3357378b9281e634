//! An adapter that reads another agent.

use mtconnect_agent::Source;
use tokio::task::JoinSet;

use crate::{
    config::{
        Config,
        adapter::{Adapter, Relay},
    },
    service::{ServiceError, log},
};

pub(super) fn start(
    config: &Config,
    adapter: &Adapter,
    _: &Relay,
    _: Source,
    _: &mut JoinSet<()>,
) -> Result<(), ServiceError> {
    log::not_running(config, &adapter.name, adapter.place, "this build cannot read another agent");
    Ok(())
}
