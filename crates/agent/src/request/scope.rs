//! From a request's device, device type and path to its data items.

use std::sync::Arc;

use foldhash::HashMap;
use mtconnect_core::{ErrorCode, ProtocolError, ProtocolRule, Text, Version};
use mtconnect_devices::path::{Index, Path};
use mtconnect_streams::{DataItemKey, Numbered, Record, Selection};

use super::{Query, query};
use crate::{model::Model, shared::Settings};

/// The devices that a request is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Devices {
    one: Option<usize>,
    /// Only the Agent device, or only the others.
    agent: Option<bool>,
    pub version: Version,
}

impl Devices {
    pub fn of(query: &Query, model: &Model, settings: &Settings) -> Result<Self, ProtocolError> {
        let agent = query.device_type().map(|device_type| device_type == "Agent");
        let all = Self { one: None, agent: None, version: query::version(query, settings.version) };
        let Some(name) = query.device() else { return Ok(Self { agent, ..all }) };
        let one = model.find(name).filter(|index| all.includes(model, *index)).ok_or_else(|| {
            ProtocolError::new(ErrorCode::NoDevice, format!("There is no device '{}'", Text::excerpt(name)))
        })?;
        Ok(Self { one: Some(one), ..all })
    }

    pub fn indices(self, model: &Model) -> impl Iterator<Item = usize> {
        self.one.map_or(0..model.devices.len(), |one| one..one + 1).filter(move |index| self.includes(model, *index))
    }

    fn includes(self, model: &Model, index: usize) -> bool {
        let is_agent = model.devices[index].device().is_agent();
        self.agent.is_none_or(|wanted| wanted == is_agent) && (!is_agent || self.version.has(ProtocolRule::AgentDevice))
    }
}

pub(crate) type ScopeKey = (Devices, Option<Text>);

/// A request's data items, worked out once for each model.
#[derive(Debug)]
pub(crate) struct Scope {
    pub selection: Selection,
    /// The devices that they belong to.
    pub devices: Vec<usize>,
    /// For a version without `ASSET_ADDED`: each such data item, and the `ASSET_CHANGED` that stands in for it.
    stand_ins: HashMap<DataItemKey, DataItemKey>,
}

impl Scope {
    pub fn of(query: &Query, model: &Model, settings: &Settings) -> Result<Arc<Self>, ProtocolError> {
        let key = (Devices::of(query, model, settings)?, query::path(query).map(Text::new));
        if let Some(known) = model.scopes.get(&key) {
            return Ok(known);
        }
        let matches = key.1.as_ref().map(|path| select(path, key.0, model, settings)).transpose()?;
        let scope = Self::new(key.0, matches.as_deref(), model);
        if let Some(path) = key.1.as_ref().filter(|_| scope.devices.is_empty()) {
            let message = format!("The path '{}' selects no data item", Text::excerpt(path));
            return Err(ProtocolError::new(ErrorCode::InvalidXPath, message));
        }
        let bytes = 8 * scope.selection.keys().len() + key.1.as_ref().map_or(0, |path| path.len());
        Ok(model.scopes.insert(key, scope, bytes))
    }

    /// `matches` are positions that count through all the model's devices, in order.
    fn new(devices: Devices, matches: Option<&[u32]>, model: &Model) -> Self {
        let lengths = model.devices.iter().map(|served| served.catalog.keys().len());
        let starts: Vec<usize> = lengths.scan(0, |end, length| Some(std::mem::replace(end, *end + length))).collect();
        let (mut keys, mut found, mut stand_ins) = (Vec::new(), Vec::new(), HashMap::default());
        for index in devices.indices(model) {
            let (served, before) = (&model.devices[index], keys.len());
            let newer: Vec<usize> = served.newer_than(devices.version).collect();
            let wanted = |position: &usize| {
                let matched = |matches: &[u32]| matches.binary_search(&((starts[index] + position) as u32)).is_ok();
                !newer.contains(position) && matches.is_none_or(matched)
            };
            keys.extend(
                (0..served.catalog.keys().len()).filter(wanted).map(|position| served.catalog.keys()[position]),
            );
            if let Some((added, changed)) = served.own("ASSET_ADDED").zip(served.own("ASSET_CHANGED"))
                && !devices.version.has(ProtocolRule::AssetAdded)
                && keys[before..].contains(&changed)
                && !keys[before..].contains(&added)
            {
                keys.push(added);
                stand_ins.insert(added, changed);
            }
            found.extend((keys.len() > before).then_some(index));
        }
        Self { selection: model.catalog.select(keys), devices: found, stand_ins }
    }

    /// Shows each new asset as a changed one, where the version has no other way to announce it.
    pub fn translate(&self, observations: &mut Vec<Numbered>, only_latest: bool) {
        if self.stand_ins.is_empty() {
            return;
        }
        // Only the `UNAVAILABLE` of the start names no type, and the stand-in has its own.
        observations.retain(|each| {
            !self.stand_ins.contains_key(&each.record().key())
                || each.record().reading().asset_type().is_some()
                || !each.value().is_unavailable()
        });
        let mut latest: HashMap<DataItemKey, u64> = self.stand_ins.values().map(|changed| (*changed, 0)).collect();
        for each in observations.iter_mut() {
            if let Some(changed) = self.stand_ins.get(&each.record().key()) {
                *each = Numbered::new(
                    each.sequence(),
                    Record::new(*changed, each.record().timestamp(), each.record().reading().clone()),
                );
            }
            latest.entry(each.record().key()).and_modify(|latest| *latest = each.sequence().max(*latest));
        }
        if only_latest {
            observations
                .retain(|each| latest.get(&each.record().key()).is_none_or(|latest| *latest == each.sequence()));
        }
    }
}

fn select(path: &str, devices: Devices, model: &Model, settings: &Settings) -> Result<Vec<u32>, ProtocolError> {
    let limits = settings.limits.path();
    let index = || model.index.get_or_init(|| Index::new(&model.to_device_model(), settings.version));
    Path::parse_with(path, limits).and_then(|path| index().select(&path, devices.one)).map_err(|cause| {
        ProtocolError::new(
            ErrorCode::InvalidXPath,
            format!("The path '{}' is not usable: {cause}", Text::excerpt(path)),
        )
    })
}
