//! Sets up a piece of equipment.

use std::{collections::HashMap, fmt, sync::Arc};

use mtconnect_agent::{Agent, DeviceRef, SourceOptions};
use mtconnect_devices::{Category, Component, DataItem, Device};
use mtconnect_interfaces::{Interface, Role, Service, Timeouts};

use super::{
    Equipment, Handler, Notice, Peer, SetupError,
    declared::Declared,
    driver::{Driver, Observer},
    end::End,
    handler::AnyHandler,
};

/// Builds an [`Equipment`].
#[must_use]
pub struct EquipmentBuilder {
    agent: Agent,
    device: Option<String>,
    peers: Vec<Peer>,
    timeouts: Timeouts,
    service_timeouts: HashMap<Service, Timeouts>,
    handlers: HashMap<Service, Arc<dyn AnyHandler>>,
    observer: Observer,
}

impl EquipmentBuilder {
    pub(super) fn new(agent: Agent) -> Self {
        Self {
            agent,
            device: None,
            peers: Vec::new(),
            timeouts: Timeouts::new(),
            service_timeouts: HashMap::new(),
            handlers: HashMap::new(),
            observer: Box::new(log),
        }
    }

    /// Chooses the device, by name or uuid, where several of the agent's have interfaces.
    pub fn with_device(self, device: impl Into<String>) -> Self {
        Self { device: Some(device.into()), ..self }
    }

    /// Adds a machine to work with.
    pub fn with_peer(mut self, peer: Peer) -> Self {
        self.peers.push(peer);
        self
    }

    /// Sets the timeouts of every service that has none of its own.
    pub fn with_timeouts(self, timeouts: Timeouts) -> Self {
        Self { timeouts, ..self }
    }

    /// Sets the timeouts of one service, in every interface that has it.
    pub fn with_service_timeouts(mut self, service: Service, timeouts: Timeouts) -> Self {
        self.service_timeouts.insert(service, timeouts);
        self
    }

    /// Sets the handler of one service, in every interface that has it.
    pub fn with_handler(mut self, service: Service, handler: impl Handler) -> Self {
        self.handlers.insert(service, Arc::new(handler));
        self
    }

    /// Tells `observer` all that happens, in order, in place of the `tracing` log. It must not block.
    pub fn with_observer(self, observer: impl FnMut(&Notice) + Send + 'static) -> Self {
        Self { observer: Box::new(observer), ..self }
    }

    /// Enables the device's interfaces as its model now has them, and starts to follow the peers.
    ///
    /// # Errors
    /// Outside a tokio runtime; if no one device has interfaces; if an interface lacks `INTERFACE_STATE`, a service
    /// its role, or a response its handler, `DOOR_STATE` or `CHUCK_STATE`; or if a handler, a timeout or a pair names
    /// what the device lacks.
    pub fn start(self) -> Result<Equipment, SetupError> {
        tokio::runtime::Handle::try_current().map_err(|_| SetupError("equipment needs a tokio runtime".into()))?;
        let device = self.device()?;
        device.interfaces().try_for_each(|interface| check_services(&device, interface))?;
        let mut ends = Declared::all_of(&device).map(|own| self.end(own)).collect::<Result<Vec<_>, _>>()?;
        let mut named = self.handlers.keys().chain(self.service_timeouts.keys());
        if let Some(service) = named.find(|service| ends.iter().all(|end| end.machine.role(**service).is_none())) {
            let name = device.name();
            return Err(SetupError(format!(
                "no interface of {name} has {service} with the subType REQUEST or RESPONSE"
            )));
        }
        for (index, peer) in self.peers.iter().enumerate() {
            for (id, _) in &peer.pairs {
                let end = ends.iter_mut().find(|end| *end.own.id == *id);
                let end =
                    end.ok_or_else(|| SetupError(format!("{} has no interface with the id {id}", device.name())))?;
                if end.peer.replace(index).is_some() {
                    return Err(SetupError(format!("the interface {id} is in two pairs; each peer needs its own")));
                }
            }
        }
        // The standard's words must reach the peer as they are.
        let source = self.agent.source(SourceOptions::new().with_device(device.uuid()).with_conversion(false));
        Ok(Driver::start(source, ends, self.peers, self.handlers, self.observer))
    }

    fn device(&self) -> Result<DeviceRef, SetupError> {
        let mut devices = match &self.device {
            Some(name) => {
                vec![self.agent.device(name).ok_or_else(|| SetupError(format!("no device is called {name}")))?]
            }
            None => self.agent.devices(),
        };
        devices.retain(|device| device.interfaces().next().is_some());
        match (devices.pop(), devices.is_empty()) {
            (Some(device), true) => Ok(device),
            (Some(_), false) => {
                Err(SetupError("several devices have interfaces; choose one with `with_device`".into()))
            }
            (None, _) => Err(SetupError("the device has no interface inside an <Interfaces> component".into())),
        }
    }

    fn end(&self, own: Declared) -> Result<End, SetupError> {
        let refuse = |why: &dyn fmt::Display| SetupError(format!("the interface {}: {why}", own.id));
        if own.state.is_none() {
            return Err(refuse(&"it needs an INTERFACE_STATE event (Part 5 §4.2.4.1)"));
        }
        let mut machine =
            Interface::builder(own.element.parse().map_err(|why| refuse(&why))?).with_timeouts(self.timeouts);
        for item in &own.services {
            let service = item.service;
            if item.role == Role::Response && !self.handlers.contains_key(&service) {
                return Err(refuse(&format_args!("it responds to {service}, which has no handler")));
            }
            machine = machine.with_service(service, item.role);
            if let Some(timeouts) = self.service_timeouts.get(&service) {
                machine = machine.with_service_timeouts(service, *timeouts);
            }
        }
        let machine = machine.build().map_err(|why| refuse(&why))?;
        Ok(End::new(own, machine))
    }
}

impl fmt::Debug for EquipmentBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EquipmentBuilder")
            .field("device", &self.device)
            .field("peers", &self.peers)
            .finish_non_exhaustive()
    }
}

/// Refuses a standard service that no peer could work with.
fn check_services(device: &Device, interface: &Component) -> Result<(), SetupError> {
    let is_event =
        |item: &DataItem, word: &str| item.category() == Category::Event && item.data_item_type().as_str() == word;
    let lacks = |word: &&str| !device.descendants().flat_map(Component::data_items).any(|item| is_event(item, word));
    for item in interface.data_items() {
        let Some(service) = Service::STANDARD.iter().find(|service| is_event(item, service.as_str())) else { continue };
        let why = match (item.sub_type().and_then(|role| role.parse().ok()), service.required_data_item().filter(lacks))
        {
            (None, _) => format!("{service} needs the subType REQUEST or RESPONSE (Part 5 §4.2.4.2)"),
            (Some(Role::Response), Some(state)) => {
                format!("it responds to {service}, so the device needs a {state} event (Part 5 §4.2.2)")
            }
            _ => continue,
        };
        return Err(SetupError(format!("the interface {}: {why}", interface.id())));
    }
    Ok(())
}

fn log(notice: &Notice) {
    if notice.is_trouble() {
        tracing::warn!("{notice}");
    } else {
        tracing::debug!("{notice}");
    }
}
