use mtconnect_core::{
    Reading,
    value::{Kind, Quality},
};
use mtconnect_devices::vocabulary::{self, List};
use mtconnect_streams::DataItemKey;

use super::Ingest;

impl Ingest {
    /// Marks a reading with what the served version's vocabulary says of it.
    #[inline(never)]
    pub(super) fn validate(&self, key: DataItemKey, reading: Reading) -> Reading {
        let Some((_, _, data_item)) = self.model.catalog.describe(key) else { return reading };
        let (kind, version) = (data_item.data_item_type().as_str(), self.settings.version);
        let word = reading.value().as_text().filter(|_| matches!(data_item.kind(), Kind::Word(_)));
        let quality = match word {
            // One that stands for an unreadable value comes marked.
            _ if reading.value().is_unavailable() => reading.quality().unwrap_or(Quality::Valid),
            _ if !vocabulary::knows(List::DataItemTypes, kind, version) => Quality::Unverifiable,
            Some(word) if !vocabulary::knows_value(kind, word, version) => Quality::Invalid,
            _ => Quality::Valid,
        };
        let deprecated = vocabulary::is_deprecated(kind, word, version);
        reading.with_quality(quality).with_deprecated(deprecated)
    }
}
