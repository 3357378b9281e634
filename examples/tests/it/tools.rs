//! `mtc-tools`, as a tool room runs it.

use std::{
    fs,
    io::{BufRead, BufReader, Write},
    net::TcpListener,
    path::Path,
    process::Stdio,
    thread,
};

use mtconnect_cutting_tool::Rule;

use crate::rig;

const TOOLS: &str = r#"<MTConnectAssets xmlns="urn:mtconnect.org:MTConnectAssets:1.8" xmlns:v="urn:example.com:Tools:1">
<Header creationTime="2030-01-02T03:04:05Z" sender="crib" instanceId="1" version="1.8" assetBufferSize="9" assetCount="4"/>
<Assets>
  <CuttingTool assetId="mill.1" toolId="mill" serialNumber="007" deviceUuid="m" timestamp="2030-01-02T03:04:05Z">
    <Description>=SUM(A1:A9), "Fräser"</Description>
    <CuttingToolLifeCycle>
      <CutterStatus><Status>USED</Status><Status>AVAILABLE</Status></CutterStatus>
      <ToolLife type="MINUTES" countDirection="UP">75</ToolLife>
      <Location type="POT" negativeOverlap="1">1</Location>
      <Measurements><OverallToolLength>127</OverallToolLength><v:Helix>-30</v:Helix></Measurements>
      <CuttingItems count="4"><CuttingItem indices="1-4" grade="@P25"/></CuttingItems>
      <v:Coating layers="2">TiN</v:Coating>
    </CuttingToolLifeCycle>
    <CuttingToolArchetypeReference>mill</CuttingToolArchetypeReference>
  </CuttingTool>
  <Gauge assetId="g"><Span unit="mm">5 &amp; up</Span></Gauge>
  <CuttingToolArchetype assetId="mill" toolId="mill" deviceUuid="m" timestamp="2030-01-02T03:04:05Z">
    <CuttingToolLifeCycle>
      <CuttingToolLife type="MINUTES" countDirection="UP" warning="70" limit="100">0</CuttingToolLife>
      <Measurements><OverallToolLength nominal="126" maximum="126.5"/></Measurements>
    </CuttingToolLifeCycle>
  </CuttingToolArchetype>
  <CuttingTool assetId="drill.2" toolId="drill" serialNumber="2" deviceUuid="m" timestamp="2030-01-02T03:04:05Z">
    <CuttingToolLifeCycle>
      <CutterStatus><Status>NEW</Status><Status>USED</Status></CutterStatus>
      <ToolLife type="WEAR" countDirection="DOWN" limit="-0.3">-0.1</ToolLife>
      <Location type="POT">24</Location>
    </CuttingToolLifeCycle>
  </CuttingTool>
</Assets></MTConnectAssets>"#;

struct Outcome {
    code: i32,
    out: String,
    errors: String,
}

impl Outcome {
    /// Its output's lines, with one space between cells.
    fn lines(&self) -> Vec<String> {
        self.out.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
    }
}

fn run(arguments: &[&str], input: impl AsRef<[u8]>) -> Outcome {
    let mut command = rig::command("mtc-tools");
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_ref()).unwrap();
    let (code, out, errors) = rig::outcome(child.wait_with_output().unwrap());
    Outcome { code, out, errors }
}

#[test]
fn list_gives_location_status_and_life_left_with_the_archetypes_limits() {
    let listed = run(&["list", "-", "--pots", "24"], TOOLS);
    let expected = [
        "Asset Location Status Life left Device Notes",
        "mill.1 POT 1 (-1/+0) USED,AVAILABLE 25 min (25%) m life warning; 1 out of tolerance; collides with drill.2",
        "drill.2 POT 24 NEW,USED 0.2 mm m collides with mill.1",
    ];
    assert_eq!((listed.code, listed.lines()), (0, expected.map(String::from).to_vec()));
    assert!(listed.errors.starts_with("error: -:25:41: NEW cannot go with USED [status-conflict"), "{}", listed.errors);
    assert_eq!(run(&["list", "-", "--quiet"], TOOLS).errors, "");
}

#[test]
fn a_bad_file_is_named_with_the_place_and_the_others_are_still_listed() {
    let folder = tempfile::tempdir().unwrap();
    let bad = folder.path().join("bad.xml");
    fs::write(&bad, "<CuttingTool>\n<Unclosed></CuttingTool>").unwrap();
    let listed = run(&["list", bad.to_str().unwrap(), "-"], TOOLS);
    assert_eq!((listed.code, listed.lines().len()), (1, 3));
    assert!(listed.errors.contains("bad.xml:2:11: </CuttingTool> does not close <Unclosed>"), "{}", listed.errors);
}

