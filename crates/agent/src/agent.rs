use std::{
    fmt, io,
    sync::{Arc, atomic::Ordering},
    thread::{self, JoinHandle},
};

use mtconnect_core::{Diagnostic, DocumentKind, Format, Header, Version};
use mtconnect_devices::DeviceModel;
use parking_lot::Mutex;

use crate::{
    AgentBuilder, DeviceRef, Limits, ModelError, Source, SourceOptions, Transform, shared::Shared, source::Origin,
    storage::Committer,
};

/// Takes values from its [`Source`]s, and answers requests.
///
/// Clones are the same agent. It stops at [`close`](Self::close), or when the last clone, source and subscription
/// is dropped.
#[derive(Clone)]
pub struct Agent(Arc<Running>);

struct Running {
    shared: Arc<Shared>,
    sources: Vec<Arc<Origin>>,
    threads: Mutex<Vec<JoinHandle<()>>>,
}

impl Agent {
    /// Settings for an agent that serves these devices.
    ///
    /// A device without them gets the `AVAILABILITY` and asset data items of the served version. An `Agent` device
    /// in the model, as in a saved probe response, gives way to this agent's own.
    pub fn builder(model: DeviceModel) -> AgentBuilder {
        AgentBuilder::new(model)
    }

    pub(crate) fn start(
        shared: Arc<Shared>,
        sources: Vec<(SourceOptions, Option<usize>)>,
        committer: Option<Committer>,
    ) -> io::Result<Self> {
        let sources = sources.into_iter().map(|(options, adapter)| Origin::listed(&shared, options, adapter)).collect();
        let running = Running { shared, sources, threads: Mutex::default() };
        if matches!(running.shared.settings.clock, crate::clock::Clock::System(_)) {
            running.spawn("mtconnect-timer", Shared::keep_time)?;
        }
        if let Some(committer) = committer {
            running.spawn("mtconnect-store", move |shared| committer.run(shared))?;
        }
        Ok(Self(Arc::new(running)))
    }

    pub(crate) fn shared(&self) -> &Shared {
        &self.0.shared
    }

    /// The version served to a request that names none.
    pub fn version(&self) -> Version {
        self.shared().settings.version
    }

    /// The number that tells this run of sequence numbers from any other.
    pub fn instance_id(&self) -> u64 {
        self.shared().settings.instance_id
    }

    /// The agent's own uuid.
    pub fn uuid(&self) -> &str {
        &self.shared().settings.uuid
    }

    /// The limits.
    pub fn limits(&self) -> &Limits {
        &self.shared().settings.limits
    }

    /// A header as of now, such as for an [`ErrorDocument`](mtconnect_core::ErrorDocument).
    pub fn header(&self) -> Header {
        self.shared().header(&self.shared().view.read())
    }

    /// A format with the [declarations](AgentBuilder::with_declarations) for one kind of document.
    pub fn declared_format(&self, kind: DocumentKind, format: Format) -> Format {
        match self.shared().settings.declarations(kind) {
            Some(declarations) => format.with_declarations(declarations.clone()),
            None => format,
        }
    }

    /// A copy of the model as it is served, with what the agent has added.
    pub fn model(&self) -> DeviceModel {
        let model = self.shared().view.read().model.clone();
        model.to_device_model()
    }

    /// The devices, with the Agent device first if there is one.
    pub fn devices(&self) -> Vec<DeviceRef> {
        self.shared().view.read().model.devices.iter().map(DeviceRef::new).collect()
    }

    /// The device with this uuid or, failing that, this name.
    pub fn device(&self, uuid_or_name: &str) -> Option<DeviceRef> {
        let view = self.shared().view.read();
        Some(DeviceRef::new(&view.model.devices[view.model.find(uuid_or_name)?]))
    }

