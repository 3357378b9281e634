//! `mtc-agent` as a plant runs it: a process in a folder, with an adapter and a client on loopback.

use std::{
    fs,
    io::{BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    path::PathBuf,
    process::{ExitStatus, Stdio},
    thread,
};

use tempfile::TempDir;

use crate::rig::{self, PATIENCE, Process, wait_for};

/// A mill with a program, and further data items on line 4.
fn devices(version: &str, more: &str) -> String {
    format!(
        r#"<MTConnectDevices xmlns="urn:mtconnect.org:MTConnectDevices:{version}"><Devices>
<Device id="m" name="mill" uuid="mill-1"><DataItems>
<DataItem id="program" type="PROGRAM" category="EVENT"/>
{more}
</DataItems></Device></Devices></MTConnectDevices>"#
    )
}

const BLOCK: &str = r#"<DataItem id="block" type="BLOCK" category="EVENT"/>"#;

fn between<'a>(text: &'a str, before: &str, after: &str) -> Option<&'a str> {
    Some(text.split_once(before)?.1.split_once(after)?.0)
}

struct Plant {
    folder: TempDir,
    adapter: TcpListener,
    process: Option<Process>,
    address: String,
}

impl Plant {
    fn new(settings: &str) -> Self {
        let adapter = TcpListener::bind("127.0.0.1:0").unwrap();
        adapter.set_nonblocking(true).unwrap();
        let plant = Self { folder: TempDir::new().unwrap(), adapter, process: None, address: String::new() };
        plant.write("Devices.xml", &devices("2.0", ""));
        plant.configure(settings);
        plant
    }

    fn running(settings: &str) -> Self {
        Self::new(settings).start(&["run"])
    }

    /// The first of a repeated key counts, so `settings` can replace the port and the adapters.
    fn configure(&self, settings: &str) {
        let adapters = format!("Adapters {{ mill {{ Host = 127.0.0.1\n Port = {} }} }}", self.adapter_port());
        self.write("agent.cfg", &format!("ServerIp = 127.0.0.1\n{settings}\nPort = 0\n{adapters}\n"));
    }

