use mtconnect_agent::{
    Agent, Batch, Limits, Query, SourceOptions,
    shdr::{self, Feed, Finding, Options},
};
use mtconnect_core::{Version, value::Quality};

use crate::plant::{history, plant, readings, values};

const TOOL: &str = r#"<CuttingTool assetId="other" toolId="9" serialNumber="4"><CuttingToolLifeCycle>
<CutterStatus><Status>NEW</Status></CutterStatus><ToolLife type="MINUTES" countDirection="UP">1</ToolLife>
</CuttingToolLifeCycle></CuttingTool>"#;

fn store(id: &str, xml: &str) -> String {
    format!("|@ASSET@|{id}|CuttingTool|--multiline--Z\n{xml}\n--multiline--Z\n")
}

fn feed(agent: &Agent, options: SourceOptions, text: &str) {
    let mut feed = Feed::new(agent.source(options), &Options::new());
    feed.feed(text.as_bytes());
    feed.finish();
}

fn fed(text: &str) -> Agent {
    let agent = plant().build().unwrap();
    feed(&agent, SourceOptions::new(), text);
    agent
}

fn asset_xml(agent: &Agent, id: &str) -> String {
    agent.assets_by_id([id]).unwrap().assets()[0].to_xml()
}

#[test]
fn a_line_becomes_visible_only_when_it_is_whole() {
    let agent = plant().build().unwrap();
    let (mut feed, before) = (Feed::new(agent.source(SourceOptions::new()), &Options::new()), agent.last_sequence());
    feed.feed(b"|Xact|1|lathe:exec|ready|parts|0:d");
    assert_eq!(agent.last_sequence(), before);
    feed.feed(b"ay\n|x|2");
    assert_eq!((values(&agent, "x"), values(&agent, "l_exec")), (vec!["10".into()], vec!["READY".into()]));
    assert_eq!(readings(&agent, "parts")[0].reset_triggered(), Some("DAY"));
    feed.finish();
    assert_eq!(values(&agent, "x"), ["10", "20"]);
}

#[test]
fn a_bad_value_costs_only_itself_and_is_counted() {
    let agent = fed("|x|1\n|odd|3|x|7,5|exec|ACTIVE\n* novel: 1\n");
    assert_eq!(values(&agent, "x"), ["10", "UNAVAILABLE"]);
    assert_eq!((values(&agent, "exec"), agent.statistics().refused()), (vec!["ACTIVE".into()], 2));
}

#[test]
fn a_command_applies_to_the_lines_after_it_alone() {
    let agent = fed(
        "|x|1\n* calibration: x|2|1\n|x|1\n* conversionRequired: no\n|x|1|exec|READY\n* device: lathe-1\n|exec|ACTIVE",
    );
    assert_eq!(values(&agent, "x"), ["10", "4", "1"]);
    assert_eq!((values(&agent, "exec"), values(&agent, "l_exec")), (vec!["READY".into()], vec!["ACTIVE".into()]));
}

#[test]
fn commands_edit_the_device() {
    let lines = "|x|1\n* manufacturer: Acme\n* station: 3\n* serialNumber: 47\n* description: A mill\n* nativeName: M\n* uuid: new\n|x|2";
    let agent = fed(lines);
    let mill = agent.device("mill").unwrap();
    let about = mill.description().unwrap();
    let found = [about.manufacturer(), about.station(), about.serial_number(), Some(about.text()), mill.native_name()];
    assert_eq!(found.map(Option::unwrap), ["Acme", "3", "47", "A mill", "M"]);
    assert_eq!((mill.uuid(), values(&agent, "x")), ("mill-1", vec!["10".into(), "20".into()]));
    feed(&agent, SourceOptions::new().with_preserve_uuid(false), lines);
    assert_eq!(agent.device("mill").unwrap().uuid(), "new");
}

#[test]
fn a_device_model_needs_permission_and_serves_the_next_line() {
    let lines = r#"* deviceModel: --multiline--A
<Device id="saw" name="saw" uuid="saw-1">
<DataItems><DataItem id="s_exec" category="EVENT" type="EXECUTION"/></DataItems></Device>
--multiline--A
|saw:s_exec|READY"#;
    let agent = fed(lines);
    assert!(agent.device("saw").is_none());
    feed(&agent, SourceOptions::new().with_device_models(true), lines);
    assert_eq!(values(&agent, "s_exec"), ["READY"]);
}

#[test]
fn a_conditions_code_is_split_only_from_2_3() {
    for (version, code) in [(Version::V2_2, "E7:left"), (Version::V2_3, "E7")] {
        let agent = plant().with_version(version).build().unwrap();
        feed(&agent, SourceOptions::new(), "|system|fault|E7:left|||hot");
        assert_eq!(readings(&agent, "system")[0].value().as_condition().unwrap().native_code(), Some(code));
    }
}

