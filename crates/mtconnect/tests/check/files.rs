//! Each kind of file is recognised, and each finding has its place.

use std::fs;

use mtconnect::{
    check::{Checker, Finding, Report, Subject},
    core::{Format, Header, JsonVersion, Severity, Version},
    devices::DeviceModel,
    streams::document::StreamsDocument,
};
use proptest::{prelude::*, test_runner::RngSeed};
use tempfile::TempDir;

use crate::{DEVICES, TOOL, codes, shown};

const STREAMS: &str = r#"<MTConnectStreams xmlns="urn:mtconnect.org:MTConnectStreams:1.5">
<Header creationTime="2030-01-02T03:04:05Z" sender="a" instanceId="7" version="1.5" bufferSize="16" firstSequence="5" lastSequence="9" nextSequence="10"/>
<Streams><DeviceStream name="mill" uuid="mill-1"><ComponentStream component="Linear" componentId="x"><Samples>
<Position dataItemId="xpos" sequence="8" timestamp="2030-01-02T03:04:05Z">1.5</Position>
<Position dataItemId="xpos" sequence="9" timestamp="2030-01-02T03:04:06Z">2.5</Position>
</Samples></ComponentStream><ComponentStream component="Controller" componentId="c"><Events>
<Execution dataItemId="exec" sequence="6" timestamp="2030-01-02T03:04:05Z">ACTIVE</Execution>
</Events></ComponentStream></DeviceStream></Streams></MTConnectStreams>"#;

const ERROR: &str = r#"<MTConnectError xmlns="urn:mtconnect.org:MTConnectError:1.5">
<Header creationTime="2030-01-02T03:04:05Z" sender="a" instanceId="7" version="1.5" bufferSize="16"/>
<Errors><Error errorCode="NO_DEVICE">no mill</Error></Errors></MTConnectError>"#;

const CAPTURE: &str = "* adapterVersion: 1\n|avail|AVAILABLE|Xact|1.5|execution|ready\n|system|FAULT|E7|||Tür\n";

fn checker() -> Checker {
    Checker::new().with_model(DeviceModel::read(DEVICES).unwrap().0)
}

fn check(bytes: impl AsRef<[u8]>) -> Report {
    checker().check_bytes("input", bytes).unwrap()
}

/// The code, line and marked word of each finding but the notes.
fn places(report: &Report) -> Vec<(&str, u32, &str)> {
    fn place(finding: &Finding) -> (&str, u32, &str) {
        let (diagnostic, marked) = (finding.diagnostic(), finding.quote().map(|quote| &quote.text()[quote.mark()]));
        (diagnostic.code(), diagnostic.location().map_or(0, |place| place.line()), marked.unwrap_or_default())
    }
    report.findings().iter().filter(|each| each.diagnostic().severity() > Severity::Note).map(place).collect()
}

fn json(streams: &str, shape: JsonVersion) -> String {
    StreamsDocument::read(streams).unwrap().0.write(&Format::json(Version::V1_5, shape).with_pretty(true))
}

fn utf_16(text: &str) -> Vec<u8> {
    "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect()
}

#[test]
fn a_sound_file_is_recognised_by_its_content_however_it_was_saved() {
    let probe =
        DeviceModel::read(DEVICES).unwrap().0.write(&Header::default(), &Format::json(Version::V1_8, JsonVersion::V2));
    for (text, subject) in [
        (DEVICES, Subject::Devices),
        (&probe, Subject::Devices),
        (STREAMS, Subject::Streams),
        (&json(STREAMS, JsonVersion::V1), Subject::Streams),
        (&json(STREAMS, JsonVersion::V2), Subject::Streams),
        (TOOL, Subject::Assets),
        (ERROR, Subject::Error),
        (CAPTURE, Subject::Capture),
    ] {
        for bytes in [text.into(), utf_16(text), format!("\u{feff}\r\n{}", text.replace('\n', "\r\n")).into_bytes()] {
            let report = check(bytes);
            assert_eq!((report.subject(), places(&report)), (subject, vec![]), "{text}");
        }
    }
}

#[test]
fn what_is_no_mtconnect_file_is_an_error_with_its_cause() {
    for (bytes, cause) in [
        (&b""[..], "empty"),
        (b"Dear all,", "neither"),
        (&[1; 100], "not text"),
        (b"<html/>", "`html`"),
        (b"<MTConnectDevice/>", "did you mean `MTConnectDevices`?"),
        (b"{\"mill\": 1}", "no root"),
        (b"{\"mill\": }", "not JSON"),
        (b"Copied from the browser\n<MTConnectDevices/>", "xml-syntax"),
    ] {
        let report = check(bytes);
        assert!(report.has_errors() && shown(&report).contains(cause), "{}", shown(&report));
    }
}

