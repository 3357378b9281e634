use mtconnect_core::Text;
use mtconnect_devices::{DataItem, Representation};

/// What makes a data item the same one after a restart or a reload, so that its history still has meaning.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DataItemIdentity {
    id: Text,
    fingerprint: u64,
}

impl DataItemIdentity {
    /// An identity as it was stored.
    pub fn new(id: impl Into<Text>, fingerprint: u64) -> Self {
        Self { id: id.into(), fingerprint }
    }

    /// The identity of a data item.
    pub fn of(item: &DataItem) -> Self {
        let representation = match item.representation() {
            Representation::Value | Representation::Discrete => "",
            other => other.as_str(),
        };
        let meaning =
            [item.category().as_str(), item.data_item_type().as_str(), representation, item.units().unwrap_or("")];
        // FNV-1a. Stores hold the result, so neither it nor what goes into it may ever change.
        let bytes = meaning.into_iter().flat_map(|word| word.bytes().chain([0]));
        let fingerprint =
            bytes.fold(0xCBF2_9CE4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3));
        Self::new(item.id(), fingerprint)
    }

    /// The data item's id.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// A hash of its category, type, representation and units, which is the same in every release.
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint
    }
}
