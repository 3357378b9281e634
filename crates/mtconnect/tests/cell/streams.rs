//! What a peer reads of an interface.

use mtconnect::{
    agent::Query,
    core::{Format, Version, xml::Element},
    devices::{Component, DataItem},
    interfaces::{Role, Service},
};

use crate::rig::{Log, agent, door, served, set, shown};

fn find<'a>(element: &'a Element, id: &str) -> Option<&'a Element> {
    if element.attribute("componentId") == Some(id) {
        return Some(element);
    }
    element.elements().find_map(|child| find(child, id))
}

#[test]
fn an_interface_is_a_component_stream_of_events_tables_3_and_4() {
    let mut interface =
        Component::new("feeder", "BarFeederInterface").with_data_item(DataItem::event("state", "INTERFACE_STATE"));
    let mut expected = vec!["InterfaceState - ENABLED".to_owned()];
    let mut values = vec![("state", "ENABLED")];
    for (service, (role, state)) in
        Service::STANDARD.iter().zip([("REQUEST", "NOT_READY"), ("RESPONSE", "COMPLETE")].into_iter().cycle())
    {
        interface = interface.with_data_item(DataItem::event(service.as_str(), service.as_str()).with_sub_type(role));
        values.push((service.as_str(), state));
        expected.push(format!("{} {role} {state}", service.element_name().unwrap()));
    }
    expected.sort();
    let lathe = agent("lathe", [interface]);
    set(&lathe, &values);

    for &version in Version::SERVED.iter().filter(|version| **version >= Version::V1_3) {
        let current = lathe.current(&Query::new().with_version(version)).unwrap();
        let document: Element = current.write(&Format::xml(version)).parse().unwrap();
        let stream = find(&document, "feeder").unwrap();
        assert_eq!((stream.local(), stream.attribute("component")), ("ComponentStream", Some("BarFeederInterface")));
        let events = stream.elements().filter(|list| list.local() == "Events").flat_map(Element::elements);
        let line = |it: &Element| format!("{} {} {}", it.local(), it.attribute("subType").unwrap_or("-"), it.text());
        let mut seen: Vec<_> = events.map(line).collect();
        seen.sort();
        assert_eq!(seen, expected, "{version}");
    }
}

#[tokio::test]
async fn a_disabled_interface_shows_every_service_not_ready_table_3() {
    let (lathe, robot) =
        (agent("lathe", [door("door", Role::Response)]), agent("robot", [door("door", Role::Request)]));
    set(&lathe, &[("door_state", "ENABLED"), ("door_open", "READY"), ("door_close", "READY")]);
    let requester = Log::default().equip(&robot).with_peer(served(&lathe)).start().unwrap();
    shown(&robot, "door_open", "READY").await;
    shown(&robot, "door_close", "READY").await;

    let from = robot.last_sequence() + 1;
    requester.interface("door").unwrap().disable().await.unwrap();
    let sample = robot.sample(&Query::new().with_from(from)).unwrap();
    let seen: Vec<_> = sample.observations().map(|it| format!("{} {}", it.data_item().id(), it.value())).collect();
    assert_eq!(seen, ["door_state DISABLED", "door_open NOT_READY", "door_close NOT_READY"]);
}
