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
mod write;

use foldhash::HashSet;
use mtconnect_core::{
    Diagnostic, Format, Header, ReadError, Version, encoding, json,
    xml::{Element, Limits},
};
pub use observation::Observation;
pub use stream::{ComponentStream, DeviceStream};

/// An `MTConnectStreams` document: the answer to `current` and `sample` (Part 1 §4.2).
#[derive(Clone, Debug, PartialEq)]
pub struct StreamsDocument {
    header: Header,
    version: Option<Version>,
    observations: Vec<Observation>,
    devices: Vec<DeviceStream>,
    components: Vec<ComponentStream>,
    extensions: Vec<Element>,
}

impl StreamsDocument {
    /// A document with these observations, which may come from any other documents.
    ///
    /// ```
    /// use mtconnect_core::{Format, Header, Timestamp, Version};
    /// use mtconnect_streams::document::{ComponentStream, DeviceStream, Observation, StreamsDocument};
    ///
    /// let axis = ComponentStream::new(&DeviceStream::new("mill", "m-01"), "Linear", "x");
    /// let position = Observation::sample(&axis, "Position", "xp").with_sub_type("ACTUAL");
    /// let moves = [position.observed(1, Timestamp::now(), 12.5), position.observed(2, Timestamp::now(), 13.0)];
    ///
    /// let document = StreamsDocument::new(Header::default(), moves);
    /// assert!(document.write(&Format::xml(Version::V1_8)).contains(">12.5</Position>"));
    /// ```
    pub fn new(header: Header, observations: impl IntoIterator<Item = Observation>) -> Self {
        let mut observations: Vec<_> = observations.into_iter().collect();
        observations.sort_by_key(Observation::sequence);
        let (mut known_components, mut known_devices) = (HashSet::default(), HashSet::default());
        let components = observations.iter().map(Observation::component);
        let components: Vec<_> = components.filter(|each| known_components.insert(each.key())).cloned().collect();
        let devices = observations.iter().map(Observation::device);
        let devices = devices.filter(|each| known_devices.insert(each.key())).cloned().collect();
        Self { header, version: None, observations, devices, components, extensions: Vec::new() }
    }

    /// Adds a device that may have no observations. Before 1.4 a document needs at least one (Part 1 §5.10).
    #[must_use]
    pub fn with_device(mut self, device: DeviceStream) -> Self {
        if self.devices.iter().all(|known| known.key() != device.key()) {
            self.devices.push(device);
        }
        self
    }

    /// Replaces the header.
    #[must_use]
    pub fn with_header(self, header: Header) -> Self {
        Self { header, ..self }
    }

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
        return read_json::read(&text, limits);
        #[cfg(not(feature = "json"))]
        Err(Diagnostic::error("json-unsupported", "the document is JSON, and only XML can be read")
            .with_hint("turn on the crate's `json` feature")
            .into())
    }

    /// Writes the document in any version, as XML or JSON.
    ///
    /// Vendors' observations and attributes are kept. Their other elements are kept in XML, and left out of JSON.
    pub fn write(&self, format: &Format) -> String {
        write::write(self, format)
    }

    /// The header.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The version that the namespace names, or else the header, if it was read.
    pub fn version(&self) -> Option<Version> {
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
