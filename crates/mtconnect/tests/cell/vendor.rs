//! Peers that are not our wiring, or not our agent.

use std::{
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
    time::Duration,
};

use mtconnect::{
    devices::Reference,
    interfaces::{Role, Service::OpenDoor},
};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};

use crate::rig::{Door, Log, Port, agent, ask, door, served, set, shown};

#[tokio::test]
async fn a_peer_without_interface_state_works_before_and_after_a_lost_link() {
    let (front, port) = (Door::new(), Port::new());
    let mut interface = door("door", Role::Request);
    interface.data_items_mut().remove(0);
    let (lathe, robot) = (agent("lathe", [door("door", Role::Response)]), agent("robot", [interface]));
    set(&robot, &[("door_open", "READY"), ("door_close", "READY")]);
    front.equip(&lathe).with_peer(port.peer()).start().unwrap();

    let server = port.serve(&robot);
    shown(&lathe, "door_open", "READY").await;
    set(&robot, &[("door_open", "ACTIVE")]);
    shown(&lathe, "door_open", "ACTIVE").await;
    server.abort();
    shown(&lathe, "door_open", "FAIL").await;
    set(&robot, &[("door_open", "FAIL"), ("door_close", "FAIL")]);
    port.serve(&robot);
    shown(&lathe, "door_open", "READY").await;
    shown(&lathe, "door_close", "READY").await;

    front.release();
    set(&robot, &[("door_open", "READY"), ("door_open", "active")]);
    shown(&lathe, "door_open", "COMPLETE").await;
}

#[tokio::test]
async fn a_request_that_is_withdrawn_in_the_same_batch_moves_nothing_scenario_4() {
    let front = Door::new();
    let (lathe, robot) =
        (agent("lathe", [door("door", Role::Response)]), agent("robot", [door("door", Role::Request)]));
    set(&robot, &[("door_state", "ENABLED"), ("door_open", "READY")]);
    front.equip(&lathe).with_peer(served(&robot)).start().unwrap();
    shown(&lathe, "door_open", "READY").await;
    set(&robot, &[("door_open", "ACTIVE"), ("door_open", "READY")]);
    front.log.until("> abort OPEN_DOOR").await;
    assert_eq!((front.log.count("became READY out of turn"), front.log.count("> move")), (1, 0));
}

#[tokio::test]
async fn a_referenced_value_is_known_by_the_time_of_complete_4_2_3_1() {
    let lathe = agent("lathe", [door("door", Role::Response).with_reference(Reference::data_item("rear"))]);
    let robot = agent("robot", [door("door", Role::Request)]);
    set(&lathe, &[("door_state", "ENABLED"), ("door_open", "READY"), ("front", "CLOSED"), ("rear", "CLOSED")]);
    let requester = Log::default().equip(&robot).with_peer(served(&lathe)).start().unwrap();
    let request = ask(&requester, OpenDoor);
    shown(&robot, "door_open", "ACTIVE").await;
    set(&lathe, &[("rear", "OPEN"), ("door_open", "COMPLETE")]);
    assert_eq!(request.await.unwrap(), Ok(()));
    assert_eq!(requester.interface("door").unwrap().peer_value("DOOR_STATE").await, Some("OPEN".into()));
}