#[test]
fn a_repeated_id_does_not_hide_the_other_faults_of_a_device_file() {
    let report = check(DEVICES.replace("id=\"system\"", "id=\"exec\"").replace("\"PROGRAM\"", "\"PROGRM\""));
    assert_eq!(places(&report), [("duplicate-id", 12, "<DataItem"), ("unknown-type", 19, "<DataItem")]);
}

#[test]
fn a_device_file_is_held_to_the_version_that_is_asked_for() {
    let file = DEVICES.replace("\"PROGRAM\"", "\"PALLET_ID\"").replace("\"EXECUTION\"", "\"WAIT_STATE\"");
    assert_eq!(places(&check(&file)), []);
    let report = Checker::new().with_version(Version::V1_2).check_bytes("input", &file).unwrap();
    assert_eq!(places(&report).iter().map(|place| place.1).collect::<Vec<_>>(), [11], "{}", shown(&report));
}

#[test]
fn what_the_agent_would_say_at_its_start_is_said() {
    let report = check(DEVICES.replace("units=", "nativeUnits=\"POUND\" units="));
    assert!(places(&report).contains(&("unknown-conversion", 6, "<DataItem")), "{}", shown(&report));
}

#[test]
fn each_fault_of_a_streams_document_is_found_at_its_place() {
    for (from, to, expected) in [
        ("sequence=\"6\"", "sequence=\"11\"", ("sequence-range", 7, "<Execution")),
        ("sequence=\"6\"", "sequence=\"4\"", ("sequence-range", 7, "<Execution")),
        ("sequence=\"6\"", "sequence=\"8\"", ("duplicate-sequence", 7, "<Execution")),
        ("nextSequence=\"10\"", "nextSequence=\"11\"", ("header-range", 2, "<Header")),
        ("instanceId=\"7\"", "instanceId=\"-7\"", ("header-attribute", 2, "<Header")),
        ("ACTIVE", "ACTIV", ("unknown-value", 7, "<Execution")),
        ("\"exec\"", "\"exe\"", ("unknown-data-item", 7, "<Execution")),
        ("componentId=\"c\"", "componentId=\"x\"", ("model-mismatch", 7, "<Execution")),
        (">2.5<", ">1.5<", ("repeated-value", 5, "<Position")),
        (">2.5<", ">-2<", ("constraint", 5, "<Position")),
        (">2.5<", ">1 2 3<", ("observation-value", 5, "<Position")),
    ] {
        assert_eq!(places(&check(STREAMS.replace(from, to))), [expected]);
    }
}

#[test]
fn without_devices_types_are_held_to_the_vocabulary() {
    for (to, code) in [("Exection", "unknown-type"), ("Load", "wrong-category"), ("LockState", "not-in-version")] {
        let report = Checker::new().check_bytes("input", STREAMS.replace("Execution", to)).unwrap();
        assert_eq!(places(&report).iter().map(|place| place.0).collect::<Vec<_>>(), [code]);
    }
}

#[test]
fn current_may_show_what_has_left_the_buffer_part_1_5_4() {
    let lines = STREAMS.lines().filter(|line| !line.contains(">1.5<")).collect::<Vec<_>>();
    assert_eq!(places(&check(lines.join("\n").replace("sequence=\"6\"", "sequence=\"2\""))), []);
}

#[test]
fn a_finding_in_json_has_a_place_too() {
    let text = json(&STREAMS.replace("ACTIVE", "ACTIV"), JsonVersion::V2);
    let line = text.lines().position(|line| line.contains("\"sequence\": 6")).unwrap() as u32 + 1;
    assert_eq!(places(&check(text)), [("unknown-value", line, "\"sequence\"")]);
}

#[test]
fn a_long_line_is_quoted_only_around_the_place() {
    let padding = format!("<!--{}-->", "é".repeat(5000));
    let text = STREAMS.replace('\n', &padding).replace("ACTIVE", "ACTIV");
    let report = check(&text);
    let (finding, before) = (&report.findings()[0], text.split("<Execution").next().unwrap());
    assert_eq!(finding.diagnostic().location().unwrap().column() as usize, before.chars().count() + 1);
    let quote = finding.quote().unwrap().text();
    assert!(quote.starts_with("…é") && quote.ends_with("é…") && quote.contains(">ACTIV<") && quote.len() < 500);
    assert_eq!(places(&report), [("unknown-value", 1, "<Execution")]);
}

