//! The shipped `Interface` as the model drives it, and its faulty variants.
//!
//! Each distinct interface value gets a number, and each call on it is made once and remembered.
//! That keeps the model's states small, and leaves out no behaviour: the code is deterministic.

use std::sync::Arc;
use std::time::Duration;

use mtconnect_interfaces::{
    Change, Error, Event, Interface, InterfaceState, InterfaceType, Role, Service, State, Step, Timeouts,
};

use super::Numbered;

/// The clock stands still, and a timer fires when the model chooses.
const NOW: Duration = Duration::ZERO;

/// A mistake that an implementer could make, put in by wrapping or misconfiguring the shipped code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flaw {
    StartsOnReady,
    RereadsActiveAfterCompleting,
    TrustsSnapshot,
    TakesNotReadyForComplete,
    KnowsNoMirror,
    DisablesOnlyInterfaceState,
    NeverAborts,
    WaitsForEver,
    DoesNotHoldFail,
    IgnoresBlocks,
}

/// A data item's value, where `None` is `UNAVAILABLE`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Value {
    Interface(Option<InterfaceState>),
    Service(usize, Option<State>),
}

const INTERFACE: [Option<InterfaceState>; 3] = [None, Some(InterfaceState::Enabled), Some(InterfaceState::Disabled)];
const STATES: [Option<State>; 6] =
    [None, Some(State::NotReady), Some(State::Ready), Some(State::Active), Some(State::Fail), Some(State::Complete)];

impl Value {
    pub fn all(services: usize) -> impl Iterator<Item = Self> {
        (0..3 + 6 * services as u8).map(Self::from_code)
    }

    /// Which data item: 0 for `INTERFACE_STATE`, then the services.
    pub fn item(self) -> usize {
        match self {
            Self::Interface(_) => 0,
            Self::Service(service, _) => 1 + service,
        }
    }

    /// A number below 15.
    pub fn code(self) -> u8 {
        match self {
            Self::Interface(None) => 0,
            Self::Interface(Some(state)) => 1 + state as u8,
            Self::Service(service, None) => 3 + 6 * service as u8,
            Self::Service(service, Some(state)) => 4 + 6 * service as u8 + state as u8,
        }
    }

