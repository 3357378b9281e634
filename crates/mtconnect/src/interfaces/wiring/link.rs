//! Follows one peer, and tells the driver what it sees.

use std::{convert::Infallible, time::Duration};

use mtconnect_client::{ErrorCode, Event, FollowOptions, Observation};
use mtconnect_core::Text;
use mtconnect_interfaces::InterfaceState;
use tokio::time::{sleep, timeout};

use super::{CallError, Equipment, Notice, Peer, declared::Declared, driver::Driver, pairing};

/// The first and the longest pause before another try.
const BACKOFF: (Duration, Duration) = (Duration::from_millis(20), Duration::from_secs(1));
/// For an agent that cannot stream. It is well below the default `hold`.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Follows the peer until the task is aborted. Each session starts afresh, with a probe and a snapshot, because
/// nothing from before a loss is trusted or replayed (§5.1, scenario 6).
pub(super) async fn follow(equipment: Equipment, index: usize, peer: Peer) {
    let url = peer.client.url().into();
    let mut link = Link { equipment, index, peer, url, filters: true, linked: false, faults: Vec::new() };
    let (mut pause, mut told) = (BACKOFF.0, false);
    loop {
        let Err(Loss(message)) = link.session().await;
        if std::mem::take(&mut link.linked) {
            (pause, told) = (BACKOFF.0, false);
        }
        if !std::mem::replace(&mut told, true) {
            let notice = Notice::LinkLost { peer: link.url.clone(), message };
            _ = link.equipment.call(move |driver| driver.lose(index, &notice)).await;
        }
        sleep(pause).await;
        pause = BACKOFF.1.min(2 * pause);
    }
}

struct Link {
    equipment: Equipment,
    index: usize,
    peer: Peer,
    url: Text,
    /// The agent has not refused a `path`.
    filters: bool,
    /// This session has had its snapshot.
    linked: bool,
    /// What was last told about the pairing.
    faults: Vec<String>,
}

/// Why a session ended.
struct Loss(String);

impl From<CallError> for Loss {
    fn from(error: CallError) -> Self {
        Self(error.to_string())
    }
}

impl Link {
    async fn session(&mut self) -> Result<Infallible, Loss> {
        let mut follower = self.peer.client.follow(self.options());
        // The follower watches a stream's heartbeat. This also bounds a poll, or its own quiet retries.
        let silence = 2 * self.peer.heartbeat;
        loop {
            let event = if self.linked { timeout(silence, follower.next()).await } else { Ok(follower.next().await) };
            let index = self.index;
            match event.map_err(|_| Loss(format!("it has been silent for {silence:?}")))? {
                Ok(Event::Model(model)) if !self.linked => {
                    self.pair(
                        model.devices().iter().filter(|it| self.is_another(it)).flat_map(Declared::all_of).collect(),
                    )
                    .await?;
                }
                Ok(Event::Snapshot(batch)) if !self.linked => {
                    self.linked = true;
                    let notice = Notice::Linked { peer: self.url.clone() };
                    self.equipment.call(move |driver| driver.link(index, &notice, batch.observations())).await?;
                }
                Ok(Event::Observations(batch)) => {
                    self.equipment.call(move |driver| driver.observe(index, batch.observations())).await?;
                }
                Ok(Event::Restarted { .. }) => return Err(Loss("it has restarted".into())),
                Ok(Event::Gap { .. }) => return Err(Loss("observations were missed".into())),
                Ok(Event::ModelChanged | Event::Model(_)) => return Err(Loss("its model has changed".into())),
                Ok(Event::Snapshot(_)) => return Err(Loss("observations may have been missed".into())),
                Ok(Event::Disconnected(error)) => return Err(Loss(error.to_string())),
                Ok(_) => {}
                Err(error) => {
                    let refused =
                        error.code().is_some_and(|code| !matches!(code, ErrorCode::NoDevice | ErrorCode::Unauthorized));
                    if !(refused && std::mem::take(&mut self.filters) && !self.linked) {
                        return Err(Loss(error.to_string()));
                    }
                    follower = self.peer.client.follow(self.options());
                }
            }
        }
    }

