//! Finding or making a folder's one file, and keeping other agents out of it.

use std::{
    fs::{self, File, TryLockError},
    io::{self, ErrorKind},
    path::Path,
};

use crate::error::Fault;

const FILE: &str = "agent.store";
/// A store gets its name only once it is whole, so a file of that name is never half made, only damaged.
const DRAFT: &str = "agent.store.new";

/// A file that no other agent can open while this lives. The system frees it if the process dies.
#[derive(Debug)]
pub(crate) struct Locked(File);

impl Locked {
    /// Opens the folder's store. If there is none, `format` first fills an empty file.
    pub fn open(folder: &Path, format: impl FnOnce(File) -> Result<(), Fault>) -> Result<Self, Fault> {
        let (path, draft) = (folder.join(FILE), folder.join(DRAFT));
        // A link to a disk that is not mounted is no reason to start empty.
        let is_absent = || fs::symlink_metadata(&path).is_err_and(|error| error.kind() == ErrorKind::NotFound);
        if is_absent() {
            make_folder(folder)?;
            let locked = Self::new(&draft, true)?;
            // Another agent may have finished its draft between the look and the lock.
            if is_absent() {
                locked.0.set_len(0)?;
                format(locked.file()?)?;
                fs::rename(&draft, &path)?;
                sync_folder(folder)?;
                return Ok(locked);
            }
            fs::remove_file(&draft).ok();
        }
        let locked = Self::new(&path, false)?;
        // Its maker may have died just after the rename.
        sync_folder(folder)?;
        Ok(locked)
    }

    pub fn file(&self) -> io::Result<File> {
        self.0.try_clone()
    }

    fn new(path: &Path, create: bool) -> Result<Self, Fault> {
        let file = File::options().read(true).write(true).create(create).truncate(false).open(path)?;
        match file.try_lock() {
            Ok(()) => Ok(Self(file)),
            Err(TryLockError::WouldBlock) => Err(Fault::InUse),
            Err(TryLockError::Error(error)) => Err(error.into()),
        }
    }
}

impl Drop for Locked {
    /// Closing would not do while a child process that is starting shares the descriptor.
    fn drop(&mut self) {
        self.0.unlock().ok();
    }
}

/// Makes a folder and its parents so that they survive a power cut.
fn make_folder(folder: &Path) -> io::Result<()> {
    let folder = std::path::absolute(folder)?;
    let missing = folder.ancestors().take_while(|each| !each.exists()).count();
    fs::create_dir_all(&folder)?;
    folder.ancestors().skip(1).take(missing).try_for_each(sync_folder)
}

/// Only Unix can sync a folder, and some of its file systems, or a folder that cannot be listed, refuse.
fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(not(unix)) {
        return Ok(());
    }
    File::open(folder).and_then(|folder| folder.sync_all()).or_else(|error| match error.kind() {
        ErrorKind::InvalidInput | ErrorKind::Unsupported | ErrorKind::PermissionDenied => Ok(()),
        _ => Err(error),
    })
}
