//! The Devices document.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| mtconnect_fuzz::documents::devices(input));

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    mtconnect_fuzz::mutate::document(data, size, max_size, seed)
});
