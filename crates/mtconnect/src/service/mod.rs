//! Runs an agent from a [`Config`]: its device file, adapters, HTTP server, log and reloading.
//!
//! [`ServiceBuilder::run`] is a whole program, and is all that `mtc-agent run` does:
//!
//! ```no_run
//! use mtconnect::{config::Config, service::Service};
//!
//! Service::builder(Config::load("agent.cfg")?).run()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`ServiceBuilder::start`] runs it inside your own runtime, and leaves the log and the signals to you:
//!
//! ```
//! use mtconnect::{config::Config, service::Service};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let folder = tempfile::tempdir()?;
//! # let devices = folder.path().join("Devices.xml");
//! std::fs::write(&devices, r#"<MTConnectDevices><Devices><Device id="d" name="saw" uuid="saw-1"/></Devices></MTConnectDevices>"#)?;
//!
//! let service = Service::builder(Config::new(&devices).with_port(0)).start().await?;
//! println!("try http://{}/saw/current", service.local_addr());
//! assert!(service.agent().device("saw").is_some());
//! service.close().await;
//! # Ok(())
//! # }
//! ```

mod adapter;
mod agent;
mod builder;
mod client_tls;
mod devices;
mod discovery;
mod error;
mod http;
mod instance;
mod listener;
mod log;
mod signals;
mod sink;
mod storage;
mod watch;

use std::{fmt, net::SocketAddr, pin::pin, time::Duration};

use mtconnect_agent::Agent;
use tokio::time::{self, MissedTickBehavior};

use self::{
    builder::Hooks,
    instance::{Instance, Plan},
    listener::Listener,
    watch::Watch,
};
pub use self::{builder::ServiceBuilder, error::ServiceError};
use crate::config::Config;

/// How often the service looks whether it is time to watch its files, and whether a source has changed the model.
const TICK: Duration = Duration::from_millis(250);

/// A running agent with its adapters and its HTTP server. Dropping it ends their tasks; [`close`](Self::close) also
/// closes the agent and lets clients take their last answers.
pub struct Service {
    instance: Instance,
    listener: Listener,
    hooks: Hooks,
    watch: Watch,
    /// Why the last reload failed. It is tried again, since the cause may lie outside the watched files.
    failure: Option<String>,
}

impl Service {
    /// A service that has not started yet.
    pub fn builder(config: Config) -> ServiceBuilder {
        ServiceBuilder::new(config)
    }

    /// The agent. A [restart](Reload::Restarted) replaces it.
    pub fn agent(&self) -> &Agent {
        &self.instance.agent
    }

    /// Where it listens.
    pub fn local_addr(&self) -> SocketAddr {
        self.listener.address()
    }