#[test]
fn assets_stay_in_order_with_values() {
    let agent = plant().with_version(Version::V1_8).build().unwrap();
    let before = history(&agent).len();
    let rest = "|x|2\n|@UPDATE_ASSET@|@T|ToolLife@type=MINUTES|42|CutterStatus|USED\n|@REMOVE_ASSET@|@T\n";
    feed(&agent, SourceOptions::new(), &format!("|x|1\n{}{rest}", store("@T", TOOL)));
    let news = history(&agent).into_iter().skip(before).filter(|(_, reading)| !reading.value().is_unavailable());
    let news: Vec<_> = news.map(|(_, reading)| reading.value().to_string()).collect();
    assert_eq!(news, ["10", "mill-1T", "20", "mill-1T", "mill-1T"]);
    let xml = asset_xml(&agent, "mill-1T");
    assert!([">42<", "USED", r#"removed="true""#].iter().all(|part| xml.contains(part)), "{xml}");
}

#[test]
fn an_asset_that_is_not_xml_leaves_the_stored_one() {
    let agent = fed(&(store("T", TOOL) + &store("T", "<CuttingTool><Open></CuttingTool>")));
    assert!(asset_xml(&agent, "T").contains("NEW"));
    feed(&agent, SourceOptions::new(), "|@REMOVE_ALL_ASSETS@|Gauge");
    assert!(!asset_xml(&agent, "T").contains("removed"));
    feed(&agent, SourceOptions::new(), "|@REMOVE_ALL_ASSETS@|CuttingTool");
    assert!(asset_xml(&agent, "T").contains("removed"));
}

fn check(agent: &Agent, capture: &str) -> Vec<Finding> {
    let mut found = Vec::new();
    shdr::check(&agent.source(SourceOptions::new()), capture.as_bytes(), &Options::new(), |each| found.push(each));
    found
}

#[test]
fn a_check_gives_each_fault_with_its_line() {
    let agent = plant().with_limits(Limits::default().with_data_set_keys(1)).build().unwrap();
    let found =
        check(&agent, &format!("|odd|1|x|7,5\n|vars|a=1 b=2\n|x|1\n* device: saw\n{}", store("B", "<a>\n<b></a>")));
    let brief: Vec<_> = found.iter().map(|each| (each.line(), each.key().unwrap(), each.loses_data())).collect();
    assert_eq!(brief, [(1, "odd", true), (1, "x", true), (2, "vars", true), (4, "device", false), (5, "B", true)]);
    assert!(found[4].message().contains(r#""B" is not stored: 2:4: "#), "{}", found[4]);
}

#[test]
fn an_asset_that_breaks_a_rule_is_stored_and_the_rule_is_placed() {
    let agent = plant().build().unwrap();
    let found = check(&agent, &store("A", &TOOL.replace("<Status>NEW", "<Status>USED</Status><Status>NEW")));
    assert_eq!(found.iter().map(Finding::loses_data).collect::<Vec<_>>(), [false], "{found:?}");
    let message = found[0].message();
    assert!(message.contains(r#""A" is stored, but breaks a rule: 2:"#) && message.contains("Part 4.1"), "{message}");
    assert!(asset_xml(&agent, "A").contains("USED"));
}

#[test]
fn text_without_a_line_stays_whole_unless_its_item_has_fields() {
    let agent = fed("|x|1");
    let (source, mut batch) = (agent.source(SourceOptions::new()), Batch::new());
    let mut push = |key, text| shdr::push_text(&source.resolver(), &mut batch, key, text, source.now());
    push("block", "a|exec|STOPPED").unwrap();
    push("vars", "a=1 b='x y'").unwrap();
    push("system", "fault|E7|||hot | dry").unwrap();
    assert_eq!(push("odd", "1").unwrap_err().to_string(), r#""odd": no data item has this key"#);
    assert_eq!(push("x", "7,5").unwrap_err().cause().code(), "bad-value");
    source.send(&mut batch);
    assert_eq!([values(&agent, "block"), values(&agent, "vars")].concat(), ["a|exec|STOPPED", r#"a=1 b="x y""#]);
    assert_eq!(values(&agent, "x"), ["10", "UNAVAILABLE"]);
    assert_eq!(values(&agent, "system"), ["FAULT E7 hot | dry"]);
}

#[test]
fn an_unavailable_condition_keeps_its_reason() {
    let agent = fed("|system|normal||||\n|system|unavailable|Z|1||no link");
    assert_eq!(values(&agent, "system"), ["NORMAL", "UNAVAILABLE Z no link"]);
}

#[test]
fn validation_marks_an_unreadable_sample_invalid_and_a_sent_unavailable_valid() {
    for validation in [false, true] {
        let agent = plant().with_validation(validation).build().unwrap();
        feed(&agent, SourceOptions::new(), "|x|1\n|x|high\n|x|2\n|x|UNAVAILABLE\n|x|3\n");
        let (source, mut batch) = (agent.source(SourceOptions::new()), Batch::new());
        shdr::push_text(&source.resolver(), &mut batch, "x", "7,5", source.now()).unwrap_err();
        source.send(&mut batch);
        let unavailable = readings(&agent, "x").into_iter().filter(|reading| reading.value().is_unavailable());
        let expected = [Quality::Invalid, Quality::Valid, Quality::Invalid].map(|each| validation.then_some(each));
        assert_eq!(unavailable.map(|reading| reading.quality()).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn the_values_of_a_line_share_its_time_or_else_the_agents_and_are_numbered_as_they_arrive_5_8() {
    let (sent, now) = ("2001-01-01T00:00:00.25Z", "2030-01-02T03:04:05Z");
    let agent = plant().with_clock(move || now.parse().unwrap()).build().unwrap();
    let from = agent.last_sequence() + 1;
    feed(&agent, SourceOptions::new(), &format!("|x|1|exec|READY\n{sent}|lathe:exec|ACTIVE|x|2\n"));
    let sample = agent.sample(&Query::new().with_from(from)).unwrap();
    let seen = sample.observations().map(|each| (each.sequence() - from, each.data_item().id(), each.timestamp()));
    let [sent, now] = [sent, now].map(|time| time.parse().unwrap());
    assert_eq!(seen.collect::<Vec<_>>(), [(0, "x", now), (1, "exec", now), (2, "l_exec", sent), (3, "x", sent)]);
}
