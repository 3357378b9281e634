//! Clients from other projects read `mtc-agent`, always on loopback.
//!
//! Python is the program that `PYTHON` names, or else `python3`, with the packages of `clients/requirements.txt`.

use std::{
    env, fs,
    io::{BufRead, BufReader, Write},
    net::{TcpListener, TcpStream},
    path::Path,
    process::{Command, Output, Stdio},
    sync::mpsc::{self, Receiver},
    thread,
    time::Instant,
};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::rig::{self, PATIENCE, Process, wait_for};

const TLS: &str = "TlsCertificateChain = agent.pem\nTlsPrivateKey = agent.key\n";

const DEVICES: &str = r#"<MTConnectDevices xmlns="urn:mtconnect.org:MTConnectDevices:2.7"><Devices>
<Device id="m" name="mill" uuid="mill-1"><DataItems>
  <DataItem id="avail" category="EVENT" type="AVAILABILITY"/>
  <DataItem id="program" category="EVENT" type="PROGRAM"/>
  <DataItem id="system" category="CONDITION" type="SYSTEM"/>
</DataItems></Device></Devices></MTConnectDevices>"#;

#[track_caller]
fn stdout(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// An agent in a folder of its own, and the test's end of its adapter.
struct Agent {
    _process: Process,
    folder: TempDir,
    adapter: TcpStream,
    port: String,
}

impl Agent {
    fn start(settings: &str) -> Self {
        let (folder, listener) = (TempDir::new().unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
        if settings.contains(TLS) {
            make_certificates(folder.path());
        }
        let adapter =
            format!("Adapters {{ mill {{ Host = 127.0.0.1\nPort = {} }} }}", listener.local_addr().unwrap().port());
        let path = |name| folder.path().join(name);
        fs::write(path("agent.cfg"), format!("ServerIp = 127.0.0.1\nPort = 0\n{settings}\n{adapter}\n")).unwrap();
        fs::write(path("Devices.xml"), DEVICES).unwrap();
        let mut process =
            Process::logging(rig::command("mtc-agent").arg("debug").current_dir(&folder), &path("console"));
        let (port, adapter) = (process.address(&path("console")).port().to_string(), rig::accept(&listener));
        Self { _process: process, folder, adapter, port }
    }

    fn feed(&self, line: &str) {
        writeln!(&self.adapter, "2030-01-02T03:04:05Z|{line}").unwrap();
    }

    fn python(&self, script: &str) -> Command {
        let mut command = Command::new(env::var_os("PYTHON").unwrap_or_else(|| "python3".into()));
        command.arg("-B").arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/clients").join(script));
        command.arg(&self.port).env("NO_PROXY", "*").env("no_proxy", "*");
        command
    }

    /// The status and body, or curl's complaint.
    fn curl(&self, scheme: &str, target: &str, options: &[&str]) -> Result<(u16, String), String> {
        let mut command = Command::new("curl");
        command.args(["--disable", "--silent", "--show-error", "--noproxy", "*", "--max-time", "30"]);
        command.args(["--write-out", "\n%{http_code}"]).args(options).current_dir(&self.folder);
        let output = command.arg(format!("{scheme}://127.0.0.1:{}{target}", self.port)).output().unwrap();
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into_owned());
        }
        let text = stdout(output);
        let (body, status) = text.rsplit_once('\n').unwrap();
        Ok((status.parse().unwrap(), body.to_owned()))
    }

    fn https(&self, target: &str, options: &[&str]) -> Result<(u16, String), String> {
        self.curl("https", target, &[&["--cacert", "ca.pem"], options].concat())
    }

    fn mtc_check(&self, login: &str, options: &[&str]) -> Output {
        let mut command = rig::command("mtc-check");
        command.arg(format!("https://{login}127.0.0.1:{}", self.port)).args(["--ca-cert", "ca.pem"]).args(options);
        command.current_dir(&self.folder).output().unwrap()
    }
}

