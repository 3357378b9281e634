use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use mtconnect_core::{Text, Version};
use mtconnect_devices::{Component, DataItem, Device};
use mtconnect_streams::{DataItemKey, DeviceCatalog};

use crate::DataItemHandle;

/// A device on its way to being served.
#[derive(Debug)]
pub(super) struct Draft {
    pub device: Device,
    /// The type of each data item that the agent added to the device, and the first version that knows it.
    pub added: Vec<(&'static str, Version)>,
    /// A source put it, so reloading the file leaves it.
    pub from_source: bool,
}

/// One device, with all that the agent has worked out about it.
#[derive(Debug)]
pub(crate) struct Served {
    pub catalog: Arc<DeviceCatalog>,
    pub(super) added: Vec<(&'static str, Version)>,
    pub(super) from_source: bool,
    /// Every name that a source may use for a data item.
    handles: OnceLock<HashMap<Text, DataItemHandle>>,
}

impl Served {
    pub(super) fn new(draft: Draft, key: impl FnMut(&DataItem) -> DataItemKey) -> Self {
        let catalog = Arc::new(DeviceCatalog::new(draft.device, key));
        Self { catalog, added: draft.added, from_source: draft.from_source, handles: OnceLock::new() }
    }

    pub(super) fn to_draft(&self) -> Draft {
        Draft { device: self.device().clone(), added: self.added.clone(), from_source: self.from_source }
    }

    pub fn device(&self) -> &Device {
        self.catalog.device()
    }

    /// The first data item of a type that belongs to the device itself, and not to one of its components.
    pub fn own(&self, data_item_type: &str) -> Option<DataItemKey> {
        Some(self.catalog.keys()[position_of(self.device(), data_item_type)?])
    }

    /// The positions of the data items that the agent added and a version does not know, in order.
    pub fn newer_than(&self, version: Version) -> impl DoubleEndedIterator<Item = usize> {
        let newer = self.added.iter().filter(move |(_, since)| *since > version);
        newer.filter_map(|(data_item_type, _)| position_of(self.device(), data_item_type))
    }

    /// The data item with this id, original id, name or `Source` text, tried in that order.
    #[inline]
    pub fn handle(&self, key: &str) -> Option<DataItemHandle> {
        self.handles.get_or_init(|| self.index_handles()).get(key).copied()
    }

    fn index_handles(&self) -> HashMap<Text, DataItemHandle> {
        let names: [fn(&DataItem) -> Option<&str>; 4] =
            [|item| Some(item.id()), DataItem::original_id, DataItem::name, DataItem::source_name];
        let mut handles = HashMap::default();
        for name_of in names {
            for (key, item) in self.catalog.data_items() {
                if let Some(name) = name_of(item).filter(|name| !name.is_empty()) {
                    handles.entry(name.into()).or_insert_with(|| DataItemHandle::new(key, item));
                }
            }
        }
        handles
    }
}

pub(super) fn position_of(component: &Component, data_item_type: &str) -> Option<usize> {
    let is_it = |item: &DataItem| item.data_item_type().as_str() == data_item_type;
    component
        .data_items()
        .iter()
        .position(|item| is_it(item) && item.category() != mtconnect_devices::Category::Condition)
}
