use mtconnect_agent::{DeviceRef, Source};

/// Which local device an upstream one feeds.
#[derive(Clone)]
pub(super) struct Route {
    pub source: Source,
    /// There is one upstream device, and it feeds the source's own, whatever the two are called.
    single: bool,
}

impl Route {
    pub fn new(source: Source, single: bool) -> Self {
        Self { source, single }
    }

    /// Never the Agent device: each agent describes only itself.
    pub fn device(&self, uuid: &str, name: &str) -> Option<DeviceRef> {
        let agent = self.source.agent();
        let found = if self.single {
            agent.device(self.source.resolver().device()?.uuid())
        } else {
            agent.device(uuid).or_else(|| agent.device(name))
        };
        found.filter(|device| !device.is_agent())
    }
}
