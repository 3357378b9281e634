//! Inputs that several benchmarks generate.
