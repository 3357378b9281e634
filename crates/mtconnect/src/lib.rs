//! MTConnect, the open protocol for machine tools: every crate behind a feature, and the wiring between them.
