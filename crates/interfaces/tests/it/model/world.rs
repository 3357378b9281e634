//! Two machines, their agents, the channels between them, and an observer who judges them.
//!
//! The observer sees only what is published and what the applications are told, never the
//! inside of an `Interface`.

use mtconnect_interfaces::{Cause, Event, InterfaceState, State};

use super::equipment::{Call, Equipment, Flaw, Value};
use super::{Bounds, Peer};

pub const REQUESTER: usize = 0;
pub const RESPONDER: usize = 1;

/// What must hold in every state.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Safety {
    NoStartWithoutRequest,
    OneRunForOneRequest,
    NoResumedRequest,
    NoFalseSuccess,
    SuccessIsOfThisRequest,
    MirrorsApart,
    DisabledIsNotReady,
    WorkOnlyWhileActive,
    NothingStartsWhileBlocked,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Call(usize, Call),
    /// The side reads what is next in its channel.
    Deliver(usize),
    /// The side's client connects, and is sent a snapshot.
    Connect(usize),
    /// The side loses its connection, and all that was in it.
    Cut(usize),
    /// The side forgets everything. Its agent reports `UNAVAILABLE`.
    Restart(usize),
    /// A side with no rules publishes a value.
    Invent(usize, Value),
}

/// What a transition was, for the checks on the graph.
#[derive(Debug, Clone, Copy, Default)]
pub struct Label {
    pub fault: bool,
    pub request: bool,
    pub fails: bool,
    pub succeeds: bool,
    /// A bit for each `Safety` property that it broke.
    pub broken: u16,
}

