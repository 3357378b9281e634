use std::error::Error;

use mtconnect_agent::Agent;
use mtconnect_mqtt::{Broker, DocumentOptions, Sink, SinkStatistics, Tls};

/// `nodes` are the hosts of a cluster, and `ca` is the PEM of the authority that signed their certificates.
pub fn publish(agent: &Agent, nodes: [&str; 2], port: u16, ca: &str) -> Result<SinkStatistics, Box<dyn Error>> {
    let cluster = Broker::new(nodes[0], port).with_fallback(nodes[1], port).with_tls(Tls::new().with_ca_pem(ca));
    let sink = Sink::documents(cluster, DocumentOptions::new()).with_name("plant").build(agent)?;
    let statistics = sink.statistics();
    tokio::spawn(sink.run());
    Ok(statistics)
}