    fn adapter_port(&self) -> u16 {
        self.adapter.local_addr().unwrap().port()
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    fn files(&self, start: &str) -> usize {
        let names = fs::read_dir(&self.folder).unwrap().map(|entry| entry.unwrap().file_name());
        names.filter(|name| name.to_string_lossy().starts_with(start)).count()
    }

    fn spawn(&mut self, arguments: &[&str]) {
        let file = |name| fs::File::create(self.path(name)).unwrap();
        let mut command = rig::command("mtc-agent");
        command.args(arguments).current_dir(&self.folder).stdin(Stdio::null()).stdout(file("out")).stderr(file("err"));
        self.process = Some(Process::start(&mut command));
    }

    fn start(mut self, arguments: &[&str]) -> Self {
        self.spawn(arguments);
        self.address = wait_for("the agent to start", || {
            assert_eq!(self.process.as_mut().unwrap().0.try_wait().unwrap(), None, "{}", self.read("err"));
            between(&(self.read("err") + &self.read("out")), " on 127.0.0.1:", "\n")
                .map(|port| format!("127.0.0.1:{port}"))
        });
        self
    }

    /// What it prints when it does not start.
    fn refusal(&mut self, arguments: &[&str]) -> String {
        self.spawn(arguments);
        assert_eq!(self.exit().code(), Some(1));
        self.read("err")
    }

    fn exit(&mut self) -> ExitStatus {
        self.process.as_mut().unwrap().exit()
    }

    #[cfg(unix)]
    fn signal(&self, name: &str) {
        self.process.as_ref().unwrap().signal(name);
    }

    fn accept(&self) -> TcpStream {
        rig::accept(&self.adapter)
    }

    fn send(&self, request: &str, headers: &str) -> TcpStream {
        let mut socket = TcpStream::connect(&self.address).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        socket.write_all(format!("{request} HTTP/1.0\r\n{headers}\r\n").as_bytes()).unwrap();
        socket
    }

    /// The whole response, which a restart may cut short.
    fn request(&self, request: &str, headers: &str) -> String {
        let mut response = String::new();
        _ = self.send(request, headers).read_to_string(&mut response);
        response
    }

    fn get(&self, target: &str) -> String {
        self.request(&format!("GET {target}"), "")
    }

    #[track_caller]
    fn shows(&self, target: &str, text: &str) -> String {
        wait_for(text, || Some(self.get(target)).filter(|response| response.contains(text)))
    }

    #[track_caller]
    fn logs(&self, text: &str) {
        wait_for(text, || self.read("agent.log").contains(text).then_some(()));
    }

    fn header(&self, attribute: &str) -> String {
        between(&self.shows("/current", "<Header"), &format!(" {attribute}=\""), "\"").unwrap().to_owned()
    }

    #[cfg(unix)]
    fn agent_uuid(&self) -> String {
        between(between(&self.get("/probe"), "<Agent ", ">").unwrap(), "uuid=\"", "\"").unwrap().to_owned()
    }
}

impl Drop for Plant {
    fn drop(&mut self) {
        self.process = None;
        if thread::panicking() {
            eprintln!("{}{}", self.read("err"), self.read("agent.log"));
        }
    }
}

#[test]
fn a_configuration_runs_from_adapter_to_client() {
    let plant = Plant::running("BufferSize = 9\nSchemaVersion = 1.8");
    writeln!(plant.accept(), "|program|flange").unwrap();
    assert!(plant.shows("/mill/sample", ">FLANGE<").contains("MTConnectStreams:1.8"));
    assert_eq!(plant.header("bufferSize"), "512");
    let (sender, port) = (plant.header("sender"), plant.address.rsplit(':').next().unwrap());
    assert!(sender.starts_with("http://") && sender.ends_with(&format!(":{port}/")), "Part 1 §4.10: {sender}");
    assert!(plant.get("/probe").contains(&format!("id=\"_127.0.0.1_{}\"", plant.adapter_port())));
}

#[test]
fn serve_needs_no_configuration_and_writes_no_file() {
    let plant = Plant::new("");
    let adapter = format!("mill=127.0.0.1:{}", plant.adapter_port());
    let plant = plant.start(&["serve", "Devices.xml", "--adapter", &adapter, "--port", "0"]);
    writeln!(plant.accept(), "|program|flange").unwrap();
    plant.shows("/sample", ">flange<");
    assert_eq!(plant.files("agent.log"), 0);
}

#[test]
fn the_demo_serves_changing_values_at_the_urls_that_it_prints() {
    let plant = Plant::new("").start(&["demo", "--port", "0"]);
    let (printed, start) = (plant.read("out"), format!("http://{}", plant.address));
    let targets: Vec<_> = printed.split_whitespace().filter_map(|word| word.strip_prefix(&start)).collect();
    assert!(targets.len() > 3, "{printed}");
    for target in targets {
        let status = BufReader::new(plant.send(&format!("GET {target}"), "")).lines().next().unwrap().unwrap();
        assert!(status.contains(" 200 "), "{target}: {status}");
    }
    let first = plant.header("lastSequence");
    wait_for("a change", || (plant.header("lastSequence") != first).then_some(()));
}

#[test]
#[cfg(unix)]
fn sigterm_and_ctrl_c_end_streams_and_exit_cleanly() {
    for signal in ["TERM", "INT"] {
        let mut plant = Plant::running("");
        let mut stream = plant.send("GET /sample?interval=0", "");
        stream.read_exact(&mut [0; 12]).unwrap();
        plant.signal(signal);
        stream.read_to_end(&mut Vec::new()).unwrap();
        assert!(plant.exit().success());
    }
}

#[test]
fn a_bad_start_is_one_message_with_the_place_and_the_cause() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    for (settings, expected) in [
        (&*format!("Port = {}", taken.local_addr().unwrap().port()), "the port is in use"),
        ("Devices = plant.xml", "agent.cfg:2:1: `plant.xml` was not found"),
        ("Devices = twice.xml", "twice.xml:4:"),
        ("Devices = agent.cfg", "agent.cfg:1:1: "),
        ("Limits { XmlSize = 100 }", "Devices.xml: it is larger than the limit of 100 bytes"),
        ("TlsCertificateChain = a.pem\nTlsPrivateKey = b.pem", "agent.cfg:2:1: `a.pem` was not found"),
        ("HttpHeaders { Content-Length = 5 }", "agent.cfg:2:15: "),
        ("Ruby { module = a.rb }", "agent.cfg:2:1: Ruby scripts are not run"),
        ("Files {", "agent.cfg:2:1: this block is never closed"),
    ] {
        let mut plant = Plant::new(settings);
        plant.write("twice.xml", &devices("2.0", &BLOCK.replace("block", "program")));
        let refusal = plant.refusal(&["run"]);
        let last = refusal.lines().filter(|line| !line.contains("config-repeated-key")).collect::<Vec<_>>();
        assert!(matches!(last[..], [only] if only.contains(expected)), "{settings}: {refusal}");
    }
}

#[test]
fn a_failed_start_also_reaches_the_log_file() {
    let mut plant = Plant::new("Devices = plant.xml\nlogger_config { level = fatal }");
    plant.refusal(&["run"]);
    assert!(plant.read("agent.log").contains("FATAL agent.cfg:2:1: `plant.xml` was not found"));
}

