use std::sync::Arc;

use mtconnect_assets::{Asset, AssetsDocument};
use mtconnect_core::{ErrorCode, ProtocolError, Text};

use super::RequestError;
use crate::Agent;

/// The parameters of a request for a list of assets (Part 1 §3.4).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct AssetQuery {
    asset_type: Option<Text>,
    device: Option<Text>,
    removed: bool,
    count: Option<usize>,
}

impl AssetQuery {
    /// The 100 newest assets that are not removed.
    pub fn new() -> Self {
        Self::default()
    }

    /// Only assets of this type, which may stand in quotes as in §3.4.
    pub fn with_type(self, asset_type: &str) -> Self {
        Self { asset_type: Some(asset_type.trim_matches(['"', '\'']).into()), ..self }
    }

    /// Only assets of the device with this uuid or name. An unknown device is ignored.
    pub fn with_device(self, uuid_or_name: &str) -> Self {
        Self { device: Some(uuid_or_name.into()), ..self }
    }

    /// Removed assets too.
    pub fn with_removed(self, removed: bool) -> Self {
        Self { removed, ..self }
    }

    /// At most this many.
    pub fn with_count(self, count: usize) -> Self {
        Self { count: Some(count), ..self }
    }
}

impl Agent {
    /// The assets that a query asks for, newest first.
    pub fn assets(&self, query: &AssetQuery) -> Result<AssetsDocument, RequestError> {
        let view = self.shared().view.read();
        let uuid =
            query.device.as_ref().and_then(|name| Some(view.model.devices[view.model.find(name)?].device().uuid()));
        let wanted = |asset: &&Arc<Asset>| {
            (query.removed || !asset.is_removed())
                && query.asset_type.as_ref().is_none_or(|wanted| wanted == asset.asset_type())
                && (uuid.is_none() || asset.device_uuid() == uuid)
        };
        let assets = view.assets.iter().filter(wanted).take(query.count.unwrap_or(100));
        Ok(AssetsDocument::new(self.shared().header(&view), assets.cloned()))
    }

    /// The assets with these ids, removed or not, each once. It is an error only if none exists.
    pub fn assets_by_id(&self, ids: &[&str]) -> Result<AssetsDocument, RequestError> {
        let mut asked = std::collections::HashSet::new();
        let ids: Vec<&str> = ids.iter().copied().filter(|id| asked.insert(*id)).collect();
        let view = self.shared().view.read();
        let found: Vec<_> = ids.iter().filter_map(|id| view.assets.get(id)).cloned().collect();
        if found.is_empty() {
            let missing = |id: &&str| {
                let message = format!("There is no asset '{}'", Text::excerpt(id));
                ProtocolError::new(ErrorCode::AssetNotFound, message).with_asset_id(*id)
            };
            RequestError::check(ids.iter().map(missing).collect())?;
        }
        Ok(AssetsDocument::new(self.shared().header(&view), found))
    }
}
