//! `mtc-watch`, run as its users run it, against a real agent.

use std::{
    fs,
    io::{BufRead, BufReader, Read},
    process::{Command, Stdio},
};

use mtconnect_agent::{Agent, Source, SourceOptions};
use mtconnect_core::{
    Reading,
    value::{Condition, DataSet},
};
use mtconnect_devices::DeviceModel;
use mtconnect_http::{Login, Options, Rights};
use serde_json::{Value, json};

use crate::rig::{self, Process, Served};

const DEVICES: &str = r#"<MTConnectDevices><Devices><Device id="m" name="mill" uuid="m-01"><DataItems>
<DataItem id="x" name="Xact" type="POSITION" subType="ACTUAL" units="MILLIMETER" category="SAMPLE"/>
<DataItem id="program" type="PROGRAM" category="EVENT"/>
<DataItem id="variables" type="VARIABLE" representation="DATA_SET" category="EVENT"/>
<DataItem id="system" type="SYSTEM" category="CONDITION"/>
</DataItems></Device></Devices></MTConnectDevices>"#;

const POSITION: &str = r#"//DataItem[@type="POSITION"]"#;

struct Mill {
    agent: Agent,
    source: Source,
    url: String,
    _served: Served,
}

impl Mill {
    fn start() -> Self {
        Self::serving(Options::new())
    }

    fn serving(options: Options) -> Self {
        let agent = Agent::builder(DeviceModel::read(DEVICES).unwrap().0).with_buffer_size(64).build().unwrap();
        let served = Served::new(&agent, options);
        Self {
            source: agent.source(SourceOptions::new()),
            agent,
            url: format!("http://{}", served.address),
            _served: served,
        }
    }

