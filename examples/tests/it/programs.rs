//! The programs in `examples/examples`, which the README shows.

use std::{
    fs,
    io::{BufRead, BufReader, Write},
    path::Path,
    process::{Command, Stdio},
};

use mtconnect_agent::{Agent, SourceOptions};
use mtconnect_client::{Query, blocking::Client};
use mtconnect_devices::{DataItem, Device, DeviceModel};
use mtconnect_http::Options;

use crate::rig::{self, Process, Served, wait_for};

fn program(name: &str) -> Command {
    Command::new(Path::new(env!("CARGO_BIN_EXE_mtc-agent")).with_file_name("examples").join(name))
}

/// Starts an agent, and reads where it listens from its first line.
fn start(name: &str, argument: &str) -> (Process, Client) {
    let mut agent = Process::start(program(name).arg(argument).stdin(Stdio::piped()).stdout(Stdio::piped()));
    let line = BufReader::new(agent.0.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
    let address = line.trim_start_matches("Serving on ").trim_end_matches("/current");
    (agent, Client::new(address).unwrap())
}

fn heat(client: &Client) -> Option<f64> {
    client.current(&Query::new().with_path("//DataItem[@id='heat']")).unwrap().observations()[0].value().to_number()
}

#[test]
#[ignore = "needs cargo build --examples"]
fn read_agent_prints_what_each_machine_is_doing() {
    let saw = Device::new("s", "saw", "saw-1").with_data_item(DataItem::event("execution", "EXECUTION"));
    let agent = Agent::builder(DeviceModel::new().with_device(saw)).build().unwrap();
    let source = agent.source(SourceOptions::new());
    source.set(source.data_item("execution").unwrap(), "ACTIVE").unwrap();
    let served = Served::new(&agent, Options::new());

    let output = program("read_agent").arg(served.address.to_string()).output().unwrap();
    assert_eq!(rig::outcome(output), (0, "saw is ACTIVE\n".into(), String::new()));
}

#[test]
#[ignore = "needs cargo build --examples"]
fn small_agent_serves_its_input_in_celsius() {
    let (mut agent, client) = start("small_agent", "127.0.0.1:0");
    writeln!(agent.0.stdin.as_mut().unwrap(), "212").unwrap();
    assert!((wait_for("the temperature", || heat(&client)) - 100.0).abs() < 1e-9);
}

#[test]
#[ignore = "needs cargo build --examples"]
fn custom_agent_warms_up() {
    let (_agent, client) = start("custom_agent", "0");
    let first = wait_for("a temperature", || heat(&client));
    assert!((148.0..372.0).contains(&first), "{first} is not from 300 to 700 °F");
    wait_for("a higher one", || heat(&client).filter(|next| *next > first));
}

#[test]
#[ignore = "needs cargo build --examples"]
fn embed_tools_prints_life_and_tolerance() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("tools.xml");
    let tool = r#"<CuttingTool assetId="drill.1" toolId="drill" serialNumber="1" timestamp="2030-01-02T03:04:05Z">
        <CuttingToolLifeCycle><CutterStatus><Status>USED</Status></CutterStatus>
        <ToolLife type="MINUTES" countDirection="UP" initial="0" limit="100">75</ToolLife>
        <Measurements><OverallToolLength maximum="126">127</OverallToolLength></Measurements>
        </CuttingToolLifeCycle></CuttingTool>"#;
    fs::write(&file, tool).unwrap();

    let (status, printed, _) = rig::outcome(program("embed_tools").arg(&file).output().unwrap());
    assert_eq!(printed, "drill.1: 25% of its life is left\n  OverallToolLength is out of tolerance\n");
    assert_eq!(status, 0);
}
