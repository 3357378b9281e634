use proptest::{prelude::*, test_runner::RngSeed};

use super::{findings, refusal, settings};
use crate::config::{Config, Syntax, Tree, mask_secrets};

const PLAIN: &str =
    "Sender = Fräse 1\nPort = 5001\nAdapters {\n  mill {\n    Host = cnc\n    AutoAvailable = true\n  }\n}\n";

#[test]
fn layout_and_comments_change_nothing() {
    let loose =
        "# plant\n\tSender='Fräse 1' Port=5001#c\nAdapters # here\n\n{ mill\n{ Host = cnc \nAutoAvailable = YES }}";
    assert_eq!(settings(loose), settings(PLAIN));
}

#[test]
fn files_as_people_save_them_mean_the_same() {
    let utf_16: Vec<u8> = format!("\u{FEFF}{PLAIN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows: Vec<u8> = PLAIN.replace('\n', "\r\n").chars().map(|c| c as u8).chain([0x1A]).collect();
    let others = [format!("\u{FEFF}{PLAIN}"), PLAIN.replace('\n', "\r"), PLAIN.replace(" = ", "\u{A0}=\u{A0}")];
    for bytes in [utf_16, windows].into_iter().chain(others.map(String::into_bytes)) {
        assert_eq!(*Config::read(&bytes, "agent.cfg").unwrap().settings, settings(PLAIN));
    }
}

#[test]
fn a_guessed_code_page_is_named_where_it_matters() {
    let said = |bytes: &[u8]| Config::read(bytes, "agent.cfg").unwrap().diagnostics().to_vec();
    assert_eq!(said(b"Port = 1 # gr\xF6\xDFer"), []);
    assert!(said(b"Port = 1\nAdapters { Fr\xE4se { } }")[0].to_string().starts_with("2:12: the file is not UTF-8"));
}

#[test]
fn json_and_xml_mean_the_same() {
    let json = r#"{"Sender":"Fr\u00e4se 1","Port":5001,"Pretty":null,"Adapters":{"mill":{"Host":"cnc","AutoAvailable":true}}}"#;
    let xml = "<Sender>Fräse 1</Sender><Port>5001</Port>
        <Adapters><mill><Host>cnc</Host><AutoAvailable>true</AutoAvailable></mill></Adapters>";
    let rooted = format!("<?xml version=\"1.0\"?>\n<Agent>{xml}</Agent>");
    for (text, file) in [(json, "agent.json"), (xml, "agent.xml"), (&rooted, "AGENT.XML")] {
        let config = Config::read(text, file).unwrap();
        assert_eq!((&*config.settings, config.diagnostics()), (&settings(PLAIN), &[][..]), "{text}");
    }
}

#[test]
fn json_keeps_numbers_as_written_takes_arrays_and_has_no_variables() {
    let json = r#"{"SchemaVersion":2.0,"AllowedOrigins":["http://a","http://b"],"Port":1,"Sender":"$Port"}"#;
    let settings = Config::read(json, "a.json").unwrap().settings;
    assert_eq!(settings.agent.version.unwrap().to_string(), "2.0");
    assert_eq!(settings.http.allowed_origins, ["http://a", "http://b"]);
    assert_eq!(settings.agent.sender.unwrap(), "$Port");
}

#[test]
fn json_and_xml_findings_have_places() {
    for (text, file, place) in [
        ("{\n  \"Prot\": 1}", "a.json", "2:3"),
        ("<a> <Prot>1</Prot></a>", "a.xml", "1:5"),
        ("<a>\n <Prot>1</Prot></a>", "a.xml", "2:2"),
    ] {
        assert_eq!(Config::read(text, file).unwrap().diagnostics()[0].location().unwrap().to_string(), place);
    }
}

#[test]
fn broken_syntax_is_named_with_its_place() {
    for (text, file, start) in [
        ("Port = 1\nAdapters {\n  mill {\n}", "a", "a:2:1: this block is never closed"),
        ("Port = 1\n}", "a", "a:2:1: this `}` closes no block"),
        ("Port =\nPretty = true", "a", "a:1:7: the value is missing"),
        ("Sender = \"mill\nPort = 1\"", "a", "a:1:10: this quote is not closed"),
        ("Adapters {\n  my mill { }\n}", "a", "a:2:3: neither `=` nor `{`"),
        ("= 1", "a", "a:1:1: a name is missing"),
        ("Port = 1\x07", "a", "a:1:9: this is a control character"),
        ("{\n\"Port\": }", "a.json", "a.json:2:9: this is not JSON"),
        ("[]", "a.json", "a.json:1:1: a configuration in JSON is one object"),
        ("Port = 1", "a.xml", "a.xml:1:1: there is text outside"),
        ("<Port>\n1</Prot>", "a.xml", "a.xml:2:"),
    ] {
        assert!(refusal(text, file).starts_with(start), "{}", refusal(text, file));
    }
}

#[test]
fn variables_come_from_earlier_keys_then_the_environment_or_stay() {
    let sender = |text| settings(text).agent.sender.unwrap();
    assert_eq!(sender("Cell = 4\nSender = cell$Cell-${Cell}a:${FROM_ENV}"), "cell4-4a:6000");
    assert_eq!(sender("FROM_ENV = 1\nSender = $FROM_ENV"), "1");
    assert_eq!(sender("Sender = $Port ${NONE} $ 5$\nPort = 1"), "$Port ${NONE} $ 5$");
    let adapters = settings("N = a\nAdapters { x { N = b\n Device = $N }\n y { Device = ${N} } }").adapters;
    assert_eq!(adapters.iter().map(|adapter| adapter.device.as_deref().unwrap()).collect::<Vec<_>>(), ["b", "a"]);
    assert!(findings("Port = ${HTTP_PORT}")[0].ends_with("no earlier key and no environment variable has that name"));
}

#[test]
fn size_depth_and_expansion_have_limits() {
    assert!(refusal(&" ".repeat(5 << 20), "a").contains("[too-large]"));
    assert!(refusal(&"a{".repeat(100_000), "a").starts_with("a:1:33: blocks may be nested 16 deep"));
    assert!(refusal(&format!("{}1{}", "{\"a\":".repeat(20), "}".repeat(20)), "a.json").contains("[too-deep]"));
    assert!(refusal(&format!("{}{}", "<a>".repeat(20), "</a>".repeat(20)), "a.xml").contains("[too-deep]"));
    let doubling: String = (0..60).map(|n| format!("V{} = $V{n}$V{n}\n", n + 1)).collect();
    assert!(refusal(&format!("V0 = x\n{doubling}"), "a").contains("variables expand to more than 1 MiB"));
    assert_eq!(findings(&"Prot = 1\n".repeat(5000)).len(), 1000);
}

#[test]
fn masking_hides_secrets_in_every_syntax_and_keeps_places() {
    let text = "Password = hüsh # hush\nMqttPasswords='hush'\n\"Token\":\n  \"hush\",\n<Password>hush</Password>\nUrl = http://me:hush@cnc/\nPort = 1";
    assert_eq!(mask_secrets("MqttPasword = hush\nTokens = x"), "MqttPasword = ****\nTokens = *");
    let masked = mask_secrets(text);
    assert!(!masked.contains("sh") && masked.ends_with("@cnc/\nPort = 1"), "{masked}");
    assert!(masked.lines().map(|line| line.chars().count()).eq(text.lines().map(|line| line.chars().count())));
}

fn soup(pieces: &'static [&'static str]) -> impl Strategy<Value = String> {
    prop::collection::vec(prop::sample::select(pieces), 0..8).prop_map(|pieces| pieces.concat())
}

