//! A request for documents, whether it came by HTTP or by WebSocket.

use std::{mem, sync::Arc, time::Duration};

use bytes::Bytes;
use mtconnect_agent::{Agent, AssetQuery, Query};
use mtconnect_assets::AssetsDocument;
use mtconnect_core::{DocumentKind, ErrorCode, Format, ProtocolError, Text};

use crate::{
    negotiate::Style,
    parameters::{Reader, decode},
    refusal::Refusal,
    route::Verb,
    service::Service,
    stream::Parts,
};

pub(crate) struct Ask {
    kind: DocumentKind,
    what: What,
    /// What is wrong with the parameters.
    errors: Vec<ProtocolError>,
    /// All that the cost of the answer depends on, beyond the model and the format.
    cost: Cost,
}

enum What {
    Probe(Query),
    Current(Query),
    Sample(Query),
    StreamCurrent(Query),
    StreamSample(Query),
    Assets(AssetQuery),
    AssetsById(Vec<String>),
}

#[derive(Default, Hash)]
struct Cost {
    /// The device, the path and the types that were named.
    names: [Option<Text>; 3],
    /// The number of binary digits in the count.
    magnitude: Option<u32>,
}

pub(crate) enum Answer {
    Document(Bytes),
    Stream(Box<Parts>),
}

enum Found {
    Document(Vec<u8>),
    Subscription(Box<mtconnect_agent::Subscription>),
    /// Too many observations to render on a thread of the runtime.
    Large(Box<mtconnect_agent::Streams>),
}

impl Ask {
    pub fn new(verb: Verb, device: Option<&str>, reader: &mut Reader<'_>) -> Self {
        let mut cost = Cost::default();
        let what = match verb {
            Verb::Assets => What::Assets(asset_query(device, reader, &mut cost)),
            // Part 1 §5.2: a probe's parameters must be ignored.
            Verb::Probe if reader.follows_part_1() => {
                reader.errors.clear();
                What::Probe(query(device, None, None, reader, &mut cost))
            }
            Verb::Probe => What::Probe(query(device, None, reader.text("deviceType"), reader, &mut cost)),
            Verb::Current | Verb::Sample => observations(verb, device, reader, &mut cost),
        };
        Self { kind: verb.answer(), what, errors: mem::take(&mut reader.errors), cost }
    }

    pub fn assets_by_id(ids: Vec<String>, reader: &mut Reader<'_>) -> Self {
        let cost = Cost { names: [None, ids.first().map(Text::from), None], magnitude: ids.len().checked_ilog2() };
        Self { kind: DocumentKind::Assets, what: What::AssetsById(ids), errors: mem::take(&mut reader.errors), cost }
    }

    pub fn kind(&self) -> DocumentKind {
        self.kind
    }

    #[cfg(feature = "websocket")]
    pub fn is_stream(&self) -> bool {
        matches!(self.what, What::StreamCurrent(_) | What::StreamSample(_))
    }

    pub fn into_errors(self) -> Vec<ProtocolError> {
        self.errors
    }

    /// Asks the agent. `uri` is for a stream's last part, should that be an error.
    pub async fn answer(self, service: &Arc<Service>, style: &Style, uri: &str) -> Result<Answer, Refusal> {
        let Self { kind, what, mut errors, cost } = self;
        let (format, id) = (style.format(service, kind), style.request_id.clone());
        let key = (mem::discriminant(&what), cost, style.version, style.json, style.pretty);
        let key = service.offload.key((key, service.agent.model_revision()));
        let agent = service.agent.clone();
        let found = service.offload.run_unless_quick(key, move || what.find(&agent, &format, id)).await?;
        if !errors.is_empty() {
            // Part 1 §5.7.2: the agent's errors are listed too.
            errors.extend(found.err().into_iter().flat_map(Refusal::into_errors));
            return Err(errors.into());
        }
        Ok(match found.map_err(|refusal| refusal.with_request(kind))? {
            Found::Document(document) => Answer::Document(service.unsent.admit(document)?),
            Found::Large(streams) => {
                let document = crate::stream::render(service, *streams, style.format(service, kind), 0).await?;
                Answer::Document(service.unsent.admit(document)?)
            }
            Found::Subscription(subscription) => {
                Answer::Stream(Box::new(Parts::new(service, *subscription, style, uri)?))
            }
        })
    }
}

