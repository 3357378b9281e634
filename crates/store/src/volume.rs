//! The file as the database sees it: behind a label of ours, and unchanged until it has been checked.

use std::{io, sync::Arc};

use parking_lot::Mutex;
use redb::{BackendError, StorageBackend};

use crate::{
    codec::{seal, unseal},
    error::Fault,
};

pub(crate) const FORMAT: u32 = 1;

const MAGIC: &[u8; 16] = b"MTConnect store\n";
/// The count of commits has a page to itself, so that writing it can never tear the label.
const WITNESS: u64 = 4096;
const DATABASE: u64 = 8192;

/// A handle to the file, which outlives each opening of the database.
#[derive(Clone, Debug)]
pub(crate) struct Volume(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    disk: Box<dyn StorageBackend>,
    state: Mutex<State>,
}

#[derive(Debug, Default)]
struct State {
    /// While it is set, changes gather here, and reads see them.
    held: Option<Vec<Change>>,
    /// The offset and length of each write since the last sync that succeeded.
    unsynced: Vec<(u64, usize)>,
}

#[derive(Debug)]
enum Change {
    Write(u64, Vec<u8>),
    SetLen(u64),
    Sync,
}

impl Volume {
    pub fn new(disk: impl StorageBackend) -> Self {
        Self(Arc::new(Inner { disk: Box::new(disk), state: Mutex::default() }))
    }

    /// Labels an empty disk.
    pub fn label(&self) -> Result<(), Fault> {
        let mut label = [MAGIC.as_slice(), &FORMAT.to_le_bytes()].concat();
        seal(&mut label);
        self.0.disk.set_len(DATABASE)?;
        Ok(self.0.disk.write(0, &label)?)
    }

    pub fn check_label(&self) -> Result<(), Fault> {
        let (length, mut label) = (self.0.disk.len()?, [0; 24]);
        if length == 0 {
            return Err(Fault::damaged("the file is empty"));
        }
        self.0.disk.read(0, &mut label)?;
        let format = unseal(&label).ok().and_then(|label| label.strip_prefix(MAGIC)?.try_into().ok());
        match format.map(u32::from_le_bytes) {
            Some(FORMAT) if length > DATABASE => Ok(()),
            Some(FORMAT) => Err(io::Error::from(io::ErrorKind::UnexpectedEof).into()),
            Some(format) if format > FORMAT => Err(Fault::NewerFormat(format)),
            _ => Err(Fault::damaged("the file does not begin as a store does")),
        }
    }

    /// Notes that so many commits are on disk.
    ///
    /// The database takes a damaged last commit for one that a power cut interrupted, and quietly goes back to the
    /// one before. This count tells the two apart without a second sync for each commit. It may lag, so a failure
    /// to write it harms nothing.
    pub fn witness(&self, commits: u64) {
        let mut witness = commits.to_le_bytes().to_vec();
        seal(&mut witness);
        self.0.disk.write(WITNESS, &witness).ok();
    }

    /// The least number of commits that the database must have.
    pub fn witnessed(&self) -> Result<u64, Fault> {
        let mut witness = [0; 12];
        self.0.disk.read(WITNESS, &mut witness)?;
        Ok(unseal(&witness).ok().and_then(|count| count.try_into().ok()).map_or(0, u64::from_le_bytes))
    }

    /// Keeps changes off the disk from now on, and forgets any that were being kept.
    pub fn hold(&self) {
        self.0.state.lock().held = Some(Vec::new());
    }

    /// Makes the changes that were held, and lets later ones through.
    pub fn release(&self) -> Result<(), BackendError> {
        let Some(held) = self.0.state.lock().held.take() else { return Ok(()) };
        // What the database found may be only in the system's cache, and these changes give up its way back.
        self.rewrite_unsynced()?;
        self.sync_data()?;
        held.into_iter().try_for_each(|change| self.change(change))
    }

    /// After a failed sync, Linux still shows the pages that it lost, and no later sync writes them.
    fn rewrite_unsynced(&self) -> Result<(), BackendError> {
        let (disk, mut state) = (&self.0.disk, self.0.state.lock());
        let end = disk.len()?;
        state.unsynced.sort_unstable();
        state.unsynced.dedup();
        for &(offset, length) in &state.unsynced {
            let mut bytes = vec![0; end.saturating_sub(offset).min(length as u64) as usize];
            if !bytes.is_empty() {
                disk.read(offset, &mut bytes)?;
                disk.write(offset, &bytes)?;
            }
        }
        Ok(())
    }

    fn change(&self, change: Change) -> Result<(), BackendError> {
        let mut state = self.0.state.lock();
        match (&mut state.held, change) {
            (Some(held), change) => held.push(change),
            (None, Change::Write(offset, bytes)) => self.write_through(&mut state, offset, &bytes)?,
            (None, Change::SetLen(length)) => self.0.disk.set_len(DATABASE + length)?,
            (None, Change::Sync) => {
                self.0.disk.sync_data()?;
                state.unsynced.clear();
            }
        }
        Ok(())
    }

    fn write_through(&self, state: &mut State, offset: u64, bytes: &[u8]) -> Result<(), BackendError> {
        // A write that found no room is not noted: to repeat it could need room for ever.
        self.0.disk.write(DATABASE + offset, bytes)?;
        state.unsynced.push((DATABASE + offset, bytes.len()));
        Ok(())
    }
}

impl StorageBackend for Volume {
    fn len(&self) -> Result<u64, BackendError> {
        let state = self.0.state.lock();
        let mut held = state.held.iter().flatten().rev();
        match held.find_map(|change| if let Change::SetLen(length) = change { Some(*length) } else { None }) {
            Some(length) => Ok(length),
            None => Ok(self.0.disk.len()?.saturating_sub(DATABASE)),
        }
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        self.0.disk.read(DATABASE.saturating_add(offset), out)?;
        for change in self.0.state.lock().held.iter().flatten() {
            let Change::Write(at, bytes) = change else { continue };
            let (start, end) = (offset.max(*at), (offset + out.len() as u64).min(at + bytes.len() as u64));
            if start < end {
                let within = |base: u64| (start - base) as usize..(end - base) as usize;
                out[within(offset)].copy_from_slice(&bytes[within(*at)]);
            }
        }
        Ok(())
    }

    fn set_len(&self, length: u64) -> Result<(), BackendError> {
        self.change(Change::SetLen(length))
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        self.change(Change::Sync)
    }

    fn write(&self, offset: u64, bytes: &[u8]) -> Result<(), BackendError> {
        let mut state = self.0.state.lock();
        let Some(held) = &mut state.held else { return self.write_through(&mut state, offset, bytes) };
        held.push(Change::Write(offset, bytes.to_vec()));
        Ok(())
    }
}
