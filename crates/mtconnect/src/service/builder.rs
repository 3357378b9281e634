//! Starts a service, in a caller's runtime or as a whole program.

use std::{error::Error, fmt, net::SocketAddr};

use mtconnect_agent::Agent;
use mtconnect_devices::DeviceModel;
use tokio::runtime;

use super::{
    Service, ServiceError,
    instance::Plan,
    listener::Listener,
    log::Log,
    signals::{Signal, Signals},
};
use crate::config::Config;

/// A [`Service`] that has not started yet.
pub struct ServiceBuilder {
    config: Config,
    debug: bool,
    hooks: Hooks,
}

/// What outlives a restart.
#[derive(Default)]
pub(super) struct Hooks {
    pub model: Option<DeviceModel>,
    pub setups: Vec<Box<Setup>>,
    log: Option<Log>,
}

type Setup = dyn Fn(&Agent, SocketAddr) -> Result<(), Box<dyn Error>> + Send + Sync;

impl Hooks {
    pub fn reopen_log(&self, config: &Config) {
        if let Some(log) = &self.log {
            log.open(&config.settings.log);
        }
    }
}

impl ServiceBuilder {
    pub(super) fn new(config: Config) -> Self {
        Self { config, debug: false, hooks: Hooks::default() }
    }

    /// Serves this model in place of the device file.
    #[must_use]
    pub fn with_model(mut self, model: DeviceModel) -> Self {
        self.hooks.model = Some(model);
        self
    }

    /// Calls `setup` with each new agent and its address, inside the runtime and before any adapter runs: at the
    /// start, and after each restart. It is the place to add a transform or to spawn a source of your own.
    /// An error from it fails that start.
    #[must_use]
    pub fn with_setup(
        mut self,
        setup: impl Fn(&Agent, SocketAddr) -> Result<(), Box<dyn Error>> + Send + Sync + 'static,
    ) -> Self {
        self.hooks.setups.push(Box::new(setup));
        self
    }

    /// Makes [`run`](Self::run) log to standard output at debug level or finer, whatever the configuration says.
    #[must_use]
    pub fn with_debug(self, debug: bool) -> Self {
        Self { debug, ..self }
    }

    /// Starts in the current runtime. What it has to say goes to [`tracing`].
    ///
    /// # Errors
    ///
    /// If the port is taken, the device file or a certificate is missing or unusable, or a setup fails.
    pub async fn start(self) -> Result<Service, ServiceError> {
        // Clients that come early wait in the backlog, and a taken port is found before any slow work.
        let listener = Listener::bind(self.config.address())?;
        let plan = Plan::prepare(self.config, self.hooks.model.clone(), listener.address().port(), None).await?;
        Service::launch(plan, listener, self.hooks)
    }

    /// Runs as the whole program, until SIGTERM or Ctrl-C. SIGHUP reloads. On Windows, closing the console also stops
    /// it, and Ctrl-Break reloads.
    ///
    /// It builds a runtime of `WorkerThreads`, raises the process's limit on open files, and logs as `logger_config`
    /// says unless the program already has a `tracing` subscriber. Call it outside any runtime.
    ///
    /// # Errors
    ///
    /// Those of [`start`](Self::start), which a log file also gets.
    pub fn run(mut self) -> Result<(), ServiceError> {
        let log = Log::install(&self.config.settings.log, self.debug);
        self.hooks.log.clone_from(&log);
        // Each adapter and each client takes a handle, and the usual soft limit is 1,024.
        if let Err(error) = rlimit::increase_nofile_limit(1 << 16) {
            tracing::debug!("the limit on open files stays as it is: {error}");
        }
        let outcome = self.block();
        if let (Some(log), Err(error)) = (log, &outcome) {
            log.fatal(error);
        }
        outcome
    }

    fn block(self) -> Result<(), ServiceError> {
        let threads = self.config.settings.agent.worker_threads;
        let mut builder =
            if threads == 1 { runtime::Builder::new_current_thread() } else { runtime::Builder::new_multi_thread() };
        let runtime = builder.worker_threads(threads).enable_all().build();
        let runtime = runtime.map_err(|error| ServiceError::new(format!("the runtime cannot start: {error}")))?;
        let outcome = runtime.block_on(self.until_signal());
        // A name look-up for an adapter can take many seconds, and nobody needs its answer.
        runtime.shutdown_background();
        outcome
    }

    async fn until_signal(self) -> Result<(), ServiceError> {
        let mut signals =
            Signals::new().map_err(|error| ServiceError::new(format!("signals cannot be caught: {error}")))?;
        let mut service = tokio::select! {
            started = self.start() => started?,
            () = signals.stop() => return Ok(()),
        };
        if let Some(log) = &service.hooks.log {
            log.started();
        }
        while let Some(signal) = service.run_until(signals.next()).await {
            if signal == Signal::Stop {
                tracing::info!("stopping");
                return tokio::select! {
                    () = service.close() => Ok(()),
                    () = signals.stop() => Err(ServiceError::new("stopped at once by a second signal")),
                };
            }
            service.hooks.reopen_log(&service.instance.config);
            tracing::info!("reading the files again");
            service.failure = None;
            service.reload_and_report().await;
        }
        // Unless a restart has failed half way, the program has closed the agent itself.
        let failure = service.failure.take().filter(|_| service.instance.is_stopped);
        service.close().await;
        failure.map_or(Ok(()), |failure| Err(ServiceError::new(failure)))
    }
}

impl fmt::Debug for ServiceBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ServiceBuilder").field("config", &self.config).finish_non_exhaustive()
    }
}
