//! What a call gives back.

use core::fmt;

use crate::{Interface, InterfaceState, Service, State};

/// The effects of one call: states to publish, and events for the application.
///
/// Publish each step's changes as one batch, and the steps in the order that they were made.
#[derive(Clone, PartialEq, Eq)]
#[must_use = "the peer and the application know nothing of a step that is dropped"]
pub struct Step {
    pub(crate) interface: Option<InterfaceState>,
    pub(crate) services: [Option<(Service, Effects)>; Interface::MAX_SERVICES],
}

impl Step {
    pub(crate) const EMPTY: Self = Self { interface: None, services: [None; Interface::MAX_SERVICES] };

    /// The values to publish, in order. A service may change twice, and the peer needs both.
    pub fn changes(&self) -> impl Iterator<Item = Change> + '_ {
        let services = self.services.iter().flatten().flat_map(|(service, effects)| {
            let states = effects.states.into_iter().flatten();
            states.map(|state| Change::Service(*service, state))
        });
        self.interface.map(Change::Interface).into_iter().chain(services)
    }

    /// What the application must be told, in order.
    pub fn events(&self) -> impl Iterator<Item = Event> + '_ {
        self.services.iter().flatten().flat_map(|&(service, effects)| {
            let events = [
                effects.start.then_some(Event::Start(service)),
                effects.completed.then_some(Event::Completed(service)),
                effects.abort.then_some(Event::Abort(service)),
                effects.failed.map(|cause| Event::Failed(service, cause)),
                effects.recover.then_some(Event::Recover(service)),
            ];
            events.into_iter().flatten()
        })
    }

    /// Whether there is nothing to publish and nothing to tell.
    pub fn is_empty(&self) -> bool {
        *self == Self::EMPTY
    }
}

impl fmt::Debug for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.changes()).entries(self.events()).finish()
    }
}

/// A value to publish through this machine's agent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[allow(clippy::exhaustive_enums, reason = "a caller that skipped a change would break the protocol")]
pub enum Change {
    /// The interface's `INTERFACE_STATE`.
    Interface(InterfaceState),
    /// A service's data item.
    Service(Service, State),
}

impl Change {
    /// The value, in the standard's word.
    pub const fn value(&self) -> &'static str {
        match self {
            Self::Interface(state) => state.as_str(),
            Self::Service(_, state) => state.as_str(),
        }
    }
}

/// Something that the application must do or know.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Event {
    /// Perform the service, then call [`Interface::complete`] or [`Interface::fail`].
    Start(Service),
    /// The request succeeded.
    Completed(Service),
    /// Stop at once: the work that was started, or the request that was made, is off.
    /// [`Failed`](Self::Failed) follows in the same step.
    Abort(Service),
    /// The service failed, whether it was under way or idle. One [`Recover`](Self::Recover)
    /// follows, in this step or a later one.
    Failed(Service, Cause),
    /// Wait until aborted work has stopped and undo what is half done, then call
    /// [`Interface::recovered`] or [`Interface::recovery_failed`].
    Recover(Service),
}

/// Why a service failed. The scenarios are those of §5.1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// This side's application called [`Interface::fail`].
    Application,
    /// The peer changed to `FAIL` (scenarios 1 to 3).
    PeerFailed,
    /// The peer changed to this state out of turn (scenarios 4 and 5).
    Unexpected(State),
    /// The peer's interface was disabled during the service (scenarios 4 and 5).
    PeerDisabled,
    /// This interface was disabled during the service.
    Disabled,
    /// The link was lost, or the peer became `UNAVAILABLE` (scenario 6).
    LinkLost,
    /// The request was already active when this side began to listen, so it may have been served.
    StaleRequest,
    /// A service that excludes this one was not at rest when the request came.
    Excluded,
    /// The responder did not become `ACTIVE` within [`Timeouts::accept`](crate::Timeouts::accept).
    AcceptTimeout,
    /// The service took longer than [`Timeouts::perform`](crate::Timeouts::perform).
    PerformTimeout,
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Application => "the application reported a failure",
            Self::PeerFailed => "the peer failed",
            Self::Unexpected(state) => return write!(f, "the peer became {state} out of turn"),
            Self::PeerDisabled => "the peer's interface was disabled",
            Self::Disabled => "the interface was disabled",
            Self::LinkLost => "the link to the peer was lost",
            Self::StaleRequest => "the request was made before this side was listening",
            Self::Excluded => "a service that excludes this one was not at rest",
            Self::AcceptTimeout => "the request was not accepted in time",
            Self::PerformTimeout => "the service was not completed in time",
        })
    }
}

/// One service's share of a [`Step`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Effects {
    /// At most two, where a service passes through `READY` on its way elsewhere.
    pub states: [Option<State>; 2],
    pub start: bool,
    pub completed: bool,
    pub abort: bool,
    pub failed: Option<Cause>,
    pub recover: bool,
}
