//! The agent's side: one entry for each device.

use std::{collections::HashSet, time::Duration};

use ldap3::{Mod, Scope, dn_escape, ldap_escape};
use mtconnect_agent::{Agent, DeviceRef};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use tokio::time::{Instant, sleep};

use crate::{
    Directory, Error,
    directory::{Session, within},
    entry::Entry,
    error::NO_SUCH_OBJECT,
};

/// Entries are checked this often even if nothing changes here, since somebody may have changed them there.
const REFRESH: Duration = Duration::from_secs(300);
const FIRST_RETRY: Duration = Duration::from_secs(1);
const LAST_RETRY: Duration = Duration::from_secs(60);
/// How soon a change of the model is noticed.
const GLANCE: Duration = Duration::from_millis(500);

/// Starts the `description` of an entry that an agent made, and may therefore delete.
const MARK: &str = "Registered by the MTConnect agent at ";
const SEGMENT: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');

impl Directory {
    /// Keeps an agent's devices [registered](Self::register) until it closes. The entries then stay, for its return.
    ///
    /// A directory that is down or refuses is logged and tried again. It never affects the agent.
    pub async fn keep_registered(&self, agent: &Agent, agent_url: &str) {
        let keep = async {
            let (mut retry, mut last) = (FIRST_RETRY, None);
            loop {
                let revision = agent.model_revision();
                let outcome = self.register(agent, agent_url).await;
                let wait = if outcome.is_ok() { REFRESH } else { retry };
                retry = if outcome.is_ok() { FIRST_RETRY } else { LAST_RETRY.min(retry * 2) };
                match &outcome {
                    _ if last.as_ref() == Some(&outcome) => {}
                    Ok(()) => tracing::info!("{self}: the devices are registered"),
                    Err(error) => tracing::warn!("{self}: cannot register the devices, and will keep trying: {error}"),
                }
                last = Some(outcome);
                let due = Instant::now() + wait;
                while Instant::now() < due && agent.model_revision() == revision {
                    sleep(GLANCE).await;
                }
            }
        };
        tokio::select! {
            biased;
            () = agent.closed() => {}
            () = keep => {}
        }
    }

    /// Makes the directory list an agent's devices as they are now. `agent_url` is where clients reach the agent.
    ///
    /// Each device gets `cn=NAME` under the base, or `cn=NAME+uid=UUID` if another device has that name. An entry that
    /// is there already keeps its other attributes. Those that this agent made for devices that have gone are deleted.
    /// If the directory refuses one entry, the others are still written.
    pub async fn register(&self, agent: &Agent, agent_url: &str) -> Result<(), Error> {
        let agent_url = agent_url.trim_end_matches('/');
        let (mut session, mark) = (self.connect().await?, format!("{MARK}{agent_url}/"));
        let devices: Vec<_> = agent.devices().into_iter().filter(|device| !device.is_agent()).collect();
        let mut outcomes = Vec::new();
        for entry in
            session.search(&self.base, Scope::OneLevel, &format!("(description={})", ldap_escape(&mark))).await?
        {
            if !devices.iter().any(|device| has(&entry, "uid", device.uuid()) && has(&entry, "cn", device.name())) {
                let deleted = within(session.timeout, async { session.ldap.delete(&entry.dn).await?.success() }).await;
                outcomes.push(refused_alone(deleted.map(drop))?);
            }
        }
        for device in &devices {
            // A name that is also another device's name or uuid would lead a client there.
            let by_name = agent.device(device.name()).is_some_and(|found| found.uuid() == device.uuid());
            let segment = utf8_percent_encode(if by_name { device.name() } else { device.uuid() }, SEGMENT);
            outcomes
                .push(refused_alone(self.put(&mut session, device, &format!("{agent_url}/{segment}"), &mark).await)?);
        }
        outcomes.into_iter().collect()
    }

    async fn put(&self, session: &mut Session, device: &DeviceRef, url: &str, mark: &str) -> Result<(), Error> {
        let (name, uuid) = (device.name(), device.uuid());
        let filter = format!("(&(cn={})(uid={}))", ldap_escape(name), ldap_escape(uuid));
        let mut dn = format!("cn={},{}", dn_escape(name), self.base);
        let mut found = session.search(&self.base, Scope::OneLevel, &filter).await?.pop();
        if found.is_none() {
            found = match session.search(&dn, Scope::Base, "(objectClass=*)").await {
                Err(Error::Refused { code: NO_SUCH_OBJECT, .. }) => None,
                entries => entries?.pop(),
            };
            if found.take_if(|namesake| namesake.values("uid").next().is_some()).is_some() {
                dn = format!("cn={}+uid={},{}", dn_escape(name), dn_escape(uuid), self.base);
            }
        }
        let one = |value| HashSet::from([value]);
        let Some(entry) = found else {
            let classes = HashSet::from(["device", "labeledURIObject", "uidObject"]);
            let attributes = vec![
                ("objectClass", classes),
                ("cn", one(name)),
                ("uid", one(uuid)),
                ("labeledURI", one(url)),
                ("description", one(mark)),
            ];
            return within(session.timeout, async { session.ldap.add(&dn, attributes).await?.success() })
                .await
                .map(drop);
        };

        let lacking = ["labeledURIObject", "uidObject"].into_iter().filter(|class| !has(&entry, "objectClass", class));
        let mut changes: Vec<_> = lacking.map(|class| Mod::Add("objectClass", one(class))).collect();
        changes.extend((!has(&entry, "uid", uuid)).then(|| Mod::Add("uid", one(uuid))));
        changes.extend((!entry.values("labeledURI").eq([url])).then(|| Mod::Replace("labeledURI", one(url))));
        // The device has moved here from another agent, which must no longer delete it.
        if let Some(old) = entry.values("description").find(|old| old.starts_with(MARK) && *old != mark) {
            changes.extend([Mod::Delete("description", one(old)), Mod::Add("description", one(mark))]);
        }
        if !changes.is_empty() {
            within(session.timeout, async { session.ldap.modify(&entry.dn, changes).await?.success() }).await?;
        }
        Ok(())
    }
}

/// Directories compare these attributes without regard to case.
fn has(entry: &Entry, attribute: &str, value: &str) -> bool {
    entry.values(attribute).any(|known| known.to_lowercase() == value.to_lowercase())
}

/// Sets a refusal aside, and passes on a failure that the next entry would meet too.
fn refused_alone(outcome: Result<(), Error>) -> Result<Result<(), Error>, Error> {
    if matches!(outcome, Err(Error::Refused { .. })) { Ok(outcome) } else { outcome.map(Ok) }
}
