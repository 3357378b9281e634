use std::{fmt, sync::Arc};

use mtconnect_core::{ErrorCode, ErrorDocument, ReadError};

/// Why a request failed. It names the URL, and never a password or token.
#[derive(Clone, Debug)]
pub struct Error(Arc<Fields>);

#[derive(Clone, Debug)]
struct Fields {
    kind: ErrorKind,
    message: String,
    url: Option<String>,
    status: Option<u16>,
    document: Option<ErrorDocument>,
    unreadable: Option<ReadError>,
}

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A URL, login, header or certificate that the client was given cannot be used.
    Setup,
    /// The host is unknown, or accepts no connection.
    Connect,
    /// One side did not accept the other's certificate, or the agent does not speak TLS.
    Tls,
    /// The reply or a heartbeat did not come in time.
    Timeout,
    /// The connection ended before the reply did.
    Closed,
    /// The reply breaks the rules of HTTP, gzip or multipart.
    Protocol,
    /// The reply is larger than the limit.
    TooLarge,
    /// The [status](Error::status) is not a success, and no error document came with it.
    Status,
    /// The agent answered with an [error document](Error::document), whatever the status.
    Refused,
    /// The reply is [not the document](Error::read_error) that was asked for.
    Unreadable,
}

impl Error {
    /// An error of a kind, without a cause.
    #[doc(hidden)]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Arc::new(Fields {
            kind,
            message: message.into(),
            url: None,
            status: None,
            document: None,
            unreadable: None,
        }))
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The HTTP status of a refusal.
    pub fn status(&self) -> Option<u16> {
        self.0.status
    }

    /// The agent's error document (Part 1 §5.7).
    pub fn document(&self) -> Option<&ErrorDocument> {
        self.0.document.as_ref()
    }

    /// The code of the first error in that document.
    pub fn code(&self) -> Option<&ErrorCode> {
        Some(self.document()?.errors().first()?.code())
    }

    /// Where and why the reply could not be read.
    pub fn read_error(&self) -> Option<&ReadError> {
        self.0.unreadable.as_ref()
    }

    /// Whether the link failed, so that the agent's answer is not known.
    pub(crate) fn is_link(&self) -> bool {
        matches!(self.kind(), ErrorKind::Connect | ErrorKind::Timeout | ErrorKind::Closed)
    }

    pub(crate) fn setup(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Setup, message)
    }

    pub(crate) fn too_large(what: &str, limit: usize) -> Self {
        Self::new(ErrorKind::TooLarge, format!("{what} is larger than the limit of {limit} bytes"))
    }

    pub(crate) fn refused(document: ErrorDocument) -> Self {
        let reasons =
            document.errors().iter().take(4).map(|each| format!("{}: {}", each.code(), quoted(each.message())));
        let message = format!("the agent refused: {}", reasons.collect::<Vec<_>>().join("; "));
        Self::new(ErrorKind::Refused, message).edit(|fields| fields.document = Some(document))
    }

    pub(crate) fn unreadable(error: ReadError) -> Self {
        let message = format!("the reply cannot be read: {}", error.diagnostic());
        Self::new(ErrorKind::Unreadable, message).edit(|fields| fields.unreadable = Some(error))
    }

    pub(crate) fn with_status(self, status: u16) -> Self {
        self.edit(|fields| fields.status = Some(status))
    }

    /// Names the URL, unless one is named already.
    pub(crate) fn at(self, url: &str) -> Self {
        if url.is_empty() || self.0.url.is_some() { self } else { self.edit(|fields| fields.url = Some(url.into())) }
    }

    fn edit(mut self, change: impl FnOnce(&mut Fields)) -> Self {
        change(Arc::make_mut(&mut self.0));
        self
    }
}

/// An agent's words, short enough for a log and on one line of it.
fn quoted(text: &str) -> String {
    text.chars().take(300).map(|each| if each.is_control() { ' ' } else { each }).collect()
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.url.as_ref().map_or(Ok(()), |url| write!(f, "{url}: "))?;
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}
