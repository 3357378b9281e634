//! Real tools, the standard's own examples and its schemas, none of which can be copied into the project.

use std::{
    fs,
    io::Write,
    path::PathBuf,
    process::{Command, Stdio},
};

use mtconnect_core::xml::Element;
use mtconnect_cutting_tool::*;
use proptest::{collection::vec, prelude::*, strategy::ValueTree, test_runner::TestRunner};

use crate::{codes, config, generate};

fn shared(path: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "../../../shared", path].iter().collect()
}

/// Every attribute and text in the assets, each with its path, whatever its spelling.
fn facts(element: &Element, parent: &str, all: &mut Vec<String>) {
    let plain = |text: &str| match (text.trim().parse::<f64>(), text.parse::<Timestamp>()) {
        (Ok(number), _) => number.to_string(),
        (_, Ok(time)) => time.to_string(),
        _ => text.trim().to_owned(),
    };
    let name = element.local().replace("Incribed", "Inscribed").replace("Poiint", "Point");
    let path = match &*name {
        "Header" => return,
        "MTConnectAssets" | "Assets" => String::new(),
        _ => format!("{parent}/{:?}{name}", element.name().namespace()),
    };
    if !path.is_empty() {
        all.extend(element.attributes().map(|(name, value)| format!("{path}@{name:?}={}", plain(value))));
        all.push(format!("{path}={}", plain(&element.text())));
    }
    element.elements().for_each(|child| facts(child, &path, all));
}

fn assert_nothing_is_lost(name: &str, bytes: &[u8]) {
    let listed = |bytes: &[u8]| {
        let mut all = Vec::new();
        facts(&Element::read(bytes).unwrap(), "", &mut all);
        all
    };
    let (document, _) = ToolDocument::read(bytes).unwrap();
    for &version in Version::SERVED {
        let written = document.to_xml(version);
        let mut kept = listed(written.as_bytes());
        for fact in listed(bytes) {
            let at = kept.iter().position(|each| *each == fact);
            kept.swap_remove(at.unwrap_or_else(|| panic!("{name} loses {fact} in {version}")));
        }
        assert_eq!(ToolDocument::read(written).unwrap().0.entries(), document.entries(), "{name} in {version}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_real_asset_round_trips_with_no_value_lost() {
    let mut tools = 0;
    for path in fs::read_dir(shared("corpus/assets")).unwrap().map(|entry| entry.unwrap().path()) {
        let bytes = fs::read(&path).unwrap();
        match ToolDocument::read(&bytes) {
            Ok((document, _)) => {
                tools += document.tools().count();
                assert_nothing_is_lost(&path.to_string_lossy(), &bytes);
            }
            Err(_) => assert!(Element::read(&bytes).is_err(), "{path:?} is XML"),
        }
    }
    assert!(tools >= 9, "only {tools} tools were read");
}

/// Appendix C's listings, without their line numbers and typing errors.
fn appendix_c() -> Vec<String> {
    let text = fs::read_to_string(shared("spec/part4.1-cutting-tools-1.8.0.md")).unwrap();
    let appendix = &text[text.rfind("C Cutting Tool Example").unwrap()..];
    let lines = appendix.split("```").skip(1).step_by(2).flat_map(str::lines);
    let lines = lines.map(|line| line.trim_start_matches(|each: char| each.is_ascii_digit()).trim_start());
    let listing = lines.filter_map(|line| Some(line.split_once(' ')?.1.trim())).collect::<Vec<_>>().join("\n");
    let mended = listing.replace("9.22</ProcessSpindleSpeed>", "9.22</ProcessFeedRate>").replace("\">>", "\">");
    let mended = mended.replace("toolID", "toolId").replace("-\n_", "-");
    mended.split("<?xml").skip(1).map(|rest| format!("<?xml{rest}")).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn the_five_examples_round_trip_and_break_no_rule_appendix_c() {
    let examples = appendix_c();
    examples.iter().for_each(|example| assert_nothing_is_lost("Appendix C", example.as_bytes()));
    let found: Vec<_> = examples.iter().map(|example| codes(&CuttingTool::read(example).unwrap().1)).collect();
    // The first has `LF` on `BodyLengthMax`, and the fourth `SLD1` for `SDL1`.
    assert_eq!(found, [&["wrong-code"][..], &[], &[], &["wrong-code"], &[]]);
}

#[test]
#[ignore = "needs ../shared, python3 and xmllint"]
fn what_is_written_validates_in_every_version() {
    let both = (vec(generate::tool(true), 30), vec(generate::archetype(true), 15));
    let (tools, archetypes) = both.new_tree(&mut TestRunner::new(config(1))).unwrap().current();
    for &version in Version::SERVED {
        let mut entries: Vec<DocumentEntry> = tools.iter().cloned().map(DocumentEntry::from).collect();
        // 1.2 has no archetypes, 1.4 no description of a tool, and only 1.3 a reference.
        entries.extend(archetypes.iter().filter(|_| version > Version::V1_2).cloned().map(DocumentEntry::from));
        if version != Version::V1_4 {
            entries.push(tools[0].to_builder().with_description("described").build().unwrap().into());
        }
        if version == Version::V1_3 {
            let builder =
                tools[0].to_builder().with_description("both").with_archetype_reference(ArchetypeReference::new("b"));
            entries.push(builder.build().unwrap().into());
        }
        let mut command = Command::new("python3");
        command.arg(shared("tools/xsd-check")).arg("-").stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut check = command.spawn().unwrap();
        let xml = ToolDocument::new(Header::default(), entries).to_pretty_xml(version);
        check.stdin.take().unwrap().write_all(xml.as_bytes()).unwrap();
        let output = check.wait_with_output().unwrap();
        assert!(output.status.success(), "{version}: {}", String::from_utf8_lossy(&output.stdout));
    }
}
