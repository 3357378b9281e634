//! The buffer against the standard's examples, and against a naive `Vec`.

mod examples;
mod naive;
