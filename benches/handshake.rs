//! The time of one full Part 5 handshake between two agents on loopback HTTP.

use std::time::Instant;

use criterion::Criterion;
use mtconnect::{
    agent::Agent,
    devices::{Component, DataItem, Device, DeviceModel},
    http::{Options, Server},
    interfaces::{Equipment, Peer, Role, Service},
};
use tokio::{net::TcpListener, runtime::Runtime};

const LOAD: Service = Service::MaterialLoad;

/// Serves a machine with one end of `MATERIAL_LOAD`.
async fn serve(role: Role) -> (Agent, Peer) {
    let interface = Component::new("handler", "MaterialHandlerInterface")
        .with_data_item(DataItem::event("state", "INTERFACE_STATE"))
        .with_data_item(DataItem::event("load", LOAD.as_str()).with_sub_type(role.as_str()));
    let interfaces = Component::new("interfaces", "Interfaces").with_component(interface);
    let device = Device::new("machine", role.as_str(), role.as_str()).with_component(interfaces);
    let agent = Agent::builder(DeviceModel::new().with_device(device)).build().unwrap();
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let peer = Peer::new(&format!("http://{}", listener.local_addr().unwrap())).unwrap();
    tokio::spawn(Server::new(agent.clone(), Options::new()).serve(listener));
    (agent, peer)
}

/// A request waits until the last one's `READY` has come back, so each covers all five changes of Table 1.
fn main() {
    let runtime = Runtime::new().unwrap();
    let lathe = runtime.block_on(async {
        let ((lathe, to_lathe), (robot, to_robot)) = (serve(Role::Request).await, serve(Role::Response).await);
        Equipment::builder(robot).with_peer(to_lathe).with_handler(LOAD, |_| async { Ok(()) }).start().unwrap();
        Equipment::builder(lathe).with_peer(to_robot).start().unwrap()
    });
    let mut criterion = Criterion::default().configure_from_args();
    criterion.bench_function("handshake", |bencher| {
        bencher.iter_custom(|handshakes| {
            runtime.block_on(async {
                lathe.request(LOAD).await.unwrap();
                let start = Instant::now();
                for _ in 0..handshakes {
                    lathe.request(LOAD).await.unwrap();
                }
                start.elapsed()
            })
        });
    });
    criterion.final_summary();
}
