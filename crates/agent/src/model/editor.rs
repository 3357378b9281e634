//! Every change of the model. The work is done beside the running agent, which then takes the result in one step.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use mtconnect_core::Text;
use mtconnect_devices::{Component, Device, DeviceModel};
use mtconnect_streams::DataItemKey;

use super::{
    Listing, Model, ModelError, Served,
    additions::{self, Ids},
    sent,
    served::Draft,
};
use crate::{SourceOptions, shared::Shared, storage::DataItemIdentity};

/// What outlives each model.
#[derive(Debug)]
pub(crate) struct Editor {
    /// Every data item that has had a key. Keys are never reused, so the buffer's records keep their meaning.
    pub(super) keys: HashMap<DataItemIdentity, DataItemKey>,
    adapters: Vec<Listing>,
    pub(super) given: Given,
}

impl Editor {
    pub fn new(known: Vec<DataItemIdentity>) -> Self {
        let keys = known.into_iter().zip((0..).map(DataItemKey::new)).collect();
        Self { keys, adapters: Vec::new(), given: Given::default() }
    }

    fn list(&mut self, options: &SourceOptions) -> Option<usize> {
        let mut listing = options.listing()?;
        while self.adapters.iter().any(|known| known.id == listing.id) {
            listing.id = format!("{}_", listing.id).into();
        }
        self.adapters.push(listing);
        Some(self.adapters.len() - 1)
    }
}

/// A machine in the next model.
pub(super) enum Next {
    Kept(Arc<Served>),
    New(Box<Draft>),
}

impl Next {
    pub fn new(device: Device, from_source: bool) -> Self {
        Self::New(Box::new(Draft { device, added: Vec::new(), from_source }))
    }

    pub fn device(&self) -> &Device {
        match self {
            Self::Kept(served) => served.device(),
            Self::New(draft) => &draft.device,
        }
    }
}

/// With storage, the hash of each device that the agent's user gave it, by uuid.
type Given = Arc<HashMap<Text, Text>>;

/// The next model, while it is made.
pub(super) struct Revision {
    machines: Vec<Next>,
    pub namespaces: Vec<(Text, Text)>,
    pub given: Given,
    to_store: Vec<(Text, Option<String>)>,
}

impl Revision {
    /// Takes a model's prefixes, and gives its machines.
    pub fn take_apart(&mut self, mut model: DeviceModel) -> impl Iterator<Item = Device> + use<> {
        for (prefix, urn) in model.namespaces() {
            match self.namespaces.iter_mut().find(|(known, _)| known == prefix) {
                Some(known) => known.1 = urn.into(),
                None => self.namespaces.push((prefix.into(), urn.into())),
            }
        }
        std::mem::take(model.devices_mut()).into_iter().filter(|device| !device.is_agent())
    }

    /// Adds a source's device, or replaces the one with its uuid.
    pub fn put(&mut self, device: Device) {
        match self.machines.iter_mut().find(|next| next.device().uuid() == device.uuid()) {
            Some(next) => *next = Next::new(device, true),
            None => self.machines.push(Next::new(device, true)),
        }
    }
}

impl Shared {
    /// Serves the first model, and gives each source's place among the adapters.
    pub fn start(&self, model: DeviceModel, sources: &[SourceOptions]) -> Result<Vec<Option<usize>>, ModelError> {
        let adapters = sources.iter().map(|options| self.editor.lock().list(options)).collect();
        self.replace_devices(model).map(|()| adapters)
    }

    pub fn replace_devices(&self, model: DeviceModel) -> Result<(), ModelError> {
        self.edit(|old, revision| {
            revision.machines = revision.take_apart(model).map(|device| Next::new(device, false)).collect();
            let machines = &mut revision.machines;
            if self.settings.stored {
                let devices = machines.iter().map(Next::device);
                revision.given = Arc::new(devices.map(|device| (device.uuid().into(), device.hash())).collect());
            }
            for served in old.machines().iter().filter(|served| served.from_source) {
                if !machines.iter().any(|next| next.device().uuid() == served.device().uuid()) {
                    machines.push(Next::Kept(served.clone()));
                }
            }
            Ok(())
        })
    }

    pub fn put_devices(&self, model: DeviceModel) -> Result<(), ModelError> {
        self.edit(|_, revision| {
            for device in revision.take_apart(model) {
                if self.settings.stored {
                    revision.to_store.push(sent::describe(&device, revision));
                }
                revision.put(device);
            }
            Ok(())
        })
    }

