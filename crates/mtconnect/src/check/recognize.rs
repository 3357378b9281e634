//! Tells what a file is from its content.

use std::path::Path;

use mtconnect_core::{
    Diagnostic, DocumentKind, json,
    xml::{Limits, Reader},
};

use super::{Subject, quoted};

/// A configuration in JSON or XML has at least one of these keys.
const KEYS: [&str; 9] =
    ["Adapters", "AllowPut", "BufferSize", "Devices", "Port", "SchemaVersion", "ServerIp", "Sinks", "logger_config"];
const ASSETS: [&str; 7] = [
    "ComponentConfigurationParameters",
    "CuttingTool",
    "CuttingToolArchetype",
    "File",
    "FileArchetype",
    "QIFDocumentWrapper",
    "RawMaterial",
];

/// The kind of a file, or why it is of none. The name counts only where the content leaves a doubt.
pub(super) fn subject(path: &Path, text: &str) -> Result<Subject, Diagnostic> {
    let start = text.trim_start();
    let lines = || start.split(['\r', '\n']).map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let count = |fits: fn(&str) -> bool| lines().take(100).filter(|line| fits(line)).count();
    let (shdr, settings) = (count(is_shdr), count(is_setting));
    let is_binary = start.chars().take(1000).filter(|each| each.is_control() && !each.is_whitespace()).count() > 20;
    match () {
        // A capture can begin anywhere, even inside an asset.
        _ if shdr * 2 > count(|_| true) && !is_binary => Ok(Subject::Capture),
        _ if start.starts_with('<') => of_xml(text),
        _ if json::is_json(text) => of_json(text),
        _ if is_binary => Err(unknown("it is not text").with_hint("if it is compressed, unpack it first")),
        _ if shdr > settings => Ok(Subject::Capture),
        // Something stands before the document, as when it was copied from a browser.
        _ if lines().take(100).any(|line| line.starts_with("<MTConnect") || line.starts_with("<?xml")) => of_xml(text),
        _ if settings > 0 || path.extension().is_some_and(|end| end.eq_ignore_ascii_case("cfg")) => {
            Ok(Subject::Configuration)
        }
        _ if start.is_empty() => Err(unknown("it is empty")),
        _ => Err(unknown("it is neither XML, JSON, `Key = value` nor `timestamp|key|value`")),
    }
}

fn of_xml(text: &str) -> Result<Subject, Diagnostic> {
    let mut reader = Reader::new(text, Limits::default().with_size(usize::MAX));
    let root = reader.root().map_err(|error| error.diagnostic().clone())?;
    match (DocumentKind::from_root(root.local()), root.local()) {
        (Some(kind), _) => Ok(of_kind(kind)),
        (_, "Device" | "Agent") => Ok(Subject::Devices),
        (_, "Devices") if text.contains("<Device ") => Ok(Subject::Devices),
        (_, name) if ASSETS.contains(&name) || reader.attribute("assetId").is_some() => Ok(Subject::Assets),
        (_, name) if let Some(kind) = mtconnect_core::nearest(name, ROOTS) => {
            let finding = unknown(&format!("its root is {}", quoted(name))).at(reader.locate(root.offset()));
            Err(finding.with_hint(format!("did you mean `{kind}`?")))
        }
        _ if KEYS.iter().any(|key| text.contains(&format!("<{key}>"))) => Ok(Subject::Configuration),
        (_, name) => Err(unknown(&format!("its root is {}", quoted(name))).at(reader.locate(root.offset()))),
    }
}

const ROOTS: [&str; 4] = ["MTConnectDevices", "MTConnectStreams", "MTConnectAssets", "MTConnectError"];

fn of_json(text: &str) -> Result<Subject, Diagnostic> {
    if let Some(kind) = DocumentKind::sniff(text) {
        return Ok(of_kind(kind));
    }
    let value = json::parse(text).map_err(|error| error.diagnostic().clone())?;
    let members = || value.as_object().into_iter().flatten();
    let document = members().find_map(|(name, member)| match DocumentKind::from_root(name) {
        Some(kind) => Some(of_kind(kind)),
        None if name == "Device" => Some(Subject::Devices),
        None => member.get("assetId").map(|_| Subject::Assets),
    });
    let configuration = members().any(|(name, _)| KEYS.contains(&name.as_str())).then_some(Subject::Configuration);
    document.or(configuration).ok_or_else(|| {
        unknown("this JSON has no root such as `MTConnectDevices`, and no key such as `Devices`")
            .with_hint("only the reference agent's JSON versions 1 and 2 are read")
    })
}

fn of_kind(kind: DocumentKind) -> Subject {
    match kind {
        DocumentKind::Devices => Subject::Devices,
        DocumentKind::Streams => Subject::Streams,
        DocumentKind::Assets => Subject::Assets,
        DocumentKind::Error => Subject::Error,
        _ => Subject::Unknown,
    }
}

fn is_shdr(line: &str) -> bool {
    line.starts_with("* ") || line.split_once('|').is_some_and(|(time, _)| !time.contains(['=', '<', '{', '"']))
}

fn is_setting(line: &str) -> bool {
    let key = line.split_once(['=', '{']).map(|(key, _)| key.trim());
    key.is_some_and(|key| !key.is_empty() && key.chars().all(|each| each.is_alphanumeric() || "_-.:".contains(each)))
}

fn unknown(cause: &str) -> Diagnostic {
    Diagnostic::error("unknown-file", format!("this is no MTConnect file: {cause}"))
        .with_hint("give a Devices, Streams, Assets or Error document, an asset, an agent.cfg or an SHDR capture")
}
