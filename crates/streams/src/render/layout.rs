use mtconnect_core::{
    Version,
    value::{Level, Value},
};
use mtconnect_devices::Category;

use super::{Constants, Template, frame, template::level};
use crate::DeviceCatalog;

/// One device's constant bytes and order, in one version, as XML or as JSON.
#[derive(Debug)]
pub(crate) struct Layout {
    pub start: Box<[u8]>,
    /// In document order.
    pub components: Vec<Box<[u8]>>,
    /// By position.
    pub items: Vec<Item>,
}

#[derive(Debug)]
pub(crate) struct Item {
    pub template: Template,
    pub component: u32,
    rank: u32,
}

impl Layout {
    pub fn new(catalog: &DeviceCatalog, version: Version, json: bool) -> Self {
        let device = catalog.device();
        let (mut components, mut items) = (Vec::new(), Vec::with_capacity(catalog.keys().len()));
        for component in device.descendants().filter(|component| !component.data_items().is_empty()) {
            for data_item in component.data_items() {
                let constants = Constants {
                    element: &data_item.observation_name(version),
                    category: data_item.category(),
                    kind: data_item.kind(),
                    id: data_item.id(),
                    name: data_item.name(),
                    data_item_type: data_item.data_item_type().as_str(),
                    sub_type: data_item.sub_type(),
                    composition_id: data_item.composition_id(),
                    statistic: data_item.statistic(),
                };
                let (template, rank) = (Template::new(&constants, json), catalog.ranks[items.len()]);
                items.push(Item { template, component: components.len() as u32, rank });
            }
            let kind = component.element_name();
            components.push(frame::component_start(json, version, kind, component.id(), component.name()));
        }
        let components = in_document_order(components, &mut items);
        if json {
            rank_by_element(&mut items);
        }
        Self { start: frame::device_start(json, device.name(), device.uuid()), components, items }
    }
}

impl Item {
    /// Where an observation of this data item goes among its device's.
    #[inline]
    pub fn rank(&self, json: bool, value: &Value) -> u32 {
        if !json || self.template.category() != Category::Condition {
            return self.rank;
        }
        self.rank
            + match level(value) {
                Level::Fault => 0,
                Level::Normal => 1,
                Level::Unavailable => 2,
                Level::Warning => 3,
            }
    }
}

/// Renumbers the components, which come in the model's order.
fn in_document_order(mut components: Vec<Box<[u8]>>, items: &mut [Item]) -> Vec<Box<[u8]>> {
    let mut order: Vec<&mut Item> = items.iter_mut().collect();
    order.sort_unstable_by_key(|item| item.rank);
    let renumber = |(number, same): (usize, &mut [&mut Item])| {
        let start = std::mem::take(&mut components[same[0].component as usize]);
        same.iter_mut().for_each(|item| item.component = number as u32);
        start
    };
    order.chunk_by_mut(|a, b| a.component == b.component).enumerate().map(renumber).collect()
}

/// Keeps the order of components and categories, but gives data items with one element name one rank. Each rank is
/// followed by room for the four levels of a condition.
fn rank_by_element(items: &mut [Item]) {
    let group = |item: &Item| (item.component, item.template.category());
    let mut order: Vec<&mut Item> = items.iter_mut().collect();
    order.sort_unstable_by_key(|item| item.rank);
    let mut rank = 0;
    for same_group in order.chunk_by_mut(|a, b| group(a) == group(b)) {
        same_group.sort_by(|a, b| a.template.element().cmp(b.template.element()));
        for same_element in same_group.chunk_by_mut(|a, b| a.template.element() == b.template.element()) {
            for item in same_element {
                item.rank = rank;
            }
            rank += 4;
        }
    }
}
