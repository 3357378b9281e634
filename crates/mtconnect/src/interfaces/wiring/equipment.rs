//! The application's handles.

use std::{sync::Arc, time::Duration};

use mtconnect_agent::Agent;
use mtconnect_core::{Text, Value};
use mtconnect_interfaces::{Error, Interface, Role, Service, State, Step};
use tokio::sync::{mpsc, oneshot};

use super::{
    CallError, EquipmentBuilder,
    declared::Declared,
    driver::{Command, Driver},
};

/// One device's interfaces at work: it publishes their states through its agent, follows its peers' agents, and calls
/// the application's [handlers](super::Handler).
///
/// Clones are the same machine. It runs until [`close`](Self::close), or until its agent closes. `docs/interfaces.md`
/// has a whole program with two machines.
///
/// ```no_run
/// use mtconnect::agent::Agent;
/// use mtconnect::interfaces::{Equipment, HandlerError, Peer, Service};
///
/// # async fn move_door(open: bool) -> Result<(), HandlerError> { Ok(()) }
/// # async fn run(agent: Agent) -> Result<(), HandlerError> {
/// let lathe = Equipment::builder(agent)
///     .with_peer(Peer::new("http://localhost:5001")?)
///     .with_handler(Service::OpenDoor, |_| move_door(true))
///     .with_handler(Service::CloseDoor, |_| move_door(false))
///     .start()?;
/// lathe.request(Service::MaterialLoad).await?;
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Equipment {
    pub(super) commands: mpsc::UnboundedSender<Command>,
    pub(super) interfaces: Arc<[Declared]>,
}

impl Equipment {
    /// Starts to set up a device of this agent. Serve the agent as well, so that the peers can follow it.
    pub fn builder(agent: Agent) -> EquipmentBuilder {
        EquipmentBuilder::new(agent)
    }

    /// [Requests](InterfaceHandle::request) a service through the one interface that has it as a request.
    pub async fn request(&self, service: Service) -> Result<(), CallError> {
        let requests = |own: &Declared| own.services.iter().any(|it| it.service == service && it.role == Role::Request);
        let mut requesters = self.interfaces().filter(|each| requests(&self.interfaces[each.index]));
        let (Some(interface), None) = (requesters.next(), requesters.next()) else {
            return Err(CallError::NoSoleRequester(service));
        };
        interface.request(service).await
    }

    /// The interface that has this id in the device's model.
    pub fn interface(&self, id: &str) -> Result<InterfaceHandle, CallError> {
        self.interfaces().find(|each| each.id() == id).ok_or_else(|| CallError::UnknownInterface(id.into()))
    }

    /// Every interface, in the model's order.
    pub fn interfaces(&self) -> impl Iterator<Item = InterfaceHandle> {
        (0..self.interfaces.len()).map(|index| InterfaceHandle { equipment: self.clone(), index })
    }

    /// Makes the interfaces `UNAVAILABLE`, aborts all work, and waits until it is gone. Nothing is recovered.
    pub async fn close(&self) {
        _ = self.call(Driver::close).await;
        self.closed().await;
    }

    /// Waits until it has stopped, for whatever reason.
    pub async fn closed(&self) {
        self.commands.closed().await;
    }

    /// Runs a function in the driver's task.
    pub(super) async fn call<T: Send + 'static>(
        &self,
        function: impl FnOnce(&mut Driver) -> T + Send + 'static,
    ) -> Result<T, CallError> {
        let (answer, answered) = oneshot::channel();
        self.send(move |driver| _ = answer.send(function(driver)));
        answered.await.map_err(|_| CallError::Closed)
    }

    fn send(&self, function: impl FnOnce(&mut Driver) + Send + 'static) {
        _ = self.commands.send(Box::new(function));
    }
}

/// One interface of an [`Equipment`]. Each call fails once that is closed, or if the interface lacks the service.
#[derive(Clone, Debug)]
pub struct InterfaceHandle {
    pub(super) equipment: Equipment,
    pub(super) index: usize,
}

impl InterfaceHandle {
    /// Its id in the device's model.
    pub fn id(&self) -> &str {
        &self.equipment.interfaces[self.index].id
    }

    /// Waits until both ends are `READY` and nothing excludes the service, asks for it once, and waits for its end.
    ///
    /// The first wait has no limit. Dropping the future withdraws the request, which fails it if it was made.
    pub async fn request(&self, service: Service) -> Result<(), CallError> {
        let ((answer, answered), index) = (oneshot::channel(), self.index);
        let mut pending = Pending { answered, equipment: &self.equipment };
        self.equipment.send(move |driver| driver.queue(index, service, answer));
        (&mut pending.answered).await.unwrap_or(Err(CallError::Closed))
    }

    /// Puts it back into operation. It is enabled at the start.
    pub async fn enable(&self) -> Result<(), CallError> {
        self.step(|machine, now| Ok(machine.enable(now))).await
    }

    /// Takes it out of operation: its services become `NOT_READY`, and any that is under way is aborted.
    pub async fn disable(&self) -> Result<(), CallError> {
        self.step(|machine, now| Ok(machine.disable(now))).await
    }

    /// Says whether the machine is prepared for the service, as it is at first.
    pub async fn set_ready(&self, service: Service, ready: bool) -> Result<(), CallError> {
        self.step(move |machine, now| machine.set_ready(service, ready, now)).await
    }

    /// Reports a failure on this side. It is illegal if the service has failed already or is `COMPLETE`, or the
    /// interface is disabled.
    pub async fn fail(&self, service: Service) -> Result<(), CallError> {
        self.step(move |machine, now| machine.fail(service, now)).await
    }

    /// An operator's reset: recovery starts without the peer's acknowledgement, for which the service must be waiting.
    pub async fn reset(&self, service: Service) -> Result<(), CallError> {
        self.step(move |machine, now| machine.reset(service, now)).await
    }

    /// This side's state.
    pub async fn state(&self, service: Service) -> Option<State> {
        let index = self.index;
        self.equipment.call(move |driver| driver.ends[index].machine.state(service)).await.ok()?
    }

    /// The peer's state, if it is known.
    pub async fn peer_state(&self, service: Service) -> Option<State> {
        let index = self.index;
        self.equipment.call(move |driver| driver.ends[index].machine.peer_state(service)).await.ok()?
    }

    /// The value of a data item that the peer's interface holds or refers to, by its type, such as `DOOR_STATE`.
    ///
    /// There is none while it is unavailable or the link is lost.
    pub async fn peer_value(&self, data_item_type: &str) -> Option<Value> {
        let (index, data_item_type) = (self.index, Text::from(data_item_type));
        self.equipment.call(move |driver| driver.ends[index].peer_value(&data_item_type)).await.ok()?
    }

    async fn step(
        &self,
        call: impl FnOnce(&mut Interface, Duration) -> Result<Step, Error> + Send + 'static,
    ) -> Result<(), CallError> {
        let index = self.index;
        Ok(self.equipment.call(move |driver| driver.step(index, call)).await??)
    }
}

/// Wakes the driver when a caller stops waiting, so that it withdraws the request.
struct Pending<'a> {
    answered: oneshot::Receiver<Result<(), CallError>>,
    equipment: &'a Equipment,
}

impl Drop for Pending<'_> {
    fn drop(&mut self) {
        if !self.answered.is_terminated() {
            self.answered.close();
            self.equipment.send(|_| {});
        }
    }
}