fn prints_to_the_same(text: &str, syntax: Syntax) {
    if let Ok(tree) = Tree::parse(text, syntax) {
        assert_eq!(Tree::parse(tree.to_string(), syntax).as_ref(), Ok(&tree), "{text:?} printed as {tree}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(5), ..ProptestConfig::default() })]

    #[test]
    fn what_parses_prints_to_text_that_parses_the_same(
        value in soup(&["a", "é", " ", "#", "}", "{", "=", "'", "\"", "$", "${A}", "\u{FEFF}", "\n", "&amp;", "&#13;", "\\n", "]]"]),
        key in "[a-c$'\"]{1,2}",
        quote in prop::sample::select(&["", "'", "\""][..]),
    ) {
        prints_to_the_same(&format!("{key} {{ {key} = {quote}{value}{quote}\n}}\nb = {value}"), Syntax::Blocks);
        prints_to_the_same(&format!("{key} = {quote}{value}{quote}"), Syntax::Blocks);
        prints_to_the_same(&format!(r#"{{"{key}":["{value}",1e3,{{}}],"":{{"{value}":true}}}}"#), Syntax::Json);
        prints_to_the_same(&format!("<{key}><b>{value}</b><c/></{key}>"), Syntax::Xml);
    }
}

#[test]
fn a_key_with_a_prefix_is_written_with_a_namespace() {
    let tree = Tree::parse("<Port>1</Port><x:Note>a</x:Note>", Syntax::Xml).unwrap();
    assert!(tree.to_string().contains("<x:Note xmlns:x="));
    assert_eq!(Tree::parse(tree.to_string(), Syntax::Xml).unwrap(), tree);
}
