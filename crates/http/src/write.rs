//! PUT, POST and DELETE.

use std::{collections::HashMap, sync::Arc};

use bytes::BufMut;
use http::{Method, StatusCode, header};
use http_body_util::BodyExt;
use hyper::body::Body;
use mtconnect_agent::{AssetQuery, Batch, Resolver, Source, SourceOptions, shdr};
use mtconnect_assets::{Asset, AssetsDocument};
use mtconnect_core::{DocumentKind, ErrorCode, ProtocolError, Text, Timestamp};
use parking_lot::Mutex;
use tokio::time::timeout;

use crate::{
    ask,
    parameters::{self, Reader},
    refusal::Refusal,
    response::{self, Response},
    route::{Route, Verb},
    service::{Exchange, RequestBody, Service},
};

/// A longer body takes about a millisecond to read.
const MOST_READ_IN_PLACE: usize = 32 << 10;
/// The most faults that one answer lists.
const MOST_ERRORS: usize = 100;
/// How many values go to the agent together at most, which bounds the memory of a long form.
const BATCH: usize = 16384;

/// The source that writes to each device, by its uuid.
#[derive(Default)]
pub(crate) struct Sources(Mutex<HashMap<String, Source>>);

pub(crate) async fn answer(
    exchange: &Exchange<'_>,
    reader: &mut Reader<'_>,
    body: RequestBody,
) -> Result<Response, Refusal> {
    let service = exchange.service;
    let body = read_body(service, body).await?;
    stored(service, service.agent.ready(), "nothing was written").await?;
    if service.agent.is_closed() {
        return Err(Refusal::busy(ErrorCode::InternalError, "The agent has stopped, so nothing was written"));
    }
    let answered = match (Route::new(exchange.head.uri.path()), exchange.head.method == Method::DELETE) {
        (Route::Device(device), false) => observe(exchange, &device, body).await,
        (Route::Verb(device, Verb::Assets), false) => store(exchange, device.as_deref(), None, reader, body).await,
        (Route::Assets(device, id), false) => store(exchange, device.as_deref(), Some(id), reader, body).await,
        (Route::Verb(device, Verb::Assets), true) => remove_all(exchange, device.as_deref(), reader),
        (Route::Assets(_, ids), true) => remove(exchange, ids, reader),
        (Route::Other, _) => Err(exchange.not_found()),
        _ => {
            let message = format!("{} takes no {}", Text::excerpt(exchange.uri().path()), exchange.head.method);
            Err(Refusal::new(ErrorCode::Unsupported, message).with_header(header::ALLOW, "GET, HEAD, OPTIONS"))
        }
    };
    // The client's next request must see what it wrote.
    stored(service, service.agent.committed(), "what was written is not yet safe").await?;
    answered
}

async fn read_body(service: &Service, mut body: RequestBody) -> Result<Vec<u8>, Refusal> {
    let limits = &service.options.limits;
    let refuse = |status, message: String| {
        Refusal::new(ErrorCode::InvalidRequest, message).with_status(status).with_header(header::CONNECTION, "close")
    };
    let read = async {
        let mut bytes = Vec::new();
        // The hint is what the client has announced and not yet sent.
        while (bytes.len() as u64).saturating_add(body.size_hint().lower()) <= limits.body() as u64 {
            let Some(frame) = body.frame().await else { return Ok(bytes) };
            let frame =
                frame.map_err(|error| refuse(StatusCode::BAD_REQUEST, format!("The body is broken: {error}")))?;
            bytes.put(frame.into_data().unwrap_or_default());
        }
        Err(refuse(StatusCode::PAYLOAD_TOO_LARGE, format!("A body may have {} bytes at most", limits.body())))
    };
    let late = |_| refuse(StatusCode::REQUEST_TIMEOUT, format!("A body must come within {:?}", limits.request_time()));
    timeout(limits.request_time(), read).await.map_err(late)?
}

async fn stored(service: &Service, wait: impl Future<Output = ()>, outcome: &str) -> Result<(), Refusal> {
    let behind = |_| Refusal::busy(ErrorCode::InternalError, format!("The agent's storage is behind: {outcome}"));
    timeout(service.options.limits.request_time(), wait).await.map_err(behind)
}

/// Records the values in the query and in a form. Good ones apply even if others fail.
async fn observe(exchange: &Exchange<'_>, device: &str, body: Vec<u8>) -> Result<Response, Refusal> {
    let source = source(exchange.service, Some(device))?;
    let media_type = exchange.head.headers.get(header::CONTENT_TYPE).map(|value| value.as_bytes().to_ascii_lowercase());
    if !body.is_empty() && media_type.is_some_and(|given| !given.starts_with(b"application/x-www-form-urlencoded")) {
        let refusal = invalid("Values come in the query, or in a body of type application/x-www-form-urlencoded");
        return Err(vec![refusal].into());
    }
    let form = [exchange.head.uri.query().unwrap_or_default().as_bytes(), b"&", body.trim_ascii_end()].concat();
    let errors =
        exchange.service.offload.run_if(form.len() > MOST_READ_IN_PLACE, move || record(&source, &form)).await?;
    if errors.is_empty() { Ok(response::new(StatusCode::OK, "text/xml", "<success/>")) } else { Err(errors.into()) }
}

