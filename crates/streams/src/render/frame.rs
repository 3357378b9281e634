//! The nesting of a Streams document around its observations.

use std::ops::Range;

use mtconnect_core::{
    DocumentKind, Format, Header, JsonVersion, ProtocolRule, Reading, Timestamp, TimestampPrinter, Version,
};
use mtconnect_devices::Category;

use super::{Template, json, template::append_attributes, xml};

/// Writes a document from devices, components and observations that come in document order: within a component, by
/// category, and in JSON by element name.
pub(crate) struct Frame<'a> {
    out: &'a mut Vec<u8>,
    start: usize,
    /// Where the head ends.
    pub body: usize,
    format: &'a Format,
    syntax: &'static Syntax,
    /// The vendors' prefixes that the root binds.
    prefixes: Vec<&'a str>,
    /// How many of the levels are open.
    depth: usize,
    /// The innermost open level has no child yet.
    fresh: bool,
    category: Category,
    /// In JSON 2, where the name of the open array of observations stands in the output.
    array: Range<usize>,
    printer: TimestampPrinter,
}

const STREAMS: usize = 1;
const DEVICE: usize = 2;
const COMPONENT: usize = 3;
const CATEGORY: usize = 4;

/// For `Streams`, a device and a component: the text before it, before its first child, and after it with and
/// without children.
type Syntax = [[&'static str; 4]; 3];

const XML: Syntax = [
    ["<Streams", ">", "</Streams>", "/>"],
    ["<DeviceStream", ">", "</DeviceStream>", "/>"],
    ["<ComponentStream", ">", "</ComponentStream>", "/>"],
];
const JSON_1: Syntax = [
    ["[", "", "]", "]"],
    ["{\"DeviceStream\":", ",\"ComponentStreams\":[", "]}}", ",\"ComponentStreams\":[]}}"],
    ["{\"ComponentStream\":", ",", "}}", "}}"],
];
const JSON_2: Syntax =
    [["{", "\"DeviceStream\":[", "]}", "}"], ["", ",\"ComponentStream\":[", "]}", "}"], ["", ",", "}", "}"]];

impl<'a> Frame<'a> {
    /// Starts a document. `namespaces` are bound on its root, besides those of the format.
    pub fn begin(
        out: &'a mut Vec<u8>,
        header: &Header,
        format: &'a Format,
        namespaces: impl IntoIterator<Item = (&'a str, &'a str)> + Clone,
    ) -> Self {
        let start = out.len();
        head(out, header, format, namespaces.clone());
        let body = out.len();
        let syntax = match format.json_version() {
            None => &XML,
            Some(JsonVersion::V1) => &JSON_1,
            Some(_) => &JSON_2,
        };
        let declared = format.declarations().into_iter().flat_map(|declared| declared.namespaces());
        let mut frame = Self {
            out,
            start,
            body,
            format,
            syntax,
            prefixes: declared.chain(namespaces).map(|(prefix, _)| prefix).collect(),
            depth: 0,
            fresh: true,
            category: Category::Sample,
            array: 0..0,
            printer: TimestampPrinter::default(),
        };
        frame.open(STREAMS, b"");
        frame
    }

    /// Starts a device, with the bytes from [`device_start`].
    pub fn device(&mut self, start: &[u8]) {
        self.open(DEVICE, start);
    }

    /// Starts a component, with the bytes from [`component_start`].
    pub fn component(&mut self, start: &[u8]) {
        self.open(COMPONENT, start);
    }

    /// Writes an observation of the last component.
    #[inline]
    pub fn observation(&mut self, template: &Template, sequence: u64, timestamp: Timestamp, reading: &Reading) {
        self.observation_with(template, sequence, timestamp, reading, &[]);
    }

    /// Writes an observation with further attributes, whose names must be legal and their prefixes bound.
    #[inline]
    pub fn observation_with(
        &mut self,
        template: &Template,
        sequence: u64,
        timestamp: Timestamp,
        reading: &Reading,
        further: &[(&str, Option<&str>)],
    ) {
        if self.depth < CATEGORY || self.category != template.category() {
            self.open_category(template.category());
        }
        let (mut element, version) = (template.element_for(reading.value()), self.format.version());
        let Some(json_version) = self.format.json_version() else {
            // As with the reference agent, an element loses a prefix that the document does not bind.
            if let Some((prefix, length)) = template.prefix()
                && !self.prefixes.iter().any(|bound| bound.as_bytes() == prefix)
            {
                element = &element[length..];
            }
            self.indent(CATEGORY + 1);
            xml::start(self.out, element, template, sequence, self.printer.print(timestamp));
            if !further.is_empty() {
                append_attributes(self.out, false, further);
            }
            return xml::rest(self.out, element, template, reading, version);
        };
        self.name_json(json_version, element);
        json::members(self.out, template, sequence, self.printer.print(timestamp), reading, version);
        if !further.is_empty() {
            append_attributes(self.out, true, further);
        }
        self.out.extend_from_slice(if json_version == JsonVersion::V1 { b"}}" } else { b"}" });
    }

    /// Ends the document.
    pub fn end(mut self) {
        self.close_to(0);
        if self.is_json() {
            return DocumentKind::end_json(self.out, self.start, self.format);
        }
        self.indent(0);
        self.put("</MTConnectStreams>");
        self.indent(0);
    }

    #[inline]
    fn name_json(&mut self, version: JsonVersion, element: &[u8]) {
        let first = std::mem::take(&mut self.fresh);
        let (before, after) = match version {
            JsonVersion::V1 => (if first { "{\"" } else { ",{\"" }, "\":"),
            _ if !first && self.out[self.array.clone()] == *element => return self.out.push(b','),
            _ => (if first { "\"" } else { "],\"" }, "\":["),
        };
        self.put(before);
        self.array = self.out.len()..self.out.len() + element.len();
        self.out.extend_from_slice(element);
        self.put(after);
    }

    fn open(&mut self, level: usize, start: &[u8]) {
        self.begin_child(level);
        self.put(self.syntax[level - 1][0]);
        self.out.extend_from_slice(start);
    }

    fn open_category(&mut self, category: Category) {
        self.begin_child(CATEGORY);
        self.category = category;
        let (before, after) = match self.format.json_version() {
            None => ("<", ">"),
            Some(JsonVersion::V1) => ("\"", "\":["),
            Some(_) => ("\"", "\":{"),
        };
        self.put(before);
        self.put(self.category_name());
        self.put(after);
    }

    fn begin_child(&mut self, level: usize) {
        self.close_to(level - 1);
        if self.fresh && level > STREAMS {
            self.put(self.syntax[level - 2][1]);
        } else if !self.fresh && self.is_json() {
            self.put(",");
        }
        self.indent(level);
        (self.depth, self.fresh) = (level, true);
    }

    fn close_to(&mut self, depth: usize) {
        while self.depth > depth {
            if self.depth == CATEGORY || !self.fresh {
                self.indent(self.depth);
            }
            match (self.depth, self.format.json_version()) {
                (CATEGORY, None) => ["</", self.category_name(), ">"].into_iter().for_each(|piece| self.put(piece)),
                (CATEGORY, Some(JsonVersion::V1)) => self.put("]"),
                (CATEGORY, Some(_)) => self.put("]}"),
                (level, _) => self.put(self.syntax[level - 1][2 + usize::from(self.fresh)]),
            }
            (self.depth, self.fresh) = (self.depth - 1, false);
        }
    }

    fn category_name(&self) -> &'static str {
        match self.category {
            Category::Sample => "Samples",
            Category::Condition => "Condition",
            _ => "Events",
        }
    }

    #[inline]
    fn is_json(&self) -> bool {
        self.format.json_version().is_some()
    }

    /// JSON is indented as a whole, at its end.
    #[inline]
    fn indent(&mut self, depth: usize) {
        if self.format.is_pretty() && !self.is_json() {
            self.out.push(b'\n');
            self.out.resize(self.out.len() + 2 * depth, b' ');
        }
    }

    #[inline]
    fn put(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }
}

/// Appends a document up to the end of its Header.
pub(crate) fn head<'a>(
    out: &mut Vec<u8>,
    header: &Header,
    format: &Format,
    namespaces: impl IntoIterator<Item = (&'a str, &'a str)>,
) {
    if format.json_version().is_some() {
        DocumentKind::Streams.begin_json(out, header, format, "Streams");
    } else {
        *out = std::mem::take(DocumentKind::Streams.begin_xml(std::mem::take(out), header, format, namespaces).raw());
    }
}

/// The attributes of a `DeviceStream`.
pub(crate) fn device_start(json: bool, name: &str, uuid: &str) -> Box<[u8]> {
    start(json, &[("name", Some(name)), ("uuid", Some(uuid))])
}

/// The attributes of a `ComponentStream`. Where the version requires a name, the id stands in for a missing one.
pub(crate) fn component_start(json: bool, version: Version, kind: &str, id: &str, name: Option<&str>) -> Box<[u8]> {
    let name = name.or((!version.has(ProtocolRule::NamelessComponentStreams)).then_some(id));
    start(json, &[("component", Some(kind)), ("componentId", Some(id)), ("name", name)])
}

/// Any attributes of a device or component; in JSON there must be at least one.
pub(crate) fn start(json: bool, attributes: &[(&str, Option<&str>)]) -> Box<[u8]> {
    let mut bytes = if json { vec![b'{'] } else { Vec::new() };
    append_attributes(&mut bytes, json, attributes);
    bytes.into()
}
