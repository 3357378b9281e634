//! The XML reader and writer that all MTConnect crates share.
//!
//! [`Element`] holds whatever a typed model does not know, so that it survives a round trip. Names in any of the
//! standard's namespaces, or in none, are all just *standard*: they take the version of the document that they are
//! written into. A vendor's names keep their namespace.
//!
//! ```
//! use mtconnect_core::xml::Element;
//!
//! let tool: Element = r#"<Tool xmlns:v="urn:vendor"><v:Coating layers="2">TiN</v:Coating></Tool>"#.parse()?;
//! let coating = tool.elements().next().unwrap();
//! assert_eq!(coating.name().namespace(), Some("urn:vendor"));
//! assert_eq!(coating.to_string(), r#"<v:Coating xmlns:v="urn:vendor" layers="2">TiN</v:Coating>"#);
//! # Ok::<(), mtconnect_core::ReadError>(())
//! ```

mod element;
mod escape;
mod name;
mod reader;
mod writer;

pub use element::{Element, Node};
pub use name::Name;

#[doc(hidden)]
pub use {
    escape::{clean, escape_attribute, escape_text, trim},
    name::{is_name, to_name},
    reader::{Attribute, Item, Reader, Tag},
    writer::Writer,
};

use crate::{Diagnostic, ReadError};

/// The namespaces that XML keeps for its own two prefixes.
const RESERVED: [&str; 2] = [name::XML, "http://www.w3.org/2000/xmlns/"];

pub(crate) const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// Attributes on one element, and prefixes in scope. Both are searched in order, so this bounds the cost.
pub(crate) const MOST_NAMES: usize = 256;

/// The most that a reader accepts. Entities are never expanded, and nothing outside the text is ever read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    size: usize,
    depth: usize,
    nodes: usize,
}

/// 128 MiB, elements 100 deep, and 4 million nodes.
impl Default for Limits {
    fn default() -> Self {
        Self { size: 128 << 20, depth: 100, nodes: 4_000_000 }
    }
}

impl Limits {
    /// Trees are walked by recursion, which a thread's stack must hold.
    const DEEPEST: usize = 256;

    /// For reading storage: whatever an agent once accepted must come back, whichever limits it had.
    #[doc(hidden)]
    pub const WIDEST: Self = Self { size: usize::MAX, depth: Self::DEEPEST, nodes: usize::MAX };

    /// The default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the largest document, in bytes.
    #[must_use]
    pub fn with_size(self, size: usize) -> Self {
        Self { size, ..self }
    }

    /// Sets the deepest nesting, up to 256.
    #[must_use]
    pub fn with_depth(self, depth: usize) -> Self {
        Self { depth: depth.min(Self::DEEPEST), ..self }
    }

    /// Sets the most nodes, which bounds the memory that a document can take once it is read.
    ///
    /// In XML a node is an element, or an attribute of one that is kept as a tree. In JSON it is a value, and an
    /// object or array counts as four.
    #[must_use]
    pub fn with_nodes(self, nodes: usize) -> Self {
        Self { nodes, ..self }
    }

    /// The most nodes.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    #[cold]
    pub(crate) fn too_many_nodes(self) -> Diagnostic {
        Diagnostic::error("too-large", format!("the document has more than {} nodes", self.nodes))
    }

    /// The largest document, in bytes.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The deepest nesting.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Refuses a document of this many bytes if it is too large.
    #[doc(hidden)]
    pub fn check_size(self, size: usize) -> Result<(), ReadError> {
        if size <= self.size {
            return Ok(());
        }
        let message = format!("the document has {size} bytes, and the limit is {}", self.size);
        Err(Diagnostic::error("too-large", message).into())
    }
}
