//! What each machine of the cell has: a port, an agent, a server and its interfaces.

use std::{
    io,
    net::{Ipv4Addr, TcpListener},
    sync::Arc,
    time::Duration,
};

use mtconnect_agent::{Agent, Source, SourceOptions};
use mtconnect_core::Reading;
use mtconnect_devices::DeviceModel;
use mtconnect_http::{Options, Server};
use mtconnect_interfaces::Timeouts;
use tokio::task::JoinSet;

use super::floor::Floor;
use crate::interfaces::{Equipment, EquipmentBuilder, HandlerError, Peer};

/// What outlasts a machine's restart.
pub(super) struct Place {
    floor: Arc<Floor>,
    model: DeviceModel,
    /// Held throughout, so that no other program takes the port.
    listener: TcpListener,
    url: String,
}

impl Place {
    pub fn new(floor: &Arc<Floor>, model: DeviceModel) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        listener.set_nonblocking(true)?;
        Ok(Self { floor: floor.clone(), model, url: format!("http://{}/", listener.local_addr()?), listener })
    }

    /// Starts the machine, to which `equip` gives its handlers.
    pub fn start(
        &self,
        peers: &[&Self],
        equip: impl FnOnce(&Machine, EquipmentBuilder) -> EquipmentBuilder,
    ) -> Result<Station, HandlerError> {
        let agent = Agent::builder(self.model.clone()).with_sender(&self.url).with_buffer_size(4096).build()?;
        let name = self.model.devices()[0].name().to_lowercase().into();
        let machine = Machine { name, floor: self.floor.clone(), source: agent.source(SourceOptions::new()) };
        machine.say(&format!("serves {}#/interfaces", self.url));
        machine.show("availability", "AVAILABLE");
        machine.show("execution", "READY");

        let observer = machine.clone();
        let mut builder = Equipment::builder(agent.clone())
            .with_timeouts(self.timeouts())
            .with_observer(move |notice| observer.say(&notice.to_string()));
        for peer in peers {
            builder = builder.with_peer(Peer::new(&peer.url)?.with_heartbeat(Duration::from_secs(5)));
        }
        let listener = tokio::net::TcpListener::from_std(self.listener.try_clone()?)?;
        let equipment = equip(&machine, builder).start()?;
        let mut server = JoinSet::new();
        server.spawn(Server::new(agent, Options::new()).serve(listener));
        Ok(Station { machine, equipment, server })
    }

    /// They shrink with the speed, but the network and the computer get no faster.
    fn timeouts(&self) -> Timeouts {
        let scaled = |seconds, least| self.floor.scaled(seconds).max(Duration::from_millis(least));
        Timeouts::new()
            .with_accept(scaled(10.0, 10_000))
            .with_perform(scaled(60.0, 20_000))
            .with_acknowledge(scaled(5.0, 2_000))
            .with_hold(scaled(1.0, 400))
    }
}

/// A machine that is switched on, until it is dropped.
pub(super) struct Station {
    pub machine: Machine,
    pub equipment: Equipment,
    server: JoinSet<io::Result<()>>,
}

impl Station {
    /// Cuts its connections before it can say goodbye.
    pub async fn kill(&mut self) {
        self.server.shutdown().await;
        self.equipment.close().await;
    }
}

impl Drop for Station {
    fn drop(&mut self) {
        self.machine.source.agent().close();
    }
}

/// What a machine's own program works with.
#[derive(Clone)]
pub(super) struct Machine {
    name: Arc<str>,
    pub floor: Arc<Floor>,
    source: Source,
}

impl Machine {
    pub fn say(&self, line: &str) {
        self.floor.log(&self.name, line);
    }

    pub fn show(&self, id: &str, value: impl Into<Reading>) {
        if !self.source.data_item(id).is_ok_and(|handle| self.source.set(handle, value).is_ok()) {
            self.source.warn(id, || format!("the {} cannot report {id}", self.name));
        }
    }

    /// Lets a movement take its time.
    pub async fn take(&self, seconds: f64) {
        tokio::time::sleep(self.floor.scaled(seconds)).await;
    }
}