impl Label {
    fn require(&mut self, property: Safety, holds: bool) {
        self.broken |= u16::from(!holds) << property as u8;
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct World {
    sides: [Side; 2],
    faults_left: u8,
    /// A hold, a restart or a reconnection has taken less than a round trip.
    hasty: bool,
    /// For each service, what the responder has done since the latest request.
    since_request: [Run; 2],
    work: [Work; 2],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Side {
    interface: u32,
    /// Its agent's latest value of each data item, as `Value::code`.
    agent: [u8; 3],
    connected: bool,
    /// What its application last told `set_blocked`, for each service.
    blocked: [bool; 2],
    /// Observations on their way to this side, a byte each, the oldest first.
    channel: [u8; 48],
    in_transit: u8,
    heard: [Heard; 2],
    /// The observations to go, out and then back, before a round trip has passed since this side
    /// last failed or restarted. It stands in for a clock.
    round_trip: [u8; 2],
}

/// An observation's flags, above its `Value::code`.
const SNAPSHOT: u8 = 0x20;
const BATCH_GOES_ON: u8 = 0x40;

/// The peer's last word, if it is the one to act on: a request's `ACTIVE`, a response's `COMPLETE`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Heard {
    No,
    Live,
    InSnapshot,
    ActedOn,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Run {
    None,
    Started,
    Completed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Work {
    Still,
    Running,
    /// Told to abort, and perhaps moving until it has recovered.
    Stopping,
}

impl Side {
    const UNAVAILABLE: [u8; 3] = [0, 3, 9];
    const NEW: Self = Self {
        interface: 0,
        agent: Self::UNAVAILABLE,
        connected: false,
        blocked: [false; 2],
        channel: [0; 48],
        in_transit: 0,
        heard: [Heard::No; 2],
        round_trip: [0; 2],
    };

    fn shows(&self, service: usize, state: State) -> bool {
        self.agent[1 + service] == Value::Service(service, Some(state)).code()
    }
}

impl World {
    pub fn new(bounds: &Bounds) -> Self {
        Self {
            sides: [Side::NEW; 2],
            faults_left: bounds.faults,
            hasty: false,
            since_request: [Run::None; 2],
            work: [Work::Still; 2],
        }
    }

    /// Both ends of every service are `READY` and know it, and nothing is in transit.
    pub fn is_ready(&self, equipment: &[Equipment; 2]) -> bool {
        let quiet = self.sides[0].in_transit == 0 && self.sides[1].in_transit == 0;
        quiet && [0, 1].into_iter().all(|i| equipment[i].is_ready(self.sides[i].interface))
    }

    pub fn actions(&self, bounds: &Bounds, equipment: &mut [Equipment; 2], actions: &mut Vec<Action>) {
        for (i, side) in self.sides.iter().enumerate() {
            if bounds.peer == Peer::Arbitrary(i) {
                actions.extend(Value::all(bounds.services).map(|value| Action::Invent(i, value)));
                continue;
            }
            for &call in equipment[i].effective_calls(side.interface).iter() {
                if self.faults_left > 0 || !is_fault(call) {
                    actions.push(Action::Call(i, call));
                }
            }
            if bounds.blocks {
                let toggle = |service| Action::Call(i, Call::SetBlocked(service, !side.blocked[service]));
                actions.extend((0..bounds.services).map(toggle));
            }
            if side.in_transit > 0 {
                actions.push(Action::Deliver(i));
            }
            if !side.connected {
                actions.push(Action::Connect(i));
            }
            if self.faults_left > 0 {
                actions.push(Action::Restart(i));
                actions.extend(side.connected.then_some(Action::Cut(i)));
            }
        }
    }

    /// The next state, unless the action is one fault too many.
    pub fn after(self, action: Action, bounds: &Bounds, equipment: &mut [Equipment; 2]) -> Option<(Self, Label)> {
        let mut transition = Transition { world: self, label: Label::default(), bounds, equipment };
        transition.take(action);
        transition.judge();
        let Transition { mut world, label, .. } = transition;
        if label.fault && !matches!(bounds.peer, Peer::Arbitrary(_)) {
            world.faults_left = world.faults_left.checked_sub(1)?;
        }
        // This variant floods its channels. A cycle in part of its graph is a cycle all the same.
        let flooded = bounds.flaw == Some(Flaw::DoesNotHoldFail) && world.sides.iter().any(|side| side.in_transit > 4);
        (!flooded).then_some((world, label))
    }
}

fn is_fault(call: Call) -> bool {
    use Call::*;
    matches!(call, Disable | Fail(_) | RecoveryFailed(_) | Reset(_) | NotReady(_))
}

struct Transition<'a> {
    world: World,
    label: Label,
    bounds: &'a Bounds,
    equipment: &'a mut [Equipment; 2],
}

impl Transition<'_> {
    fn take(&mut self, action: Action) {
        let items = 1 + self.bounds.services;
        match action {
            Action::Call(i, call) => {
                let early = call == Call::Timeout
                    && self.world.sides[i].round_trip != [0; 2]
                    && self.bounds.flaw != Some(Flaw::DoesNotHoldFail);
                self.world.hasty |= early;
                self.call(i, call);
                self.label.request = matches!(call, Call::Request(_));
                self.label.fault |= is_fault(call) || early || (call == Call::Timeout && self.label.fails);
            }
            Action::Deliver(i) => while self.deliver(i) {},
            Action::Connect(i) => {
                let side = &mut self.world.sides[i];
                self.world.hasty |= side.round_trip != [0; 2] && self.bounds.flaw.is_none();
                side.connected = true;
                let snapshot = self.world.sides[1 - i].agent;
                self.send(i, &snapshot[..items], SNAPSHOT);
            }
            Action::Cut(i) => {
                self.disconnect(i);
                self.call(i, Call::LinkLost);
            }
            Action::Restart(i) => {
                self.disconnect(i);
                (self.world.sides[i].interface, self.world.sides[i].blocked) = (0, [false; 2]);
                if i == RESPONDER {
                    self.world.work = [Work::Still; 2];
                }
                self.publish(i, &Side::UNAVAILABLE.map(Value::from_code)[..items]);
                self.start_round_trip(i);
            }
            Action::Invent(i, value) => self.publish(i, &[value]),
        }
        if let Peer::Arbitrary(i) = self.bounds.peer {
            // Delay adds nothing to a peer that may say anything at any time.
            while self.world.sides[1 - i].in_transit > 0 {
                self.deliver(1 - i);
            }
            self.world.hasty = true;
        }
    }

    fn call(&mut self, i: usize, call: Call) {
        let outcome = self.equipment[i].call(self.world.sides[i].interface, call);
        self.world.sides[i].interface = outcome.next;
        let mut finished = None;
        match call {
            Call::Request(service) => {
                self.label.require(Safety::NothingStartsWhileBlocked, !self.world.sides[i].blocked[service]);
                self.world.since_request[service] = Run::None;
            }
            Call::SetBlocked(service, blocked) => self.world.sides[i].blocked[service] = blocked,
            Call::Complete(service) => {
                finished = (self.world.work[service] == Work::Running).then_some(service);
                self.world.work[service] = Work::Still;
                if self.world.since_request[service] == Run::Started {
                    self.world.since_request[service] = Run::Completed;
                }
            }
            Call::Recovered(service) | Call::RecoveryFailed(service) if i == RESPONDER => {
                self.world.work[service] = Work::Still
            }
            _ => {}
        }
        for &(service, event) in &outcome.events {
            self.witness(i, service, event);
        }
        for value in &outcome.values {
            if let Value::Service(service, Some(State::Complete)) = *value {
                self.label.require(Safety::NoFalseSuccess, finished == Some(service));
            }
        }
        if !outcome.values.is_empty() {
            self.publish(i, &outcome.values);
        }
        // Enabling shows a failure that DISABLED hid, and starts its hold again.
        let shown = call == Call::Enable
            && (0..self.bounds.services).any(|service| self.world.sides[i].shows(service, State::Fail));
        if outcome.fails || shown {
            self.start_round_trip(i);
        }
        self.label.fails |= outcome.fails;
    }

    fn witness(&mut self, i: usize, service: usize, event: Event) {
        let Self { world, label, .. } = self;
        let blocked = world.sides[i].blocked[service];
        let (heard, run) = (&mut world.sides[i].heard[service], &mut world.since_request[service]);
        match event {
            Event::Start(_) => {
                label.require(Safety::NothingStartsWhileBlocked, !blocked);
                label.require(Safety::NoStartWithoutRequest, *heard != Heard::No);
                label.require(Safety::OneRunForOneRequest, *heard != Heard::ActedOn);
                label.require(Safety::NoResumedRequest, *heard != Heard::InSnapshot);
                label.require(Safety::SuccessIsOfThisRequest, world.hasty || *run == Run::None);
                label.require(Safety::WorkOnlyWhileActive, world.work[service] == Work::Still);
                (*heard, *run, world.work[service]) = (Heard::ActedOn, Run::Started, Work::Running);
            }
            Event::Completed(_) => {
                label.require(Safety::NoFalseSuccess, *heard == Heard::Live);
                label.require(Safety::SuccessIsOfThisRequest, world.hasty || *run == Run::Completed);
                label.succeeds = true;
                *heard = Heard::ActedOn;
            }
            // A block is free, and each request that it refuses is a fault.
            Event::Failed(_, Cause::Excluded) => label.fault |= blocked,
            Event::Abort(_) if i == RESPONDER => world.work[service] = Work::Stopping,
            _ => {}
        }
    }

    /// Checks what must hold between transitions.
    fn judge(&mut self) {
        let Self { world, label, bounds, .. } = self;
        for i in [REQUESTER, RESPONDER] {
            let side = &world.sides[i];
            if bounds.peer == Peer::Arbitrary(i) {
                continue;
            }
            if side.agent[0] == Value::Interface(Some(InterfaceState::Disabled)).code() {
                let all_not_ready = (0..bounds.services).all(|service| side.shows(service, State::NotReady));
                label.require(Safety::DisabledIsNotReady, all_not_ready);
            }
            let both = side.shows(0, State::Active) && side.shows(1, State::Active);
            label.require(Safety::MirrorsApart, !both || (i == REQUESTER && bounds.peer == Peer::IgnoresMirrors));
        }
        label.require(Safety::MirrorsApart, world.work[0] == Work::Still || world.work[1] == Work::Still);
        for service in 0..bounds.services {
            let active = world.sides[RESPONDER].shows(service, State::Active);
            let running = world.work[service] == Work::Running;
            label.require(Safety::WorkOnlyWhileActive, running == active || bounds.peer == Peer::Arbitrary(RESPONDER));
        }
        if world.hasty {
            world.since_request = [Run::None; 2];
        }
    }

    /// The agent drops a value that repeats the last.
    fn publish(&mut self, i: usize, values: &[Value]) {
        let (mut batch, mut len) = ([0; 8], 0);
        for value in values {
            let (latest, code) = (&mut self.world.sides[i].agent[value.item()], value.code());
            if *latest != code {
                (*latest, batch[len]) = (code, code);
                len += 1;
            }
        }
        if self.world.sides[1 - i].connected {
            self.send(1 - i, &batch[..len], 0);
        }
    }

    fn send(&mut self, to: usize, batch: &[u8], flags: u8) {
        let side = &mut self.world.sides[to];
        for (n, code) in batch.iter().enumerate() {
            assert!(usize::from(side.in_transit) < side.channel.len(), "the bounds overflow a channel");
            let goes_on = !self.bounds.split_batches && n + 1 < batch.len();
            let byte = code | flags | if goes_on { BATCH_GOES_ON } else { 0 };
            side.channel[usize::from(side.in_transit)] = byte;
            side.in_transit += 1;
        }
    }

    /// Delivers one observation, and says whether its batch goes on.
    fn deliver(&mut self, i: usize) -> bool {
        let side = &mut self.world.sides[i];
        let byte = std::mem::take(&mut side.channel[0]);
        side.channel.rotate_left(1);
        side.in_transit -= 1;
        side.round_trip[1] = side.round_trip[1].saturating_sub(1);
        let value = Value::from_code(byte & 0x0f);
        if let Value::Service(service, state) = value {
            let cue = if i == RESPONDER { State::Active } else { State::Complete };
            side.heard[service] = match (state == Some(cue), byte & SNAPSHOT) {
                (false, _) => Heard::No,
                (true, 0) => Heard::Live,
                (true, _) => Heard::InSnapshot,
            };
        }
        self.call(i, Call::Observe(value));
        match self.world.sides[1 - i].round_trip[0] {
            0 => {}
            left => self.count_round_trip(1 - i, left - 1),
        }
        byte & BATCH_GOES_ON != 0
    }

    fn disconnect(&mut self, i: usize) {
        self.label.fault = true;
        let side = &mut self.world.sides[i];
        let Side { interface, agent, blocked, round_trip: [out, _], .. } = *side;
        *side = Side { interface, agent, blocked, round_trip: [out, 0], ..Side::NEW };
        if self.world.sides[1 - i].round_trip[0] > 0 {
            self.count_round_trip(1 - i, 0);
        }
    }

    fn start_round_trip(&mut self, i: usize) {
        self.count_round_trip(i, self.world.sides[1 - i].in_transit);
    }

    /// With nothing more to go out, all that the peer has published by now must come back.
    fn count_round_trip(&mut self, i: usize, out: u8) {
        let side = &mut self.world.sides[i];
        side.round_trip = [out, if out == 0 { side.in_transit } else { 0 }];
    }
}
