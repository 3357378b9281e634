use mtconnect_assets::UpdateError;
use mtconnect_cutting_tool::Measurement;

use crate::{TOOL, asset};

#[test]
fn each_kind_of_key_changes_its_element_alone() {
    let changes = [
        ("OverallToolLength", "119.75"),
        ("FunctionalLength", "99"),
        ("ToolLife@type=MINUTES", "42"),
        ("CuttingDiameter@indices=5-6", "11.9"),
        ("CutterStatus", "USED, AVAILABLE"),
    ];
    let expected = TOOL.replace("120.5", "119.75").replace(">100<", ">99<").replace(">10<", ">42<");
    let expected = expected.replace(">12<", ">11.9<").replace("NEW", "USED</Status><Status>AVAILABLE");
    assert_eq!(asset(TOOL).updated(&changes).unwrap(), (asset(&expected), vec![]));
}

#[test]
fn one_bad_key_refuses_the_whole_update() {
    let refusal = |key| asset(TOOL).updated(&[("OverallToolLength", "1"), (key, "2")]).unwrap_err();
    assert!(refusal("OverallToolLenght").to_string().contains("did you mean `OverallToolLength`"));
    assert!(matches!(refusal("ToolLife@type=WEAR"), UpdateError::NotFound { .. }));
    assert!(matches!(refusal("ToolLife"), UpdateError::Ambiguous { count: 2, .. }));
    assert!(matches!(refusal("ToolLife@type"), UpdateError::BadKey { .. }));
    assert!(matches!(refusal("Measurements"), UpdateError::NotAValue { .. }));
}

#[test]
fn an_asset_of_any_type_is_updated_and_text_stays_text() {
    let (updated, _) = asset("<Gauge><Span>5</Span></Gauge>").updated(&[("Span", "<6>")]).unwrap();
    assert_eq!(updated.to_xml(), "<Gauge><Span>&lt;6&gt;</Span></Gauge>");
}

#[test]
fn a_tool_gains_what_it_lacked_in_either_spelling() {
    let changes = [
        ("Weight", "850"),
        ("ProgramToolNumber", "12"),
        ("IncribedCircleDiameter@indices=1-4", "12.6"),
        ("InscribedCircleDiameter@indices=1-4", "12.7"),
        ("FunctionalLength@indices=1-4", "80"),
    ];
    let (updated, diagnostics) = asset(TOOL).updated(&changes).unwrap();
    let tool = updated.as_cutting_tool().unwrap();
    let values = |list: &[Measurement]| list.iter().filter_map(Measurement::value).collect::<Vec<_>>();
    assert_eq!(values(tool.measurements()), [120.5, 100.0, 850.0]);
    assert_eq!(values(tool.item(2).unwrap().measurements()), [8.0, 12.7, 80.0]);
    assert_eq!((tool.program_tool_number(), diagnostics), (Some("12"), vec![]));
    assert!(asset(TOOL).updated(&[("CornerRadius@indices=9", "1")]).is_err());
}

#[test]
fn an_update_that_breaks_a_rule_is_made_and_reports_only_that_rule() {
    let faulty = asset(&TOOL.replace("OAL", "XX"));
    let (updated, diagnostics) = faulty.updated(&[("CutterStatus", "NEW,USED")]).unwrap();
    assert_eq!(updated.as_cutting_tool().unwrap().statuses().len(), 2);
    assert_eq!(diagnostics.iter().map(|each| each.code()).collect::<Vec<_>>(), ["status-conflict"]);
}
