//! One side stops in the middle of a service.

use std::time::Duration;

use mtconnect::interfaces::{
    CallError, Cause, Equipment, EquipmentBuilder, Handler, HandlerError, Job, Role,
    Service::{CloseDoor, OpenDoor},
    Timeouts,
};

use crate::rig::{Door, Log, Port, agent, ask, door, served, shown, soon};

/// A lathe with a door and a robot that asks for it, after `change` has had its way with the lathe.
fn pair(front: &Door, change: impl FnOnce(EquipmentBuilder) -> EquipmentBuilder) -> (Equipment, Equipment) {
    let (lathe, robot) =
        (agent("lathe", [door("door", Role::Response)]), agent("robot", [door("door", Role::Request)]));
    let requester = Log::default().equip(&robot).with_peer(served(&lathe)).start().unwrap();
    (change(front.equip(&lathe).with_peer(served(&robot))).start().unwrap(), requester)
}

fn work_on_opening(front: &Door) -> Vec<String> {
    front.log.work().iter().filter_map(|line| line.strip_suffix(" OPEN_DOOR").map(String::from)).collect()
}

#[tokio::test]
async fn a_killed_requester_stops_the_door_and_work_resumes_when_it_returns_scenario_6() {
    let (front, port) = (Door::new(), Port::new());
    let lathe = agent("lathe", [door("door", Role::Response)]);
    let to_lathe = served(&lathe);
    front.equip(&lathe).with_peer(port.peer()).start().unwrap();
    let start_robot = || {
        let robot = agent("robot", [door("door", Role::Request)]);
        port.serve(&robot);
        Log::default().equip(&robot).with_peer(to_lathe.clone()).start().unwrap()
    };

    // The robot's agent, server and wiring have a runtime of their own, and all die with it.
    let doomed = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap();
    {
        let _inside = doomed.enter();
        ask(&start_robot(), OpenDoor);
    }
    front.log.until("> move OPEN_DOOR").await;
    doomed.shutdown_background();

    front.log.until("> abort OPEN_DOOR").await;
    shown(&lathe, "door_open", "FAIL").await;
    assert_eq!(front.log.count("OPEN_DOOR failed: the link to the peer was lost"), 1);
    assert_eq!(work_on_opening(&front), ["move", "still", "abort"]);

    let robot = start_robot();
    shown(&lathe, "door_open", "READY").await;
    assert_eq!(front.log.count("> move"), 1, "the old request is not resumed");
    front.release();
    assert_eq!(ask(&robot, OpenDoor).await.unwrap(), Ok(()));
    assert_eq!(work_on_opening(&front)[..4], ["move", "still", "abort", "recover"]);
}

#[tokio::test]
async fn a_killed_responder_fails_the_request_and_work_resumes_when_it_returns_scenario_6() {
    let (front, port) = (Door::new(), Port::new());
    let robot = agent("robot", [door("door", Role::Request)]);
    let to_robot = served(&robot);
    let requester = Log::default().equip(&robot).with_peer(port.peer()).start().unwrap();
    let start_lathe = || {
        let lathe = agent("lathe", [door("door", Role::Response)]);
        (port.serve(&lathe), front.equip(&lathe).with_peer(to_robot.clone()).start().unwrap())
    };

    let (server, lathe) = start_lathe();
    let request = ask(&requester, OpenDoor);
    front.log.until("> move OPEN_DOOR").await;
    server.abort();
    assert_eq!(request.await.unwrap(), Err(CallError::Failed(OpenDoor, Cause::LinkLost)));
    lathe.close().await;

    start_lathe();
    front.release();
    assert_eq!(ask(&requester, OpenDoor).await.unwrap(), Ok(()));
}

#[tokio::test]
async fn a_dropped_request_is_withdrawn_and_the_work_is_gone_before_recovery_scenario_3() {
    let front = Door::new();
    let (_, robot) = pair(&front, |lathe| lathe);
    let request = ask(&robot, OpenDoor);
    front.log.until("> move OPEN_DOOR").await;
    request.abort();
    front.log.until("> recover OPEN_DOOR").await;
    assert_eq!(work_on_opening(&front)[..4], ["move", "still", "abort", "recover"]);
    assert!(front.log.count("OPEN_DOOR failed: the peer failed") > 0);
}

#[tokio::test]
async fn work_that_takes_too_long_is_aborted() {
    let front = Door::new();
    let limit = Timeouts::new().with_perform(Duration::from_millis(50));
    let (_, robot) = pair(&front, |lathe| lathe.with_service_timeouts(OpenDoor, limit));
    assert_eq!(ask(&robot, OpenDoor).await.unwrap(), Err(CallError::Failed(OpenDoor, Cause::PeerFailed)));
    front.log.until("> abort OPEN_DOOR").await;
    assert_eq!(front.log.count("not completed in time"), 1);
}

#[tokio::test]
async fn a_panic_fails_the_service_and_a_failed_recovery_leaves_it_not_ready_scenario_2() {
    struct Broken;
    impl Handler for Broken {
        async fn perform(&self, _: Job) -> Result<(), HandlerError> {
            panic!("the drive is on fire")
        }
        async fn recover(&self, _: Job) -> Result<(), HandlerError> {
            Err("call an engineer".into())
        }
    }
    let front = Door::new();
    let (lathe, robot) = pair(&front, |lathe| lathe.with_handler(OpenDoor, Broken));
    assert_eq!(ask(&robot, OpenDoor).await.unwrap(), Err(CallError::Failed(OpenDoor, Cause::PeerFailed)));
    front.log.until("the drive is on fire").await;
    front.log.until("call an engineer").await;

    let state = async || lathe.interface("door").unwrap().state(OpenDoor).await.unwrap().as_str();
    soon(async {
        while state().await != "NOT_READY" {
            tokio::time::sleep(Duration::from_millis(5)).await
        }
    })
    .await;
    front.release();
    assert_eq!(ask(&robot, CloseDoor).await.unwrap(), Ok(()));
}

#[tokio::test]
async fn closing_aborts_the_work_and_the_peer_sees_unavailable_scenario_6() {
    let front = Door::new();
    let (lathe, robot) = pair(&front, |lathe| lathe);
    let request = ask(&robot, OpenDoor);
    front.log.until("> move OPEN_DOOR").await;
    lathe.close().await;
    assert_eq!(front.log.work(), ["move OPEN_DOOR", "still OPEN_DOOR", "abort OPEN_DOOR"]);
    assert_eq!(request.await.unwrap(), Err(CallError::Failed(OpenDoor, Cause::LinkLost)));
    assert_eq!(lathe.interface("door").unwrap().enable().await, Err(CallError::Closed));
}

#[tokio::test]
async fn equipment_stops_with_its_agent() {
    let robot = agent("robot", [door("door", Role::Request)]);
    let equipment = Log::default().equip(&robot).start().unwrap();
    let request = ask(&equipment, OpenDoor);
    assert_eq!(equipment.interface("door").unwrap().peer_state(OpenDoor).await, None);
    robot.close();
    assert_eq!(request.await.unwrap(), Err(CallError::Closed));
}