#[test]
fn tools_and_error_documents_have_their_rules() {
    let report = check(TOOL.replace(">NEW<", ">NEW</Status><Status>USED<"));
    assert!(report.has_errors() && report.findings()[0].diagnostic().clause().unwrap().starts_with("Part 4.1"));
    let twice = check(format!("<MTConnectAssets><Assets>{TOOL}\n{TOOL}</Assets></MTConnectAssets>"));
    assert_eq!(places(&twice), [("repeated-asset-id", 5, "<CuttingTool")]);
    assert_eq!(places(&check(ERROR.replace("NO_DEVICE", "NODEVICE"))), [("unknown-error-code", 3, "<Error")]);
}

#[test]
fn a_capture_names_each_key_and_value_that_is_lost_once() {
    let report = check("|avail|AVAILABLE|Xakt|1\n|Xakt|2|Xact|7,5\n|program|O1\n|execution|RUNNING\n");
    let expected = [
        ("unknown-key", 1, "Xakt"),
        ("bad-value", 2, "Xact"),
        ("unknown-key", 3, "program"),
        ("unknown-value", 4, "RUNNING"),
    ];
    assert_eq!(places(&report), expected);
    let first = report.findings().iter().find(|each| each.diagnostic().code() == "unknown-key").unwrap();
    assert_eq!((first.occurrences(), first.diagnostic().hint()), (2, Some("did you mean `Xact`?")));
    assert!(shown(&report).contains("`lathe` has it") && shown(&report).contains("of `mill`: `system`"));
}

#[test]
fn a_capture_that_begins_like_xml_is_still_a_capture() {
    assert_eq!(places(&check(format!("</CuttingTool>\n{CAPTURE}"))), [("not-shdr", 1, "</CuttingTool")]);
}

#[test]
fn a_capture_needs_a_device_that_exists() {
    assert_eq!(places(&checker().with_device("lathe").check_bytes("input", "|program|O1").unwrap()), []);
    assert!(Checker::new().check_bytes("input", CAPTURE).unwrap_err().to_string().contains("needs the device file"));
    let failure = checker().with_device("lath").check_bytes("input", CAPTURE).unwrap_err();
    assert!(failure.to_string().ends_with("did you mean `lathe`?"));
}

#[test]
fn findings_past_the_limit_are_counted_and_keep_their_severity() {
    let report = check((0..10_005).map(|key| format!("|key{key}|1\n")).collect::<String>());
    let last = report.findings().last().unwrap().diagnostic();
    assert_eq!((report.findings().len(), last.code(), last.severity()), (10_001, "more-findings", Severity::Error));
}

#[test]
fn a_configuration_is_checked_with_its_files_and_shows_no_secret() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("Plant.xml"), DEVICES.replace("\"PROGRAM\"", "\"PROGRM\"")).unwrap();
    let text = "Devices = Plant.xml\nMqttPasword = s3cret\nTlsCertificateChain = lost.pem\nTlsPrivateKey = Plant.xml\n\
                Adapters {\n  lath { Host = 127.0.0.1 }\n}\n";
    fs::write(folder.path().join("settings"), text).unwrap();
    let report = Checker::new().check_file(folder.path().join("settings")).unwrap();
    let found: Vec<_> = places(&report).into_iter().map(|(code, line, _)| (code, line)).collect();
    assert_eq!(
        found,
        [("config-unknown-key", 2), ("file-not-found", 3), ("config-unknown-device", 6), ("unknown-type", 19)]
    );
    assert!(report.findings().last().unwrap().source().ends_with("Plant.xml"));
    assert!(!format!("{report:?}").contains("s3cret"));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn a_configuration_in_json_is_recognised_and_misses_its_device_file() {
    let report = Checker::new().check_bytes("agent.json", r#"{"Devices": "nowhere-7f3a.xml"}"#).unwrap();
    assert_eq!((report.subject(), codes(&report, Severity::Error)), (Subject::Configuration, vec!["file-not-found"]));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_damaged_file_gives_a_report_whose_marks_lie_in_its_quotes(
        text in prop::sample::select(vec![DEVICES, STREAMS, TOOL, ERROR, CAPTURE]),
        damage in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..4),
    ) {
        let mut bytes = text.as_bytes().to_vec();
        damage.into_iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = byte);
        for quote in check(bytes).findings().iter().filter_map(Finding::quote) {
            prop_assert!(quote.text().get(quote.mark()).is_some() && !quote.text().contains(char::is_control));
        }
    }
}
