//! One agent with its tasks, from its start to its stop or restart.

use std::path::PathBuf;

use mtconnect_agent::{Agent, AgentBuilder};
use mtconnect_core::Version;
use mtconnect_devices::DeviceModel;
use mtconnect_http::{Options, Server};
use tokio::task::JoinSet;

use super::{
    Reload, ServiceError, adapter, agent,
    builder::Hooks,
    devices::{self, DeviceFile},
    discovery, http,
    listener::Listener,
    log, off_runtime, sink, storage,
    watch::Stamp,
};
use crate::{config::Config, monitor::Monitor};

/// All that a start needs from files, read and found usable. Nothing runs yet.
pub(super) struct Plan {
    pub config: Config,
    /// Of every file to watch.
    pub stamps: Vec<Stamp>,
    agent: Agent,
    /// The real agent, while the running one has its store. `agent` has then only shown that the model is usable.
    waiting: Option<AgentBuilder>,
    file: Option<DeviceFile>,
    http: Options,
    certificate: Vec<Stamp>,
}

impl Plan {
    /// `running` is the configuration of the agent that this one is to replace.
    pub async fn prepare(
        config: Config,
        model: Option<DeviceModel>,
        port: u16,
        running: Option<Config>,
    ) -> Result<Self, ServiceError> {
        off_runtime(move || Self::read(config, model, port, running)).await
    }

    pub fn waits_for_storage(&self) -> bool {
        self.waiting.is_some()
    }

    /// Opens the store that the agent before has now let go.
    pub async fn take_over_storage(mut self) -> Result<Self, ServiceError> {
        off_runtime(move || {
            if let Some(builder) = self.waiting.take() {
                self.agent =
                    agent::build(storage::attach(&self.config, builder)?, self.file.as_ref().map(DeviceFile::path))?;
            }
            Ok(self)
        })
        .await
    }

    fn read(
        config: Config,
        model: Option<DeviceModel>,
        port: u16,
        running: Option<Config>,
    ) -> Result<Self, ServiceError> {
        let path = if model.is_none() { Some(config.devices_file()?) } else { None };
        let certificate = http::certificate_stamps(&config);
        let files = config.file().into_iter().chain(path.as_deref());
        let stamps = files.map(Stamp::of).chain(certificate.iter().cloned()).collect();
        let (file, model) = match path {
            Some(path) => DeviceFile::read(&config, path).map(|(file, model)| (Some(file), model))?,
            None => (None, model.unwrap_or_default()),
        };
        let http = http::options(&config)?;
        let must_wait = running.is_some_and(|running| storage::is_shared(&running, &config));
        let waiting = must_wait.then(|| agent::builder(&config, model.clone(), port)).transpose()?;
        let builder = agent::builder(&config, model, port)?;
        let builder = if must_wait { builder } else { storage::attach(&config, builder)? };
        let agent = agent::build(builder, file.as_ref().map(DeviceFile::path))?;
        Ok(Self { config, stamps, agent, waiting, file, http, certificate })
    }

    pub fn launch(self, listener: &Listener, hooks: &Hooks) -> Result<Instance, ServiceError> {
        let Self { config, agent, file, http, certificate, .. } = self;
        let (saved_revision, server, tasks) = (agent.model_revision(), JoinSet::new(), JoinSet::new());
        let monitor = Monitor::new(agent.clone());
        let mut instance = Instance {
            config,
            agent,
            monitor,
            is_stopped: false,
            file,
            saved_revision,
            certificate,
            server,
            tasks,
            sinks: JoinSet::new(),
        };
        instance.serve(http, listener)?;
        let Instance { config, agent, monitor, tasks, sinks, file, .. } = &mut instance;
        for setup in &hooks.setups {
            setup(agent, listener.address())
                .map_err(|cause| ServiceError::new(format!("the setup failed: {cause}")))?;
        }
        // After the setups, one of which may be what takes a progress line off the console.
        log::findings(config.file(), config.diagnostics().iter().chain(&config.missing_files()), log::ALL_KEYS);
        for (name, statistics) in sink::start_all(config, agent, sinks)? {
            monitor.watch_sink(&name, statistics);
        }
        discovery::start(config, agent, tasks)?;
        adapter::start_all(config, agent, tasks)?;
        let machines = agent.devices().iter().filter(|device| !device.is_agent()).count();
        let plural = if machines == 1 { "" } else { "s" };
        tracing::info!("serving {machines} device{plural} as MTConnect {} on {}", agent.version(), listener.address());
        devices::report(agent, file.as_mut());
        Ok(instance)
    }
}

