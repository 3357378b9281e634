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
        let resolver = self.source.resolver();
        let found = if self.single {
            resolver.find_device(resolver.device()?.uuid())
        } else {
            resolver.find_device(uuid).or_else(|| resolver.find_device(name))
        };
        found.filter(|device| !device.is_agent())
    }
}
