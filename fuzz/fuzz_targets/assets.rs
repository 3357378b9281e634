//! The Assets document, and cutting tools as a tool vendor reads them.

#![no_main]

use mtconnect_core::Format;
use mtconnect_cutting_tool::ToolDocument;
use mtconnect_fuzz::{
    assert_well_formed,
    documents::{self, accepted, has_unbound_prefix, reread},
    version_for,
};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    documents::assets(input);

    let Some(document) = accepted(ToolDocument::read(input)) else { return };
    for tool in document.tools() {
        // These count and compare numbers that the file chose.
        _ = (tool.check(), tool.shortest_life(), tool.out_of_tolerance().count(), tool.collides_with(tool, Some(24)));
    }
    let version = version_for(input);
    let written = document.to_xml(version);
    assert_well_formed(&written, &Format::xml(version));
    if let Some((again, _)) = reread(ToolDocument::read(&written), &written).filter(|_| !has_unbound_prefix(input)) {
        assert_eq!(written, again.to_xml(version), "the second writing differs");
    }
});

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    mtconnect_fuzz::mutate::document(data, size, max_size, seed)
});
