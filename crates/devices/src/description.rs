use mtconnect_core::{Text, xml::Element};

/// Who made a component, and free text about it. It may hold a vendor's own XML too.
#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    pub(crate) element: Element,
    /// The element's pieces of text, joined and trimmed.
    text: Text,
}

macro_rules! attributes {
    ($($(#[$doc:meta])* $get:ident, $set:ident, $with:ident = $name:literal;)*) => {$(
        $(#[$doc])*
        pub fn $get(&self) -> Option<&str> {
            self.element.attribute($name)
        }

        #[doc = concat!("Sets `", $name, "`.")]
        pub fn $set(&mut self, value: impl Into<Text>) {
            self.element.set_attribute($name, value);
        }

        #[doc = concat!("Sets `", $name, "`.")]
        #[must_use]
        pub fn $with(mut self, value: impl Into<Text>) -> Self {
            self.$set(value);
            self
        }
    )*};
}

impl Description {
    /// An empty description.
    pub fn new() -> Self {
        Self::of(Element::new("Description"))
    }

    pub(crate) fn of(element: Element) -> Self {
        Self { text: element.text().into(), element }
    }

    attributes! {
        /// The maker's name.
        manufacturer, set_manufacturer, with_manufacturer = "manufacturer";
        /// The maker's name for this kind of equipment.
        model, set_model, with_model = "model";
        /// The serial number.
        serial_number, set_serial_number, with_serial_number = "serialNumber";
        /// Its station in a cell.
        station, set_station, with_station = "station";
    }

    /// The free text, which may be empty.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Replaces the free text.
    pub fn set_text(&mut self, text: impl Into<Text>) {
        self.element.set_text(text);
        self.text = self.element.text().into();
    }

    /// Replaces the free text.
    #[must_use]
    pub fn with_text(mut self, text: impl Into<Text>) -> Self {
        self.set_text(text);
        self
    }

    /// All of it, with a vendor's attributes and children.
    pub fn as_element(&self) -> &Element {
        &self.element
    }
}

impl Default for Description {
    fn default() -> Self {
        Self::new()
    }
}

/// A description that has only this text.
impl From<&str> for Description {
    fn from(text: &str) -> Self {
        Self::new().with_text(text)
    }
}
