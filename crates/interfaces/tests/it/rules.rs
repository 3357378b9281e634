//! Timeouts, illegal calls, the start, and peers that do things their own way.

use std::time::Duration;

use mtconnect_interfaces::Event::{Abort, Completed, Failed, Recover, Start};
use mtconnect_interfaces::Service::{CloseDoor, MaterialLoad, OpenChuck, OpenDoor};
use mtconnect_interfaces::State::{Active, Complete, Fail, NotReady, Ready};
use mtconnect_interfaces::{BuildError, Cause, Interface, InterfaceState, InterfaceType, Role, Service, Timeouts};

use crate::cell::{Cell, LATHE, ROBOT, T0, door, events, ready_door, secs, see, values};

const TICK: Duration = Duration::from_nanos(1);

#[test]
fn disabled_makes_every_service_not_ready_in_one_batch_table_3() {
    let lathe = &mut Cell::in_service().sides[LATHE];
    assert_eq!(values(&lathe.disable(T0)), ["DISABLED", "NOT_READY", "NOT_READY"]);
    assert!(lathe.disable(T0).is_empty());
    assert!(lathe.observe(CloseDoor, Some(Active), T0).unwrap().is_empty());
}

#[test]
fn unavailable_at_the_start_is_no_failure() {
    let mut lathe = door(Role::Response);
    assert_eq!(values(&lathe.announce()), ["DISABLED", "NOT_READY", "NOT_READY"]);
    assert_eq!(values(&lathe.enable(T0)), ["ENABLED"]);
    assert!(lathe.link_lost(T0).is_empty());
    assert!(lathe.observe(OpenDoor, None, T0).unwrap().is_empty());
    assert!(see(&mut lathe, NotReady).is_empty());
    assert_eq!(values(&lathe.observe_interface(Some(InterfaceState::Enabled), T0)), ["READY"]);
}

#[test]
fn a_request_that_is_active_at_the_start_is_failed() {
    let mut lathe = door(Role::Response);
    let _ = lathe.enable(T0);
    let _ = lathe.observe_interface(Some(InterfaceState::Enabled), T0);
    assert_eq!(events(&see(&mut lathe, Active)), [Failed(OpenDoor, Cause::StaleRequest)]);
}

#[test]
fn a_failure_before_the_peer_is_seen_starts_its_wait_at_the_snapshot() {
    let mut lathe = door(Role::Response);
    let _ = lathe.enable(T0);
    let _ = lathe.fail(OpenDoor, T0).unwrap();
    let _ = lathe.observe_interface(Some(InterfaceState::Enabled), T0);
    assert!(see(&mut lathe, Ready).is_empty());
    assert_eq!(events(&lathe.handle_timeout(secs(5))), [Recover(OpenDoor)]);
}

#[test]
fn each_timeout_fires_at_its_deadline_and_not_before() {
    let mut unanswered = ready_door(Role::Request);
    let _ = unanswered.request(OpenDoor, secs(7)).unwrap();
    let [robot, lathe] = Cell::in_service().sides;
    for (mut interface, due, cause) in [
        (unanswered, secs(17), Cause::AcceptTimeout),
        (robot, secs(300), Cause::PerformTimeout),
        (lathe, secs(300), Cause::PerformTimeout),
    ] {
        assert_eq!(interface.deadline(), Some(due));
        assert!(interface.handle_timeout(due - TICK).is_empty());
        assert_eq!(events(&interface.handle_timeout(due)), [Abort(OpenDoor), Failed(OpenDoor, cause)]);
    }
}

#[test]
fn fail_is_held_and_an_answered_fail_is_not_answered_again() {
    let mut lathe = ready_door(Role::Response);
    assert_eq!(values(&see(&mut lathe, Fail)), ["FAIL"]);
    assert!(lathe.recovered(OpenDoor, T0).unwrap().is_empty());
    assert!(lathe.handle_timeout(secs(1) - TICK).is_empty());
    assert_eq!(values(&lathe.handle_timeout(secs(1))), ["READY"]);
    assert!(see(&mut lathe, Fail).is_empty());
}

#[test]
fn a_service_has_its_own_timeouts_and_max_turns_one_off() {
    let mut robot = Interface::builder(InterfaceType::MaterialHandler)
        .with_service(MaterialLoad, Role::Request)
        .with_service(OpenDoor, Role::Request)
        .with_service_timeouts(MaterialLoad, Timeouts::new().with_accept(Duration::MAX))
        .with_timeouts(Timeouts::new().with_accept(secs(2)))
        .build()
        .unwrap();
    let _ = robot.enable(T0);
    let _ = robot.observe_interface(Some(InterfaceState::Enabled), T0);
    for (service, deadline) in [(MaterialLoad, None), (OpenDoor, Some(secs(2)))] {
        let _ = robot.observe(service, Some(Ready), T0).unwrap();
        let _ = robot.request(service, T0).unwrap();
        assert_eq!(robot.deadline(), deadline);
    }
}

