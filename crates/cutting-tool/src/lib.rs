//! MTConnect cutting tools (Part 4.1): read, check, edit and write them, in every version from 1.2 to 2.7.
//!
//! Read a tool, see what is wrong with it, record some use, and write it for a client of another version:
//!
//! ```
//! use mtconnect_cutting_tool::{CuttingTool, LifeType, Status, Version};
//!
//! let (mut tool, diagnostics) = CuttingTool::read(
//!     r#"<CuttingTool assetId="drill.7" toolId="drill" serialNumber="7" timestamp="2030-01-02T03:04:05Z">
//!          <CuttingToolLifeCycle>
//!            <CutterStatus><Status>NEW</Status></CutterStatus>
//!            <ToolLife type="MINUTES" countDirection="DOWN" initial="90" warning="10">90</ToolLife>
//!            <ProcessFeedRate>2.5</ProcessFeedRate>
//!          </CuttingToolLifeCycle>
//!        </CuttingTool>"#,
//! )?;
//! assert_eq!(diagnostics[0].code(), "no-limit");
//! assert_eq!(diagnostics[0].location().unwrap().line(), 5);
//!
//! tool.record_use(&LifeType::Minutes, 82.5)?;
//! assert_eq!(tool.life(&LifeType::Minutes).unwrap().remaining(), Some(7.5));
//! assert!(tool.is_warning_reached() && tool.has_status(&Status::Used));
//! assert!(tool.to_xml(Version::V1_8).contains(">7.5</ToolLife>"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Reading fails only on text that is not XML. Whatever breaks a [`Rule`] is reported and kept: a value that is not
//! of its type reads as `None` and is written back as it came. Builders and edits refuse to break a rule.
//!
//! # Serde
//!
//! With the `serde` feature, a tool is a structure with camel-case names in formats that people read, and its XML
//! in binary ones. Deserializing is as lenient as reading, so [`check`](CuttingTool::check) what you don't trust.

#[macro_use]
mod model;

mod archetype;
mod builder;
mod check;
mod content;
mod document;
mod edit;
mod extensions;
mod fill;
mod indices;
mod item;
mod life;
mod location;
mod magazine;
mod measurement;
mod process;
mod record;
#[cfg(feature = "serde")]
mod serde_support;
mod status;
mod tool;
mod xml;

pub use archetype::CuttingToolArchetype;
pub use builder::ToolBuilder;
pub use check::Rule;
pub use content::{ArchetypeReference, Definition, DefinitionFormat, Description};
pub use document::{DocumentEntry, ToolDocument};
pub use edit::EditError;
pub use extensions::Extensions;
pub use indices::{Indices, ParseIndicesError};
pub use item::CuttingItem;
pub use life::{CountDirection, Life, LifeType};
pub use location::{Location, LocationType};
pub use magazine::collisions;
pub use measurement::{Measurement, MeasurementType};
#[doc(no_inline)]
pub use mtconnect_core::{Diagnostic, Header, ReadError, Severity, Text, Timestamp, Version};
pub use process::ProcessValue;
pub use status::Status;
pub use tool::CuttingTool;

#[doc(hidden)]
pub use {document::Stamp, xml::Form};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