#[test]
fn show_gives_one_asset_and_suggests_an_id() {
    let shown = run(&["show", "-", "mill.1", "--inches"], TOOLS).lines();
    for line in ["Serial number 007", "OverallToolLength 5 4.96063 4.980315 INCH out of tolerance", "CuttingItem 1-4"] {
        assert!(shown.iter().any(|each| each == line), "{line} is not in {shown:#?}");
    }
    assert!(!shown.concat().contains("drill") && run(&["show", "-"], TOOLS).out.contains("<Span unit=\"mm\">"));
    let missing = run(&["show", "-", "drill.3"], TOOLS);
    assert!(missing.code == 1 && missing.errors.contains("did you mean \"drill.2\""));
}

#[test]
fn a_tools_text_cannot_control_the_terminal() {
    let hostile = TOOLS.replace("drill.2", "drill&#x9B;2J&#10;");
    for command in ["list", "show"] {
        let out = run(&[command, "-"], &hostile).out;
        assert!(out.contains("drill 2J") && !out.contains('\u{9B}'));
    }
}

#[test]
fn a_file_in_a_code_page_reads_the_same_with_a_note() {
    let (legacy, clean) =
        (run(&["show", "-"], Vec::from_iter(TOOLS.chars().map(|each| each as u8))), run(&["show", "-"], TOOLS));
    assert_eq!(legacy.out, clean.out);
    assert!(legacy.errors.contains("Windows-1252") && !clean.errors.contains("Windows-1252"));
}

fn assert_json_converts_back(input: &[u8], options: &[&str]) {
    let xml = run(&[&["convert", "-", "--to", "xml"], options].concat(), input);
    let json = run(&[&["convert", "-", "--to", "json"], options].concat(), input);
    serde_json::from_str::<serde_json::Value>(&json.out).unwrap();
    assert_eq!(run(&["convert", "-", "--to", "xml"], json.out).out, xml.out);
}

#[test]
fn json_converts_back_to_the_same_xml() {
    for version in ["1.2", "1.8", "2.7"] {
        assert_json_converts_back(TOOLS.as_bytes(), &["--schema-version", version]);
    }
    assert!(run(&["convert", "-", "--to", "xml"], TOOLS).out.contains("MTConnectAssets:1.8"));
    let refused = run(&["convert", "-", "--to", "xml", "--schema-version", "1.9"], "");
    assert!(refused.code == 2 && refused.errors.contains("1.8, 2.0"));
}

#[test]
#[ignore = "needs ../shared"]
fn every_real_asset_converts_to_json_and_back() {
    let mut converted = 0;
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/corpus/assets")).unwrap() {
        let bytes = fs::read(entry.unwrap().path()).unwrap();
        let shown = run(&["show", "-"], &bytes);
        if shown.code == 0 {
            assert_json_converts_back(&bytes, &[]);
            converted += 1;
        } else {
            assert!(shown.errors.contains("does not close"), "{}", shown.errors);
        }
    }
    // Two of the twenty are not well-formed.
    assert!(converted >= 18, "only {converted} files were read");
}

#[test]
fn in_csv_a_formula_stays_text_and_a_negative_number_a_number() {
    let cell = |arguments: &[&str], row: usize, heading: &str| {
        let out = run(&[&["convert", "-", "--to", "csv"], arguments].concat(), TOOLS).out;
        let mut reader = csv::Reader::from_reader(out.as_bytes());
        let column = reader.headers().unwrap().iter().position(|each| each == heading).unwrap();
        reader.records().nth(row).unwrap().unwrap()[column].to_owned()
    };
    assert_eq!(cell(&[], 0, "Description"), "'=SUM(A1:A9), \"Fräser\"");
    assert_eq!(cell(&[], 0, "OtherMeasurements"), "v:Helix=-30");
    assert_eq!(cell(&[], 1, "WEAR"), "-0.1");
    assert_eq!(cell(&["--items"], 0, "grade"), "'@P25");
}

#[test]
fn an_agents_url_stands_in_for_a_file() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://user:secret@{}", listener.local_addr().unwrap());
    let agent = thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        let head: Vec<_> =
            BufReader::new(&stream).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        write!(stream, "HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n{TOOLS}", TOOLS.len()).unwrap();
        head[0].clone()
    });
    let listed = run(&["list", &url], "");
    assert_eq!(listed.out, run(&["list", "-"], TOOLS).out);
    assert!(listed.errors.contains("drill.2: NEW cannot go with USED") && !listed.errors.contains("secret"));
    assert_eq!(agent.join().unwrap(), "GET /assets HTTP/1.1");
}

#[test]
fn the_manual_lists_every_rule() {
    let manual = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/tools.md")).unwrap();
    for rule in Rule::ALL {
        let clause = rule.clause().trim_start_matches("Part 4.1 ");
        let row = format!("| `{}` | {} | {clause} | {} |", rule.code(), rule.severity(), rule.summary());
        assert!(manual.contains(&row), "docs/tools.md lacks {row}");
    }
}
