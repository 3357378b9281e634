//! Whether the devices that adapters name exist.

use mtconnect_core::{Diagnostic, Severity, nearest};
use mtconnect_devices::{Device, DeviceModel};

use crate::config::{Config, section::shown};

impl Config {
    /// Names each device that an adapter asks for and the model lacks, unless sources may still bring it.
    pub(crate) fn unknown_devices(&self, model: &DeviceModel) -> Vec<Diagnostic> {
        let adapters = &self.settings.adapters;
        let machines = || model.devices().iter().filter(|device| !device.is_agent()).map(Device::name);
        let is_known = |name: &str| {
            self.settings.agent.source_device_models
                || model.device(name).is_some_and(|device| !device.is_agent())
                || adapters.iter().any(|adapter| adapter.uuid.as_deref() == Some(name))
        };
        let hint = |name: &str| match nearest(name, machines()) {
            Some(guess) => format!("did you mean `{guess}`?"),
            None => format!("the first devices are {}", machines().take(5).collect::<Vec<_>>().join(", ")),
        };
        let feeds_first = format!(", so this adapter feeds `{}`", machines().next().unwrap_or_default());
        let mut found = Vec::new();
        for adapter in adapters {
            let fate = if adapter.needs_device { (Severity::Error, "") } else { (Severity::Warning, &*feeds_first) };
            let own = adapter.device.iter().map(|name| (name, fate));
            let more = adapter.additional_devices.iter();
            let more = more.map(|name| (name, (Severity::Warning, ", so `AdditionalDevices` skips it")));
            for (name, (severity, outcome)) in own.chain(more).filter(|(name, _)| !is_known(name)) {
                let message = format!("there is no device `{}`{outcome}", shown(name));
                let finding = Diagnostic::new(severity, "config-unknown-device", message);
                found.push(finding.at(adapter.place.0).with_hint(hint(name)));
            }
        }
        found
    }
}
