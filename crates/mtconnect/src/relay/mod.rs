//! Feeds an agent from another agent, so that one gathers many.
//!
//! ```no_run
//! use mtconnect::{
//!     agent::{Agent, SourceOptions},
//!     client::Client,
//!     devices::DeviceModel,
//!     relay::Relay,
//! };
//!
//! # async fn run() -> Result<(), Box<dyn std::error::Error>> {
//! let plant = Agent::builder(DeviceModel::new()).with_unique_ids(true).build()?;
//! for url in ["http://localhost:5001", "http://localhost:5002"] {
//!     let source = plant.source(SourceOptions::new().with_device_models(true));
//!     tokio::spawn(Relay::new(source, Client::new(url)?).with_device_models(true).run());
//! }
//! # Ok(())
//! # }
//! ```

mod assets;
mod route;
mod values;

use mtconnect_agent::Source;
use mtconnect_client::{Client, Event, FollowOptions, Position, Query};

use self::{assets::Assets, route::Route, values::Values};

/// Copies an upstream agent's observations and assets into a source, each once and with its own timestamp.
///
/// An upstream device feeds the local one with its uuid, or else its name. A data item is matched by its id, or else
/// its name.
#[derive(Debug)]
#[must_use]
pub struct Relay {
    source: Source,
    client: Client,
    options: FollowOptions,
    device: Option<String>,
    own_device: bool,
    models: bool,
}

/// What is known of the link.
#[derive(Default)]
struct Link {
    is_up: bool,
    /// Just after the last observation taken.
    position: Option<Position>,
    /// Values were made `UNAVAILABLE`, and those that have not changed since will not come again by themselves.
    forgotten: bool,
    restarted: bool,
}

impl Relay {
    /// A relay of every upstream device that has a local counterpart. Its values are not converted again.
    pub fn new(source: Source, client: Client) -> Self {
        source.set_conversion(false);
        Self { source, client, options: FollowOptions::new(), device: None, own_device: false, models: false }
    }

    /// Follows only the upstream device with this name or uuid.
    pub fn with_device(self, uuid_or_name: &str) -> Self {
        Self { device: Some(uuid_or_name.into()), ..self }
    }

    /// Feeds the source's own device, whatever the upstream calls it. Follow only one device then.
    pub fn with_own_device(self, own_device: bool) -> Self {
        Self { own_device, ..self }
    }

    /// Takes the devices from the upstream's probe, which the source must be allowed to put.
    pub fn with_device_models(self, models: bool) -> Self {
        Self { models, ..self }
    }

    /// Sets the count, interval, heartbeat, polling and back-off.
    pub fn with_follow_options(self, options: FollowOptions) -> Self {
        Self { options, ..self }
    }

    /// Relays until the agent closes. While the upstream is lost, or once this is dropped, its data is `UNAVAILABLE`.
    pub async fn run(self) {
        let (mut options, mut query) = (self.options.clone().with_model(self.models).with_assets(true), Query::new());
        if let Some(device) = &self.device {
            (options, query) = (options.with_device(device), query.with_device(device));
        }
        let _forget = Forget(&self.source);
        tokio::select! {
            biased;
            () = self.source.agent().closed() => {}
            () = self.follow(options, query) => {}
        }
    }

    async fn follow(&self, options: FollowOptions, query: Query) {
        let route = Route::new(self.source.clone(), self.own_device);
        let (mut values, mut assets) = (Values::new(route.clone()), Assets::new(route));
        let (mut follower, mut link) = (self.client.follow(options.clone()), Link::default());
        loop {
            self.source.agent().ready().await;
            let event = follower.next().await.unwrap_or_else(Event::Disconnected);
            if link.forgotten && matches!(event, Event::Connected | Event::Observations(_) | Event::Heartbeat { .. }) {
                link.forgotten = !self.restore(&query, link.position, &mut values).await;
            }
            match event {
                Event::Connected if !std::mem::replace(&mut link.is_up, true) => {
                    self.source.connected();
                    tracing::info!("{}: connected to the agent", self.source.name());
                }
                Event::Disconnected(cause) => self.lose(&mut link, &cause),
                Event::Restarted { .. } => {
                    tracing::info!("{}: the agent has restarted", self.source.name());
                    (link.restarted, link.position) = (true, None);
                }
                Event::Gap { first, last, .. } => self.source.warn("gap", || {
                    format!("observations {first} to {last} left the agent's buffer before they were read")
                }),
                Event::Model(model) => self.put(&model),
                Event::AllAssets(all) => assets.replace(&all),
                Event::Assets(changed) => assets.take(&changed),
                Event::AssetsRefused(cause) => {
                    self.source.warn("assets", || format!("going on without assets: {cause}"))
                }
                Event::Polling(cause) => {
                    self.source.warn("polling", || format!("polling, since streaming failed: {cause}"))
                }
                // It still holds all since its restart, so that is read instead of its latest state (Part 1 §5.11.2).
                Event::Snapshot(state)
                    if std::mem::take(&mut link.restarted) && state.header().first_sequence() <= 1 =>
                {
                    values.forget_all_but(state.observations());
                    let start = Position::new(state.position().instance_id(), 1);
                    (link.position, link.forgotten) = (Some(start), false);
                    follower = self.client.follow(options.clone().with_position(start));
                }
                Event::Snapshot(state) => {
                    let taken = link.position.filter(|_| !link.forgotten).map_or(0, Position::sequence);
                    values.replace(state.observations(), taken).await;
                    (link.position, link.forgotten) = (Some(state.position()), false);
                }
                Event::Observations(batch) => {
                    values.take(batch.observations());
                    link.position = Some(batch.position());
                }
                Event::Heartbeat { .. } => link.position = follower.resume_position().or(link.position),
                _ => {}
            }
        }
    }

    fn lose(&self, link: &mut Link, cause: &mtconnect_client::Error) {
        if std::mem::take(&mut link.is_up) {
            self.source.disconnected();
            link.forgotten = true;
            tracing::warn!("{}: lost the agent: {cause}", self.source.name());
        } else {
            self.source.warn("unreachable", || format!("cannot read the agent, and will keep trying: {cause}"));
        }
    }

    /// Brings back the values as they were at the position, from which the stream goes on. If the upstream has
    /// restarted or moved on, it fails, and a snapshot is on its way.
    async fn restore(&self, query: &Query, position: Option<Position>, values: &mut Values) -> bool {
        let Some(position) = position else { return false };
        if position.sequence() <= 1 {
            return true;
        }
        match self.client.current(&query.clone().with_at(position.sequence() - 1)).await {
            Ok(state) if state.header().instance_id() == position.instance_id() => {
                values.replace(state.observations(), 0).await;
                true
            }
            _ => false,
        }
    }

    fn put(&self, model: &mtconnect_client::DeviceModel) {
        if let Err(cause) = self.source.put_devices(model.clone()) {
            self.source.warn("model", || format!("the agent's devices were not taken: {cause}"));
        }
    }
}

/// However a relay ends, its values must not pass for current.
struct Forget<'a>(&'a Source);

impl Drop for Forget<'_> {
    fn drop(&mut self) {
        self.0.disconnected();
    }
}
