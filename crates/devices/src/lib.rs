//! The MTConnect device model: read, check, build, write and select with XPath.

pub mod path;
pub mod vocabulary;
