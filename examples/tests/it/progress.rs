//! The progress line of each command, on a pseudo-terminal and off it.

use std::{
    fs::{self, File},
    io::{Read, Write},
    net::TcpListener,
    process::{Command, Stdio},
    sync::{Arc, Mutex},
    thread,
};

use mtconnect::demo;
use mtconnect_agent::Agent;
use mtconnect_http::Options;
use rustix::{
    fs::{Mode, OFlags},
    io::{FdFlags, fcntl_setfd},
    pty::{self, OpenptFlags},
};
use tempfile::NamedTempFile;

use crate::rig::{self, Process, Served, wait_for};

const ERASE_LINE: &str = "\x1b[2K";

/// All that has been written to a terminal.
struct Screen(Arc<Mutex<Vec<u8>>>);

impl Screen {
    /// A terminal, and the end that a command writes to.
    fn open() -> (Self, File) {
        let master = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        fcntl_setfd(&master, FdFlags::CLOEXEC).unwrap();
        pty::grantpt(&master).and_then(|()| pty::unlockpt(&master)).unwrap();
        let (name, flags) = (pty::ptsname(&master, []).unwrap(), OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC);
        let terminal = rustix::fs::open(name, flags, Mode::empty()).unwrap();
        let (mut master, written) = (File::from(master), Arc::default());
        let screen = Self(Arc::clone(&written));
        thread::spawn(move || {
            let mut piece = [0; 4096];
            while let Ok(length @ 1..) = master.read(&mut piece) {
                written.lock().unwrap().extend(&piece[..length]);
            }
        });
        (screen, terminal.into())
    }

    /// Waits until it has shown `text` so many times, and gives all that it has shown.
    #[track_caller]
    fn wait_for(&self, text: &str, times: usize) -> String {
        let shown = || String::from_utf8_lossy(&self.0.lock().unwrap()).into_owned();
        wait_for(text, || Some(shown()).filter(|shown| shown.matches(text).count() >= times))
    }
}

/// Its input stays open and empty, which makes reading it long work.
fn command(line: &str) -> Command {
    let mut words = line.split(' ');
    let mut command = rig::command(words.next().unwrap());
    command.args(words).env("TERM", "xterm").stdin(Stdio::piped());
    command
}

/// Runs a command twice at once, with its output in a file. The run without a terminal starts first, so it has been
/// at work for longer by the time that the other has drawn several frames.
#[track_caller]
fn shows_only_on_a_terminal(line: &str, text: &str) {
    let files = [(); 3].map(|()| NamedTempFile::new().unwrap());
    let [errors, first, second] = files.each_ref().map(|file| file.reopen().unwrap());
    let mut without = Process::start(command(line).stdout(first).stderr(errors));
    let (screen, terminal) = Screen::open();
    let _with = Process::start(command(line).stdout(second).stderr(terminal));
    screen.wait_for(text, 5);
    assert_eq!(without.0.try_wait().unwrap(), None);
    for written in files.map(|file| fs::read_to_string(file).unwrap()) {
        assert!(!written.contains(text) && !written.contains(['\r', '\x1b']), "{written:?}");
    }
}

#[test]
fn the_adapter_shows_that_it_reads_and_that_it_waits() {
    shows_only_on_a_terminal("mtc-adapter replay - --port 0", "Reading -");
    let capture = NamedTempFile::new().unwrap();
    fs::write(&capture, "|x|1\n").unwrap();
    let line = format!("mtc-adapter replay {} --port 0", capture.path().display());
    shows_only_on_a_terminal(&line, "Waiting for an agent");
}

#[test]
fn the_agent_shows_that_it_starts() {
    shows_only_on_a_terminal("mtc-agent serve /dev/stdin --port 0", "Starting the agent");
}

#[test]
fn the_cell_counts_its_parts() {
    shows_only_on_a_terminal("mtc-cell --parts 1000 --speed 10", "1/1000 Making parts");
}

#[test]
fn the_checker_and_the_tool_lister_count_their_inputs() {
    shows_only_on_a_terminal("mtc-check - next.xml", "0/2 Checking -");
    shows_only_on_a_terminal("mtc-tools list - next.xml", "0/2 Reading -");
}

#[test]
fn the_watcher_shows_that_it_waits_and_counts_what_goes_to_a_file() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    shows_only_on_a_terminal(&format!("mtc-watch {} --wait", silent.local_addr().unwrap()), "Waiting for http://");
    let served = Served::new(&Agent::builder(demo::model()).build().unwrap(), Options::new());
    shows_only_on_a_terminal(&format!("mtc-watch {}", served.address), " observations from http://");
}

#[test]
fn the_line_is_erased_before_the_outcome_is_printed() {
    let devices = r#"<MTConnectDevices><Devices><Device id="d" name="saw" uuid="saw-1"/></Devices></MTConnectDevices>"#;
    for (input, outcome) in [(devices, "The agent is at"), ("<", "mtc-agent: ")] {
        let (screen, terminal) = Screen::open();
        let mut serve = command("mtc-agent serve /dev/stdin --port 0");
        let mut agent = Process::start(serve.stdout(terminal.try_clone().unwrap()).stderr(terminal));
        screen.wait_for("Starting the agent", 1);
        agent.0.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let shown = screen.wait_for(outcome, 1);
        let (_, after) = shown.rsplit_once("Starting the agent").unwrap();
        assert!(after.split_once(outcome).is_some_and(|(between, _)| between.contains(ERASE_LINE)), "{shown:?}");
    }
}
