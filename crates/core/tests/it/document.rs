//! The Header, the envelope and the error document.

use std::{fs, process::Command};

use mtconnect_core::{
    Declarations, DocumentKind, ErrorCode, ErrorDocument, Format, Header, JsonVersion, ProtocolError, QueryParameter,
    Version, xml::Element,
};
use serde_json::{Value, json};

const MESSAGE: &str = "no <\"mill\"> & no\nlathe";

fn header() -> Header {
    Header::new("http://cell/", u64::MAX - 1, "2030-01-02T03:04:05Z".parse().unwrap())
        .with_device_model_change_time("2030-01-01T00:00:00.5Z".parse().ok())
        .with_buffer_size(1024)
        .with_asset_buffer_size(16)
        .with_asset_count(3)
        .with_asset_counts([("CuttingTool", 3)])
        .with_first_sequence(7)
        .with_last_sequence(90)
        .with_next_sequence(91)
        .with_validation(true)
}

fn written_header(header: &Header, kind: DocumentKind, version: Version) -> Element {
    let root: Element = kind.begin_xml(Vec::new(), header, &Format::xml(version), []).finish().parse().unwrap();
    root.child("Header").unwrap().clone()
}

/// One error for each code, with all the details that it can have.
fn refusal() -> ErrorDocument {
    let errors = ErrorCode::WORDS.iter().map(|word| {
        let error = ProtocolError::new((*word).into(), MESSAGE);
        match error.code() {
            ErrorCode::OutOfRange => error.with_parameter(QueryParameter::new("from", 400).with_range(1, u64::MAX)),
            ErrorCode::InvalidParameterValue => {
                error.with_parameter(QueryParameter::new("count", "many").with_expected("integer", "int32"))
            }
            ErrorCode::AssetNotFound => error.with_asset_id("T9"),
            _ => error,
        }
    });
    ErrorDocument::new(header(), errors).with_uri("/sample?from=400&count=many").with_request(DocumentKind::Streams)
}

#[test]
fn a_header_has_the_attributes_of_its_document_and_version_part_1_4_10() {
    use DocumentKind::{Assets, Devices, Error, Streams};
    for (kind, version, expected) in [
        (Devices, Version::V1_6, "assetBufferSize assetCount bufferSize"),
        (Devices, Version::V1_7, "deviceModelChangeTime assetBufferSize assetCount bufferSize"),
        (Streams, Version::V1_2, "bufferSize nextSequence firstSequence lastSequence"),
        (Assets, Version::V2_4, "deviceModelChangeTime assetBufferSize assetCount"),
        (Assets, Version::V2_5, "deviceModelChangeTime validation assetBufferSize assetCount"),
        (Error, Version::V2_5, "bufferSize"),
        (Error, Version::V2_6, "deviceModelChangeTime bufferSize"),
    ] {
        let element = written_header(&header(), kind, version);
        let names: Vec<_> = element.attributes().map(|(name, _)| name.qualified()).collect();
        assert_eq!(names.join(" "), format!("creationTime sender instanceId version {expected}"), "{kind} {version}");
    }
}

#[test]
fn a_headers_version_has_two_numbers_in_1_2_and_four_later() {
    let version = |version| Header::from_element(&written_header(&header(), DocumentKind::Error, version));
    assert_eq!(version(Version::V1_2).agent_version(), Some("1.2"));
    let later = version(Version::V2_7);
    assert!(later.agent_version().is_some_and(|text| text.starts_with("2.7.") && text.split('.').count() == 4));
}

#[test]
fn a_header_is_read_as_it_was_written() {
    let sent = header().with_test_indicator(true).with_request_id("s1");
    let back = |kind, version| Header::from_element(&written_header(&sent, kind, version));
    let streams = back(DocumentKind::Streams, Version::V2_7);
    assert_eq!(
        (streams.sender(), streams.instance_id(), streams.request_id()),
        ("http://cell/", u64::MAX - 1, Some("s1"))
    );
    assert_eq!(
        (streams.creation_time(), streams.device_model_change_time()),
        (sent.creation_time(), sent.device_model_change_time())
    );
    assert_eq!(
        [streams.buffer_size(), streams.first_sequence(), streams.last_sequence(), streams.next_sequence()],
        [1024, 7, 90, 91]
    );
    assert!(streams.test_indicator() && streams.validation());
    let probe = back(DocumentKind::Devices, Version::V1_8);
    assert_eq!((probe.asset_buffer_size(), probe.asset_count(), probe.next_sequence()), (16, 3, 0));
    assert_eq!(probe.asset_counts().collect::<Vec<_>>(), [("CuttingTool", 3)]);
    assert_eq!(back(DocumentKind::Devices, Version::V2_0).asset_counts().count(), 0);
}

