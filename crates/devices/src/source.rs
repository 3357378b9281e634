use mtconnect_core::Text;

use crate::rest::{Rest, attributes};

/// Where a data item's values come from: an adapter's name for it, or another part of the model.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Source {
    pub(crate) text: Text,
    pub(crate) rest: Rest,
}

impl Source {
    /// A source that names nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// The adapter's name for the data item: the element's text.
    pub fn name(&self) -> Option<&str> {
        Some(self.text.as_str()).filter(|name| !name.is_empty())
    }

    /// Sets the adapter's name for the data item.
    #[must_use]
    pub fn with_name(self, name: impl Into<Text>) -> Self {
        Self { text: name.into(), ..self }
    }

    attributes! {
        /// The component that the values come from.
        component_id, with_component_id: str = "componentId";
        /// The data item that the values come from.
        data_item_id, with_data_item_id: str = "dataItemId";
        /// The composition that the values come from.
        composition_id, with_composition_id: str = "compositionId";
    }
}

/// A source that has only this name.
impl From<&str> for Source {
    fn from(name: &str) -> Self {
        Self::new().with_name(name)
    }
}
