//! The Part 5 wiring, between agents on loopback.
#![cfg(feature = "cell")]

mod exclusion;
mod failures;
mod pairing;
mod rig;
mod streams;
mod vendor;

#[cfg(feature = "demo")]
#[test]
fn the_cells_models_break_no_rule() {
    for model in mtconnect::demo::cell::models() {
        assert_eq!(model.check(mtconnect::core::Version::V2_7), []);
    }
}