#[test]
fn declarations_reach_the_top_of_the_document() {
    let write = |declared: Declarations| refusal().write(&Format::xml(Version::V1_8).with_declarations(declared));
    let location = |text: &str| text.parse::<Element>().unwrap().attribute("xsi:schemaLocation").unwrap().to_owned();
    let own = Declarations::new().with_schema_location("/e.xsd").with_stylesheet("/s.xsl?a&b?>");
    assert!(write(own.clone()).contains(r#"<?xml-stylesheet type="text/xsl" href="/s.xsl?a&amp;b?&gt;"?>"#));
    assert_eq!(location(&write(own.clone())), "urn:mtconnect.org:MTConnectError:1.8 /e.xsd");
    let extended = write(own.with_namespace("y", "urn:y", Some("/y.xsd")).with_namespace("x", "urn:x", Some("/x.xsd")));
    assert!(extended.contains(r#" xmlns:x="urn:x" xmlns:y="urn:y""#));
    assert_eq!(location(&extended), "urn:x /x.xsd");
}

#[test]
fn every_code_survives_in_every_version_and_format_part_1_5_7_3() {
    let sent = refusal();
    for &version in Version::SERVED {
        let json = [JsonVersion::V1, JsonVersion::V2].map(|json| Format::json(version, json));
        let formats = json.into_iter().filter(|_| cfg!(feature = "json")).chain([Format::xml(version)]);
        for format in formats.flat_map(|format| [format.clone(), format.with_pretty(true)]) {
            let text = sent.write(&format);
            assert_eq!(DocumentKind::sniff(&text), Some(DocumentKind::Error));
            let back = ErrorDocument::read(&text).unwrap();
            assert_eq!(back.header().instance_id(), u64::MAX - 1);
            assert_eq!(back.errors().len(), sent.errors().len());
            if version >= Version::V2_6 {
                // JSON version 2 groups errors by name.
                assert!(sent.errors().iter().all(|error| back.errors().contains(error)), "{text}");
                assert_eq!((back.uri(), back.request()), (sent.uri(), sent.request()));
            } else {
                let words = ErrorCode::WORDS.iter().map(|word| word.replace("PARAMETER_VALUE", "REQUEST"));
                let expected: Vec<_> = words.map(|word| ProtocolError::new((*word).into(), MESSAGE)).collect();
                assert_eq!(back.errors(), expected, "{text}");
            }
        }
    }
}

#[test]
fn errors_in_json_have_the_reference_agents_shape() {
    let document = ErrorDocument::new(header(), [refusal().errors()[2].clone()]).with_uri("/u");
    let root = |version, json| {
        serde_json::from_str::<Value>(&document.write(&Format::json(version, json))).unwrap()["MTConnectError"].take()
    };
    let old = json!({"value": MESSAGE, "errorCode": "OUT_OF_RANGE"});
    assert_eq!(root(Version::V2_5, JsonVersion::V1)["Errors"], json!([{"Error": old}]));
    assert_eq!(root(Version::V2_5, JsonVersion::V2)["Errors"], json!({"Error": [old]}));
    let new = root(Version::V2_6, JsonVersion::V2);
    let parameter = json!({"Maximum": u64::MAX, "Minimum": 1, "Value": 400, "name": "from"});
    assert_eq!(new["Errors"]["OutOfRange"][0]["QueryParameter"], parameter);
    assert_eq!((&new["jsonVersion"], new.get("schemaVersion")), (&json!(2), None));
    assert_eq!((&new["Header"]["testIndicator"], &new["Header"]["schemaVersion"]), (&json!(false), &json!("2.6")));
}

#[test]
fn an_error_without_the_details_that_2_6_wants_keeps_its_code() {
    let errors = [ProtocolError::new(ErrorCode::OutOfRange, "behind"), ProtocolError::new(ErrorCode::NoDevice, "who")];
    let text = ErrorDocument::new(header(), errors.clone()).write(&Format::xml(Version::V2_6));
    assert_eq!(text.matches("<ErrorDeprecated errorCode=").count(), 2);
    assert_eq!(ErrorDocument::read(text).unwrap().errors(), errors);
}

#[test]
fn other_agents_errors_are_read() {
    for (content, expected) in [
        (r#"<Error errorCode="INVALID_PATH">bad</Error>"#, "INVALID_XPATH: bad"),
        (
            r#"<Errors><Error errorCode="QUERY_ERROR">a</Error><Error errorCode="TOO_MANY"/></Errors>"#,
            "QUERY_ERROR: a; TOO_MANY: ",
        ),
        ("<Errors><InvalidURI><ErrorMessage>where</ErrorMessage></InvalidURI></Errors>", "INVALID_URI: where"),
    ] {
        let document = ErrorDocument::read(format!("<MTConnectError><Header/>{content}</MTConnectError>"));
        assert_eq!(document.unwrap().to_string(), expected);
    }
    let wrong = ErrorDocument::read("\n<html/>").unwrap_err().to_string();
    assert!(wrong.starts_with("2:1: the root is `html`, where `MTConnectError` was expected"), "{wrong}");
}

#[test]
fn a_documents_kind_is_told_from_its_start() {
    for (text, kind) in [
        (
            "<?xml version='1.0'?><!-- <MTConnectError> --><m:MTConnectAssets xmlns:m='u'><cut",
            Some(DocumentKind::Assets),
        ),
        (r#" {"$schema":"s","MTConnectStreams":{"#, Some(DocumentKind::Streams)),
        ("<html><MTConnectError/></html>", None),
        ("Port = 5000", None),
    ] {
        assert_eq!(DocumentKind::sniff(text), kind, "{text}");
    }
}

#[test]
#[ignore = "needs ../shared/tools/xsd-check and xmllint"]
fn every_code_is_valid_in_every_version() {
    let bare = ErrorCode::WORDS.iter().chain(&["x:JAMMED"]).map(|word| ProtocolError::new((*word).into(), ""));
    let documents = [
        ("full", refusal()),
        ("bare", ErrorDocument::new(Header::default(), bare)),
        ("unasked", ErrorDocument::new(header(), refusal().errors().to_vec())),
    ];
    let mut check = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../../shared/tools/xsd-check"));
    for &version in Version::SERVED {
        for (name, document) in &documents {
            let file = format!("{}/error-{name}-{version}.xml", env!("CARGO_TARGET_TMPDIR"));
            fs::write(&file, document.write(&Format::xml(version))).unwrap();
            check.arg(file);
        }
    }
    let report = String::from_utf8(check.output().unwrap().stdout).unwrap();
    assert_eq!(report.trim(), format!("{} valid, 0 invalid", documents.len() * Version::SERVED.len()));
}
