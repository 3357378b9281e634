//! One machine's end of an interface: its services, and the rules that bind them together.

use core::time::Duration;

use crate::machine::{Context, Input, Machine, Peer, Phase};
use crate::step::Effects;
use crate::{Error, InterfaceBuilder, InterfaceState, InterfaceType, Role, Service, State, Step};

/// One machine's end of an interface: `INTERFACE_STATE`, and a Request or Response machine for
/// each service.
///
/// | Source | Calls |
/// |---|---|
/// | The peer's agent | [`observe`](Self::observe), [`observe_interface`](Self::observe_interface), [`link_lost`](Self::link_lost) |
/// | The clock | [`handle_timeout`](Self::handle_timeout), at [`deadline`](Self::deadline) |
/// | The application | [`enable`](Self::enable), [`disable`](Self::disable), [`set_ready`](Self::set_ready), [`request`](Self::request), [`complete`](Self::complete), [`fail`](Self::fail), [`recovered`](Self::recovered), [`recovery_failed`](Self::recovery_failed) |
/// | An operator | [`reset`](Self::reset) |
///
/// `now` is the time since any fixed moment, from a clock that never goes back. A call that
/// returns an [`Error`] has changed nothing; naming a service that the interface lacks is one.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Interface {
    kind: InterfaceType,
    enabled: bool,
    peer: Option<InterfaceState>,
    /// Filled from the front.
    pub(crate) slots: [Option<Slot>; Self::MAX_SERVICES],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Slot {
    pub service: Service,
    pub machine: Machine,
    /// The peer's last value. It outlives an `INTERFACE_STATE` that overrides it, because an
    /// agent does not repeat a value.
    pub observed: Option<State>,
    /// Bit `i`: this service and service `i` are never active together.
    pub excludes: u16,
    /// Something outside this interface excludes the service.
    pub blocked: bool,
}

impl Interface {
    /// The most services that one interface has. The standard defines ten in all.
    pub const MAX_SERVICES: usize = 16;

    /// Starts to build an interface of this type.
    pub fn builder(kind: InterfaceType) -> InterfaceBuilder {
        InterfaceBuilder::new(kind)
    }

    pub(crate) const fn empty(kind: InterfaceType) -> Self {
        Self { kind, enabled: false, peer: None, slots: [None; Self::MAX_SERVICES] }
    }

    /// Every present value, to publish at the start, or to an agent that has lost them.
    pub fn announce(&self) -> Step {
        let services = self.slots.map(|slot| {
            let slot = slot?;
            let states = [Some(slot.machine.state), None];
            Some((slot.service, Effects { states, ..Effects::default() }))
        });
        Step { interface: Some(self.interface_state()), services }
    }

    /// Puts the interface into operation. A service is `READY` once its peer's state is known.
    pub fn enable(&mut self, now: Duration) -> Step {
        self.switch(true, now)
    }

    /// Takes the interface out of operation. All services become `NOT_READY` in this one step,
    /// and any that is under way is aborted.
    pub fn disable(&mut self, now: Duration) -> Step {
        self.switch(false, now)
    }

    /// Says whether the application is prepared for the service, as it is at first. A service
    /// that is under way or failed runs its course, and this decides the state that it ends in.
    ///
    /// # Errors
    /// If the interface lacks the service.
    pub fn set_ready(&mut self, service: Service, ready: bool, now: Duration) -> Result<Step, Error> {
        let (index, _) = self.find(service)?;
        Ok(self.apply(index, Input::Willing(ready), now))
    }

    /// Says whether something outside this interface excludes the service, as a mirror image that is not
    /// [at rest](Self::is_at_rest) would. It keeps apart two interfaces that work one door or chuck.
    ///
    /// While it is blocked, a requester waits and a responder answers `FAIL`. Work under way goes on.
    ///
    /// # Errors
    /// If the interface lacks the service.
    pub fn set_blocked(&mut self, service: Service, blocked: bool) -> Result<(), Error> {
        let (index, _) = self.find(service)?;
        if let Some(slot) = &mut self.slots[index] {
            slot.blocked = blocked;
        }
        Ok(())
    }

    /// Asks the peer for the service. It ends in [`Completed`](crate::Event::Completed) or
    /// [`Failed`](crate::Event::Failed), and is never repeated unasked.
    ///
    /// # Errors
    /// As [`can_request`](Self::can_request).
    pub fn request(&mut self, service: Service, now: Duration) -> Result<Step, Error> {
        self.can_request(service)?;
        let (index, _) = self.find(service)?;
        Ok(self.apply(index, Input::Request, now))
    }

