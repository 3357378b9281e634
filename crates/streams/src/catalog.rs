//! Which data item each key stands for.

use std::sync::{Arc, OnceLock};

use mtconnect_core::{Format, Version};
use mtconnect_devices::{Component, DataItem, Device};

use crate::{DataItemKey, Selection, render::Layout};

/// The devices that an agent serves, with the key of each data item. It turns records into Streams documents.
#[derive(Debug, Default)]
pub struct Catalog {
    devices: Vec<Arc<DeviceCatalog>>,
    /// The devices in the order of their ids, as documents have them.
    order: Vec<u32>,
    /// By key: the device's place in `order`, and the data item's in its device.
    places: Vec<Option<(u32, u32)>>,
}

impl Catalog {
    /// A catalog of these devices.
    pub fn new(devices: Vec<Arc<DeviceCatalog>>) -> Self {
        let mut order: Vec<u32> = (0..devices.len() as u32).collect();
        order.sort_by_key(|device| devices[*device as usize].device.id());
        let keys = devices.iter().flat_map(|device| &device.keys);
        let mut places = vec![None; keys.map(|key| key.index() + 1).max().unwrap_or(0)];
        for (rank, device) in order.iter().enumerate() {
            for (position, key) in devices[*device as usize].keys.iter().enumerate() {
                places[key.index()] = Some((rank as u32, position as u32));
            }
        }
        Self { devices, order, places }
    }

    /// The devices, in the model's order.
    pub fn devices(&self) -> &[Arc<DeviceCatalog>] {
        &self.devices
    }

    /// A key's device, as a place in [`devices`](Self::devices), and its position in that device.
    #[inline]
    pub fn locate(&self, key: DataItemKey) -> Option<(usize, usize)> {
        let (rank, position) = self.place(key)?;
        Some((self.order[rank] as usize, position))
    }

    /// The device, component and data item that a key stands for.
    pub fn describe(&self, key: DataItemKey) -> Option<(&Device, &Component, &DataItem)> {
        let (device, position) = self.locate(key)?;
        let device = &self.devices[device];
        let (component, data_item) = device.data_item(position);
        Some((&device.device, component, data_item))
    }

    /// A selection in the order of an XML document, which spares `current` a sort.
    pub fn select(&self, keys: impl IntoIterator<Item = DataItemKey>) -> Selection {
        let rank = |key| {
            let (rank, position) = self.place(key)?;
            Some((rank, self.ranked(rank).ranks[position], key))
        };
        let mut ranked: Vec<_> = keys.into_iter().filter_map(rank).collect();
        ranked.sort_unstable();
        ranked.into_iter().map(|(_, _, key)| key).collect()
    }

    #[inline]
    pub(crate) fn place(&self, key: DataItemKey) -> Option<(usize, usize)> {
        self.places.get(key.index())?.map(|(rank, position)| (rank as usize, position as usize))
    }

    #[inline]
    pub(crate) fn ranked(&self, rank: usize) -> &DeviceCatalog {
        &self.devices[self.order[rank] as usize]
    }
}

/// One device with the keys of its data items. It outlives changes to the other devices.
///
/// A data item's *position* counts through the device's components, each before its children.
#[derive(Debug)]
pub struct DeviceCatalog {
    device: Device,
    keys: Vec<DataItemKey>,
    /// By position: the component's number, and the data item's place in it.
    items: Vec<(u32, u32)>,
    /// By component number, for all but the device itself: the parent's number, and the place among its children.
    components: Vec<(u32, u32)>,
    /// By position: the place in an XML document.
    pub(crate) ranks: Vec<u32>,
    /// XML and JSON for each served version, made when first asked for.
    layouts: [[OnceLock<Box<Layout>>; 2]; Version::SERVED.len()],
}

impl DeviceCatalog {
    /// Gives each data item of a device the key that `key` chooses.
    pub fn new(device: Device, mut key: impl FnMut(&DataItem) -> DataItemKey) -> Self {
        let (mut keys, mut items, mut components, mut order) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut waiting: Vec<(&Component, (u32, u32))> = vec![(&device, (0, 0))];
        while let Some((component, path)) = waiting.pop() {
            let number = components.len() as u32;
            components.push(path);
            for (place, data_item) in component.data_items().iter().enumerate() {
                order.push((component.id(), number, data_item.category(), data_item.id(), keys.len()));
                keys.push(key(data_item));
                items.push((number, place as u32));
            }
            let children = component.components().iter().enumerate().rev();
            waiting.extend(children.map(|(place, child)| (child, (number, place as u32))));
        }
        order.sort_unstable();
        let mut ranks = vec![0; keys.len()];
        for (rank, (.., position)) in order.into_iter().enumerate() {
            ranks[position] = rank as u32;
        }
        Self { device, keys, items, components, ranks, layouts: Default::default() }
    }

    /// The device.
    pub fn device(&self) -> &Device {
        &self.device
    }

    /// The key of each data item, by position.
    pub fn keys(&self) -> &[DataItemKey] {
        &self.keys
    }

    /// The data item at a position, and its component.
    pub fn data_item(&self, position: usize) -> (&Component, &DataItem) {
        let (number, place) = self.items[position];
        let component = self.component(number as usize);
        (component, &component.data_items()[place as usize])
    }

    /// Every data item with its key, by position.
    pub fn data_items(&self) -> impl Iterator<Item = (DataItemKey, &DataItem)> {
        self.keys.iter().copied().zip(self.device.descendants().flat_map(Component::data_items))
    }

    #[inline]
    pub(crate) fn layout(&self, format: &Format) -> &Layout {
        let version = Version::SERVED.binary_search(&format.version()).unwrap_or_default();
        let json = format.json_version().is_some();
        self.layouts[version][usize::from(json)].get_or_init(|| Box::new(Layout::new(self, format.version(), json)))
    }

    fn component(&self, number: usize) -> &Component {
        match self.components[number] {
            _ if number == 0 => &self.device,
            (parent, place) => &self.component(parent as usize).components()[place as usize],
        }
    }
}