    pub fn edit_device(&self, uuid: &str, change: impl FnOnce(&mut Device)) -> Result<(), ModelError> {
        self.edit(|old, revision| {
            let served = old.device(uuid).ok_or(ModelError::NoDevice)?;
            let place = old.machines().iter().position(|each| Arc::ptr_eq(each, served)).ok_or(ModelError::NoDevice)?;
            let mut draft = served.to_draft();
            change(&mut draft.device);
            let uuid = draft.device.uuid();
            if uuid != served.device().uuid() && old.devices.iter().any(|other| other.device().uuid() == uuid) {
                return Err(ModelError::DuplicateUuid(uuid.into()));
            }
            if draft.device != *served.device() {
                revision.machines[place] = Next::New(Box::new(draft));
            }
            Ok(())
        })
    }

    /// Adds a source to the Agent device if it is an adapter, and gives its place there.
    pub fn list_adapter(&self, options: &SourceOptions) -> Option<usize> {
        options.listing()?;
        let place = self.editor.lock().list(options);
        // The machines stay as they were accepted, and the Agent device takes ids that are free.
        self.edit(|_, _| Ok(())).ok().and(place)
    }

    pub(super) fn edit(
        &self,
        change: impl FnOnce(&Model, &mut Revision) -> Result<(), ModelError>,
    ) -> Result<(), ModelError> {
        let mut editor = self.editor.lock();
        let old = self.model.read().clone();
        let mut revision = Revision {
            machines: old.machines().iter().cloned().map(Next::Kept).collect(),
            namespaces: old.namespaces.clone(),
            given: editor.given.clone(),
            to_store: Vec::new(),
        };
        change(&old, &mut revision)?;
        let Revision { mut machines, namespaces, given, to_store } = revision;
        let agent_device = self.complete(&mut machines, &editor.adapters)?;
        editor.given = given;

        let mut new_items = Vec::new();
        let mut key = |item: &_| {
            let next = DataItemKey::new(editor.keys.len() as u32);
            *editor.keys.entry(DataItemIdentity::of(item)).or_insert_with_key(|identity| {
                new_items.extend(self.settings.stored.then(|| (next, identity.clone())));
                next
            })
        };
        let serve = |next| match next {
            Next::Kept(served) => served,
            Next::New(draft) => match old.find(draft.device.uuid()).map(|found| &old.devices[found]) {
                Some(same) if *same.device() == draft.device && same.from_source == draft.from_source => same.clone(),
                _ => Arc::new(Served::new(*draft, &mut key)),
            },
        };
        let devices: Vec<_> = agent_device.into_iter().chain(machines).map(serve).collect();

        let same = devices.iter().map(Arc::as_ptr).eq(old.devices.iter().map(Arc::as_ptr));
        let model = (!same || namespaces != old.namespaces || old.revision == 0)
            .then(|| Arc::new(Model::new(devices, namespaces, self.settings.clock.now(), old.revision + 1)));
        self.write(|ingest| {
            ingest.list_adapters(&editor.adapters);
            if let Some(model) = model {
                ingest.pending.devices.extend(to_store);
                *self.model.write() = model.clone();
                ingest.install(model, new_items);
            }
        });
        Ok(())
    }

    /// Adds what each new machine lacks, checks that ids are unique, and makes the Agent device.
    pub(super) fn complete(&self, machines: &mut [Next], adapters: &[Listing]) -> Result<Option<Next>, ModelError> {
        let settings = &self.settings;
        let mut ids = Ids { declared: HashSet::default(), added: HashSet::default() };
        // Unique ids are made from the added ones, which then need to be free only within their device.
        if !settings.unique_ids {
            ids.declared.extend(machines.iter().flat_map(|next| all_ids(next.device())));
        }
        let missing: Vec<_> = machines
            .iter()
            .map(|next| {
                if settings.unique_ids {
                    ids = Ids { declared: all_ids(next.device()).collect(), added: HashSet::default() };
                }
                additions::missing(next.device(), settings.version, &mut ids)
            })
            .collect();
        let agent_device = settings.agent_device.then(|| additions::agent_device(settings, adapters, &mut ids));
        for (next, missing) in machines.iter_mut().zip(missing) {
            if let Next::New(draft) = next {
                additions::complete(draft, missing, settings);
            }
        }

        let mut owners = HashMap::default();
        for device in machines.iter().map(Next::device) {
            for item in device.descendants().flat_map(Component::data_items) {
                if let Some(first) = owners.insert(item.id(), device) {
                    let (id, first, second) = (item.id().into(), first.name().into(), device.name().into());
                    return Err(ModelError::DuplicateId { id, first, second });
                }
            }
        }
        Ok(agent_device.map(|draft| Next::New(Box::new(draft))))
    }
}

fn all_ids(device: &Device) -> impl Iterator<Item = &str> {
    device.descendants().flat_map(|each| each.data_items().iter().map(|item| item.id()).chain([each.id()]))
}
