//! The devices as they are served. A [`Model`] never changes: an edit makes another, which shares the devices that
//! stayed.

mod additions;
mod cache;
mod editor;
mod sent;
mod served;

use std::{
    ops::Deref,
    sync::{Arc, OnceLock},
};

use foldhash::HashMap;
use mtconnect_core::{Diagnostic, Severity, Text, Timestamp, units::Conversion};
use mtconnect_devices::{DataItem, Device, DeviceModel, path};
use mtconnect_streams::Catalog;

pub(crate) use self::{additions::Listing, cache::Cache, editor::Editor, served::Served};
use crate::request::{Answers, ProbeKey, Scope, ScopeKey};

#[derive(Debug, Default)]
pub(crate) struct Model {
    pub catalog: Catalog,
    /// In the catalog's order, with the Agent device first.
    pub devices: Vec<Arc<Served>>,
    pub namespaces: Vec<(Text, Text)>,
    pub changed: Timestamp,
    pub revision: u64,
    by_uuid_or_name: HashMap<Text, usize>,
    pub index: OnceLock<path::Index>,
    pub scopes: Cache<ScopeKey, Scope>,
    pub answers: Answers,
    pub probes: Cache<ProbeKey, Vec<u8>>,
}

impl Model {
    fn new(devices: Vec<Arc<Served>>, namespaces: Vec<(Text, Text)>, changed: Timestamp, revision: u64) -> Self {
        // Later entries win, so a uuid goes before any name, and the first device before the rest.
        let backwards = || devices.iter().map(|served| served.device()).enumerate().rev();
        let names = backwards().map(|(index, device)| (device.name().into(), index));
        let by_uuid_or_name = names.chain(backwards().map(|(index, device)| (device.uuid().into(), index))).collect();
        let catalog = Catalog::new(devices.iter().map(|served| served.catalog.clone()).collect());
        Self { catalog, devices, namespaces, changed, revision, by_uuid_or_name, ..Self::default() }
    }

    pub fn find(&self, uuid_or_name: &str) -> Option<usize> {
        self.by_uuid_or_name.get(uuid_or_name).copied()
    }

    pub fn agent_device(&self) -> Option<&Arc<Served>> {
        self.devices.first().filter(|served| served.device().is_agent())
    }

    pub fn machines(&self) -> &[Arc<Served>] {
        &self.devices[usize::from(self.agent_device().is_some())..]
    }

    pub fn device(&self, uuid_or_name: &str) -> Option<&Arc<Served>> {
        self.devices.get(self.find(uuid_or_name)?)
    }

    pub fn to_device_model(&self) -> DeviceModel {
        let mut model = empty_model(&self.namespaces);
        model.devices_mut().extend(self.devices.iter().map(|served| served.device().clone()));
        model
    }

    pub fn warnings(&self) -> Vec<Diagnostic> {
        let data_items = || self.devices.iter().flat_map(|served| served.catalog.data_items()).map(|(_, item)| item);
        let mut told = foldhash::HashSet::default();
        let unknown = data_items().filter(|item| item.kind().is_sample()).filter_map(|item| {
            let pair = item.native_units().zip(item.units()).filter(|pair| told.insert(*pair))?;
            let cause = Conversion::between(pair.0, pair.1).err()?;
            let effect =
                if cause.known_part() == Conversion::IDENTITY { "pass unchanged" } else { "are half converted" };
            let warning =
                Diagnostic::warning("unknown-conversion", format!("{cause}, so values of `{}` {effect}", item.id()));
            Some(warning.at(item.location()).with_hint("convert them in the adapter, or correct `nativeUnits`"))
        });
        let scaled = data_items().find(|item| native_scale(item).is_some()).map(|item| {
            let message = format!("values are divided by `nativeScale`, as for `{}`", item.id());
            let hint = "the reference agent's 2.x multiplies, so invert a scale that was written for it";
            Diagnostic::new(Severity::Note, "native-scale", message).at(item.location()).with_hint(hint)
        });
        unknown.chain(scaled).collect()
    }
}

fn empty_model(namespaces: &[(Text, Text)]) -> DeviceModel {
    namespaces.iter().fold(DeviceModel::new(), |model, (prefix, urn)| model.with_namespace(prefix, urn))
}

/// From what a machine sends for a data item to its `units`.
pub(crate) fn conversion(item: &DataItem) -> Conversion {
    let between = |(native, units)| Conversion::between(native, units).unwrap_or_else(|unknown| unknown.known_part());
    let conversion = item.native_units().zip(item.units()).map_or(Conversion::IDENTITY, between);
    native_scale(item).map_or(conversion, |scale| conversion.with_native_scale(scale))
}

fn native_scale(item: &DataItem) -> Option<f64> {
    item.native_scale().filter(|scale| scale.is_normal() && *scale != 1.0)
}

/// One of an agent's devices, as it was when asked for. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct DeviceRef(Arc<Served>);

impl DeviceRef {
    pub(crate) fn new(served: &Arc<Served>) -> Self {
        Self(served.clone())
    }
}

impl Deref for DeviceRef {
    type Target = Device;

    fn deref(&self) -> &Device {
        self.0.device()
    }
}

/// Why devices cannot be served.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// Observations would not say which data item they are of.
    #[error(
        "a data item of `{first}` and one of `{second}` both have the id `{id}`; rename one, or turn on unique ids (CreateUniqueIds)"
    )]
    #[non_exhaustive]
    DuplicateId {
        /// The id.
        id: String,
        /// The name of the first device that has it.
        first: String,
        /// The name of the second, which may be the same.
        second: String,
    },
    /// The source has no device to change.
    #[error("the agent has no device")]
    NoDevice,
    /// Another device has that uuid.
    #[error("another device has the uuid `{0}`")]
    DuplicateUuid(String),
    /// The source is not [allowed](crate::SourceOptions::with_device_models) to put devices.
    #[error("this source may not send device models; allow it with EnableSourceDeviceModels")]
    NotAllowed,
}
