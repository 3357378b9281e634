use http::{HeaderName, HeaderValue, Method, StatusCode, header};
use mtconnect_agent::RequestError;
use mtconnect_core::{DocumentKind, ErrorCode, ErrorDocument, ProtocolError, ProtocolRule};

use crate::{
    negotiate::Style,
    response::{self, Response},
    service::{Exchange, Service},
};

/// Why a request is not answered, and how HTTP says so.
#[derive(Debug)]
pub(crate) struct Refusal {
    errors: Vec<ProtocolError>,
    /// Set where HTTP itself is at stake. Otherwise the first error and the version decide.
    status: Option<StatusCode>,
    request: Option<DocumentKind>,
    headers: Vec<(HeaderName, &'static str)>,
}

impl Refusal {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        vec![ProtocolError::new(code, message)].into()
    }

    /// A refusal that will pass, so that the client should try again.
    pub fn busy(code: ErrorCode, message: impl Into<String>) -> Self {
        Self::new(code, message).with_status(StatusCode::SERVICE_UNAVAILABLE).with_header(header::RETRY_AFTER, "1")
    }

    pub fn with_status(self, status: StatusCode) -> Self {
        Self { status: Some(status), ..self }
    }

    pub fn with_request(self, request: DocumentKind) -> Self {
        Self { request: Some(request), ..self }
    }

    pub fn with_header(mut self, name: HeaderName, value: &'static str) -> Self {
        self.headers.push((name, value));
        self
    }

    pub fn into_errors(self) -> Vec<ProtocolError> {
        self.errors
    }

    pub fn document(self, service: &Service, style: &Style, uri: &str) -> String {
        let header = style.request_id.iter().fold(service.agent.header(), |header, id| header.with_request_id(&**id));
        let document = ErrorDocument::new(header, self.errors).with_uri(uri);
        let document = self.request.into_iter().fold(document, ErrorDocument::with_request);
        document.write(&style.format(service, DocumentKind::Error))
    }

    pub fn into_response(mut self, exchange: &Exchange<'_>) -> Response {
        let Exchange { service, style, head, .. } = exchange;
        let status = match self.errors.first().map(ProtocolError::code) {
            // Part 1 §5 and §5.7.3.
            _ if !style.version.has(ProtocolRule::ErrorStatuses) => match head.method {
                Method::GET | Method::HEAD => StatusCode::OK,
                _ => StatusCode::BAD_REQUEST,
            },
            Some(ErrorCode::NoDevice | ErrorCode::InvalidUri | ErrorCode::AssetNotFound) => StatusCode::NOT_FOUND,
            Some(ErrorCode::Unsupported) if !head.method.is_safe() => StatusCode::METHOD_NOT_ALLOWED,
            Some(ErrorCode::InternalError) => StatusCode::INTERNAL_SERVER_ERROR,
            _ => StatusCode::BAD_REQUEST,
        };
        let (status, headers) = (self.status.unwrap_or(status), std::mem::take(&mut self.headers));
        let media_type = style.format(service, DocumentKind::Error).media_type();
        let mut response = response::new(status, media_type, self.document(service, style, exchange.target()));
        for (name, value) in headers {
            response.headers_mut().append(name, HeaderValue::from_static(value));
        }
        response
    }
}

impl From<Vec<ProtocolError>> for Refusal {
    fn from(errors: Vec<ProtocolError>) -> Self {
        Self { errors, status: None, request: None, headers: Vec::new() }
    }
}

impl From<RequestError> for Refusal {
    fn from(error: RequestError) -> Self {
        error.errors().to_vec().into()
    }
}
