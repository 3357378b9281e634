//! Stores that are damaged, newer, half made or in use.

use std::{fs, sync::Barrier, thread};

use mtconnect_store::{Store, StoreError};
use tempfile::tempdir;

use crate::{disk::Disk, plant::*};

/// A store as a kill leaves it and as a clean stop does, and what its agent showed.
fn used() -> ([Vec<u8>; 2], Seen) {
    let disk = Disk::default();
    let agent = builder().with_storage(Store::open_on(disk.clone()).unwrap()).build().unwrap();
    store_part(&agent, "p1", "cast");
    feed(&agent, 0..1500, 300);
    set(&agent, "block", "THE LAST COMMIT");
    let killed = disk.bytes();
    agent.close();
    ([killed, disk.bytes()], history(&agent))
}

/// Opens a folder whose file has these bytes, and checks that it is refused and left as it was.
fn refusal(bytes: &[u8]) -> StoreError {
    let folder = tempdir().unwrap();
    fs::write(file(&folder), bytes).unwrap();
    let error = Store::open(&folder).unwrap_err();
    assert!(fs::read(file(&folder)).unwrap() == bytes && size(&folder) == bytes.len() as u64);
    assert!(error.to_string().contains(&*folder.path().to_string_lossy()), "{error}");
    error
}

/// Whether these bytes are refused, untouched. If they are not, nothing may be missing.
fn is_refused(bytes: &[u8], shown: &Seen, what: &str) -> bool {
    let disk = Disk::holding(bytes.to_vec());
    match Store::open_on(disk.clone()) {
        Ok(store) => {
            let agent = builder().with_storage(store).build().expect(what);
            assert!(keeps(&agent, shown) && asset_ids(&agent) == ["p1"], "{what}");
            false
        }
        Err(error) => {
            assert!(matches!(error, StoreError::Damaged { .. }) && disk.bytes() == bytes, "{what}: {error}");
            true
        }
    }
}

#[test]
fn a_newer_format_is_refused_untouched() {
    for mut bytes in used().0 {
        bytes[16] = 2;
        let sum = crc32fast::hash(&bytes[..20]);
        bytes[20..24].copy_from_slice(&sum.to_le_bytes());
        let error = refusal(&bytes);
        assert!(matches!(error, StoreError::NewerFormat { format: 2, .. }), "{error}");
        assert!(matches!(refusal(&bytes[..24]), StoreError::NewerFormat { .. }));
    }
}

#[test]
fn an_empty_cut_or_foreign_file_is_refused_untouched_with_advice() {
    let ([whole, _], _) = used();
    let zeroed = [&whole[..8192], &vec![0; whole.len() - 8192]].concat();
    for bytes in [&[][..], &whole[..10], &whole[..8192], &whole[..8200], &whole[..20_480], &zeroed, &[b'x'; 50_000]] {
        let error = refusal(bytes);
        assert!(matches!(error, StoreError::Damaged { .. }), "{error}");
        assert!(error.to_string().contains("restore the folder from a backup"), "{error}");
    }
}

#[test]
fn a_damaged_last_commit_is_not_mistaken_for_one_that_never_finished() {
    for mut bytes in used().0 {
        let at = bytes.windows(15).position(|text| text == b"THE LAST COMMIT").unwrap();
        bytes[at] ^= 1;
        assert!(matches!(refusal(&bytes), StoreError::Damaged { .. }));
    }
}

#[test]
fn a_flipped_bit_is_refused_or_harmless() {
    let (stores, shown) = used();
    let mut chance = fastrand::Rng::with_seed(7);
    for whole in stores {
        // Our label, the database's header, and the start of every page.
        let places = (0..24).chain(8192..8192 + 64).chain((8192 + 64..8192 + 320).step_by(9));
        let pages = (4096..whole.len()).step_by(4096).filter(|at| whole[*at] != 0);
        let mut refused = 0;
        for at in places.chain(pages.flat_map(|page| [page, page + 2, page + 30])) {
            let (mut bytes, bit) = (whole.clone(), chance.u8(..8));
            bytes[at] ^= 1 << bit;
            refused += usize::from(is_refused(&bytes, &shown, &format!("bit {bit} of byte {at}")));
        }
        assert!(refused > 50, "{refused}");
    }
}

#[test]
fn a_file_cut_anywhere_is_refused_or_whole() {
    let (stores, shown) = used();
    for whole in stores {
        let lengths = (2048..whole.len()).step_by(2048);
        let refused = lengths.filter(|length| is_refused(&whole[..*length], &shown, &format!("{length} bytes")));
        assert!(refused.count() > 10);
    }
}

#[test]
fn opening_alone_writes_nothing() {
    for bytes in used().0 {
        let disk = Disk::holding(bytes.clone());
        drop(Store::open_on(disk.clone()).unwrap());
        assert!(disk.bytes() == bytes);
    }
}

#[test]
fn a_kill_during_the_first_start_leaves_nothing_in_the_way() {
    let fresh = Disk::default();
    drop(Store::open_on(fresh.clone()).unwrap());
    let fresh = fresh.bytes();
    let drafts = [0, 24, 9000, fresh.len()].map(|length| ("agent.store.new", &fresh[..length]));
    for (name, bytes) in drafts.into_iter().chain([("agent.store", &fresh[..])]) {
        let folder = tempdir().unwrap();
        fs::write(folder.path().join(name), bytes).unwrap();
        let instance_id = start(builder(), &folder).instance_id();
        assert_eq!(start(builder(), &folder).instance_id(), instance_id);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}

#[test]
fn two_agents_cannot_share_a_folder() {
    let folder = tempdir().unwrap();
    let agent = start(builder(), &folder);
    let error = Store::open(&folder).unwrap_err();
    assert!(matches!(error, StoreError::InUse { .. }) && error.to_string().contains("its own folder"), "{error}");
    set(&agent, "exec", "ACTIVE");
    agent.close();
    assert!(keeps(&start(builder(), &folder), &history(&agent)));
}

#[test]
fn of_agents_that_start_together_one_gets_a_new_folder() {
    for _ in 0..10 {
        let (folder, barrier) = (tempdir().unwrap(), Barrier::new(4));
        let open = || {
            barrier.wait();
            Store::open(folder.path().join("state"))
        };
        let all = thread::scope(|scope| [(); 4].map(|()| scope.spawn(open)).map(|each| each.join().unwrap()));
        assert_eq!(all.iter().filter(|each| each.is_ok()).count(), 1, "{all:?}");
        assert_eq!(all.iter().filter(|each| matches!(each, Err(StoreError::InUse { .. }))).count(), 3, "{all:?}");
    }
}

#[test]
fn a_file_in_place_of_the_folder_is_named() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let error = Store::open(&file).unwrap_err();
    assert!(error.to_string().contains("name a folder, not a file"), "{error}");
}