impl What {
    fn find(self, agent: &Agent, format: &Format, id: Option<Text>) -> Result<Found, Refusal> {
        let mut out = Vec::new();
        macro_rules! with_id {
            ($document:expr) => {
                id.iter().fold($document, |document, id| document.with_request_id(id.as_str()))
            };
        }
        let assets = |document: AssetsDocument| {
            let header = with_id!(document.header().clone());
            Ok(Found::Document(document.with_header(header).write(format).into()))
        };
        let streams = match self {
            Self::Current(query) => with_id!(agent.current(&query)?),
            Self::Sample(query) => with_id!(agent.sample(&query)?),
            Self::StreamCurrent(query) => return Ok(Found::Subscription(agent.stream_current(&query)?.into())),
            Self::StreamSample(query) => return Ok(Found::Subscription(agent.stream_sample(&query)?.into())),
            Self::Probe(query) => {
                with_id!(agent.probe(&query)?).write_to(&mut out, format);
                return Ok(Found::Document(out));
            }
            Self::Assets(query) => return assets(agent.assets(&query)?),
            Self::AssetsById(ids) => {
                let ids: Vec<_> = ids.iter().map(String::as_str).collect();
                return assets(agent.assets_by_id(&ids)?);
            }
        };
        if crate::stream::is_large(&streams) {
            return Ok(Found::Large(streams.into()));
        }
        streams.write_to(&mut out, format);
        Ok(Found::Document(out))
    }
}

fn query(
    device: Option<&str>,
    path: Option<&str>,
    device_type: Option<&str>,
    reader: &Reader<'_>,
    cost: &mut Cost,
) -> Query {
    cost.names = [device, path, device_type].map(|name| name.map(Text::new));
    let query = device.into_iter().fold(Query::new().with_version(reader.version), Query::with_device);
    let query = path.into_iter().fold(query, Query::with_path);
    device_type.into_iter().fold(query, Query::with_device_type)
}

fn observations(verb: Verb, device: Option<&str>, reader: &mut Reader<'_>, cost: &mut Cost) -> What {
    let milliseconds = |count: u32| Duration::from_millis(count.into());
    let mut query = query(device, reader.text("path"), reader.text("deviceType"), reader, cost);
    let interval = reader.unsigned("interval").map(milliseconds);
    query = interval.into_iter().fold(query, Query::with_interval);
    if verb == Verb::Current {
        query = reader.sequence("at").into_iter().fold(query, Query::with_at);
        return if interval.is_some() { What::StreamCurrent(query) } else { What::Current(query) };
    }
    let count = reader.signed("count");
    cost.magnitude = count.and_then(|count| count.unsigned_abs().checked_ilog2());
    query = count.into_iter().fold(query, Query::with_count);
    query = reader.sequence("from").into_iter().fold(query, Query::with_from);
    if !reader.follows_part_1() {
        query = reader.sequence("to").into_iter().fold(query, Query::with_to);
    }
    query = reader.unsigned("heartbeat").map(milliseconds).into_iter().fold(query, Query::with_heartbeat);
    if interval.is_some() { What::StreamSample(query) } else { What::Sample(query) }
}

fn asset_query(device: Option<&str>, reader: &mut Reader<'_>, cost: &mut Cost) -> AssetQuery {
    let (device, asset_type) = (device.or_else(|| reader.text("device")), asset_type(reader));
    // Part 4.1 spells it `includeRemoved`, and agents `removed`.
    let removed = reader.flag("removed").or_else(|| reader.flag("includeRemoved")).unwrap_or(false);
    let count = reader.unsigned("count").unwrap_or(100);
    *cost =
        Cost { names: [device, None, asset_type].map(|name| name.map(Text::new)), magnitude: count.checked_ilog2() };
    let query = AssetQuery::new().with_removed(removed).with_count(count.into());
    asset_type.into_iter().fold(device.into_iter().fold(query, AssetQuery::with_device), AssetQuery::with_asset_type)
}

/// The `type` parameter, without the quotes that Part 4.1 puts round it.
pub(crate) fn asset_type<'a>(reader: &mut Reader<'a>) -> Option<&'a str> {
    reader.text("type").map(|text| text.trim_matches(['"', '\''])).filter(|text| !text.is_empty())
}

/// The ids in a URI's `a;b`. Many clients escape the `;` between ids too, so an escaped one is part of an id only if
/// the agent has that asset.
pub(crate) fn asset_ids(agent: &Agent, encoded: &str) -> Result<Vec<String>, Refusal> {
    let mut ids = Vec::new();
    for id in encoded.split(';').map(decode) {
        if id.contains(';') && agent.assets_by_id([&id]).is_ok() {
            ids.push(id.into_owned());
        } else {
            ids.extend(id.split(';').map(str::to_owned));
        }
    }
    distinct_ids(ids)
}

/// Drops empty and repeated ids: repeating one would multiply the size of the answer.
pub(crate) fn distinct_ids(mut ids: Vec<String>) -> Result<Vec<String>, Refusal> {
    let mut seen = std::collections::HashSet::new();
    ids.retain(|id| !id.is_empty() && seen.insert(id.clone()));
    if ids.is_empty() {
        return Err(Refusal::new(ErrorCode::InvalidRequest, "The request names no asset"));
    }
    Ok(ids)
}
