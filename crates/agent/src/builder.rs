use std::{
    fmt, io,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::Instant,
};

use mtconnect_assets::AssetBuffer;
use mtconnect_core::{Declarations, DocumentKind, ProtocolRule, Text, Timestamp, Version};
use mtconnect_devices::DeviceModel;
use mtconnect_streams::Buffer;
use uuid::Uuid;

use crate::{
    Agent, Limits, ModelError, SourceOptions,
    clock::Clock,
    model::Editor,
    shared::{Settings, Shared},
    storage::{Committer, Recovered, Storage, StorageError},
};

/// The largest `bufferSize` and `assetBufferSize` that Part 1 §4.10 and the schemas allow.
const LARGEST_BUFFER: usize = u32::MAX as usize - 1;

/// An [`Agent`]'s settings. Start with [`Agent::builder`].
#[must_use]
pub struct AgentBuilder {
    model: DeviceModel,
    settings: Settings,
    buffer_size: usize,
    checkpoint_frequency: usize,
    max_assets: usize,
    sources: Vec<SourceOptions>,
    storage: Option<Box<dyn Storage>>,
}

impl AgentBuilder {
    pub(crate) fn new(model: DeviceModel) -> Self {
        let settings = Settings {
            version: model.version().map_or(Version::LATEST, Version::nearest_served),
            instance_id: 0,
            sender: "http://localhost/".into(),
            uuid: Text::default(),
            agent_device: true,
            unique_ids: false,
            validation: false,
            test_indicator: false,
            stored: false,
            declarations: Vec::new(),
            limits: Limits::default(),
            clock: Clock::System(Instant::now()),
        };
        let (buffer_size, checkpoint_frequency, max_assets) = (1 << 17, 1000, 1024);
        Self { model, settings, buffer_size, checkpoint_frequency, max_assets, sources: Vec::new(), storage: None }
    }

    /// Sets the version served to a request that names none. The default is the model's, or else the latest.
    pub fn with_version(mut self, version: Version) -> Self {
        self.settings.version = version.nearest_served();
        self
    }

    /// Sets how many observations are held, from 1 to 2³² − 2; 131,072 by default.
    pub fn with_buffer_size(self, buffer_size: usize) -> Self {
        Self { buffer_size: buffer_size.min(LARGEST_BUFFER), ..self }
    }

    /// Sets the least number of observations between the snapshots for `current?at=`; 1,000 by default.
    pub fn with_checkpoint_frequency(self, checkpoint_frequency: usize) -> Self {
        Self { checkpoint_frequency, ..self }
    }

    /// Sets how many assets are held, from 1 to 2³² − 2; 1,024 by default.
    pub fn with_asset_buffer_size(self, max_assets: usize) -> Self {
        Self { max_assets: max_assets.min(LARGEST_BUFFER), ..self }
    }

    /// Sets each Header's `sender`, which should be `http://host[:port]/` (Part 1 §4.10).
    pub fn with_sender(mut self, sender: &str) -> Self {
        self.settings.sender = sender.into();
        self
    }

    /// Says in each Header that the data is simulated.
    pub fn with_test_indicator(mut self, test_indicator: bool) -> Self {
        self.settings.test_indicator = test_indicator;
        self
    }

    /// Marks each observation's `quality` against the served version's vocabulary, unless its source says otherwise.
    pub fn with_validation(mut self, validation: bool) -> Self {
        self.settings.validation = validation;
        self
    }

    /// Whether the agent describes itself and its adapters as a device, as it does from 1.7 by default.
    pub fn with_agent_device(mut self, agent_device: bool) -> Self {
        self.settings.agent_device = agent_device;
        self
    }

    /// Sets the agent's own uuid. The default is derived from the sender.
    pub fn with_agent_uuid(mut self, uuid: &str) -> Self {
        self.settings.uuid = uuid.into();
        self
    }

