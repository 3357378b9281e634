use mtconnect_cutting_tool::*;
use proptest::prelude::*;

use crate::{OPEN, codes, config, generate, tool, tool_xml};

proptest! {
    #![proptest_config(config(48))]

    #[test]
    fn any_valid_tool_round_trips_in_every_version(tool in generate::tool(false), model in generate::archetype(false)) {
        let document = ToolDocument::new(Header::default(), [DocumentEntry::from(tool.clone()), model.into()]);
        for &version in Version::SERVED {
            prop_assert_eq!(CuttingTool::read(tool.to_xml(version))?, (tool.clone(), vec![]));
            let (back, diagnostics) = ToolDocument::read(document.to_pretty_xml(version))?;
            prop_assert_eq!((back.entries(), back.version(), diagnostics), (document.entries(), Some(version), vec![]));
        }
    }

    #[cfg(feature = "serde")]
    #[test]
    fn any_valid_tool_round_trips_through_serde(tool in generate::tool(false), model in generate::archetype(false)) {
        let both = (tool, model);
        prop_assert_eq!(serde_json::from_str::<(_, _)>(&serde_json::to_string(&both)?)?, both);
    }

    #[test]
    fn damaged_text_is_refused_or_read_and_then_kept(
        tool in generate::tool(false),
        cuts in prop::collection::vec((any::<prop::sample::Index>(), 0..6_usize, "[a-c0-9 ,:-]{0,2}"), 1..3),
    ) {
        let mut bytes = tool.to_xml(Version::V1_8).into_bytes();
        for (at, length, text) in cuts {
            let at = at.index(bytes.len());
            bytes.splice(at..bytes.len().min(at + length), text.into_bytes());
        }
        if let Ok((read, _)) = CuttingTool::read(bytes) {
            prop_assert_eq!(CuttingTool::read(read.to_xml(Version::V1_8))?.0, read);
        }
    }
}

#[test]
fn every_type_of_the_text_is_known_tables_8_13_20_27() {
    let types = || MeasurementType::WORDS.iter().map(|word| MeasurementType::from(*word));
    assert_eq!(types().filter(MeasurementType::is_for_tools).count(), 13);
    // The schemas add `InclinationAngle`, and let an item have a `ProtrudingLength`.
    assert_eq!(types().filter(MeasurementType::is_for_items).count(), 21 + 2);
    assert_eq!((Status::WORDS.len(), LocationType::WORDS.len()), (12 + 1, 10 + 2));
}

#[test]
fn a_value_that_is_not_of_its_type_survives() {
    let faulty = r#"<ReconditionCount maximumCount="many">1.5</ReconditionCount><ToolLife type="HOURS" countDirection="up" limit="n/a">7,5</ToolLife><Location type="POT" positiveOverlap="-1">A3</Location><CuttingItems count="two"><CuttingItem indices="1, 2"/></CuttingItems>"#;
    let read = tool(faulty);
    assert_eq!((read.lives()[0].value(), read.recondition_count(), read.items()[0].indices()), (None, None, None));
    assert!(read.to_xml(Version::V2_7).contains(faulty));
}

