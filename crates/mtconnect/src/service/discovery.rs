//! Registers the agent's devices in a directory.

use mtconnect_agent::Agent;
use mtconnect_core::Diagnostic;
use mtconnect_ldap::Directory;
use tokio::task::JoinSet;

use super::{ServiceError, client_tls};
use crate::config::Config;

pub(super) fn start(config: &Config, agent: &Agent, tasks: &mut JoinSet<()>) -> Result<(), ServiceError> {
    let Some(settings) = &config.settings.ldap else { return Ok(()) };
    let unusable =
        |message: String| ServiceError::at(config, settings.place, Diagnostic::error("config-bad-value", message));
    let mut directory = Directory::new(&settings.url).map_err(|error| unusable(error.to_string()))?;
    if let Some((dn, password)) = &settings.login {
        directory = directory.with_login(dn, password.expose());
    }
    if let Some(tls) = &settings.tls {
        directory = directory.with_tls(client_tls::read(config, tls)?).with_start_tls(settings.start_tls);
    }
    let url = settings.agent_url.clone().unwrap_or_else(|| agent.header().sender().to_owned());
    if !url.starts_with("http://") && !url.starts_with("https://") {
        return Err(unusable(format!("clients cannot reach the agent at `{url}`; set `AgentUrl = http://host:port/`")));
    }
    let agent = agent.clone();
    tasks.spawn(async move { directory.keep_registered(&agent, &url).await });
    Ok(())
}
