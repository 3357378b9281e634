//! Ten agents and a NATS cluster that loses a node.

use std::{
    collections::{BTreeSet, HashMap},
    fs,
    time::Duration,
};

use mtconnect_agent::{Agent, SourceOptions};
use mtconnect_devices::{DataItem, Device, DeviceModel};
use mtconnect_mqtt::{DocumentOptions, Sink};
use tempfile::TempDir;

use crate::{plant::*, servers::*};

#[tokio::test]
#[ignore = "needs nats-server"]
async fn every_observation_of_ten_agents_arrives_when_one_of_three_nodes_is_killed() {
    let (folder, ports) = (TempDir::new().unwrap(), free_ports::<9>());
    let (mqtt, routes, clients) = (&ports[..3], &ports[3..6], &ports[6..]);
    let peers: Vec<_> = routes.iter().map(|port| format!("nats://127.0.0.1:{port}")).collect();
    let mut nodes = Vec::new();
    for node in 0..3 {
        let (client, route, port) = (clients[node], routes[node], mqtt[node]);
        let configuration = format!(
            "server_name: n{node}\nlisten: 127.0.0.1:{client}\njetstream {{ store_dir: n{node} }}\n\
             cluster {{ name: plant, listen: 127.0.0.1:{route}, routes: {peers:?} }}\n\
             mqtt {{ listen: 127.0.0.1:{port}, ack_wait: 2s, stream_replicas: 3, consumer_replicas: 3 }}\n"
        );
        nodes.push(Server::start("nats-server", folder.path(), port, &configuration).await);
    }
    let log = |port| fs::read_to_string(folder.path().join(format!("{port}.log"))).unwrap();
    until("a leader", || mqtt.iter().any(|port| log(port).contains("JetStream cluster metadata leader"))).await;
    let consumer = Consumer::subscribe(mqtt[2], "consumer", "MTConnect/Sample/+").await;

    let start_agent = |number: usize| {
        let device = Device::new("m", "mill", format!("m-{number}")).with_data_item(DataItem::sample("x", "POSITION"));
        let agent = Agent::builder(DeviceModel::new().with_device(device)).with_agent_uuid(&format!("a-{number}"));
        let agent = agent.build().unwrap();
        let node = |offset: usize| mqtt[(number + offset) % 3];
        let brokers = local(node(0)).with_fallback("127.0.0.1", node(1)).with_fallback("127.0.0.1", node(2));
        let options = DocumentOptions::new().with_sample_interval(Duration::from_millis(100));
        (run(Sink::documents(brokers, options), &agent), agent.source(SourceOptions::new()))
    };
    let (sinks, sources): (Vec<_>, Vec<_>) = (0..10).map(start_agent).unzip();
    let mut seen: HashMap<u64, BTreeSet<u64>> = HashMap::new();
    let mut fewest_seen = || {
        for message in consumer.take() {
            let instance = json(&message)["MTConnectStreams"]["Header"]["instanceId"].as_u64().unwrap();
            seen.entry(instance).or_default().extend(sequences(&message));
        }
        sources.iter().map(|source| seen.get(&source.agent().instance_id()).map_or(0, BTreeSet::len) as u64).min()
    };
    let mut position = 0;
    let mut work = || {
        position += 1;
        sources.iter().for_each(|source| set(source, "x", position));
    };

    until("all agents to get through", || (work(), fewest_seen() > Some(200)).1).await;
    drop(nodes.remove(0));
    let killed_at = sources[0].agent().last_sequence();
    until("all agents to get through again", || (work(), fewest_seen() > Some(killed_at + 200)).1).await;
    // All agents have had the same values, and so have the same last sequence number.
    until("every observation", || fewest_seen() == Some(sources[0].agent().last_sequence())).await;
    for source in &sources {
        assert_eq!(seen[&source.agent().instance_id()], (1..=source.agent().last_sequence()).collect());
    }
    assert!(sinks.iter().all(|sink| sink.gaps() == 0));
}
