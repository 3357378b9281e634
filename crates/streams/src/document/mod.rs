//! The Streams document as typed values.
//!
//! ```
//! use mtconnect_core::Value;
//! use mtconnect_streams::document::StreamsDocument;
//!
//! let reply = r#"<MTConnectStreams xmlns="urn:mtconnect.org:MTConnectStreams:1.8">
//!   <Header instanceId="7" firstSequence="1" lastSequence="9" nextSequence="10"/>
//!   <Streams><DeviceStream name="mill" uuid="m-01"><ComponentStream component="Linear" componentId="x">
//!     <Samples><Position dataItemId="xp" sequence="9" timestamp="2030-01-02T03:04:05Z">12.5</Position></Samples>
//!   </ComponentStream></DeviceStream></Streams>
//! </MTConnectStreams>"#;
//!
//! let (document, diagnostics) = StreamsDocument::read(reply)?;
//! assert!(diagnostics.is_empty());
//! let position = &document.observations()[0];
//! assert_eq!((position.device_name(), position.data_item_id()), ("mill", "xp"));
//! assert_eq!(position.value(), &Value::Number(12.5));
//! # Ok::<(), mtconnect_core::ReadError>(())
//! ```

mod collector;
mod content;
mod observation;
#[cfg(feature = "json")]
mod read_json;
mod read_xml;
mod stream;

use mtconnect_core::{
    Diagnostic, Header, ReadError, Version, encoding, json,
    xml::{Element, Limits},
};
pub use observation::Observation;
pub use stream::{ComponentStream, DeviceStream};

/// An `MTConnectStreams` document: the answer to `current` and `sample` (Part 1 §4.2).
#[derive(Clone, Debug, PartialEq)]
pub struct StreamsDocument {
    header: Header,
    version: Version,
    observations: Vec<Observation>,
    devices: Vec<DeviceStream>,
    components: Vec<ComponentStream>,
    extensions: Vec<Element>,
}

impl StreamsDocument {
    /// Reads a document of any version and encoding: XML, or JSON with the `json` feature.
    ///
    /// It fails only if the bytes are not a Streams document. An observation that breaks a rule is kept, with a
    /// diagnostic: a sample that is no number stays text, and a sequence number or timestamp that cannot be read is 0
    /// or the Unix epoch. After 1,000 diagnostics, one more counts the rest.
    pub fn read(bytes: impl AsRef<[u8]>) -> Result<(Self, Vec<Diagnostic>), ReadError> {
        Self::read_with(bytes, Limits::default())
    }

    /// As [`read`](Self::read), within other limits.
    pub fn read_with(bytes: impl AsRef<[u8]>, limits: Limits) -> Result<(Self, Vec<Diagnostic>), ReadError> {
        limits.check_size(bytes.as_ref().len())?;
        let text = encoding::decode(bytes.as_ref());
        if !json::is_json(&text) {
            return read_xml::read(&text, limits);
        }
        #[cfg(feature = "json")]
        return read_json::read(&text);
        #[cfg(not(feature = "json"))]
        Err(Diagnostic::error("json-unsupported", "the document is JSON, and only XML can be read")
            .with_hint("turn on the crate's `json` feature")
            .into())
    }

    /// The header.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The version that the namespace names, or else the header, or else the latest.
    pub fn version(&self) -> Version {
        self.version
    }

    /// The observations of all devices, by sequence number.
    pub fn observations(&self) -> &[Observation] {
        &self.observations
    }

    /// The observations, without a copy.
    pub fn into_observations(self) -> Vec<Observation> {
        self.observations
    }

    /// Each `DeviceStream`, with observations or without.
    pub fn devices(&self) -> &[DeviceStream] {
        &self.devices
    }

    /// Each `ComponentStream`, with observations or without.
    pub fn components(&self) -> &[ComponentStream] {
        &self.components
    }

    /// Vendors' elements that stand outside every device.
    pub fn extensions(&self) -> &[Element] {
        &self.extensions
    }
}
