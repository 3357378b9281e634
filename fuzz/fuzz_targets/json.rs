//! All four documents, from JSON.

#![no_main]

use libfuzzer_sys::Corpus;
use mtconnect_core::DocumentKind;
use mtconnect_fuzz::documents;

libfuzzer_sys::fuzz_target!(|input: &[u8]| -> Corpus {
    if !input.trim_ascii_start().starts_with(b"{") {
        return Corpus::Reject;
    }
    match DocumentKind::sniff(&String::from_utf8_lossy(input)) {
        Some(DocumentKind::Devices) => documents::devices(input),
        Some(DocumentKind::Streams) => documents::streams(input),
        Some(DocumentKind::Assets) => documents::assets(input),
        Some(DocumentKind::Error) => documents::error(input),
        _ => [documents::devices, documents::streams, documents::assets, documents::error]
            .iter()
            .for_each(|check| check(input)),
    }
    Corpus::Keep
});

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    mtconnect_fuzz::mutate::document(data, size, max_size, seed)
});