    fn options(&self) -> FollowOptions {
        let mut options = FollowOptions::new()
            .with_model(true)
            .with_interval(Duration::ZERO)
            .with_poll_interval(POLL_INTERVAL)
            .with_heartbeat(self.peer.heartbeat)
            .with_grace(self.peer.heartbeat);
        if self.filters {
            // It also selects what the interfaces refer to.
            options = options.with_path("//Interfaces");
        }
        self.peer.device.iter().fold(options, FollowOptions::with_device)
    }

    /// An agent that relays others may show this very machine.
    fn is_another(&self, device: &mtconnect_devices::Device) -> bool {
        self.equipment.interfaces.iter().all(|own| own.device_uuid != device.uuid())
    }

    async fn pair(&mut self, theirs: Vec<Declared>) -> Result<(), Loss> {
        let (index, url, ids) = (self.index, self.url.clone(), self.peer.pairs.clone());
        let told = std::mem::take(&mut self.faults);
        let pair = move |driver: &mut Driver| {
            let faults = driver.pair(index, &url, &theirs, &ids);
            for message in faults.iter().filter(|fault| !told.contains(fault)) {
                driver.tell(&Notice::Unpaired { peer: url.clone(), message: message.clone() });
            }
            faults
        };
        self.faults = self.equipment.call(pair).await?;
        Ok(())
    }
}

impl Driver {
    /// Pairs interfaces with the peer's, and gives what does not fit.
    fn pair(&mut self, peer: usize, url: &Text, theirs: &[Declared], ids: &[(String, String)]) -> Vec<String> {
        let ours = self.equipment.interfaces.clone();
        let ours: Vec<_> = ours.iter().enumerate().collect();
        let mut found = if ids.is_empty() { pairing::find(&ours, theirs) } else { pairing::given(&ours, theirs, ids) };
        self.ends.iter_mut().filter(|end| end.peer == Some(peer)).for_each(|end| end.paired = false);
        for (index, mate) in found.pairs {
            let end = &mut self.ends[index];
            let interface = end.own.id.clone();
            if *end.peer.get_or_insert(peer) != peer {
                found.faults.push(format!("{interface} belongs to another peer; each needs an interface of its own"));
                continue;
            }
            end.paired = true;
            if end.mate.replace(mate.clone()).as_ref() != Some(mate) {
                self.tell(&Notice::Paired { interface, peer: url.clone(), peer_interface: mate.id.clone() });
            }
        }
        found.faults
    }

    fn link(&mut self, peer: usize, notice: &Notice, snapshot: &[Observation]) {
        self.tell(notice);
        self.observe(peer, snapshot);
        for index in self.paired_with(peer) {
            // The standard demands an INTERFACE_STATE, and some vendors leave it out.
            if self.ends[index].mate.as_ref().is_some_and(|mate| mate.state.is_none()) {
                self.apply(index, |machine, now| machine.observe_interface(Some(InterfaceState::Enabled), now));
            }
        }
    }

    fn observe(&mut self, peer: usize, observations: &[Observation]) {
        let paired = self.paired_with(peer);
        for (observation, &index) in observations.iter().flat_map(|each| paired.iter().map(move |index| (each, index)))
        {
            let end = &mut self.ends[index];
            let Some(mate) = &end.mate else { continue };
            let (id, word) = (observation.data_item_id(), observation.value().as_text().unwrap_or_default());
            let service = mate.answers(&end.own).find(|item| item.id == id).map(|item| item.service);
            if let Some(service) = service {
                _ = self.step(index, |machine, now| machine.observe(service, word.parse().ok(), now));
            } else if mate.state.as_deref() == Some(id) {
                self.apply(index, |machine, now| machine.observe_interface(word.parse().ok(), now));
            } else if let Some((id, _)) = mate.others.iter().find(|item| item.0 == id) {
                end.values.insert(id.clone(), observation.value().clone());
            }
        }
    }

    fn lose(&mut self, peer: usize, notice: &Notice) {
        self.tell(notice);
        for index in self.paired_with(peer) {
            self.ends[index].values.clear();
            self.apply(index, |machine, now| machine.link_lost(now));
        }
    }

    fn paired_with(&self, peer: usize) -> Vec<usize> {
        (0..self.ends.len()).filter(|index| self.ends[*index].paired && self.ends[*index].peer == Some(peer)).collect()
    }
}