    fn set(&self, id: &str, reading: impl Into<Reading>) {
        self.source.set(self.source.data_item(id).unwrap(), reading).unwrap();
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = rig::command("mtc-watch");
        command.arg(&self.url).args(arguments).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Standard output and standard error of a run that stops once it has caught up.
    fn once(&self, arguments: &[&str]) -> (String, String) {
        let output = self.command(arguments).arg("--once").output().unwrap();
        let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(output.status.success(), "{errors}");
        (out, errors)
    }
}

fn records(out: &str) -> Vec<Value> {
    out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn values(out: &str) -> Vec<Value> {
    records(out).iter().map(|record| record["value"].clone()).collect()
}

fn failure(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0));
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn each_change_is_printed_as_it_happens_and_a_closed_pipe_ends_it_quietly() {
    let mill = Mill::start();
    let mut running = Process(mill.command(&["--path", POSITION, "--interval", "0"]).spawn().unwrap());
    let mut lines = BufReader::new(running.0.stdout.take().unwrap()).lines();
    assert_eq!(values(&lines.next().unwrap().unwrap()), ["UNAVAILABLE"]);
    for position in [1.5, -2.0] {
        mill.set("x", position);
        assert_eq!(values(&lines.next().unwrap().unwrap()), [position]);
    }
    drop(lines);
    mill.set("x", 3.0);
    let mut errors = String::new();
    running.0.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
    assert_eq!((running.0.wait().unwrap().code(), errors.as_str()), (Some(0), ""));
}

#[test]
fn json_lines_have_typed_values() {
    let mill = Mill::start();
    let from = mill.agent.last_sequence() + 1;
    mill.set("x", 12.5);
    mill.set("program", "0042");
    mill.set("variables", DataSet::from_iter([("feed", 12)]));
    mill.set("system", Condition::fault().with_native_code("E7").with_text("Too \"hot\"\nStop"));
    let (out, _) = mill.once(&["--format", "jsonl", "--from", &from.to_string()]);
    assert_eq!(values(&out), [json!(12.5), json!("0042"), json!({"feed": 12}), json!("FAULT")]);
    let [position, _, variables, fault] = &records(&out)[..] else { panic!("{out}") };
    let expected = json!({"sequence": from, "timestamp": position["timestamp"], "device": "mill", "deviceUuid": "m-01",
        "componentId": "m", "dataItemId": "x", "category": "SAMPLE", "type": "POSITION", "value": 12.5, "name": "Xact",
        "subType": "ACTUAL", "instanceId": mill.agent.instance_id()});
    assert_eq!(position, &expected);
    assert_eq!([&variables["type"], &fault["nativeCode"], &fault["message"]], ["VARIABLE", "E7", "Too \"hot\"\nStop"]);
}

#[test]
fn csv_text_stays_text_and_an_appended_file_gets_one_header() {
    let (mill, folder) = (Mill::start(), tempfile::tempdir().unwrap());
    let file = folder.path().join("mill.csv");
    for (id, reading) in [("program", Reading::from("=SUM(A1,\"b\")")), ("x", Reading::from(-1.5))] {
        mill.set(id, reading);
        let appended = fs::File::options().create(true).append(true).open(&file).unwrap();
        let from = mill.agent.last_sequence().to_string();
        assert!(
            mill.command(&["--once", "--format", "csv", "--from", &from]).stdout(appended).status().unwrap().success()
        );
    }
    let mut csv = csv::Reader::from_path(file).unwrap();
    let column = csv.headers().unwrap().iter().position(|name| name == "value").unwrap();
    let cells: Vec<_> = csv.records().map(|row| row.unwrap()[column].to_owned()).collect();
    assert_eq!(cells, ["'=SUM(A1,\"b\")", "-1.5"]);
}

#[test]
fn the_state_file_resumes_and_gaps_and_restarts_are_reported() {
    let (mill, folder) = (Mill::start(), tempfile::tempdir().unwrap());
    let state = folder.path().join("mill.state");
    let arguments = ["--device", "mill", "--state", state.to_str().unwrap()];
    let everything = values(&mill.once(&arguments).0).len();
    assert_eq!(mill.once(&arguments), (String::new(), String::new()));
    mill.set("x", 1.0);
    mill.set("x", 2.0);
    assert_eq!(values(&mill.once(&arguments).0), [1.0, 2.0]);

    let first = mill.agent.last_sequence() + 1;
    (100..200).for_each(|step| mill.set("x", f64::from(step)));
    let (out, errors) = mill.once(&arguments);
    assert_eq!(values(&out), [199.0], "the snapshot repeats nothing");
    assert!(errors.contains("gap") && errors.contains(&format!("{first} to {}", first + 99)), "{errors}");

    let (out, errors) = Mill::start().once(&arguments);
    assert!(errors.contains("restarted"), "{errors}");
    assert_eq!(values(&out).len(), everything);
}

#[test]
fn the_state_is_saved_though_another_program_has_it_open_for_a_moment() {
    let (mill, folder) = (Mill::start(), tempfile::tempdir().unwrap());
    let state = folder.path().join("mill.state");
    let mut running = Process(mill.command(&["--path", POSITION, "--state", state.to_str().unwrap()]).spawn().unwrap());
    let mut lines = BufReader::new(running.0.stdout.take().unwrap()).lines();
    let mut reading = fs::File::options();
    // As a virus scanner or a backup opens it: others may read and write it, but not replace it.
    #[cfg(windows)]
    std::os::windows::fs::OpenOptionsExt::share_mode(&mut reading, 3);
    let scanner = rig::wait_for("the state file", || reading.read(true).open(&state).ok());
    mill.set("x", 1.5);
    assert_eq!(values(&lines.nth(1).unwrap().unwrap()), [1.5]);
    std::thread::sleep(std::time::Duration::from_millis(300));
    drop(scanner);
    let next = format!("\"nextSequence\":{}}}", mill.agent.last_sequence() + 1);
    rig::wait_for("the new position", || {
        assert_eq!(running.0.try_wait().unwrap(), None);
        fs::read_to_string(&state).ok().filter(|saved| saved.contains(&next))
    });
}

#[cfg(unix)]
#[test]
fn a_signal_stops_the_output_and_the_state_in_step() {
    let (mill, folder) = (Mill::start(), tempfile::tempdir().unwrap());
    let state = folder.path().join("mill.state");
    let arguments = ["--path", POSITION, "--state", state.to_str().unwrap()];
    let mut running = Process(mill.command(&arguments).spawn().unwrap());
    let (mut stdout, mut out) = (BufReader::new(running.0.stdout.take().unwrap()), String::new());
    stdout.read_line(&mut out).unwrap();
    (0..20).for_each(|step| mill.set("x", f64::from(step)));
    running.signal("TERM");
    stdout.read_to_string(&mut out).unwrap();
    assert!(running.0.wait().unwrap().success());
    out += &mill.once(&arguments).0;
    assert_eq!(values(&out)[1..], (0..20).map(f64::from).collect::<Vec<_>>());
}

#[test]
fn the_table_shows_what_holds_now() {
    let mill = Mill::start();
    mill.set("variables", DataSet::from_iter([("feed", 12)]));
    mill.set("variables", DataSet::from_iter([("passes", 3)]));
    ["E1", "E2", "E3"].into_iter().for_each(|code| mill.set("system", Condition::fault().with_native_code(code)));
    mill.set("system", Condition::normal().with_native_code("E2"));
    mill.set("program", "two\nlines");
    for start in [&[][..], &["--from", "0"]] {
        let (out, _) = mill.once(&[&["--format", "table"], start].concat());
        for (name, value) in
            [("variables", "feed=12 passes=3"), ("system", "FAULT E3; FAULT E1"), ("program", "two lines")]
        {
            assert!(out.lines().any(|line| line.contains(name) && line.ends_with(value)), "{out}");
        }
    }
}

#[test]
fn a_login_comes_from_the_environment() {
    let (basic, bearer) = (Login::basic("ann", "s3cret", Rights::Read), Login::bearer("t0ken", Rights::Read));
    let mill = Mill::serving(Options::new().with_login(basic).with_login(bearer));
    assert!(
        mill.command(&["--once", "--user", "ann"]).env("MTC_PASSWORD", "s3cret").output().unwrap().status.success()
    );
    assert!(mill.command(&["--once"]).env("MTC_TOKEN", "t0ken").output().unwrap().status.success());
    let errors = failure(mill.command(&[]).env("MTC_TOKEN", "m1staken"));
    assert!(errors.contains("UNAUTHORIZED") && !errors.contains("m1staken"), "{errors}");
}

#[test]
fn a_mistake_stops_it_with_the_cause() {
    let (mill, folder) = (Mill::start(), tempfile::tempdir().unwrap());
    let (notes, homeless) = (folder.path().join("notes.txt"), folder.path().join("no/such.state"));
    fs::write(&notes, "precious").unwrap();
    for (arguments, cause) in [
        (["--path", "//["], "INVALID_XPATH"),
        (["--device", "lathe"], "NO_DEVICE"),
        (["--from", "9999"], "OUT_OF_RANGE"),
        (["--state", notes.to_str().unwrap()], "notes.txt: this is not a state file"),
        (["--state", homeless.to_str().unwrap()], "such.state: the position cannot be saved"),
    ] {
        let errors = failure(&mut mill.command(&arguments));
        assert!(errors.contains(cause) && errors.lines().count() == 1, "{errors}");
    }
    assert_eq!(fs::read_to_string(notes).unwrap(), "precious");
}

#[test]
fn an_agent_that_does_not_answer_is_an_error_unless_it_is_waited_for() {
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let mill = Mill { url: silent.local_addr().unwrap().to_string(), ..Mill::start() };
    assert!(failure(&mut mill.command(&["--timeout", "0.05"])).contains("use --wait"));
    let mut running = Process(mill.command(&["--timeout", "0.05", "--wait"]).spawn().unwrap());
    let notice = BufReader::new(running.0.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(notice.ends_with("trying again"), "{notice}");
}
