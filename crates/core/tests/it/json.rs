use mtconnect_core::{
    JsonVersion,
    json::{self, Scalar, Shape},
    xml::Element,
};
use proptest::prelude::*;
use serde_json::Value;

struct Shop;

impl Shape for Shop {
    fn is_collection(&self, element: &str) -> bool {
        matches!(element, "Tools" | "Racks")
    }

    fn is_repeated(&self, element: &str) -> bool {
        element == "Life"
    }

    fn scalar(&self, element: &Element, attribute: Option<&str>) -> Scalar {
        match attribute.unwrap_or(element.local()) {
            "count" => Scalar::Integer,
            "Length" => Scalar::Number,
            "worn" => Scalar::Boolean,
            "Origin" => Scalar::Numbers,
            _ => Scalar::Text,
        }
    }
}

/// XML, and its JSON in versions 1 and 2 where they differ.
const SHAPES: &[(&str, &str, Option<&str>)] = &[
    (r#"<A count="3" id="7" worn="true">text</A>"#, r#"{"value":"text","count":3,"id":"7","worn":true}"#, None),
    (r#"<A count="many" worn="half"/>"#, r#"{"count":"many","worn":"half"}"#, None),
    (r#"<A count="007"/>"#, r#"{"count":7}"#, None),
    ("<A><Length>1.5</Length><Origin>1 2.5 -3</Origin></A>", r#"{"Length":1.5,"Origin":[1.0,2.5,-3.0]}"#, None),
    ("<A><B>1</B><B>2</B><Life>3</Life></A>", r#"{"B":[{"value":"1"},{"value":"2"}],"Life":[{"value":"3"}]}"#, None),
    ("<A><Tools/></A>", r#"{"Tools":[]}"#, Some(r#"{"Tools":{}}"#)),
    (
        r#"<A><Tools><Drill id="1"/><Drill id="2"/><Tap/></Tools></A>"#,
        r#"{"Tools":[{"Drill":{"id":"1"}},{"Drill":{"id":"2"}},{"Tap":{}}]}"#,
        Some(r#"{"Tools":{"Drill":[{"id":"1"},{"id":"2"}],"Tap":[{}]}}"#),
    ),
    (
        r#"<A><Tools count="1"><Tap/></Tools></A>"#,
        r#"{"Tools":{"count":1,"list":[{"Tap":{}}]}}"#,
        Some(r#"{"Tools":{"Tap":[{}],"count":1}}"#),
    ),
    (
        r#"<A><Racks><Tools><Tap id="1"/></Tools></Racks></A>"#,
        r#"{"Racks":[{"Tools":[{"Tap":{"id":"1"}}]}]}"#,
        Some(r#"{"Racks":{"Tools":[{"Tap":[{"id":"1"}]}]}}"#),
    ),
];

fn written(write: impl FnOnce(&mut Vec<u8>)) -> String {
    let mut out = Vec::new();
    write(&mut out);
    String::from_utf8(out).unwrap()
}

fn shapes() -> impl Iterator<Item = (Element, JsonVersion, &'static str)> {
    SHAPES.iter().flat_map(|&(xml, one, two)| {
        [(JsonVersion::V1, one), (JsonVersion::V2, two.unwrap_or(one))]
            .map(|(version, json)| (xml.parse().unwrap(), version, json))
    })
}

#[test]
fn elements_are_written_in_the_shape_of_each_version() {
    for (element, version, expected) in shapes() {
        assert_eq!(written(|out| json::write_element(out, &element, version, &Shop)), expected);
    }
}

#[cfg(feature = "json")]
#[test]
fn either_shape_is_read_as_its_xml() {
    for (element, _, text) in shapes() {
        let back = json::read_element("A", &json::parse(text).unwrap(), &Shop);
        assert_eq!(back.to_string(), element.to_string().replace("007", "7"), "{text}");
    }
}

#[cfg(feature = "json")]
#[test]
fn what_is_no_document_is_refused_with_its_place() {
    let refusal = |text: &str| json::read_document(text, Default::default(), &Shop).unwrap_err().to_string();
    assert!(refusal("{\r\n \"ü\": 1,\r\n \"ü\" 2}").starts_with("3:6: this is not JSON: expected `:`"));
    assert!(refusal("{\"status\": 1}").contains("wrong-document"));
    assert!(refusal(&"{\"A\":".repeat(10_000)).contains("too-deep"));
}

#[test]
fn numbers_that_json_lacks_are_strings() {
    let texts = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY].map(|number| written(|out| json::number(out, number)));
    assert_eq!(texts, [r#""NaN""#, r#""Infinity""#, r#""-Infinity""#]);
}

fn any_json() -> impl Strategy<Value = Value> {
    const TEXT: &str = r#"[a"\\{}\[\],:]{0,4}"#;
    prop_oneof![TEXT.prop_map(Value::from), any::<i8>().prop_map(Value::from)].prop_recursive(3, 12, 3, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..3).prop_map(Value::from),
            prop::collection::vec((TEXT, inner), 0..3).prop_map(Value::from_iter),
        ]
    })
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn strings_and_numbers_keep_their_values(text in "[\0-\u{7F}µ😀]{0,20}", number: f64) {
        prop_assert_eq!(&serde_json::from_str::<String>(&written(|out| json::string(out, &text)))?, &text);
        prop_assert_eq!(serde_json::from_str::<f64>(&written(|out| json::number(out, number)))?, number);
    }

    #[test]
    fn indenting_matches_serde(value in any_json()) {
        prop_assert_eq!(written(|out| json::indent(out, value.to_string().as_bytes())), format!("{value:#}\n"));
    }
}

#[test]
fn an_object_with_more_attributes_than_xml_allows_is_refused() {
    let read = |count: usize| {
        let members: Vec<_> = (0..count).map(|index| format!(r#""a{index}":1"#)).collect();
        mtconnect_core::ErrorDocument::read(format!(r#"{{"MTConnectError":{{"Header":{{{}}}}}}}"#, members.join(",")))
    };
    assert!(read(256).is_ok());
    assert_eq!(read(257).unwrap_err().diagnostic().code(), "too-large");
}

#[cfg(feature = "json")]
#[test]
fn nodes_are_counted_outside_strings() {
    let within =
        |nodes| json::parse_with(r#"{"a":[1,"\"{,[\\",3]}"#, mtconnect_core::xml::Limits::default().with_nodes(nodes));
    assert!(within(10).is_ok());
    assert_eq!(within(9).unwrap_err().diagnostic().code(), "too-large");
}

#[cfg(feature = "json")]
#[test]
fn white_space_beside_children_is_not_content() {
    let element = json::read_element("A", &json::parse(r#"{"value":" ","B":{}}"#).unwrap(), &Shop);
    assert_eq!(element.to_string(), "<A><B/></A>");
}
