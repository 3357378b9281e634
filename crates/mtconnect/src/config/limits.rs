//! The `Limits` block.

use std::time::Duration;

use super::{keys::Scope, section::Section};

/// Each is `None` where the crate that enforces it decides.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Limits {
    pub buffer_memory: Option<usize>,
    pub asset_memory: Option<usize>,
    pub active_conditions: Option<usize>,
    pub data_set_keys: Option<usize>,
    pub xml_size: Option<usize>,
    pub xml_depth: Option<usize>,
    pub xml_nodes: Option<usize>,
    pub path_length: Option<usize>,
    pub path_steps: Option<u32>,
    pub shdr_line: Option<usize>,
    pub shdr_block: Option<usize>,
    pub request_head: Option<usize>,
    pub request_body: Option<usize>,
    pub request_time: Option<Duration>,
    pub write_time: Option<Duration>,
    pub connections: Option<usize>,
    pub streams: Option<usize>,
    pub websocket_message: Option<usize>,
    pub websocket_streams: Option<usize>,
    pub unsent: Option<usize>,
    pub reply_size: Option<usize>,
}

impl Limits {
    /// Those on documents.
    #[cfg(any(feature = "check", feature = "service"))]
    pub fn xml(&self) -> mtconnect_core::xml::Limits {
        let default = mtconnect_core::xml::Limits::default();
        default
            .with_size(self.xml_size.unwrap_or(default.size()))
            .with_depth(self.xml_depth.unwrap_or(default.depth()))
            .with_nodes(self.xml_nodes.unwrap_or(default.nodes()))
    }

    pub(super) fn read(top: &Section<'_>) -> Self {
        top.block("Limits", Scope::LIMITS, |block| Self {
            buffer_memory: block.size("BufferMemory"),
            asset_memory: block.size("AssetMemory"),
            active_conditions: block.count("ActiveConditions"),
            data_set_keys: block.count("DataSetKeys"),
            xml_size: block.size("XmlSize"),
            xml_depth: block.number("XmlDepth", 1..=256),
            xml_nodes: block.count("XmlNodes"),
            path_length: block.size("PathLength"),
            path_steps: block.number("PathSteps", 1..=u32::MAX),
            shdr_line: block.size("ShdrLine"),
            shdr_block: block.size("ShdrBlock"),
            request_head: block.size("RequestHead"),
            request_body: block.size("RequestBody"),
            request_time: block.seconds("RequestTime", 1),
            write_time: block.seconds("WriteTime", 1),
            connections: block.count("Connections"),
            streams: block.count("Streams"),
            websocket_message: block.size("WebSocketMessage"),
            websocket_streams: block.count("WebSocketStreams"),
            unsent: block.size("Unsent"),
            reply_size: block.size("ReplySize"),
        })
    }
}
