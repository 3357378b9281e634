use bytes::Bytes;
use mtconnect_assets::AssetsDocument;
use mtconnect_core::{Diagnostic, ErrorDocument, ReadError, Text, xml::Limits};
use mtconnect_devices::DeviceModel;
use mtconnect_streams::document::StreamsDocument;

use crate::{Error, ErrorKind};

/// A reply as it came, or one part of a stream. A gzip body is already unpacked.
#[derive(Clone)]
pub struct Response {
    status: u16,
    headers: Vec<(String, String)>,
    body: Bytes,
    /// For errors to name.
    pub(crate) url: String,
}

impl Response {
    /// A reply without headers.
    #[doc(hidden)]
    pub fn new(status: u16, body: impl Into<Vec<u8>>) -> Self {
        Self::from_parts(status, Vec::new(), body.into().into())
    }

    pub(crate) fn from_parts(status: u16, headers: Vec<(String, String)>, body: Bytes) -> Self {
        Self { status, headers, body, url: String::new() }
    }

    pub(crate) fn with_body(self, body: Vec<u8>) -> Self {
        Self { body: body.into(), ..self }
    }

    /// The HTTP status. A part's is 200.
    pub fn status(&self) -> u16 {
        self.status
    }

    /// The first header of this name, in any case.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers().find(|(found, _)| found.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }

    /// Every header.
    pub fn headers(&self) -> impl Iterator<Item = (&str, &str)> {
        self.headers.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The body.
    pub fn body(&self) -> &[u8] {
        &self.body
    }

    /// Reads the answer to `probe`. Here and below, an error document is an error whatever the status.
    pub fn to_model(&self) -> Result<(DeviceModel, Vec<Diagnostic>), Error> {
        self.read(|body| DeviceModel::read_with(body, Limits::default().with_size(body.len())))
    }

    /// Reads the answer to `current` or `sample`.
    pub fn to_streams(&self) -> Result<(StreamsDocument, Vec<Diagnostic>), Error> {
        self.read(|body| StreamsDocument::read_with(body, Limits::default().with_size(body.len())))
    }

    /// Reads the answer to a request for assets.
    pub fn to_assets(&self) -> Result<(AssetsDocument, Vec<Diagnostic>), Error> {
        self.read(|body| AssetsDocument::read_with(body, Limits::default().with_size(body.len())))
    }

    pub(crate) fn is_success(&self) -> bool {
        (200..300).contains(&self.status)
    }

    pub(crate) fn is_multipart(&self) -> bool {
        let media_type = self.header("content-type").and_then(|value| value.get(..10));
        self.is_success() && media_type.is_some_and(|start| start.eq_ignore_ascii_case("multipart/"))
    }

    fn read<T>(&self, read: impl FnOnce(&[u8]) -> Result<T, ReadError>) -> Result<T, Error> {
        let unreadable = match self.is_success().then(|| read(&self.body)) {
            Some(Ok(document)) => return Ok(document),
            Some(Err(error)) => Some(error),
            None => None,
        };
        Err(self
            .refusal()
            .or_else(|| unreadable.map(Error::unreadable))
            .unwrap_or_else(|| self.bad_status())
            .at(&self.url))
    }

    /// The error document that the body is, if it is one.
    fn refusal(&self) -> Option<Error> {
        // Error documents are small, and are read as a tree.
        let document = ErrorDocument::read(self.body.get(..1 << 20).unwrap_or(&self.body)).ok()?;
        Some(Error::refused(document).with_status(self.status))
    }

    fn bad_status(&self) -> Error {
        let reason = http::StatusCode::from_u16(self.status).ok().and_then(|status| status.canonical_reason());
        let advice = match (self.status, self.header("location")) {
            (401, _) => "; it wants a login, or another one".to_owned(),
            (404, _) => "; is this the URL of an agent?".to_owned(),
            // A query may hold a secret.
            (300..=399, Some(place)) => {
                format!(
                    "; it points to {:?}, and redirects are not followed",
                    Text::excerpt(place.split('?').next().unwrap_or(place))
                )
            }
            _ => String::new(),
        };
        let message = format!("the answer is {} {}{advice}", self.status, reason.unwrap_or("(unknown)"));
        Error::new(ErrorKind::Status, message).with_status(self.status)
    }
}

/// Leaves out the headers, which may hold a secret.
impl std::fmt::Debug for Response {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Response")
            .field("status", &self.status)
            .field("bytes", &self.body.len())
            .finish_non_exhaustive()
    }
}
