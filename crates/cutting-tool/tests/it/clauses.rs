//! Part 4.1's tables, a row at a time. `docs/conformance/part4.1.md` leads here.

use mtconnect_core::xml::Element;
use mtconnect_cutting_tool::*;

use crate::{OPEN, codes, tool, tool_xml};

const STATUS: &str = "<CutterStatus><Status>NEW</Status></CutterStatus>";
const LIFE: &str = r#"<ToolLife type="WEAR" countDirection="UP">1</ToolLife>"#;
const DEFINITION: &str = r#"<CuttingToolDefinition format="TEXT">a</CuttingToolDefinition>"#;
const REFERENCE: &str = "<CuttingToolArchetypeReference>b</CuttingToolArchetypeReference>";

/// What follows the status in a life cycle, in the order of Table 16.
const LIFE_CYCLE: [&str; 10] = [
    "<ReconditionCount>1</ReconditionCount>",
    LIFE,
    r#"<Location type="POT">1</Location>"#,
    "<ProgramToolGroup>rough cut</ProgramToolGroup>",
    "<ProgramToolNumber>T05</ProgramToolNumber>",
    r#"<ProcessSpindleSpeed nominal="1"/>"#,
    r#"<ProcessFeedRate nominal="1"/>"#,
    "<ConnectionCodeMachineSide>CV50 Taper</ConnectionCodeMachineSide>",
    "<Measurements><Weight>1</Weight></Measurements>",
    r#"<CuttingItems count="1"><CuttingItem indices="1"/></CuttingItems>"#,
];

fn found(xml: &str) -> Vec<&'static str> {
    codes(&ToolDocument::read(xml).unwrap().1)
}

#[track_caller]
fn assert_sound(xml: &str) {
    assert_eq!(ToolDocument::read(xml).unwrap().1, [], "{xml}");
}

#[track_caller]
fn assert_breaks(xml: &str, code: &str) {
    assert_eq!(found(xml), [code], "{xml}");
}

fn bare(inner: &str) -> String {
    format!("{OPEN}{inner}</CuttingTool>")
}

fn archetype(inner: &str) -> String {
    format!("{}{inner}</CuttingToolArchetype>", OPEN.replace("Tool ", "ToolArchetype "))
}

