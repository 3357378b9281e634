use std::{fs, path::Path, process::Command};

use mtconnect_cutting_tool::{DocumentEntry, EditError, Location, Severity, Status, Timestamp, ToolDocument, Version};

const CRIB: &str = include_str!("crib.xml");

#[test]
fn a_broken_rule_has_its_code_and_place() {
    let (_, diagnostics) = ToolDocument::read(CRIB).unwrap();
    let [found] = &diagnostics[..] else { panic!("{diagnostics:?}") };
    let place = found.location().unwrap();
    assert_eq!((found.severity(), found.code(), place.line(), place.column()), (Severity::Error, "no-limit", 10, 9));

    let error = ToolDocument::read("<CuttingTool>\n</Tool>").unwrap_err();
    assert!(error.in_file("cut.xml").starts_with("cut.xml:2:"), "{error}");
}

#[test]
fn wear_tolerances_and_collisions_are_listed() {
    let (crib, _) = ToolDocument::read(CRIB).unwrap();
    assert_eq!(
        tool_crib::attention(&crib).unwrap(),
        [
            "drill.1: collides with face.1",
            "face.1: worn, 12 PART_COUNT left",
            "face.1: CuttingDiameter of edges 1-4 is out of tolerance at 62.7 MILLIMETER",
            "face.1: collides with drill.1",
            "tap.1: OverallToolLength is out of tolerance at 80.5 MILLIMETER",
        ]
    );
}

#[test]
fn a_refused_booking_changes_nothing() {
    let (mut crib, _) = ToolDocument::read(CRIB).unwrap();
    let before = crib.clone();
    for (id, minutes, code) in [("drill.1", -1.0, "bad-amount"), ("tap.1", 1.0, "no-such-life")] {
        let error = tool_crib::book(&mut crib, id, minutes, Timestamp::now()).unwrap_err();
        assert_eq!(error.downcast_ref::<EditError>().unwrap().code(), code);
    }
    assert_eq!(crib, before);
}

#[test]
fn the_command_replaces_an_expired_drill_and_writes_version_1_5() {
    let out = Path::new(env!("CARGO_TARGET_TMPDIR")).join("crib-1.5.xml");
    let mut command = Command::new(env!("CARGO_BIN_EXE_tool-crib"));
    let run = command.arg("tests/crib.xml").arg(&out).arg("drill.1=30").output().unwrap();
    assert!(run.status.success(), "{run:?}");
    assert!(String::from_utf8_lossy(&run.stderr).starts_with("tests/crib.xml:10:9: "));
    assert!(String::from_utf8_lossy(&run.stdout).starts_with("drill.1: worn, 0 MINUTES left\n"));

    let (crib, diagnostics) = ToolDocument::read(fs::read(out).unwrap()).unwrap();
    assert_eq!(crib.version(), Some(Version::V1_5));
    assert_eq!(diagnostics.iter().map(|found| found.code()).collect::<Vec<_>>(), ["no-limit"]);
    let [old, _, _, new] = crib.tools().collect::<Vec<_>>()[..] else { panic!("{crib:?}") };
    assert!(old.has_status(&Status::Expired) && old.has_status(&Status::Unavailable));
    assert_eq!((new.asset_id(), new.location(), new.item_count()), ("drill.2", Some(&Location::pot(24)), Some(2)));
    assert!(new.has_status(&Status::Measured) && new.check().is_empty());
    assert_eq!(crib.entries().iter().filter(|entry| matches!(entry, DocumentEntry::Other(_))).count(), 1);
}
