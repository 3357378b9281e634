//! The description of the routes at `/swagger`: OpenAPI for programs, and a page for browsers.

use http::{HeaderValue, StatusCode, header};
use mtconnect_core::{Version, xml::escape_text};
use serde_json::{Map, Value, json};

use crate::{
    Rights, negotiate,
    parameters::Reader,
    response::{self, Response},
    service::{Exchange, Service},
};

struct Operation {
    method: &'static str,
    paths: &'static [&'static str],
    summary: &'static str,
    /// Each query parameter's name, type and meaning.
    parameters: &'static [Parameter],
    body: Option<&'static str>,
    /// The media type of a success that is no MTConnect document.
    plain_answer: Option<&'static str>,
}

type Parameter = (&'static str, &'static str, &'static str);

const DEVICE: Parameter = ("device", "string", "A device's uuid or name");
const DEVICE_TYPE: Parameter = ("deviceType", "string", "Only the Agent, or only each Device");
const PATH: Parameter = ("path", "string", "XPath over the probe document, which selects data items");
const INTERVAL: Parameter = ("interval", "integer", "Starts a stream, with these milliseconds between its parts");
const TYPE: Parameter = ("type", "string", "An asset type, such as CuttingTool");
const COMMON: [Parameter; 3] = [
    ("format", "string", "xml or json, in place of what Accept says"),
    ("pretty", "boolean", "Indents the document"),
    ("version", "string", "The version of the standard to answer in"),
];

const READ: Operation =
    Operation { method: "get", paths: &[], summary: "", parameters: &[], body: None, plain_answer: None };

const OPERATIONS: &[Operation] = &[
    Operation {
        paths: &["/probe", "/{device}/probe", "/", "/{device}"],
        summary: "The devices, with their components and data items",
        parameters: &[DEVICE_TYPE],
        ..READ
    },
    Operation {
        paths: &["/current", "/{device}/current"],
        summary: "The latest observation of each data item",
        parameters: &[PATH, ("at", "integer", "The state as it was at this sequence number"), INTERVAL, DEVICE_TYPE],
        ..READ
    },
    Operation {
        paths: &["/sample", "/{device}/sample"],
        summary: "The observations in the buffer",
        parameters: &[
            PATH,
            ("from", "integer", "The first sequence number; by default the oldest held"),
            ("to", "integer", "The last sequence number"),
            ("count", "integer", "The most observations to send, by default 100; if negative, the newest"),
            INTERVAL,
            ("heartbeat", "integer", "The milliseconds of silence before an empty part, by default 10000"),
            DEVICE_TYPE,
        ],
        ..READ
    },
    Operation {
        paths: &["/assets", "/{device}/assets", "/asset", "/{device}/asset"],
        summary: "The assets, newest first",
        parameters: &[
            TYPE,
            DEVICE,
            ("removed", "boolean", "Includes removed assets"),
            ("count", "integer", "The most assets to send, by default 100"),
        ],
        ..READ
    },
    Operation { paths: &["/asset/{ids}", "/assets/{ids}"], summary: "The assets with these ids", ..READ },
    Operation {
        paths: &["/-/adapters"],
        summary: "Each adapter, whether it is connected, and the devices that it feeds",
        plain_answer: Some("application/json"),
        ..READ
    },
    Operation {
        method: "put",
        paths: &["/{device}"],
        summary: "Records observations: each field's name is a data item's id or name",
        parameters: &[("time", "string", "When the values were observed; by default now")],
        body: Some("application/x-www-form-urlencoded"),
        plain_answer: Some("text/xml"),
    },
    Operation {
        method: "put",
        paths: &["/asset/{ids}", "/{device}/asset/{ids}", "/asset", "/{device}/asset"],
        summary: "Stores one asset",
        parameters: &[TYPE, DEVICE],
        body: Some("application/xml"),
        ..READ
    },
    Operation { method: "delete", paths: &["/asset/{ids}"], summary: "Marks assets as removed", ..READ },
    Operation {
        method: "delete",
        paths: &["/assets", "/{device}/assets"],
        summary: "Marks all assets as removed, or those of a type or a device",
        parameters: &[TYPE, DEVICE],
        plain_answer: Some("text/plain"),
        ..READ
    },
];

const STYLE: &str = "body{font:16px/1.5 system-ui,sans-serif;max-width:52rem;margin:2rem auto;padding:0 1rem}\
    :root{color-scheme:light dark}h2{font-size:1.1rem;margin:2rem 0 .5rem}\
    td,th{text-align:left;vertical-align:top;padding:.1rem 1.5rem .1rem 0}ul{padding:0;list-style:none}";

pub(crate) fn response(exchange: &Exchange<'_>, reader: &mut Reader<'_>) -> Response {
    let mut response = if negotiate::prefers_html(&exchange.head.headers) && reader.text("format").is_none() {
        response::new(StatusCode::OK, "text/html; charset=utf-8", page(exchange.service, base(exchange)))
    } else {
        let description = description(exchange.service, base(exchange));
        let text = if exchange.style.pretty { format!("{description:#}") } else { description.to_string() };
        response::new(StatusCode::OK, "application/json", text)
    };
    let policy = HeaderValue::from_static("default-src 'none'; style-src 'unsafe-inline'");
    response.headers_mut().insert(header::CONTENT_SECURITY_POLICY, policy);
    response
}

/// The server's root, relative to the request, so that it holds under any prefix or proxy.
fn base(exchange: &Exchange<'_>) -> &'static str {
    if exchange.head.uri.path().ends_with('/') { ".." } else { "." }
}

fn offered(service: &Service) -> impl Iterator<Item = &'static Operation> {
    OPERATIONS.iter().filter(|operation| operation.method == "get" || service.options.takes_writes())
}

fn description(service: &Service, base: &str) -> Value {
    let logins = &service.options.logins;
    let mut paths = json!({});
    for operation in offered(service) {
        let methods = if operation.method == "put" { &["put", "post"][..] } else { &[operation.method] };
        let needed = if operation.method == "get" { Rights::Read } else { Rights::Write };
        let security: Vec<_> = (logins.schemes().map(|scheme| json!({ scheme.name(): [] })))
            .chain((logins.anonymous() >= Some(needed)).then(|| json!({})))
            .collect();
        for (path, method) in operation.paths.iter().flat_map(|path| methods.iter().map(move |method| (path, method))) {
            paths[path][method] = operation.describe(path);
            paths[path][method]["security"] = json!(security);
        }
    }
    let schemes: Map<_, _> = (logins.schemes())
        .map(|scheme| (scheme.name().to_owned(), json!({ "type": "http", "scheme": scheme.name() })))
        .collect();
    json!({
        "openapi": "3.0.3",
        "info": { "title": "MTConnect agent", "version": service.agent.version().to_string() },
        "servers": [{ "url": base }],
        "paths": paths,
        "components": { "securitySchemes": schemes },
    })
}

impl Operation {
    fn describe(&self, path: &str) -> Value {
        let in_path = |(name, ..): &Parameter| path.contains(&format!("{{{name}}}"));
        let of_path = [DEVICE, ("ids", "string", "Asset ids, with ; between them")].into_iter().filter(in_path);
        let of_query = self.parameters.iter().copied().chain(COMMON).filter(|parameter| !in_path(parameter));
        let parameters = of_path.map(|it| (it, "path")).chain(of_query.map(|it| (it, "query")));
        let parameters = parameters.map(|((name, kind, meaning), place)| {
            let schema = match name {
                "format" => json!({ "type": kind, "enum": ["xml", "json"] }),
                "version" => {
                    json!({ "type": kind, "enum": Vec::from_iter(Version::SERVED.iter().map(Version::to_string)) })
                }
                "from" | "to" | "at" => json!({ "type": kind, "format": "uint64", "minimum": 0 }),
                _ => json!({ "type": kind }),
            };
            json!({ "name": name, "in": place, "required": place == "path", "description": meaning, "schema": schema })
        });
        let documents = json!({ "application/xml": {}, "application/mtconnect+json": {} });
        let mut content = self.plain_answer.map_or_else(|| documents.clone(), |plain| json!({ plain: {} }));
        if self.parameters.contains(&INTERVAL) {
            content["multipart/mixed"] = json!({});
        }
        let mut operation = json!({
            "summary": self.summary,
            "parameters": Vec::from_iter(parameters),
            "responses": {
                "200": { "description": "Success", "content": content },
                "default": { "description": "An MTConnectError document", "content": documents },
            },
        });
        if let Some(body) = self.body {
            operation["requestBody"] = json!({ "content": { body: {} } });
        }
        operation
    }
}

fn page(service: &Service, base: &str) -> String {
    let mut page = format!(
        "<!doctype html><html lang=en><meta charset=utf-8><meta name=viewport content='width=device-width'>\
         <link rel=icon href='data:,'><title>MTConnect agent: routes</title><style>{STYLE}</style>\
         <h1>MTConnect agent: routes</h1>\
         <p>This agent serves MTConnect {}. Programs can read this page <a href='?format=json'>as OpenAPI</a>.</p>",
        service.agent.version()
    );
    for operation in offered(service) {
        let method = operation.method.to_ascii_uppercase();
        page += &format!("<h2>{}</h2><ul>", escaped(operation.summary));
        for path in operation.paths {
            page += &match operation.method == "get" && !path.contains('{') {
                true => format!("<li><code>{method} <a href='{base}{path}'>{path}</a></code></li>"),
                false => format!("<li><code>{method} {path}</code></li>"),
            };
        }
        page += &format!("</ul>{}", table(operation.parameters));
    }
    page + "<h2>Every request</h2>" + &table(&COMMON) + "</html>"
}

fn table(parameters: &[Parameter]) -> String {
    if parameters.is_empty() {
        return String::new();
    }
    let row = |(name, kind, meaning): &Parameter| {
        format!("<tr><td><code>{name}</code></td><td>{kind}</td><td>{}</td></tr>", escaped(meaning))
    };
    let rows: String = parameters.iter().map(row).collect();
    format!("<table><tr><th>Parameter</th><th>Type</th><th>Meaning</th></tr>{rows}</table>")
}

fn escaped(text: &str) -> String {
    let mut out = Vec::new();
    escape_text(&mut out, text);
    String::from_utf8_lossy(&out).into_owned()
}
