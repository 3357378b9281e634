//! The keys of a JSON payload: timestamps, assets, devices and data items.

use std::error::Error;

use mtconnect_agent::{Batch, Resolver, Source};
use mtconnect_assets::Asset;
use mtconnect_core::{Text, Timestamp};

use super::{json::Json, reading};

/// When values were observed, and over how many seconds.
type Time = (Timestamp, Option<f64>);

pub(super) struct Objects<'a> {
    pub source: &'a Source,
    pub resolver: &'a Resolver,
    pub batch: &'a mut Batch,
    /// Takes the key at fault, and the cause.
    pub refuse: &'a dyn Fn(&str, String),
}

impl Objects<'_> {
    pub fn take(mut self, payload: &Json) {
        let arrival = (self.source.now(), None);
        let objects = if let Json::Array(all) = payload { all } else { std::slice::from_ref(payload) };
        for object in objects {
            match object {
                Json::Object(members) => self.object(members, None, arrival),
                other => (self.refuse)("json", other.unexpected()),
            }
        }
    }

    fn object(&mut self, members: &[(Text, Json)], device: Option<&str>, mut inherited: Time) {
        let timestamp = members.iter().find(|(key, _)| key == "timestamp");
        let time = timestamp.and_then(|(_, value)| self.time(value, inherited.0)).unwrap_or(inherited);
        for (key, value) in members {
            match (key.as_str(), value) {
                ("timestamp", _) => inherited = time,
                ("asset" | "assets", Json::Object(assets)) => self.assets(assets, device, time.0),
                (_, Json::Object(members)) if self.resolver.find_device(key).is_some() => {
                    self.object(members, Some(key), inherited);
                }
                _ => self.data_item(device, key, value, time),
            }
        }
    }

    fn time(&self, value: &Json, otherwise: Timestamp) -> Option<Time> {
        let parse = |text: &str| -> Result<Time, Box<dyn Error>> {
            let (time, duration) = text.split_once('@').map_or((text, None), |(time, rest)| (time, Some(rest)));
            let time = if time.trim().is_empty() { otherwise } else { time.trim().parse()? };
            Ok((time, duration.map(|seconds| seconds.trim().parse()).transpose()?))
        };
        let time = value.text().map_err(Box::from).and_then(|text| parse(&text));
        time.inspect_err(|cause| self.source.warn("timestamp", || format!("a timestamp is ignored: {cause}"))).ok()
    }

    fn data_item(&mut self, device: Option<&str>, key: &str, value: &Json, (timestamp, duration): Time) {
        let resolver = self.resolver;
        let handle = match device {
            None => resolver.resolve(key),
            Some(device) => resolver.resolve_in(device, key).or_else(|| {
                let (device, key) = key.split_once(':')?;
                resolver.resolve_in(device, key)
            }),
        };
        let mut refuse = |cause: String| {
            let key = Text::excerpt(key);
            (self.refuse)(&key, format!("{key:?}: {cause}"));
        };
        let Some(handle) = handle else { return refuse("no data item has this key".to_owned()) };
        if let Some(reading) = reading::from_json(resolver, handle, value, &mut refuse) {
            let reading = match duration {
                Some(seconds) if reading.duration().is_none() => reading.with_duration(seconds),
                _ => reading,
            };
            self.batch.push(handle, timestamp, reading);
        }
    }

    fn assets(&mut self, assets: &[(Text, Json)], device: Option<&str>, timestamp: Timestamp) {
        super::send(self.source, self.batch);
        // A source stores assets for its own device, so it is lent to the other one.
        let own = self.source.resolver().device().map(|own| own.uuid().to_owned());
        let is_lent = own.is_some() && device.is_some_and(|device| self.source.set_device(device));
        for (id, xml) in assets {
            if let Err(cause) = self.asset(id, xml, timestamp) {
                (self.refuse)("asset", format!("asset {:?} is not stored: {cause}", Text::excerpt(id)));
            }
        }
        if let Some(own) = own.filter(|_| is_lent) {
            self.source.set_device(&own);
        }
    }

    fn asset(&self, id: &str, xml: &Json, timestamp: Timestamp) -> Result<(), Box<dyn Error>> {
        let (asset, broken) = Asset::read_with(xml.text()?.as_str(), self.source.agent().limits().xml())?;
        self.source.store_asset(if id.is_empty() { asset } else { asset.with_asset_id(id) }, timestamp)?;
        for rule in broken {
            let message = || format!("asset {:?} is stored, but breaks a rule: {rule}", Text::excerpt(id));
            self.source.warn(rule.code(), message);
        }
        Ok(())
    }
}