#[test]
fn extensions_survive_anywhere_with_the_namespaces_of_the_document_6_2_6() {
    let inner = tool_xml(
        r#"<ProgramToolNumber v:by="cam">5</ProgramToolNumber><v:Colour>blue</v:Colour>
        <Measurements><v:Helix code="FHA" hand="left">thirty</v:Helix><Weight xmlns="urn:w">1</Weight></Measurements>"#,
    );
    let xml = format!(r#"<MTConnectAssets xmlns:v="urn:v"><Assets>{inner}<Gauge>1</Gauge></Assets></MTConnectAssets>"#);
    let (read, diagnostics) = CuttingTool::read(&xml).unwrap();
    assert_eq!((read.measurements()[0].namespace(), diagnostics), (Some("urn:v"), vec![]));
    assert!(read.measurement(&MeasurementType::Weight).is_none());
    let written = read.to_xml(Version::V1_8);
    for kept in [
        r#"<ProgramToolNumber xmlns:v="urn:v" v:by="cam">5<"#,
        r#"<v:Colour xmlns:v="urn:v">blue<"#,
        r#"<v:Helix xmlns:v="urn:v" code="FHA" hand="left">thirty<"#,
        r#"<Weight xmlns="urn:w">1<"#,
    ] {
        assert!(written.contains(kept), "{kept} is not in {written}");
    }
    assert!(ToolDocument::read(xml).unwrap().0.to_xml(Version::V2_7).contains("<Gauge>1</Gauge>"));
}

#[test]
fn each_version_is_written_as_its_schema_spells_it() {
    let read = tool(
        r#"<ToolLife type="MINUTES" countDirection="UP" limit="9">1</ToolLife><Location type="POT">3</Location>
        <ProgramToolNumber>5</ProgramToolNumber><CuttingItems count="1"><CuttingItem indices="1"><Measurements>
        <InscribedCircleDiameter>1</InscribedCircleDiameter><CuttingReferencePoint>2</CuttingReferencePoint>
        </Measurements></CuttingItem></CuttingItems>"#,
    );
    let read = read.to_builder().with_description("d").build().unwrap();
    let (old, new) = (read.to_xml(Version::V1_2), read.to_xml(Version::V2_7));
    for only_old in ["Poiint", r#"initial="0""#, r#"positiveOverlap="0""#, "</Description><CuttingToolLifeCycle>"] {
        assert!(old.contains(only_old) && !new.contains(only_old), "{only_old}");
    }
    assert!(new.contains("<IncribedCircleDiameter>") && new.contains("</ProgramToolNumber><Location"));
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let xml = format!("{OPEN}<Description>Fräser\nØ12</Description></CuttingTool>");
    let utf_16: Vec<u8> = format!("\u{FEFF}{xml}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let legacy: Vec<u8> = xml.replace('\n', "\r\n").chars().map(|each| each as u8).collect();
    for bytes in [utf_16, legacy] {
        assert_eq!(CuttingTool::read(bytes).unwrap().0.description().unwrap().text(), "Fräser\nØ12");
    }
}

#[test]
fn what_is_not_one_tool_is_refused_with_the_cause() {
    let refusal = |text: &str| CuttingTool::read(text).unwrap_err().to_string();
    assert!(refusal(&tool_xml("<Location>")).starts_with("3:11: </CuttingToolLifeCycle> does not close <Location>"));
    assert!(refusal("<CuttingToolArchetype/>").contains("holds a `CuttingToolArchetype`"));
    assert!(refusal("<MTConnectAssets><Assets/></MTConnectAssets>").contains("holds 0"));
}

#[test]
fn one_tool_reports_a_bounded_number_of_each_rule() {
    let (_, diagnostics) = CuttingTool::read(tool_xml(&format!("{}<ProcessFeedRate/>", "<a/>".repeat(500)))).unwrap();
    assert_eq!(diagnostics.len(), 102);
    assert!(codes(&diagnostics).contains(&"more-findings") && codes(&diagnostics).contains(&"no-limit"));
}

#[cfg(feature = "serde")]
#[test]
fn the_serde_form_is_a_plain_structure() {
    let read = tool(r#"<ToolLife type="WEAR" countDirection="UP" limit="n/a">0.5</ToolLife>"#);
    let expected = serde_json::json!({
        "assetId": "a", "toolId": "t", "serialNumber": "1", "timestamp": "2030-01-02T03:04:05Z",
        "lifeCycle": {
            "cutterStatus": ["NEW"],
            "lives": [{"type": "WEAR", "countDirection": "UP", "limit": "n/a", "value": 0.5}],
        },
    });
    assert_eq!(serde_json::to_value(&read).unwrap(), expected);
    assert_eq!(serde_json::from_value::<CuttingTool>(expected).unwrap(), read);
}
