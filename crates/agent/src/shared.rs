//! What an agent's handles and threads share, and how a change gets from a source to its readers.
//!
//! Locks are taken in this order: `editor`, `ingest`, then `model` or `view`.

use std::sync::{
    Arc,
    atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering},
};

use event_listener::Event;
use mtconnect_assets::AssetBuffer;
use mtconnect_core::{Declarations, DocumentKind, Header, Text, Version};
use mtconnect_streams::Buffer;
use parking_lot::{Condvar, Mutex, MutexGuard, RwLock};

use crate::{
    Limits,
    clock::Clock,
    ingest::Ingest,
    model::{Editor, Model},
    source::Warnings,
    storage::{AssetChange, Commit, Health},
};

#[derive(Debug)]
pub(crate) struct Settings {
    pub version: Version,
    pub instance_id: u64,
    pub sender: Text,
    pub uuid: Text,
    pub agent_device: bool,
    pub unique_ids: bool,
    pub validation: bool,
    pub test_indicator: bool,
    /// Changes wait for storage before they become visible.
    pub stored: bool,
    pub declarations: Vec<(DocumentKind, Arc<Declarations>)>,
    pub limits: Limits,
    pub clock: Clock,
}

impl Settings {
    pub fn declarations(&self, kind: DocumentKind) -> Option<&Arc<Declarations>> {
        self.declarations.iter().find(|(known, _)| *known == kind).map(|(_, declarations)| declarations)
    }
}

pub(crate) struct Shared {
    pub settings: Arc<Settings>,
    pub editor: Mutex<Editor>,
    pub ingest: Mutex<Ingest>,
    /// The model that sources see. With storage it can be ahead of the view's.
    pub model: RwLock<Arc<Model>>,
    pub view: RwLock<View>,
    /// With `ingest`: there is something to commit; a deadline has moved.
    pub to_commit: Condvar,
    pub to_time: Condvar,
    /// The view, the backlog or `closed` has changed.
    pub progress: Event,
    pub closing: Event,
    /// The view's last sequence number and model revision, to read without its lock.
    pub visible: AtomicU64,
    pub revision: AtomicU64,
    /// Storage is behind, so sources should wait.
    pub held: AtomicBool,
    pub closed: AtomicBool,
    pub health: Mutex<Health>,
    pub subscriptions: AtomicUsize,
    pub refused: AtomicU64,
    pub source_ids: AtomicU64,
    /// For the sources that are not adapters, which may be made for each request.
    pub warnings: Arc<Warnings>,
}

/// All that clients may be shown.
#[derive(Debug)]
pub(crate) struct View {
    pub model: Arc<Model>,
    pub buffer: Buffer,
    pub assets: AssetBuffer,
    /// How many commits it has taken.
    pub commits: u64,
}

impl Shared {
    pub fn new(
        settings: Settings,
        editor: Editor,
        buffer: Buffer,
        assets: AssetBuffer,
        bookmarks: Vec<(Text, u64)>,
    ) -> Self {
        let (settings, model) = (Arc::new(settings), Arc::new(Model::default()));
        Self {
            editor: Mutex::new(editor),
            ingest: Mutex::new(Ingest::new(settings.clone(), &buffer, assets.clone(), bookmarks)),
            settings,
            model: RwLock::new(model.clone()),
            visible: AtomicU64::new(buffer.last_sequence()),
            view: RwLock::new(View { model, buffer, assets, commits: 0 }),
            to_commit: Condvar::new(),
            to_time: Condvar::new(),
            progress: Event::new(),
            closing: Event::new(),
            revision: AtomicU64::new(0),
            held: AtomicBool::new(false),
            closed: AtomicBool::new(false),
            health: Mutex::default(),
            subscriptions: AtomicUsize::new(0),
            refused: AtomicU64::new(0),
            source_ids: AtomicU64::new(1),
            warnings: Arc::default(),
        }
    }

    /// Makes changes that become visible together.
    pub fn write<T>(&self, change: impl FnOnce(&mut Ingest) -> T) -> T {
        let mut ingest = self.ingest.lock();
        let outcome = change(&mut ingest);
        if self.hand_on(&mut ingest) {
            drop(ingest);
            self.wake();
        }
        outcome
    }

    /// Passes pending changes to storage, or straight to the view. True if readers are then to be woken.
    fn hand_on(&self, ingest: &mut Ingest) -> bool {
        if std::mem::take(&mut ingest.deadline_moved) {
            self.to_time.notify_one();
        }
        if ingest.pending.is_empty() {
            return false;
        }
        if self.settings.stored {
            self.held.store(ingest.pending.is_full(1), Ordering::Release);
            self.to_commit.notify_one();
        } else {
            self.publish(&mut ingest.pending);
        }
        !self.settings.stored
    }

    /// Makes a commit visible, and leaves it empty for reuse.
    pub fn publish(&self, commit: &mut Commit) {
        let mut view = self.view.write();
        // The old model is freed after the lock.
        let _replaced = commit.model.take().map(|model| std::mem::replace(&mut view.model, model));
        for record in commit.records.drain(..) {
            view.buffer.push(record);
        }
        for change in &commit.assets {
            match change {
                AssetChange::Stored(asset) => drop(view.assets.insert(asset.clone())),
                AssetChange::Removed(asset) => {
                    drop(view.assets.remove(asset.asset_id(), asset.timestamp().unwrap_or_default()))
                }
                AssetChange::Evicted(_) => {}
            }
        }
        view.commits += 1;
        self.revision.store(view.model.revision, Ordering::Release);
        self.visible.store(view.buffer.last_sequence(), Ordering::Release);
        drop(view);
        commit.clear();
    }

    pub fn wake(&self) {
        self.progress.notify(usize::MAX);
    }

    /// Waits until `done`, which is tried after each change, or until the agent closes.
    pub async fn until(&self, done: impl Fn() -> bool) {
        while !done() && !self.is_closed() {
            let listener = self.progress.listen();
            if !done() && !self.is_closed() {
                listener.await;
            }
        }
    }

    pub fn is_closed(&self) -> bool {
        self.closed.load(Ordering::Acquire)
    }

    /// Releases held values and records rates as they fall due, until the agent closes.
    pub fn keep_time(&self) {
        let mut ingest = self.ingest.lock();
        while !ingest.closed {
            ingest.tick();
            if self.hand_on(&mut ingest) {
                MutexGuard::unlocked(&mut ingest, || self.wake());
                continue;
            }
            match ingest.deadline() {
                Some(due) => drop(self.to_time.wait_for(&mut ingest, due.saturating_sub(self.settings.clock.steady()))),
                None => self.to_time.wait(&mut ingest),
            }
        }
    }

    /// A header for the view as it is, with `nextSequence` after its last observation.
    pub fn header(&self, view: &View) -> Header {
        let settings = &self.settings;
        Header::new(settings.sender.clone(), settings.instance_id, settings.clock.now().whole_seconds())
            .with_device_model_change_time(Some(view.model.changed))
            .with_buffer_size(view.buffer.capacity() as u64)
            .with_first_sequence(view.buffer.first_sequence())
            .with_last_sequence(view.buffer.last_sequence())
            .with_next_sequence(view.buffer.next_sequence())
            .with_asset_buffer_size(view.assets.capacity() as u64)
            .with_asset_count(view.assets.asset_count() as u64)
            .with_test_indicator(settings.test_indicator)
            .with_validation(settings.validation)
    }
}
