//! A disk below the database, which loses or tears what was not synced, and fails on demand.

use std::{io, sync::Arc};

use parking_lot::{Mutex, MutexGuard};
use redb::{BackendError, StorageBackend};

/// What a disk writes whole or not at all.
const SECTOR: usize = 512;

#[derive(Clone, Debug, Default)]
pub struct Disk(Arc<Mutex<State>>);

#[derive(Debug, Default)]
pub struct State {
    /// What reads see, and what is sure to survive.
    cache: Vec<u8>,
    platter: Vec<u8>,
    unsynced: Vec<Change>,
    /// The power goes after so many more writes, syncs and changes of length.
    pub steps_left: Option<usize>,
    /// A sync does nothing, as if it had been left out.
    pub ignores_syncs: bool,
    /// After so many more syncs, one fails and forgets its writes, which reads still see, as on Linux.
    pub syncs_to_failure: Option<usize>,
    /// Writes fail where nothing was written before, as in a sparse file on a full disk.
    pub full: bool,
    pub failures: usize,
}

#[derive(Debug)]
enum Change {
    Write(usize, Vec<u8>),
    SetLen(usize),
}

impl Disk {
    pub fn holding(bytes: Vec<u8>) -> Self {
        Self(Arc::new(Mutex::new(State { cache: bytes.clone(), platter: bytes, ..State::default() })))
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock()
    }

    /// What a killed process leaves.
    pub fn bytes(&self) -> Vec<u8> {
        self.state().cache.clone()
    }

    /// What a power cut might leave: none, some or all of the sectors that were not synced.
    pub fn after_power_cut(&self, chance: &mut fastrand::Rng) -> Self {
        let (state, share) = (self.state(), [0.0, 0.5, 0.9, 1.0][chance.usize(..4)]);
        let mut bytes = state.platter.clone();
        state.unsynced.iter().for_each(|change| change.apply(&mut bytes, || chance.f64() < share));
        Self::holding(bytes)
    }
}

impl State {
    fn step(&mut self) -> io::Result<()> {
        if count_down(&mut self.steps_left) { self.fail(io::ErrorKind::Other) } else { Ok(()) }
    }

    fn fail(&mut self, kind: io::ErrorKind) -> io::Result<()> {
        self.failures += 1;
        Err(kind.into())
    }

    fn change(&mut self, change: Change) -> Result<(), BackendError> {
        self.step()?;
        change.apply(&mut self.cache, || true);
        self.unsynced.push(change);
        Ok(())
    }
}

impl Change {
    fn apply(&self, disk: &mut Vec<u8>, mut arrives: impl FnMut() -> bool) {
        match self {
            Self::SetLen(length) if arrives() => *disk = resized(disk, *length),
            Self::SetLen(_) => {}
            Self::Write(offset, bytes) => {
                for (at, sector) in (*offset..).step_by(SECTOR).zip(bytes.chunks(SECTOR)) {
                    if let Some(place) = disk.get_mut(at..at + sector.len()).filter(|_| arrives()) {
                        place.copy_from_slice(sector);
                    }
                }
            }
        }
    }
}

impl StorageBackend for Disk {
    fn len(&self) -> Result<u64, BackendError> {
        Ok(self.state().cache.len() as u64)
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        let state = self.state();
        Ok(io::Read::read_exact(&mut state.cache.get(offset as usize..).unwrap_or_default(), out)?)
    }

    fn set_len(&self, length: u64) -> Result<(), BackendError> {
        self.state().change(Change::SetLen(length as usize))
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        let state = &mut *self.state();
        state.step()?;
        if count_down(&mut state.syncs_to_failure) {
            state.syncs_to_failure = None;
            state.unsynced.retain(|change| matches!(change, Change::SetLen(_)));
            state.fail(io::ErrorKind::Other)?;
        }
        if !state.ignores_syncs {
            state.unsynced.drain(..).for_each(|change| change.apply(&mut state.platter, || true));
        }
        Ok(())
    }

    fn write(&self, offset: u64, bytes: &[u8]) -> Result<(), BackendError> {
        let (mut state, offset) = (self.state(), offset as usize);
        if state.full && state.cache[offset..][..bytes.len()].iter().all(|byte| *byte == 0) {
            state.fail(io::ErrorKind::StorageFull)?;
        }
        state.change(Change::Write(offset, bytes.to_vec()))
    }
}

/// Whether it had already reached zero.
fn count_down(left: &mut Option<usize>) -> bool {
    let before = *left;
    *left = before.map(|left| left.saturating_sub(1));
    before == Some(0)
}

/// Much quicker than `resize` in an unoptimised build.
fn resized(bytes: &[u8], length: usize) -> Vec<u8> {
    let (mut resized, kept) = (vec![0; length], length.min(bytes.len()));
    resized[..kept].copy_from_slice(&bytes[..kept]);
    resized
}