    /// Watches the files under `MonitorConfigFiles`, and saves the model under `VersionDeviceXml`, until `event`
    /// completes. Gives `None` if the agent was closed first.
    pub async fn run_until<T>(&mut self, event: impl Future<Output = T>) -> Option<T> {
        let (mut event, mut ticks) = (pin!(event), time::interval(TICK));
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            let settings = &self.instance.config.settings;
            let (monitor, saves) = (settings.monitor, settings.agent.version_device_xml);
            tokio::select! {
                outcome = &mut event => return Some(outcome),
                () = self.instance.ended() => return None,
                _ = ticks.tick(), if monitor.is_on || saves => {}
            }
            self.save_model().await;
            if monitor.is_on && self.watch.is_due(monitor, self.failure.is_some()) {
                self.reload_and_report().await;
            }
        }
    }

    /// Reads the configuration, the device file and the certificate again, and takes what has changed.
    ///
    /// # Errors
    ///
    /// If a file is unusable or a new port is taken. What was running then goes on.
    pub async fn reload(&mut self) -> Result<Reload, ServiceError> {
        self.watch.look_now();
        let restart = match self.changed_config().await {
            Ok(Some(config)) => self.restart(config).await.map(Some),
            other => other.map(|_| None),
        };
        if matches!(restart, Ok(Some(_))) || self.instance.is_stopped {
            return restart.map(|_| Reload::Restarted);
        }
        // One unusable file holds back no other.
        let (devices, certificate) =
            (self.reload_devices().await, self.instance.reload_certificate(&self.listener).await);
        restart?;
        Ok(devices?.max(certificate?))
    }

    /// Ends the adapters, closes the agent, and waits for the HTTP server to finish.
    pub async fn close(mut self) {
        self.save_model().await;
        self.listener.close();
        self.instance.stop().await;
    }

    fn launch(plan: Plan, listener: Listener, hooks: Hooks) -> Result<Self, ServiceError> {
        let watch = Watch::new(plan.stamps.clone());
        Ok(Self { instance: plan.launch(&listener, &hooks)?, listener, hooks, watch, failure: None })
    }

    /// A failure is logged once, however often it is tried again.
    async fn reload_and_report(&mut self) {
        let outcome = self.reload().await;
        if matches!(outcome, Ok(Reload::Unchanged)) {
            tracing::info!("nothing has changed in the files' meaning");
        }
        let failure = outcome.err().map(|error| error.to_string());
        if let Some(failure) = failure.as_ref().filter(|failure| self.failure.as_ref() != Some(failure)) {
            failure.lines().for_each(|line| tracing::error!("not reloaded, so the agent goes on as it was: {line}"));
        }
        self.failure = failure;
    }

    async fn changed_config(&self) -> Result<Option<Config>, ServiceError> {
        let running = self.instance.config.clone();
        off_runtime(move || Ok(running.reread()?)).await
    }

    async fn reload_devices(&mut self) -> Result<Reload, ServiceError> {
        match self.instance.reload_devices().await? {
            Reload::Restarted => self.restart(self.instance.config.clone()).await,
            other => Ok(other),
        }
    }

    /// All that can fail is done before the running agent is stopped, but for opening a store that it holds.
    async fn restart(&mut self, config: Config) -> Result<Reload, ServiceError> {
        let (wanted, before) = (config.address(), self.instance.config.address());
        let is_same_port = wanted == before || wanted.port() == self.local_addr().port();
        let moved = if is_same_port { None } else { Some(Listener::bind(wanted)?) };
        let port = moved.as_ref().unwrap_or(&self.listener).address().port();
        let running = &self.instance;
        let plan = Plan::prepare(config, self.hooks.model.clone(), port, Some(running.config.clone())).await?;
        // The new agent could not start on a store that the old one cannot write.
        if let Some(error) = running.agent.statistics().storage_error().filter(|_| plan.waits_for_storage()) {
            return Err(ServiceError::new(error));
        }

        tracing::info!("restarting with the changed files");
        if plan.config.settings.agent.worker_threads != self.instance.config.settings.agent.worker_threads {
            tracing::warn!("`WorkerThreads` takes effect when the program is next started");
        }
        self.instance.stop().await;
        let plan = plan.take_over_storage().await?;
        self.hooks.reopen_log(&plan.config);
        match moved {
            Some(listener) => self.listener = listener,
            None => self.listener.move_to(wanted.ip())?,
        }
        self.watch = Watch::new(plan.stamps.clone());
        self.instance = plan.launch(&self.listener, &self.hooks)?;
        Ok(Reload::Restarted)
    }

    async fn save_model(&mut self) {
        if let Some(written) = self.instance.save_model().await {
            self.watch.accept(&written);
        }
    }
}

impl fmt::Debug for Service {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Service").field("address", &self.local_addr()).finish_non_exhaustive()
    }
}

/// The most that a [reload](Service::reload) did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Reload {
    /// No file has changed in meaning.
    Unchanged,
    /// The HTTP server has a new certificate. Its clients must connect again, and lose nothing.
    Certificate,
    /// The agent has a new model, and keeps its buffer and its adapters' connections.
    Devices,
    /// The configuration or the version has changed, so a new agent runs.
    Restarted,
}

/// Runs what reads files or takes long, while the runtime goes on serving.
async fn off_runtime<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    match tokio::task::spawn_blocking(work).await.map_err(|error| error.try_into_panic()) {
        Ok(result) => result,
        Err(Ok(panic)) => std::panic::resume_unwind(panic),
        // The runtime is shutting down, and is about to drop this future.
        Err(Err(_)) => std::future::pending().await,
    }
}

/// Applies a builder's method to each setting that is given.
macro_rules! set {
    ($builder:expr, $($with:ident($value:expr)),* $(,)?) => {{
        let builder = $builder;
        $(let builder = match $value { Some(value) => builder.$with(value), None => builder };)*
        builder
    }};
}
use set;
