//! `mtc-check` as a person or a script runs it.

use std::{
    fs,
    path::{Path, PathBuf},
};

use mtconnect_agent::Agent;
use mtconnect_devices::DeviceModel;
use mtconnect_http::Options;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::rig::{self, Served};

const SOUND: &str = r#"<Device id="m" name="mill" uuid="mill-1"><DataItems>
  <DataItem id="avail" category="EVENT" type="AVAILABILITY"/>
  <DataItem id="x" category="SAMPLE" type="POSITION" units="MILLIMETER"/>
</DataItems></Device>"#;

/// The exit status, standard output and standard error.
fn run(folder: &Path, arguments: &[&str]) -> (i32, String, String) {
    rig::outcome(rig::command("mtc-check").args(arguments).current_dir(folder).output().unwrap())
}

fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    let write = |name, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("sound.xml", SOUND);
    write("typo.xml", &SOUND.replace("POSITION", "POSTION"));
    write("adapter.log", "|avail|AVAILABLE|x|1\n|x\u{1b}[2J|2\n");
    folder
}

#[test]
fn a_finding_has_its_place_line_code_clause_and_hint() {
    let (status, out, _) = run(folder().path(), &["typo.xml"]);
    assert_eq!(status, 1);
    for part in [
        "error[unknown-type]",
        "typo.xml:3:3",
        r#"3 |   <DataItem id="x""#,
        "^^^",
        "see Part",
        "did you mean `POSITION`?",
    ] {
        assert!(out.contains(part), "{part} in {out}");
    }
    assert!(out.ends_with("typo.xml (devices, 2.7): 1 error, no warnings\n"), "{out}");
}

#[test]
fn the_exit_status_is_the_worst_and_every_input_is_checked() {
    let folder = folder();
    assert_eq!(run(folder.path(), &["sound.xml"]).0, 0);
    assert_eq!(run(folder.path(), &["typo.xml", "sound.xml"]).0, 1);
    let (status, out, err) = run(folder.path(), &["lost.xml", "typo.xml"]);
    assert!(status == 2 && out.contains("POSTION") && err.starts_with("mtc-check: lost.xml: "), "{err}");
}

#[test]
fn json_is_one_document_for_all_inputs() {
    let (status, out, _) = run(folder().path(), &["--format", "json", "typo.xml", "lost.xml"]);
    let reports = &serde_json::from_str::<Value>(&out).unwrap()["reports"];
    let finding = &reports[0]["findings"][0];
    let told = ["code", "file", "line", "column", "hint"].map(|name| finding[name].clone());
    assert_eq!(json!(told), json!(["unknown-type", "typo.xml", 3, 3, "did you mean `POSITION`?"]));
    assert!(status == 2 && reports[0]["errors"] == 1 && reports[1]["failure"].as_str().unwrap().contains("lost.xml"));
}

#[test]
fn a_capture_asks_for_its_devices_and_cannot_control_the_terminal() {
    let folder = folder();
    let (status, _, err) = run(folder.path(), &["adapter.log"]);
    assert!(status == 2 && err.contains("--devices"), "{err}");
    let (status, out, _) = run(folder.path(), &["adapter.log", "--devices", "sound.xml", "--device", "mill"]);
    assert!(status == 1 && out.contains("adapter.log:2:2") && !out.contains('\u{1b}'), "{out}");
}

#[test]
fn a_url_pasted_from_a_browser_tests_the_whole_agent_and_shows_no_password() {
    let agent = Agent::builder(DeviceModel::read(SOUND).unwrap().0).build().unwrap();
    let served = Served::new(&agent, Options::new());
    let address = served.address;

    let url = format!("http://ann:s3cret@{address}/current?path=//DataItem[@id='x']&format=json");
    let (status, out, err) = run(folder().path(), &[&url]);
    assert_eq!((status, out), (0, format!("http://{address} (agent, 2.7): no errors, no warnings\n")), "{err}");
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn every_file_of_the_corpus_is_checked_as_what_it_is() {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/corpus");
    let captures = fs::read_to_string(corpus.join("captures.tsv")).unwrap();
    let all = files(&corpus);
    assert!(all.len() > 50);
    for path in all {
        let name = path.strip_prefix(&corpus).unwrap().to_str().unwrap().replace('\\', "/");
        let mut arguments = vec!["--format", "json", &name];
        if let Some(row) = captures.lines().map(|row| row.split('\t').collect::<Vec<_>>()).find(|row| row[0] == name) {
            arguments.extend(["--devices", row[1], "--device", row[2]]);
        }
        let (status, out, err) = run(&corpus, &arguments);
        assert!(status < 2 && err.is_empty(), "{name}: {err}");
        let report = &serde_json::from_str::<Value>(&out).unwrap()["reports"][0];
        let expected = match name.split('/').next().unwrap() {
            "cfg" => "configuration",
            "shdr" => "capture",
            kind @ ("assets" | "devices" | "streams") => kind,
            _ => "unknown",
        };
        // JSON in a shape of its own is refused, with the cause.
        let is_refused = name.ends_with(".json") && status == 1 && out.contains("JSON versions 1 and 2");
        assert!(report["kind"] == expected || is_refused, "{name}: {out}");
    }
}
