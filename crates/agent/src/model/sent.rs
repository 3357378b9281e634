//! Devices that sources have put, as storage keeps them. Without its device, a stored observation cannot be served.

use foldhash::{HashMap, HashSet};
use mtconnect_core::{Text, xml};
use mtconnect_devices::{Component, DataItem, Device, DeviceModel};
use mtconnect_streams::DataItemKey;

use super::{
    ModelError,
    editor::{Next, Revision},
    empty_model,
};
use crate::{shared::Shared, storage::DataItemIdentity};

/// Data items, each with its key and whether the buffer has an observation of it.
type Orphans = HashMap<DataItemIdentity, (DataItemKey, bool)>;

/// What storage keeps of a device: the hash of the given one that it replaced, if any, and then a document of it.
pub(super) fn describe(device: &Device, revision: &Revision) -> (Text, Option<String>) {
    let model = empty_model(&revision.namespaces).with_device(device.clone());
    let replaced = revision.given.get(device.uuid()).map_or("", Text::as_str);
    (device.uuid().into(), Some(format!("{replaced}\n{}", model.to_stored_xml())))
}

impl Shared {
    /// Serves again the stored devices that are needed, and has storage forget the others.
    ///
    /// One is needed while it alone describes an observation that is held, so a machine that has left the plant
    /// goes once its history has.
    pub fn restore_devices(&self, stored: Vec<(Text, String)>) {
        if stored.is_empty() {
            return;
        }
        let given = self.editor.lock().given.clone();
        let orphans = self.orphans();
        let mut needed = Vec::new();
        for (uuid, text) in stored {
            let (replaced, document) = text.split_once('\n').unwrap_or_default();
            // An edit of the device file goes before what a source once sent.
            let stands = given.get(&uuid).map_or("", Text::as_str) == replaced;
            match DeviceModel::read_with(document, xml::Limits::WIDEST) {
                Ok((model, _)) => match self.first_orphan(&model, &orphans).filter(|_| stands) {
                    Some(key) => needed.push((key.index(), uuid, model)),
                    None => self.write(|ingest| ingest.pending.devices.push((uuid, None))),
                },
                Err(cause) => tracing::warn!("the stored device {uuid:?} cannot be read: {cause}"),
            }
        }
        // Keys were given out as the devices came, so this is the order that they had.
        needed.sort_by_key(|(key, ..)| *key);
        if self.restore(&needed).is_err() {
            for one in needed.chunks(1) {
                if let Err(cause) = self.restore(one) {
                    tracing::warn!("the stored device {:?} is not served: {cause}", one[0].1);
                }
            }
        }
    }

    fn restore(&self, models: &[(usize, Text, DeviceModel)]) -> Result<(), ModelError> {
        self.edit(|_, revision| {
            for (.., model) in models {
                revision.take_apart(model.clone()).for_each(|device| revision.put(device));
            }
            Ok(())
        })
    }

    /// The data items that the model lacks and that have a value.
    fn orphans(&self) -> Orphans {
        let (editor, model) = (self.editor.lock(), self.model.read().clone());
        let buffer = &self.view.read().buffer;
        let held = buffer.first_sequence()..buffer.next_sequence();
        let buffered: HashSet<DataItemKey> = held.filter_map(|sequence| Some(buffer.get(sequence)?.key())).collect();
        let has_value = |key| buffer.state().get(key).iter().any(|last| !last.value().is_unavailable());
        let lacking = editor.keys.iter().filter(|(_, key)| model.catalog.locate(**key).is_none());
        lacking
            .filter(|(_, key)| buffered.contains(key) || has_value(**key))
            .map(|(identity, key)| (identity.clone(), (*key, buffered.contains(key))))
            .collect()
    }

    fn first_orphan(&self, model: &DeviceModel, orphans: &Orphans) -> Option<DataItemKey> {
        let mut machines: Vec<_> = model.devices().iter().map(|device| Next::new(device.clone(), true)).collect();
        self.complete(&mut machines, &[]).ok();
        // These never become UNAVAILABLE, so their last values would keep a device for ever.
        let lasts = |item: &DataItem| item.constant().is_some() || item.data_item_type().as_str() == "ASSET_COUNT";
        let mut items = machines.iter().flat_map(|next| next.device().descendants()).flat_map(Component::data_items);
        items.find_map(|item| {
            let (key, buffered) = orphans.get(&DataItemIdentity::of(item))?;
            (*buffered || !lasts(item)).then_some(*key)
        })
    }
}
