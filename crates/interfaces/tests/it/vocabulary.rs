//! The standard's words.

use mtconnect_interfaces::{InterfaceState, InterfaceType, ParseError, Role, Service, State, Word};

#[test]
fn the_ten_services_have_the_names_of_table_4() {
    assert_eq!(Service::STANDARD.len(), 10);
    for &service in Service::STANDARD {
        let element = service.element_name().unwrap();
        assert_eq!(element, format!("{service:?}"));
        assert_eq!(element.to_uppercase(), service.as_str().replace('_', ""));
        assert_eq!(Service::from_element_name(element), Some(service));
        assert_eq!(service.to_string().parse(), Ok(service));
        assert!(service.mirror().is_none_or(|mirror| mirror != service && mirror.mirror() == Some(service)));
        assert!(InterfaceType::STANDARD.iter().any(|kind| kind.services().contains(&service)));
    }
}

#[test]
fn doors_and_chucks_need_their_state_table_2() {
    for (word, needed) in [
        ("BarFeederInterface", None),
        ("MaterialHandlerInterface", None),
        ("DoorInterface", Some("DOOR_STATE")),
        ("ChuckInterface", Some("CHUCK_STATE")),
    ] {
        let kind: InterfaceType = word.parse().unwrap();
        assert!(InterfaceType::STANDARD.contains(&kind));
        assert!(kind.services().iter().all(|service| service.required_data_item() == needed));
    }
}

#[test]
fn a_vendors_word_keeps_its_spelling_up_to_the_limit() {
    let longest = "ü".repeat(Word::MAX_LEN / 2);
    for word in ["x:Blow-Off.2", &longest] {
        assert_eq!(word.parse::<Service>().unwrap().as_str(), word);
        assert_eq!(word.parse::<InterfaceType>().unwrap().to_string(), word);
    }
    assert_eq!(format!("{longest}x").parse::<Service>(), Err(ParseError::TooLong));
    for word in ["", "A|B", "A\nB", "<A>"] {
        assert_eq!(word.parse::<Service>(), Err(ParseError::NotAWord));
    }
}

#[test]
fn states_are_those_of_tables_3_5_and_6() {
    let words = |role: Role| role.states().iter().map(State::to_string).collect::<Vec<_>>();
    assert_eq!(words(Role::Request), ["NOT_READY", "READY", "ACTIVE", "FAIL"]);
    assert_eq!(words(Role::Response), ["NOT_READY", "READY", "ACTIVE", "FAIL", "COMPLETE"]);
    assert_eq!(" not_ready\r\n".parse(), Ok(State::NotReady));
    assert_eq!("UNAVAILABLE".parse::<State>().ok(), None);
    assert_eq!("DISABLED".parse(), Ok(InterfaceState::Disabled));
    assert_eq!("RESPONSE".parse(), Ok(Role::Request.opposite()));
    assert_eq!("ON".parse::<InterfaceState>().unwrap_err().to_string(), "expected ENABLED or DISABLED");
}
