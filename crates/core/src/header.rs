use crate::{DocumentKind, ProtocolRule, Text, Timestamp, TimestampPrinter, Version, json, xml};

/// What follows the standard's version in a Header's `version`.
const OWN_NUMBERS: &str = concat!(env!("CARGO_PKG_VERSION_MAJOR"), ".", env!("CARGO_PKG_VERSION_MINOR"));

/// The `Header` of any document (Part 1 §4.10).
///
/// Each kind of document writes the attributes that its schema has. A number that was absent reads as 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    creation_time: Timestamp,
    sender: Text,
    instance_id: u64,
    agent_version: Option<Text>,
    device_model_change_time: Option<Timestamp>,
    buffer_size: u64,
    asset_buffer_size: u64,
    asset_count: u64,
    asset_counts: Vec<(Text, u64)>,
    first_sequence: u64,
    last_sequence: u64,
    next_sequence: u64,
    test_indicator: bool,
    validation: bool,
    request_id: Option<Text>,
}

/// The least that a valid document needs, for one that no agent sends.
impl Default for Header {
    fn default() -> Self {
        Self::new("localhost", 1, Timestamp::UNIX_EPOCH)
    }
}

enum Attribute<'a> {
    Text(&'a str),
    Number(u64),
    Flag(bool),
}

impl Header {
    /// A header with its sizes and sequence numbers at 1.
    pub fn new(sender: impl Into<Text>, instance_id: u64, creation_time: Timestamp) -> Self {
        Self {
            creation_time,
            sender: sender.into(),
            instance_id,
            agent_version: None,
            device_model_change_time: None,
            buffer_size: 1,
            asset_buffer_size: 1,
            asset_count: 0,
            asset_counts: Vec::new(),
            first_sequence: 1,
            last_sequence: 1,
            next_sequence: 1,
            test_indicator: false,
            validation: false,
            request_id: None,
        }
    }

    crate::accessors! {
        /// When the document was made.
        creation_time, with_creation_time: Timestamp;
        /// Changes whenever the agent's sequence numbers start again.
        instance_id, with_instance_id: u64;
        /// `deviceModelChangeTime`: when the device model last changed.
        device_model_change_time, with_device_model_change_time: Option<Timestamp>;
        /// How many observations the agent can hold.
        buffer_size, with_buffer_size: u64;
        /// How many assets the agent can hold.
        asset_buffer_size, with_asset_buffer_size: u64;
        /// How many assets the agent holds, without removed ones.
        asset_count, with_asset_count: u64;
        /// The oldest observation held.
        first_sequence, with_first_sequence: u64;
        /// The newest observation held.
        last_sequence, with_last_sequence: u64;
        /// Where the next `sample` should start.
        next_sequence, with_next_sequence: u64;
        /// Whether the data is simulated.
        test_indicator, with_test_indicator: bool;
        /// Whether the agent checks its observations against the vocabulary.
        validation, with_validation: bool;
    }

    /// Who sent the document.
    pub fn sender(&self) -> &str {
        &self.sender
    }

    /// The `version` attribute as it was read. Many agents give their own version here, not the standard's.
    pub fn agent_version(&self) -> Option<&str> {
        self.agent_version.as_deref()
    }

    /// How many assets of each type the agent holds, as a probe says before 2.0.
    pub fn asset_counts(&self) -> impl Iterator<Item = (&str, u64)> {
        self.asset_counts.iter().map(|(kind, count)| (kind.as_str(), *count))
    }

    /// Sets [`asset_counts`](Self::asset_counts).
    #[must_use]
    pub fn with_asset_counts<T: Into<Text>>(self, counts: impl IntoIterator<Item = (T, u64)>) -> Self {
        Self { asset_counts: counts.into_iter().map(|(kind, count)| (kind.into(), count)).collect(), ..self }
    }

    /// The WebSocket request that the document answers.
    pub fn request_id(&self) -> Option<&str> {
        self.request_id.as_deref()
    }

    /// Sets [`request_id`](Self::request_id).
    #[must_use]
    pub fn with_request_id(self, id: impl Into<Text>) -> Self {
        Self { request_id: Some(id.into()), ..self }
    }

