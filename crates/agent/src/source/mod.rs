//! The way into an agent.

mod batch;
mod options;
mod resolver;
mod target;
mod warnings;

use std::{
    fmt,
    sync::{Arc, atomic::Ordering},
};

use mtconnect_assets::Asset;
use mtconnect_core::{Diagnostic, Reading, Text, Timestamp, units::Conversion};
use mtconnect_devices::{Device, DeviceModel};
use parking_lot::Mutex;

use self::target::Target;
pub(crate) use self::warnings::Warnings;
pub use self::{
    batch::{Batch, Transform, Update},
    options::SourceOptions,
    resolver::{DataItemHandle, Resolver, UnknownDataItem},
};
use crate::{Agent, AssetError, ModelError, Refusal, ingest::Treatment, shared::Shared};

/// Where some of an agent's values come from: an adapter, another agent, or your own code.
///
/// The agent remembers which source wrote each data item last, and makes those `UNAVAILABLE` when it is
/// [`disconnected`](Self::disconnected). Clones are the same source. No method waits for storage or for a client.
#[derive(Clone)]
pub struct Source {
    agent: Agent,
    origin: Arc<Origin>,
}

/// A source apart from its agent, which keeps some of them.
pub(crate) struct Origin {
    options: SourceOptions,
    warnings: Arc<Warnings>,
    /// What commands can change: the device, and how values are treated.
    state: Mutex<(Target, Treatment)>,
}

impl Origin {
    pub fn new(shared: &Shared, options: SourceOptions, adapter: Option<usize>) -> Arc<Self> {
        let treatment = Treatment {
            writer: shared.source_ids.fetch_add(1, Ordering::Relaxed),
            adapter,
            convert: options.conversion,
            upper_case: options.upper_case,
            correct_timestamps: options.correct_timestamps,
            validate: options.validation.unwrap_or(shared.settings.validation),
        };
        let warnings = if adapter.is_some() { Arc::default() } else { shared.warnings.clone() };
        let target = Target::new(options.device.clone(), &shared.model.read());
        Arc::new(Self { state: Mutex::new((target, treatment)), options, warnings })
    }
}

impl Source {
    pub(crate) fn new(agent: Agent, origin: Arc<Origin>) -> Self {
        Self { agent, origin }
    }

    /// The agent that it feeds.
    pub fn agent(&self) -> &Agent {
        &self.agent
    }

    /// What logs call it: its adapter's address, or else its device.
    pub fn name(&self) -> &str {
        let options = &self.origin.options;
        options.adapter.as_ref().map(|(_, uri)| uri).or(options.device.as_ref()).map_or("source", Text::as_str)
    }

    /// The time by the agent's clock.
    pub fn now(&self) -> Timestamp {
        self.shared().settings.clock.now()
    }

    /// A way to find data items in the model as it is now.
    pub fn resolver(&self) -> Resolver {
        let model = self.shared().model.read().clone();
        let (target, treatment) = &mut *self.origin.state.lock();
        let device = target.find(&model).cloned();
        Resolver::new(model, device, self.agent.version(), treatment.validate)
    }

    /// The data item that a [key](Resolver::resolve) names.
    pub fn data_item(&self, key: &str) -> Result<DataItemHandle, UnknownDataItem> {
        let resolver = self.resolver();
        resolver.resolve(key).ok_or_else(|| resolver.unknown(key))
    }

    /// Sends one value, observed now. A duplicate is dropped, and is no error.
    pub fn set(&self, data_item: DataItemHandle, reading: impl Into<Reading>) -> Result<(), Refusal> {
        self.take([Update::new(data_item, self.now(), reading)].into_iter()).pop().map_or(Ok(()), Err)
    }

    /// Sends values that become visible together, and gives those that were refused.
    ///
    /// The batch is left empty, and keeps its memory for the next.
    pub fn send(&self, batch: &mut Batch) -> Vec<Refusal> {
        if batch.is_empty() { Vec::new() } else { self.take(batch.drain()) }
    }

    /// Says that the machine has been reached.
    pub fn connected(&self) {
        self.set_connected(true);
    }

    /// Says that the machine is lost. All that this source wrote last becomes `UNAVAILABLE` (Part 1 §5.12).
    pub fn disconnected(&self) {
        self.set_connected(false);
    }

    /// Logs a warning, unless one on this topic or too many others have been logged lately.
    pub fn warn(&self, topic: &str, message: impl FnOnce() -> String) {
        self.origin.warnings.warn(self.shared().settings.clock.steady(), self.name(), topic, message);
    }

    /// Counts a value that could not even be sent, such as for an unknown key, and [warns](Self::warn) of it.
    pub fn refuse(&self, topic: &str, message: impl FnOnce() -> String) {
        self.count_refused(1);
        self.warn(topic, message);
    }

    /// Feeds another device from now on. False, and no change, if there is none of that uuid or name.
    pub fn set_device(&self, uuid_or_name: &str) -> bool {
        let model = self.shared().model.read().clone();
        let exists = model.find(uuid_or_name).is_some();
        if exists {
            self.origin.state.lock().0 = Target::new(Some(uuid_or_name.into()), &model);
        }
        exists
    }

    /// Turns the [conversion](SourceOptions::with_conversion) of native units on or off.
    pub fn set_conversion(&self, conversion: bool) {
        self.origin.state.lock().1.convert = conversion;
    }

    /// Replaces a data item's conversion.
    pub fn calibrate(&self, data_item: DataItemHandle, conversion: Conversion) {
        self.shared().write(|ingest| ingest.calibrate(data_item.key, conversion));
    }

