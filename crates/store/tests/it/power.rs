//! Power cuts and failing disks.

use std::{
    pin::pin,
    task::{Context, Waker},
};

use mtconnect_agent::{
    Agent,
    storage::{Commit, Recovered, Storage, StorageError},
};
use mtconnect_store::Store;

use crate::{disk::Disk, plant::*};

fn start_on(disk: &Disk, buffer_size: usize) -> Result<Agent, String> {
    let store = Store::open_on(disk.clone()).map_err(|error| error.to_string())?;
    builder().with_buffer_size(buffer_size).with_storage(store).build().map_err(|error| error.to_string())
}

fn is_ready(future: impl Future) -> bool {
    pin!(future).poll(&mut Context::from_waker(Waker::noop())).is_ready()
}

fn is_failing(agent: &Agent) -> bool {
    agent.statistics().storage_error().is_some()
}

/// Cuts the power again and again, at any step of a start or a commit, and says what was lost.
fn power_cuts(seed: u64, ignores_syncs: bool) -> Result<usize, String> {
    let (mut chance, mut disk) = (fastrand::Rng::with_seed(seed), Disk::default());
    let instance_id = start_on(&disk, 700)?.instance_id();
    let (mut shown, mut shown_assets, mut number, mut cuts_at_start) = (Seen::new(), Vec::new(), 0, 0);
    for round in 0..12 {
        disk.state().ignores_syncs = ignores_syncs;
        disk.state().steps_left = Some(if round % 3 == 1 { chance.usize(..16) } else { chance.usize(30..120) });
        let agent = match start_on(&disk, 700) {
            Ok(agent) => agent,
            Err(_) if disk.state().failures > 0 => {
                (disk, cuts_at_start) = (disk.after_power_cut(&mut chance), cuts_at_start + 1);
                continue;
            }
            Err(error) => return Err(format!("round {round}: {error}")),
        };
        let kept_assets = assets(&agent);
        let keeps_assets = shown_assets.iter().all(|asset| kept_assets.contains(asset));
        if agent.instance_id() != instance_id || !keeps(&agent, &shown) || !keeps_assets {
            return Err(format!("round {round}: what was shown is lost"));
        }
        while !is_failing(&agent) {
            let count = [1, 3, 40, 600][chance.usize(..4)];
            number += count;
            match chance.u8(..6) {
                0 => drop(source(&agent).store_asset(part(&format!("p{number}"), "cast"), time(number)).unwrap()),
                _ => send(&agent, number - count..number),
            }
            wait_until(|| is_ready(agent.committed()) || is_failing(&agent));
        }
        (shown, shown_assets) = (history(&agent), assets(&agent));
        drop(agent);
        disk = disk.after_power_cut(&mut chance);
    }
    Ok(cuts_at_start)
}

#[test]
fn a_power_cut_loses_nothing_that_was_shown() {
    let cuts_at_start: usize =
        (0..10).map(|seed| power_cuts(seed, false).unwrap_or_else(|lost| panic!("seed {seed}, {lost}"))).sum();
    assert!(cuts_at_start > 10, "only {cuts_at_start} cuts fell during recovery");
}

#[test]
fn without_the_sync_a_power_cut_does_lose_what_was_shown() {
    for seed in 0..3 {
        assert!(power_cuts(seed, true).is_err(), "seed {seed}");
    }
}

#[test]
fn a_full_disk_holds_adapters_back_and_shows_nothing_until_there_is_room() {
    let disk = Disk::default();
    let agent = start_on(&disk, 1 << 17).unwrap();
    let (before, last) = (history(&agent), agent.last_sequence());

    disk.state().full = true;
    send(&agent, 0..20_000);
    wait_until(|| is_failing(&agent));
    send(&agent, 20_000..60_000);
    wait_until(|| disk.state().failures > 2);
    let error = agent.statistics().storage_error().unwrap().to_owned();
    assert!(error.contains("free some space"), "{error}");
    assert_eq!(history(&agent), before);
    assert!(!is_ready(agent.ready()));

    disk.state().full = false;
    commit(&agent);
    assert!(is_ready(agent.ready()) && !is_failing(&agent));
    assert_eq!(agent.last_sequence(), last + 60_000);
    let after = start_on(&disk.after_power_cut(&mut fastrand::Rng::with_seed(1)), 1 << 17).unwrap();
    assert!(keeps(&after, &history(&agent)));
}

#[test]
fn writes_that_a_failed_sync_dropped_are_made_again() {
    for syncs in 0..3 {
        let disk = Disk::default();
        let agent = start_on(&disk, 1 << 17).unwrap();
        disk.state().syncs_to_failure = Some(syncs);
        feed(&agent, 0..9000, 3000);
        assert_eq!(disk.state().failures, 1);
        let after = start_on(&disk.after_power_cut(&mut fastrand::Rng::with_seed(1)), 1 << 17).unwrap();
        assert!(keeps(&after, &history(&agent)));
    }
}

#[test]
fn a_commit_that_is_offered_twice_is_stored_once() {
    struct Twice(Store);
    impl Storage for Twice {
        fn recover(&mut self) -> Result<Option<Recovered>, StorageError> {
            self.0.recover()
        }
        fn commit(&mut self, commit: &Commit) -> Result<(), StorageError> {
            self.0.commit(commit).and_then(|()| self.0.commit(commit))
        }
    }

    let folder = tempfile::tempdir().unwrap();
    let small = || builder().with_buffer_size(64).with_asset_buffer_size(3);
    let agent = small().with_storage(Twice(Store::open(&folder).unwrap())).build().unwrap();
    feed(&agent, 0..500, 20);
    ["a", "b", "c", "d", "b"].into_iter().for_each(|id| store_part(&agent, id, "cast"));
    source(&agent).remove_asset("c", time(2)).unwrap();
    agent.close();

    let after = start(small(), &folder);
    assert!(keeps(&after, &history(&agent)));
    assert_eq!((asset_ids(&after), assets(&after)), (["b", "d", "c"].map(String::from).to_vec(), assets(&agent)));
}

#[test]
fn a_commit_from_another_history_is_refused() {
    struct Forgetful(Store);
    impl Storage for Forgetful {
        fn recover(&mut self) -> Result<Option<Recovered>, StorageError> {
            Ok(None)
        }
        fn commit(&mut self, commit: &Commit) -> Result<(), StorageError> {
            self.0.commit(commit)
        }
    }

    let folder = tempfile::tempdir().unwrap();
    let instance_id = start(builder(), &folder).instance_id();
    let error = builder().with_storage(Forgetful(Store::open(&folder).unwrap())).build().unwrap_err();
    assert!(error.to_string().contains("does not follow"), "{error}");
    assert_eq!(start(builder(), &folder).instance_id(), instance_id);
}
