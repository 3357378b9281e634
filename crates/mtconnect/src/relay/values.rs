use std::collections::{HashMap, HashSet};

use mtconnect_agent::{Batch, DataItemHandle, DeviceRef, Query, Resolver, Source};
use mtconnect_client::Observation;
use mtconnect_core::{
    Text, Value,
    value::{Condition, DataSet, Entry, Kind},
};

use super::route::Route;

/// Turns upstream observations into local ones.
pub(super) struct Values {
    route: Route,
    batch: Batch,
    /// The data items that the upstream's last snapshot had.
    fed: HashSet<DataItemHandle>,
}

impl Values {
    pub fn new(route: Route) -> Self {
        Self { route, batch: Batch::new(), fed: HashSet::new() }
    }

    pub fn take(&mut self, observations: &[Observation]) {
        for (handle, observation) in Matcher::new(&self.route).all(observations) {
            self.batch.push(handle, observation.timestamp(), observation.reading().clone());
        }
        self.send();
    }

    /// Makes the local state that of a snapshot, whose observations before `taken` have come before.
    pub async fn replace(&mut self, snapshot: &[Observation], taken: u64) {
        self.forget_all_but(snapshot);
        self.route.source.agent().committed().await;
        let mut matcher = Matcher::new(&self.route);
        let matched = matcher.all(snapshot);
        let local = matcher.lists();

        let identities =
            matched.iter().filter_map(|(handle, each)| Some((*handle, each.value().as_condition()?.identity())));
        let active: HashSet<(DataItemHandle, &str)> = identities.collect();
        let mut cleared = HashSet::new();
        for (handle, observation) in matched {
            let (mut reading, known) =
                (observation.reading().clone(), local.get(&handle).map_or(&[][..], Vec::as_slice));
            // A snapshot does not say which conditions have cleared, or which keys have gone.
            if observation.value().as_condition().is_some_and(Condition::is_active) && cleared.insert(handle) {
                let old = known.iter().filter_map(Value::as_condition).filter(|old| old.is_active());
                for old in old.filter(|old| !active.contains(&(handle, old.identity()))) {
                    let normal = Condition::normal().with_native_code(old.native_code().unwrap_or_default());
                    self.batch.push(
                        handle,
                        self.route.source.now(),
                        normal.with_condition_id(old.condition_id().unwrap_or_default()),
                    );
                }
            }
            if let (Value::DataSet(whole), [Value::DataSet(old)]) = (reading.value_mut(), known) {
                let gone = old.iter().map(|(key, _)| (key.clone(), Entry::Removed));
                *whole = gone.chain(whole.iter().map(|(key, entry)| (key.clone(), entry.clone()))).collect::<DataSet>();
            }
            if observation.sequence() >= taken {
                self.batch.push(handle, observation.timestamp(), reading);
            }
        }
        self.send();
    }

    /// Makes `UNAVAILABLE` the data items that the upstream no longer has.
    pub fn forget_all_but(&mut self, snapshot: &[Observation]) {
        let fed: HashSet<_> = Matcher::new(&self.route).all(snapshot).into_iter().map(|(handle, _)| handle).collect();
        let resolver = self.route.source.resolver();
        for gone in self.fed.difference(&fed).filter(|gone| resolver.data_item(**gone).is_some()) {
            self.batch.push(*gone, self.route.source.now(), Value::Unavailable);
        }
        self.fed = fed;
        self.send();
    }

    fn send(&mut self) {
        let source = &self.route.source;
        for refusal in source.send(&mut self.batch) {
            source.warn(refusal.data_item_id(), || refusal.to_string());
        }
    }
}

/// Finds local data items in the model as it is now.
struct Matcher<'a> {
    route: &'a Route,
    resolver: Resolver,
    /// By upstream uuid.
    devices: HashMap<&'a str, Option<DeviceRef>>,
}

impl<'a> Matcher<'a> {
    fn new(route: &'a Route) -> Self {
        Self { route, resolver: route.source.resolver(), devices: HashMap::new() }
    }

    fn all(&mut self, observations: &'a [Observation]) -> Vec<(DataItemHandle, &'a Observation)> {
        observations.iter().filter_map(|each| Some((self.handle(each)?, each))).collect()
    }

    fn handle(&mut self, observation: &'a Observation) -> Option<DataItemHandle> {
        // The local agent announces and counts the assets as it stores them.
        if matches!(observation.element_name(), "AssetAdded" | "AssetChanged" | "AssetRemoved" | "AssetCountDataSet") {
            return None;
        }
        let (source, uuid, name) = (&self.route.source, observation.device_uuid(), observation.device_name());
        let device = self.devices.entry(uuid).or_insert_with(|| {
            let device = self.route.device(uuid, name);
            if device.is_none() && name != "Agent" {
                source.warn(uuid, || format!("no device here has the uuid or name of {:?}", Text::excerpt(name)));
            }
            device
        });
        let (local, id) = (device.as_ref()?.uuid(), observation.data_item_id());
        let handle =
            self.resolver.resolve_in(local, id).or_else(|| self.resolver.resolve_in(local, observation.name()?));
        if handle.is_none() {
            source.refuse(id, || format!("{local} has no data item {:?}", Text::excerpt(id)));
        }
        handle
    }

    /// What is current here for the conditions and data sets of the devices matched so far.
    fn lists(&self) -> HashMap<DataItemHandle, Vec<Value>> {
        let mut lists: HashMap<_, Vec<_>> = HashMap::new();
        for device in self.devices.values().flatten() {
            let Ok(current) = self.source().agent().current(&Query::new().with_device(device.uuid())) else { continue };
            for each in current.observations() {
                let handle = self.resolver.resolve_in(device.uuid(), each.data_item().id());
                if let Some(handle) =
                    handle.filter(|it| matches!(it.kind(), Kind::Condition | Kind::DataSet | Kind::Table))
                {
                    lists.entry(handle).or_default().push(each.value().clone());
                }
            }
        }
        lists
    }

    fn source(&self) -> &Source {
        &self.route.source
    }
}
