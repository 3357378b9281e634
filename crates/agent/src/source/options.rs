use mtconnect_core::Text;

use crate::model::Listing;

/// What a [`Source`](crate::Source) feeds, and how its values are treated.
#[derive(Clone, Debug)]
#[must_use]
pub struct SourceOptions {
    pub(super) device: Option<Text>,
    pub(super) additional_devices: Vec<Text>,
    /// Its id and address.
    pub(super) adapter: Option<(Text, Text)>,
    hidden_address: bool,
    pub(super) auto_available: bool,
    pub(super) conversion: bool,
    pub(super) upper_case: bool,
    pub(super) correct_timestamps: bool,
    pub(super) validation: Option<bool>,
    pub(super) preserve_uuid: bool,
    pub(super) device_models: bool,
}

impl Default for SourceOptions {
    fn default() -> Self {
        Self::new()
    }
}

impl SourceOptions {
    /// A source that feeds the first machine, in its native units.
    pub fn new() -> Self {
        Self {
            device: None,
            additional_devices: Vec::new(),
            adapter: None,
            hidden_address: false,
            auto_available: false,
            conversion: true,
            upper_case: false,
            correct_timestamps: false,
            validation: None,
            preserve_uuid: true,
            device_models: false,
        }
    }

    /// Feeds the device with this uuid or name. Until there is one, it feeds the first machine. If that device later
    /// leaves the model, it feeds none.
    pub fn with_device(self, uuid_or_name: &str) -> Self {
        Self { device: Some(uuid_or_name.into()), ..self }
    }

    /// Names further devices whose [availability](Self::with_auto_available) follows the connection.
    pub fn with_additional_devices(self, devices: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self { additional_devices: devices.into_iter().map(|device| device.as_ref().into()).collect(), ..self }
    }

    /// Lists the source as an adapter, in the Agent device and in [statistics](crate::Agent::statistics).
    pub fn with_adapter(self, id: &str, uri: &str) -> Self {
        Self { adapter: Some((id.into(), uri.into())), ..self }
    }

    /// Keeps the adapter's `uri` out of the Agent device. Its `id` is still shown.
    pub fn with_hidden_address(self, hidden_address: bool) -> Self {
        Self { hidden_address, ..self }
    }

    /// Makes the device `AVAILABLE` when the source connects, for a machine that does not say so itself.
    pub fn with_auto_available(self, auto_available: bool) -> Self {
        Self { auto_available, ..self }
    }

    /// Whether samples come in `nativeUnits`, as by default, or are in `units` already.
    pub fn with_conversion(self, conversion: bool) -> Self {
        Self { conversion, ..self }
    }

    /// Puts every text event in upper case. By default only the words of a controlled vocabulary are.
    pub fn with_upper_case(self, upper_case: bool) -> Self {
        Self { upper_case, ..self }
    }

    /// Replaces a timestamp with the present when a data item's time runs backwards.
    pub fn with_correct_timestamps(self, correct_timestamps: bool) -> Self {
        Self { correct_timestamps, ..self }
    }

    /// Overrides the agent's [validation](crate::AgentBuilder::with_validation).
    pub fn with_validation(self, validation: bool) -> Self {
        Self { validation: Some(validation), ..self }
    }

    /// Whether [`set_uuid`](crate::Source::set_uuid) is ignored, as by default.
    pub fn with_preserve_uuid(self, preserve_uuid: bool) -> Self {
        Self { preserve_uuid, ..self }
    }

    /// Allows [`put_devices`](crate::Source::put_devices).
    pub fn with_device_models(self, device_models: bool) -> Self {
        Self { device_models, ..self }
    }

    pub(crate) fn listing(&self) -> Option<Listing> {
        let (id, uri) = self.adapter.clone()?;
        Some(Listing {
            id,
            uri: (!self.hidden_address).then_some(uri),
            device: self.device.clone().unwrap_or_default(),
        })
    }
}
