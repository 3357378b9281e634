//! Static files.

use std::{
    fs::File,
    io::{self, Cursor, Read},
    path::{Component, Path, PathBuf},
};

use bytes::Bytes;
use flate2::{Compression, read::GzEncoder};
use futures_util::{StreamExt, stream};
use http::{HeaderValue, StatusCode, Uri, header};
use mtconnect_core::{ErrorCode, Version};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::{
    negotiate::{self, Style},
    offload::blocking,
    parameters::{Parameters, Reader, decode},
    refusal::Refusal,
    response::{self, Body, OCTET_STREAM, Response},
    service::Exchange,
    stylesheet,
};

/// How much of a file is read at a time, and so what a stalled client costs.
const PIECE: u64 = 64 << 10;
/// A larger stylesheet is served as it is.
const LARGEST_STYLESHEET: u64 = 4 << 20;
const ESCAPED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_').remove(b'/');

/// The files that a server offers. The disk is asked at each request, so a changed file is served at once.
#[derive(Clone, Debug)]
pub(crate) struct Files {
    mounts: Vec<Mount>,
    media_types: Vec<(String, HeaderValue)>,
    pub min_compress_size: u64,
}

#[derive(Clone, Debug)]
struct Mount {
    location: Vec<String>,
    path: PathBuf,
    /// The file that stands for its folder. Only a mount that has one reaches into subfolders.
    default: Option<String>,
}

enum Found {
    File(PathBuf),
    /// A folder, named without its last slash, and its default file.
    Folder(String),
}

enum Opened {
    File { reader: Box<dyn Read + Send>, length: u64, media_type: HeaderValue },
    Folder(String),
}

impl Default for Files {
    fn default() -> Self {
        Self { mounts: Vec::new(), media_types: Vec::new(), min_compress_size: 100 << 10 }
    }
}

impl Files {
    pub fn add(&mut self, location: &str, path: PathBuf, default: Option<&str>) {
        // A later change of the working directory mustn't move the files.
        let path = std::path::absolute(&path).unwrap_or(path);
        self.mounts.push(Mount { location: segments(location), path, default: default.map(str::to_owned) });
        self.mounts.sort_by_key(|mount| (mount.default.is_some(), usize::MAX - mount.location.len()));
    }

    pub fn add_media_type(&mut self, extension: &str, media_type: HeaderValue) {
        self.media_types.push((extension.trim_start_matches('.').to_ascii_lowercase(), media_type));
    }

    pub fn warn_of_missing(&self) {
        for Mount { location, path, .. } in self.mounts.iter().filter(|mount| !mount.path.exists()) {
            tracing::warn!("/{} has nothing to serve: {} doesn't exist", location.join("/"), path.display());
        }
    }

    fn open(&self, segments: &[String], as_folder: bool, version: Version) -> io::Result<Option<Opened>> {
        let path = match self.mounts.iter().find_map(|mount| mount.find(segments, as_folder)) {
            None => return Ok(None),
            Some(Found::Folder(default)) => return Ok(Some(Opened::Folder(default))),
            Some(Found::File(path)) => path,
        };
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let configured = self.media_types.iter().rfind(|(known, _)| *known == extension);
        let media_type = configured.map_or_else(|| HeaderValue::from_static(media_type(&extension)), |it| it.1.clone());
        let file = File::open(path)?;
        let length = file.metadata()?.len();
        let mut file = file.take(length);
        if !matches!(&*extension, "xsl" | "xslt") || length > LARGEST_STYLESHEET {
            return Ok(Some(Opened::File { reader: Box::new(file), length, media_type }));
        }
        let mut stored = Vec::new();
        file.read_to_end(&mut stored)?;
        let served = stylesheet::for_version(&stored, version);
        Ok(Some(Opened::File { length: served.len() as u64, reader: Box::new(Cursor::new(served)), media_type }))
    }
}

impl Mount {
    fn find(&self, segments: &[String], as_folder: bool) -> Option<Found> {
        let rest = segments.strip_prefix(&self.location[..])?;
        if self.path.is_file() {
            let named = matches!(rest, [name] if self.path.file_name() == Some(name.as_ref()));
            return (rest.is_empty() || named).then(|| Found::File(self.path.clone()));
        }
        if !rest.iter().all(|name| is_plain(name)) || (self.default.is_none() && rest.len() != 1) {
            return None;
        }
        // Links are followed first, so that what is checked is where they lead.
        let root = self.path.canonicalize().ok()?;
        let inside = |path: PathBuf| path.canonicalize().ok().filter(|real| real.starts_with(&root));
        let path = inside(root.join(rest.iter().collect::<PathBuf>()))?;
        // Windows also knows `.git` as `GIT~1`.
        let is_hidden = path.strip_prefix(&root).ok()?.iter().any(|name| name.as_encoded_bytes().starts_with(b"."));
        if is_hidden && rest.iter().any(|name| name.contains('~')) {
            return None;
        }
        if path.is_file() {
            return Some(Found::File(path));
        }
        let default = self.default.as_ref()?;
        let file = inside(path.join(default)).filter(|file| file.is_file())?;
        Some(if as_folder { Found::File(file) } else { Found::Folder(default.clone()) })
    }
}

