//! `mtc-agent` between an adapter and Mosquitto, while it and the broker go down.

use std::{
    collections::BTreeMap,
    fs,
    io::Write,
    net::{TcpListener, TcpStream},
    path::Path,
    process::Command,
    thread,
    time::Duration,
};

use mtconnect_client::{Query, StreamsDocument, blocking};
use tempfile::TempDir;

use crate::rig::{self, Process, wait_for};

const DEVICES: &str = r#"<MTConnectDevices xmlns="urn:mtconnect.org:MTConnectDevices:2.0"><Devices>
<Device id="m" name="mill" uuid="mill-1"><DataItems>
<DataItem id="x" type="POSITION" category="SAMPLE" units="MILLIMETER"/><DataItem id="program" type="PROGRAM" category="EVENT"/>
</DataItems></Device></Devices></MTConnectDevices>"#;

/// Each observation's data item and value, by `instanceId` and sequence number.
type History = BTreeMap<(u64, u64), (String, String)>;

/// Starts one of Mosquitto's programs. Both its outputs go to the file `log`.
fn start(folder: &Path, log: &str, program: &str, arguments: &[&str]) -> Process {
    // Debian puts the broker where only root's path looks.
    let installed = Path::new("/usr/sbin").join(program);
    let mut command = Command::new(if installed.exists() { &installed } else { Path::new(program) });
    Process::logging(command.args(arguments).current_dir(folder), &folder.join(log))
}

/// Lets it save its state first.
fn stop_cleanly(mut process: Process) {
    process.signal("TERM");
    process.exit();
}

fn read(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).unwrap_or_default()
}

/// The adapter's listener, and the ports for SHDR, MQTT and HTTP.
fn ports() -> (TcpListener, [String; 3]) {
    let listeners = [(); 3].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    let ports = listeners.each_ref().map(|listener| listener.local_addr().unwrap().port().to_string());
    (listeners.into_iter().next().unwrap(), ports)
}

fn configure(folder: &Path, [shdr, mqtt, http]: [&str; 3], top: &str, adapters: &str, sinks: &str) {
    let broker = format!(
        "user root\npersistence true\nmax_queued_messages 0\nlistener {mqtt} 127.0.0.1\nallow_anonymous true\n"
    );
    let agent = format!(
        "ServerIp = 127.0.0.1\nPort = {http}\n{top}\n\
         Adapters {{\n mill {{\n Host = 127.0.0.1\n Port = {shdr}\n }}\n {adapters} }}\nSinks {{\n {sinks} }}\n"
    );
    for (name, text) in [("mosquitto.conf", broker.as_str()), ("agent.cfg", &agent), ("Devices.xml", DEVICES)] {
        fs::write(folder.join(name), text).unwrap();
    }
}

pub fn start_broker(folder: &Path) -> Process {
    let broker = start(folder, "broker.log", "mosquitto", &["-c", "mosquitto.conf"]);
    wait_for("the broker", || read(folder, "broker.log").contains(" running").then_some(()));
    broker
}

fn start_agent(folder: &Path) -> Process {
    let log = folder.join("agent.log");
    let mut agent = Process::logging(rig::command("mtc-agent").arg("run").current_dir(folder), &log);
    agent.address(&log);
    agent
}

/// Opens a lasting session, and then writes its messages to the file `delivered`.
fn subscribe(folder: &Path, port: &str, arguments: &[&str]) -> Process {
    let session = [&["-h", "127.0.0.1", "-p", port, "-c", "-i", "historian", "-q", "1"], arguments].concat();
    let mut subscribing = start(folder, "delivered", "mosquitto_sub", &[&session[..], &["-E"]].concat());
    assert!(subscribing.exit().success());
    start(folder, "delivered", "mosquitto_sub", &session)
}

fn history(document: &StreamsDocument) -> History {
    let instance = document.header().instance_id();
    let all = document.observations().iter().filter(|each| ["x", "program"].contains(&each.data_item_id()));
    all.map(|each| ((instance, each.sequence()), (each.data_item_id().to_owned(), each.value().to_string()))).collect()
}

/// An adapter that sends about 1000 new positions a second to each connection, until it is told to stop.
fn adapter(listener: TcpListener, stop: std::sync::mpsc::Receiver<()>) -> TcpStream {
    let mut positions = 0..;
    loop {
        let (mut socket, _) = listener.accept().unwrap();
        let mut lines = || positions.by_ref().take(20).map(|position| format!("|x|{position}\n")).collect::<String>();
        while socket.write_all(lines().as_bytes()).is_ok() {
            if stop.recv_timeout(Duration::from_millis(20)).is_ok() {
                socket.write_all(b"|x|-1\n").unwrap();
                return socket;
            }
        }
    }
}

