//! How long a service waits. The standard gives no figures.

use core::time::Duration;

/// The time limits of one service. `Duration::MAX` turns a limit off.
///
/// ```
/// use core::time::Duration;
/// use mtconnect_interfaces::Timeouts;
///
/// let door = Timeouts::new().with_perform(Duration::from_secs(20));
/// assert_eq!(door.accept(), Duration::from_secs(10));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[must_use]
pub struct Timeouts {
    accept: Duration,
    perform: Duration,
    acknowledge: Duration,
    hold: Duration,
}

impl Timeouts {
    /// The defaults: 10 s to accept, 5 min to perform, 5 s to acknowledge, and a hold of 1 s.
    pub const fn new() -> Self {
        Self {
            accept: Duration::from_secs(10),
            perform: Duration::from_secs(300),
            acknowledge: Duration::from_secs(5),
            hold: Duration::from_secs(1),
        }
    }

    /// How long a request waits for the responder to become `ACTIVE`.
    pub const fn accept(&self) -> Duration {
        self.accept
    }

    /// How long either side lets a response stay `ACTIVE`.
    pub const fn perform(&self) -> Duration {
        self.perform
    }

    /// How long a side in `FAIL` waits for the peer's `FAIL` before it recovers all the same.
    pub const fn acknowledge(&self) -> Duration {
        self.acknowledge
    }

    /// The least time for which `FAIL` is published.
    ///
    /// It must exceed the round trip through both agents, polling included. The peer's answer
    /// then arrives while this side is still in `FAIL`, and is not taken for a new failure.
    pub const fn hold(&self) -> Duration {
        self.hold
    }

    /// Sets [`accept`](Self::accept).
    pub const fn with_accept(self, accept: Duration) -> Self {
        Self { accept, ..self }
    }

    /// Sets [`perform`](Self::perform).
    pub const fn with_perform(self, perform: Duration) -> Self {
        Self { perform, ..self }
    }

    /// Sets [`acknowledge`](Self::acknowledge).
    pub const fn with_acknowledge(self, acknowledge: Duration) -> Self {
        Self { acknowledge, ..self }
    }

    /// Sets [`hold`](Self::hold). It is a least time, so `Duration::MAX` means `FAIL` for ever.
    pub const fn with_hold(self, hold: Duration) -> Self {
        Self { hold, ..self }
    }
}

impl Default for Timeouts {
    fn default() -> Self {
        Self::new()
    }
}
