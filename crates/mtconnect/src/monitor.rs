//! Prometheus metrics and a health check for an agent.
//!
//! ```
//! use mtconnect::{agent::Agent, devices::DeviceModel, http, monitor::Monitor};
//!
//! let agent = Agent::builder(DeviceModel::new()).build()?;
//! let monitor = Monitor::new(agent.clone());
//! let server = http::Server::new(agent, monitor.add_routes(http::Options::new()));
//! monitor.watch_server(server.statistics());
//! assert!(monitor.metrics().contains("\nmtconnect_http_connections 0\n"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::{fmt::Write, sync::Arc};

use mtconnect_agent::{AdapterStatistics, Agent};
use mtconnect_http::{Options, Page};
use parking_lot::Mutex;

/// No device has a request named `metrics` or `health`, so not even one named `-` collides with these.
const METRICS: &str = "/-/metrics";
const HEALTH: &str = "/-/health";

/// Reports on an agent, its HTTP server and its sinks. Clones are the same monitor.
#[derive(Clone, Debug)]
pub struct Monitor {
    agent: Agent,
    watched: Arc<Mutex<Watched>>,
}

#[derive(Debug, Default)]
struct Watched {
    server: Option<mtconnect_http::Statistics>,
    #[cfg(feature = "mqtt")]
    sinks: Vec<(String, mtconnect_mqtt::SinkStatistics)>,
}

impl Monitor {
    /// A monitor of the agent alone.
    pub fn new(agent: Agent) -> Self {
        Self { agent, watched: Arc::default() }
    }

    /// Also reports on this server, in place of any before it.
    pub fn watch_server(&self, statistics: mtconnect_http::Statistics) {
        self.watched.lock().server = Some(statistics);
    }

    /// Also reports on an MQTT sink, under this name.
    #[cfg(feature = "mqtt")]
    pub fn watch_sink(&self, name: &str, statistics: mtconnect_mqtt::SinkStatistics) {
        self.watched.lock().sinks.push((name.to_owned(), statistics));
    }

    /// Serves [`metrics`](Self::metrics) at `/-/metrics`, and [`health`](Self::health) at `/-/health` as 200 or 503.
    pub fn add_routes(&self, options: Options) -> Options {
        let (metrics, health) = (self.clone(), self.clone());
        let text =
            |status, body: String| Page::new(status, "text/plain; version=0.0.4; charset=utf-8", body.into_bytes());
        options.with_route(METRICS, move || text(200, metrics.metrics())).with_route(HEALTH, move || {
            match health.health() {
                Ok(()) => text(200, "ok\n".into()),
                Err(cause) => text(503, cause + "\n"),
            }
        })
    }

    /// Whether the agent can take values, or why not. A machine that is off does not make its agent unhealthy.
    pub fn health(&self) -> Result<(), String> {
        match self.agent.statistics().storage_error() {
            _ if self.agent.is_closed() => Err("the agent has closed".into()),
            Some(cause) => Err(format!("storage is failing: {cause}")),
            None => Ok(()),
        }
    }

    /// Every metric, in Prometheus's text format.
    pub fn metrics(&self) -> String {
        let (agent, header, mut out) = (self.agent.statistics(), self.agent.header(), Exposition::default());
        out.one("observations_total", "Observations recorded under this instanceId.", agent.observations() as f64);
        out.one("refused_values_total", "Values that could not be used.", agent.refused() as f64);
        out.one("buffer_observations", "Observations held.", agent.buffer_len() as f64);
        out.one("buffer_capacity_observations", "The most observations that can be held.", header.buffer_size() as f64);
        out.one(
            "buffer_span_seconds",
            "From the oldest observation held to the newest.",
            agent.buffer_span().as_secs_f64(),
        );
        out.one("assets", "Assets held, without removed ones.", header.asset_count() as f64);
        out.one("streams", "Open streams of current or sample.", agent.subscriptions() as f64);
        out.one("commits_total", "Commits to storage.", agent.commits() as f64);
        out.one("commit_seconds_total", "Time spent in commits to storage.", agent.commit_time().as_secs_f64());
        out.one("storage_failing", "1 while commits fail.", agent.storage_error().is_some().into());

        let mut adapters = |name, help, value: fn(&AdapterStatistics) -> f64| {
            let labels = |each: &AdapterStatistics| labels(&[("adapter", each.id()), ("device", each.device())]);
            out.family(name, help, agent.adapters().iter().map(|each| (labels(each), value(each))));
        };
        adapters("adapter_connected", "1 while the adapter is connected.", |each| each.is_connected().into());
        adapters("adapter_observations_total", "Observations recorded from the adapter.", |each| {
            each.observations() as f64
        });
        adapters("adapter_refused_values_total", "The adapter's values that could not be used.", |each| {
            each.refused() as f64
        });

        let watched = self.watched.lock();
        if let Some(server) = &watched.server {
            out.one("http_connections", "Open HTTP connections.", server.connections() as f64);
            out.one("http_requests_total", "HTTP requests answered.", server.requests() as f64);
        }
        #[cfg(feature = "mqtt")]
        {
            let mut sinks = |name, help, value: fn(&mtconnect_mqtt::SinkStatistics) -> f64| {
                out.family(
                    name,
                    help,
                    watched.sinks.iter().map(|(sink, each)| (labels(&[("sink", sink)]), value(each))),
                );
            };
            sinks("sink_connected", "1 while the sink has a broker.", |each| each.is_connected().into());
            sinks("sink_lag_observations", "Observations that no broker has acknowledged.", |each| each.lag() as f64);
            sinks("sink_messages_total", "Messages published.", |each| each.published() as f64);
            sinks("sink_gaps_total", "Times that the buffer moved past the sink.", |each| each.gaps() as f64);
        }
        out.0
    }
}

#[derive(Default)]
struct Exposition(String);

impl Exposition {
    fn one(&mut self, name: &str, help: &str, value: f64) {
        self.family(name, help, [(String::new(), value)]);
    }

    fn family(&mut self, name: &str, help: &str, samples: impl IntoIterator<Item = (String, f64)>) {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        let _ = writeln!(self.0, "# HELP mtconnect_{name} {help}\n# TYPE mtconnect_{name} {kind}");
        for (labels, value) in samples {
            let _ = writeln!(self.0, "mtconnect_{name}{labels} {value}");
        }
    }
}

fn labels(pairs: &[(&str, &str)]) -> String {
    let escape = |value: &str| value.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
    let pairs: Vec<_> = pairs.iter().map(|(name, value)| format!("{name}=\"{}\"", escape(value))).collect();
    format!("{{{}}}", pairs.join(","))
}
