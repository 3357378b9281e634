//! Observations, the buffer that numbers them, and the Streams document.
//!
//! [`Buffer`] is the agent's side: it answers `current`, `current?at=` and `sample`. [`document`] is the client's: it
//! reads and writes whole documents as typed values.
//!
//! A value stays current after it has left the buffer (Part 1 §5.8.1):
//!
//! ```
//! use mtconnect_core::{Timestamp, Value};
//! use mtconnect_streams::{Buffer, DataItemKey, Record, Selection};
//!
//! let (execution, position) = (DataItemKey::new(0), DataItemKey::new(1));
//! let mut buffer = Buffer::new(4);
//! buffer.push(Record::new(execution, Timestamp::now(), "ACTIVE"));
//! for step in 0..10 {
//!     buffer.push(Record::new(position, Timestamp::now(), f64::from(step)));
//! }
//! assert_eq!(buffer.first_sequence(), 8);
//!
//! let both = Selection::from_iter([execution, position]);
//! let then = buffer.current_at(9, &both).expect("9 is still held");
//! assert_eq!((then[0].sequence(), then[0].value()), (1, &Value::from("ACTIVE")));
//! assert_eq!((then[1].sequence(), then[1].value()), (9, &Value::from(7.0)));
//! ```

mod buffer;
mod catalog;
pub mod document;
mod record;
mod render;
mod selection;

pub use buffer::Buffer;
pub use record::{DataItemKey, Numbered, Record};
pub use selection::Selection;

#[doc(hidden)]
pub use {
    buffer::State,
    catalog::{Catalog, DeviceCatalog},
};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
