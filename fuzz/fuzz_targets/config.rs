//! `agent.cfg`, in its three syntaxes.

#![no_main]

use mtconnect::config::{Syntax, Tree};
use mtconnect_core::{Format, JsonVersion, Version};
use mtconnect_fuzz::assert_well_formed;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    for syntax in [Syntax::Blocks, Syntax::Json, Syntax::Xml] {
        let Ok(tree) = Tree::parse(input, syntax) else { continue };
        let written = tree.to_string();
        match syntax {
            Syntax::Json => assert_well_formed(&written, &Format::json(Version::LATEST, JsonVersion::V2)),
            Syntax::Xml => assert_well_formed(&written, &Format::xml(Version::LATEST)),
            _ => {}
        }
        assert_eq!(Tree::parse(&written, syntax).map_err(|refusal| refusal.to_string()), Ok(tree), "{written:?}");
    }
});
