//! The error document (Part 1 §5.7).

use std::fmt;

use crate::{
    DocumentKind, Format, Header, ProtocolRule, ReadError, Text, encoding, json,
    xml::{self, Element, Limits},
};

/// An `MTConnectError` document: every reason why an agent refused a request.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ErrorDocument {
    header: Header,
    errors: Vec<ProtocolError>,
    uri: Option<Text>,
    request: Option<DocumentKind>,
}

impl ErrorDocument {
    /// A document with these errors.
    pub fn new(header: Header, errors: impl IntoIterator<Item = ProtocolError>) -> Self {
        Self { header, errors: errors.into_iter().collect(), uri: None, request: None }
    }

    /// Sets the URI that was asked for, which documents repeat from 2.6.
    #[must_use]
    pub fn with_uri(self, uri: impl Into<Text>) -> Self {
        Self { uri: Some(uri.into()), ..self }
    }

    /// Sets the kind of document that was asked for.
    #[must_use]
    pub fn with_request(self, request: DocumentKind) -> Self {
        Self { request: Some(request), ..self }
    }

    /// The header.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The errors, in order.
    pub fn errors(&self) -> &[ProtocolError] {
        &self.errors
    }

    /// The URI that was asked for.
    pub fn uri(&self) -> Option<&str> {
        self.uri.as_deref()
    }

    /// The kind of document that was asked for.
    pub fn request(&self) -> Option<DocumentKind> {
        self.request
    }

    /// Reads a document of any version: XML, or JSON with the `json` feature.
    pub fn read(bytes: impl AsRef<[u8]>) -> Result<Self, ReadError> {
        Self::read_with(bytes, Limits::default())
    }

    /// [Reads](Self::read) within other limits.
    pub fn read_with(bytes: impl AsRef<[u8]>, limits: Limits) -> Result<Self, ReadError> {
        limits.check_size(bytes.as_ref().len())?;
        let text = encoding::decode(bytes.as_ref());
        let root = if json::is_json(&text) {
            json::read_document(&text, limits, &Shape)?
        } else {
            xml::Reader::new(&text, limits).document()?
        };
        if root.local() != DocumentKind::Error.root() {
            return Err(DocumentKind::Error.unexpected(root.local()).at(root.location()).into());
        }
        let mut document = Self::new(root.child("Header").map(Header::from_element).unwrap_or_default(), []);
        // One `Error` may stand alone (§4.4).
        for error in root.child("Errors").unwrap_or(&root).elements().filter(|each| each.local() != "Header") {
            document.uri = document.uri.or_else(|| child_text(error, "URI").filter(|uri| !uri.is_empty()));
            document.request = document.request.or_else(|| DocumentKind::from_root(&child_text(error, "Request")?));
            document.errors.push(ProtocolError::from_element(error));
        }
        Ok(document)
    }

    /// Writes the document. A code that the version lacks becomes `INVALID_REQUEST`.
    ///
    /// From 2.6 the schema wants a [parameter](ProtocolError::with_parameter) with `OUT_OF_RANGE` and
    /// `INVALID_PARAMETER_VALUE`, and an [id](ProtocolError::with_asset_id) with `ASSET_NOT_FOUND`. If one is missing,
    /// all the errors take the older form, which that schema calls `ErrorDeprecated`.
    pub fn write(&self, format: &Format) -> String {
        let plain = if format.version().has(ProtocolRule::NamedErrors) {
            self.errors.iter().any(ProtocolError::lacks_details).then_some("ErrorDeprecated")
        } else {
            Some("Error")
        };
        let mut errors = Element::new("Errors");
        errors.extend(self.errors.iter().map(|error| error.to_element(plain, self)));
        let Some(json_version) = format.json_version() else {
            let mut writer = DocumentKind::Error.begin_xml(Vec::new(), &self.header, format, []);
            writer.element(&errors);
            return writer.finish();
        };
        let mut out = Vec::new();
        DocumentKind::Error.begin_json(&mut out, &self.header, format, "Errors");
        json::write_element(&mut out, &errors, json_version, &Shape);
        DocumentKind::end_json(&mut out, 0, format);
        crate::text::written(out)
    }
}

