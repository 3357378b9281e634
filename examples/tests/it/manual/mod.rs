//! Runs the manual's code that needs a server or a file, which a doctest can only compile.
//!
//! Each module here is one block of the manual, word for word.

mod connect;
mod open;
#[cfg(unix)]
mod publish;
mod read_adapter;
mod record;
mod report;
mod serve;
mod simulate;
mod without_operators;

use std::{
    fs,
    io::{BufRead, BufReader},
    net::SocketAddr,
    path::Path,
    thread,
};

use mtconnect::config::Config;
use mtconnect_agent::{Agent, SourceOptions};
use mtconnect_client::{Query, blocking::Client};
use mtconnect_devices::DeviceModel;
use mtconnect_http::{Login, Options, Rights, Tls};
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use tempfile::TempDir;
use tokio::{net::TcpListener, runtime::Runtime};

use crate::rig::{Served, wait_for};

const DEVICES: &str = r#"<MTConnectDevices><Devices><Device id="m" name="Mill" uuid="m-01"><DataItems>
<DataItem id="avail" type="AVAILABILITY" category="EVENT"/>
<DataItem id="who" name="operator" type="OPERATOR_ID" category="EVENT"/>
<DataItem id="variables" type="VARIABLE" representation="DATA_SET" category="EVENT"/>
<DataItem id="system" type="SYSTEM" category="CONDITION"/>
</DataItems><Components><Axes id="axes"><DataItems>
<DataItem id="x" name="Xact" type="POSITION" subType="ACTUAL" units="MILLIMETER" category="SAMPLE"/>
</DataItems></Axes></Components></Device></Devices></MTConnectDevices>"#;

fn model() -> DeviceModel {
    DeviceModel::read(DEVICES).unwrap().0
}

fn mill() -> Agent {
    Agent::builder(model()).build().unwrap()
}

fn set(agent: &Agent, id: &str, value: &str) {
    let source = agent.source(SourceOptions::new());
    source.set(source.data_item(id).unwrap(), value).unwrap();
}

fn current(address: SocketAddr, id: &str) -> String {
    let query = Query::new().with_path(format!("//DataItem[@id='{id}']"));
    Client::new(&address.to_string()).unwrap().current(&query).unwrap().observations()[0].value().to_string()
}

/// A folder with `plant-ca.pem`, and the `.pem` and `.key` that it signed for `server` and for `client`.
fn keys() -> TempDir {
    let folder = TempDir::new().unwrap();
    let write = |name: &str, text: String| fs::write(folder.path().join(name), text).unwrap();
    let named = |name: &str| {
        let mut params = CertificateParams::new(["127.0.0.1".to_owned()]).unwrap();
        params.distinguished_name.push(DnType::CommonName, name);
        params
    };
    let mut authority = named("plant");
    authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    let issuer = CertifiedIssuer::self_signed(authority, KeyPair::generate().unwrap()).unwrap();
    write("plant-ca.pem", issuer.pem());
    for name in ["server", "client"] {
        let key = KeyPair::generate().unwrap();
        write(&format!("{name}.pem"), named(name).signed_by(&key, &issuer).unwrap().pem());
        write(&format!("{name}.key"), key.serialize_pem());
    }
    folder
}

