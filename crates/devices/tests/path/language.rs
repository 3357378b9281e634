//! XPath 1.0 itself. The same tables are put to libxml2, so that they don't rest on our reading alone.

use std::process::Command;

use proptest::{prelude::*, strategy::ValueTree, test_runner::TestRunner};

use crate::{ALL, MILL, cell, select};

/// Paths, and the data items that they select in `cell.xml`.
const PATHS: &[(&str, &str)] = &[
    ("/", ALL),
    (".", ALL),
    ("//*", ALL),
    ("/MTConnectDevices/Devices/Device[@name='mill']", MILL),
    ("MTConnectDevices/*/*[2]", "avail2 zact"),
    ("/Device", ""),
    ("//Header", ""),
    ("//Axes//DataItem[@type=\"POSITION\" and @subType='ACTUAL']", "xact yact zact"),
    (" // Linear [ @name = 'Y' ] | //Rotary|//Rotary ", "yact mode hot"),
    ("//DataItem[@id='air'or@id='hot']", "hot air"),
    ("//DataItem[@name='Lüfter']", "air"),
    ("//DataItem[@subType!='ACTUAL']", "xcom"),
    ("//DataItem[@units][not(@subType='ACTUAL')]", "xcom xload"),
    ("//DataItem[@*='PERCENT']", "xload"),
    ("//DataItem/@id", ""),
    ("//@sampleRate/..", "xload yact"),
    ("//*[DataItems/DataItem[Constraints[Value='SPINDLE']]]", "mode hot"),
    ("//text()[.='SPINDLE']/ancestor::DataItem", "mode"),
    ("//comment()/.. | //processing-instruction('a')/..", ""),
    // Positions (§2.4).
    ("//Linear[1]", "xact xcom xload zact"),
    ("(//Linear)[1]", "xact xcom xload"),
    ("/descendant::Linear[last()]", "zact"),
    ("//Linear[last()]", "yact zact"),
    ("//DataItem[position() > 1]", "xcom xload hot"),
    ("//DataItem[not(position() < last())][@category='SAMPLE']", "xload yact zact"),
    ("//DataItem[@subType][last()]", "xcom yact zact"),
    ("//DataItem[2][1]", "xcom hot"),
    ("//DataItem[1 + 2]", "xload"),
    ("//DataItem[0] | //DataItem[1.5]", ""),
    ("//Linear[count(*)]", "xact xcom xload zact"),
    ("(//Rotary | //Linear)[3]//DataItem[2]", "hot"),
    // Axes (§2.2).
    ("//DataItem[@id='yact']/ancestor::*[2]", "yact"),
    ("(//DataItem[@id='yact']/ancestor::*)[3]", MILL),
    ("//DataItem[@id='xcom']/ancestor-or-self::*[1]", "xcom"),
    ("//Source/parent::DataItem", "hot"),
    ("//Linear/following-sibling::*", "yact mode hot"),
    ("//Rotary/preceding-sibling::*[1]", "yact"),
    ("//Rotary/preceding-sibling::*[last()]", "xact xcom xload"),
    ("//Rotary/following::DataItem", "air avail2 zact"),
    ("//Linear/following::DataItem[1]", "yact mode"),
    ("//Linear[@name='Y']/preceding::*", "avail xact xcom xload"),
    ("//Linear/preceding::DataItem[1]", "avail xload avail2"),
    ("//Linear/@name[.='Y']/preceding::DataItem[1]", "xload"),
    ("//Header/following-sibling::*", ALL),
    ("//*/self::Rotary/descendant-or-self::*/child::DataItem[attribute::category='EVENT']", "mode"),
    ("//Rotary/namespace::v/..", "mode hot"),
    // Comparisons of nodes (§3.4).
    ("//DataItem[@sampleRate > 3]", "xload"),
    ("//DataItem[3 >= @sampleRate]", "yact"),
    ("//DataItem[@sampleRate = 10.0]", "xload"),
    ("//DataItem[@sampleRate < //@sampleRate]", "yact"),
    ("//DataItem[@sampleRate = true()]", "xload yact"),
    ("//DataItem[@id = //Source/@dataItemId]", "xload"),
    ("//Source[@dataItemId = //@id]/..", "hot"),
    ("//Linear[.//@type != .//@type]", "xact xcom xload"),
    // Names (§4.1).
    ("//*[local-name() = 'Blower']", "air"),
    ("//*[name() = 'v:Blower'][namespace-uri() = 'urn:example.com:cell']", "air"),
    ("//*[@*[name() = 'v:stage'] = 2]", "air"),
    ("//Blower", ""),
    ("//*[lang('DE')]/ancestor::Device", MILL),
    ("//*[lang('d')]/ancestor::Device", ""),
];