    /// What its user should know about how the model's values are converted.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let model = self.shared().model.read().clone();
        model.warnings()
    }

    /// Serves other devices, and keeps the buffer and the sources.
    ///
    /// A data item keeps its value and history if its id, type and units stay. Devices that sources have
    /// [put](Source::put_devices) stay unless the model has their uuid. On an error, nothing changes.
    pub fn set_model(&self, model: DeviceModel) -> Result<(), ModelError> {
        self.shared().replace_devices(model)
    }

    /// A number that rises with each change of the model.
    pub fn model_revision(&self) -> u64 {
        self.shared().revision.load(Ordering::Acquire)
    }

    /// The sources given to the [builder](AgentBuilder::with_source), in order.
    pub fn sources(&self) -> Vec<Source> {
        self.0.sources.iter().map(|origin| Source::new(self.clone(), origin.clone())).collect()
    }

    /// A new source. One that is [an adapter](SourceOptions::with_adapter) is added to the Agent device for good.
    pub fn source(&self, options: SourceOptions) -> Source {
        let adapter = self.shared().list_adapter(&options);
        Source::new(self.clone(), Origin::listed(self.shared(), options, adapter))
    }

    /// Puts a step of your own in the way of every source's values, after the transforms added before it.
    pub fn add_transform(&self, transform: impl Transform) {
        self.shared().write(|ingest| ingest.transforms.push(Box::new(transform)));
    }

    /// The number of the oldest observation held.
    pub fn first_sequence(&self) -> u64 {
        self.shared().view.read().buffer.first_sequence()
    }

    /// The number of the newest observation that is visible.
    pub fn last_sequence(&self) -> u64 {
        self.shared().visible.load(Ordering::Acquire)
    }

    /// Waits until an observation after `last_sequence` is visible, the model changes, or the agent closes.
    ///
    /// Like the agent's other futures, it needs no particular runtime.
    pub async fn changed(&self, last_sequence: u64) {
        let revision = self.model_revision();
        self.shared().until(|| self.last_sequence() > last_sequence || self.model_revision() != revision).await;
    }

    /// Waits while storage is behind. A source that can be held back should await it before each batch.
    pub async fn ready(&self) {
        self.shared().until(|| !self.shared().held.load(Ordering::Acquire)).await;
    }

    /// Waits until all that was sent before is visible, or the agent closes. Without storage it is at once.
    pub async fn committed(&self) {
        let wanted = self.shared().ingest.lock().commits_to_cover_pending();
        self.shared().until(|| self.shared().view.read().commits >= wanted).await;
    }

    /// Waits until the agent closes.
    pub async fn closed(&self) {
        while !self.is_closed() {
            let listener = self.shared().closing.listen();
            if !self.is_closed() {
                listener.await;
            }
        }
    }

    /// The sequence number that a reader of the buffer last [noted](Self::set_bookmark) under this name.
    pub fn bookmark(&self, name: &str) -> Option<u64> {
        self.shared().ingest.lock().bookmarks.get(name).copied()
    }

    /// Notes how far a reader of the buffer has got. With storage it goes into the next commit.
    pub fn set_bookmark(&self, name: &str, sequence: u64) {
        self.shared().write(|ingest| ingest.set_bookmark(name, sequence));
    }

    /// Does what has fallen due, for an agent with [its own clock](AgentBuilder::with_clock).
    pub fn tick(&self) {
        self.shared().write(crate::ingest::Ingest::tick);
    }

    /// Stops taking values, commits what is pending, releases the storage and ends all subscriptions.
    ///
    /// It blocks for as long as that commit takes. Requests are still answered afterwards.
    pub fn close(&self) {
        self.0.close();
    }

    /// Whether it has closed.
    pub fn is_closed(&self) -> bool {
        self.shared().is_closed()
    }
}

impl fmt::Debug for Agent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Agent").field("settings", &self.shared().settings).finish_non_exhaustive()
    }
}

impl Running {
    fn spawn(&self, name: &str, work: impl FnOnce(&Shared) + Send + 'static) -> io::Result<()> {
        let shared = self.shared.clone();
        self.threads.lock().push(thread::Builder::new().name(name.into()).spawn(move || work(&shared))?);
        Ok(())
    }

    fn close(&self) {
        // Held throughout, so that a second caller also returns only after the last commit.
        let mut threads = self.threads.lock();
        self.shared.write(crate::ingest::Ingest::close);
        self.shared.to_commit.notify_all();
        self.shared.to_time.notify_all();
        for thread in threads.drain(..) {
            if thread.join().is_err() {
                tracing::error!("one of the agent's threads had panicked");
            }
        }
        self.shared.closed.store(true, Ordering::Release);
        self.shared.wake();
        self.shared.closing.notify(usize::MAX);
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.close();
    }
}