#[test]
fn a_wrong_command_line_says_what_to_do() {
    let mut plant = Plant::new("");
    let adapter = format!("mil=127.0.0.1:{}", plant.adapter_port());
    assert!(
        plant.refusal(&["serve", "Devices.xml", "--port", "0", "--adapter", &adapter]).contains("did you mean `mill`?")
    );
    assert!(plant.refusal(&["run", "absent.cfg"]).contains("`absent.cfg` was not found (tried "));
    for command in ["daemonize", "install"] {
        assert!(plant.refusal(&[command]).contains("systemctl enable"));
    }
}

#[test]
fn what_has_no_effect_is_named_at_the_start_and_no_secret_is() {
    let settings =
        "Prety = yes\nPidFile = a\nLogins { me { Password = hush-hush } }\nFiles { a { Path = gone\n Location = /a } }";
    let plant = Plant::new(settings).start(&["debug"]);
    assert!(plant.request("GET /probe", "Authorization: Bearer hush-hush\r\n").contains(" 401 "));
    let log = plant.read("out");
    for line in [
        "agent.cfg:2:1: `Prety`",
        "did you mean `Pretty`?",
        "agent.cfg:3:1: `PidFile` has no effect",
        "`gone` was not found",
    ] {
        assert!(log.contains(line), "{line} is not in {log}");
    }
    assert!(!log.contains("hush") && plant.files("agent.log") == 0);
}

#[test]
fn a_models_faults_are_logged_but_not_without_limit() {
    let plant = Plant::new("");
    let items: String =
        (0..50).map(|n| format!("<DataItem id=\"p{n}\" type=\"POSTION\" category=\"SAMPLE\"/>\n")).collect();
    plant.write("Devices.xml", &devices("2.0", &items));
    let plant = plant.start(&["run"]);
    plant.logs("more, which `mtc-check Devices.xml` lists");
    assert_eq!(plant.read("agent.log").matches("Devices.xml:").count(), 20);
}

#[test]
fn logins_have_separate_rights_to_read_and_write() {
    let plant = Plant::running(
        "AllowPutFrom = 127.0.0.1\nLogins { viewer { Token = see }\n mes { Token = do\n Rights = write } }",
    );
    let status = |request, token| {
        let response = plant.request(request, &format!("Authorization: Bearer {token}\r\nContent-Length: 0\r\n"));
        response[9..12].to_owned()
    };
    let put = "PUT /mill?program=a";
    assert_eq!(
        [status("GET /probe", "guess"), status("GET /probe", "see"), status(put, "see"), status(put, "do")],
        ["401", "200", "403", "200"]
    );
}

#[test]
fn files_styles_headers_and_limits_reach_the_server() {
    let plant = Plant::new(
        "SchemaVersion = 2.0\nFiles { s { Path = schemas\n Location = /schemas/ } }\nMimeTypes { .xsd = text/x-schema }
         StreamsStyle { Location = /view.xsl\n Path = view.xsl }\nHttpHeaders { X-Plant = north }\nLimits { PathLength = 12 }",
    );
    fs::create_dir(plant.path("schemas")).unwrap();
    plant.write("schemas/MTConnectStreams_2.0.xsd", "<schema/>");
    plant.write("view.xsl", "<stylesheet/>");
    let plant = plant.start(&["run"]);
    let current = plant.get("/current?path=//Device");
    for text in ["href=\"/view.xsl\"", "MTConnectStreams:2.0 /schemas/MTConnectStreams_2.0.xsd", ": north\r\n"] {
        assert!(current.contains(text), "{text} is not in {current}");
    }
    assert!(plant.get("/schemas/MTConnectStreams_2.0.xsd").contains("text/x-schema"));
    assert!(plant.get("/view.xsl").ends_with("<stylesheet/>"));
    assert!(plant.get("/current?path=//Device//DataItem").contains(" 400 "));
}

#[test]
fn adapters_can_share_an_address_hide_it_and_replace_a_uuid() {
    let plant = Plant::new("");
    let address = format!("Host = 127.0.0.1\n Port = {}", plant.adapter_port());
    plant.configure(&format!(
        "SuppressIPAddress = yes\nAdapters {{ mill {{ {address}\n UUID = mill-2 }}\n mil {{ {address} }} }}"
    ));
    let plant = plant.start(&["run"]);
    let probe = plant.get("/probe");
    let body = probe.split_once("<Devices>").unwrap().1;
    assert!(
        body.matches("<Adapter ").count() == 2 && body.contains("uuid=\"mill-2\"") && !body.contains("127.0.0.1"),
        "{body}"
    );
    plant.logs("there is no device `mil`, so this adapter feeds `mill`");
}

