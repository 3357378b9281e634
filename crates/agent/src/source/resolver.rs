use std::sync::Arc;

use mtconnect_core::{Text, Version, nearest, value::Kind};
use mtconnect_devices::{DataItem, Device};
use mtconnect_streams::DataItemKey;

use crate::model::{DeviceRef, Model, Served};

/// Finds data items by the keys that machines use, in the model as it was when this was made.
#[derive(Clone, Debug)]
pub struct Resolver {
    model: Arc<Model>,
    device: Option<Arc<Served>>,
    version: Version,
    #[cfg_attr(not(feature = "shdr"), allow(dead_code))]
    pub(crate) validates: bool,
}

impl Resolver {
    pub(super) fn new(model: Arc<Model>, device: Option<Arc<Served>>, version: Version, validates: bool) -> Self {
        Self { model, device, version, validates }
    }

    /// The agent's version, which decides whether conditions have ids.
    pub fn version(&self) -> Version {
        self.version
    }

    /// The data item of the source's device with this id, original id, name or `Source` text, tried in that order.
    /// `lathe:speed` names one of another device.
    #[inline]
    pub fn resolve(&self, key: &str) -> Option<DataItemHandle> {
        self.device.as_ref().and_then(|device| device.handle(key)).or_else(|| {
            let (device, key) = key.split_once(':')?;
            self.resolve_in(device, key)
        })
    }

    /// The data item that a key names in the device with this uuid or name.
    pub fn resolve_in(&self, device: &str, key: &str) -> Option<DataItemHandle> {
        self.model.device(device)?.handle(key)
    }

    /// The source's device, unless it has left the model or the agent has no machine.
    pub fn device(&self) -> Option<&Device> {
        self.device.as_ref().map(|served| served.device())
    }

    /// The device with this uuid or, failing that, this name. With storage, clients may not have been shown it yet.
    pub fn find_device(&self, uuid_or_name: &str) -> Option<DeviceRef> {
        self.model.device(uuid_or_name).map(DeviceRef::new)
    }

    /// The data item that a handle stands for, unless it has left the model.
    pub fn data_item(&self, handle: DataItemHandle) -> Option<&DataItem> {
        self.model.catalog.describe(handle.key).map(|(_, _, data_item)| data_item)
    }

    /// The error for a key that does not resolve, with the nearest that does.
    pub fn unknown(&self, key: &str) -> UnknownDataItem {
        let items = self.device.iter().flat_map(|served| served.catalog.data_items());
        let known = items.flat_map(|(_, item)| [Some(item.id()), item.name(), item.source_name()]).flatten();
        UnknownDataItem {
            key: Text::excerpt(key),
            device: self.device().map_or("the agent", Device::name).into(),
            nearest: nearest(key, known).map(str::to_owned),
        }
    }
}

/// One of an agent's data items. It stays valid across reloads for as long as its id, type and units stay.
#[derive(Clone, Copy, Debug)]
pub struct DataItemHandle {
    pub(crate) key: DataItemKey,
    kind: Kind,
    #[cfg(feature = "shdr")]
    pub(crate) has_reset_trigger: bool,
}

impl DataItemHandle {
    pub(crate) fn new(key: DataItemKey, data_item: &DataItem) -> Self {
        Self {
            key,
            kind: data_item.kind(),
            #[cfg(feature = "shdr")]
            has_reset_trigger: data_item.reset_trigger().is_some(),
        }
    }

    /// The kind of value that it takes.
    #[inline]
    pub fn kind(self) -> Kind {
        self.kind
    }
}

impl PartialEq for DataItemHandle {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Eq for DataItemHandle {}

impl std::hash::Hash for DataItemHandle {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

/// A key that names no data item.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{device} has no data item `{key}`{}", nearest.as_ref().map_or(String::new(), |key| format!("; did you mean `{key}`?")))]
pub struct UnknownDataItem {
    key: String,
    device: String,
    nearest: Option<String>,
}
