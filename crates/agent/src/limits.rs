use mtconnect_core::xml;
use mtconnect_devices::path;

/// The most that an agent takes from its sources and its clients.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    buffer_memory: usize,
    asset_memory: usize,
    active_conditions: usize,
    data_set_keys: usize,
    xml: xml::Limits,
    path: path::Limits,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            buffer_memory: 256 << 20,
            asset_memory: 256 << 20,
            active_conditions: 1000,
            data_set_keys: 100_000,
            xml: xml::Limits::default(),
            path: path::Limits::default(),
        }
    }
}

impl Limits {
    /// The default limits.
    pub fn new() -> Self {
        Self::default()
    }

    mtconnect_core::accessors! {
        /// The bytes held by the buffer's long text, data sets and time series; 256 MiB by default. Past it, the
        /// oldest observations leave early.
        buffer_memory, with_buffer_memory: usize;
        /// The bytes held by assets; 256 MiB by default. Past it, the oldest leave early.
        asset_memory, with_asset_memory: usize;
        /// The warnings and faults active at once on one data item; 1,000 by default. One more is refused.
        active_conditions, with_active_conditions: usize;
        /// The keys of one data set or table; 100,000 by default. Further new keys are refused.
        data_set_keys, with_data_set_keys: usize;
        /// The size and depth of an asset or a device model from a source.
        xml, with_xml: xml::Limits;
        /// The length and cost of a request's `path`.
        path, with_path: path::Limits;
    }
}