    /// Replaces each id with a hash of it and its device's uuid, so that devices from one template can be served
    /// together. Sources may still use the old ids.
    pub fn with_unique_ids(mut self, unique_ids: bool) -> Self {
        self.settings.unique_ids = unique_ids;
        self
    }

    /// Sets the namespaces and stylesheet of one kind of document. [`Agent::declared_format`] applies them.
    pub fn with_declarations(mut self, kind: DocumentKind, declarations: Declarations) -> Self {
        self.settings.declarations.retain(|(known, _)| *known != kind);
        self.settings.declarations.push((kind, Arc::new(declarations)));
        self
    }

    /// Sets the limits.
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.settings.limits = limits;
        self
    }

    /// Keeps observations and assets across restarts. Each becomes visible only once it is committed.
    pub fn with_storage(self, storage: impl Storage) -> Self {
        Self { storage: Some(Box::new(storage)), ..self }
    }

    /// Adds a source that [`Agent::sources`] will give. The Agent device lists it from the start.
    pub fn with_source(mut self, options: SourceOptions) -> Self {
        self.sources.push(options);
        self
    }

    /// Replaces the system clock, as for a test in virtual time. No timer runs then: call [`Agent::tick`].
    pub fn with_clock(mut self, now: impl Fn() -> Timestamp + Send + Sync + 'static) -> Self {
        self.settings.clock = Clock::Given(Box::new(now));
        self
    }

    /// Starts the agent, with every data item `UNAVAILABLE` but for constants (Part 1 §5.12).
    pub fn build(mut self) -> Result<Agent, BuildError> {
        let recovered = self.storage.as_mut().map(|storage| storage.recover()).transpose()?.flatten();
        let recovered = recovered.unwrap_or_else(|| Recovered::new(new_instance_id()));
        let mut settings = self.settings;
        settings.instance_id = recovered.instance_id;
        settings.stored = self.storage.is_some();
        settings.agent_device &= settings.version.has(ProtocolRule::AgentDevice);
        if settings.uuid.is_empty() {
            settings.uuid = Uuid::new_v5(&Uuid::NAMESPACE_URL, settings.sender.as_bytes()).to_string().into();
        }

        let mut buffer = Buffer::new(self.buffer_size)
            .with_memory_limit(settings.limits.buffer_memory())
            .with_checkpoint_frequency(self.checkpoint_frequency)
            .resumed(recovered.first_sequence, recovered.older_values);
        for record in recovered.records {
            buffer.push(record);
        }
        let mut assets = AssetBuffer::new(self.max_assets).with_memory_limit(settings.limits.asset_memory());
        let evicted: Vec<_> = recovered.assets.into_iter().flat_map(|asset| assets.insert(asset)).collect();

        let editor = Editor::new(recovered.data_items);
        let shared = Arc::new(Shared::new(settings, editor, buffer, assets, recovered.bookmarks));
        shared.write(|ingest| ingest.forget_assets(&evicted));
        let adapters = shared.start(self.model, &self.sources)?;
        shared.restore_devices(recovered.devices);
        let mut committer = self.storage.map(|storage| Committer::new(storage, recovered.first_sequence));
        if let Some(committer) = &mut committer {
            committer.commit_pending(&shared)?;
        }
        Ok(Agent::start(shared, self.sources.into_iter().zip(adapters).collect(), committer)?)
    }
}

impl fmt::Debug for AgentBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AgentBuilder").field("settings", &self.settings).finish_non_exhaustive()
    }
}

/// Microseconds since 1970, so that it differs even between two starts in one second (Part 1 §5.11.3).
fn new_instance_id() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    let now = u64::try_from(Timestamp::now().unix_nanos() / 1000).unwrap_or(0);
    LAST.fetch_max(now, Ordering::Relaxed);
    LAST.fetch_add(1, Ordering::Relaxed) + 1
}

/// Why an agent could not start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// The devices cannot be served together.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The storage could not be read or written.
    #[error(transparent)]
    Storage(#[from] StorageError),
    /// The system has no room for another thread.
    #[error("could not start a thread: {0}")]
    Thread(#[from] io::Error),
}
