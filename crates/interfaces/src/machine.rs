//! The Request and Response machines of one service (§4.2.4.3, §5.1).
//!
//! The two differ only while a service is under way. They fail and recover alike.

use core::mem;
use core::time::Duration;

use crate::step::Effects;
use crate::{Cause, Role, State, Timeouts};

/// One end of one service.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Machine {
    pub role: Role,
    pub timeouts: Timeouts,
    pub phase: Phase,
    pub peer: Peer,
    /// The state last published.
    pub state: State,
    /// The application is prepared for the service.
    willing: bool,
    /// The peer was known and now is not. At the start it is unknown, but not lost.
    lost: bool,
    /// The requester was seen to *become* active, and has not been answered.
    pending: bool,
    /// When the wait of the present phase ends.
    due: Option<Duration>,
    /// `FAIL` stays until then, however quick the recovery.
    hold: Option<Duration>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Phase {
    Idle,
    /// A request waits to be accepted.
    Requested,
    /// The responder is at work.
    Performing,
    /// A response waits for the requester's `READY`.
    Complete,
    /// Failed, and waiting for the peer to do the same.
    Unacknowledged,
    /// Failed, and waiting for the application.
    Recovering,
    /// Failed, and waiting only for the hold to end.
    Recovered,
}

/// What is known of the other end.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Peer {
    Unknown,
    Disabled,
    In(State),
}

/// Something that happens to a machine. `Interface` has checked that it is legal.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Input {
    Peer(Peer),
    Enabled,
    Disabled,
    Willing(bool),
    Request,
    Complete,
    Fail,
    Reset,
    Recovered { success: bool },
    Time,
}

/// What a machine needs to know of its interface.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Context {
    pub now: Duration,
    pub enabled: bool,
    /// A service that excludes this one is not at rest.
    pub excluded: bool,
}

impl Machine {
    pub const fn new(role: Role, timeouts: Timeouts) -> Self {
        Self {
            role,
            timeouts,
            phase: Phase::Idle,
            peer: Peer::Unknown,
            state: State::NotReady,
            willing: true,
            lost: false,
            pending: false,
            due: None,
            hold: None,
        }
    }

    pub fn handle(&mut self, input: Input, context: Context) -> Effects {
        let mut turn = Turn { machine: self, context, effects: Effects::default() };
        turn.take(input);
        turn.settle();
        turn.effects
    }

    pub fn deadline(&self) -> Option<Duration> {
        self.due.into_iter().chain(self.hold).min()
    }

    pub fn has_failed(&self) -> bool {
        matches!(self.phase, Phase::Unacknowledged | Phase::Recovering | Phase::Recovered)
    }

    /// Whether nothing can be moving. Aborted work counts as moving until it has been recovered.
    pub fn is_at_rest(&self) -> bool {
        let here = matches!(self.phase, Phase::Idle | Phase::Complete | Phase::Recovered);
        let there = matches!(self.peer, Peer::In(State::Active | State::Fail));
        here && !(self.role == Role::Request && there)
    }
}

/// A machine while it handles one input.
struct Turn<'a> {
    machine: &'a mut Machine,
    context: Context,
    effects: Effects,
}