pub(super) struct Instance {
    pub config: Config,
    pub agent: Agent,
    pub is_stopped: bool,
    monitor: Monitor,
    file: Option<DeviceFile>,
    /// The model's revision when it was last read from the file or written to it.
    saved_revision: u64,
    certificate: Vec<Stamp>,
    server: JoinSet<()>,
    /// Adapters and discovery.
    tasks: JoinSet<()>,
    /// They end by themselves once the agent has closed, after a short try at what is unsent.
    sinks: JoinSet<()>,
}

impl Instance {
    /// Waits until the HTTP server has ended, which it does when the agent closes.
    pub async fn ended(&mut self) {
        loop {
            tokio::select! {
                _ = self.server.join_next() => return,
                Some(ended) = self.tasks.join_next() => {
                    if let Err(error) = ended {
                        tracing::error!("an adapter has stopped: {error}");
                    }
                }
                Some(Err(error)) = self.sinks.join_next() => tracing::error!("a sink has stopped: {error}"),
            }
        }
    }

    pub async fn stop(&mut self) {
        self.is_stopped = true;
        self.tasks.shutdown().await;
        let agent = self.agent.clone();
        off_runtime(move || agent.close()).await;
        while self.sinks.join_next().await.is_some() {}
        while self.server.join_next().await.is_some() {}
    }

    /// Takes a changed device file in place. [`Reload::Restarted`] says that only a restart can take it.
    pub async fn reload_devices(&mut self) -> Result<Reload, ServiceError> {
        let Some(old) = self.file.clone() else { return Ok(Reload::Unchanged) };
        let (config, agent) = (self.config.clone(), self.agent.clone());
        let reload = move || -> Result<_, ServiceError> {
            let (new, model) = DeviceFile::read(&config, old.path().to_owned())?;
            let version = config.version().or(model.version()).unwrap_or(Version::LATEST).nearest_served();
            if new.has_content_of(&old) {
                return Ok((Reload::Unchanged, old));
            } else if version != agent.version() {
                return Ok((Reload::Restarted, old));
            }
            agent.set_model(model).map_err(|error| devices::unusable(Some(new.path()), error))?;
            Ok((Reload::Devices, new))
        };
        let (outcome, mut file) = off_runtime(reload).await?;
        if outcome == Reload::Devices {
            tracing::info!("reloaded {}", file.path().display());
            self.saved_revision = self.agent.model_revision();
            devices::report(&self.agent, Some(&mut file));
            self.file = Some(file);
        }
        Ok(outcome)
    }

    pub async fn reload_certificate(&mut self, listener: &Listener) -> Result<Reload, ServiceError> {
        let (config, stamps) = (self.config.clone(), http::certificate_stamps(&self.config));
        if stamps == self.certificate {
            return Ok(Reload::Unchanged);
        }
        let options = off_runtime(move || http::options(&config)).await?;
        self.serve(options, listener)?;
        self.certificate = stamps;
        tracing::info!("reloaded the certificate");
        Ok(Reload::Certificate)
    }

    /// Under `VersionDeviceXml`, writes a model that a source has changed, and gives the file's path.
    pub async fn save_model(&mut self) -> Option<PathBuf> {
        let revision = self.agent.model_revision();
        if !self.config.settings.agent.version_device_xml || revision == self.saved_revision {
            return None;
        }
        self.saved_revision = revision;
        let (mut file, agent) = (self.file.clone()?, self.agent.clone());
        let (outcome, file) = off_runtime(move || (file.save(&agent), file)).await;
        let path = self.file.insert(file).path().to_owned();
        match outcome {
            Ok(Some(backup)) => {
                tracing::info!("rewrote {}, and kept the old one as {}", path.display(), backup.display());
                return Some(path);
            }
            Ok(None) => {}
            Err(error) => tracing::error!("the changed model was not written to {}: {error}", path.display()),
        }
        None
    }

    /// Replaces the HTTP server, if one runs.
    fn serve(&mut self, options: Options, listener: &Listener) -> Result<(), ServiceError> {
        let server = Server::new(self.agent.clone(), self.monitor.add_routes(options));
        self.monitor.watch_server(server.statistics());
        let serving = server.serve(listener.handle()?);
        self.server = JoinSet::new();
        self.server.spawn(async {
            if let Err(error) = serving.await {
                tracing::error!("the HTTP server has stopped: {error}");
            }
        });
        Ok(())
    }
}