    /// Reads a `Header` element, leniently.
    #[doc(hidden)]
    pub fn from_element(element: &xml::Element) -> Self {
        let text = |name| element.attribute(name).map(str::trim);
        let number = |name| text(name).and_then(|text| text.parse().ok()).unwrap_or(0);
        let time = |name| text(name).and_then(|text| text.parse().ok());
        let flag = |name| matches!(text(name), Some("true" | "1"));
        let counts = element.child("AssetCounts").into_iter().flat_map(xml::Element::elements);
        Self {
            creation_time: time("creationTime").unwrap_or_default(),
            sender: text("sender").unwrap_or_default().into(),
            instance_id: number("instanceId"),
            agent_version: text("version").map(Text::new),
            device_model_change_time: time("deviceModelChangeTime"),
            buffer_size: number("bufferSize"),
            asset_buffer_size: number("assetBufferSize"),
            asset_count: number("assetCount"),
            asset_counts: counts
                .filter_map(|count| Some((count.attribute("assetType")?.into(), count.text().parse().ok()?)))
                .collect(),
            first_sequence: number("firstSequence"),
            last_sequence: number("lastSequence"),
            next_sequence: number("nextSequence"),
            test_indicator: flag("testIndicator"),
            validation: flag("validation"),
            request_id: element.attribute("requestId").map(Text::new),
        }
    }

    pub(crate) fn write_xml(&self, writer: &mut xml::Writer, kind: DocumentKind, version: Version) {
        writer.open("Header");
        self.each_attribute(kind, version, &mut |name, value| match value {
            Attribute::Text(text) => writer.attribute(name, text),
            Attribute::Number(number) => writer.attribute(name, itoa::Buffer::new().format(number)),
            Attribute::Flag(true) => writer.attribute(name, "true"),
            Attribute::Flag(false) => {}
        });
        if kind == DocumentKind::Devices && !version.has(ProtocolRule::AssetCountItem) && !self.asset_counts.is_empty()
        {
            writer.open("AssetCounts");
            for (asset_type, count) in self.asset_counts() {
                writer.open("AssetCount");
                writer.attribute("assetType", asset_type);
                writer.text(itoa::Buffer::new().format(count));
                writer.close();
            }
            writer.close();
        }
        writer.close();
    }

    pub(crate) fn write_json(&self, out: &mut Vec<u8>, kind: DocumentKind, version: Version) {
        out.push(b'{');
        self.each_attribute(kind, version, &mut |name, value| {
            json::key(out, name);
            match value {
                Attribute::Text(text) => json::string(out, text),
                Attribute::Number(number) => crate::number::write_integer(out, number),
                Attribute::Flag(flag) => out.extend_from_slice(if flag { b"true" } else { b"false" }),
            }
        });
        json::key(out, "schemaVersion");
        json::string(out, &version.to_string());
        out.push(b'}');
    }

    fn each_attribute(&self, kind: DocumentKind, version: Version, put: &mut dyn FnMut(&str, Attribute<'_>)) {
        use DocumentKind::{Assets, Devices, Error, Streams};

        let mut printer = TimestampPrinter::default();
        let mut time = |time| Text::new(str::from_utf8(printer.print(time)).unwrap_or_default());
        put("creationTime", Attribute::Text(&time(self.creation_time)));
        put("sender", Attribute::Text(&self.sender));
        put("instanceId", Attribute::Number(self.instance_id));
        let agent_version = match &self.agent_version {
            _ if !version.has(ProtocolRule::LongHeaderVersion) => version.to_string(),
            Some(read) => read.to_string(),
            None => format!("{version}.{OWN_NUMBERS}"),
        };
        put("version", Attribute::Text(&agent_version));
        if version.has(if kind == Error { ProtocolRule::NamedErrors } else { ProtocolRule::ModelChangeTime }) {
            let changed = self.device_model_change_time.unwrap_or(self.creation_time);
            put("deviceModelChangeTime", Attribute::Text(&time(changed)));
        }
        put("testIndicator", Attribute::Flag(self.test_indicator));
        if self.validation && kind != Error && version.has(ProtocolRule::Validation) {
            put("validation", Attribute::Flag(true));
        }
        if let Some(id) = &self.request_id {
            put("requestId", Attribute::Text(id));
        }
        if matches!(kind, Devices | Assets) {
            put("assetBufferSize", Attribute::Number(self.asset_buffer_size));
            put("assetCount", Attribute::Number(self.asset_count));
        }
        if kind != Assets {
            put("bufferSize", Attribute::Number(self.buffer_size));
        }
        if kind == Streams {
            put("nextSequence", Attribute::Number(self.next_sequence));
            put("firstSequence", Attribute::Number(self.first_sequence));
            put("lastSequence", Attribute::Number(self.last_sequence));
        }
    }
}
