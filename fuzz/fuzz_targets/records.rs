//! A block of stored records, without the checksum that no mutation would pass.

#![no_main]

use mtconnect_store::codec::{decode, encode};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Ok(records) = decode(input) else { return };
    let block = encode(&records);
    let again = decode(&block).expect("our own block");
    assert_eq!(records, again, "the records changed");
    assert_eq!(block, encode(&again), "the second writing differs");
});
