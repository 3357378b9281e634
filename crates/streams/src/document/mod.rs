//! The Streams document as typed values.
