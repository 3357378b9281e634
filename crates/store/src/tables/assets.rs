//! Assets by id, each with its place in the order and its XML.

use std::sync::Arc;

use mtconnect_agent::storage::AssetChange;
use mtconnect_assets::Asset;
use mtconnect_core::{Text, xml};
use redb::{ReadTransaction, ReadableTable, WriteTransaction};

use super::{ASSETS, each_row, name, row};
use crate::{
    codec::{Input, Output, unseal},
    error::Fault,
};

pub(super) fn write(transaction: &WriteTransaction, changes: &[AssetChange], next: &mut u64) -> Result<(), Fault> {
    let mut table = transaction.open_table(ASSETS)?;
    for change in changes {
        let (asset, known) = match change {
            AssetChange::Stored(asset) => (asset, None),
            AssetChange::Removed(asset) => {
                let known = table.get(asset.asset_id().as_bytes())?;
                (asset, known.map(|row| Input::new(unseal(row.value())?).varint()).transpose()?)
            }
            AssetChange::Evicted(id) => {
                table.remove(id.as_bytes())?;
                continue;
            }
        };
        let row = row(|row| {
            row.put_varint(known.unwrap_or(*next));
            row.put_text(&asset.to_xml());
        });
        table.insert(asset.asset_id().as_bytes(), row.as_slice())?;
        *next += u64::from(known.is_none());
    }
    Ok(())
}

/// Oldest first.
pub(super) fn read(transaction: &ReadTransaction) -> Result<Vec<Arc<Asset>>, Fault> {
    let mut assets = Vec::new();
    each_row(&transaction.open_table(ASSETS)?, |key, row| {
        assets.push((row.varint()?, Arc::new(parse(name(key)?, row.text()?)?)));
        Ok(())
    })?;
    assets.sort_unstable_by_key(|(place, _)| *place);
    Ok(assets.into_iter().map(|(_, asset)| asset).collect())
}

fn parse(id: &str, text: &str) -> Result<Asset, Fault> {
    let limits = xml::Limits::WIDEST;
    // In a document, an asset can have any name. Bare, it can be two levels deeper.
    let (asset, _) = Asset::read_with(format!("<MTConnectAssets><Assets>{text}</Assets></MTConnectAssets>"), limits)
        .or_else(|_| Asset::read_with(text, limits))
        .map_err(|error| Fault::damaged(format!("asset `{}` cannot be read: {error}", Text::excerpt(id))))?;
    // An id can have characters that XML cannot.
    Ok(if asset.asset_id() == id { asset } else { asset.with_asset_id(id) })
}
