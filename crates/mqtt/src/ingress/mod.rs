//! From a message to values.

mod json;
mod objects;
mod reading;

use mtconnect_agent::{Batch, DataItemHandle, Resolver, Source, shdr};
use mtconnect_core::{Text, encoding};

use self::objects::Objects;

/// The most levels of a topic that are searched for a device and a data item, which takes their number squared.
const SEARCHED_LEVELS: usize = 64;

/// Turns one connection's messages into a source's observations and assets. It does no I/O.
#[derive(Debug)]
pub struct Ingress {
    source: Source,
    lines: shdr::Feed,
    batch: Batch,
}

impl Ingress {
    /// An ingress at the start of a connection.
    pub fn new(source: Source, options: &shdr::Options) -> Self {
        Self { lines: shdr::Feed::new(source.clone(), options), source, batch: Batch::new() }
    }

    /// Takes one message. What cannot be used is counted and logged through the source.
    pub fn take(&mut self, topic: &str, payload: &[u8]) {
        let (source, batch) = (&self.source, &mut self.batch);
        let (text, resolver) = (encoding::decode(payload), source.resolver());
        let refuse = |key: &str, cause: String| source.refuse(key, || format!("{}: {cause}", Text::excerpt(topic)));
        if text.trim_ascii_start().starts_with(['{', '[']) {
            match serde_json::from_str(&text) {
                Ok(json) => Objects { source, resolver: &resolver, batch, refuse: &refuse }.take(&json),
                Err(error) => refuse("json", format!("the payload is not JSON: {error}")),
            }
        } else if let Some(handle) = named_by(topic, &resolver) {
            let id = resolver.data_item(handle).map_or("", |item| item.id());
            if let Some(reading) = reading::from_text(&resolver, handle, &text, &mut |cause| refuse(id, cause)) {
                batch.push(handle, source.now(), reading);
            }
        } else {
            self.lines.feed(text.as_bytes());
            self.lines.finish();
        }
        send(source, batch);
    }
}

fn send(source: &Source, batch: &mut Batch) {
    for refusal in source.send(batch) {
        source.warn(refusal.data_item_id(), || refusal.to_string());
    }
}

/// The data item that a topic names.
fn named_by(topic: &str, resolver: &Resolver) -> Option<DataItemHandle> {
    let levels = || topic.split('/').take(SEARCHED_LEVELS);
    let first_two = levels().next().zip(levels().nth(1));
    first_two
        .and_then(|(device, key)| resolver.resolve_in(device, key))
        .or_else(|| resolver.resolve(topic))
        .or_else(|| resolver.resolve(topic.rsplit('/').next()?))
        .or_else(|| {
            let mut devices = levels().filter(|level| resolver.find_device(level).is_some());
            devices.find_map(|device| levels().find_map(|key| resolver.resolve_in(device, key)))
        })
}
