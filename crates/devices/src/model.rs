use mtconnect_core::{
    Diagnostic, Format, Header, ReadError, Text, Version,
    xml::{Limits, is_name},
};

use crate::{
    Component, DataItem, Device,
    read::{self, Ids},
    rest::{Aside, Rest},
};

/// The devices of a device file or of a probe response: an `MTConnectDevices` document.
///
/// Two models are equal when they describe the same devices, whatever their version, header and layout.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DeviceModel {
    pub(crate) devices: Vec<Device>,
    pub(crate) rest: Rest,
    pub(crate) version: Aside<Option<Version>>,
    pub(crate) header: Aside<Option<Header>>,
    pub(crate) namespaces: Aside<Vec<(Text, Text)>>,
}

impl DeviceModel {
    /// A model with no device yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a device.
    #[must_use]
    pub fn with_device(mut self, device: Device) -> Self {
        self.devices.push(device);
        self
    }

    /// Binds the prefix of a vendor's names and types, such as the `x` of `x:COOLANT_STATE`.
    #[must_use]
    pub fn with_namespace(mut self, prefix: &str, namespace: &str) -> Self {
        self.namespaces.0.retain(|(known, _)| known != prefix);
        if is_name(prefix) {
            self.namespaces.0.push((prefix.into(), namespace.into()));
        }
        self
    }

    /// Reads a device file, a probe response or a lone `Device`, of any version and in any encoding. JSON needs the
    /// `json` feature.
    ///
    /// The diagnostics say what had to be mended, such as a missing `uuid`. [`check`](Self::check) finds the rest.
    ///
    /// # Errors
    ///
    /// When the meaning is lost: the text is not XML, it has no device, or two data items have one id. Also past the
    /// default [`Limits`].
    pub fn read(bytes: impl AsRef<[u8]>) -> Result<(Self, Vec<Diagnostic>), ReadError> {
        Self::read_with(bytes, Limits::default())
    }

    /// [Reads](Self::read) within other limits.
    pub fn read_with(bytes: impl AsRef<[u8]>, limits: Limits) -> Result<(Self, Vec<Diagnostic>), ReadError> {
        read::model(bytes.as_ref(), limits, Ids::AsWritten)
    }

    /// [Reads](Self::read) and [creates unique ids](Self::create_unique_ids), so that devices may repeat one another's
    /// ids, as copies of one description do.
    pub fn read_with_unique_ids(bytes: impl AsRef<[u8]>, limits: Limits) -> Result<(Self, Vec<Diagnostic>), ReadError> {
        read::model(bytes.as_ref(), limits, Ids::Unique)
    }

    /// The version that the document named, if it was read from one that did.
    pub fn version(&self) -> Option<Version> {
        self.version.0
    }

    /// The document's header, if it was read from one that had one.
    pub fn header(&self) -> Option<&Header> {
        self.header.0.as_ref()
    }

    /// Each vendor's prefix declared anywhere in the file, with the first namespace that it was given.
    pub fn namespaces(&self) -> impl Iterator<Item = (&str, &str)> {
        self.namespaces.0.iter().map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str()))
    }

    /// The devices, in order. An agent's description of itself is [one of them](Device::is_agent).
    pub fn devices(&self) -> &[Device] {
        &self.devices
    }

    /// The devices, to edit.
    pub fn devices_mut(&mut self) -> &mut Vec<Device> {
        &mut self.devices
    }

    /// The device with this uuid or, failing that, this name.
    pub fn device(&self, uuid_or_name: &str) -> Option<&Device> {
        let find = |key: fn(&Device) -> &str| self.devices.iter().find(|device| key(device) == uuid_or_name);
        find(Device::uuid).or_else(|| find(Device::name))
    }

    /// Every device and every component, in document order.
    pub fn components(&self) -> impl Iterator<Item = &Component> {
        self.devices.iter().flat_map(|device| device.descendants())
    }

    /// Every data item of every component.
    pub fn data_items(&self) -> impl Iterator<Item = &DataItem> {
        self.components().flat_map(Component::data_items)
    }

    /// The data item with this id. Each call searches the whole model.
    pub fn data_item(&self, id: &str) -> Option<&DataItem> {
        self.data_items().find(|item| item.id() == id)
    }

    /// Every broken rule, and everything that `version` does not know, in the order of the file.
    pub fn check(&self, version: Version) -> Vec<Diagnostic> {
        crate::check::model(self, version)
    }

    /// Writes an `MTConnectDevices` document, in the order and form of the format's version.
    ///
    /// What that version does not know is written all the same; [`check`](Self::check) names it.
    pub fn write(&self, header: &Header, format: &Format) -> String {
        crate::write::document(self, header, format)
    }

    /// A document that keeps each `originalId`, for an agent to read back.
    #[doc(hidden)]
    pub fn to_stored_xml(&self) -> String {
        crate::write::stored(self)
    }

    /// Replaces each id by one made from it and its device's uuid, as the reference agent's `CreateUniqueIds` does,
    /// and updates all that refers to it.
    ///
    /// An `Agent` keeps its ids, and so does a part that already has an `originalId`: a second call changes only what
    /// was added since.
    pub fn create_unique_ids(&mut self) {
        crate::unique::create(&mut self.devices);
    }
}
