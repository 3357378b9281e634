//! `mtc-agent` with storage, in a folder of its own, with adapters and clients on loopback.

use std::{
    fs,
    net::{SocketAddr, TcpListener, TcpStream},
    path::PathBuf,
};

use tempfile::TempDir;

use crate::rig::{self, Process};

pub const BUFFER_SIZE: u64 = 2048;
pub const MAX_ASSETS: usize = 16;

pub struct Plant {
    folder: TempDir,
    /// One for each mill.
    pub adapters: Vec<TcpListener>,
}

impl Plant {
    pub fn new(mills: usize) -> Self {
        let (folder, mut devices, mut blocks) = (TempDir::new().unwrap(), String::new(), String::new());
        let adapters: Vec<_> = (0..mills).map(|_| TcpListener::bind("127.0.0.1:0").unwrap()).collect();
        for (n, adapter) in adapters.iter().enumerate() {
            adapter.set_nonblocking(true).unwrap();
            blocks += &format!("mill{n} {{ Host = 127.0.0.1\n Port = {} }}\n", adapter.local_addr().unwrap().port());
            devices += &format!(
                r#"<Device id="m{n}" name="mill{n}" uuid="mill-{n}"><DataItems>
                <DataItem id="x{n}" name="x" type="POSITION" category="SAMPLE" units="MILLIMETER"/>
                <DataItem id="block{n}" name="block" type="BLOCK" category="EVENT"/>
                <DataItem id="system{n}" name="system" type="SYSTEM" category="CONDITION"/>
                <DataItem id="vars{n}" name="vars" type="VARIABLE" category="EVENT" representation="DATA_SET"/>
                </DataItems></Device>"#
            );
        }
        let root = r#"MTConnectDevices xmlns="urn:mtconnect.org:MTConnectDevices:2.0""#;
        let settings = format!(
            "ServerIp = 127.0.0.1\nPort = 0\nAgentDeviceUUID = agent-1\nStoragePath = state\nBufferSize = {}\n\
             MaxAssets = {MAX_ASSETS}\nReconnectInterval = 50\nAdapters {{\n{blocks}}}\n",
            BUFFER_SIZE.ilog2()
        );
        let plant = Self { folder, adapters };
        fs::write(plant.path("Devices.xml"), format!("<{root}><Devices>{devices}</Devices></MTConnectDevices>"))
            .unwrap();
        fs::write(plant.path("agent.cfg"), settings).unwrap();
        plant
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// An agent that has yet to read its store.
    pub fn spawn(&self) -> Process {
        // Those that earlier agents left waiting.
        self.adapters.iter().for_each(|adapter| while adapter.accept().is_ok() {});
        Process::logging(rig::command("mtc-agent").arg("run").current_dir(&self.folder), &self.path("output"))
    }

    /// An agent that serves, and its address.
    pub fn start(&self) -> (Process, SocketAddr) {
        let mut process = self.spawn();
        let address = process.address(&self.path("output"));
        (process, address)
    }

    pub fn accept(&self, mill: usize) -> TcpStream {
        rig::accept(&self.adapters[mill])
    }
}

/// SHDR for ten new values, and for every fifth number an asset with that number as its id.
pub fn lines(number: u64) -> String {
    let mut lines: String = (0..7).map(|step| format!("|x|{number}.{step}25\n")).collect();
    lines += &format!("|block|N{number} G01 (a block too long to lie inline)|vars|v{}={number}\n", number % 7);
    lines += &format!("|system|FAULT|E{}|||alarm {number}\n", number % 3);
    if number.is_multiple_of(5) {
        lines += &format!("|@ASSET@|{number}|Part|<Part assetId=\"{number}\"><Note>made {number}</Note></Part>\n");
    }
    lines
}

/// A number from the environment.
pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect(name))
}
