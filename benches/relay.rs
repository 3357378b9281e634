//! Observations through a relay over loopback HTTP, from the upstream agents' sources to its own buffer.

use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use mtconnect::{
    agent::{Agent, SourceOptions, shdr},
    client::{Client, FollowOptions},
    devices::DeviceModel,
    http::{Options, Server},
    relay::Relay,
};
use mtconnect_benches::{VALUES_IN_A_LINE, device_file, recording};
use tokio::{net::TcpListener, runtime};

const AGENTS: usize = 50;
const LINES: usize = 240;

async fn upstream(index: usize, relay: &Agent) -> shdr::Feed {
    let mut model = DeviceModel::read(device_file(1)).unwrap().0;
    model.devices_mut()[0].set_uuid(format!("upstream-{index}"));
    let agent = Agent::builder(model).with_buffer_size(1 << 12).build().unwrap();
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let client = Client::new(&format!("http://{}", listener.local_addr().unwrap())).unwrap();
    tokio::spawn(Server::new(agent.clone(), Options::new()).serve(listener));
    let follow = FollowOptions::new().with_interval(Duration::ZERO).with_heartbeat(Duration::from_secs(600));
    let source = relay.source(SourceOptions::new().with_device_models(true));
    tokio::spawn(Relay::new(source, client).with_device_models(true).with_follow_options(follow).run());
    while agent.statistics().subscriptions() == 0 {
        tokio::time::sleep(Duration::from_millis(1)).await;
    }
    shdr::Feed::new(agent.source(SourceOptions::new()), &shdr::Options::new())
}

/// One thread does all of it, the upstream agents' share too.
fn relay(criterion: &mut Criterion) {
    let runtime = runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let relay = Agent::builder(DeviceModel::new()).with_unique_ids(true).build().unwrap();
    let mut feeds: Vec<_> = (0..AGENTS).map(|index| runtime.block_on(upstream(index, &relay))).collect();
    let (lines, observations) = (recording(LINES), (AGENTS * LINES * VALUES_IN_A_LINE) as u64);

    let mut group = criterion.benchmark_group("relay");
    group.sample_size(10).throughput(Throughput::Elements(observations)).bench_function("50 agents", |bench| {
        bench.iter(|| {
            let last = relay.last_sequence() + observations;
            feeds.iter_mut().for_each(|feed| feed.feed(&lines));
            runtime.block_on(relay.changed(last - 1));
        });
    });
}

criterion_group!(benches, relay);
criterion_main!(benches);
