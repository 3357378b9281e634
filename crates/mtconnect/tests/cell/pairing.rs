//! Which interface works with which, and setups that cannot work.

use mtconnect::{
    devices::{Component, DataItem},
    interfaces::{
        EquipmentBuilder, Role,
        Service::{MaterialLoad, OpenDoor},
    },
};

use crate::rig::{Door, Log, Port, agent, door, served};

/// What a robot with one interface makes of a lathe with these.
async fn pairing(own: Component, theirs: Vec<Component>) -> Log {
    let log = Log::default();
    log.equip(&agent("robot", [own])).with_peer(served(&agent("lathe", theirs))).start().unwrap();
    log.until("following").await;
    log
}

#[tokio::test]
async fn a_name_chooses_between_interfaces_that_both_fit() {
    let theirs = ["a", "b"].map(|id| door(id, Role::Response).with_name(format!("door {id}")));
    let log = pairing(door("door", Role::Request).with_name("door b"), theirs.into()).await;
    assert_eq!((log.count("paired with"), log.count("door: paired with b at")), (1, 1));
}

#[tokio::test]
async fn an_ambiguous_pair_is_reported_and_never_guessed() {
    let log = pairing(door("door", Role::Request), ["a", "b"].map(|id| door(id, Role::Response)).into()).await;
    assert_eq!((log.count("paired with"), log.count("door fits a and b")), (0, 1));
}

#[tokio::test]
async fn two_requesters_are_no_pair() {
    let log = pairing(door("door", Role::Request), vec![door("door", Role::Request)]).await;
    assert_eq!((log.count("paired with"), log.count("cannot pair")), (0, 1));
}

#[tokio::test]
async fn interfaces_of_two_types_are_a_pair_only_by_id_4_2_2() {
    let items = door("door", Role::Response).data_items().to_vec();
    let handler =
        items.into_iter().fold(Component::new("other", "MaterialHandlerInterface"), Component::with_data_item);
    let log = pairing(door("door", Role::Request), vec![handler.clone()]).await;
    assert_eq!((log.count("paired with"), log.count("cannot pair")), (0, 1));

    let peer = served(&agent("lathe", [handler])).with_pair("door", "other");
    log.equip(&agent("robot", [door("door", Role::Request)])).with_peer(peer).start().unwrap();
    log.until("door: paired with other").await;
}

#[tokio::test]
async fn an_interface_serves_only_one_peer() {
    let front = Door::new();
    let peers = ["a", "b"].map(|name| served(&agent(name, [door("door", Role::Request)])));
    let lathe = front.equip(&agent("lathe", [door("door", Role::Response)]));
    peers.into_iter().fold(lathe, EquipmentBuilder::with_peer).start().unwrap();
    front.log.until("door belongs to another peer").await;
    assert_eq!(front.log.count("paired with"), 1);
}

#[tokio::test]
async fn a_setup_that_cannot_work_is_refused_with_its_cause() {
    let (lathe, front, port) = (agent("lathe", [door("door", Role::Response)]), Door::new(), Port::new());
    let mut stateless = door("door", Role::Request);
    stateless.data_items_mut().remove(0);
    let with = |item: DataItem| front.log.equip(&agent("robot", [door("door", Role::Request).with_data_item(item)]));
    let chuck = DataItem::event("grip", "OPEN_CHUCK");
    let paired = |id| port.peer().with_pair(id, "door");
    for (builder, cause) in [
        (front.log.equip(&lathe).with_handler(OpenDoor, front.clone()), "CLOSE_DOOR, which has no handler"),
        (front.equip(&lathe).with_handler(MaterialLoad, front.clone()), "no interface of lathe has MATERIAL_LOAD"),
        (front.equip(&lathe).with_device("mill"), "no device is called mill"),
        (front.equip(&lathe).with_peer(paired("gate")), "no interface with the id gate"),
        (front.equip(&lathe).with_peer(paired("door")).with_peer(paired("door")), "in two pairs"),
        (front.log.equip(&agent("mill", [])), "no interface"),
        (front.log.equip(&agent("robot", [stateless])), "INTERFACE_STATE"),
        (with(chuck.clone()), "OPEN_CHUCK needs the subType REQUEST or RESPONSE"),
        (with(chuck.with_sub_type("RESPONSE")), "needs a CHUCK_STATE event"),
    ] {
        let message = builder.start().unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert_eq!(front.log.count(""), 0, "nothing was published");
}
