//! Keeps long computations off the runtime's threads, where they would delay adapters and other clients.

use std::{
    hash::{BuildHasher, Hash, RandomState},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use mtconnect_core::ErrorCode;
use tokio::{sync::Semaphore, task};

use crate::refusal::Refusal;

/// The longest that one job should hold a thread of the runtime.
const QUICK: Duration = Duration::from_millis(1);
const REMEMBERED: usize = 1024;

pub(crate) struct Offload {
    /// More jobs at once than there are cores would only cost memory.
    workers: Arc<Semaphore>,
    /// The keys of jobs that were quick last time.
    quick: Arc<[AtomicU64]>,
    hasher: RandomState,
}

impl Offload {
    pub fn new() -> Self {
        let workers = std::thread::available_parallelism().map_or(2, |cores| cores.get().max(2));
        Self {
            workers: Arc::new(Semaphore::new(workers)),
            quick: (0..REMEMBERED).map(|_| AtomicU64::new(0)).collect(),
            hasher: RandomState::new(),
        }
    }

    /// Runs a job on another thread if it is `heavy`, and otherwise here.
    pub async fn run_if<T: Send + 'static>(
        &self,
        heavy: bool,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Refusal> {
        if !heavy {
            return Ok(job());
        }
        let turn = self.workers.clone().acquire_owned().await;
        blocking(move || (job(), turn).0).await
    }

    /// Runs a job of unknown cost here if the last with the same key was quick, and otherwise on another thread.
    pub async fn run_unless_quick<T: Send + 'static>(
        &self,
        key: u64,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Refusal> {
        let slot = &self.quick[key as usize % REMEMBERED];
        let timed = move || {
            let began = Instant::now();
            (job(), began.elapsed())
        };
        let known = slot.load(Relaxed) == key;
        let (result, took) = self.run_if(!known, timed).await?;
        if known != (took <= QUICK) {
            slot.store(if known { 0 } else { key }, Relaxed);
        }
        Ok(result)
    }

    pub fn key(&self, of: impl Hash) -> u64 {
        self.hasher.hash_one(of)
    }
}

/// Runs a job that may wait, as one on a disk does.
pub(crate) async fn blocking<T: Send + 'static>(job: impl FnOnce() -> T + Send + 'static) -> Result<T, Refusal> {
    let failed = |_| Refusal::new(ErrorCode::InternalError, "The agent failed while it made the answer");
    task::spawn_blocking(job).await.map_err(failed)
}

#[cfg(test)]
mod tests {
    use std::thread;

    use super::*;

    #[tokio::test]
    async fn a_job_runs_in_place_only_after_it_has_proved_quick() {
        let (offload, here) = (Offload::new(), thread::current().id());
        let run = |slow: bool| {
            offload.run_unless_quick(7, move || {
                if slow {
                    thread::sleep(2 * QUICK);
                }
                thread::current().id() == here
            })
        };
        assert!(!run(true).await.unwrap());
        assert!(!run(true).await.unwrap());
        // A busy machine can make any one run slow.
        while offload.quick[7].load(Relaxed) != 7 {
            assert!(!run(false).await.unwrap());
        }
        assert!(run(true).await.unwrap());
        assert!(!run(false).await.unwrap());
    }
}