#[test]
fn an_illegal_call_says_why_and_changes_nothing() {
    let mut cell = Cell::in_service();
    let before = cell.sides.clone();
    let [robot, lathe] = &mut cell.sides;
    for (result, message) in [
        (robot.request(OpenChuck, T0), "the interface has no OPEN_CHUCK"),
        (robot.request(OpenDoor, T0), "OPEN_DOOR is ACTIVE, and the call needs READY"),
        (robot.request(CloseDoor, T0), "CLOSE_DOOR must wait until OPEN_DOOR is at rest"),
        (robot.complete(OpenDoor, T0), "OPEN_DOOR is a REQUEST here, and the call is for a RESPONSE"),
        (lathe.complete(CloseDoor, T0), "CLOSE_DOOR is READY, and the call needs ACTIVE"),
        (lathe.recovered(OpenDoor, T0), "OPEN_DOOR is ACTIVE, and the call needs a recovery under way"),
    ] {
        assert_eq!(result.unwrap_err().to_string(), message);
    }
    assert_eq!(cell.sides, before);

    let mut robot = ready_door(Role::Request);
    let _ = see(&mut robot, NotReady);
    let error = robot.request(OpenDoor, T0).unwrap_err();
    assert_eq!(error.to_string(), "the responder of OPEN_DOOR is NOT_READY, not READY");
}

#[test]
fn a_responder_refuses_a_mirror_image_until_aborted_work_is_recovered() {
    let lathe = &mut Cell::in_service().sides[LATHE];
    let _ = see(lathe, Fail);
    let mut recovered = lathe.clone();
    let _ = recovered.recovered(OpenDoor, T0).unwrap();
    assert_eq!(events(&lathe.observe(CloseDoor, Some(Active), T0).unwrap()), [Failed(CloseDoor, Cause::Excluded)]);
    assert_eq!(events(&recovered.observe(CloseDoor, Some(Active), T0).unwrap()), [Start(CloseDoor)]);
}

#[test]
fn a_request_made_while_the_responder_is_not_ready_waits_for_it() {
    let mut lathe = ready_door(Role::Response);
    let _ = lathe.set_ready(OpenDoor, false, T0).unwrap();
    let _ = see(&mut lathe, NotReady);
    assert!(see(&mut lathe, Active).is_empty());
    let step = lathe.set_ready(OpenDoor, true, T0).unwrap();
    assert_eq!((values(&step), events(&step)), (vec!["READY", "ACTIVE"], vec![Start(OpenDoor)]));
}

#[test]
fn complete_without_active_is_a_success_and_is_acknowledged_by_ready_table_6() {
    let mut robot = ready_door(Role::Request);
    let _ = robot.request(OpenDoor, T0).unwrap();
    assert!(robot.set_ready(OpenDoor, false, T0).unwrap().is_empty());
    let step = see(&mut robot, Complete);
    assert_eq!((values(&step), events(&step)), (vec!["READY", "NOT_READY"], vec![Completed(OpenDoor)]));
}

#[test]
fn complete_stays_until_the_requester_is_ready_table_6() {
    let lathe = &mut Cell::in_service().sides[LATHE];
    assert_eq!(values(&lathe.complete(OpenDoor, T0).unwrap()), ["COMPLETE"]);
    assert!(lathe.set_ready(OpenDoor, false, T0).unwrap().is_empty());
    assert_eq!(lathe.deadline(), None);
    assert_eq!(values(&see(lathe, Ready)), ["NOT_READY"]);
}

#[test]
fn a_disabled_peer_is_not_ready_whatever_its_services_say() {
    let robot = &mut Cell::new().sides[ROBOT];
    assert!(robot.observe_interface(Some(InterfaceState::Disabled), T0).is_empty());
    assert_eq!(robot.peer_state(OpenDoor), Some(NotReady));
    assert!(robot.can_request(OpenDoor).is_err());
}

#[test]
fn the_builder_names_the_service_that_it_refuses() {
    let one = Interface::builder(InterfaceType::Door).with_service(OpenDoor, Role::Request);
    assert_eq!(one.clone().with_service(OpenDoor, Role::Response).build(), Err(BuildError::Duplicate(OpenDoor)));
    assert_eq!(one.clone().with_exclusive(OpenChuck, OpenDoor).build(), Err(BuildError::UnknownService(OpenChuck)));

    let vendors = |n: usize| format!("x:S{n}").parse::<Service>().unwrap();
    let full = (1..Interface::MAX_SERVICES).fold(one, |builder, n| builder.with_service(vendors(n), Role::Request));
    assert_eq!(full.clone().with_exclusive(OpenDoor, vendors(15)).build().unwrap().announce().changes().count(), 17);
    assert_eq!(full.with_service(vendors(16), Role::Request).build(), Err(BuildError::TooMany(vendors(16))));
}

#[test]
fn a_blocked_service_is_neither_requested_nor_started() {
    let mut robot = ready_door(Role::Request);
    robot.set_blocked(OpenDoor, true).unwrap();
    assert!(matches!(robot.request(OpenDoor, T0), Err(mtconnect_interfaces::Error::Blocked { .. })));
    robot.set_blocked(OpenDoor, false).unwrap();
    assert!(robot.is_at_rest(OpenDoor));
    assert_eq!(values(&robot.request(OpenDoor, T0).unwrap()), ["ACTIVE"]);
    assert!(!robot.is_at_rest(OpenDoor));

    let mut lathe = ready_door(Role::Response);
    lathe.set_blocked(OpenDoor, true).unwrap();
    assert_eq!(events(&see(&mut lathe, Active)), [Failed(OpenDoor, Cause::Excluded)]);
}