impl fmt::Display for ErrorDocument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.errors.iter().map(ToString::to_string).collect::<Vec<_>>().join("; "))
    }
}

impl std::error::Error for ErrorDocument {}

crate::vocabulary! {
    /// Why a request was refused (Part 1 §5.7.3).
    pub enum ErrorCode {
        /// The client may not do that.
        Unauthorized = "UNAUTHORIZED",
        /// No device has that name or uuid.
        NoDevice = "NO_DEVICE",
        /// A number is outside its range, such as a sequence number that is not in the buffer.
        OutOfRange = "OUT_OF_RANGE",
        /// The `count` is too large.
        TooMany = "TOO_MANY",
        /// The URI names nothing.
        InvalidUri = "INVALID_URI",
        /// The request makes no sense.
        InvalidRequest = "INVALID_REQUEST",
        /// The agent is at fault.
        InternalError = "INTERNAL_ERROR",
        /// The `path` is malformed, or matches nothing.
        InvalidXPath = "INVALID_XPATH",
        /// The agent does not do that.
        Unsupported = "UNSUPPORTED",
        /// No asset has that id.
        AssetNotFound = "ASSET_NOT_FOUND",
        /// A parameter has the wrong type. From 2.6.
        InvalidParameterValue = "INVALID_PARAMETER_VALUE",
    }
}

/// The element for each of [`ErrorCode::WORDS`], from 2.6.
const ELEMENTS: [&str; 11] = [
    "Unauthorized",
    "NoDevice",
    "OutOfRange",
    "TooMany",
    "InvalidURI",
    "InvalidRequest",
    "InternalError",
    "InvalidXPath",
    "Unsupported",
    "AssetNotFound",
    "InvalidParameterValue",
];

/// One reason why a request was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{code}: {message}")]
pub struct ProtocolError {
    code: ErrorCode,
    message: String,
    parameter: Option<Box<QueryParameter>>,
    asset_id: Option<Text>,
}

impl ProtocolError {
    /// An error with a code and a message for people.
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), parameter: None, asset_id: None }
    }

    /// Sets the parameter at fault.
    #[must_use]
    pub fn with_parameter(self, parameter: QueryParameter) -> Self {
        Self { parameter: Some(Box::new(parameter)), ..self }
    }

    /// Sets the asset that was not found.
    #[must_use]
    pub fn with_asset_id(self, id: impl Into<Text>) -> Self {
        Self { asset_id: Some(id.into()), ..self }
    }

    /// The code.
    pub fn code(&self) -> &ErrorCode {
        &self.code
    }

    /// The message.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The parameter at fault.
    pub fn parameter(&self) -> Option<&QueryParameter> {
        self.parameter.as_deref()
    }

    /// The asset that was not found.
    pub fn asset_id(&self) -> Option<&str> {
        self.asset_id.as_deref()
    }

    fn from_element(element: &Element) -> Self {
        let named = || Some(ErrorCode::WORDS[ELEMENTS.iter().position(|name| *name == element.local())?]);
        let code = match element.attribute("errorCode").or_else(named).unwrap_or(element.local()).trim() {
            // The schemas' spelling.
            "INVALID_PATH" => ErrorCode::InvalidXPath,
            code => code.into(),
        };
        Self {
            code,
            message: element.child("ErrorMessage").unwrap_or(element).text().into_owned(),
            parameter: element.child("QueryParameter").map(|found| Box::new(QueryParameter::from_element(found))),
            asset_id: child_text(element, "AssetId"),
        }
    }

    fn lacks_details(&self) -> bool {
        match self.code {
            ErrorCode::OutOfRange | ErrorCode::InvalidParameterValue => self.parameter.is_none(),
            ErrorCode::AssetNotFound => self.asset_id.is_none(),
            _ => false,
        }
    }

    /// `plain` names the element of the older form, which holds only a code and a message.
    fn to_element(&self, plain: Option<&str>, document: &ErrorDocument) -> Element {
        let known = |code: &ErrorCode| ErrorCode::WORDS.iter().position(|word| *word == code.as_str());
        let named = plain.is_none();
        let code = match &self.code {
            ErrorCode::InvalidParameterValue if named => &self.code,
            ErrorCode::InvalidParameterValue | ErrorCode::Other(_) => &ErrorCode::InvalidRequest,
            code => code,
        };
        let Some(index) = known(code).filter(|_| named) else {
            return Element::new(plain.unwrap_or("Error"))
                .with_attribute("errorCode", code.as_str())
                .with_text(&self.message);
        };
        let mut element = Element::new(ELEMENTS[index]).with_attribute("errorCode", code.as_str());
        if *code == ErrorCode::AssetNotFound {
            element.push(Element::new("AssetId").with_text(self.asset_id().unwrap_or_default()));
        }
        element.push(Element::new("ErrorMessage").with_text(&self.message));
        if matches!(code, ErrorCode::OutOfRange | ErrorCode::InvalidParameterValue) {
            element.extend(self.parameter().map(QueryParameter::to_element));
        }
        element.extend(document.request.map(|request| Element::new("Request").with_text(request.root())));
        element.push(Element::new("URI").with_text(document.uri().unwrap_or_default()));
        element
    }
}

