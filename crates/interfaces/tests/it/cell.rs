//! A requester and a responder of a door, joined in virtual time.

use std::time::Duration;

use mtconnect_interfaces::{
    Change, Error, Event, Interface, InterfaceState, InterfaceType, Role, Service, State, Step,
};

pub const ROBOT: usize = 0;
pub const LATHE: usize = 1;
pub const T0: Duration = Duration::ZERO;

pub fn secs(seconds: u64) -> Duration {
    Duration::from_secs(seconds)
}

pub fn door(role: Role) -> Interface {
    let builder = Interface::builder(InterfaceType::Door);
    builder.with_service(Service::OpenDoor, role).with_service(Service::CloseDoor, role).build().unwrap()
}

/// An enabled door whose peer is `READY` for both services.
pub fn ready_door(role: Role) -> Interface {
    let mut door = door(role);
    let _ = door.enable(T0);
    let _ = door.observe_interface(Some(InterfaceState::Enabled), T0);
    for &service in InterfaceType::Door.services() {
        let _ = door.observe(service, Some(State::Ready), T0).unwrap();
    }
    door
}

/// Shows `interface` the peer's `OPEN_DOOR`.
pub fn see(interface: &mut Interface, state: State) -> Step {
    interface.observe(Service::OpenDoor, Some(state), T0).unwrap()
}

pub fn events(step: &Step) -> Vec<Event> {
    step.events().collect()
}

pub fn values(step: &Step) -> Vec<&'static str> {
    step.changes().map(|change| change.value()).collect()
}

pub struct Cell {
    pub sides: [Interface; 2],
    pub now: Duration,
    /// The states of `OPEN_DOOR`, as the two sides published them.
    pub trace: Vec<(usize, State)>,
    pub events: [Vec<Event>; 2],
}

impl Cell {
    pub fn new() -> Self {
        let sides = [ready_door(Role::Request), ready_door(Role::Response)];
        Self { sides, now: T0, trace: Vec::new(), events: Default::default() }
    }

    /// A cell whose lathe is opening its door, with nothing yet recorded.
    pub fn in_service() -> Self {
        let mut cell = Self::new();
        cell.call(ROBOT, Interface::request);
        Self { sides: cell.sides, ..Self::new() }
    }

    /// Makes a call about `OPEN_DOOR`.
    pub fn call(&mut self, side: usize, call: fn(&mut Interface, Service, Duration) -> Result<Step, Error>) {
        let step = call(&mut self.sides[side], Service::OpenDoor, self.now).unwrap();
        self.carry(side, step);
    }

    pub fn call_interface(&mut self, side: usize, call: fn(&mut Interface, Duration) -> Step) {
        let step = call(&mut self.sides[side], self.now);
        self.carry(side, step);
    }

    /// Both applications recover, and the hold passes.
    pub fn recover(&mut self) {
        self.call(ROBOT, Interface::recovered);
        self.call(LATHE, Interface::recovered);
        self.now += secs(1);
        self.call_interface(ROBOT, Interface::handle_timeout);
        self.call_interface(LATHE, Interface::handle_timeout);
    }

    pub fn carry(&mut self, from: usize, step: Step) {
        self.events[from].extend(step.events());
        let (to, mut replies) = (&mut self.sides[1 - from], Vec::new());
        for change in step.changes() {
            replies.push(match change {
                Change::Interface(state) => to.observe_interface(Some(state), self.now),
                Change::Service(service, state) => {
                    self.trace.extend((service == Service::OpenDoor).then_some((from, state)));
                    to.observe(service, Some(state), self.now).unwrap()
                }
            });
        }
        replies.into_iter().for_each(|reply| self.carry(1 - from, reply));
    }
}
