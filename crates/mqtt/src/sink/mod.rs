//! Publishing an agent.
//!
//! A [`Content`] turns the buffer into messages in an [`Outbox`], a [`Session`] sends them over one connection, and
//! the [`Position`] follows the broker's acknowledgements from one connection to the next.

mod assets;
mod documents;
mod entities;
mod options;
mod outbox;
mod position;
mod session;

use std::time::Duration;

use mtconnect_agent::Agent;
use rumqttc::LastWill;
use tokio::time::{Instant, sleep};

use self::{documents::Documents, entities::Entities, outbox::Outbox, position::Position, session::Session};
pub use self::{
    options::{DocumentOptions, EntityOptions, QoS},
    position::SinkStatistics,
};
use crate::{Broker, SetupError, dialer::Dialer, topic::Template};

/// How long a sink may go on sending after its agent has closed.
const CLOSING_TIME: Duration = Duration::from_secs(2);

/// Publishes an agent's observations, each at least once and in order, for as long as the buffer holds them.
///
/// It starts at its [bookmark](Agent::bookmark), or else at the oldest observation. Those that leave the buffer
/// before the broker has them are a gap, which is logged, [counted](SinkStatistics::gaps), and published one level
/// below the will topic as `Gap`.
#[derive(Debug)]
pub struct Sink {
    dialer: Dialer,
    content: Content,
    position: Position,
    will_topic: String,
}

impl Sink {
    /// The reference agent's `MqttService`: for each device its model, `current`, `sample` and assets, retained.
    pub fn documents(broker: Broker, options: DocumentOptions) -> SinkBuilder {
        SinkBuilder::new("MqttService", broker, Options::Documents(options))
    }

    /// The reference agent's `MqttEntitySink`: each observation alone, on its data item's topic.
    pub fn entities(broker: Broker, options: EntityOptions) -> SinkBuilder {
        SinkBuilder::new("MqttEntitySink", broker, Options::Entities(options))
    }

    /// A way to watch it while it runs.
    pub fn statistics(&self) -> SinkStatistics {
        self.position.statistics().clone()
    }

    /// Connects, and connects again whenever the broker is lost. When the agent closes, it sends what is left for up
    /// to two seconds, and ends.
    ///
    /// It needs a tokio runtime with I/O and timers. Dropping the future loses nothing that storage holds.
    pub async fn run(mut self) {
        let agent = self.position.agent().clone();
        let publish = async {
            let mut is_first = true;
            loop {
                self.position.check_for_gap();
                let connection = tokio::select! {
                    connection = self.dialer.dial() => connection,
                    () = agent.closed() => return,
                };
                let Some((client, events)) = connection else { continue };
                let session = Session::new(client, &mut self.position, &self.will_topic, is_first);
                match session.run(events, self.content.clone()).await {
                    Ok(()) => return,
                    Err(cause) => self.dialer.lost(&cause),
                }
                is_first = false;
            }
        };
        tokio::select! {
            () = publish => {}
            () = async { agent.closed().await; sleep(CLOSING_TIME).await } => {}
        }
    }
}

/// The settings that both kinds of [`Sink`] have.
#[derive(Clone, Debug)]
#[must_use]
pub struct SinkBuilder {
    name: String,
    broker: Broker,
    options: Options,
    will_topic: String,
    escaped: String,
    max_payload: usize,
}

#[derive(Clone, Debug)]
enum Options {
    Documents(DocumentOptions),
    Entities(EntityOptions),
}

impl SinkBuilder {
    fn new(name: &str, broker: Broker, options: Options) -> Self {
        let will_topic = "MTConnect/Probe/[device]/Availability".into();
        Self { name: name.into(), broker, options, will_topic, escaped: String::new(), max_payload: 1_000_000 }
    }

    /// Names it in logs and in storage. Two sinks of one agent need different names, or they share a bookmark.
    pub fn with_name(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Where it says `AVAILABLE`, and the broker says `UNAVAILABLE` for it once it has gone. The default is
    /// `MTConnect/Probe/[device]/Availability`, where `[device]` stands for the agent.
    pub fn with_will_topic(self, topic: &str) -> Self {
        Self { will_topic: topic.into(), ..self }
    }

    /// Percent-encodes these characters too where a name becomes a level, such as `" ."` for NATS 2.9.
    pub fn with_escaped(self, characters: &str) -> Self {
        Self { escaped: characters.into(), ..self }
    }

    /// The bytes that the broker is sure to take in one message; 1,000,000 by default.
    ///
    /// Samples are split to fit. What cannot be split is offered whole, and left out if the broker keeps hanging up.
    pub fn with_max_payload(self, max_payload: usize) -> Self {
        Self { max_payload: max_payload.max(1), ..self }
    }

    /// A sink of this agent, which does nothing until it is [run](Sink::run).
    ///
    /// # Errors
    ///
    /// If a topic has a wildcard, or the broker's settings cannot be used.
    pub fn build(self, agent: &Agent) -> Result<Sink, SetupError> {
        let will = Template::new(&self.will_topic, &self.escaped)?;
        let (content, will_topic) = match self.options {
            Options::Documents(options) => {
                let documents = Documents::new(agent, options, &self.escaped, self.max_payload)?;
                (Content::Documents(documents.into()), will.naming_device().of(&documents::agent_level(agent.uuid())))
            }
            Options::Entities(options) => {
                (Content::Entities(Entities::new(&options, &self.escaped)?), will.of(agent.uuid()))
            }
        };
        let will = LastWill::new(&will_topic, "UNAVAILABLE", rumqttc::QoS::AtLeastOnce, true);
        let dialer = Dialer::new(&self.name, &self.broker, Some(&will))?;
        Ok(Sink { dialer, content, position: Position::new(agent, &self.name, self.max_payload), will_topic })
    }
}

/// What is published. Each connection starts with a fresh copy.
#[derive(Clone, Debug)]
enum Content {
    Documents(Box<Documents>),
    Entities(Entities),
}

/// When a [`Content`] may have more, besides when the agent closes.
struct Wake {
    at: Option<Instant>,
    /// Also as soon as the agent changes.
    on_change: bool,
}

impl Content {
    /// Puts what is due into an outbox that is empty.
    fn fill(&mut self, outbox: &mut Outbox<'_>, now: Instant) -> Wake {
        match self {
            Self::Documents(documents) => documents.fill(outbox, now),
            Self::Entities(entities) => entities.fill(outbox),
        }
    }

    /// The most messages that may be unacknowledged.
    fn window(&self) -> usize {
        match self {
            // Mosquitto drops QoS 2 messages beyond 20, and MQTT 3.1.1 has no way to say so.
            Self::Entities(entities) if entities.qos() == QoS::ExactlyOnce => 10,
            _ => crate::dialer::MAX_IN_FLIGHT.into(),
        }
    }
}
