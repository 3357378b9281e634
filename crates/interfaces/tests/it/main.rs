//! Tests of the public API.

mod cell;
mod model;
mod rules;
mod scenarios;
mod transitions;
mod vocabulary;
