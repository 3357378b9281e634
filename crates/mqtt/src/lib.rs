//! Publishes an MTConnect agent to MQTT 3.1.1 brokers without loss, and feeds one from them.
//!
//! A [`Sink`] reads the agent's buffer from a position that moves only when the broker acknowledges. After an outage,
//! or a restart with storage, it sends all that is still held. A [`Subscriber`] turns messages into values.
//!
//! Take an oven's readings from one broker, and publish its documents to a cluster:
//!
//! ```no_run
//! use mtconnect_agent::{Agent, SourceOptions, shdr};
//! use mtconnect_devices::{DataItem, Device, DeviceModel};
//! use mtconnect_mqtt::{Broker, DocumentOptions, Sink, Subscriber};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let oven = Device::new("o", "oven", "oven-1").with_data_item(DataItem::sample("temp", "TEMPERATURE"));
//! let agent = Agent::builder(DeviceModel::new().with_device(oven)).build()?;
//!
//! let (source, sensors) = (agent.source(SourceOptions::new()), Broker::new("localhost", 1883));
//! let subscriber = Subscriber::new(source, sensors, ["oven/+"], &shdr::Options::new())?;
//!
//! let cluster = Broker::new("node1.example", 1883).with_fallback("node2.example", 1883);
//! let sink = Sink::documents(cluster, DocumentOptions::new()).build(&agent)?;
//!
//! tokio::join!(subscriber.run(), sink.run());
//! # Ok(())
//! # }
//! ```

mod broker;
mod dialer;
mod error;
mod ingress;
mod sink;
mod subscriber;
mod topic;

pub use broker::Broker;
pub use error::SetupError;
#[doc(hidden)]
pub use ingress::Ingress;
pub use mtconnect_client::Tls;
pub use sink::{DocumentOptions, EntityOptions, QoS, Sink, SinkBuilder, SinkStatistics};
pub use subscriber::Subscriber;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
