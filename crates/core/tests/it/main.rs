//! Tests of all that the other crates share.

mod diagnostic;
mod document;
mod encoding;
mod json;
mod timestamp;
mod units;
mod value;
mod version;
mod xml;

use proptest::test_runner::{Config, RngSeed};

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
