//! A simulated mill and lathe.
