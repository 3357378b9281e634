use std::{
    io,
    panic::{AssertUnwindSafe, catch_unwind},
    path::{Path, PathBuf},
};

use mtconnect_agent::storage::StorageError;

use crate::{codec::Malformed, volume::FORMAT};

/// Why a store could not be opened or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// Another agent has it open.
    #[error("the store in {} is in use by another agent; stop that one, or give each its own folder", folder.display())]
    #[non_exhaustive]
    InUse {
        /// The store's folder.
        folder: PathBuf,
    },
    /// A later release wrote it. It has not been touched.
    #[error(
        "the store in {} has format {format}, and this release reads up to format {FORMAT}; it was left untouched: \
         run the newer release, or use another folder",
        folder.display()
    )]
    #[non_exhaustive]
    NewerFormat {
        /// The store's folder.
        folder: PathBuf,
        /// The format that it has.
        format: u32,
    },
    /// It does not hold what was committed. It has not been touched.
    #[error(
        "the store in {} is damaged ({cause}); it was left untouched: restore the folder from a backup, or move it \
         away to start empty with a new instanceId",
        folder.display()
    )]
    #[non_exhaustive]
    Damaged {
        /// The store's folder.
        folder: PathBuf,
        /// What was found.
        cause: String,
    },
    /// The system refused to read or write, as when the disk is full.
    #[error("cannot use the store in {}: {cause}; {}", folder.display(), advice(cause))]
    #[non_exhaustive]
    Io {
        /// The store's folder.
        folder: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A commit does not go on from what is stored, so it belongs to another agent's history.
    #[error("a commit does not follow what the store in {} holds", folder.display())]
    #[non_exhaustive]
    OutOfOrder {
        /// The store's folder.
        folder: PathBuf,
    },
}

impl From<StoreError> for StorageError {
    fn from(error: StoreError) -> Self {
        Self::new(error)
    }
}

fn advice(cause: &io::Error) -> &'static str {
    use io::ErrorKind::*;
    match cause.kind() {
        StorageFull | QuotaExceeded | FileTooLarge => "free some space on its disk",
        PermissionDenied | ReadOnlyFilesystem => "let the agent's user write there, or use another folder",
        NotADirectory | AlreadyExists => "name a folder, not a file",
        _ => "check the folder and its disk",
    }
}

/// A [`StoreError`] that has yet to learn its folder.
#[derive(Debug)]
pub(crate) enum Fault {
    InUse,
    NewerFormat(u32),
    Damaged(String),
    Io(io::Error),
    OutOfOrder,
}

impl Fault {
    pub fn damaged(cause: impl ToString) -> Self {
        Self::Damaged(cause.to_string())
    }

    /// Runs work on the database, which can panic on a file that it did not write.
    pub fn contain<T>(folder: &Path, work: impl FnOnce() -> Result<T, Self>) -> Result<T, StoreError> {
        let outcome = catch_unwind(AssertUnwindSafe(work));
        outcome.unwrap_or_else(|_| Err(Self::damaged("the database cannot read it"))).map_err(|fault| {
            let folder = folder.to_owned();
            match fault {
                Self::InUse => StoreError::InUse { folder },
                Self::NewerFormat(format) => StoreError::NewerFormat { folder, format },
                Self::Damaged(cause) => StoreError::Damaged { folder, cause },
                Self::Io(cause) => StoreError::Io { folder, cause },
                Self::OutOfOrder => StoreError::OutOfOrder { folder },
            }
        })
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::damaged("the file is cut short"),
            io::ErrorKind::InvalidData => Self::damaged(error),
            _ => Self::Io(error),
        }
    }
}

impl From<Malformed> for Fault {
    fn from(malformed: Malformed) -> Self {
        Self::damaged(malformed)
    }
}

impl From<redb::Error> for Fault {
    fn from(error: redb::Error) -> Self {
        match error {
            redb::Error::Io(error) => error.into(),
            redb::Error::Corrupted(cause) => Self::Damaged(cause),
            redb::Error::Backend(_) | redb::Error::PreviousIo | redb::Error::ValueTooLarge(_) => {
                Self::Io(io::Error::other(error.to_string()))
            }
            other => Self::damaged(other),
        }
    }
}

macro_rules! from_redb {
    ($($error:ident),*) => {$(
        impl From<redb::$error> for Fault {
            fn from(error: redb::$error) -> Self {
                redb::Error::from(error).into()
            }
        }
    )*};
}

from_redb!(CommitError, DatabaseError, StorageError, TableError, TransactionError);

impl From<redb::BackendError> for Fault {
    fn from(error: redb::BackendError) -> Self {
        match error {
            redb::BackendError::Io(error) => error.into(),
            other => Self::Io(io::Error::other(other.to_string())),
        }
    }
}
