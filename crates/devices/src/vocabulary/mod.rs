//! The words that each version knows.
