//! From records to the bytes of a Streams document. All that is constant is rendered once, into a [`Layout`].

mod attributes;
pub(crate) mod frame;
mod json;
mod layout;
mod template;
mod xml;

use mtconnect_core::{Format, Header, ProtocolRule};
use mtconnect_devices::Device;

pub(crate) use self::{
    frame::Frame,
    layout::Layout,
    template::{Constants, Template},
};
use crate::{Catalog, Numbered};

/// About the size of one observation, so that most documents need one allocation.
const TYPICAL_SIZE: usize = 190;

impl Catalog {
    /// Appends a Streams document. Those of each data item must be in sequence order.
    ///
    /// Where a version needs a `DeviceStream` and there is no observation, each of `asked` gets an empty one.
    /// It gives the offset of all that follows [the head](Self::write_head), unless that depends on the head.
    pub fn write(
        &self,
        out: &mut Vec<u8>,
        header: &Header,
        format: &Format,
        observations: &[Numbered],
        asked: &mut dyn Iterator<Item = &Device>,
    ) -> Option<usize> {
        out.reserve(1024 + TYPICAL_SIZE * observations.len());
        let mut frame = Frame::begin(out, header, format, []);
        let order = document_order(self, format, observations);
        for of_device in order.chunk_by(|a, b| a.device == b.device) {
            let layout = self.ranked(of_device[0].device as usize).layout(format);
            frame.device(&layout.start);
            let mut component = None;
            for each in of_device {
                let (item, observation) = (&layout.items[each.position as usize], &observations[each.index as usize]);
                if component.replace(item.component) != Some(item.component) {
                    frame.component(&layout.components[item.component as usize]);
                }
                frame.observation(
                    &item.template,
                    observation.sequence,
                    observation.record.timestamp,
                    &observation.record.reading,
                );
            }
        }
        if order.is_empty() && !format.version().has(ProtocolRule::EmptyStreams) {
            for device in asked {
                frame.device(&frame::device_start(format.json_version().is_some(), device.name(), device.uuid()));
            }
        }
        let body = frame.body;
        frame.end();
        // JSON is indented as a whole.
        (!format.is_pretty() || format.json_version().is_none()).then_some(body)
    }

    /// Appends a Streams document up to the end of its Header.
    pub fn write_head(out: &mut Vec<u8>, header: &Header, format: &Format) {
        frame::head(out, header, format, []);
    }
}

struct Placed {
    device: u32,
    component: u32,
    rank: u32,
    position: u32,
    index: u32,
    sequence: u64,
}

fn document_order(catalog: &Catalog, format: &Format, observations: &[Numbered]) -> Vec<Placed> {
    let json = format.json_version().is_some();
    let mut order = Vec::with_capacity(observations.len());
    let mut last: Option<(usize, &Layout)> = None;
    for (index, observation) in observations.iter().enumerate() {
        let Some((device, position)) = catalog.place(observation.record.key) else { continue };
        let known = last.filter(|(known, _)| *known == device);
        let layout = last.insert(known.unwrap_or_else(|| (device, catalog.ranked(device).layout(format)))).1;
        let item = &layout.items[position];
        order.push(Placed {
            device: device as u32,
            component: item.component,
            rank: item.rank(json, observation.value()),
            position: position as u32,
            index: index as u32,
            sequence: observation.sequence,
        });
    }
    let component = |each: &Placed| u64::from(each.device) << 32 | u64::from(each.component);
    if order.is_sorted_by_key(component) {
        // As for `current`, where only JSON's grouping by element name is left to do.
        for same in order.chunk_by_mut(|a, b| component(a) == component(b)) {
            same.sort_unstable_by_key(|each| (each.rank, each.sequence));
        }
    } else if order.is_sorted_by_key(|each| each.sequence) {
        order.sort_by_key(|each| u64::from(each.device) << 32 | u64::from(each.rank));
    } else {
        order.sort_unstable_by_key(|each| (each.device, each.rank, each.sequence));
    }
    order
}
