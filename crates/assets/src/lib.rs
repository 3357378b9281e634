//! The MTConnect asset buffer and Assets document.
