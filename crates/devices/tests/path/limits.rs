//! Refusals, and the cost of paths.

use std::fmt::Write;

use mtconnect_core::Version;
use mtconnect_devices::{
    DeviceModel,
    path::{Index, Limits, Path, PathError},
};
use proptest::{prelude::*, test_runner::RngSeed};

use crate::{cell, select};

#[test]
fn a_malformed_path_is_refused_with_its_cause_and_column() {
    for (path, column, cause) in [
        ("", 1, "expected a name, but the path ends"),
        ("//", 3, "expected a name"),
        ("//[", 3, "but found \"[\""),
        ("//Axes[[", 8, "expected a name"),
        ("//Axes[@id='a'", 15, "expected \"]\""),
        ("//Tür[@id='a]", 11, "never closed"),
        ("//Axes Linear", 8, "expected the end of the path, but found \"Linear\""),
        ("//Axes/", 8, "expected a name"),
        ("//Axes|", 8, "expected a name"),
        ("//x: y", 5, "expected a name"),
        ("//*[@a andb]", 8, "\"andb\""),
        ("//*[@id=“a”]", 9, "\"“\""),
        ("/decendant::*", 2, "did you mean \"descendant\"?"),
        ("//*[start-with(@id, 'a')]", 5, "did you mean \"starts-with\"?"),
        ("//*[contains(@id)]", 5, "contains() takes 2 arguments, not 1"),
        ("//*[concat('a',)]", 16, "expected a name"),
        ("//*[count('a')]", 11, "nodes are needed"),
        ("//*[$id]", 5, "no variables"),
        ("count(//*)", 1, "nodes are needed"),
        ("//Axes | 1", 10, "nodes are needed"),
        ("'a'/b", 1, "nodes are needed"),
    ] {
        let error = Path::parse(path).unwrap_err();
        assert!(error.column() == Some(column) && error.to_string().contains(cause), "{path}: {error}");
    }
}

#[test]
fn length_is_limited() {
    let limits = Limits::default().with_length(6);
    assert_eq!(Path::parse_with("//Axes", limits).unwrap().as_str(), "//Axes");
    assert!(matches!(Path::parse_with("//Axes ", limits), Err(PathError::TooLong { length: 7, limit: 6, .. })));
}

#[test]
fn nesting_is_limited_to_32() {
    for (open, close) in [("(", ")"), ("boolean(", ")"), ("self::*[", "]")] {
        let nested = |depth: usize| format!("//Rotary[{}@id{}]", open.repeat(depth - 1), close.repeat(depth - 1));
        assert_eq!(select(&cell(), &nested(32), None), "mode hot");
        assert!(matches!(Path::parse(&nested(33)), Err(PathError::TooDeep { .. })));
    }
}

#[test]
fn long_chains_need_no_stack() {
    for (first, link) in [("1", "*1"), ("1", "=1"), ("1", " or 0"), (".", "/."), (".", "|."), ("1", "][1")] {
        assert_eq!(select(&cell(), &format!("//Rotary[{first}{}]", link.repeat(6000)), None), "mode hot");
    }
    assert_eq!(select(&cell(), &format!("//Rotary[{}1]", "-".repeat(30_000)), None), "mode hot");
}

#[test]
fn a_costly_path_is_refused() {
    let text = format!("'{}'", "a".repeat(10_000));
    for path in [
        "//*[//*[//*[//*[//*[//*[//*[@id='none']]]]]]]".to_owned(),
        format!("//*{}{}", "[ancestor::*/descendant::*".repeat(6), "]".repeat(6)),
        format!("//*[translate({text}, {text}, {text})]"),
    ] {
        assert!(matches!(cell().select(&path), Err(PathError::TooCostly { .. })), "{path}");
    }
}

/// Machines that each have 18 axes of 12 data items.
fn plant(machines: usize) -> Index {
    let mut xml = String::from("<MTConnectDevices><Devices>");
    for machine in 0..machines {
        write!(xml, r#"<Device id="m{machine}" name="m{machine}" uuid="m{machine}"><Components>"#).unwrap();
        for axis in 0..18 {
            write!(xml, r#"<Linear id="m{machine}a{axis}"><DataItems>"#).unwrap();
            for item in 0..12 {
                let kind = if item == 0 { "POSITION" } else { "LOAD" };
                write!(xml, r#"<DataItem id="m{machine}a{axis}i{item}" type="{kind}" category="CONDITION"/>"#).unwrap();
            }
            xml += "</DataItems></Linear>";
        }
        xml += "</Components></Device>";
    }
    Index::new(&DeviceModel::read(xml + "</Devices></MTConnectDevices>").unwrap().0, Version::LATEST)
}

#[test]
fn sensible_paths_pass_over_300_machines() {
    let index = plant(300);
    let list = |each: fn(usize) -> String, joint| (0..100).map(each).collect::<Vec<_>>().join(joint);
    for (path, count) in [
        ("//*//*//*", 64_800),
        ("//DataItem[1]", 5400),
        ("//*[contains(translate(@type, 'POSITN', 'positn'), 'posit')]", 5400),
        ("//*[.//DataItem[@id='m7a7i7']]/self::Linear", 12),
        ("//DataItem[ancestor::Device[@name='m7']]", 216),
        ("//DataItem[@id = //DataItem[@type='POSITION']/@id]", 5400),
        ("//Linear[//DataItem[@type='POSITION']]", 64_800),
        ("//Linear/following::DataItem | //Linear/preceding::DataItem", 64_800),
        ("//DataItem/following::DataItem[1]", 64_799),
        (&format!("//DataItem[{}]", list(|at| format!("@id='m{at}a0i0'"), " or ")), 100),
        (&list(|at| format!("//DataItem[@id='m{at}a0i0']"), "|"), 100),
    ] {
        assert_eq!(index.select(&Path::parse(path).unwrap(), None).map(|found| found.len()), Ok(count), "{path}");
    }
}

#[test]
fn the_budget_follows_the_limit_and_the_size_of_the_model() {
    let budget = |machines, steps| {
        let path = Path::parse_with("//*[preceding::*]", Limits::default().with_steps(steps)).unwrap();
        match plant(machines).select(&path, None) {
            Err(PathError::TooCostly { limit, .. }) => limit,
            other => panic!("{other:?}"),
        }
    };
    assert_eq!(budget(4, 6), 2 * budget(4, 3));
    assert!(budget(8, 3) > budget(4, 3) * 19 / 10);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_text_is_evaluated_or_refused_at_a_place_within_it(
        text in r#"(/|//|\.|@|\*|\[|\]|\(|\)|\||::|:|'|é|“| |1|-|=|or|id|self|Linear|last\(\)|\[1\]){0,7}"#,
    ) {
        match cell().select(&text) {
            Ok(items) => prop_assert!(items.len() <= 10),
            Err(error) => prop_assert!((1..=text.chars().count() + 1).contains(&error.column().unwrap())),
        }
    }
}
