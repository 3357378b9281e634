//! Where an observation stands in its document.

use std::sync::{Arc, OnceLock};

use mtconnect_core::{
    Text,
    xml::{Element, Name},
};

/// The device that observations come from. Clones share one allocation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeviceStream(pub(super) Arc<DeviceFields>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct DeviceFields {
    pub name: Text,
    pub uuid: Text,
    pub attributes: Vec<(Name, Text)>,
    /// Known only at the end tag, when observations already share the rest.
    pub elements: OnceLock<Vec<Element>>,
}

impl DeviceStream {
    /// A device with this name and uuid.
    pub fn new(name: impl Into<Text>, uuid: impl Into<Text>) -> Self {
        Self(Arc::new(DeviceFields { name: name.into(), uuid: uuid.into(), ..DeviceFields::default() }))
    }

    pub(super) fn from_attributes(attributes: impl Iterator<Item = (Name, Text)>) -> Self {
        let mut fields = DeviceFields::default();
        for (name, value) in attributes {
            match name.qualified() {
                "name" => fields.name = value,
                "uuid" => fields.uuid = value,
                _ => fields.attributes.push((name, value)),
            }
        }
        Self(Arc::new(fields))
    }

    /// Streams with one key are written as one.
    pub(super) fn key(&self) -> [&str; 2] {
        [self.uuid(), self.name()]
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Its uuid.
    pub fn uuid(&self) -> &str {
        &self.0.uuid
    }

    /// The attributes that the standard does not give it.
    pub fn extension_attributes(&self) -> impl ExactSizeIterator<Item = (&Name, &str)> {
        borrowed(&self.0.attributes)
    }

    /// Its children that are not components.
    pub fn extensions(&self) -> &[Element] {
        self.0.elements.get().map_or(&[], Vec::as_slice)
    }
}

/// The component that observations come from, which may be the device itself. Clones share one allocation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ComponentStream(pub(super) Arc<ComponentFields>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct ComponentFields {
    pub device: DeviceStream,
    pub component: Text,
    pub id: Text,
    pub name: Text,
    pub native_name: Text,
    pub uuid: Text,
    pub attributes: Vec<(Name, Text)>,
    pub elements: OnceLock<Vec<Element>>,
}

impl ComponentStream {
    /// A device's component, of a kind such as `Linear`.
    pub fn new(device: &DeviceStream, component: impl Into<Text>, id: impl Into<Text>) -> Self {
        Self(Arc::new(ComponentFields {
            device: device.clone(),
            component: component.into(),
            id: id.into(),
            name: Text::default(),
            native_name: Text::default(),
            uuid: Text::default(),
            attributes: Vec::new(),
            elements: OnceLock::new(),
        }))
    }

    pub(super) fn from_attributes(device: &DeviceStream, attributes: impl Iterator<Item = (Name, Text)>) -> Self {
        let mut stream = Self::new(device, "", "");
        let fields = Arc::make_mut(&mut stream.0);
        for (name, value) in attributes {
            match name.qualified() {
                "component" => fields.component = value,
                "componentId" => fields.id = value,
                "name" => fields.name = value,
                "nativeName" => fields.native_name = value,
                "uuid" => fields.uuid = value,
                _ => fields.attributes.push((name, value)),
            }
        }
        stream
    }

    /// Streams with one key are written as one.
    pub(super) fn key(&self) -> [&str; 5] {
        let [uuid, name] = self.device().key();
        [uuid, name, self.id(), self.component(), &self.0.name]
    }

    /// Its device.
    pub fn device(&self) -> &DeviceStream {
        &self.0.device
    }

    /// Its kind, such as `Linear`.
    pub fn component(&self) -> &str {
        &self.0.component
    }

    /// Its id.
    pub fn id(&self) -> &str {
        &self.0.id
    }

    optional_text! { 0:
        /// Its name.
        name, with_name;
        /// The machine's own name for it.
        native_name, with_native_name;
        /// Its uuid.
        uuid, with_uuid;
    }

    /// The attributes that the standard does not give it.
    pub fn extension_attributes(&self) -> impl ExactSizeIterator<Item = (&Name, &str)> {
        borrowed(&self.0.attributes)
    }

    /// The elements inside it that are not observations.
    pub fn extensions(&self) -> &[Element] {
        self.0.elements.get().map_or(&[], Vec::as_slice)
    }
}

pub(super) fn borrowed(attributes: &[(Name, Text)]) -> impl ExactSizeIterator<Item = (&Name, &str)> {
    attributes.iter().map(|(name, value)| (name, value.as_str()))
}

/// Gives a stream its vendors' elements, once.
pub(super) fn keep(place: &OnceLock<Vec<Element>>, elements: Vec<Element>) {
    if !elements.is_empty() {
        place.get_or_init(|| elements);
    }
}

/// Getters and builders for attributes that are held in the `Arc` at `$shared`, and are empty where absent.
macro_rules! optional_text {
    ($shared:tt: $($(#[$doc:meta])* $name:ident, $with:ident;)*) => {$(
        $(#[$doc])*
        pub fn $name(&self) -> Option<&str> {
            Some(self.$shared.$name.as_str()).filter(|text| !text.is_empty())
        }

        #[doc = concat!("Sets [`", stringify!($name), "`](Self::", stringify!($name), "). Empty text removes it.")]
        #[must_use]
        pub fn $with(mut self, $name: impl Into<Text>) -> Self {
            Arc::make_mut(&mut self.$shared).$name = $name.into();
            self
        }
    )*};
}
pub(super) use optional_text;