/// Expressions, and their values as strings.
const VALUES: &[(&str, &str)] = &[
    ("1 + 2 * 3 - 4 div 8", "6.5"),
    ("10 - 3 - 2", "5"),
    ("-5 mod 2", "-1"),
    ("5 mod -2", "1"),
    ("--'7'", "7"),
    ("2*-.5", "-1"),
    ("1 div 0", "Infinity"),
    ("-1 div 0", "-Infinity"),
    ("0 div 0", "NaN"),
    ("-0", "0"),
    ("1 div round(-0.2)", "-Infinity"),
    ("concat(round(2.5), round(-2.5), floor(-1.5), ceiling(1.2))", "3-2-22"),
    ("number(' -1.50 ')", "-1.5"),
    ("number('1 2')", "NaN"),
    ("number('')", "NaN"),
    ("number(true())", "1"),
    ("3 > 2 > 1", "false"),
    ("1 < 2 = true()", "true"),
    ("'10' > '9'", "true"),
    ("'1.0' = 1", "true"),
    ("'1.0' = '1'", "false"),
    ("'no' = true()", "true"),
    ("0 div 0 != 0 div 0", "true"),
    ("1 or 1 and 0", "true"),
    ("boolean(0 div 0) or false()", "false"),
    ("//None = //None or //None != 1", "false"),
    ("//None = false()", "true"),
    ("count(div) * count(*)", "0"),
    ("count(//DataItem | //Linear//DataItem)", "10"),
    ("count(//Description/node())", "2"),
    ("sum(//@sampleRate)", "12.5"),
    ("//Linear/@name", "X"),
    ("//Description", "Three  axes alt"),
    ("normalize-space(//Description)", "Three axes alt"),
    ("name(//Rotary/ancestor::*)", "MTConnectDevices"),
    ("concat(name(/), local-name(//None))", ""),
    ("string-length('Lüfter')", "6"),
    ("starts-with('abc', '') and contains('abc', 'bc') and not(starts-with('abc', 'bc'))", "true"),
    ("substring-before('a/b/c', '/')", "a"),
    ("substring-after('a/b/c', '/')", "b/c"),
    ("substring-after('abc', '')", "abc"),
    ("substring-before('abc', 'x')", ""),
    ("substring('Lüfter', 2)", "üfter"),
    ("substring('abcde', 1.5, 2.6)", "bcd"),
    ("substring('abcde', 0, 3)", "ab"),
    ("substring('abcde', 0 div 0, 3)", ""),
    ("substring('abcde', -9, 1 div 0)", "abcde"),
    ("substring('abcde', -1 div 0, 1 div 0)", ""),
    ("translate('a-bc-a', 'aab-', 'XYZ')", "XZcX"),
];

#[test]
fn paths_select_what_xpath_says() {
    let model = cell();
    for (path, expected) in PATHS {
        assert_eq!(select(&model, path, None), *expected, "{path}");
    }
}

#[test]
fn expressions_have_the_values_that_xpath_says() {
    let model = cell();
    for (expression, value) in VALUES {
        assert_eq!(
            select(&model, &format!("/self::node()[string({expression}) = '{value}']"), None),
            ALL,
            "{expression}"
        );
        assert_eq!(select(&model, &format!("/self::node()[string({expression}) = '?']"), None), "", "{expression}");
    }
}

/// libxml2 departs from the specification in these.
#[test]
fn numbers_have_no_exponent_and_an_attribute_precedes_its_elements_children() {
    let model = cell();
    assert_eq!(select(&model, "//Rotary[string(number('1e3')) = 'NaN']", None), "mode hot");
    assert_eq!(select(&model, "//Rotary[string(1000000 * 1000000) = '1000000000000']", None), "mode hot");
    assert_eq!(select(&model, "//Rotary/@name/following::DataItem[1]", None), "mode");
}

fn xmllint(expression: &str) -> String {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/path/cell.xml");
    let output = Command::new("xmllint").args(["--noblanks", "--xpath", expression, file]).output().expect("xmllint");
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() || complaint.contains("set is empty"), "{expression}: {complaint}");
    String::from_utf8(output.stdout).unwrap().trim_end_matches('\n').to_owned()
}

fn xmllint_select(path: &str) -> String {
    let attributes = xmllint(&format!("({path})/descendant-or-self::DataItem/@id"));
    attributes.split('"').skip(1).step_by(2).collect::<Vec<_>>().join(" ")
}

#[test]
#[ignore = "needs xmllint"]
fn libxml2_agrees_with_the_tables() {
    for (path, expected) in PATHS {
        assert_eq!(xmllint_select(path), *expected, "{path}");
    }
    for (expression, value) in VALUES {
        assert_eq!(xmllint(&format!("string({expression})")), *value, "{expression}");
    }
}

fn any_path() -> impl Strategy<Value = String> {
    const AXIS: &str = "(ancestor|ancestor-or-self|child|descendant|descendant-or-self|following|following-sibling\
        |parent|preceding|preceding-sibling|self)";
    let step =
        |predicate: &str| format!(r"{AXIS}::(\*|\*|node\(\)|DataItem|Linear|DataItems)(\[({predicate})\]){{0,2}}");
    let simple = r"1|2|last\(\)|position\(\) mod 2 = 1|@name|not\(@units\)|count\(\*\) > 1";
    let nested = step(&format!("{simple}|{}", step(simple)));
    let path = format!("//(DataItem|Linear|Rotary|Value)(//?{nested}){{1,2}}");
    prop::string::string_regex(&format!(r"{path}|\({path} \| {path}\)\[[1-3]\]")).unwrap()
}

#[test]
#[ignore = "needs xmllint"]
fn libxml2_agrees_on_generated_paths() {
    let (model, paths, mut runner) = (cell(), any_path(), TestRunner::deterministic());
    let mut matched = 0;
    for _ in 0..300 {
        let path = paths.new_tree(&mut runner).unwrap().current();
        let expected = xmllint_select(&path);
        assert_eq!(select(&model, &path, None), expected, "{path}");
        let count = xmllint(&format!("count({path})"));
        assert_eq!(select(&model, &format!("/self::node()[count({path}) = {count}]"), None), ALL, "{path}");
        matched += usize::from(count != "0");
    }
    assert!(matched > 60, "only {matched} paths match anything");
}
