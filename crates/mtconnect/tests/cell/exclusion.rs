//! Mirror images across the interfaces and peers of one machine.

use mtconnect::{
    devices::Reference,
    interfaces::{
        CallError, Cause, Equipment, Role,
        Service::{CloseDoor, OpenDoor},
    },
};

use crate::rig::{Door, Log, agent, ask, door, served, shown, soon};

/// Two robots at one lathe, whose interfaces refer to these door states.
fn two_robots(doors: &Door, states: [Option<&str>; 2]) -> [Equipment; 2] {
    let interface = |id, state: Option<&str>| {
        state.map(Reference::data_item).into_iter().fold(door(id, Role::Response), |it, to| it.with_reference(to))
    };
    let lathe = agent("lathe", [interface("a", states[0]), interface("b", states[1])]);
    let to_lathe = served(&lathe);
    let robots = ["a", "b"].map(|id| (id, agent(id, [door("door", Role::Request)])));
    let peers = robots.iter().map(|(id, robot)| served(robot).with_pair(*id, "door"));
    peers.fold(doors.equip(&lathe), |lathe, peer| lathe.with_peer(peer)).start().unwrap();
    robots.map(|(id, robot)| {
        Log::default().equip(&robot).with_peer(to_lathe.clone().with_pair("door", id)).start().unwrap()
    })
}

#[tokio::test]
async fn a_door_that_opens_for_one_peer_does_not_close_for_another() {
    for states in [[Some("front"), Some("front")], [None, None], [Some("front"), None]] {
        let front = Door::new();
        let [a, b] = two_robots(&front, states);
        let opening = ask(&a, OpenDoor);
        front.log.until("> move OPEN_DOOR").await;
        assert_eq!(ask(&b, CloseDoor).await.unwrap(), Err(CallError::Failed(CloseDoor, Cause::PeerFailed)));
        assert_eq!((front.log.count("excludes this one"), front.log.count("> move CLOSE_DOOR")), (1, 0));

        front.release();
        assert_eq!(opening.await.unwrap(), Ok(()));
        front.release();
        assert_eq!(ask(&b, CloseDoor).await.unwrap(), Ok(()));
    }
}

#[tokio::test]
async fn two_doors_that_references_tell_apart_move_at_once() {
    let doors = Door::new();
    let [a, b] = two_robots(&doors, [Some("front"), Some("rear")]);
    let requests = [ask(&a, OpenDoor), ask(&b, CloseDoor)];
    doors.log.until("> move OPEN_DOOR").await;
    doors.log.until("> move CLOSE_DOOR").await;
    doors.release();
    doors.release();
    for request in requests {
        assert_eq!(request.await.unwrap(), Ok(()));
    }
}

#[tokio::test]
async fn a_requester_with_two_ways_to_one_door_waits_its_turn() {
    let (front, log) = (Door::new(), Log::default());
    let both = |role| ["a", "b"].map(|id| door(id, role).with_name(id));
    let (lathe, robot) = (agent("lathe", both(Role::Response)), agent("robot", both(Role::Request)));
    front.equip(&lathe).with_peer(served(&robot)).start().unwrap();
    let requester = log.equip(&robot).with_peer(served(&lathe)).start().unwrap();
    assert_eq!(requester.request(OpenDoor).await, Err(CallError::NoSoleRequester(OpenDoor)));
    shown(&lathe, "b_close", "READY").await;

    let [a, b] = ["a", "b"].map(|id| requester.interface(id).unwrap());
    let closing = async {
        front.log.until("> move OPEN_DOOR").await;
        let release = async {
            // The answer shows that the request has been queued, and not made.
            assert_eq!(b.state(CloseDoor).await.unwrap().as_str(), "READY");
            front.release();
            front.release();
        };
        tokio::join!(biased; b.request(CloseDoor), release).0
    };
    assert_eq!(soon(async { tokio::join!(a.request(OpenDoor), closing) }).await, (Ok(()), Ok(())));
    assert_eq!(front.log.work(), ["move OPEN_DOOR", "still OPEN_DOOR", "move CLOSE_DOOR", "still CLOSE_DOOR"]);
}

#[tokio::test]
async fn a_robot_opens_one_lathe_while_it_closes_another() {
    let doors = Door::new();
    let robot = agent("robot", ["a", "b"].map(|id| door(id, Role::Request)));
    let (to_robot, mut requester) = (served(&robot), Log::default().equip(&robot));
    for id in ["a", "b"] {
        let lathe = agent(id, [door("door", Role::Response)]);
        doors.equip(&lathe).with_peer(to_robot.clone().with_pair("door", id)).start().unwrap();
        requester = requester.with_peer(served(&lathe).with_pair(id, "door"));
    }
    let requester = requester.start().unwrap();
    let [a, b] = ["a", "b"].map(|id| requester.interface(id).unwrap());
    let both_move = async {
        doors.log.until("> move OPEN_DOOR").await;
        doors.log.until("> move CLOSE_DOOR").await;
        doors.release();
        doors.release();
    };
    let outcomes = soon(async { tokio::join!(a.request(OpenDoor), b.request(CloseDoor), both_move) }).await;
    assert_eq!(outcomes, (Ok(()), Ok(()), ()));
}
