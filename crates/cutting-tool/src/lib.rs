//! MTConnect cutting tools (Part 4.1): read, check, edit and write tool data.
