use mtconnect_agent::{Source, shdr};
use rumqttc::{AsyncClient, Event, EventLoop, Packet, QoS, SubscribeFilter, SubscribeReasonCode};

use crate::{
    Broker, Ingress, SetupError,
    dialer::{Dialer, describe},
    topic,
};

/// Feeds a source from a broker's messages, of up to 8 MiB each.
///
/// A payload that starts with `{` or `[` is JSON. Any other is the value of the data item that its topic names, or
/// else SHDR. When the broker is lost, all that the source wrote last becomes `UNAVAILABLE`.
#[derive(Debug)]
pub struct Subscriber {
    source: Source,
    dialer: Dialer,
    filters: Vec<String>,
    options: shdr::Options,
}

impl Subscriber {
    /// A subscriber to these topic filters, at QoS 1. `options` say how to read SHDR.
    ///
    /// # Errors
    ///
    /// If there is no filter, or a filter or the broker's settings cannot be used.
    pub fn new(
        source: Source,
        broker: Broker,
        filters: impl IntoIterator<Item = impl Into<String>>,
        options: &shdr::Options,
    ) -> Result<Self, SetupError> {
        let filters: Vec<String> = filters.into_iter().map(Into::into).collect();
        if filters.is_empty() {
            return Err(SetupError::NoTopics);
        }
        filters.iter().try_for_each(|filter| topic::check_filter(filter))?;
        Ok(Self { dialer: Dialer::new(source.name(), &broker, None)?, source, filters, options: options.clone() })
    }

    /// Connects, and connects again whenever the broker is lost, until the agent closes.
    ///
    /// It needs a tokio runtime with I/O and timers. Dropping the future disconnects the source.
    pub async fn run(mut self) {
        let agent = self.source.agent().clone();
        let follow = async {
            loop {
                if let Some((client, events)) = self.dialer.dial().await {
                    let Err(cause) = self.listen(client, events).await;
                    self.dialer.lost(&cause);
                }
            }
        };
        tokio::select! {
            () = agent.closed() => {}
            () = follow => {}
        }
    }

    async fn listen(&self, client: AsyncClient, mut events: EventLoop) -> Result<std::convert::Infallible, String> {
        let filters = self.filters.iter().map(|filter| SubscribeFilter::new(filter.clone(), QoS::AtLeastOnce));
        client.try_subscribe_many(filters).map_err(|error| error.to_string())?;
        let (mut ingress, mut connected) = (Ingress::new(self.source.clone(), &self.options), None);
        loop {
            match events.poll().await.map_err(|error| describe(&error))? {
                // A message may come before the subscription is acknowledged (MQTT 3.1.1 §3.8.4).
                Event::Incoming(Packet::Publish(message)) => {
                    connected.get_or_insert_with(|| Connected::new(&self.source));
                    self.source.agent().ready().await;
                    ingress.take(&String::from_utf8_lossy(&message.topic), &message.payload);
                }
                Event::Incoming(Packet::SubAck(answer)) => {
                    self.check(&answer.return_codes)?;
                    connected.get_or_insert_with(|| Connected::new(&self.source));
                }
                _ => {}
            }
        }
    }

    fn check(&self, codes: &[SubscribeReasonCode]) -> Result<(), String> {
        let refused = self.filters.iter().zip(codes).filter(|(_, code)| **code == SubscribeReasonCode::Failure);
        let refused: Vec<_> = refused.map(|(filter, _)| filter).collect();
        if refused.len() == self.filters.len() {
            return Err(format!("it refuses the topics {refused:?}"));
        } else if !refused.is_empty() {
            self.source.warn("topics", || format!("the broker refuses the topics {refused:?}"));
        }
        Ok(())
    }
}

/// However a connection ends, its values must not pass for current.
struct Connected<'a>(&'a Source);

impl<'a> Connected<'a> {
    fn new(source: &'a Source) -> Self {
        source.connected();
        Self(source)
    }
}

impl Drop for Connected<'_> {
    fn drop(&mut self) {
        self.0.disconnected();
    }
}
