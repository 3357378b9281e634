use std::{fs, net::TcpListener, time::Duration};

use mtconnect::{
    agent::{Agent, AgentBuilder, Query, Source, SourceOptions},
    config::Config,
    core::Reading,
    devices::DeviceModel,
    http::{Options, Server},
    service::Service,
};
use tempfile::TempDir;
use tokio::task::JoinHandle;

pub async fn until(what: &str, mut condition: impl AsyncFnMut() -> bool) {
    let wait = async {
        while !condition().await {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    };
    tokio::time::timeout(Duration::from_secs(90), wait).await.unwrap_or_else(|_| panic!("waited in vain for {what}"));
}

/// Every machine has the same ids, as machines from one template do.
pub fn device_file(name: &str, uuid: &str) -> String {
    format!(
        r#"<MTConnectDevices><Devices><Device id="d" name="{name}" uuid="{uuid}"><DataItems>
          <DataItem id="pos" name="pos" type="POSITION" category="SAMPLE" units="MILLIMETER" nativeUnits="INCH"/>
          <DataItem id="prog" name="prog" type="PROGRAM" category="EVENT"/>
          <DataItem id="pallet" name="pallet" type="PALLET_ID" category="EVENT" discrete="true"/>
          <DataItem id="vars" name="vars" type="VARIABLE" category="EVENT" representation="DATA_SET"/>
          <DataItem id="sys" name="sys" type="SYSTEM" category="CONDITION"/>
        </DataItems></Device></Devices></MTConnectDevices>"#
    )
}

pub fn builder(name: &str) -> AgentBuilder {
    Agent::builder(DeviceModel::read(device_file(name, &format!("{name}-uuid"))).unwrap().0)
}

/// An upstream agent on a port that it keeps through restarts.
pub struct Machine {
    pub source: Source,
    listener: TcpListener,
    server: Option<JoinHandle<std::io::Result<()>>>,
}

impl Machine {
    pub fn new(builder: AgentBuilder) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        let mut machine =
            Self { source: builder.build().unwrap().source(SourceOptions::new()), listener, server: None };
        machine.serve(Options::new());
        machine
    }

    pub fn url(&self) -> String {
        format!("http://{}/", self.listener.local_addr().unwrap())
    }

    pub fn serve(&mut self, options: Options) {
        let listener = tokio::net::TcpListener::from_std(self.listener.try_clone().unwrap()).unwrap();
        let server = tokio::spawn(Server::new(self.source.agent().clone(), options).serve(listener));
        self.server.replace(server).inspect(JoinHandle::abort);
    }

    pub async fn restart(&mut self, builder: AgentBuilder, before_serving: impl FnOnce(&Self)) {
        self.source.agent().close();
        self.server.take().unwrap().await.unwrap().unwrap();
        self.source = builder.build().unwrap().source(SourceOptions::new());
        before_serving(self);
        self.serve(Options::new());
    }

    pub fn set(&self, key: &str, reading: impl Into<Reading>) {
        self.source.set(self.source.data_item(key).unwrap(), reading).unwrap();
    }
}

/// A service on a free loopback port, from these settings and this device file.
pub async fn service(settings: &str, devices: &str) -> (Service, TempDir) {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("Devices.xml"), devices).unwrap();
    let text = format!("ServerIp = 127.0.0.1\nPort = 0\nReconnectInterval = 500\n{settings}\nAdapters {{}}\n");
    let config = Config::read(text, folder.path().join("agent.cfg")).unwrap();
    (Service::builder(config).start().await.unwrap(), folder)
}

fn named(device: &str, name: &str) -> Query {
    Query::new().with_device(device).with_path(format!("//DataItem[@name='{name}']"))
}

/// What `current` shows for a data item; nothing if its device is not there.
pub fn now(agent: &Agent, device: &str, name: &str) -> Vec<String> {
    let current = agent.current(&named(device, name));
    current.iter().flat_map(|all| all.observations()).map(|each| each.value().to_string()).collect()
}

/// A data item's values that are not `UNAVAILABLE`, each after its timestamp.
pub fn history(agent: &Agent, device: &str, name: &str) -> Vec<String> {
    let sample = agent.sample(&named(device, name).with_count(agent.header().buffer_size() as i64)).unwrap();
    let known = sample.observations().filter(|each| !each.value().is_unavailable());
    known.map(|each| format!("{} {}", each.timestamp(), each.value())).collect()
}
