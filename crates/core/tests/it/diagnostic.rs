use mtconnect_core::{Diagnostic, Location, Locator, ReadError, Text, nearest};
use proptest::prelude::*;

#[test]
fn a_finding_reads_like_a_compilers() {
    let bare = Diagnostic::warning("odd", "this is odd");
    let full =
        Diagnostic::error("bad", "this is bad").at(Location::new(41, 9)).with_clause("Part 1 §4").with_hint("mend it");
    let error = ReadError::from_diagnostics([full, bare]).unwrap();
    assert_eq!(error.in_file("a.xml"), "a.xml:41:9: this is bad [bad, Part 1 §4]; mend it\na.xml: this is odd [odd]");
    assert_eq!(ReadError::from_diagnostics([]), None);
}

#[test]
fn the_nearest_word_is_near() {
    let known = ["LOAD", "POSITION", "PATH_POSITION"];
    assert_eq!(
        ["laod", "PATHPOSITION", "LINE", ""].map(|word| nearest(word, known)),
        [Some("LOAD"), Some("PATH_POSITION"), None, None]
    );
}

#[test]
fn an_excerpt_ends_between_characters() {
    assert_eq!(Text::excerpt(&"µ".repeat(80)), "µ".repeat(80));
    assert_eq!(Text::excerpt(&"µ".repeat(81)), "µ".repeat(80) + "…");
}

fn counted(text: &str, offset: usize) -> Location {
    let (mut line, mut column) = (1, 1);
    for (at, character) in text.char_indices().take_while(|(at, _)| *at < offset) {
        let ends_line = character == '\n' || (character == '\r' && !text[at..].starts_with("\r\n"));
        (line, column) = if ends_line { (line + 1, 1) } else { (line, column + 1) };
    }
    Location::new(line, column)
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn offsets_in_any_order_are_located_as_by_counting(
        text in "[aaµ😀\r\n]{0,30}",
        offsets in prop::collection::vec(0..70_usize, 1..20),
    ) {
        let locator = Locator::new(&text);
        for offset in offsets {
            prop_assert_eq!(locator.locate(offset), counted(&text, offset));
        }
    }
}
