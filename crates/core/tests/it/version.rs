use mtconnect_core::{DocumentKind, Format, ProtocolRule, Version};

#[test]
fn a_version_is_its_first_two_numbers() {
    assert_eq!(" 2.7.0.9 ".parse(), Ok(Version::V2_7));
    assert_eq!("1.10".parse(), Ok(Version::new(1, 10)));
    for version in Version::ALL {
        assert_eq!(version.to_string().parse(), Ok(*version));
    }
    for text in ["", "2", "2.", "v2.7", "2,7", "1.256", "-1.2"] {
        assert!(text.parse::<Version>().unwrap_err().to_string().starts_with(&format!("{text:?} is not a version")));
    }
}

#[test]
fn versions_compare_as_numbers() {
    assert!(Version::ALL.is_sorted() && Version::ALL.last() == Some(&Version::LATEST));
    assert!(Version::V1_8 < Version::new(1, 10) && Version::new(1, 10) < Version::V2_0);
}

#[test]
fn a_version_that_is_not_served_gives_way_to_the_nearest() {
    for (asked, served) in
        [(Version::V1_1, Version::V1_2), (Version::new(1, 9), Version::V1_8), (Version::new(3, 0), Version::LATEST)]
    {
        assert!(!asked.is_served() && served.is_served());
        assert_eq!([asked.nearest_served(), served.nearest_served(), Format::xml(asked).version()], [served; 3]);
    }
}

#[test]
fn a_rule_holds_from_its_version_on() {
    assert!(!Version::V1_2.has(ProtocolRule::ErrorStatuses) && Version::V1_3.has(ProtocolRule::ErrorStatuses));
    assert!(!Version::V1_6.has(ProtocolRule::AgentDevice) && Version::V2_0.has(ProtocolRule::AgentDevice));
}

#[test]
fn a_namespace_names_its_document_and_version() {
    let streams = Some((DocumentKind::Streams, Version::V1_3));
    assert_eq!(DocumentKind::Streams.namespace(Version::V1_3), "urn:mtconnect.org:MTConnectStreams:1.3");
    assert_eq!(DocumentKind::from_namespace("urn:mtconnect.org:MTConnectStreams:1.3"), streams);
    assert_eq!(DocumentKind::from_namespace("urn:mtconnect.com:MTConnectStreams:1.3"), streams);
    assert_eq!(DocumentKind::from_namespace("urn:example.com:MTConnectStreams:1.3"), None);
}

#[cfg(feature = "serde")]
#[test]
fn serde_sees_a_version_as_text() {
    assert_eq!(serde_json::to_string(&Version::V2_0).unwrap(), r#""2.0""#);
    assert_eq!(serde_json::from_str::<Version>(r#""1.8""#).unwrap(), Version::V1_8);
    assert!(serde_json::from_str::<Version>(r#""new""#).is_err());
}