    /// Whether [`request`](Self::request) would succeed. Any call can change the answer, even one
    /// that returns an empty step.
    ///
    /// # Errors
    /// Unless this is the requester, both ends are `READY`, and all that excludes the service is
    /// at rest.
    pub fn can_request(&self, service: Service) -> Result<(), Error> {
        let (_, slot) = self.find(service)?;
        slot.needs_role(Role::Request)?;
        slot.needs(slot.machine.state == State::Ready, "READY")?;
        match (self.peer_state(service), self.obstacle(slot)) {
            (Some(State::Ready), None) if slot.blocked => Err(Error::Blocked { service }),
            (Some(State::Ready), None) => Ok(()),
            (Some(State::Ready), Some(other)) => Err(Error::Excluded { service, other }),
            (peer, _) => Err(Error::PeerNotReady { service, peer }),
        }
    }

    /// Reports that the work of a [`Start`](crate::Event::Start) is done.
    ///
    /// # Errors
    /// Unless this is the responder and it is `ACTIVE`: after an abort, it is too late.
    pub fn complete(&mut self, service: Service, now: Duration) -> Result<Step, Error> {
        let (index, slot) = self.find(service)?;
        slot.needs_role(Role::Response)?;
        slot.needs(slot.machine.phase == Phase::Performing, "ACTIVE")?;
        Ok(self.apply(index, Input::Complete, now))
    }

    /// Reports a failure on this side, or withdraws a request.
    ///
    /// # Errors
    /// If the service has already failed, or the interface is disabled. Also while it is `COMPLETE`,
    /// which only the requester may end (Table 6): [`set_ready`](Self::set_ready) then keeps new work away.
    pub fn fail(&mut self, service: Service, now: Duration) -> Result<Step, Error> {
        let (index, slot) = self.find(service)?;
        slot.needs(self.enabled, "an enabled interface")?;
        slot.needs(!slot.machine.has_failed(), "a service that has not failed")?;
        slot.needs(slot.machine.phase != Phase::Complete, "the requester's READY first")?;
        Ok(self.apply(index, Input::Fail, now))
    }

    /// Reports that the work of a [`Recover`](crate::Event::Recover) is done. The service leaves
    /// `FAIL` when its [hold](crate::Timeouts::hold) is over.
    ///
    /// # Errors
    /// Unless a `Recover` is unanswered.
    pub fn recovered(&mut self, service: Service, now: Duration) -> Result<Step, Error> {
        self.end_recovery(service, true, now)
    }

    /// Reports that the work has stopped, but the machine could not be made ready again. The
    /// service leaves `FAIL` for `NOT_READY`, until [`set_ready`](Self::set_ready).
    ///
    /// # Errors
    /// Unless a [`Recover`](crate::Event::Recover) is unanswered.
    pub fn recovery_failed(&mut self, service: Service, now: Duration) -> Result<Step, Error> {
        self.end_recovery(service, false, now)
    }

    /// An operator's reset: recovery starts without the peer's acknowledgement, even while the
    /// link is down.
    ///
    /// # Errors
    /// Unless the service has failed and waits for that acknowledgement.
    pub fn reset(&mut self, service: Service, now: Duration) -> Result<Step, Error> {
        let (index, slot) = self.find(service)?;
        let waiting = slot.machine.phase == Phase::Unacknowledged;
        slot.needs(waiting, "a failure that the peer has not acknowledged")?;
        Ok(self.apply(index, Input::Reset, now))
    }

    /// Takes the peer's value for a service, in the order of its sequence numbers. `None` is
    /// `UNAVAILABLE`, or a word that is no state. A repeated value does nothing.
    ///
    /// # Errors
    /// If the interface lacks the service.
    pub fn observe(&mut self, service: Service, state: Option<State>, now: Duration) -> Result<Step, Error> {
        let (index, _) = self.find(service)?;
        if let Some(slot) = &mut self.slots[index] {
            slot.observed = state;
        }
        Ok(self.apply(index, Input::Peer(view(self.peer, state)), now))
    }

    /// Takes the peer's `INTERFACE_STATE`; `None` is `UNAVAILABLE`. The peer's services count
    /// only while it is `ENABLED`.
    pub fn observe_interface(&mut self, state: Option<InterfaceState>, now: Duration) -> Step {
        self.peer = state;
        self.apply_to_all(now, |slot| Input::Peer(view(state, slot.observed)))
    }

    /// Forgets all that is known of the peer, and fails every service (§5.1, scenario 6).
    ///
    /// Call it on a broken connection, a missed heartbeat, a new `instanceId` or a gap in the
    /// sequence. When the link is back, observe a snapshot of the peer's values, in any order.
    /// Before the peer has ever been seen, it does nothing.
    pub fn link_lost(&mut self, now: Duration) -> Step {
        for slot in self.slots.iter_mut().flatten() {
            slot.observed = None;
        }
        self.observe_interface(None, now)
    }

    /// When [`handle_timeout`](Self::handle_timeout) is next due. Any call can change it.
    pub fn deadline(&self) -> Option<Duration> {
        self.slots().filter_map(|slot| slot.machine.deadline()).min()
    }

