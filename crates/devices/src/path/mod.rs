//! Selects data items with XPath 1.0, as the `path` parameter of a request does.
//!
//! A [`Path`] is evaluated over the model's probe document. Each element that it matches selects every data item
//! below it, and whatever the references below it point to.
//!
//! ```
//! use mtconnect_devices::DeviceModel;
//!
//! let (model, _) = DeviceModel::read(
//!     r#"<MTConnectDevices><Devices><Device id="d" name="mill" uuid="m-1"><DataItems>
//!          <DataItem id="avail" type="AVAILABILITY" category="EVENT"/>
//!          <DataItem id="heat" type="TEMPERATURE" category="SAMPLE" units="CELSIUS"/>
//!        </DataItems></Device></Devices></MTConnectDevices>"#,
//! )?;
//!
//! let samples = model.select(r#"//Device[@name="mill"]//DataItem[@category="SAMPLE"]"#)?;
//! assert_eq!(samples.iter().map(|item| item.id()).collect::<Vec<_>>(), ["heat"]);
//! assert_eq!(model.select("//Axes[").unwrap_err().column(), Some(8));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod axis;
mod evaluate;
mod function;
mod index;
mod parse;
mod syntax;
mod value;

use std::{fmt, str::FromStr};

use mtconnect_core::Version;

pub use index::Index;

use crate::{DataItem, DeviceModel};

/// An XPath 1.0 expression that selects nodes. It belongs to no one model.
#[derive(Clone)]
pub struct Path {
    text: Box<str>,
    syntax: syntax::Syntax,
    limits: Limits,
}

impl Path {
    /// Reads a path within the default [`Limits`].
    pub fn parse(text: &str) -> Result<Self, PathError> {
        Self::parse_with(text, Limits::default())
    }

    /// Reads a path within these limits, which then also bound each [`Index::select`] with it.
    pub fn parse_with(text: &str, limits: Limits) -> Result<Self, PathError> {
        if text.len() > limits.length {
            return Err(PathError::TooLong { length: text.len(), limit: limits.length });
        }
        Ok(Self { syntax: parse::parse(text)?, text: text.into(), limits })
    }

    /// The path as it was written.
    pub fn as_str(&self) -> &str {
        &self.text
    }
}

impl FromStr for Path {
    type Err = PathError;

    fn from_str(text: &str) -> Result<Self, PathError> {
        Self::parse(text)
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl fmt::Debug for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Path").field(&self.text).finish()
    }
}

/// The most that a path may cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    length: usize,
    steps: u32,
}

/// 32 KiB, and 128 steps for each node.
impl Default for Limits {
    fn default() -> Self {
        Self { length: 32 << 10, steps: 128 }
    }
}

impl Limits {
    /// Paths are read and evaluated by recursion, which a thread's stack must hold.
    const NESTING: usize = 32;

    /// A smaller model counts as this many nodes, so that a long list of ids works on it too.
    const SMALLEST_MODEL: usize = 2000;

    /// The default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the longest path, in bytes.
    #[must_use]
    pub fn with_length(self, length: usize) -> Self {
        Self { length, ..self }
    }

    /// Sets the steps that evaluation may take for each element, attribute and text of the model.
    ///
    /// A step is about one look at one node.
    #[must_use]
    pub fn with_steps(self, steps: u32) -> Self {
        Self { steps, ..self }
    }

    /// The longest path, in bytes.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The steps that evaluation may take for each element, attribute and text of the model.
    pub fn steps(&self) -> u32 {
        self.steps
    }

    fn budget(self, nodes: usize) -> u64 {
        (nodes.max(Self::SMALLEST_MODEL) as u64).saturating_mul(self.steps.into())
    }
}

/// Why a path was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PathError {
    /// It is not XPath 1.0, or gives something other than nodes.
    #[error("column {column} of the path: {cause}")]
    #[non_exhaustive]
    Syntax {
        /// Where, in characters from 1.
        column: usize,
        /// What is wrong there.
        cause: String,
    },
    /// It is longer than [`Limits::length`].
    #[error("the path has {length} bytes, and the limit is {limit}")]
    #[non_exhaustive]
    TooLong {
        /// Its bytes.
        length: usize,
        /// The most allowed.
        limit: usize,
    },
    /// Its brackets and parentheses nest too deeply.
    #[error("column {column} of the path: brackets and parentheses nest more than {limit} deep")]
    #[non_exhaustive]
    TooDeep {
        /// Where, in characters from 1.
        column: usize,
        /// The deepest allowed.
        limit: usize,
    },
    /// Its evaluation takes more than [`Limits::steps`] allows.
    #[error("the path takes more than {limit} steps on this model; inside a predicate, search with .// and not //")]
    #[non_exhaustive]
    TooCostly {
        /// The steps allowed on this model.
        limit: u64,
    },
}

impl PathError {
    /// The place of the fault, in characters from 1, if it has one.
    pub fn column(&self) -> Option<usize> {
        match self {
            Self::Syntax { column, .. } | Self::TooDeep { column, .. } => Some(*column),
            Self::TooLong { .. } | Self::TooCostly { .. } => None,
        }
    }
}

impl DeviceModel {
    /// The data items that a [path](crate::path) selects, in the model's order.
    ///
    /// Each call builds an [`Index`]. To evaluate many paths, keep one.
    pub fn select(&self, path: &str) -> Result<Vec<&DataItem>, PathError> {
        let path = Path::parse(path)?;
        let positions = Index::new(self, Version::LATEST).select(&path, None)?;
        let items: Vec<_> = self.data_items().collect();
        Ok(positions.into_iter().map(|at| items[at as usize]).collect())
    }
}
