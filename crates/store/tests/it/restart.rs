//! What a restart keeps, and how large the folder grows.

use mtconnect_core::{
    Value,
    value::{Condition, DataSet, Entry},
};
use mtconnect_devices::DataItem;
use tempfile::tempdir;

use crate::plant::*;

#[test]
fn a_restart_keeps_the_instance_id_and_goes_on_with_unavailable_part_1_5_11_3() {
    let folder = tempdir().unwrap();
    let nested = folder.path().join("var/agent");
    let agent = start(builder(), &nested);
    set(&agent, "exec", "ACTIVE");
    agent.close();

    let after = start(builder(), &nested);
    assert_eq!((after.instance_id(), after.first_sequence()), (agent.instance_id(), 1));
    assert!(keeps(&after, &history(&agent)));
    let (id, _, reading) = &history(&after)[&(agent.last_sequence() + 1)];
    assert!(id != "exec" || reading.value().is_unavailable());
    let now = current_at(&after, after.last_sequence());
    let (sequence, (.., reading)) = now.iter().find(|(_, (id, ..))| id == "exec").unwrap();
    assert_eq!((*sequence > agent.last_sequence(), reading.value()), (true, &Value::Unavailable));
}

#[test]
fn values_older_than_the_buffer_survive() {
    let folder = tempdir().unwrap();
    let agent = start(builder().with_buffer_size(64), &folder);
    set(&agent, "exec", "ACTIVE");
    for code in 0..40 {
        set(&agent, "system", Condition::fault().with_native_code(format!("E{code}")).with_text("hot ".repeat(100)));
    }
    set(&agent, "vars", DataSet::from_iter([("a", 1), ("b", 2)]));
    set(&agent, "vars", DataSet::from_iter([("a", Entry::Removed)]));
    feed(&agent, 0..3000, 50);
    agent.close();

    let (after, last) = (start(builder().with_buffer_size(64), &folder), agent.last_sequence());
    assert!(current_at(&agent, last).len() > 44);
    assert_eq!(current_at(&after, last), current_at(&agent, last));
}

#[test]
fn records_of_any_size_survive_among_small_ones() {
    let folder = tempdir().unwrap();
    let agent = start(builder(), &folder);
    for length in (4030..4070).chain([1, 2000, 2001, 2002, 3 << 20, 2, 3]) {
        set(&agent, "block", "G".repeat(length));
    }
    agent.close();
    assert!(keeps(&start(builder(), &folder), &history(&agent)));
}

#[test]
fn a_changed_buffer_size_keeps_all_that_fits() {
    let folder = tempdir().unwrap();
    let agent = start(builder().with_buffer_size(1024), &folder);
    set(&agent, "exec", "ACTIVE");
    feed(&agent, 0..5000, 100);
    agent.close();
    let (shown, last) = (history(&agent), agent.last_sequence());

    for size in [4096, 64, 1024] {
        let after = start(builder().with_buffer_size(size), &folder);
        assert_eq!(after.instance_id(), agent.instance_id());
        assert!(keeps(&after, &shown), "{size}");
        assert_eq!(current_at(&after, last), current_at(&agent, last), "{size}");
        match size {
            4096 => assert!(after.first_sequence() <= agent.first_sequence()),
            _ => assert!(history(&after).len() >= 64),
        }
    }
}