/// The file at the request's path, if there is one.
pub(crate) async fn serve(exchange: &Exchange<'_>) -> Result<Option<Response>, Refusal> {
    let (service, path) = (exchange.service.clone(), exchange.head.uri.path());
    let (files, segments) = (&exchange.service.options.files, segments(path));
    if !files.mounts.iter().any(|mount| segments.starts_with(&mount.location)) {
        return Ok(None);
    }
    let (as_folder, version) = (path.ends_with('/'), version_of_referrer(exchange));
    let opened = blocking(move || service.options.files.open(&segments, as_folder, version)).await?;
    let unreadable = |error: io::Error| {
        Refusal::new(ErrorCode::InternalError, format!("The file can't be read: {}", error.kind()))
            .with_status(StatusCode::INTERNAL_SERVER_ERROR)
    };
    Ok(opened.map_err(unreadable)?.map(|opened| match opened {
        Opened::Folder(default) => {
            // One leading slash: two would name another host.
            let folder = exchange.uri().path().trim_start_matches(['/', '\\']);
            let location = format!("/{folder}/{}", utf8_percent_encode(&default, ESCAPED_IN_PATHS));
            let mut response = response::empty(StatusCode::PERMANENT_REDIRECT);
            response.headers_mut().extend(HeaderValue::try_from(location).map(|value| (header::LOCATION, value)));
            response
        }
        Opened::File { reader, length, media_type } => {
            if length < files.min_compress_size || !negotiate::accepts_gzip(&exchange.head.headers) {
                return response::with_body(StatusCode::OK, Some(media_type), body(reader, Some(length)));
            }
            let gzipped = body(Box::new(GzEncoder::new(reader, Compression::fast())), None);
            let mut response = response::with_body(StatusCode::OK, Some(media_type), gzipped);
            response::mark_gzipped(&mut response);
            response
        }
    }))
}

/// A browser that shows `/current?version=1.3` needs that version's stylesheet, and says so only in `Referer`.
fn version_of_referrer(exchange: &Exchange<'_>) -> Version {
    let referrer = exchange.head.headers.get(header::REFERER).and_then(|value| Uri::try_from(value.as_bytes()).ok());
    let parameters = Parameters::parse(referrer.as_ref().and_then(Uri::query).unwrap_or_default());
    let version = exchange.style.version;
    Style::new(version).read(&mut Reader::new(&parameters, version)).version
}

fn body(reader: Box<dyn Read + Send>, length: Option<u64>) -> Body {
    let pieces = stream::try_unfold(reader, |mut reader| async move {
        let read = move || {
            let mut piece = Vec::with_capacity(PIECE as usize);
            let length = reader.by_ref().take(PIECE).read_to_end(&mut piece)?;
            Ok((length > 0).then(|| (Bytes::from(piece), reader)))
        };
        tokio::task::spawn_blocking(read).await?
    });
    Body::Pieces { pieces: pieces.boxed(), length }
}

fn segments(path: &str) -> Vec<String> {
    path.split('/').filter(|segment| !segment.is_empty()).map(|segment| decode(segment).into_owned()).collect()
}

/// Whether a name can only mean a visible entry of its folder, on any system.
fn is_plain(name: &str) -> bool {
    !name.starts_with('.')
        && !name.contains(['/', '\\', ':', '\0'])
        && matches!(Path::new(name).components().next(), Some(Component::Normal(_)))
}

fn media_type(extension: &str) -> &'static str {
    match extension {
        "htm" | "html" => "text/html",
        "css" => "text/css",
        "js" | "mjs" => "text/javascript",
        "txt" | "md" => "text/plain",
        "csv" => "text/csv",
        "xml" | "xsd" => "text/xml",
        "xsl" | "xslt" => "text/xsl",
        "json" | "map" => "application/json",
        "pdf" => "application/pdf",
        "wasm" => "application/wasm",
        "zip" => "application/zip",
        "gif" => "image/gif",
        "ico" => "image/x-icon",
        "jpeg" | "jpg" => "image/jpeg",
        "png" => "image/png",
        "svg" => "image/svg+xml",
        "webp" => "image/webp",
        "otf" => "font/otf",
        "ttf" => "font/ttf",
        "woff" => "font/woff",
        "woff2" => "font/woff2",
        "glb" => "model/gltf-binary",
        "gltf" => "model/gltf+json",
        "obj" => "model/obj",
        "stl" => "model/stl",
        "mp4" => "video/mp4",
        _ => OCTET_STREAM,
    }
}