fn items(inner: &str) -> String {
    format!(r#"<CuttingItems count="1"><CuttingItem indices="1">{inner}</CuttingItem></CuttingItems>"#)
}

/// A tool with this life, and a tool with an item that has it.
fn with_life(life: &str) -> [String; 2] {
    [tool_xml(life), tool_xml(&items(&life.replace("ToolLife", "ItemLife")))]
}

fn children(element: &Element) -> String {
    element.elements().map(Element::local).collect::<Vec<_>>().join(" ")
}

#[test]
fn tools_and_archetypes_have_the_required_attributes_table_1() {
    let (tool, archetype) = (bare(""), archetype(DEFINITION));
    let without = |xml: &str, name: &str| xml.replace(&format!(" {name}="), " model=");
    for xml in [&tool, &archetype] {
        assert_sound(xml);
        assert_breaks(&without(xml, "assetId"), "missing-identity");
        assert_breaks(&without(xml, "timestamp"), "missing-identity");
        assert_breaks(&without(xml, "toolId"), "missing-attribute");
        assert_breaks(&xml.replace("toolId", r#"deviceUuid="a b" toolId"#), "bad-token");
        let of =
            |version| xml.replace("toolId", &format!(r#"xmlns="urn:mtconnect.org:MTConnectAssets:{version}" toolId"#));
        assert_sound(&of("1.4"));
        assert_breaks(&of("1.5"), "missing-device");
    }
    assert_breaks(&without(&tool, "serialNumber"), "missing-attribute");
    assert_sound(&without(&archetype, "serialNumber"));
}

#[test]
fn a_time_in_another_zone_is_reported_and_written_in_utc_table_1() {
    for (zone, written) in [("+01:00", "T02:04:05Z"), ("-00:30", "T03:34:05Z")] {
        let (read, diagnostics) = CuttingTool::read(bare("").replace("05Z", &format!("05{zone}"))).unwrap();
        assert_eq!(codes(&diagnostics), ["bad-timestamp"]);
        assert!(read.to_xml(Version::V1_8).contains(written));
    }
    assert_sound(&bare("").replace("2030", "                2030"));
}

#[test]
fn removed_is_true_or_false_and_false_when_absent_table_1() {
    let with = |word: &str| bare("").replace("toolId", &format!(r#"removed="{word}" toolId"#));
    for (xml, removed) in [(bare(""), false), (with("false"), false), (with("true"), true)] {
        let (read, diagnostics) = CuttingTool::read(xml).unwrap();
        assert_eq!((read.is_removed(), diagnostics), (removed, vec![]));
    }
    ["TRUE", "0", ""].into_iter().for_each(|word| assert_breaks(&with(word), "bad-boolean"));
}

#[test]
fn a_description_mixes_text_and_elements_3_3_1() {
    let mixed = "<Description>A <Grade>K10</Grade> drill</Description>";
    let (read, diagnostics) = CuttingTool::read(bare(mixed)).unwrap();
    assert_eq!((read.description().unwrap().text().as_str(), diagnostics), ("A K10 drill", vec![]));
    assert!(read.to_xml(Version::V1_8).contains(mixed));
}

#[test]
fn an_archetype_has_nothing_of_one_tool_4() {
    let cycle = |inner: &str| archetype(&format!("<CuttingToolLifeCycle>{inner}</CuttingToolLifeCycle>"));
    let measured = LIFE_CYCLE[8];
    for inner in [STATUS, LIFE_CYCLE[0], LIFE, LIFE_CYCLE[2], measured, &items(STATUS), &items(measured)] {
        assert_breaks(&cycle(inner), "instance-data");
    }
    assert_breaks(&archetype(&format!("{DEFINITION}{REFERENCE}")), "instance-data");
    assert_sound(&cycle(r#"<Measurements><Weight nominal="1"/></Measurements>"#));
    // The schemas need a number here.
    assert_sound(&cycle(r#"<CuttingToolLife type="WEAR" countDirection="DOWN" initial="2">2</CuttingToolLife>"#));
}

#[test]
fn a_definition_is_in_one_of_four_formats_and_xml_by_default_4_2_1() {
    for (attribute, content, format) in [
        ("", "<iso/>", DefinitionFormat::Xml),
        (r#"format="XML""#, "<iso/>", DefinitionFormat::Xml),
        (r#"format="EXPRESS""#, "ISO-10303-21;", DefinitionFormat::Express),
        (r#"format="TEXT""#, "a", DefinitionFormat::Text),
        (r#"format="UNDEFINED""#, "a", DefinitionFormat::Undefined),
    ] {
        let xml = archetype(&format!("<CuttingToolDefinition {attribute}>{content}</CuttingToolDefinition>"));
        let (read, diagnostics) = CuttingToolArchetype::read(xml).unwrap();
        assert_eq!((read.definition().unwrap().format(), diagnostics), (format, vec![]));
        assert!(read.to_xml(Version::V1_8).contains(content));
    }
    assert_breaks(&archetype(&DEFINITION.replace("TEXT", "PDF")), "unknown-word");
    assert_breaks(&archetype("<CuttingToolDefinition><a/><b/></CuttingToolDefinition>"), "definition-content");
}

#[test]
fn the_children_of_a_tool_or_an_archetype_keep_their_order_tables_3_and_6() {
    let (description, cycle) = ("<Description>a</Description>", "<CuttingToolLifeCycle></CuttingToolLifeCycle>");
    let used = cycle.replace("><", &format!(">{STATUS}<"));
    assert_breaks(&archetype(&format!("{cycle}{DEFINITION}")), "element-order");
    assert_breaks(&bare(&format!("{used}{description}{REFERENCE}")), "element-order");
    for (xml, order) in [
        (
            archetype(&format!("{description}{DEFINITION}{cycle}")),
            "Description CuttingToolDefinition CuttingToolLifeCycle",
        ),
        (
            bare(&format!("{description}{used}{REFERENCE}")),
            "Description CuttingToolLifeCycle CuttingToolArchetypeReference",
        ),
    ] {
        assert_sound(&xml);
        let written: Element = ToolDocument::read(xml).unwrap().0.to_xml(Version::V1_8).parse().unwrap();
        assert_eq!(children(written.elements().last().unwrap().elements().next().unwrap()), order);
    }
}

#[test]
fn what_may_stand_once_is_reported_the_second_time_tables_2_3_6_16_23() {
    let cycle = format!("<CuttingToolLifeCycle>{STATUS}</CuttingToolLifeCycle>");
    let description = "<Description>a</Description>";
    let mut all = vec![archetype(&DEFINITION.repeat(2)), tool_xml(STATUS)];
    all.extend([description, &cycle, REFERENCE].map(|child| bare(&child.repeat(2))));
    all.extend(LIFE_CYCLE.iter().filter(|child| **child != LIFE).map(|child| tool_xml(&child.repeat(2))));
    let of_an_item = [description, "<Locus>a</Locus>", STATUS, LIFE_CYCLE[3], LIFE_CYCLE[8]];
    assert_sound(&tool_xml(&items(&of_an_item.concat())));
    all.extend(of_an_item.map(|child| tool_xml(&items(&child.repeat(2)))));
    all.iter().for_each(|xml| assert_breaks(xml, "repeated-element"));
}

#[test]
fn a_tool_or_an_item_has_any_of_the_twelve_statuses_table_8() {
    let words = "NEW AVAILABLE UNAVAILABLE ALLOCATED UNALLOCATED MEASURED RECONDITIONED USED EXPIRED BROKEN \
        NOT_REGISTERED UNKNOWN";
    for with in
        [|word: &str| tool_xml("").replace("NEW", word), |word: &str| tool_xml(&items(&STATUS.replace("NEW", word)))]
    {
        words.split(' ').chain(["TAGGED_OUT"]).for_each(|word| assert_sound(&with(word)));
        assert_breaks(&with("SHARP"), "unknown-word");
    }
    assert_breaks(&tool_xml("").replace("<Status>NEW</Status>", ""), "missing-status");
    assert_breaks(&tool_xml("").replace(STATUS, ""), "missing-status");
}

#[test]
fn a_life_has_a_type_a_direction_and_numbers_tables_9_and_24() {
    let three = ["MINUTES", "PART_COUNT", "WEAR"].map(|word| LIFE.replace("WEAR", word)).concat();
    let bounded = LIFE.replace(r#""UP""#, r#""DOWN" initial="9" warning="2" limit="0.5""#);
    with_life(&three).iter().chain(&with_life(&bounded)).for_each(|xml| assert_sound(xml));
    for (life, code) in [
        (LIFE.replace(r#"type="WEAR""#, ""), "missing-attribute"),
        (LIFE.replace(r#"countDirection="UP""#, ""), "missing-attribute"),
        (LIFE.replace("WEAR", "HOURS"), "unknown-word"),
        (LIFE.replace("UP", "ACROSS"), "unknown-word"),
        (LIFE.replace('1', "one"), "not-a-number"),
        (LIFE.replace('1', ""), "not-a-number"),
        (bounded.replace('9', "x"), "not-a-number"),
        (bounded.replace('2', "x"), "not-a-number"),
        (bounded.replace("0.5", "x"), "not-a-number"),
        (LIFE.repeat(2), "repeated-life"),
    ] {
        with_life(&life).iter().for_each(|xml| assert_breaks(xml, code));
    }
}

#[test]
fn a_location_has_a_type_and_a_number_or_token_table_12() {
    let at = |attributes: &str, value: &str| tool_xml(&format!("<Location {attributes}>{value}</Location>"));
    let named = "CRIB SPINDLE TRANSFER_POT RETURN_POT STAGING_POT REMOVAL_POT EXPIRED_POT END_EFFECTOR STANDBY REJECT";
    for (word, is_numbered) in named.split(' ').map(|word| (word, false)).chain([("POT", true), ("STATION", true)]) {
        let kind = format!(r#"type="{word}""#);
        assert_sound(&at(&kind, "7"));
        assert_eq!(found(&at(&kind, "A-7")), ["not-a-number"][..usize::from(is_numbered)], "{word}");
    }
    assert_breaks(&at("", "7"), "missing-attribute");
    assert_breaks(&at(r#"type="SHELF""#, "7"), "unknown-word");
    assert_breaks(&at(r#"type="CRIB""#, "A 7"), "bad-token");
    for holder in ["turret", "toolMagazine", "toolBar", "toolRack", "automaticToolChanger"] {
        assert_sound(&at(&format!(r#"type="POT" {holder}="left-1""#), "7"));
        assert_breaks(&at(&format!(r#"type="POT" {holder}="left 1""#), "7"), "bad-token");
    }
}

#[test]
fn an_overlap_is_a_whole_number_and_0_when_absent_5_2_1_3_3() {
    let pot = |attributes: &str| format!(r#"<Location type="POT" {attributes}>7</Location>"#);
    let blocked = |attributes| tool(&pot(attributes)).location().unwrap().blocked(None).collect::<Vec<_>>();
    assert_eq!(blocked(""), [7]);
    assert_eq!(blocked(r#"positiveOverlap="2""#), [7, 8, 9]);
    assert_eq!(blocked(r#"negativeOverlap="1""#), [6, 7]);
    for attribute in [r#"positiveOverlap="0.5""#, r#"negativeOverlap="0.5""#] {
        assert_breaks(&tool_xml(&pot(attribute)), "not-an-integer");
    }
}

#[test]
fn a_reference_names_an_archetype_and_its_source_is_a_full_url_5_2_2() {
    let from = |source: &str| bare(&REFERENCE.replacen('>', &format!(r#" source="{source}">"#), 1));
    for source in ["http://example.com/asset/b", "https://me@[::1]:5000?id=b", "file:///tools/b.xml"] {
        let (read, diagnostics) = CuttingTool::read(from(source)).unwrap();
        let reference = read.archetype_reference().unwrap();
        assert_eq!((reference.asset_id(), reference.source(), diagnostics), ("b", Some(source), vec![]));
    }
    for source in ["/asset/b", "example.com/b", "http://", "http:///b", "http://:80/b", "http://me@/b", "http://a b"] {
        assert_breaks(&from(source), "bad-reference");
    }
    let beside = |other: &str| {
        let other = other.replace(r#"assetId="a""#, r#"assetId="b""#);
        format!("<MTConnectAssets><Assets>{}{other}</Assets></MTConnectAssets>", bare(REFERENCE))
    };
    assert_sound(&beside(&archetype(DEFINITION)));
    for xml in [beside(&bare("")), beside(r#"<Gauge assetId="a"/>"#), bare(&REFERENCE.replace(">b<", ">a<"))] {
        assert_breaks(&xml, "bad-reference");
        let column = ToolDocument::read(&xml).unwrap().1[0].location().unwrap().column() as usize;
        assert!(xml[column - 1..].starts_with("<CuttingToolArchetypeReference"));
    }
}

#[test]
fn a_life_cycle_is_read_in_the_texts_order_and_written_in_the_schemas_table_16() {
    assert_sound(&tool_xml(&LIFE_CYCLE.concat()));
    for at in 1..LIFE_CYCLE.len() {
        let mut swapped = LIFE_CYCLE;
        swapped.swap(at - 1, at);
        assert_breaks(&tool_xml(&swapped.concat()), "element-order");
    }
    assert_breaks(&tool_xml(STATUS).replacen(STATUS, LIFE, 1), "element-order");

    let backwards: String = LIFE_CYCLE.into_iter().chain([r#"<Colour xmlns="urn:v"/>"#]).rev().collect();
    let written: Element = tool(&backwards).to_xml(Version::V1_8).parse().unwrap();
    assert_eq!(
        children(written.elements().next().unwrap()),
        "CutterStatus ReconditionCount ToolLife ProgramToolGroup ProgramToolNumber Location ProcessSpindleSpeed \
         ProcessFeedRate ConnectionCodeMachineSide Measurements CuttingItems Colour"
    );
}

#[test]
fn names_and_codes_are_any_text_6_2_1_6_2_2_6_2_5_6_2_10() {
    let item =
        r#"<CuttingItem indices="1" itemId="SD-4.b" grade="K 10" manufacturers="C,D Ltd"><Locus>by the tip</Locus>"#;
    let xml = tool_xml(&LIFE_CYCLE.concat()).replace(r#"<CuttingItem indices="1"/>"#, &format!("{item}</CuttingItem>"));
    let (read, diagnostics) =
        CuttingTool::read(xml.replace("toolId", r#"manufacturers="A & Co, B" toolId"#).replace('&', "&amp;")).unwrap();
    let item = &read.items()[0];
    assert_eq!(diagnostics, []);
    assert_eq!(
        [read.program_tool_group(), read.program_tool_number(), read.connection_code_machine_side()],
        ["rough cut", "T05", "CV50 Taper"].map(Some)
    );
    assert_eq!([item.item_id(), item.grade(), item.locus()], ["SD-4.b", "K 10", "by the tip"].map(Some));
    assert!(read.manufacturers().eq(["A & Co", "B"]) && item.manufacturers().eq(["C", "D Ltd"]));
}

#[test]
fn a_speed_or_a_feed_has_at_least_one_limit_6_2_3_6_2_4() {
    for name in ["ProcessSpindleSpeed", "ProcessFeedRate"] {
        let with = |attributes: &str, value: &str| tool_xml(&format!("<{name} {attributes}>{value}</{name}>"));
        for limit in ["minimum", "nominal", "maximum"] {
            ["", "2.5"].into_iter().for_each(|value| assert_sound(&with(&format!(r#"{limit}="2.5""#), value)));
            assert_breaks(&with(&format!(r#"{limit}="2.5 mm/s""#), ""), "not-a-number");
        }
        assert_breaks(&with("", "2.5"), "no-limit");
    }
}

#[test]
fn an_extension_is_outside_the_standards_namespaces_6_2_6() {
    let colour = |namespace: &str| tool_xml(&format!(r#"<x:Colour xmlns:x="{namespace}">blue</x:Colour>"#));
    assert_sound(&colour("urn:example.com:tools"));
    assert_breaks(&colour("urn:mtconnect.org:MTConnectAssets:1.8"), "unknown-element");
    assert_breaks(&colour("urn:mtconnect.org:MTConnectStreams:1.8"), "unknown-element");
    assert_breaks(&tool_xml("<Colour>blue</Colour>"), "unknown-element");
    let again = Extensions::new().with_element(Element::new("Location"));
    assert_eq!(tool("").to_builder().with_life_cycle_extensions(again).build().unwrap_err().code(), "repeated-element");
}

#[test]
fn a_measurement_is_a_number_with_optional_attributes_table_19() {
    let all = r#"<Measurements><ShankLength code="LS" minimum="25" nominal="25.5" maximum="26" significantDigits="3"
        units="MILLIMETER" nativeUnits="INCH">2.54E1</ShankLength></Measurements>"#;
    let (read, diagnostics) = CuttingTool::read(tool_xml(all)).unwrap();
    let each = &read.measurements()[0];
    assert_eq!([each.minimum(), each.nominal(), each.maximum(), each.value()], [25.0, 25.5, 26.0, 25.4].map(Some));
    assert_eq!((each.significant_digits(), each.native_units(), diagnostics), (Some(3), Some("INCH"), vec![]));
    for (old, new, code) in [
        ("2.54E1", "1 2 3", "not-a-number"),
        ("25.5", "25,5", "not-a-number"),
        ("2.54E1", "", "unmeasured"),
        (r#""LS""#, r#""shop-7""#, "wrong-code"),
    ] {
        assert_breaks(&tool_xml(&all.replace(old, new)), code);
    }
    for name in ["Measurement", "CommonMeasurement", "AssemblyMeasurement", "CuttingItemMeasurement"] {
        assert_breaks(&tool_xml(&all.replace("ShankLength", name)), "abstract-measurement");
    }
}

#[test]
fn each_measurement_has_its_place_code_and_units_tables_20_and_27() {
    let of_a_tool = "BodyDiameterMax:BDX BodyLengthMax:LBX DepthOfCutMax:APMX CuttingDiameterMax:DC \
        FlangeDiameterMax:DF OverallToolLength:OAL ShankDiameter:DMM ShankHeight:H ShankLength:LS UsableLengthMax:LUX";
    // Only the schemas let an item have a `ProtrudingLength`.
    let of_both = "Weight:WT FunctionalLength:LF ProtrudingLength:LPR";
    let of_an_item = "CuttingReferencePoint:CRP CuttingEdgeLength:L DriveAngle:DRVA FlangeDiameter:DF \
        FunctionalWidth:WF InscribedCircleDiameter:IC PointAngle:SIG ToolCuttingEdgeAngle:KAPR ToolLeadAngle:PSIR \
        ToolOrientation: WiperEdgeLength:BS StepDiameterLength:SDL StepIncludedAngle:STA CuttingDiameter:DC \
        CuttingHeight:HF CornerRadius:RE ChamferFlatLength:BCH ChamferWidth:CHW InsertWidth:W1";
    for (list, places) in [(of_a_tool, [true, false]), (of_both, [true, true]), (of_an_item, [false, true])] {
        for (name, code) in list.split(' ').map(|each| each.split_once(':').unwrap()) {
            assert_eq!(MeasurementType::from(name).code().unwrap_or_default(), code);
            let units = match name {
                "Weight" => "GRAM",
                _ if name.ends_with("Angle") || name == "ToolOrientation" => "DEGREE",
                _ => "MILLIMETER",
            };
            let list = format!(r#"<Measurements><{name} units="{units}">1</{name}></Measurements>"#);
            for (xml, is_allowed) in [tool_xml(&list), tool_xml(&items(&list))].into_iter().zip(places) {
                if is_allowed {
                    assert_sound(&xml);
                    assert_breaks(&xml.replace(units, "INCH"), "wrong-units");
                } else {
                    assert_breaks(&xml, "misplaced-measurement");
                }
            }
        }
    }
}

#[test]
fn indices_are_numbers_and_ranges_without_spaces_6_2_10_1_1() {
    let with = |indices: &str| tool_xml(&items("").replace(r#"indices="1""#, &format!(r#"indices="{indices}""#)));
    ["3", "2,4,6", "5-8", "1-2,5-8,30"].into_iter().for_each(|indices| assert_sound(&with(indices)));
    for indices in ["", " 1", "1 ", "1, 2", "1 - 2", "1.0", "a", "-1", "1,", "1-2-3"] {
        assert_breaks(&with(indices), "bad-indices");
    }
}
