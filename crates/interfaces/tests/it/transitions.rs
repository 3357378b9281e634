//! Tables 5 and 6, a row at a time: what each state does on each change of the peer's.

use mtconnect_interfaces::Event::Recover;
use mtconnect_interfaces::Service::OpenDoor;
use mtconnect_interfaces::State::{Active, Complete, Fail, NotReady, Ready};
use mtconnect_interfaces::{Interface, InterfaceState, Role, State};

use crate::cell::{Cell, LATHE, ROBOT, T0, events, ready_door, secs, see, values};

fn unready(role: Role) -> Interface {
    let mut door = ready_door(role);
    assert_eq!(values(&door.set_ready(OpenDoor, false, T0).unwrap()), ["NOT_READY"]);
    door
}

fn in_service(side: usize) -> Interface {
    Cell::in_service().sides[side].clone()
}

fn completed() -> Interface {
    let mut lathe = in_service(LATHE);
    assert_eq!(values(&lathe.complete(OpenDoor, T0).unwrap()), ["COMPLETE"]);
    lathe
}

fn failed(side: usize) -> Interface {
    let mut door = in_service(side);
    let step = door.fail(OpenDoor, T0).unwrap();
    assert_eq!(values(&step), ["FAIL"]);
    assert!(!events(&step).contains(&Recover(OpenDoor)));
    door
}

/// What is published when the peer shows each of these. `-` is nothing.
fn answers(interface: &Interface, peer: &[State]) -> String {
    let answer = |state: &State| values(&see(&mut interface.clone(), *state)).join("+");
    peer.iter().map(answer).map(|each| if each.is_empty() { "-".into() } else { each }).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_request_answers_each_state_of_the_response_table_5() {
    let mut requested = ready_door(Role::Request);
    assert_eq!(values(&requested.request(OpenDoor, T0).unwrap()), ["ACTIVE"]);
    for (own, interface, expected) in [
        ("NOT_READY", unready(Role::Request), "- - FAIL FAIL FAIL"),
        ("READY", ready_door(Role::Request), "- - FAIL FAIL FAIL"),
        ("ACTIVE, not yet accepted", requested, "FAIL - - FAIL READY"),
        ("ACTIVE", in_service(ROBOT), "FAIL FAIL - FAIL READY"),
        ("FAIL", failed(ROBOT), "- - - - -"),
    ] {
        assert_eq!(answers(&interface, &[NotReady, Ready, Active, Fail, Complete]), expected, "{own}");
    }
}

#[test]
fn a_response_answers_each_state_of_the_request_table_6() {
    for (own, interface, expected) in [
        ("NOT_READY", unready(Role::Response), "- - - FAIL"),
        ("READY", ready_door(Role::Response), "- - ACTIVE FAIL"),
        ("ACTIVE", in_service(LATHE), "FAIL FAIL - FAIL"),
        ("COMPLETE", completed(), "FAIL READY - FAIL"),
        ("FAIL", failed(LATHE), "- - - -"),
    ] {
        assert_eq!(answers(&interface, &[NotReady, Ready, Active, Fail]), expected, "{own}");
    }
}

#[test]
fn either_side_shows_whether_it_is_prepared_tables_5_and_6() {
    for role in [Role::Request, Role::Response] {
        let mut door = unready(role);
        assert!(door.request(OpenDoor, T0).is_err());
        assert_eq!(values(&door.set_ready(OpenDoor, true, T0).unwrap()), ["READY"]);
    }
}

#[test]
fn a_request_that_is_gone_before_the_responder_is_ready_is_not_served_table_6() {
    let mut lathe = unready(Role::Response);
    assert!(see(&mut lathe, Active).is_empty() && see(&mut lathe, Ready).is_empty());
    assert_eq!(values(&lathe.set_ready(OpenDoor, true, T0).unwrap()), ["READY"]);
}

#[test]
fn the_responders_application_cannot_end_complete_table_6() {
    let mut lathe = completed();
    let refusal = lathe.fail(OpenDoor, T0).unwrap_err().to_string();
    assert_eq!(refusal, "OPEN_DOOR is COMPLETE, and the call needs the requester's READY first");
    assert_eq!(lathe, completed());
}

#[test]
fn fail_ends_only_after_the_acknowledgement_and_the_recovery_tables_5_and_6() {
    for side in [ROBOT, LATHE] {
        let mut door = failed(side);
        assert!(door.handle_timeout(secs(4)).is_empty() && door.recovered(OpenDoor, secs(4)).is_err());
        assert_eq!(events(&door.observe(OpenDoor, Some(Fail), secs(4)).unwrap()), [Recover(OpenDoor)]);
        assert!(door.handle_timeout(secs(3600)).is_empty());
        assert_eq!(values(&door.clone().recovered(OpenDoor, secs(3600)).unwrap()), ["READY"]);
        assert_eq!(values(&door.recovery_failed(OpenDoor, secs(3600)).unwrap()), ["NOT_READY"]);
    }
}

#[test]
fn a_side_that_disabled_itself_in_mid_service_is_not_ready_until_it_has_recovered_scenarios_4_and_5() {
    for side in [ROBOT, LATHE] {
        let mut door = in_service(side);
        let _ = door.disable(T0);
        assert_eq!(events(&see(&mut door, Fail)), [Recover(OpenDoor)]);
        let (mut mended, mut broken) = (door.clone(), door);
        let _ = (mended.recovered(OpenDoor, T0).unwrap(), broken.recovery_failed(OpenDoor, T0).unwrap());
        for (mut door, expected) in [(mended, Ready), (broken, NotReady)] {
            let _ = (see(&mut door, Ready), door.handle_timeout(secs(1)), door.enable(secs(1)));
            assert_eq!(door.state(OpenDoor), Some(expected));
        }
    }
}

#[test]
fn both_sides_are_in_fail_when_the_link_is_back_and_then_recover_scenario_6() {
    for side in [ROBOT, LATHE] {
        let mut door = in_service(side);
        let _ = door.link_lost(T0);
        let _ = door.handle_timeout(secs(60));
        let _ = door.observe_interface(Some(InterfaceState::Enabled), secs(60));
        assert_eq!(events(&door.observe(OpenDoor, Some(Fail), secs(60)).unwrap()), [Recover(OpenDoor)]);
        let _ = door.handle_timeout(secs(61));
        assert_eq!(door.state(OpenDoor), Some(Fail));
        assert_eq!(values(&door.clone().recovered(OpenDoor, secs(61)).unwrap()), ["READY"]);
        assert_eq!(values(&door.recovery_failed(OpenDoor, secs(61)).unwrap()), ["NOT_READY"]);
    }
}
