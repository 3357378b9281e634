use std::sync::Arc;

use mtconnect_core::{
    Reading, Text, Timestamp, Value,
    xml::{Element, Name},
};
use mtconnect_devices::{Category, vocabulary};

use super::{
    ComponentStream, DeviceStream,
    stream::{borrowed, optional_text},
};

/// One value of one data item, as a Streams document gives it.
///
/// It stands alone, and is cheap to clone: what is constant for the data item is shared.
#[derive(Clone, Debug, PartialEq)]
pub struct Observation {
    pub(super) sequence: u64,
    pub(super) timestamp: Timestamp,
    pub(super) reading: Reading,
    pub(super) item: Arc<Item>,
    pub(super) extensions: Option<Arc<Extensions>>,
}

/// What a data item's observations have in common.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Item {
    pub component: ComponentStream,
    pub category: Category,
    /// `None` for a condition, whose level names the element.
    pub element: Option<Name>,
    pub id: Text,
    pub name: Text,
    pub condition_type: Text,
    pub sub_type: Text,
    pub composition_id: Text,
    pub statistic: Text,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Extensions {
    pub attributes: Vec<(Name, Text)>,
    pub elements: Vec<Element>,
}

impl Observation {
    /// An unavailable sample with the sequence number 0, for [`observed`](Self::observed) to copy.
    pub fn sample(component: &ComponentStream, element: impl Into<Name>, data_item_id: impl Into<Text>) -> Self {
        Self::unavailable(component, Category::Sample, Some(element.into()), data_item_id.into())
    }

    /// The same for an event, whose element is one such as `Execution`.
    pub fn event(component: &ComponentStream, element: impl Into<Name>, data_item_id: impl Into<Text>) -> Self {
        Self::unavailable(component, Category::Event, Some(element.into()), data_item_id.into())
    }

    /// The same for a condition, whose type is one such as `TEMPERATURE`.
    pub fn condition(component: &ComponentStream, data_item_type: &str, data_item_id: impl Into<Text>) -> Self {
        let mut condition = Self::unavailable(component, Category::Condition, None, data_item_id.into());
        Arc::make_mut(&mut condition.item).condition_type = data_item_type.into();
        condition
    }

    fn unavailable(component: &ComponentStream, category: Category, element: Option<Name>, id: Text) -> Self {
        let [name, condition_type, sub_type, composition_id, statistic] = <[Text; 5]>::default();
        let component = component.clone();
        let item = Item { component, category, element, id, name, condition_type, sub_type, composition_id, statistic };
        let timestamp = Timestamp::UNIX_EPOCH;
        Self { sequence: 0, timestamp, reading: Reading::default(), item: Arc::new(item), extensions: None }
    }

    /// Another observation of the same data item.
    #[must_use]
    pub fn observed(&self, sequence: u64, timestamp: Timestamp, reading: impl Into<Reading>) -> Self {
        Self { sequence, timestamp, reading: reading.into(), item: self.item.clone(), extensions: None }
    }

    /// Its place in the agent's buffer.
    pub fn sequence(&self) -> u64 {
        self.sequence
    }

    /// When it was observed.
    pub fn timestamp(&self) -> Timestamp {
        self.timestamp
    }

    /// The value with the attributes that came with it.
    pub fn reading(&self) -> &Reading {
        &self.reading
    }

    /// The reading, without a copy.
    pub fn into_reading(self) -> Reading {
        self.reading
    }

    /// The value. An event's is text even where it looks like a number: only the device model could tell.
    pub fn value(&self) -> &Value {
        self.reading.value()
    }

    /// The id of its data item.
    pub fn data_item_id(&self) -> &str {
        &self.item.id
    }

    /// The name of its element, such as `Position`, `VariableDataSet`, `Fault` or `x:Coolant`.
    pub fn element_name(&self) -> &str {
        match (&self.item.element, self.value()) {
            (Some(name), _) => name.qualified(),
            (None, Value::Condition(condition)) => condition.level().element(),
            (None, _) => "Unavailable",
        }
    }

    /// The namespace of a vendor's element.
    pub fn namespace(&self) -> Option<&str> {
        self.item.element.as_ref()?.namespace()
    }

    /// The type of its data item, such as `POSITION`, as its element or a condition's `type` gives it.
    pub fn data_item_type(&self) -> Text {
        let Some(element) = self.item.element.as_ref().map(Name::qualified) else {
            return self.item.condition_type.clone();
        };
        // Text is no table, whatever a vendor calls it.
        let table = (!matches!(self.value(), Value::Text(_))).then_some("Table");
        let mut suffixes = ["TimeSeries", "DataSet", "Discrete"].into_iter().chain(table);
        vocabulary::type_of_observation(suffixes.find_map(|suffix| element.strip_suffix(suffix)).unwrap_or(element))
    }

    /// Whether it stands under `Samples`, `Events` or `Condition`.
    pub fn category(&self) -> Category {
        self.item.category
    }

    optional_text! { item:
        /// The name of its data item.
        name, with_name;
        /// The subtype of its data item.
        sub_type, with_sub_type;
        /// The part of the component that it is about.
        composition_id, with_composition_id;
        /// The statistic that it gives, such as `AVERAGE`.
        statistic, with_statistic;
    }

    /// Its device.
    pub fn device(&self) -> &DeviceStream {
        self.item.component.device()
    }

    /// The uuid of its device.
    pub fn device_uuid(&self) -> &str {
        self.device().uuid()
    }

    /// The name of its device.
    pub fn device_name(&self) -> &str {
        self.device().name()
    }

    /// Its component.
    pub fn component(&self) -> &ComponentStream {
        &self.item.component
    }

    /// The id of its component.
    pub fn component_id(&self) -> &str {
        self.item.component.id()
    }

    /// The attributes that no other method gives: vendors', and later versions'.
    pub fn extension_attributes(&self) -> impl ExactSizeIterator<Item = (&Name, &str)> {
        borrowed(self.extensions.as_ref().map_or(&[], |all| &all.attributes))
    }

    /// The elements inside it that are not part of its value.
    pub fn extensions(&self) -> &[Element] {
        self.extensions.as_ref().map_or(&[], |all| &all.elements)
    }
}