    pub fn from_code(code: u8) -> Self {
        match code as usize {
            code @ 0..3 => Self::Interface(INTERFACE[code]),
            code => Self::Service((code - 3) / 6, STATES[(code - 3) % 6]),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Call {
    Observe(Value),
    LinkLost,
    Enable,
    Disable,
    Timeout,
    Request(usize),
    Complete(usize),
    Fail(usize),
    Recovered(usize),
    RecoveryFailed(usize),
    Reset(usize),
    Ready(usize),
    NotReady(usize),
    SetBlocked(usize, bool),
}

impl Call {
    const COUNT: usize = 39;

    pub fn by_application(services: usize) -> impl Iterator<Item = Self> {
        use Call::*;
        let each = [Request, Complete, Fail, Recovered, RecoveryFailed, Reset, Ready, NotReady];
        let calls = (0..services).flat_map(move |service| each.map(|call| call(service)));
        calls.chain([Enable, Disable, Timeout])
    }

    fn index(self) -> usize {
        match self {
            Self::Observe(value) => value.code() as usize,
            Self::LinkLost => 15,
            Self::Enable => 16,
            Self::Disable => 17,
            Self::Timeout => 18,
            Self::Request(service) => 19 + service,
            Self::Complete(service) => 21 + service,
            Self::Fail(service) => 23 + service,
            Self::Recovered(service) => 25 + service,
            Self::RecoveryFailed(service) => 27 + service,
            Self::Reset(service) => 29 + service,
            Self::Ready(service) => 31 + service,
            Self::NotReady(service) => 33 + service,
            Self::SetBlocked(service, blocked) => 35 + 2 * service + usize::from(blocked),
        }
    }
}

/// What a call did. A refused call does nothing.
#[derive(Debug, Default)]
pub struct Outcome {
    pub next: u32,
    pub values: Vec<Value>,
    pub events: Vec<(usize, Event)>,
    pub fails: bool,
}

/// One side's interface, in every state that it has been found in. Number 0 is as built.
pub struct Equipment {
    role: Role,
    services: Vec<Service>,
    flaw: Option<Flaw>,
    interfaces: Numbered<Interface>,
    outcomes: Vec<[Option<Arc<Outcome>>; Call::COUNT]>,
    effective: Vec<Option<Arc<[Call]>>>,
}

impl Equipment {
    pub fn new(role: Role, services: usize, flaw: Option<Flaw>) -> Self {
        let words = match flaw {
            Some(Flaw::KnowsNoMirror) => ["x:OPEN", "x:CLOSE"],
            _ => ["OPEN_DOOR", "CLOSE_DOOR"],
        };
        let services: Vec<Service> = words[..services].iter().map(|word| word.parse().unwrap()).collect();
        let acknowledge = match flaw {
            Some(Flaw::WaitsForEver) => Duration::MAX,
            _ => Duration::from_secs(1),
        };
        let timeouts = Timeouts::new().with_accept(NOW).with_perform(NOW).with_hold(NOW).with_acknowledge(acknowledge);
        let builder = Interface::builder(InterfaceType::Door).with_timeouts(timeouts);
        let builder = services.iter().fold(builder, |builder, &service| builder.with_service(service, role));
        let mut equipment =
            Self { role, services, flaw, interfaces: Numbered::default(), outcomes: Vec::new(), effective: Vec::new() };
        equipment.number(builder.build().unwrap());
        equipment
    }

    /// Whether every service is `READY` and sees its peer so.
    pub fn is_ready(&self, number: u32) -> bool {
        let interface = self.interfaces.get(number);
        let ready = |&service| [interface.state(service), interface.peer_state(service)] == [Some(State::Ready); 2];
        self.services.iter().all(ready)
    }

    /// Tries every call of the application's, legal or not, and gives those that do something.
    pub fn effective_calls(&mut self, number: u32) -> Arc<[Call]> {
        if let Some(calls) = &self.effective[number as usize] {
            return calls.clone();
        }
        let calls = Call::by_application(self.services.len());
        let calls: Arc<[Call]> = calls
            .filter(|&call| {
                let outcome = self.call(number, call);
                outcome.next != number || !outcome.events.is_empty()
            })
            .collect();
        self.effective[number as usize].insert(calls).clone()
    }

    pub fn call(&mut self, number: u32, call: Call) -> Arc<Outcome> {
        let index = call.index();
        if let Some(outcome) = &self.outcomes[number as usize][index] {
            return outcome.clone();
        }
        let mut interface = self.interfaces.get(number).clone();
        let mut outcome = Outcome { next: number, ..Outcome::default() };
        for call in self.distort(&interface, call) {
            if call == Call::Enable {
                // After a restart, the agent has nothing but UNAVAILABLE.
                self.record(&interface.announce(), &mut outcome);
            }
            let Ok(step) = self.make(&mut interface, call) else {
                break;
            };
            step.iter().for_each(|step| self.record(step, &mut outcome));
        }
        match (self.flaw, call) {
            (Some(Flaw::DisablesOnlyInterfaceState), Call::Disable) => outcome.values.truncate(1),
            (Some(Flaw::NeverAborts), _) => outcome.events.retain(|(_, event)| !matches!(event, Event::Abort(_))),
            _ => {}
        }
        if interface != *self.interfaces.get(number) {
            outcome.next = self.number(interface);
        }
        self.outcomes[number as usize][index].insert(Arc::new(outcome)).clone()
    }

    fn number(&mut self, interface: Interface) -> u32 {
        let number = self.interfaces.number(interface);
        if number as usize == self.outcomes.len() {
            self.outcomes.push([const { None }; Call::COUNT]);
            self.effective.push(None);
        }
        number
    }

    /// What a flawed implementation does in place of `call`.
    fn distort(&self, interface: &Interface, call: Call) -> Vec<Call> {
        use State::*;
        let see = |state| Call::Observe(Value::Service(0, Some(state)));
        let service = self.services[0];
        match (self.flaw, self.role) {
            (Some(Flaw::StartsOnReady), Role::Response) if call == see(Ready) => {
                vec![call, see(Active)]
            }
            (Some(Flaw::RereadsActiveAfterCompleting), _) if call == Call::Complete(0) => {
                vec![call, see(Ready), see(Active)]
            }
            (Some(Flaw::TrustsSnapshot), Role::Response)
                if call == see(Active) && interface.peer_state(service).is_none() =>
            {
                vec![see(Ready), call]
            }
            (Some(Flaw::TakesNotReadyForComplete), Role::Request)
                if call == see(NotReady) && interface.state(service) == Some(Active) =>
            {
                vec![see(Complete)]
            }
            (Some(Flaw::IgnoresBlocks), _) if matches!(call, Call::SetBlocked(..)) => vec![],
            _ => vec![call],
        }
    }

    fn make(&self, interface: &mut Interface, call: Call) -> Result<Option<Step>, Error> {
        let services = &self.services;
        let before = interface.clone();
        let step = match call {
            Call::Observe(Value::Interface(state)) => Ok(interface.observe_interface(state, NOW)),
            Call::Observe(Value::Service(i, state)) => interface.observe(services[i], state, NOW),
            Call::LinkLost => Ok(interface.link_lost(NOW)),
            Call::Enable => Ok(interface.enable(NOW)),
            Call::Disable => Ok(interface.disable(NOW)),
            Call::Timeout => Ok(interface.handle_timeout(interface.deadline().unwrap_or(NOW))),
            Call::Request(i) => interface.request(services[i], NOW),
            Call::Complete(i) => interface.complete(services[i], NOW),
            Call::Fail(i) => interface.fail(services[i], NOW),
            Call::Recovered(i) => interface.recovered(services[i], NOW),
            Call::RecoveryFailed(i) => interface.recovery_failed(services[i], NOW),
            Call::Reset(i) => interface.reset(services[i], NOW),
            Call::Ready(i) => interface.set_ready(services[i], true, NOW),
            Call::NotReady(i) => interface.set_ready(services[i], false, NOW),
            Call::SetBlocked(i, blocked) => return interface.set_blocked(services[i], blocked).map(|()| None),
        };
        assert!(step.is_ok() || *interface == before, "{call:?} was refused, yet changed {before:?}");
        step.map(Some)
    }

    fn record(&self, step: &Step, outcome: &mut Outcome) {
        let index = |service| self.services.iter().position(|&known| known == service).unwrap();
        outcome.values.extend(step.changes().map(|change| match change {
            Change::Interface(state) => Value::Interface(Some(state)),
            Change::Service(service, state) => {
                assert!(self.role.states().contains(&state), "a {} is never {state}", self.role);
                Value::Service(index(service), Some(state))
            }
        }));
        for event in step.events() {
            use Event::*;
            let (Start(service) | Completed(service) | Abort(service) | Failed(service, _) | Recover(service)) = event
            else {
                panic!("the model does not know {event:?}");
            };
            outcome.fails |= matches!(event, Failed(..));
            outcome.events.push((index(service), event));
        }
    }
}