#[test]
#[cfg(unix)]
fn a_changed_device_file_keeps_the_buffer_and_the_adapter_and_a_broken_one_changes_nothing() {
    let plant = Plant::running("");
    let (mut adapter, instance) = (plant.accept(), plant.header("instanceId"));
    writeln!(adapter, "|program|A").unwrap();
    plant.shows("/current", ">A<");

    plant.write("Devices.xml", &devices("2.0", BLOCK)[..200]);
    plant.signal("HUP");
    plant.logs("not reloaded, so the agent goes on as it was: Devices.xml:");
    plant.shows("/current", ">A<");

    plant.write("Devices.xml", &devices("2.0", BLOCK));
    plant.signal("HUP");
    plant.shows("/probe", "id=\"block\"");
    writeln!(adapter, "|block|G1").unwrap();
    assert!(plant.shows("/sample", ">G1<").contains(">A<"));
    assert_eq!(plant.header("instanceId"), instance);
}

#[test]
#[cfg(unix)]
fn a_changed_configuration_restarts_the_agent_but_a_comment_or_a_fault_does_not() {
    let plant = Plant::running("");
    let (instance, uuid) = (plant.header("instanceId"), plant.agent_uuid());
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    for (settings, logged) in [
        (&*format!("Port = {}", taken.local_addr().unwrap().port()), "the port is in use"),
        ("Devices = plant.xml", "`plant.xml` was not found"),
        ("Files {", "never closed"),
        ("# Only a comment", "nothing has changed"),
    ] {
        plant.configure(settings);
        plant.signal("HUP");
        plant.logs(logged);
    }
    plant.write("agent.cfg", "ServerIp = 127.0.0.1\nPort =");
    plant.signal("HUP");
    plant.logs("the value is missing");
    assert_eq!(plant.header("instanceId"), instance);

    plant.configure("BufferSize = 9");
    plant.signal("HUP");
    plant.shows("/current", "bufferSize=\"512\"");
    assert_ne!(plant.header("instanceId"), instance);
    assert_eq!(plant.agent_uuid(), uuid);
}

#[test]
fn monitoring_takes_a_device_file_of_another_version_by_a_restart() {
    let plant =
        Plant::running("MonitorConfigFiles = yes\nMonitorInterval = 1\nMinimumConfigReloadAge = 0\nWorkerThreads = 2");
    plant.write("Devices.xml", &devices("2.5", BLOCK));
    assert!(plant.shows("/probe", "id=\"block\"").contains("MTConnectDevices:2.5"));
}

/// Sends a saw's model, as an adapter does each time that it connects.
#[cfg(unix)]
fn announce_saw(adapter: &mut TcpStream) {
    let saw = r#"<Device id="s" name="saw" uuid="saw-1"><DataItems><DataItem id="cut" type="PROGRAM" category="EVENT"/></DataItems></Device>"#;
    writeln!(adapter, "* deviceModel: --multiline--X\n{saw}\n--multiline--X").unwrap();
}

#[test]
#[cfg(unix)]
fn a_model_from_an_adapter_is_written_to_the_device_file_with_a_backup() {
    let mut plant = Plant::running("EnableSourceDeviceModels = yes\nVersionDeviceXml = yes");
    let mut adapter = plant.accept();
    announce_saw(&mut adapter);
    plant.logs("rewrote Devices.xml");
    announce_saw(&mut adapter);
    writeln!(adapter, "|saw:cut|B").unwrap();
    plant.shows("/current", ">B<");
    plant.signal("TERM");
    assert!(plant.exit().success());
    assert_eq!(plant.files("Devices.xml."), 1);
    assert!(!plant.read("Devices.xml").contains("<Agent"));
    let probe = plant.start(&["run"]).get("/probe");
    assert!(probe.contains("name=\"saw\"") && probe.contains("name=\"mill\""));
}

#[test]
#[cfg(unix)]
fn an_agent_that_is_sent_models_starts_with_no_device_and_keeps_them_through_a_reload() {
    let plant = Plant::new("EnableSourceDeviceModels = yes\nSchemaVersion = 2.0");
    plant.write("Devices.xml", "<MTConnectDevices><Devices/></MTConnectDevices>");
    let plant = plant.start(&["run"]);
    let mut adapter = plant.accept();
    announce_saw(&mut adapter);
    plant.shows("/probe", "name=\"saw\"");
    plant.write("Devices.xml", &devices("2.0", ""));
    plant.signal("HUP");
    assert!(plant.shows("/probe", "name=\"mill\"").contains("name=\"saw\""));
    assert_eq!(plant.files("Devices.xml"), 1);
}

#[test]
fn the_log_rotates() {
    let unknown: String = (0..40).map(|n| format!("Unknown{n} = 1\n")).collect();
    let plant = Plant::running(&format!("{unknown}logger_config {{ max_size = 1k\n max_index = 2 }}"));
    wait_for("two archives", || (plant.files("agent_") == 2).then_some(()));
    assert!(plant.read("agent.log").len() <= 1024);
}
