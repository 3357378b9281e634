//! The model check. `docs/interfaces.md` states its properties, bounds and numbers of states.

mod check;
mod equipment;
mod world;

use std::hash::Hash;

use check::{Graph, Pair};
use equipment::Flaw;
use world::{REQUESTER, RESPONDER, Safety};

#[derive(Debug, Clone, Copy)]
pub struct Bounds {
    /// `OPEN_DOOR` alone, or with `CLOSE_DOOR`.
    services: usize,
    /// The most faults in one run. A run's length and its requests have no bound.
    faults: u8,
    /// Whether anything may happen between two observations of one batch.
    split_batches: bool,
    /// Whether either application may call `set_blocked` at any step.
    blocks: bool,
    peer: Peer,
    flaw: Option<Flaw>,
    /// The one safety property to check, if not all.
    only: Option<Safety>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Peer {
    Shipped,
    /// The requester may ask for both mirror images at once.
    IgnoresMirrors,
    /// This side publishes any value at any time. Faults then have no bound.
    Arbitrary(usize),
}

const fn bounds(services: usize, faults: u8) -> Bounds {
    Bounds { services, faults, split_batches: false, blocks: false, peer: Peer::Shipped, flaw: None, only: None }
}

/// Each further fault multiplies the states by tens, so a deeper check is run on request.
fn extra_faults() -> u8 {
    std::env::var("MODEL_EXTRA_FAULTS").map_or(0, |extra| extra.parse().expect("MODEL_EXTRA_FAULTS is a number"))
}

fn assert_safe(bounds: Bounds) -> Graph {
    let graph = Pair::explore(bounds).unwrap_or_else(|counterexample| panic!("{counterexample}"));
    println!("{} states within {bounds:?}", graph.states());
    // Machines that did nothing would be safe too.
    assert!(graph.has(|label| label.fails));
    assert!(graph.has(|label| label.succeeds) || bounds.peer == Peer::Arbitrary(REQUESTER));
    graph
}

fn assert_safe_and_live(bounds: Bounds) {
    let graph = assert_safe(bounds);
    assert_eq!(graph.dead_end(), None, "the pair cannot return to READY");
    assert_eq!(graph.endless_failure(), None, "the pair fails for ever with no new fault");
}

#[test]
fn one_service_is_safe_and_recovers() {
    assert_safe_and_live(bounds(1, 2 + extra_faults()));
}

#[test]
fn one_service_is_safe_and_recovers_when_batches_are_split() {
    assert_safe_and_live(Bounds { split_batches: true, ..bounds(1, 2) });
}

#[test]
fn mirror_images_are_safe_and_recover() {
    assert_safe_and_live(bounds(2, 1 + extra_faults()));
}

#[test]
fn a_service_is_safe_and_recovers_while_blocks_come_and_go() {
    assert_safe_and_live(Bounds { blocks: true, ..bounds(1, 1 + extra_faults()) });
}

#[test]
fn a_responder_is_safe_from_a_requester_that_ignores_mirror_images() {
    assert_safe(Bounds { peer: Peer::IgnoresMirrors, ..bounds(2, 1) });
}

#[test]
fn either_side_is_safe_whatever_its_peer_publishes() {
    for side in [REQUESTER, RESPONDER] {
        assert_safe(Bounds { peer: Peer::Arbitrary(side), blocks: true, ..bounds(1, 1) });
    }
}

#[test]
fn each_safety_property_catches_its_faulty_variant() {
    for (flaw, property, bounds) in [
        (Flaw::StartsOnReady, Safety::NoStartWithoutRequest, bounds(1, 0)),
        (Flaw::RereadsActiveAfterCompleting, Safety::OneRunForOneRequest, bounds(1, 0)),
        (Flaw::TrustsSnapshot, Safety::NoResumedRequest, bounds(1, 1)),
        (Flaw::TakesNotReadyForComplete, Safety::NoFalseSuccess, bounds(1, 1)),
        (Flaw::DoesNotHoldFail, Safety::SuccessIsOfThisRequest, bounds(1, 1)),
        (Flaw::KnowsNoMirror, Safety::MirrorsApart, bounds(2, 0)),
        (Flaw::DisablesOnlyInterfaceState, Safety::DisabledIsNotReady, bounds(1, 1)),
        (Flaw::NeverAborts, Safety::WorkOnlyWhileActive, bounds(1, 1)),
        (Flaw::IgnoresBlocks, Safety::NothingStartsWhileBlocked, Bounds { blocks: true, ..bounds(1, 0) }),
    ] {
        let Err(counterexample) = Pair::explore(Bounds { flaw: Some(flaw), only: Some(property), ..bounds }) else {
            panic!("{flaw:?} does not break {property:?}");
        };
        println!("{flaw:?}: {counterexample}");
    }
}

/// The whole graph of a variant whose flaw leaves this one safety property alone.
fn graph_of(flaw: Flaw) -> Graph {
    Pair::explore(Bounds { flaw: Some(flaw), only: Some(Safety::DisabledIsNotReady), ..bounds(1, 1) }).unwrap()
}

#[test]
fn the_recovery_check_catches_a_variant_that_waits_for_ever() {
    assert!(graph_of(Flaw::WaitsForEver).dead_end().is_some());
}

#[test]
fn the_livelock_check_catches_a_variant_that_does_not_hold_fail() {
    assert!(graph_of(Flaw::DoesNotHoldFail).endless_failure().is_some());
}

/// Gives each distinct value a number, from 0.
struct Numbered<T>(indexmap::IndexSet<T, foldhash::fast::FixedState>);

impl<T> Default for Numbered<T> {
    fn default() -> Self {
        Self(Default::default())
    }
}

impl<T: Hash + Eq> Numbered<T> {
    fn number(&mut self, value: T) -> u32 {
        self.0.insert_full(value).0 as u32
    }

    fn get(&self, number: u32) -> &T {
        &self.0[number as usize]
    }

    fn len(&self) -> usize {
        self.0.len()
    }
}
