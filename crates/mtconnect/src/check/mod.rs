//! Finds what is wrong in a file or a live agent.