/// A version 1.3 agent that knows no `path` and cannot stream. It has published the first `shown` of `STATES`, and
/// at 0 it hangs.
async fn old_agent(listener: tokio::net::TcpListener, shown: Arc<AtomicUsize>) {
    const STATES: [&str; 2] = ["READY", "ACTIVE"];
    let mut hung = Vec::new();
    loop {
        let mut socket = BufReader::new(listener.accept().await.unwrap().0);
        let mut request = String::new();
        while socket.read_line(&mut request).await.is_ok_and(|read| read > 2) {}
        let count = shown.load(Ordering::SeqCst);
        if count == 0 {
            hung.push(socket);
            continue;
        }
        let (last, stamp) = (count + 1, r#"timestamp="2030-01-01T00:00:00Z""#);
        let header = format!(
            r#"<Header creationTime="2030-01-01T00:00:00Z" sender="old" instanceId="1" version="1.3" bufferSize="4096"
               firstSequence="1" lastSequence="{last}" nextSequence="{}"/>"#,
            last + 1
        );
        let open = |sequence: usize| {
            let state = STATES[sequence - 2];
            format!(r#"<OpenDoor dataItemId="o" subType="REQUEST" sequence="{sequence}" {stamp}>{state}</OpenDoor>"#)
        };
        let streams = |events: String| {
            format!(
                r#"<Streams><DeviceStream name="robot" uuid="r"><ComponentStream component="DoorInterface"
                   componentId="d"><Events>{events}</Events></ComponentStream></DeviceStream></Streams>"#
            )
        };
        let from = request.split_once("from=").and_then(|(_, rest)| rest.split(['&', ' ']).next()?.parse().ok());
        let (kind, body) = if request.contains("path=") {
            ("Error", r#"<Errors><Error errorCode="INVALID_XPATH">no paths</Error></Errors>"#.into())
        } else if request.contains("/probe") {
            let device = r#"<Devices><Device id="r" name="robot" uuid="r"><Components><Interfaces id="i"><Components>
                <DoorInterface id="d"><DataItems><DataItem id="s" category="EVENT" type="INTERFACE_STATE"/>
                <DataItem id="o" category="EVENT" type="OPEN_DOOR" subType="REQUEST"/></DataItems></DoorInterface>
                </Components></Interfaces></Components></Device></Devices>"#;
            ("Devices", device.into())
        } else if let Some(from) = from {
            ("Streams", streams((from..=last).map(open).collect()))
        } else {
            let state = format!(r#"<InterfaceState dataItemId="s" sequence="1" {stamp}>ENABLED</InterfaceState>"#);
            ("Streams", streams(state + &open(last)))
        };
        let body = format!(
            r#"<MTConnect{kind} xmlns="urn:mtconnect.org:MTConnect{kind}:1.3">{header}{body}</MTConnect{kind}>"#
        );
        _ = socket.write_all(format!("HTTP/1.0 200 OK\r\nContent-Type: text/xml\r\n\r\n{body}").as_bytes()).await;
    }
}

#[tokio::test]
async fn an_old_agent_is_polled_without_a_path_and_its_silence_stops_the_door_scenario_6() {
    let (front, port, published) = (Door::new(), Port::new(), Arc::new(AtomicUsize::new(1)));
    tokio::spawn(old_agent(port.listener(), published.clone()));
    let lathe = agent("lathe", [door("door", Role::Response)]);
    front.equip(&lathe).with_peer(port.peer().with_heartbeat(Duration::from_secs(1))).start().unwrap();
    shown(&lathe, "door_open", "READY").await;
    published.store(2, Ordering::SeqCst);
    front.log.until("> move OPEN_DOOR").await;
    published.store(0, Ordering::SeqCst);
    front.log.until("> abort OPEN_DOOR").await;
    assert_eq!(front.log.count("it has been silent for 2s"), 1);
}

#[tokio::test]
async fn a_stream_that_falls_silent_stops_the_door_scenario_6() {
    let (front, port, behind) = (Door::new(), Port::new(), Port::new());
    let (lathe, robot) =
        (agent("lathe", [door("door", Role::Response)]), agent("robot", [door("door", Role::Request)]));
    set(&robot, &[("door_state", "ENABLED"), ("door_open", "READY")]);
    behind.serve(&robot);

    // A cable that can be pulled: its sockets stay open, and carry nothing more.
    let (pulled, listener) = (tokio::sync::watch::Sender::new(false), port.listener());
    let (cable, address) = (pulled.clone(), behind.listener().local_addr().unwrap());
    tokio::spawn(async move {
        loop {
            let (mut near, mut pulled) = (listener.accept().await.unwrap().0, cable.subscribe());
            tokio::spawn(async move {
                let mut far = tokio::net::TcpStream::connect(address).await.unwrap();
                tokio::select! {
                    biased;
                    _ = pulled.wait_for(|pulled| *pulled) => {}
                    _ = tokio::io::copy_bidirectional(&mut near, &mut far) => return,
                }
                std::future::pending().await
            });
        }
    });
    front.equip(&lathe).with_peer(port.peer().with_heartbeat(Duration::from_secs(1))).start().unwrap();
    shown(&lathe, "door_open", "READY").await;
    set(&robot, &[("door_open", "ACTIVE")]);
    front.log.until("> move OPEN_DOOR").await;
    pulled.send_replace(true);
    front.log.until("> abort OPEN_DOOR").await;
    assert_eq!(front.log.count("OPEN_DOOR failed: the link to the peer was lost"), 1);
}