    /// Acts on the deadlines that have passed. No other call does, and an early one does nothing.
    pub fn handle_timeout(&mut self, now: Duration) -> Step {
        self.apply_to_all(now, |_| Input::Time)
    }

    /// The interface's type.
    pub fn interface_type(&self) -> InterfaceType {
        self.kind
    }

    /// This side's `INTERFACE_STATE`.
    pub fn interface_state(&self) -> InterfaceState {
        if self.enabled { InterfaceState::Enabled } else { InterfaceState::Disabled }
    }

    /// The peer's `INTERFACE_STATE`, if it is known.
    pub fn peer_interface_state(&self) -> Option<InterfaceState> {
        self.peer
    }

    /// The services in the order that they were added, with this side's role in each.
    pub fn services(&self) -> impl Iterator<Item = (Service, Role)> + '_ {
        self.slots().map(|slot| (slot.service, slot.machine.role))
    }

    /// This side's role, if the interface has the service.
    pub fn role(&self, service: Service) -> Option<Role> {
        Some(self.find(service).ok()?.1.machine.role)
    }

    /// This side's state, if the interface has the service.
    pub fn state(&self, service: Service) -> Option<State> {
        Some(self.find(service).ok()?.1.machine.state)
    }

    /// Whether nothing can be moving for the service. Aborted work counts as moving until it has been recovered.
    pub fn is_at_rest(&self, service: Service) -> bool {
        self.find(service).ok().is_none_or(|(_, slot)| slot.machine.is_at_rest())
    }

    /// The peer's state for the service, if it is known.
    pub fn peer_state(&self, service: Service) -> Option<State> {
        match self.find(service).ok()?.1.machine.peer {
            Peer::Unknown => None,
            Peer::Disabled => Some(State::NotReady),
            Peer::In(state) => Some(state),
        }
    }

    fn switch(&mut self, enabled: bool, now: Duration) -> Step {
        if self.enabled == enabled {
            return Step::EMPTY;
        }
        self.enabled = enabled;
        let input = if enabled { Input::Enabled } else { Input::Disabled };
        Step { interface: Some(self.interface_state()), ..self.apply_to_all(now, |_| input) }
    }

    fn end_recovery(&mut self, service: Service, success: bool, now: Duration) -> Result<Step, Error> {
        let (index, slot) = self.find(service)?;
        slot.needs(slot.machine.phase == Phase::Recovering, "a recovery under way")?;
        Ok(self.apply(index, Input::Recovered { success }, now))
    }

    fn apply(&mut self, index: usize, input: Input, now: Duration) -> Step {
        let mut step = Step::EMPTY;
        step.services[index] = self.handle(index, now, |_| input);
        step
    }

    fn apply_to_all(&mut self, now: Duration, input: impl Fn(&Slot) -> Input) -> Step {
        let services = core::array::from_fn(|index| self.handle(index, now, &input));
        Step { interface: None, services }
    }

    fn handle(&mut self, index: usize, now: Duration, input: impl Fn(&Slot) -> Input) -> Option<(Service, Effects)> {
        let slot = self.slots[index].as_ref()?;
        let excluded = slot.blocked || self.obstacle(slot).is_some();
        let context = Context { now, enabled: self.enabled, excluded };
        let slot = self.slots[index].as_mut()?;
        let effects = slot.machine.handle(input(slot), context);
        (effects != Effects::default()).then_some((slot.service, effects))
    }

    /// A service that excludes this one and is not at rest.
    fn obstacle(&self, slot: &Slot) -> Option<Service> {
        self.slots()
            .enumerate()
            .find(|(index, other)| slot.excludes & (1 << index) != 0 && !other.machine.is_at_rest())
            .map(|(_, other)| other.service)
    }

    fn slots(&self) -> impl Iterator<Item = &Slot> {
        self.slots.iter().map_while(Option::as_ref)
    }

    fn find(&self, service: Service) -> Result<(usize, &Slot), Error> {
        let found = self.slots().enumerate().find(|(_, slot)| slot.service == service);
        found.ok_or(Error::UnknownService { service })
    }
}

impl Slot {
    fn needs_role(&self, needed: Role) -> Result<(), Error> {
        let (service, role) = (self.service, self.machine.role);
        if role == needed { Ok(()) } else { Err(Error::WrongRole { service, role }) }
    }

    fn needs(&self, met: bool, needs: &'static str) -> Result<(), Error> {
        let (service, state) = (self.service, self.machine.state);
        if met { Ok(()) } else { Err(Error::WrongState { service, state, needs }) }
    }
}

/// The peer's `INTERFACE_STATE` overrides its services, whichever of them is observed first.
fn view(interface: Option<InterfaceState>, service: Option<State>) -> Peer {
    match (interface, service) {
        (None, _) | (_, None) => Peer::Unknown,
        (Some(InterfaceState::Disabled), _) => Peer::Disabled,
        (Some(InterfaceState::Enabled), Some(state)) => Peer::In(state),
    }
}
