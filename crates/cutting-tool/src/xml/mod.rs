//! Tools from and to XML.

mod read;
mod write;

pub(crate) use read::read;
pub use write::Form;
pub(crate) use write::{to_xml, write, write_other};
