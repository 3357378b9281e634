use std::{
    sync::atomic::Ordering,
    time::{Duration, Instant},
};

use super::{Commit, Storage, StorageError};
use crate::shared::Shared;

const FIRST_RETRY: Duration = Duration::from_millis(20);
const LAST_RETRY: Duration = Duration::from_secs(2);

/// Takes pending changes to storage, and only then to the view.
pub(crate) struct Committer {
    storage: Box<dyn Storage>,
    /// Empty, or what has yet to succeed.
    commit: Commit,
    /// Where the last snapshot was taken, and the bytes of text committed since.
    snapshot_at: u64,
    bytes: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Health {
    pub commits: u64,
    pub commit_time: Duration,
    pub error: Option<String>,
}

impl Committer {
    pub fn new(storage: Box<dyn Storage>, snapshot_at: u64) -> Self {
        Self { storage, commit: Commit::default(), snapshot_at, bytes: 0 }
    }

    /// Commits until the agent closes.
    pub fn run(mut self, shared: &Shared) {
        let mut retry = FIRST_RETRY;
        loop {
            let mut ingest = shared.ingest.lock();
            if self.commit.is_empty() {
                shared.to_commit.wait_while(&mut ingest, |ingest| ingest.pending.is_empty() && !ingest.closed);
                if ingest.pending.is_empty() {
                    return;
                }
            } else {
                shared.to_commit.wait_while_for(&mut ingest, |ingest| !ingest.closed, retry);
            }
            let closing = ingest.closed;
            drop(ingest);
            match self.commit_pending(shared) {
                Ok(()) => retry = FIRST_RETRY,
                Err(error) if closing => {
                    return tracing::error!("the last changes were not stored, nor shown: {error}");
                }
                Err(error) => {
                    retry = LAST_RETRY.min(retry * 2);
                    if shared.health.lock().error.replace(error.to_string()).is_none() {
                        tracing::error!("storage is failing, so new values wait and adapters are held back: {error}");
                    }
                }
            }
        }
    }

    /// Makes one try at the commit that failed, or else at all that is pending.
    pub fn commit_pending(&mut self, shared: &Shared) -> Result<(), StorageError> {
        if self.commit.is_empty() {
            self.take_pending(shared);
        }
        let began = Instant::now();
        self.storage.commit(&self.commit)?;
        let mut health = shared.health.lock();
        health.commits += 1;
        health.commit_time += began.elapsed();
        if health.error.take().is_some() {
            tracing::info!("storage works again");
        }
        drop(health);
        shared.publish(&mut self.commit);
        shared.wake();
        Ok(())
    }

    fn take_pending(&mut self, shared: &Shared) {
        let mut ingest = shared.ingest.lock();
        ingest.take_pending(&mut self.commit);
        let was_held = shared.held.swap(false, Ordering::AcqRel);
        drop(ingest);
        if was_held {
            shared.wake();
        }

        self.bytes += self.commit.bytes;
        let buffer = &shared.view.read().buffer;
        let left = buffer.first_sequence() - self.snapshot_at;
        let much_text = self.bytes > shared.settings.limits.buffer_memory() / 2;
        // A snapshot should not cost more than the records that it frees.
        if left > 0 && (much_text || (left >= buffer.capacity() as u64 / 2 && left >= buffer.state().weight() as u64)) {
            (self.snapshot_at, self.bytes) = (buffer.first_sequence(), 0);
            self.commit.snapshot = Some((buffer.first_sequence(), buffer.older_values()));
        }
    }
}
