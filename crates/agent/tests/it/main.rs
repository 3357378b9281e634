//! The agent's rules, without a transport and in virtual time.

mod allocations;
mod assets;
mod conditions;
mod documents;
mod filters;
mod model;
mod plant;
mod requests;
mod sources;
mod storage;
mod streams;
mod worked_examples;
