//! Reads any MTConnect agent, and follows it without loss.