    /// Changes its device's uuid, unless that is [preserved](SourceOptions::with_preserve_uuid).
    pub fn set_uuid(&self, uuid: &str) -> Result<(), ModelError> {
        if self.origin.options.preserve_uuid || uuid.is_empty() {
            return Ok(());
        }
        self.edit_device(|device| device.set_uuid(uuid))
    }

    /// Changes its device, such as its description, until the agent stops. `edit` must not call the agent.
    pub fn edit_device(&self, edit: impl FnOnce(&mut Device)) -> Result<(), ModelError> {
        let resolver = self.resolver();
        self.shared().edit_device(resolver.device().ok_or(ModelError::NoDevice)?.uuid(), edit)
    }

    /// Adds devices, or replaces those with their uuids, if this source [may](SourceOptions::with_device_models).
    ///
    /// With storage, sources see them at once and clients after the commit. They outlast a restart while they alone
    /// describe observations that are held.
    pub fn put_devices(&self, model: DeviceModel) -> Result<(), ModelError> {
        if self.origin.options.device_models { self.shared().put_devices(model) } else { Err(ModelError::NotAllowed) }
    }

    /// Shows the adapter's own version in the Agent device.
    pub fn set_adapter_version(&self, version: &str) {
        self.set_adapter_item("ADAPTER_SOFTWARE_VERSION", version);
    }

    /// Shows the version of the standard that the adapter speaks in the Agent device.
    pub fn set_mtconnect_version(&self, version: &str) {
        self.set_adapter_item("MTCONNECT_VERSION", version);
    }

    /// Adds or replaces an asset of its device, and announces it. An `@` that starts the id becomes the device's uuid.
    pub fn store_asset(&self, asset: Asset, timestamp: Timestamp) -> Result<Arc<Asset>, AssetError> {
        let (id, uuid) = (self.asset_id(asset.asset_id())?, self.device_uuid()?);
        let (asset, treatment) =
            (asset.with_asset_id(id).with_device_uuid(uuid).with_timestamp(timestamp), self.treatment());
        self.shared().write(|ingest| ingest.store_asset(treatment, asset))
    }

    /// Makes [changes](Asset::updated) to an asset as one, and gives the rules that it then breaks.
    pub fn update_asset(
        &self,
        id: &str,
        changes: &[(&str, &str)],
        time: Timestamp,
    ) -> Result<Vec<Diagnostic>, AssetError> {
        let (id, treatment) = (self.asset_id(id)?, self.treatment());
        self.shared().write(|ingest| ingest.update_asset(treatment, &id, changes, time))
    }

    /// Marks an asset removed, and announces it. It is still served to those who ask for it.
    pub fn remove_asset(&self, id: &str, timestamp: Timestamp) -> Result<Arc<Asset>, AssetError> {
        let (id, treatment) = (self.asset_id(id)?, self.treatment());
        self.shared().write(|ingest| ingest.remove_asset(treatment, &id, timestamp))
    }

    /// Removes all its device's assets, or those of one type, and gives them.
    pub fn remove_assets(&self, asset_type: Option<&str>, timestamp: Timestamp) -> Result<Vec<Arc<Asset>>, AssetError> {
        let (uuid, treatment) = (self.device_uuid()?, self.treatment());
        let wanted = |asset: &Asset| {
            asset.device_uuid() == Some(&uuid) && asset_type.is_none_or(|wanted| wanted == asset.asset_type())
        };
        self.shared().write(|ingest| ingest.remove_assets(treatment, wanted, timestamp))
    }

    fn take(&self, updates: impl ExactSizeIterator<Item = Update>) -> Vec<Refusal> {
        let treatment = self.treatment();
        let refusals = self.shared().write(|ingest| ingest.take(treatment, updates));
        if !refusals.is_empty() {
            self.count_refused(refusals.iter().map(|refusal| refusal.count as u64).sum());
        }
        refusals
    }

    fn count_refused(&self, count: u64) {
        self.shared().refused.fetch_add(count, Ordering::Relaxed);
        if let Some(adapter) = self.treatment().adapter {
            self.shared().ingest.lock().adapters[adapter].statistics.refused += count;
        }
    }

    fn set_connected(&self, connected: bool) {
        let (model, options) = (self.shared().model.read().clone(), &self.origin.options);
        let others = options.additional_devices.iter().filter_map(|name| model.device(name));
        let own = self.origin.state.lock().0.find(&model);
        let devices = own.into_iter().chain(others);
        let followers = devices.filter(|_| options.auto_available).filter_map(|served| served.own("AVAILABILITY"));
        let (treatment, now) = (self.treatment(), self.now());
        self.shared().write(|ingest| {
            if let Some(adapter) = treatment.adapter {
                ingest.set_connected(adapter, connected, now);
            }
            if !connected {
                ingest.forget(treatment.writer, now);
            }
            for availability in followers {
                ingest.set_availability(availability, treatment.writer, connected, now);
            }
        });
    }

    fn set_adapter_item(&self, kind: &str, text: &str) {
        if let Some(adapter) = self.treatment().adapter {
            self.shared().write(|ingest| ingest.set_adapter_item(adapter, kind, self.now(), text));
        }
    }

    fn asset_id(&self, id: &str) -> Result<Text, AssetError> {
        match id.strip_prefix('@') {
            _ if id.is_empty() => Err(AssetError::NoId),
            Some(rest) => Ok(format!("{}{rest}", self.device_uuid()?).into()),
            None => Ok(id.into()),
        }
    }

    fn device_uuid(&self) -> Result<Text, AssetError> {
        self.resolver().device().map(|device| device.uuid().into()).ok_or(AssetError::NoDevice)
    }

    fn treatment(&self) -> Treatment {
        self.origin.state.lock().1
    }

    fn shared(&self) -> &Shared {
        self.agent.shared()
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("options", &self.origin.options).finish_non_exhaustive()
    }
}
