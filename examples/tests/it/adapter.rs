//! `mtc-adapter`, as an agent sees it.

use std::{
    fs,
    io::{BufRead, BufReader, Lines, Read, Write},
    net::{TcpListener, TcpStream},
    process::{ChildStdout, Command, Output, Stdio},
};

use mtconnect_agent::{Agent, AssetQuery, Query, SourceOptions, shdr};
use mtconnect_core::Timestamp;
use mtconnect_devices::DeviceModel;
use tempfile::NamedTempFile;

use crate::rig::{self, PATIENCE, Process};

const CAPTURE: &str = "2001-02-03T04:05:06Z|block|Tür\n2001-02-04T04:05:06Z|x|2\n";

struct Running {
    _process: Process,
    announcements: Lines<BufReader<ChildStdout>>,
}

impl Running {
    fn start(arguments: &[&str]) -> Self {
        let mut process =
            Process::start(adapter(arguments).args(["--port", "0"]).stdout(Stdio::piped()).stderr(Stdio::null()));
        Self { announcements: BufReader::new(process.0.stdout.take().unwrap()).lines(), _process: process }
    }

    /// Connects to the next address that it announces.
    fn connect(&mut self) -> TcpStream {
        let line = self.announcements.next().unwrap().unwrap();
        let address = line.rsplit(' ').next().unwrap();
        assert!(address.starts_with("127.0.0.1:"), "{line}");
        let stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream
    }
}

fn adapter(arguments: &[&str]) -> Command {
    let mut command = rig::command("mtc-adapter");
    command.args(arguments);
    command
}

fn file(bytes: impl AsRef<[u8]>) -> (NamedTempFile, String) {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    let path = file.path().display().to_string();
    (file, path)
}

fn lines(stream: &TcpStream, count: usize) -> Vec<String> {
    BufReader::new(stream).lines().take(count).map(Result::unwrap).collect()
}

#[test]
fn replay_sends_a_windows_file_as_recorded_and_then_stays_to_answer_pings() {
    let windows = format!("\u{FEFF}{}", CAPTURE.replace('\n', "\r\n"));
    let (_file, path) = file(windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let mut running = Running::start(&["replay", &path, "--speed", "1000"]);
    let mut stream = running.connect();
    assert_eq!(lines(&stream, 2), CAPTURE.lines().collect::<Vec<_>>());
    stream.write_all(b"* PING\n").unwrap();
    assert_eq!(lines(&stream, 1), ["* PONG 10000"]);
}

#[test]
fn replay_loops_with_current_times() {
    let ((_file, path), start) = (file(CAPTURE), Timestamp::now());
    let mut running = Running::start(&["replay", &path, "--speed", "0", "--loop", "--now"]);
    let lines = lines(&running.connect(), 5);
    let (times, values): (Vec<_>, Vec<_>) = lines.iter().map(|line| line.split_once('|').unwrap()).unzip();
    assert_eq!(values, ["block|Tür", "x|2", "block|Tür", "x|2", "block|Tür"]);
    assert!(times.iter().all(|time| time.parse::<Timestamp>().unwrap() >= start), "{times:?}");
}

#[test]
fn a_bad_start_names_its_cause() {
    let ((_capture, capture), (_other, other)) = (file(CAPTURE), file("<Devices/>"));
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port().to_string();
    for (arguments, cause) in [
        (&["replay", "absent.shdr"][..], "absent.shdr: "),
        (&["replay", &other], "no line of SHDR"),
        (&["replay", &capture, "--speed", "nan"], "a number from 0 up"),
        (&["replay", &capture, "--port", &port], "cannot listen on 127.0.0.1:"),
        (&["simulate", "--port", &port], "cannot listen on 127.0.0.1:"),
        (&["simulate", "--device", "Saw"], "only Mill and Lathe"),
    ] {
        let Output { status, stderr, .. } = adapter(arguments).output().unwrap();
        let message = String::from_utf8_lossy(&stderr);
        assert!(!status.success() && message.contains(cause), "{arguments:?}: {message}");
    }
}

#[test]
fn the_simulated_machines_fit_the_device_file_that_is_printed_for_them() {
    let (model, diagnostics) =
        DeviceModel::read(adapter(&["simulate", "--print-devices"]).output().unwrap().stdout).unwrap();
    assert_eq!(diagnostics, []);
    let agent = Agent::builder(model).build().unwrap();
    let mut running = Running::start(&["simulate", "--seed", "1"]);
    for name in ["Mill", "Lathe"] {
        let (mut stream, mut bytes) = (running.connect(), [0; 4096]);
        let mut feed = shdr::Feed::new(agent.source(SourceOptions::new()), &shdr::Options::new());
        let is_working = || {
            let current = agent.current(&Query::new().with_device(name)).unwrap();
            let active = current.observations().any(|seen| seen.value().as_text() == Some("ACTIVE"));
            active && !agent.assets(&AssetQuery::new().with_device(name)).unwrap().assets().is_empty()
        };
        while !is_working() {
            let count = stream.read(&mut bytes).unwrap();
            assert!(count > 0 && agent.last_sequence() < 20_000, "the {name} never works");
            feed.feed(&bytes[..count]);
        }
    }
    assert_eq!(agent.statistics().refused(), 0);
}
