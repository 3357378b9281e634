//! Machines to test with.

use std::{net::TcpListener, sync::Arc, time::Duration};

use mtconnect::{
    agent::{Agent, Batch, Query, SourceOptions},
    devices::{Component, DataItem, Device, DeviceModel},
    http::{Options, Server},
    interfaces::{
        CallError, Equipment, EquipmentBuilder, Handler, HandlerError, Job, Notice, Peer, Role,
        Service::{self, CloseDoor, OpenDoor},
        Timeouts,
    },
};
use tokio::{
    sync::{Semaphore, watch},
    task::JoinHandle,
};

/// Fails a test that would hang.
pub async fn soon<T>(work: impl Future<Output = T>) -> T {
    tokio::time::timeout(Duration::from_secs(60), work).await.expect("it never happened")
}

/// A `DoorInterface` whose data items are `{id}_state`, `{id}_open` and `{id}_close`.
pub fn door(id: &str, role: Role) -> Component {
    let service = |name, word| DataItem::event(format!("{id}_{name}"), word).with_sub_type(role.as_str());
    Component::new(id, "DoorInterface")
        .with_data_item(DataItem::event(format!("{id}_state"), "INTERFACE_STATE"))
        .with_data_item(service("open", "OPEN_DOOR"))
        .with_data_item(service("close", "CLOSE_DOOR"))
}

/// An agent whose device has these interfaces, and the door states `front` and `rear`.
pub fn agent(name: &str, interfaces: impl IntoIterator<Item = Component>) -> Agent {
    let interfaces = interfaces.into_iter().fold(Component::new("all", "Interfaces"), Component::with_component);
    let device = Device::new("machine", name, name)
        .with_data_item(DataItem::event("front", "DOOR_STATE"))
        .with_data_item(DataItem::event("rear", "DOOR_STATE"))
        .with_component(interfaces);
    Agent::builder(DeviceModel::new().with_device(device)).with_buffer_size(1024).build().unwrap()
}

/// A loopback port that stays ours while agents come and go.
pub struct Port(TcpListener);

impl Port {
    pub fn new() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        Self(listener)
    }

    pub fn peer(&self) -> Peer {
        Peer::new(&format!("http://{}", self.0.local_addr().unwrap())).unwrap().with_heartbeat(Duration::from_secs(10))
    }

    pub fn listener(&self) -> tokio::net::TcpListener {
        tokio::net::TcpListener::from_std(self.0.try_clone().unwrap()).unwrap()
    }

    pub fn serve(&self, agent: &Agent) -> JoinHandle<std::io::Result<()>> {
        tokio::spawn(Server::new(agent.clone(), Options::new()).serve(self.listener()))
    }
}

/// Serves an agent on a port of its own.
pub fn served(agent: &Agent) -> Peer {
    let port = Port::new();
    port.serve(agent);
    port.peer()
}

/// What a machine's observer and handlers have seen, in order.
#[derive(Clone, Default)]
pub struct Log(watch::Sender<Vec<String>>);

impl Log {
    pub fn push(&self, line: String) {
        self.0.send_modify(|lines| lines.push(line));
    }

    pub fn count(&self, text: &str) -> usize {
        self.0.borrow().iter().filter(|line| line.contains(text)).count()
    }

    /// The handlers' lines.
    pub fn work(&self) -> Vec<String> {
        self.0.borrow().iter().filter_map(|line| line.strip_prefix("> ").map(String::from)).collect()
    }

    pub async fn until(&self, text: &str) {
        let mut lines = self.0.subscribe();
        let found = lines.wait_for(|lines| lines.iter().any(|line| line.contains(text)));
        let is_found = tokio::time::timeout(Duration::from_secs(60), found).await.is_ok();
        assert!(is_found, "no {text:?} in {:#?}", *self.0.borrow());
    }

    pub fn equip(&self, agent: &Agent) -> EquipmentBuilder {
        let log = self.clone();
        Equipment::builder(agent.clone())
            .with_timeouts(Timeouts::new().with_hold(Duration::from_millis(300)).with_accept(Duration::from_secs(60)))
            .with_observer(move |notice: &Notice| log.push(notice.to_string()))
    }
}

/// A door that finishes one move for each call of `release`.
#[derive(Clone)]
pub struct Door {
    pub log: Log,
    moves: Arc<Semaphore>,
}

impl Door {
    pub fn new() -> Self {
        Self { log: Log::default(), moves: Semaphore::new(0).into() }
    }

    pub fn release(&self) {
        self.moves.add_permits(1);
    }

    pub fn equip(&self, agent: &Agent) -> EquipmentBuilder {
        self.log.equip(agent).with_handler(OpenDoor, self.clone()).with_handler(CloseDoor, self.clone())
    }

    fn note(&self, what: &str, job: &Job) {
        self.log.push(format!("> {what} {}", job.service()));
    }
}

impl Handler for Door {
    async fn perform(&self, job: Job) -> Result<(), HandlerError> {
        struct Moving<'a>(&'a Door, &'a Job);
        impl Drop for Moving<'_> {
            fn drop(&mut self) {
                self.0.note("still", self.1);
            }
        }
        self.note("move", &job);
        let _moving = Moving(self, &job);
        self.moves.acquire().await?.forget();
        Ok(())
    }

    fn abort(&self, job: &Job) {
        self.note("abort", job);
    }

    async fn recover(&self, job: Job) -> Result<(), HandlerError> {
        self.note("recover", &job);
        Ok(())
    }
}

/// Publishes values as one batch, as an adapter would.
pub fn set(agent: &Agent, values: &[(&str, &str)]) {
    let (source, mut batch) = (agent.source(SourceOptions::new()), Batch::new());
    for (id, value) in values {
        batch.push(source.data_item(id).unwrap(), source.now(), *value);
    }
    assert!(source.send(&mut batch).is_empty());
}

/// Waits until an agent shows a value.
pub async fn shown(agent: &Agent, id: &str, value: &str) {
    soon(async {
        loop {
            let last = agent.last_sequence();
            let current = agent.current(&Query::new()).unwrap();
            if current.observations().any(|it| it.data_item().id() == id && it.value().to_string() == value) {
                return;
            }
            agent.changed(last).await;
        }
    })
    .await;
}

/// Makes a request in the background.
pub fn ask(equipment: &Equipment, service: Service) -> JoinHandle<Result<(), CallError>> {
    let equipment = equipment.clone();
    tokio::spawn(async move { soon(equipment.request(service)).await })
}
