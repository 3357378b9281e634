//! The MQTT sinks.

use mtconnect_agent::Agent;
use mtconnect_core::Diagnostic;
use mtconnect_mqtt::{Broker, DocumentOptions, EntityOptions, QoS, SetupError, Sink, SinkStatistics};
use tokio::task::JoinSet;

use super::{ServiceError, client_tls, set};
use crate::config::{
    Config, Secret, broker,
    paths::Place,
    sink::{self, SinkKind},
};

/// Starts every sink, and gives each one's name and statistics.
pub(super) fn start_all(
    config: &Config,
    agent: &Agent,
    tasks: &mut JoinSet<()>,
) -> Result<Vec<(String, SinkStatistics)>, ServiceError> {
    let start = |settings: &sink::Sink| {
        let sink = build(config, settings, agent)?;
        let statistics = sink.statistics();
        tasks.spawn(sink.run());
        Ok((settings.name.clone(), statistics))
    };
    config.settings.sinks.iter().map(start).collect()
}

fn build(config: &Config, settings: &sink::Sink, agent: &Agent) -> Result<Sink, ServiceError> {
    let broker = broker(config, &settings.broker, settings.place)?;
    let sink = match &settings.kind {
        SinkKind::Documents(documents) => {
            let options = DocumentOptions::new()
                .with_probe_topic(&documents.probe_topic)
                .with_current_topic(&documents.current_topic)
                .with_sample_topic(&documents.sample_topic)
                .with_asset_topic(&documents.asset_topic)
                .with_current_interval(documents.current_interval)
                .with_sample_interval(documents.sample_interval)
                .with_sample_count(documents.sample_count)
                .with_json_version(config.settings.http.json_version);
            Sink::documents(broker, options)
        }
        SinkKind::Entities(entities) => {
            let qos = match entities.qos {
                0 => QoS::AtMostOnce,
                1 => QoS::AtLeastOnce,
                _ => QoS::ExactlyOnce,
            };
            let options = EntityOptions::new().with_topic_prefix(&entities.topic_prefix);
            Sink::entities(broker, options.with_qos(qos).with_retain(entities.retain))
        }
    };
    let sink =
        sink.with_name(&settings.name).with_will_topic(&settings.last_will_topic).with_escaped(&settings.escaped);
    sink.build(agent).map_err(|error| unusable(config, settings.place, &error))
}

/// The broker of the sink or adapter at `place`.
pub(super) fn broker(config: &Config, settings: &broker::Broker, place: Place) -> Result<Broker, ServiceError> {
    let fault = |message| ServiceError::at(config, place, Diagnostic::error("config-bad-value", message));
    let (first, others) = settings.addresses.split_first().ok_or_else(|| fault("there is no broker".to_owned()))?;
    let first = Broker::new(&first.host, first.port);
    let mut broker = others.iter().fold(first, |broker, next| broker.with_fallback(&next.host, next.port));
    if settings.user.is_some() || settings.password.is_some() {
        let user = settings.user.as_deref().unwrap_or_default();
        broker = broker.with_login(user, settings.password.as_ref().map(Secret::expose));
    }
    if let Some(id) = &settings.client_id {
        broker = broker.with_client_id(id);
    }
    Ok(set!(broker, with_tls(settings.tls.as_ref().map(|tls| client_tls::read(config, tls)).transpose()?)))
}

pub(super) fn unusable(config: &Config, place: Place, error: &SetupError) -> ServiceError {
    ServiceError::at(config, place, Diagnostic::error("config-bad-value", error.to_string()))
}
