//! MTConnect's JSON, which is its XML written another way.

mod read;
mod write;

pub use read::read_document;
#[cfg(feature = "json")]
pub use read::{check_widths, parse, parse_with, read_element};
pub use write::{indent, key, number, separate, string, write_element};

/// What a kind of document knows about its elements that their XML does not show.
pub trait Shape {
    /// Whether an element of this name holds a list, like `Components`.
    fn is_collection(&self, element: &str) -> bool;

    /// Whether elements of this name stand in an array even when there is one, although their parent is no
    /// collection. Names that occur twice always do.
    fn is_repeated(&self, _element: &str) -> bool {
        false
    }

    /// The type of an attribute, or of the element's text.
    fn scalar(&self, element: &crate::xml::Element, attribute: Option<&str>) -> Scalar;
}

/// The JSON type of a piece of text. Text that does not fit its type stays a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scalar {
    Text,
    Integer,
    Number,
    Boolean,
    /// Numbers with spaces between them, which become an array.
    Numbers,
}

/// Whether a document is JSON rather than XML.
pub fn is_json(text: &str) -> bool {
    text.trim_start().starts_with('{')
}
