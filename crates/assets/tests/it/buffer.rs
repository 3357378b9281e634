use std::{collections::BTreeMap, sync::Arc};

use mtconnect_assets::{Asset, AssetBuffer};
use mtconnect_core::Timestamp;
use proptest::{prelude::*, test_runner::RngSeed};

use crate::asset;

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_buffer_does_what_a_plain_list_does_part_1_3_4(
        capacity in 1..6_usize,
        steps in prop::collection::vec((0..8_u8, 0..2_u8, 0..2_u8, prop::bool::weighted(0.25)), 0..50),
    ) {
        let (mut buffer, mut list) = (AssetBuffer::new(capacity), Vec::<Arc<Asset>>::new());
        for (id, kind, device, remove) in steps {
            let id = id.to_string();
            if remove {
                let expected = list.iter_mut().find(|each| each.asset_id() == id && !each.is_removed()).map(|each| {
                    *each = Arc::new(Asset::clone(each).with_removed(true).with_timestamp(Timestamp::UNIX_EPOCH));
                    each.clone()
                });
                prop_assert_eq!(buffer.remove(&id, Timestamp::UNIX_EPOCH), expected);
            } else {
                let new = Arc::new(asset(&format!(r#"<T{kind} assetId="{id}" deviceUuid="d{device}"/>"#)));
                list.retain(|each| each.asset_id() != id);
                list.insert(0, new.clone());
                prop_assert_eq!(buffer.insert(new), list.split_off(capacity.min(list.len())));
            }
            prop_assert!(buffer.iter().eq(&list) && buffer.iter().rev().eq(list.iter().rev()));
            prop_assert!(list.iter().all(|each| buffer.get(each.asset_id()) == Some(each)));
            let present = || list.iter().filter(|each| !each.is_removed());
            let mut counts = BTreeMap::new();
            present().for_each(|each| *counts.entry(each.asset_type()).or_insert(0) += 1);
            prop_assert!(buffer.asset_counts().eq(counts));
            prop_assert_eq!((buffer.len(), buffer.asset_count()), (list.len(), present().count()));
            let on_device = present().filter(|each| (each.device_uuid(), each.asset_type()) == (Some("d0"), "T1"));
            prop_assert_eq!(buffer.device_count("d0", "T1"), on_device.count() as u64);
        }
    }
}

#[test]
fn the_memory_limit_pushes_out_the_oldest_but_never_the_newest() {
    let sized = |id: &str, size| Arc::new(asset(&format!("<Note>{}</Note>", "x".repeat(size))).with_asset_id(id));
    let mut buffer = AssetBuffer::new(100).with_memory_limit(25_000);
    assert!(buffer.insert(sized("a", 10_000)).is_empty() && buffer.insert(sized("b", 10_000)).is_empty());
    assert!(buffer.insert(sized("b", 10_000)).is_empty());
    let out = buffer.insert(sized("c", 30_000));
    assert_eq!(out.iter().map(|each| each.asset_id()).collect::<Vec<_>>(), ["a", "b"]);
    assert_eq!(buffer.len(), 1);
}