#[test]
fn each_block_that_no_doctest_runs_is_a_file_that_a_test_runs() {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let read = |path: &Path| fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    let files = |folder: &str| fs::read_dir(package.join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let programs: Vec<String> = files("examples").chain(files("tests/it/manual")).map(|path| read(&path)).collect();

    let pages = files("../docs").filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let mut blocks = 0;
    for page in pages.chain([package.join("../README.md")]) {
        for rest in read(&page).split("```rust,no_run\n").skip(1) {
            let block = rest.split_once("```").unwrap().0;
            assert!(programs.iter().any(|program| program == block), "{} has untested code:\n{block}", page.display());
            blocks += 1;
        }
    }
    assert_ne!(blocks, 0);
}

#[test]
fn the_adapter_the_agent_the_server_and_the_client_work_together() {
    let (runtime, agent) = (Runtime::new().unwrap(), mill());
    let adapter = runtime.block_on(mtconnect_shdr::Server::bind("127.0.0.1:0")).unwrap();
    let listener = runtime.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
    let (port, address) = (adapter.local_addr().port(), listener.local_addr().unwrap());
    runtime.spawn(async { simulate::simulate(adapter).await.unwrap() });
    runtime.spawn(serve::serve(agent.clone(), listener, "secret"));
    runtime.spawn(async move { read_adapter::read_adapter(&agent, "127.0.0.1", port).await });

    let lines = wait_for("a position", || {
        let lines = runtime.block_on(report::report(&format!("http://{address}"))).unwrap();
        lines[1].strip_prefix("x = ").unwrap().parse::<f64>().is_ok().then_some(lines)
    });
    assert_eq!((lines[0].as_str(), lines.len()), ("2 devices and 0 tools", 2));
    assert_eq!(current(address, "avail"), "AVAILABLE");
}

#[test]
fn recording_goes_on_from_the_snapshot_until_the_log_fails() {
    let agent = mill();
    let served = Served::new(&agent, Options::new());
    let (log, writer) = std::io::pipe().unwrap();
    let url = format!("http://{}", served.address);
    let recorder = thread::spawn(move || record::record(&url, None, writer).is_err());

    let mut lines = BufReader::new(log).lines().map(Result::unwrap);
    assert!(lines.next().unwrap().contains(" observations; resume at Position {"));
    set(&agent, "who", "7");
    assert!(lines.next().unwrap().starts_with("1 observations"));
    drop(lines);
    set(&agent, "who", "8");
    wait_for("the recorder to end", || recorder.is_finished().then_some(()));
    assert!(recorder.join().unwrap());
}

#[test]
fn the_client_shows_its_certificate_and_its_token() {
    let (runtime, keys) = (Runtime::new().unwrap(), keys());
    let at = |name| keys.path().join(name);
    let tls = Tls::from_pem_files(at("server.pem"), at("server.key"), None).unwrap();
    let options = Options::new().with_tls(tls.with_client_cas(at("plant-ca.pem")).unwrap());
    let served = Served::new(&mill(), options.with_login(Login::bearer("secret", Rights::Read)));

    let url = format!("https://{}", served.address);
    let probe = |token| runtime.block_on(connect::connect(&url, keys.path(), token).unwrap().probe());
    assert!(probe("secret").unwrap().devices().iter().any(|device| device.name() == "Mill"));
    assert!(probe("wrong").is_err());
}

#[test]
fn an_agent_opened_twice_is_one_instance() {
    let folder = TempDir::new().unwrap();
    let instance = || {
        let agent = open::open(model(), folder.path()).unwrap();
        let served = Served::new(&agent, Options::new());
        let current = Client::new(&served.address.to_string()).unwrap().current(&Query::new()).unwrap();
        agent.close();
        (current.header().instance_id(), current.header().first_sequence())
    };
    assert_eq!(instance(), instance());
    assert!(folder.path().join("agent.store").exists());
}

#[test]
fn the_transform_drops_only_the_operator() {
    let (runtime, folder) = (Runtime::new().unwrap(), TempDir::new().unwrap());
    let devices = folder.path().join("Devices.xml");
    fs::write(&devices, DEVICES).unwrap();
    let config = Config::new(&devices).with_port(0);
    let service = runtime.block_on(without_operators::without_operators(config).start()).unwrap();
    set(service.agent(), "who", "7");
    set(service.agent(), "x", "1.5");
    assert_eq!(["who", "x"].map(|id| current(service.local_addr(), id)), ["UNAVAILABLE", "1.5"]);
}

#[cfg(unix)]
#[test]
#[ignore = "needs mosquitto"]
fn the_sink_publishes_over_tls() {
    let (runtime, keys, agent) = (Runtime::new().unwrap(), keys(), mill());
    let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let settings = "allow_anonymous true\ncertfile server.pem\nkeyfile server.key\n";
    fs::write(keys.path().join("mosquitto.conf"), format!("user root\nlistener {port} 127.0.0.1\n{settings}")).unwrap();
    let _broker = crate::mqtt::start_broker(keys.path());

    let _inside = runtime.enter();
    let ca = fs::read_to_string(keys.path().join("plant-ca.pem")).unwrap();
    let statistics = publish::publish(&agent, ["127.0.0.1"; 2], port, &ca).unwrap();
    wait_for("a message to be taken", || (statistics.published() > 0).then_some(()));
    assert!(statistics.is_connected());
}