/// An authority, an agent and a client that it has signed, and a stranger.
fn make_certificates(folder: &Path) {
    let signed = "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE";
    for (name, options) in [
        ("ca", "-addext keyUsage=keyCertSign".to_owned()),
        ("agent", format!("{signed} -addext subjectAltName=IP:127.0.0.1")),
        ("client", format!("{signed} -addext extendedKeyUsage=clientAuth")),
        ("stranger", "-addext basicConstraints=CA:FALSE -addext extendedKeyUsage=clientAuth".to_owned()),
    ] {
        let key = format!("-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout {name}.key");
        let arguments = format!("req -x509 -days 2 -subj /CN={name} {key} -out {name}.pem {options}");
        stdout(Command::new("openssl").args(arguments.split(' ')).current_dir(folder).output().unwrap());
    }
}

#[test]
#[ignore = "needs Python with pymtconnect, and curl"]
fn pymtconnect_reads_both_versions_of_json() {
    for version in [1, 2] {
        let agent = Agent::start(&format!("JsonVersion = {version}\nBufferSize = 10"));
        agent.feed("avail|AVAILABLE|program|O17");
        agent.feed("system|FAULT|E7|||TOO HOT");
        wait_for("the alarm", || agent.curl("http", "/current", &[]).unwrap().1.contains("TOO HOT").then_some(()));

        let read: Value = serde_json::from_str(&stdout(agent.python("read_json.py").output().unwrap())).unwrap();
        let find = |list: &Value, key: &str, value: &str| {
            let found = list.as_array().unwrap().iter().filter(|each| each[key] == value);
            let found = found.max_by_key(|each| each["sequence"].as_u64());
            found.unwrap_or_else(|| panic!("no {value} in {list}")).clone()
        };
        assert_eq!(read["bufferSize"], 1024);
        assert_eq!(find(&read["devices"], "name", "mill")["uuid"], "mill-1");
        for request in ["current", "sample"] {
            let program = find(&read[request]["events"], "dataItemId", "program");
            assert!(program["result"] == "O17" && program["timestamp"] == "2030-01-02T03:04:05Z", "{program}");
            assert_eq!(find(&read[request]["conditions"], "dataItemId", "system")["nativeCode"], "E7");
        }
        let nexts: Vec<_> = read["stream"].as_array().unwrap().iter().map(|part| &part["next"]).collect();
        assert_eq!(nexts, [3, 5, 7]);
    }
}

/// A WebSocket that Python's `websockets` holds.
struct Socket {
    process: Process,
    messages: Receiver<String>,
}

impl Socket {
    fn open(mut python: Command) -> Self {
        let mut process = Process(python.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap());
        let (lines, (sender, messages)) = (BufReader::new(process.0.stdout.take().unwrap()).lines(), mpsc::channel());
        thread::spawn(move || {
            lines.map_while(Result::ok).try_for_each(|line| sender.send(serde_json::from_str(&line).unwrap()))
        });
        Self { process, messages }
    }

    fn send(&mut self, request: &Value) {
        writeln!(self.process.0.stdin.as_mut().unwrap(), "{request}").unwrap();
    }

    fn next(&self) -> String {
        self.messages.recv_timeout(PATIENCE).unwrap()
    }

    /// The messages up to the first that has `text` in it.
    fn until(&self, text: &str) -> Vec<String> {
        let (mut messages, start) = (vec![self.next()], Instant::now());
        while !messages[messages.len() - 1].contains(text) {
            assert!(start.elapsed() < PATIENCE, "no message has {text}");
            messages.push(self.next());
        }
        messages
    }
}

