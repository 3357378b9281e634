//! The MQTT sinks.

use mtconnect_agent::Agent;
use tokio::task::JoinSet;

use super::{ServiceError, log};
use crate::config::Config;

pub(super) fn start_all(config: &Config, _: &Agent, _: &mut JoinSet<()>) -> Result<(), ServiceError> {
    for sink in &config.settings.sinks {
        log::not_running(config, &sink.name, sink.place, "this build has no MQTT client");
    }
    Ok(())
}