#[test]
fn a_changed_device_file_keeps_the_history_that_still_has_meaning() {
    let folder = tempdir().unwrap();
    let agent = start(builder(), &folder);
    set(&agent, "x", 1.5);
    set(&agent, "exec", "ACTIVE");
    set(&agent, "block", "G01");
    agent.close();
    let known = |agent| {
        let all = history(agent).into_values().filter(|(id, ..)| ["x", "exec", "block"].contains(&id.as_str()));
        all.filter(|(.., it)| !it.value().is_unavailable()).map(|(.., it)| it.value().to_string()).collect::<Vec<_>>()
    };

    // `block` is gone, `x` means something else, and `exec` has another place in the file.
    let x = DataItem::sample("x", "TEMPERATURE").with_units("CELSIUS");
    let changed = model_of([DataItem::event("program", "PROGRAM"), DataItem::event("exec", "EXECUTION"), x]);
    let second = start(builder_of(changed), &folder);
    set(&second, "x", 20.5);
    assert_eq!(second.instance_id(), agent.instance_id());
    assert_eq!(known(&second), ["ACTIVE", "20.5"]);
    second.close();

    let third = start(builder(), &folder);
    assert_eq!(known(&third), ["1.5", "ACTIVE", "G01"]);
}

#[test]
fn assets_keep_their_order_and_a_lower_limit_evicts_for_good() {
    let folder = tempdir().unwrap();
    let agent = start(builder().with_asset_buffer_size(4), &folder);
    ["z", "y", "x", "w", "v", "x"].into_iter().for_each(|id| store_part(&agent, id, "cast"));
    source(&agent).remove_asset("w", time(2)).unwrap();
    agent.close();
    assert_eq!(asset_ids(&agent), ["x", "v", "w", "y"]);

    assert_eq!(assets(&start(builder(), &folder)), assets(&agent));
    assert_eq!(asset_ids(&start(builder().with_asset_buffer_size(2), &folder)), ["x", "v"]);
    assert_eq!(asset_ids(&start(builder(), &folder)), ["x", "v"]);
}

#[test]
fn no_asset_that_was_accepted_stops_the_next_start() {
    let folder = tempdir().unwrap();
    let agent = start(builder(), &folder);
    store_part(&agent, " a\u{1}\t<&\"\n", "odd id");
    let limits = mtconnect_core::xml::Limits::default().with_depth(256);
    let deep = "<Part>".repeat(256) + &"</Part>".repeat(256);
    let misnamed = "<MTConnectAssets><Assets><MTConnectDevices/></Assets></MTConnectAssets>";
    assert!(mtconnect_assets::Asset::read(misnamed).is_err(), "an asset named like a document would not read back");
    let (asset, _) = mtconnect_assets::Asset::read_with(deep, limits).unwrap();
    source(&agent).store_asset(asset.with_asset_id("deep"), time(1)).unwrap();
    agent.close();
    assert_eq!(assets(&start(builder(), &folder)), assets(&agent));
}

#[test]
fn the_folder_stops_growing_once_the_buffer_is_full() {
    let folder = tempdir().unwrap();
    let agent = start(builder().with_buffer_size(8192).with_asset_buffer_size(8), &folder);
    let mut sizes = Vec::new();
    for lap in 0..40 {
        feed(&agent, lap * 8192..(lap + 1) * 8192, 1024);
        store_part(&agent, &format!("p{lap}"), &"cast ".repeat(200));
        sizes.push(size(&folder));
    }
    // All 327,680 would take over 2 MiB.
    assert!(sizes.iter().all(|size| *size < 640 << 10), "{sizes:?}");
}

#[test]
fn the_folder_shrinks_after_the_buffer_does() {
    let folder = tempdir().unwrap();
    feed(&start(builder(), &folder), 0..130_000, 10_000);
    let large = size(&folder);
    feed(&start(builder().with_buffer_size(256), &folder), 0..5000, 100);
    assert!(size(&folder) < large / 4, "{large} became {}", size(&folder));
}

#[test]
fn many_small_commits_take_about_the_room_of_one_large_one() {
    let [small, large] = [1, 3000].map(|each| {
        let disk = crate::disk::Disk::default();
        let store = mtconnect_store::Store::open_on(disk.clone()).unwrap();
        feed(&builder().with_storage(store).build().unwrap(), 0..3000, each);
        disk.bytes().len()
    });
    // The file grows by doubling, and a commit needs spare pages.
    assert!(small < 2 * large, "{small} against {large}");
}