fn converse(agent: &Agent, mut socket: Socket) {
    socket.send(&json!({"id": "p", "request": "probe"}));
    let probe = socket.next();
    assert!(probe.contains(r#"requestId="p""#) && probe.contains(r#"uuid="mill-1""#), "{probe}");
    socket.send(&json!({"id": "c", "request": "current", "device": "mill", "format": "json"}));
    let current: Value = serde_json::from_str(&socket.next()).unwrap();
    assert_eq!(current["MTConnectStreams"]["Header"]["requestId"], "c");
    socket.send(&json!({"id": "e", "request": "current", "device": "lathe"}));
    assert!(socket.next().contains("NO_DEVICE"));

    for (id, item) in [("first", "program"), ("second", "avail")] {
        let path = format!("//DataItem[@id='{item}']");
        socket.send(&json!({"id": id, "request": "sample", "path": path, "interval": 0, "heartbeat": 20}));
    }
    agent.feed("program|O17");
    assert!(socket.until(">O17<").pop().unwrap().contains(r#"requestId="first""#));
    socket.send(&json!({"id": "first", "request": "cancel"}));
    socket.until("success");
    agent.feed("program|O18|avail|AVAILABLE");
    let mut later = socket.until(">AVAILABLE<");
    later.extend([socket.next(), socket.next()]);
    assert!(later.iter().all(|message| message.contains(r#"requestId="second""#)), "{later:?}");

    drop(socket.process.0.stdin.take());
    assert!(socket.process.exit().success(), "the close was not clean");
}

#[test]
#[ignore = "needs Python with websockets"]
fn websockets_asks_streams_and_cancels() {
    let agent = Agent::start("");
    converse(&agent, Socket::open(agent.python("talk_websocket.py")));
}

#[test]
#[ignore = "needs Python with websockets, and openssl"]
fn websockets_does_the_same_over_tls() {
    let agent = Agent::start(&format!("{TLS}TlsOnly = true"));
    let mut python = agent.python("talk_websocket.py");
    python.arg(agent.folder.path().join("ca.pem"));
    converse(&agent, Socket::open(python));
}

#[test]
#[ignore = "needs curl and openssl"]
fn curl_reads_tls_and_plain_http_on_one_port_unless_it_is_tls_only() {
    let agent = Agent::start(TLS);
    for options in [&["--tlsv1.3"][..], &["--tls-max", "1.2"], &["--compressed"]] {
        let (status, body) = agent.https("/probe", options).unwrap();
        assert!(status == 200 && body.contains("mill-1"), "{body}");
    }
    assert!(agent.curl("https", "/probe", &["--cacert", "stranger.pem"]).unwrap_err().contains("(60)"));
    assert_eq!(agent.curl("http", "/probe", &[]).unwrap().0, 200);

    let agent = Agent::start(&format!("{TLS}TlsOnly = true"));
    assert_eq!(agent.https("/probe", &[]).unwrap().0, 200);
    let (status, body) = agent.curl("http", "/probe", &[]).unwrap();
    assert!(status == 401 && !body.contains("mill-1"), "{body}");
}

#[test]
#[ignore = "needs curl and openssl"]
fn curl_gets_in_only_with_a_certificate_from_the_clients_authority() {
    let agent = Agent::start(&format!("{TLS}TlsOnly = true\nTlsVerifyClientCertificate = true\nTlsClientCAs = ca.pem"));
    let own = ["--cert", "client.pem", "--key", "client.key"];
    assert!(agent.https("/probe", &[]).is_err());
    assert!(agent.https("/probe", &["--cert", "stranger.pem", "--key", "stranger.key"]).is_err());
    assert_eq!(agent.https("/probe", &own).unwrap().0, 200);

    assert!(stdout(agent.mtc_check("", &own)).contains("no errors"));
    assert_eq!(agent.mtc_check("", &[]).status.code(), Some(2));
}

#[test]
#[ignore = "needs curl and openssl"]
fn curl_logs_in_and_writes_only_with_the_right_to() {
    let logins = "Logins {\nann { Password = open-sesame }\nmes { Token = long-token\nRights = write }\n}";
    let agent = Agent::start(&format!("{TLS}AllowPut = true\n{logins}"));
    let (reader, writer) = (["--user", "ann:open-sesame"], ["--oauth2-bearer", "long-token"]);
    let status = |target, options: &[&str]| agent.https(target, options).unwrap().0;
    for refused in [&[][..], &["--user", "ann:guess"], &["--oauth2-bearer", "guess"]] {
        assert_eq!(status("/probe", refused), 401);
    }
    // Here curl picks the scheme from the agent's challenge.
    assert_eq!(status("/probe", &[&reader[..], &["--anyauth"]].concat()), 200);
    assert_eq!(status("/mill", &[&reader[..], &["--data", "program=O1"]].concat()), 403);
    assert_eq!(status("/mill", &[&writer[..], &["--data", "program=O2"]].concat()), 200);
    let history = agent.https("/sample", &reader).unwrap().1;
    assert!(history.contains(">O2<") && !history.contains(">O1<"), "{history}");

    assert!(stdout(agent.mtc_check("ann:open-sesame@", &[])).contains("no errors"));
    let log = fs::read_to_string(agent.folder.path().join("console")).unwrap();
    assert!(!log.contains("open-sesame") && !log.contains("long-token"), "{log}");
}