/// The parameter that an error is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct QueryParameter {
    name: Text,
    value: Text,
    range: Option<(i128, i128)>,
    expected: Option<(Text, Text)>,
}

impl QueryParameter {
    /// A parameter and the value that it was given.
    pub fn new(name: impl Into<Text>, value: impl fmt::Display) -> Self {
        Self { name: name.into(), value: value.to_string().into(), range: None, expected: None }
    }

    /// Sets the least and greatest values allowed.
    #[must_use]
    pub fn with_range(self, minimum: impl Into<i128>, maximum: impl Into<i128>) -> Self {
        Self { range: Some((minimum.into(), maximum.into())), ..self }
    }

    /// Sets the type and format that were expected, such as `integer` and `uint64`.
    #[must_use]
    pub fn with_expected(self, type_name: &str, format: &str) -> Self {
        Self { expected: Some((type_name.into(), format.into())), ..self }
    }

    /// The parameter's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value that it was given.
    pub fn value(&self) -> &str {
        &self.value
    }

    /// The least and greatest values allowed.
    pub fn range(&self) -> Option<(i128, i128)> {
        self.range
    }

    /// The type and format that were expected.
    pub fn expected(&self) -> Option<(&str, &str)> {
        self.expected.as_ref().map(|(type_name, format)| (type_name.as_str(), format.as_str()))
    }

    fn from_element(element: &Element) -> Self {
        let number = |name| child_text(element, name)?.parse().ok();
        Self {
            name: element.attribute("name").unwrap_or_default().into(),
            value: child_text(element, "Value").unwrap_or_default(),
            range: number("Minimum").zip(number("Maximum")),
            expected: child_text(element, "Type").zip(child_text(element, "Format")),
        }
    }

    fn to_element(&self) -> Element {
        let leaf = |name, text: &dyn fmt::Display| Element::new(name).with_text(text.to_string());
        let mut element = Element::new("QueryParameter").with_attribute("name", self.name.clone());
        if let Some((minimum, maximum)) = &self.range {
            element.extend([leaf("Maximum", maximum), leaf("Minimum", minimum)]);
        }
        if let Some((type_name, format)) = &self.expected {
            element.extend([leaf("Format", format), leaf("Type", type_name)]);
        }
        element.push(leaf("Value", &self.value));
        element
    }
}

fn child_text(element: &Element, name: &str) -> Option<Text> {
    Some(element.child(name)?.text().into())
}

struct Shape;

impl json::Shape for Shape {
    fn is_collection(&self, element: &str) -> bool {
        element == "Errors"
    }

    fn scalar(&self, element: &xml::Element, attribute: Option<&str>) -> json::Scalar {
        match (element.local(), attribute) {
            ("Maximum" | "Minimum" | "Value", None) => json::Scalar::Integer,
            _ => json::Scalar::Text,
        }
    }
}
