use std::{
    fmt,
    path::{Path, PathBuf},
};

use mtconnect_agent::storage::{Commit, Recovered, Storage, StorageError};
use redb::{Database, StorageBackend, backends::FileBackend};

use crate::{StoreError, error::Fault, folder::Locked, tables::Tables, volume::Volume};

/// The agent holds all that it serves in memory, so this need only hold the pages that each commit passes through.
const CACHE: usize = 256 << 10;

/// A folder that keeps one agent's state. Give it to
/// [`AgentBuilder::with_storage`](mtconnect_agent::AgentBuilder::with_storage).
///
/// The folder is locked until the store is dropped, as it is when its agent closes.
pub struct Store {
    folder: PathBuf,
    /// `None` after a failure: the database takes no more writes until it is opened again.
    tables: Option<Tables>,
    volume: Volume,
    /// What opening found, until the agent takes it.
    found: Option<Recovered>,
    commits: u64,
    /// Last, so that it is dropped after the database's last write.
    _lock: Option<Locked>,
}

impl Store {
    /// Opens the store in a folder, and makes both if they are missing.
    ///
    /// It reads and checks all that is stored. A store that is damaged, newer or in use is refused, and nothing is
    /// written to one that exists until the first commit.
    ///
    /// ```
    /// use mtconnect_store::{Store, StoreError};
    ///
    /// let folder = tempfile::tempdir()?;
    /// let _first = Store::open(&folder)?;
    /// assert!(matches!(Store::open(&folder), Err(StoreError::InUse { .. })));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open(folder: impl AsRef<Path>) -> Result<Self, StoreError> {
        let folder = Some(folder.as_ref()).filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        Fault::contain(folder, || {
            let lock = Locked::open(folder, |file| format(&Volume::new(FileBackend::new(file))))?;
            Self::load(folder, Volume::new(FileBackend::new(lock.file()?)), Some(lock))
        })
    }

    /// Opens a store on a simulated disk, and makes one if the disk is empty.
    #[doc(hidden)]
    pub fn open_on(disk: impl StorageBackend) -> Result<Self, StoreError> {
        let folder = Path::new("(simulated)");
        Fault::contain(folder, || {
            let (length, volume) = (disk.len()?, Volume::new(disk));
            if length == 0 {
                format(&volume)?;
            }
            Self::load(folder, volume, None)
        })
    }

    fn load(folder: &Path, volume: Volume, lock: Option<Locked>) -> Result<Self, Fault> {
        volume.check_label()?;
        let tables = open_tables(&volume, volume.witnessed()?)?;
        let (found, commits) = (tables.read()?, tables.commits());
        Ok(Self { folder: folder.to_owned(), tables: Some(tables), volume, found, commits, _lock: lock })
    }

    /// Runs work on the tables, which are opened again if the last work failed.
    fn with_tables<T>(&mut self, work: impl FnOnce(&mut Tables, &Volume) -> Result<T, Fault>) -> Result<T, StoreError> {
        Fault::contain(&self.folder, || {
            let mut tables = self.tables.take().map_or_else(|| open_tables(&self.volume, self.commits), Ok)?;
            // After a failure, closing the database must not write what it believes.
            let outcome = work(&mut tables, &self.volume).inspect_err(|_| self.volume.hold())?;
            self.commits = tables.commits();
            self.tables = Some(tables);
            Ok(outcome)
        })
    }
}

impl Storage for Store {
    fn recover(&mut self) -> Result<Option<Recovered>, StorageError> {
        match self.found.take() {
            Some(found) => Ok(Some(found)),
            None => Ok(self.with_tables(|tables, _| tables.read())?),
        }
    }

    fn commit(&mut self, commit: &Commit) -> Result<(), StorageError> {
        self.found = None;
        self.with_tables(|tables, volume| {
            volume.release()?;
            tables.write(commit)
        })?;
        self.volume.witness(self.commits);
        Ok(())
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Store").field("folder", &self.folder).finish_non_exhaustive()
    }
}

/// Makes a store that holds nothing, on an empty disk.
fn format(volume: &Volume) -> Result<(), Fault> {
    volume.label()?;
    Tables::create(&database(volume)?)
}

/// Opens and checks the database. Its repairs stay in memory until the volume is released.
fn open_tables(volume: &Volume, least_commits: u64) -> Result<Tables, Fault> {
    volume.hold();
    let tables = Tables::open(database(volume)?)?;
    if tables.commits() < least_commits {
        return Err(Fault::damaged(format!("only {} of its {least_commits} commits can be read", tables.commits())));
    }
    Ok(tables)
}

fn database(volume: &Volume) -> Result<Database, Fault> {
    let mut builder = Database::builder();
    Ok(builder.set_cache_size(CACHE).set_check_integrity_on_open(true).create_with_backend(volume.clone())?)
}
