//! Assets: the bounded buffer that an agent keeps them in (Part 1 §3.4), and the Assets document.
//!
//! Cutting tools are understood and checked. Every other type passes through whole.
//!
//! Keep the two newest assets, and serve them:
//!
//! ```
//! use std::sync::Arc;
//!
//! use mtconnect_assets::{Asset, AssetBuffer, AssetsDocument};
//! use mtconnect_core::{Format, Header, Version};
//!
//! let (gauge, _) = Asset::read("<Gauge><Span>5</Span></Gauge>")?;
//! let mut buffer = AssetBuffer::new(2);
//! for id in ["a", "b", "c"] {
//!     buffer.insert(Arc::new(gauge.clone().with_asset_id(id)));
//! }
//! assert!(buffer.get("a").is_none());
//!
//! let document = AssetsDocument::new(Header::default(), buffer.iter().cloned());
//! assert!(document.write(&Format::xml(Version::V1_8)).contains(r#"<Assets><Gauge assetId="c">"#));
//! # Ok::<(), mtconnect_core::ReadError>(())
//! ```

mod asset;
mod buffer;
mod document;
mod json;
mod update;

pub use asset::Asset;
pub use buffer::AssetBuffer;
pub use document::AssetsDocument;
pub use update::UpdateError;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
