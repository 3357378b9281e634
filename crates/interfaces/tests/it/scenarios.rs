//! The success sequence and the six failure scenarios of Part 5.

use mtconnect_interfaces::Event::{Abort, Completed, Failed, Recover, Start};
use mtconnect_interfaces::Service::{CloseDoor, OpenDoor};
use mtconnect_interfaces::State::{Active, Complete, Fail, NotReady, Ready};
use mtconnect_interfaces::{Cause, Event, Interface, InterfaceState, Role};

use crate::cell::{Cell, LATHE, ROBOT, T0, events, ready_door, secs, see, values};

fn aborted(cause: Cause) -> [Event; 3] {
    [Abort(OpenDoor), Failed(OpenDoor, cause), Recover(OpenDoor)]
}

#[test]
fn success_follows_table_1() {
    let mut cell = Cell::new();
    cell.call(ROBOT, Interface::request);
    cell.call(LATHE, Interface::complete);
    assert_eq!(cell.trace, [(ROBOT, Active), (LATHE, Active), (LATHE, Complete), (ROBOT, Ready), (LATHE, Ready)]);
    assert_eq!(cell.events, [[Completed(OpenDoor)], [Start(OpenDoor)]]);
    assert_eq!(cell.sides.each_ref().map(Interface::deadline), [None, None]);
}

#[test]
fn scenario_1_the_responder_fails_before_it_is_active() {
    let mut cell = Cell::new();
    let request = cell.sides[ROBOT].request(OpenDoor, T0).unwrap();
    let failure = cell.sides[LATHE].fail(OpenDoor, T0).unwrap();
    cell.carry(ROBOT, request);
    cell.carry(LATHE, failure);
    cell.recover();
    assert_eq!(cell.trace, [(ROBOT, Active), (LATHE, Fail), (ROBOT, Fail), (ROBOT, Ready), (LATHE, Ready)]);
    assert_eq!(cell.events[ROBOT], aborted(Cause::PeerFailed));
    assert_eq!(cell.events[LATHE], [Failed(OpenDoor, Cause::Application), Recover(OpenDoor)]);
}

#[test]
fn scenarios_2_and_3_either_side_fails_during_the_service() {
    for (first, second) in [(LATHE, ROBOT), (ROBOT, LATHE)] {
        let mut cell = Cell::in_service();
        cell.call(first, Interface::fail);
        cell.recover();
        assert_eq!(cell.trace, [(first, Fail), (second, Fail), (ROBOT, Ready), (LATHE, Ready)]);
        assert_eq!(cell.events[first], aborted(Cause::Application));
        assert_eq!(cell.events[second], aborted(Cause::PeerFailed));
        assert_eq!(cell.sides[ROBOT].can_request(OpenDoor), Ok(()));
    }
}

#[test]
fn scenarios_4_and_5_a_change_out_of_turn_is_a_failure() {
    for side in [LATHE, ROBOT] {
        for state in [Ready, NotReady] {
            let interface = &mut Cell::in_service().sides[side];
            let step = see(interface, state);
            assert_eq!(values(&step), ["FAIL"]);
            assert_eq!(events(&step), [Abort(OpenDoor), Failed(OpenDoor, Cause::Unexpected(state))]);

            // Such a peer may never acknowledge.
            assert!(interface.handle_timeout(secs(4)).is_empty());
            assert_eq!(events(&interface.handle_timeout(secs(5))), [Recover(OpenDoor)]);
            assert_eq!(values(&interface.recovered(OpenDoor, secs(5)).unwrap()), ["READY"]);
        }
    }
}

#[test]
fn scenarios_4_and_5_disabling_aborts_both_sides() {
    for (disabled, other) in [(ROBOT, LATHE), (LATHE, ROBOT)] {
        let mut cell = Cell::in_service();
        cell.call_interface(disabled, Interface::disable);
        cell.recover();
        cell.call_interface(disabled, Interface::enable);
        assert_eq!(cell.trace, [(disabled, NotReady), (other, Fail), (other, Ready), (disabled, Ready)]);
        assert_eq!(cell.events[disabled], aborted(Cause::Disabled));
        assert_eq!(cell.events[other], aborted(Cause::PeerDisabled));
    }
}

#[test]
fn scenario_6_a_lost_link_stops_the_work_and_does_not_resume_it() {
    let lathe = &mut Cell::in_service().sides[LATHE];
    let step = lathe.link_lost(T0);
    assert_eq!(values(&step), ["FAIL", "FAIL"]);
    assert_eq!(events(&step), [Abort(OpenDoor), Failed(OpenDoor, Cause::LinkLost), Failed(CloseDoor, Cause::LinkLost)]);
    assert_eq!((lathe.deadline(), lathe.peer_state(OpenDoor)), (None, None));

    // The snapshot shows a requester that noticed nothing.
    assert!(lathe.observe(OpenDoor, Some(Active), secs(60)).unwrap().is_empty());
    assert!(lathe.observe_interface(Some(InterfaceState::Enabled), secs(60)).is_empty());
    assert_eq!(events(&lathe.handle_timeout(secs(65))), [Recover(OpenDoor)]);
    let step = lathe.recovered(OpenDoor, secs(65)).unwrap();
    assert_eq!((values(&step), events(&step)), (vec!["READY"], vec![]));
}

#[test]
fn scenario_6_unavailable_is_a_lost_link() {
    let mut robot = ready_door(Role::Request);
    assert_eq!(events(&robot.observe(OpenDoor, None, T0).unwrap()), [Failed(OpenDoor, Cause::LinkLost)]);
    assert_eq!(events(&robot.observe_interface(None, T0)), [Failed(CloseDoor, Cause::LinkLost)]);

    // The agent does not repeat CLOSE_DOOR, which never changed.
    let _ = robot.observe_interface(Some(InterfaceState::Enabled), T0);
    assert_eq!((robot.peer_state(OpenDoor), robot.peer_state(CloseDoor)), (None, Some(Ready)));
}

#[test]
fn scenario_6_a_side_that_was_reset_meanwhile_fails_when_the_link_is_back() {
    let mut lathe = ready_door(Role::Response);
    let _ = lathe.observe(OpenDoor, None, T0).unwrap();
    assert_eq!(events(&lathe.reset(OpenDoor, T0).unwrap()), [Recover(OpenDoor)]);
    assert_eq!(values(&lathe.recovered(OpenDoor, T0).unwrap()), ["NOT_READY"]);
    assert_eq!(events(&see(&mut lathe, Ready)), [Failed(OpenDoor, Cause::LinkLost)]);
}

#[test]
fn a_failed_recovery_ends_in_not_ready_table_6() {
    let mut cell = Cell::in_service();
    cell.call(LATHE, Interface::fail);
    cell.call(LATHE, Interface::recovery_failed);
    let lathe = &mut cell.sides[LATHE];
    assert_eq!(values(&lathe.handle_timeout(secs(1))), ["NOT_READY"]);
    assert_eq!(values(&lathe.set_ready(OpenDoor, true, secs(1)).unwrap()), ["READY"]);
}
