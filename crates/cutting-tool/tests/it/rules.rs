use std::collections::BTreeSet;

use mtconnect_core::xml::{Element, Name, Node};
use mtconnect_cutting_tool::*;
use proptest::prelude::*;

use crate::{OPEN, codes, config, generate, tool, tool_xml};

/// Each breaks one rule when it follows the status in a life cycle. `^` marks the element at fault.
const IN_A_LIFE_CYCLE: &[(&str, &str)] = &[
    ("not-an-integer", "^<ReconditionCount>1.5</ReconditionCount>"),
    ("not-an-integer", "^<ReconditionCount/>"),
    ("recondition-limit", r#"^<ReconditionCount maximumCount="1">2</ReconditionCount>"#),
    ("missing-attribute", r#"^<ToolLife type="WEAR">1</ToolLife>"#),
    ("missing-attribute", r#"^<ToolLife countDirection="UP">1</ToolLife>"#),
    ("unknown-word", r#"^<ToolLife type="HOURS" countDirection="UP">1</ToolLife>"#),
    ("unknown-word", r#"^<ToolLife type="WEAR" countDirection="up">1</ToolLife>"#),
    ("not-a-number", r#"^<ToolLife type="WEAR" countDirection="UP"/>"#),
    ("not-a-number", r#"^<ToolLife type="WEAR" countDirection="UP" limit="1,5">1</ToolLife>"#),
    ("limits-reversed", r#"^<ToolLife type="WEAR" countDirection="DOWN" initial="0" limit="5">1</ToolLife>"#),
    (
        "repeated-life",
        r#"<ToolLife type="WEAR" countDirection="UP">1</ToolLife>^<ToolLife type="WEAR" countDirection="DOWN">1</ToolLife>"#,
    ),
    ("missing-attribute", "^<Location>1</Location>"),
    ("unknown-word", r#"^<Location type="SHELF">1</Location>"#),
    ("not-a-number", r#"^<Location type="STATION">A</Location>"#),
    ("bad-token", r#"^<Location type="CRIB">A 1</Location>"#),
    ("bad-token", r#"^<Location type="POT" toolRack="a/b">1</Location>"#),
    ("not-an-integer", r#"^<Location type="POT" negativeOverlap="0.5">1</Location>"#),
    ("unknown-attribute", r#"^<Location type="POT" overlap="1">1</Location>"#),
    ("repeated-element", "<ProgramToolNumber>1</ProgramToolNumber>^<ProgramToolNumber>2</ProgramToolNumber>"),
    ("element-order", "<ProgramToolNumber>1</ProgramToolNumber>^<ProgramToolGroup>2</ProgramToolGroup>"),
    ("no-limit", "^<ProcessSpindleSpeed>900</ProcessSpindleSpeed>"),
    ("no-limit", "^<ProcessFeedRate/>"),
    ("not-a-number", r#"^<ProcessFeedRate nominal="1">fast</ProcessFeedRate>"#),
    ("unknown-element", "^<Colour>blue</Colour>"),
    ("unknown-element", "^<x:Colour>blue</x:Colour>"),
    ("empty-list", "^<Measurements/>"),
    ("stray-text", "^<Measurements>oops<Weight>1</Weight></Measurements>"),
    ("abstract-measurement", "<Measurements>^<CommonMeasurement>1</CommonMeasurement></Measurements>"),
    ("unknown-element", "<Measurements>^<Wieght>1</Wieght></Measurements>"),
    ("misplaced-measurement", "<Measurements>^<CornerRadius>1</CornerRadius></Measurements>"),
    ("wrong-units", r#"<Measurements>^<ShankLength units="INCH">1</ShankLength></Measurements>"#),
    ("wrong-code", r#"<Measurements>^<BodyLengthMax code="LF">1</BodyLengthMax></Measurements>"#),
    ("unmeasured", r#"<Measurements>^<Weight nominal="1"/></Measurements>"#),
    ("not-a-number", "<Measurements>^<Weight>NaN</Weight></Measurements>"),
    ("limits-reversed", r#"<Measurements>^<Weight minimum="2" maximum="1">1</Weight></Measurements>"#),
    ("not-an-integer", r#"<Measurements>^<Weight significantDigits="x">1</Weight></Measurements>"#),
    ("empty-list", r#"^<CuttingItems count="0"/>"#),
    ("missing-attribute", r#"^<CuttingItems><CuttingItem indices="1"/></CuttingItems>"#),
    ("item-count", r#"^<CuttingItems count="3"><CuttingItem indices="1-4"/></CuttingItems>"#),
    (
        "repeated-index",
        r#"<CuttingItems count="4"><CuttingItem indices="1-4"/>^<CuttingItem indices="4"/></CuttingItems>"#,
    ),
];

const IN_AN_ITEM_LIST: &[(&str, &str)] = &[
    ("missing-attribute", "^<CuttingItem/>"),
    ("bad-indices", r#"^<CuttingItem indices="1, 2"/>"#),
    ("bad-indices", r#"^<CuttingItem indices="4-1"/>"#),
    ("bad-indices", r#"^<CuttingItem indices="1.5"/>"#),
    ("bad-indices", r#"^<CuttingItem indices="1-"/>"#),
    ("bad-indices", r#"^<CuttingItem indices="+1"/>"#),
    ("bad-indices", r#"^<CuttingItem indices="1-99999999999999999999"/>"#),
    ("bad-token", r#"^<CuttingItem indices="1" itemId="A B"/>"#),
    ("missing-status", r#"<CuttingItem indices="1">^<CutterStatus/></CuttingItem>"#),
    ("unknown-word", r#"<CuttingItem indices="1"><CutterStatus>^<Status>SHARP</Status></CutterStatus></CuttingItem>"#),
    (
        "status-conflict",
        r#"<CuttingItem indices="1"><CutterStatus><Status>NEW</Status>^<Status>USED</Status></CutterStatus></CuttingItem>"#,
    ),
    (
        "misplaced-measurement",
        r#"<CuttingItem indices="1"><Measurements>^<ShankLength>1</ShankLength></Measurements></CuttingItem>"#,
    ),
];

const IN_A_TOOL: &[(&str, &str)] = &[
    ("missing-status", "^<CuttingToolLifeCycle/>"),
    ("definition-in-tool", r#"^<CuttingToolDefinition format="TEXT">a</CuttingToolDefinition>"#),
    ("bad-reference", "^<CuttingToolArchetypeReference/>"),
    ("bad-reference", r#"^<CuttingToolArchetypeReference source="/asset/b">b</CuttingToolArchetypeReference>"#),
    ("unknown-attribute", r#"^<Description lang="en">a</Description>"#),
];

const IN_AN_ARCHETYPE: &[(&str, &str)] = &[
    ("definition-content", "^<CuttingToolDefinition>text</CuttingToolDefinition>"),
    ("definition-content", r#"^<CuttingToolDefinition format="EXPRESS"><a/></CuttingToolDefinition>"#),
    ("unknown-word", r#"^<CuttingToolDefinition format="PDF"/>"#),
    ("element-order", r#"<CuttingToolLifeCycle/>^<CuttingToolDefinition format="TEXT"/>"#),
];

const INSTANCE_DATA: &[&str] = &[
    "^<CutterStatus><Status>NEW</Status></CutterStatus>",
    "^<ReconditionCount>1</ReconditionCount>",
    r#"^<CuttingToolLife type="WEAR" countDirection="UP">0.1</CuttingToolLife>"#,
    r#"^<Location type="POT">1</Location>"#,
    "<Measurements>^<Weight>1</Weight></Measurements>",
    r#"<CuttingItems count="1"><CuttingItem indices="1">^<ItemLife type="WEAR" countDirection="UP">1</ItemLife></CuttingItem></CuttingItems>"#,
];

fn examples() -> Vec<(&'static str, String)> {
    let archetype = |inner: &str| format!("{}{inner}</CuttingToolArchetype>", OPEN.replace("Tool ", "ToolArchetype "));
    let items = |inner: &str| tool_xml(&format!(r#"<CuttingItems count="1">{inner}</CuttingItems>"#));
    let root = |old: &str, new: &str| format!("^{}", tool_xml("").replace(old, new));
    let mut all = vec![
        ("missing-identity", root(r#"assetId="a""#, "")),
        ("missing-identity", root("timestamp=", "model=")),
        ("missing-attribute", root(r#"toolId="t""#, "")),
        ("missing-attribute", root(r#"serialNumber="1""#, "")),
        ("missing-device", root("toolId", r#"xmlns="urn:mtconnect.org:MTConnectAssets:1.8" toolId"#)),
        ("bad-timestamp", root("05Z", "05+01:00")),
        ("bad-timestamp", root("2030-01-02T", "")),
        ("bad-boolean", root("toolId", r#"removed="yes" toolId"#)),
        ("bad-boolean", root("toolId", r#"removed="1" toolId"#)),
        ("bad-token", root("toolId", r#"deviceUuid="mill 1" toolId"#)),
        ("empty-archetype", format!("^{}", archetype(""))),
        ("loose-item", r#"^<CuttingItem indices="1"/>"#.into()),
        ("repeated-asset-id", format!("<MTConnectAssets><Assets>{0}^{0}</Assets></MTConnectAssets>", tool_xml(""))),
    ];
    all.extend(IN_A_LIFE_CYCLE.iter().map(|(code, xml)| (*code, tool_xml(xml))));
    all.extend(IN_AN_ITEM_LIST.iter().map(|(code, xml)| (*code, items(xml))));
    all.extend(IN_A_TOOL.iter().map(|(code, xml)| (*code, format!("{OPEN}{xml}</CuttingTool>"))));
    all.extend(IN_AN_ARCHETYPE.iter().map(|(code, xml)| (*code, archetype(xml))));
    let cycle = |xml| archetype(&format!("<CuttingToolLifeCycle>{xml}</CuttingToolLifeCycle>"));
    all.extend(INSTANCE_DATA.iter().map(|xml| ("instance-data", cycle(xml))));
    all
}

#[test]
fn each_breach_is_reported_alone_with_its_place_clause_and_hint_and_nothing_is_lost() {
    for (code, marked) in examples() {
        let (document, diagnostics) = ToolDocument::read(marked.replace('^', "")).unwrap();
        assert_eq!(codes(&diagnostics), [code], "{marked}");
        let lines: Vec<_> = marked.split('^').next().unwrap().split('\n').collect();
        let place = format!("{}:{}", lines.len(), lines[lines.len() - 1].len() + 1);
        assert_eq!(diagnostics[0].location().unwrap().to_string(), place, "{marked}");
        assert!(diagnostics[0].clause().unwrap().starts_with("Part 4.1 §") && diagnostics[0].hint().is_some());
        assert_eq!(ToolDocument::read(document.to_xml(Version::V2_7)).unwrap().0.entries(), document.entries());
    }
    let shown: BTreeSet<_> = examples().into_iter().map(|(code, _)| code).collect();
    assert_eq!(shown, Rule::ALL.iter().map(|rule| rule.code()).collect());
}

#[test]
fn exactly_the_listed_pairs_of_statuses_are_forbidden_5_2_1_1() {
    let forbidden = "NEW+USED NEW+RECONDITIONED NEW+EXPIRED ALLOCATED+UNALLOCATED AVAILABLE+UNAVAILABLE \
        AVAILABLE+EXPIRED AVAILABLE+BROKEN AVAILABLE+NOT_REGISTERED";
    for (a, b) in Status::WORDS.iter().flat_map(|a| Status::WORDS.iter().map(move |b| (*a, *b))) {
        let listed = forbidden.split(' ').any(|pair| pair == format!("{a}+{b}") || pair == format!("{b}+{a}"));
        let expected = listed || (a != b && [a, b].contains(&"UNKNOWN"));
        let (_, found) = CuttingTool::read(tool_xml("").replace("NEW", &format!("{a}</Status><Status>{b}"))).unwrap();
        assert_eq!(codes(&found), ["status-conflict"][..usize::from(expected)], "{a} and {b}");
        assert_eq!(tool("").set_statuses([a.into(), b.into()]).is_err(), expected);
    }
}

#[test]
fn what_the_text_or_a_schema_allows_is_not_reported() {
    let allowed = [
        tool_xml(r#"<Location type="CRIB">A-1</Location><ProgramToolNumber>T5</ProgramToolNumber>"#),
        tool_xml(r#"<ProgramToolNumber>5</ProgramToolNumber><Location type="SPINDLE"/>"#),
        tool_xml(r#"<ProcessSpindleSpeed maximum="INF"/><ProcessFeedRate minimum="1"/>"#),
        tool_xml(r#"<ToolLife type="MINUTES" countDirection="UP" initial="0" limit="0">160</ToolLife>"#),
        tool_xml("").replace("05Z", "05.25+00:00"),
        format!(
            r#"{}<CuttingToolDefinition format="TEXT"/></CuttingTool>"#,
            OPEN.replace("toolId", r#"xmlns="urn:mtconnect.org:MTConnectAssets:1.2" toolId"#)
        ),
    ];
    for xml in allowed {
        assert_eq!(CuttingTool::read(&xml).unwrap().1, [], "{xml}");
    }
}

#[test]
fn builders_refuse_to_break_a_rule() {
    let new = || CuttingTool::builder("a", "t", "1", Timestamp::UNIX_EPOCH);
    let life = Life::new(LifeType::Wear, CountDirection::Up).with_value(0.0);
    let weight = Measurement::new(MeasurementType::Weight).with_value(1.0);
    let unprefixed = Extensions::new().with_attribute(Name::new("code"), "x");
    for (code, builder) in [
        ("status-conflict", new().with_status(Status::Broken).with_status(Status::Available)),
        ("repeated-life", new().with_life(life.clone()).with_life(life.clone())),
        ("not-a-number", new().with_life(life.with_value(f64::NAN))),
        ("no-limit", new().with_process_feed_rate(ProcessValue::new().with_value(1.0))),
        ("not-a-number", new().with_location(Location::new(LocationType::Pot, "A"))),
        ("misplaced-measurement", new().with_measurement(Measurement::new(MeasurementType::PointAngle))),
        ("wrong-units", new().with_measurement(weight.clone().with_units("POUND"))),
        ("unknown-attribute", new().with_measurement(weight.with_extensions(unprefixed))),
        ("unknown-element", new().with_life_cycle_extensions(Extensions::new().with_element(Element::new("Colour")))),
        ("missing-identity", new().with_asset_id("")),
    ] {
        assert_eq!(builder.build().unwrap_err().code(), code);
    }
    assert!(new().build().unwrap().statuses().eq([&Status::Unknown]));
}

#[test]
fn a_faulty_tool_can_be_edited_but_not_made_worse() {
    let mut faulty = tool("<ProcessFeedRate>2</ProcessFeedRate>");
    faulty.add_status(Status::Available).unwrap();
    let before = faulty.clone();
    assert_eq!(faulty.add_status(Status::Used).unwrap_err().code(), "status-conflict");
    assert_eq!((codes(&faulty.check()), &faulty), (vec!["no-limit"], &before));
    assert!(faulty.to_builder().with_process_spindle_speed(ProcessValue::new()).build().is_err());
}

/// The rule that damage to an element breaks, if the element is one that can be damaged in this way.
fn damage(element: &mut Element, way: usize) -> Option<&'static str> {
    let name = element.name().qualified().to_owned();
    let is_life = matches!(&*name, "ToolLife" | "ItemLife");
    let measures = MeasurementType::from_element(&name).units().is_some();
    let first = element.elements().next().cloned();
    let mut set = |attribute: &str, value: &str, code| {
        element.set_attribute(attribute, value);
        Some(code)
    };
    match (way, &*name) {
        (0, "CuttingItem") => set("indices", "3-1", "bad-indices"),
        (0, "Location") => set("positiveOverlap", "1.5", "not-an-integer"),
        (0, _) if is_life => set("countDirection", "SIDEWAYS", "unknown-word"),
        (0, _) if measures => set("units", "FOOT", "wrong-units"),
        (1, _) if is_life || measures => {
            element.set_text("1,5");
            Some("not-a-number")
        }
        (1, "ProcessFeedRate" | "ProcessSpindleSpeed") => {
            *element = Element::new(&*name).with_text("1");
            Some("no-limit")
        }
        (1, "CutterStatus") => {
            element.extend(["UNKNOWN", "MEASURED"].map(|word| Element::new("Status").with_text(word)));
            Some("status-conflict")
        }
        (2, "CuttingToolLifeCycle" | "CuttingItem") => {
            let life = element.elements().find(|child| child.local().ends_with("Life"))?.clone();
            element.push(life);
            Some("repeated-life")
        }
        (2, "Measurements") => {
            element.extend(["ShankLength", "PointAngle"].map(|name| Element::new(name).with_text("1")));
            Some("misplaced-measurement")
        }
        (3, "CuttingToolLifeCycle") => {
            element.push(first?);
            Some("repeated-element")
        }
        (3, "CuttingTool" | "CuttingItems" | "CuttingItem" | "Location" | "ToolLife") => {
            let required = ["toolId", "count", "indices", "type"];
            required.iter().find_map(|name| element.remove_attribute(name)).map(|_| "missing-attribute")
        }
        _ => None,
    }
}

/// Each tree that differs from this one by one damaged element.
fn damaged(element: &Element) -> Vec<(Element, &'static str)> {
    let mut all = Vec::new();
    for way in 0..4 {
        let mut copy = element.clone();
        all.extend(damage(&mut copy, way).map(|code| (copy, code)));
    }
    for (at, node) in element.nodes().iter().enumerate() {
        let Node::Element(child) = node else { continue };
        for (child, code) in damaged(child) {
            let mut copy = element.clone();
            copy.nodes_mut()[at] = Node::Element(child);
            all.push((copy, code));
        }
    }
    all
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn every_generated_breach_is_reported(tool in generate::tool(false)) {
        let breaches = damaged(&tool.to_xml(Version::V1_8).parse()?);
        prop_assert!(breaches.len() >= 3);
        for (tree, code) in breaches {
            let (read, diagnostics) = CuttingTool::read(tree.to_string())?;
            prop_assert!(codes(&diagnostics).contains(&code) && codes(&read.check()).contains(&code), "{code}: {tree}");
        }
    }
}
