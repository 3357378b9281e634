//! Feeding an agent with SHDR.
