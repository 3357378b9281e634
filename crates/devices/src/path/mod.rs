//! Selecting data items with XPath 1.0.