impl Turn<'_> {
    fn take(&mut self, input: Input) {
        match input {
            Input::Peer(peer) => self.observe(peer),
            Input::Enabled if self.machine.has_failed() => self.show_failure(),
            Input::Enabled => self.join(),
            Input::Disabled => {
                self.machine.pending = false;
                if self.machine.phase != Phase::Idle {
                    self.fail(Cause::Disabled);
                }
            }
            Input::Willing(willing) => self.machine.willing = willing,
            Input::Request => self.wait(Phase::Requested, self.machine.timeouts.accept()),
            Input::Complete => self.enter(Phase::Complete),
            Input::Fail => self.fail(Cause::Application),
            Input::Reset => self.recover(),
            Input::Recovered { success } => {
                self.machine.willing &= success;
                self.enter(Phase::Recovered);
            }
            Input::Time => self.expire(),
        }
    }

    /// Only a change counts: a `FAIL` or an `ACTIVE` that was answered is not answered again.
    fn observe(&mut self, peer: Peer) {
        let before = mem::replace(&mut self.machine.peer, peer);
        if before == peer {
            return;
        }
        let was_lost = mem::replace(&mut self.machine.lost, peer == Peer::Unknown);
        let link_changed = was_lost || self.machine.lost;
        let continuous = matches!(before, Peer::In(_));
        self.machine.pending = self.machine.role == Role::Response
            && self.context.enabled
            && continuous
            && peer == Peer::In(State::Active);

        if self.machine.has_failed() {
            if link_changed || before == Peer::Unknown {
                self.show_failure();
            } else {
                self.take_acknowledgement();
            }
        } else if self.context.enabled {
            match peer {
                _ if link_changed => self.fail(Cause::LinkLost),
                Peer::In(state) if continuous => self.follow(state),
                Peer::Disabled if self.machine.phase != Phase::Idle => {
                    self.fail(Cause::PeerDisabled);
                }
                _ => self.join(),
            }
        }
    }

    /// Tables 5 and 6: the peer has changed to `state`, and nothing was missed.
    fn follow(&mut self, state: State) {
        use {Phase::*, Role::*};
        match (self.machine.role, self.machine.phase, state) {
            (_, _, State::Fail) => self.fail(Cause::PeerFailed),
            (_, Idle, State::Ready | State::NotReady) | (Response, Idle, State::Active) => {}
            (Request, Requested, State::Active) => {
                self.wait(Performing, self.machine.timeouts.perform());
            }
            // A quick responder's ACTIVE can fall between two polls.
            (Request, Requested | Performing, State::Complete) => {
                self.effects.completed = true;
                self.enter(Idle);
                // Only READY releases the responder, even if NOT_READY follows at once.
                self.publish(State::Ready);
            }
            (Response, Complete, State::Ready) => self.enter(Idle),
            _ => self.fail(Cause::Unexpected(state)),
        }
    }

    /// Takes up with a peer whose past is not known. Whatever it was in the middle of is off.
    fn join(&mut self) {
        match (self.machine.role, self.machine.peer) {
            (_, Peer::Unknown | Peer::Disabled | Peer::In(State::Ready | State::NotReady)) => {}
            (_, Peer::In(State::Fail)) => self.fail(Cause::PeerFailed),
            (Role::Response, Peer::In(State::Active)) => self.fail(Cause::StaleRequest),
            (_, Peer::In(state)) => self.fail(Cause::Unexpected(state)),
        }
    }

    fn expire(&mut self) {
        let now = self.context.now;
        self.machine.hold.take_if(|until| *until <= now);
        if self.machine.due.is_some_and(|due| due <= now) {
            match self.machine.phase {
                Phase::Requested => self.fail(Cause::AcceptTimeout),
                Phase::Performing => self.fail(Cause::PerformTimeout),
                _ => self.recover(),
            }
        }
    }

    fn fail(&mut self, cause: Cause) {
        if self.machine.has_failed() {
            return;
        }
        self.effects.abort = matches!(self.machine.phase, Phase::Requested | Phase::Performing);
        self.effects.failed = Some(cause);
        self.machine.pending = false;
        self.enter(Phase::Unacknowledged);
        self.show_failure();
    }

    /// Starts the waits of a failure, or starts them again because the peer may only now see it.
    fn show_failure(&mut self) {
        let (now, timeouts) = (self.context.now, self.machine.timeouts);
        // Scenario 6 clears a failure only after communication is back, so no timer runs before.
        let linked = self.machine.peer != Peer::Unknown;
        self.machine.hold = linked.then(|| now.saturating_add(timeouts.hold()));
        if self.machine.phase == Phase::Unacknowledged {
            self.machine.due = after(now, timeouts.acknowledge()).filter(|_| linked);
            self.take_acknowledgement();
        }
    }

    /// A disabled peer has stopped and may not publish `FAIL`, so that counts too.
    fn take_acknowledgement(&mut self) {
        let stopped = matches!(self.machine.peer, Peer::In(State::Fail) | Peer::Disabled);
        if stopped && self.machine.phase == Phase::Unacknowledged {
            self.recover();
        }
    }

    fn recover(&mut self) {
        self.effects.recover = true;
        self.enter(Phase::Recovering);
    }

    /// Makes the moves that need no input, and publishes the result.
    fn settle(&mut self) {
        if self.machine.phase == Phase::Recovered && self.machine.hold.is_none() {
            self.enter(Phase::Idle);
        }
        self.publish(self.state());
        if self.machine.pending && self.machine.state == State::Ready {
            self.machine.pending = false;
            if self.context.excluded {
                self.fail(Cause::Excluded);
            } else {
                self.effects.start = true;
                self.wait(Phase::Performing, self.machine.timeouts.perform());
            }
            self.publish(self.state());
        }
    }

    fn state(&self) -> State {
        match self.machine.phase {
            _ if !self.context.enabled => State::NotReady,
            // READY before the peer is known would invite a request that looks stale.
            Phase::Idle if self.machine.willing && self.machine.peer != Peer::Unknown => State::Ready,
            Phase::Idle => State::NotReady,
            Phase::Requested | Phase::Performing => State::Active,
            Phase::Complete => State::Complete,
            Phase::Unacknowledged | Phase::Recovering | Phase::Recovered => State::Fail,
        }
    }

    fn publish(&mut self, state: State) {
        if mem::replace(&mut self.machine.state, state) != state {
            let next = usize::from(self.effects.states[0].is_some());
            self.effects.states[next] = Some(state);
        }
    }

    fn enter(&mut self, phase: Phase) {
        self.machine.phase = phase;
        self.machine.due = None;
    }

    fn wait(&mut self, phase: Phase, limit: Duration) {
        self.machine.phase = phase;
        self.machine.due = after(self.context.now, limit);
    }
}

/// When a wait ends. `Duration::MAX` is never.
fn after(now: Duration, limit: Duration) -> Option<Duration> {
    Some(now.saturating_add(limit)).filter(|due| *due < Duration::MAX)
}
