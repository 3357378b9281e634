use mtconnect_core::{
    Version,
    xml::{Element, Limits, Name, Reader},
};
use proptest::prelude::*;

fn read(text: &str) -> Element {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

#[test]
fn each_mistake_is_refused_with_its_cause_and_place() {
    for (text, place, cause) in [
        ("", "1:1", "it has no element"),
        ("\n\n\n  Port = 5000", "4:3", "this is not XML"),
        ("<?xml version='1.0'?>\n<!-- a -->\n oops<a/>", "3:2", "this is not XML"),
        ("<a>\n <b>\n</a>", "3:1", "</a> does not close <b>, opened at 2:2"),
        ("<a>\n <b>", "2:5", "the text ends inside <b>, opened at 2:2"),
        ("<a/>\n</b>", "2:1", "</b>"),
        ("<a/>\n<b/>", "2:1", "a second element"),
        ("<a/>\n<!-- a -->\n  rest", "3:3", "text follows the root"),
        ("<a>\n <b c='1></a>", "2:2", "is a quote or `>` missing?"),
        ("<a>\n <b c=1/></a>", "2:2", "an attribute is malformed"),
        ("<a µ='1'/>", "1:4", "is not an XML name"),
        ("<a ü='1'\n   ü='2'/>", "2:4", "`ü` is given twice"),
        ("<a b='R & D'/>", "1:4", "write `&amp;`"),
        ("<a>\nü & D</a>", "2:3", "write `&amp;`"),
        ("<a>&nbsp;</a>", "1:4", "&nbsp; is not an entity"),
        ("<a>&#xD800;</a>", "1:4", "is not an entity"),
        ("<a>1 < 2</a>", "1:6", "write `&lt;`"),
        ("<xmlns:a/>", "1:1", "names no element"),
        ("<a:b:c/>", "1:1", "is not an XML name"),
        ("<a>\n<!-- open</a>", "2:1", "comment"),
        ("\n<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>", "2:1", "entities are not expanded"),
    ] {
        for text in [text.to_owned(), text.replace('\n', "\r\n"), format!("\u{FEFF}{text}")] {
            let error = text.parse::<Element>().unwrap_err().to_string();
            assert!(error.starts_with(&format!("{place}: ")) && error.contains(cause), "{text:?}: {error}");
        }
    }
}

#[test]
fn size_depth_and_attributes_are_limited() {
    let code =
        |text: &str, limits| Element::read_with(text, limits).map(drop).map_err(|error| error.diagnostic().code());
    let nested = |depth| "<a>".repeat(depth) + &"</a>".repeat(depth);
    let wide = |count| format!("<a{}/>", (0..count).map(|at| format!(" a{at}=''")).collect::<String>());
    let (default, deepest) = (Limits::default(), Limits::default().with_depth(usize::MAX));
    for (within, beyond, limits, refusal) in [
        (nested(100), nested(101), default, "too-deep"),
        (nested(256), nested(100_000), deepest, "too-deep"),
        (nested(1), nested(1) + " ", default.with_size(7), "too-large"),
        (wide(256), wide(257), default, "too-large"),
    ] {
        assert_eq!([code(&within, limits), code(&beyond, limits)], [Ok(()), Err(refusal)]);
    }
}

#[test]
fn files_as_people_save_them_are_read() {
    for text in [
        "\n\n<?xml version='1.0'?><a>b</a>",
        "<?xml-stylesheet href='s.xsl'?><!DOCTYPE a SYSTEM 'a.dtd'><a>b</a><!-- end -->\n",
        "<a>b</a>\r\n\u{1A}",
        "<a ><![CDATA[b]]></a >\0",
    ] {
        assert_eq!(read(text), Element::new("a").with_text("b"));
    }
}

#[test]
fn text_is_joined_and_normalised() {
    let element = read("<a b='1\r\n2&#10;3'> Mill &amp; <!-- - -->Turn<![CDATA[ <5>]]>&#xB5;\r\n&#1;\u{2} </a>");
    assert_eq!(element.attribute("b"), Some("1 2\n3"));
    assert_eq!(element.text(), "Mill & Turn <5>µ\n\u{FFFD}\u{FFFD}");
}

#[test]
fn indentation_is_dropped_and_mixed_content_kept() {
    let element = read("<a>\n <b/>\n <c>one <d/> <e><f/></e></c>\n</a>");
    assert_eq!(element.to_string(), "<a><b/><c>one <d/> <e><f/></e></c></a>");
    assert_eq!(format!("{element:#}"), "<a>\n  <b/>\n  <c>one <d/> <e><f/></e></c>\n</a>\n");
    assert_eq!(element.child("c").unwrap().location().unwrap().to_string(), "3:2");
}

#[test]
fn the_standards_names_are_the_same_under_any_prefix_or_version() {
    let text = "<p:A xmlns:p='urn:mtconnect.org:MTConnectDevices:1.3'><B xmlns='urn:mtconnect.com:MTConnectAssets:2.0'/></p:A>";
    let mut reader = Reader::new(text, Limits::default());
    assert_eq!(reader.document().unwrap(), read("<A><B/></A>"));
    assert_eq!(reader.version(), Some(Version::V1_3));
}

#[test]
fn a_vendors_namespace_holds_within_its_element() {
    let root =
        read("<a v:b='1' xmlns:v='urn:1'><v:c xmlns:v='urn:2'/><v:c/><c xmlns='urn:3'><d/><d xmlns=''/></c><u:c/></a>");
    let namespaces =
        |of: &Element| of.elements().map(|each| each.name().namespace().unwrap_or("-").to_owned()).collect::<Vec<_>>();
    assert_eq!(root.attributes().next().unwrap().0.namespace(), Some("urn:1"));
    assert_eq!(namespaces(&root), ["urn:2", "urn:1", "urn:3", "-"]);
    assert_eq!(namespaces(root.elements().nth(2).unwrap()), ["urn:3", "-"]);
    assert_eq!(root.child("c"), None, "a vendor's c is not the standard's");
    assert_eq!(read(&root.to_string()), root);
    assert_eq!(root.child("u:c").unwrap().to_string(), r#"<u:c xmlns:u="urn:undeclared:u"/>"#);
}

#[test]
fn a_prefix_that_only_a_value_uses_stays_declared() {
    assert_eq!(read("<a xmlns:x='urn:x' type='x:FLOW'/>").to_string(), r#"<a type="x:FLOW" xmlns:x="urn:x"/>"#);
}

#[test]
fn the_pull_reader_passes_over_what_it_is_not_asked_for() {
    let mut reader = Reader::new("<a>x<b><c/>y</b><d e='1'> z<f>z</f> </d><g/></a>", Limits::default());
    assert_eq!(reader.root().unwrap().local(), "a");
    assert_eq!(reader.child().unwrap().unwrap().local(), "b");
    reader.skip().unwrap();
    assert_eq!(reader.child().unwrap().unwrap().standard(), Some("d"));
    assert_eq!(reader.attribute("e"), Some("1"));
    assert_eq!(reader.text().unwrap(), "zz");
    assert_eq!(reader.child().unwrap().unwrap().local(), "g");
    assert_eq!(reader.text().unwrap(), "");
    assert!(reader.child().unwrap().is_none() && reader.finish().is_ok());
}

const TEXT: &str = "[a <>&\"'\t\r\n\\]µ😀\u{85}\u{2028}]{0,6}";

fn any_element() -> impl Strategy<Value = Element> {
    let name = (0..6, "[abü]", "urn:[12]").prop_map(|(kind, local, namespace)| match kind {
        0 => Name::in_namespace(&local, &namespace),
        1 => Name::in_namespace(&format!("v:{local}"), &namespace),
        2 => Name::new(&format!("u:{local}")),
        _ => Name::new(&local),
    });
    let attribute = prop_oneof![
        "(xml:|u:)?[ab]".prop_map(|name| Name::new(&name)),
        "urn:[12]".prop_map(|namespace| Name::in_namespace("w:a", &namespace)),
    ];
    let empty = (name, prop::collection::vec((attribute, TEXT), 0..3)).prop_map(|(name, attributes)| {
        attributes.into_iter().fold(Element::new(name), |element, (name, value)| element.with_attribute(name, value))
    });
    let empty = empty.boxed();
    let leaf = (empty.clone(), TEXT).prop_map(|(element, text)| element.with_text(text));
    leaf.prop_recursive(4, 20, 3, move |inner| {
        (empty.clone(), prop::collection::vec((inner, TEXT), 1..4), any::<bool>()).prop_map(
            |(mut parent, content, mixed)| {
                parent.push_text(if mixed { "words" } else { "" });
                for (child, text) in content {
                    parent.push(child);
                    parent.push_text(if mixed { &text } else { "" });
                }
                parent
            },
        )
    })
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn any_element_survives_being_written(element in any_element()) {
        prop_assert_eq!(&read(&element.to_string()), &element);
        prop_assert_eq!(&read(&format!("{element:#}")), &element);
    }

    #[test]
    fn any_name_and_text_are_written_well_formed(name in "(xmlns|xml|[a1:<> \"=µü\0-]){0,4}", text in "[a<\0\u{B}\u{FFFF}]{0,4}") {
        let element = Element::new(&*name).with_attribute(&*name, &text).with_text(&text);
        let (back, legal) = (read(&element.to_string()), text.replace(['\0', '\u{B}', '\u{FFFF}'], "\u{FFFD}"));
        prop_assert_eq!(back, Element::new(&*name).with_attribute(&*name, &legal).with_text(&legal));
    }

    #[test]
    fn a_damaged_document_is_refused_at_a_place_or_read_for_good(
        element in any_element(),
        at: prop::sample::Index,
        cut in 0..4_usize,
        damage in "[<>/&;:\"'=! ü]{0,2}",
    ) {
        let mut text: Vec<char> = element.to_string().chars().collect();
        let at = at.index(text.len());
        text.splice(at..text.len().min(at + cut), damage.chars());
        match String::from_iter(text).parse::<Element>() {
            Ok(element) => prop_assert_eq!(read(&element.to_string()), element),
            Err(error) => prop_assert!(error.diagnostic().location().is_some()),
        }
    }
}

#[test]
fn elements_and_their_attributes_count_as_nodes() {
    let within = |nodes| Element::read_with(r#"<a b="1"><c/><c/></a>"#, Limits::default().with_nodes(nodes));
    assert!(within(4).is_ok());
    assert!(within(3).unwrap_err().to_string().starts_with("1:14: the document has more than 3 nodes"));
}

#[test]
fn two_prefixes_cannot_give_one_attribute_twice() {
    let refusal = r#"<a xmlns:x="urn:v" xmlns:y="urn:v" x:b="1" y:b="2"/>"#.parse::<Element>().unwrap_err();
    assert!(refusal.to_string().contains("`x:b` and `y:b` are one attribute"), "{refusal}");
    assert!(r#"<a xmlns:y="urn:v" x:b="1" y:b="2"/>"#.parse::<Element>().is_err());
    assert!(r#"<a xmlns:y="urn:v" type="0" xlink:type="1" y:type="2"/>"#.parse::<Element>().is_ok());
}

#[test]
fn the_namespaces_that_xml_reserves_are_never_bound() {
    for reserved in ["http://www.w3.org/XML/1998/namespace", "http://www.w3.org/2000/xmlns/"] {
        let written = read(&format!(r#"<a xmlns="{reserved}" xmlns:x="{reserved}" x:b="1"/>"#)).to_string();
        assert!(!written.contains(reserved), "{written}");
    }
}

#[test]
fn of_two_declarations_of_a_prefix_on_one_tag_the_last_counts() {
    let element = read(r#"<a xmlns:x="urn:first" xmlns:x="urn:last"/>"#);
    assert_eq!(element.declarations().collect::<Vec<_>>(), [("x", "urn:last")]);
}
