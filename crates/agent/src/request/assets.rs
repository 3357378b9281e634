use std::sync::Arc;

use mtconnect_assets::{Asset, AssetsDocument};
use mtconnect_core::{AssetQuery, ErrorCode, ProtocolError, Text};

use super::RequestError;
use crate::Agent;

impl Agent {
    /// The assets that a query asks for, newest first.
    pub fn assets(&self, query: &AssetQuery) -> Result<AssetsDocument, RequestError> {
        let view = self.shared().view.read();
        let uuid = query.device().and_then(|name| Some(view.model.devices[view.model.find(name)?].device().uuid()));
        // Part 1 §3.4 puts the type in quotes.
        let asset_type = query.asset_type().map(|asset_type| asset_type.trim_matches(['"', '\'']));
        let wanted = |asset: &&Arc<Asset>| {
            (query.removed() || !asset.is_removed())
                && asset_type.is_none_or(|wanted| wanted == asset.asset_type())
                && (uuid.is_none() || asset.device_uuid() == uuid)
        };
        let assets =
            view.assets.iter().filter(wanted).take(query.count().unwrap_or(100).try_into().unwrap_or(usize::MAX));
        Ok(AssetsDocument::new(self.shared().header(&view), assets.cloned()))
    }

    /// The assets with these ids, removed or not, each once. It is an error only if none exists.
    pub fn assets_by_id(&self, ids: impl IntoIterator<Item = impl AsRef<str>>) -> Result<AssetsDocument, RequestError> {
        let (ids, mut asked) = (Vec::from_iter(ids), std::collections::HashSet::new());
        let ids: Vec<&str> = ids.iter().map(AsRef::as_ref).filter(|id| asked.insert(*id)).collect();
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
