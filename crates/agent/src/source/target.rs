use std::sync::Arc;

use foldhash::HashSet;
use mtconnect_core::Text;

use super::{Origin, SourceOptions};
use crate::{
    model::{Model, Served},
    shared::Shared,
};

/// Which device a source feeds, through changes of the model.
#[derive(Debug)]
pub(super) struct Target {
    wanted: Option<Text>,
    /// The uuid and name that the wanted device last had. Either may change while the other stays.
    known_as: Option<(Text, Text)>,
}

impl Target {
    pub fn new(wanted: Option<Text>, model: &Model) -> Self {
        let mut target = Self { wanted, known_as: None };
        target.find(model);
        target
    }

    pub fn find<'a>(&mut self, model: &'a Model) -> Option<&'a Arc<Served>> {
        let wanted = self.wanted.as_ref().and_then(|wanted| model.device(wanted));
        let found = match &self.known_as {
            // Its values must never land on another machine.
            Some((uuid, name)) => wanted.or_else(|| model.device(uuid)).or_else(|| model.device(name))?,
            None if wanted.is_none() => return model.machines().first(),
            None => wanted?,
        };
        let now = (found.device().uuid(), found.device().name());
        if self.known_as.as_ref().is_none_or(|(uuid, name)| (uuid.as_str(), name.as_str()) != now) {
            self.known_as = Some((now.0.into(), now.1.into()));
        }
        Some(found)
    }
}

impl Origin {
    /// A new origin, which its adapter's listing leads back to.
    pub fn listed(shared: &Shared, options: SourceOptions, adapter: Option<usize>) -> Arc<Self> {
        let origin = Self::new(shared, options, adapter);
        if let Some(adapter) = adapter {
            shared.ingest.lock().adapters[adapter].origin = Some(origin.clone());
        }
        origin
    }

    /// The machines that it is set to feed or has written to. `writers` has each machine's last writers.
    pub fn machines<'a>(&self, model: &'a Model, writers: &[HashSet<u64>]) -> Vec<&'a Arc<Served>> {
        let (target, treatment) = &mut *self.state.lock();
        let found = target.find(model);
        let written = |writers: &HashSet<u64>| writers.contains(&treatment.writer);
        // A source that names no device falls to the first, unless it feeds others or may bring its own.
        let is_elsewhere = writers.iter().any(written)
            || (self.options.device_models && writers.first().is_some_and(|writers| !writers.is_empty()));
        let own = found.filter(|_| target.known_as.is_some() || !is_elsewhere);
        let named: Vec<_> =
            self.options.additional_devices.iter().filter_map(|name| model.device(name)).chain(own).collect();
        let is_named = |served| named.iter().any(|named| Arc::ptr_eq(named, served));
        let machines = model.machines().iter().zip(writers);
        machines.filter(|(served, writers)| written(writers) || is_named(served)).map(|(served, _)| served).collect()
    }
}
