use mtconnect_assets::UpdateError;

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
