//! What every MTConnect crate shares: versions, timestamps, values, headers, the error document, units, located
//! diagnostics, and one XML reader and writer.
//!
//! Read an agent's refusal, and write it again for a client of another version:
//!
//! ```
//! use mtconnect_core::{ErrorCode, ErrorDocument, Format, Version};
//!
//! let reply = br#"<MTConnectError xmlns="urn:mtconnect.org:MTConnectError:1.8">
//!   <Header creationTime="2030-01-02T03:04:05Z" sender="cell" instanceId="7" version="1.8" bufferSize="1024"/>
//!   <Errors><Error errorCode="NO_DEVICE">There is no device "mill"</Error></Errors>
//! </MTConnectError>"#;
//!
//! let document = ErrorDocument::read(reply)?;
//! assert_eq!(document.errors()[0].code(), &ErrorCode::NoDevice);
//! assert_eq!(document.header().instance_id(), 7);
//! assert!(document.write(&Format::xml(Version::V2_7)).contains("<NoDevice "));
//! # Ok::<(), mtconnect_core::ReadError>(())
//! ```

mod accessors;
mod diagnostic;
mod document;
#[doc(hidden)]
pub mod encoding;
mod error;
mod format;
mod header;
#[doc(hidden)]
pub mod json;
#[doc(hidden)]
pub mod number;
mod protocol;
mod query;
mod text;
mod timestamp;
pub mod units;
pub mod value;
mod version;
mod vocabulary;
pub mod xml;

pub use diagnostic::{Diagnostic, Location, ReadError, Severity};
pub use document::DocumentKind;
pub use error::{ErrorCode, ErrorDocument, ProtocolError, QueryParameter};
pub use format::{Declarations, Format, JsonVersion};
pub use header::Header;
pub use protocol::ProtocolRule;
pub use query::{AssetQuery, Query};
pub use text::Text;
pub use timestamp::{ParseTimestampError, Timestamp};
pub use value::{Reading, Value};
pub use version::{ParseVersionError, Version};
pub use vocabulary::Word;

#[doc(hidden)]
pub use {
    diagnostic::{Locator, nearest},
    text::written,
    timestamp::{TimestampParser, TimestampPrinter},
};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