#[test]
#[ignore = "needs mosquitto and mosquitto_sub"]
fn a_lasting_session_gets_every_observation_though_the_agent_is_killed_while_the_broker_is_down() {
    let temporary = TempDir::new().unwrap();
    let folder = temporary.path();
    let (listener, [shdr, mqtt, http]) = ports();
    let (stop, stopped) = std::sync::mpsc::channel();
    let adapter = thread::spawn(|| adapter(listener, stopped));

    let panel = format!("panel {{\n Device = mill\n Url = \"mqtt://127.0.0.1:{mqtt}/panel/+\"\n }}\n");
    let sink = format!("MqttService {{\n MqttHost = 127.0.0.1:{mqtt}\n MqttSampleInterval = 50\n }}\n");
    configure(folder, [&shdr, &mqtt, &http], "StoragePath = data", &panel, &sink);
    let client = blocking::Client::new(&format!("http://127.0.0.1:{http}")).unwrap();
    let held = || client.sample(&Query::new().with_count(100_000)).map(|all| history(&all)).unwrap_or_default();
    let grow = |what: &str| {
        let before = wait_for(what, || Some(held().len()).filter(|now| *now > 0));
        wait_for(what, || (held().len() > before + 500).then_some(()));
    };
    let delivered = || -> History {
        let text = read(folder, "delivered");
        let whole = text.split_inclusive('\n').filter(|line| line.starts_with('{') && line.ends_with('\n'));
        whole.flat_map(|line| history(&StreamsDocument::read(line).unwrap().0)).collect()
    };

    let broker = start_broker(folder);
    let _subscriber = subscribe(folder, &mqtt, &["-t", "MTConnect/Sample/mill-1"]);
    let panel = ["-h", "127.0.0.1", "-p", &mqtt, "-r", "-q", "1", "-t", "panel/program", "-m", "O42"];
    assert!(start(folder, "panel.log", "mosquitto_pub", &panel).exit().success());
    let agent = start_agent(folder);
    wait_for("the first deliveries", || (delivered().len() > 500).then_some(()));

    stop_cleanly(broker);
    grow("observations during the outage");
    let shown = held();
    drop(agent);
    let _agent = start_agent(folder);
    grow("observations after the restart");
    let _broker = start_broker(folder);
    let is_back = |all: &History| all.values().filter(|(_, value)| value == "O42").count() == 2;
    wait_for("the panel's program to come back", || is_back(&held()).then_some(()));
    stop.send(()).unwrap();
    let _connection = adapter.join().unwrap();

    let is_complete = |all: &History| is_back(all) && all.values().any(|(_, value)| value == "-1");
    let delivered = wait_for("the last delivery", || Some(delivered()).filter(is_complete));
    assert!(shown.iter().all(|(key, observation)| delivered.get(key) == Some(observation)));
    assert_eq!(delivered, held());
    let (_, first) = delivered.keys().next().unwrap();
    let times = read(folder, "delivered").matches(&format!("\"sequence\":{first},")).count();
    assert_eq!(times, 1, "the restarted agent should go on from its stored position");
}

#[test]
#[ignore = "needs mosquitto and mosquitto_sub"]
fn a_clean_stop_sends_what_the_sinks_still_hold_to_topics_escaped_as_configured() {
    let temporary = TempDir::new().unwrap();
    let folder = temporary.path();
    let (listener, [shdr, mqtt, http]) = ports();

    // Within these intervals, only the stop can send a second sample.
    let sink = format!("MqttHost = 127.0.0.1:{mqtt}\n MqttEscape = \"-\"\n");
    let sinks = format!(
        "MqttService {{\n {sink} MqttSampleInterval = 3600000\n MqttCurrentInterval = 3600000\n }}\n\
         MqttEntitySink {{\n {sink} }}\n"
    );
    configure(folder, [&shdr, &mqtt, &http], "", "", &sinks);
    let _broker = start_broker(folder);
    let _subscriber = subscribe(folder, &mqtt, &["-v", "-t", "MTConnect/#"]);
    let agent = start_agent(folder);
    let payloads = |topic: &str| -> Vec<String> {
        let text = read(folder, "delivered");
        let whole = text.split_inclusive('\n').filter_map(|line| line.strip_suffix('\n'));
        whole.filter_map(|line| line.strip_prefix(topic)?.strip_prefix(' ').map(str::to_owned)).collect()
    };
    let samples = || payloads("MTConnect/Sample/mill%2D1");
    let entities = || payloads("MTConnect/Devices/mill%2D1/Observations/x");
    wait_for("both sinks", || (!samples().is_empty() && !entities().is_empty()).then_some(()));

    let mut adapter = rig::accept(&listener);
    adapter.write_all((0..2500).map(|position| format!("|x|{position}\n")).collect::<String>().as_bytes()).unwrap();
    let client = blocking::Client::new(&format!("http://127.0.0.1:{http}")).unwrap();
    let held = || history(&client.sample(&Query::new().with_count(10_000)).unwrap());
    wait_for("the last position", || held().values().any(|(_, value)| value == "2499").then_some(()));
    let shown = held();
    assert_eq!(samples().len(), 1);
    stop_cleanly(agent);

    wait_for("all that the agent had shown", || {
        let delivered: History =
            samples().iter().flat_map(|it| history(&StreamsDocument::read(it).unwrap().0)).collect();
        let has_samples = shown.iter().all(|(key, observation)| delivered.get(key) == Some(observation));
        (has_samples && entities().iter().any(|entity| entity.contains("\"2499.000000\""))).then_some(())
    });
}
