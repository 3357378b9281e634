use std::{borrow::Cow, sync::Arc};

use mtconnect_core::{DocumentKind, ErrorCode, Format, Header, JsonVersion, ProtocolError, ProtocolRule, Version};
use mtconnect_devices::{Device, write_devices_json};

use super::{Query, RequestError, scope::Devices};
use crate::{Agent, model::Model, shared::Settings};

/// The devices, the version written, the shape of JSON, and whether XML is indented.
pub(crate) type ProbeKey = (Devices, Version, Option<JsonVersion>, bool);

/// The answer to `probe`: the devices, as they were when asked for.
#[derive(Clone, Debug)]
pub struct Probe {
    header: Header,
    model: Arc<Model>,
    devices: Devices,
    settings: Arc<Settings>,
}

impl Agent {
    /// Answers `probe` (Part 1 §5.2).
    pub fn probe(&self, query: &Query) -> Result<Probe, RequestError> {
        if let Some(other) = query.device_type().filter(|kind| !matches!(*kind, "Agent" | "Device")) {
            let message =
                format!("'deviceType' is '{}', and must be Agent or Device", mtconnect_core::Text::excerpt(other));
            return Err(ProtocolError::new(ErrorCode::InvalidUri, message).into());
        }
        let (shared, view) = (self.shared(), self.shared().view.read());
        let devices = Devices::of(query, &view.model, &shared.settings)?;
        let mut header = shared.header(&view);
        if !devices.version.has(ProtocolRule::AssetCountItem) {
            header = header.with_asset_counts(view.assets.asset_counts());
        }
        Ok(Probe { header, model: view.model.clone(), devices, settings: shared.settings.clone() })
    }
}

impl Probe {
    /// The header.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Names the WebSocket request that it answers.
    #[must_use]
    pub fn with_request_id(self, id: &str) -> Self {
        Self { header: self.header.with_request_id(id), ..self }
    }

    /// The devices.
    pub fn devices(&self) -> impl Iterator<Item = &Device> {
        self.devices.indices(&self.model).map(|index| self.model.devices[index].device())
    }

    /// The `MTConnectDevices` document.
    pub fn write(&self, format: &Format) -> String {
        super::written(|out| self.write_to(out, format))
    }

    /// Appends the document. All after the Header is rendered once for each model.
    pub fn write_to(&self, out: &mut Vec<u8>, format: &Format) {
        let (kind, start, json) = (DocumentKind::Devices, out.len(), format.json_version());
        let key = (self.devices, format.version(), json, format.is_pretty() && json.is_none());
        // Other declarations could bind a prefix that the body relies on.
        let usual = format.declarations() == self.settings.declarations(kind).map(Arc::as_ref);
        let cached = self.model.probes.get(&key).filter(|_| usual);
        out.reserve(1024 + cached.as_ref().map_or(0, |body| body.len()));

        let namespaces = self.model.namespaces.iter().map(|(prefix, urn)| (prefix.as_str(), urn.as_str()));
        let mut xml = json.is_none().then(|| kind.begin_xml(std::mem::take(out), &self.header, format, namespaces));
        if json.is_some() {
            kind.begin_json(out, &self.header, format, "Devices");
        }
        if let Some(body) = cached {
            if let Some(writer) = &mut xml {
                *out = std::mem::take(writer.raw());
            }
            out.extend_from_slice(&body);
        } else {
            let body = xml.as_mut().map_or(out.len(), |writer| writer.raw().len());
            let devices: Vec<_> = self.as_known_to(format.version()).collect();
            if let Some(mut writer) = xml {
                writer.open("Devices");
                devices.iter().for_each(|device| device.write_xml(&mut writer, format.version()));
                *out = writer.into_bytes();
            } else {
                write_devices_json(out, &devices.iter().map(Cow::as_ref).collect::<Vec<_>>(), format);
            }
            if usual {
                self.model.probes.insert(key, out[body..].to_vec(), out.len() - body);
            }
        }
        if json.is_some() {
            DocumentKind::end_json(out, start, format);
        }
    }

    /// The devices, without the data items that the agent added and a version does not know.
    fn as_known_to(&self, version: Version) -> impl Iterator<Item = Cow<'_, Device>> {
        self.devices.indices(&self.model).map(move |index| {
            let served = &self.model.devices[index];
            let mut device = Cow::Borrowed(served.device());
            for position in served.newer_than(version).rev() {
                device.to_mut().data_items_mut().remove(position);
            }
            if self.settings.version.has(ProtocolRule::Discrete) && !version.has(ProtocolRule::Discrete) {
                let events = device.to_mut().data_items_mut().iter_mut();
                events
                    .filter(|item| item.data_item_type().as_str() == "ASSET_CHANGED")
                    .for_each(|item| item.set_discrete(false));
            }
            device
        })
    }
}