fn record(source: &Source, form: &[u8]) -> Vec<ProtocolError> {
    let time = match parameters::pairs(form).find(|(key, time)| key == "time" && !time.is_empty()) {
        None => source.now(),
        // An unescaped `+` before a zone has become a space.
        Some((_, time)) => match time.parse::<Timestamp>().or_else(|error| with_plus(&time).ok_or(error)) {
            Ok(time) => time,
            Err(error) => return vec![invalid(format!("Nothing was recorded, because of 'time': {error}"))],
        },
    };
    let (resolver, mut batch, mut errors) = (source.resolver(), Batch::new(), Vec::new());
    let mut pairs = parameters::pairs(form).filter(|(key, _)| is_value(&resolver, key)).peekable();
    while let Some((key, value)) = pairs.next() {
        if let Err(error) = shdr::push_text(&resolver, &mut batch, &key, &value, time) {
            errors.push(invalid(error.to_string()));
        }
        if batch.len() >= BATCH || pairs.peek().is_none() {
            errors.extend(source.send(&mut batch).iter().map(|refusal| invalid(refusal.to_string())));
        }
        errors.truncate(MOST_ERRORS);
    }
    errors
}

fn with_plus(time: &str) -> Option<Timestamp> {
    let (local, zone) = time.rsplit_once(' ')?;
    format!("{local}+{zone}").parse().ok()
}

/// Whether a field is a value to record, and not a parameter of the request.
fn is_value(resolver: &Resolver, key: &str) -> bool {
    key != "time" && (!matches!(key, "format" | "pretty" | "version") || resolver.resolve(key).is_some())
}

async fn store(
    exchange: &Exchange<'_>,
    device: Option<&str>,
    id: Option<&str>,
    reader: &mut Reader<'_>,
    body: Vec<u8>,
) -> Result<Response, Refusal> {
    let service = exchange.service;
    let (device, asset_type) = (device.or_else(|| reader.text("device")), ask::asset_type(reader));
    reader.finish()?;
    let limits = service.agent.limits().xml();
    let read = service.offload.run_if(body.len() > MOST_READ_IN_PLACE, move || Asset::read_with(body, limits)).await?;
    let (mut asset, findings) = read.map_err(|error| vec![invalid(format!("The asset can't be read: {error}"))])?;
    if let Some(named) = asset_type.filter(|named| *named != asset.asset_type()) {
        let (named, found) = (Text::excerpt(named), Text::excerpt(asset.asset_type()));
        return Err(vec![invalid(format!("'type' is {named}, but the body is a {found}"))].into());
    }
    if let Some(id) = id {
        asset = asset.with_asset_id(parameters::decode(id));
    }
    let source = source(service, device)?;
    let asset = source.store_asset(asset, source.now()).map_err(|error| vec![invalid(error.to_string())])?;
    for finding in findings {
        source.warn(finding.code(), || format!("the asset {:?}: {finding}", Text::excerpt(asset.asset_id())));
    }
    document(exchange, [asset])
}

fn remove(exchange: &Exchange<'_>, ids: &str, reader: &mut Reader<'_>) -> Result<Response, Refusal> {
    reader.finish()?;
    let ids = ask::asset_ids(&exchange.service.agent, ids)?;
    let found = exchange.service.agent.assets_by_id(Vec::from_iter(ids.iter().map(String::as_str)))?;
    document(exchange, remove_each(exchange.service, &found)?)
}

fn remove_all(exchange: &Exchange<'_>, device: Option<&str>, reader: &mut Reader<'_>) -> Result<Response, Refusal> {
    let service = exchange.service;
    let (device, asset_type) = (device.or_else(|| reader.text("device")), ask::asset_type(reader));
    reader.finish()?;
    // A list ignores an unknown device, which here would remove every device's assets.
    source(service, device)?;
    let query = device.into_iter().fold(AssetQuery::new().with_count(u64::MAX), AssetQuery::with_device);
    let found = service.agent.assets(&asset_type.into_iter().fold(query, AssetQuery::with_asset_type))?;
    match remove_each(service, &found)?.len() {
        0 => Err(Refusal::new(ErrorCode::AssetNotFound, "There is no such asset to remove")),
        count => Ok(response::new(StatusCode::OK, "text/plain", format!("Removed {count} assets"))),
    }
}

fn remove_each(service: &Service, found: &AssetsDocument) -> Result<Vec<Arc<Asset>>, Refusal> {
    let source = source(service, None)?;
    // Removal fails only for an asset that has been pushed out in the meantime.
    Ok(found.assets().iter().flat_map(|asset| source.remove_asset(asset.asset_id(), source.now())).collect())
}

fn document(exchange: &Exchange<'_>, assets: impl IntoIterator<Item = Arc<Asset>>) -> Result<Response, Refusal> {
    let (service, kind) = (exchange.service, DocumentKind::Assets);
    let document = AssetsDocument::new(service.agent.header(), assets).write(&exchange.style.format(service, kind));
    Ok(exchange.document(kind, document.into()))
}

/// The source for a device, or for the default one.
fn source(service: &Service, device: Option<&str>) -> Result<Source, Refusal> {
    let Service { agent, options, sources, .. } = service;
    let unknown = |name| Refusal::new(ErrorCode::NoDevice, format!("There is no device '{}'", Text::excerpt(name)));
    let device = device.map(|name| agent.device(name).ok_or_else(|| unknown(name))).transpose()?;
    let uuid = device.as_ref().map(|device| device.uuid());
    let new = || {
        let options = options.put_source.clone().unwrap_or_else(SourceOptions::new);
        agent.source(uuid.into_iter().fold(options, SourceOptions::with_device))
    };
    Ok(sources.0.lock().entry(uuid.unwrap_or_default().to_owned()).or_insert_with(new).clone())
}

fn invalid(message: impl Into<String>) -> ProtocolError {
    ProtocolError::new(ErrorCode::InvalidRequest, message)
}
