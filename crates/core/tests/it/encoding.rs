use mtconnect_core::encoding::{decode, decode_line};
use proptest::prelude::*;

#[test]
fn a_legacy_file_is_what_it_declares_or_else_windows_1252() {
    let file =
        |label: &str, text: &[u8]| [format!("<?xml version='1.0' encoding='{label}'?>").as_bytes(), text].concat();
    for (label, bytes, text) in [
        ("UTF-8", &b"\x80 \xB5m"[..], "€ µm"),
        ("UTF-16", b"\xB5m", "µm"),
        ("nonsense", b"\xB5m", "µm"),
        ("Shift_JIS", b"\x8E\xE5\x8E\xB2", "主軸"),
        ("windows-1251", b"\xEE\xF1\xFC", "ось"),
        ("ISO-8859-1", "µm".as_bytes(), "µm"),
    ] {
        assert_eq!(decode(&file(label, bytes)).split_once("?>").unwrap().1, text, "{label}");
    }
}

#[test]
fn a_line_is_utf_8_or_else_windows_1252() {
    assert_eq!([decode_line("20 °C".as_bytes()), decode_line(b"20 \xB0C")], ["20 °C"; 2]);
}

#[test]
fn a_character_cut_short_costs_only_itself() {
    assert_eq!(decode(b"\xFF\xFEa\0b"), "a\u{FFFD}");
    assert_eq!(decode(b""), "");
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn every_unicode_form_gives_the_same_text(text in "<a[ -~\r\nµ主😀]{0,20}") {
        let marked = format!("\u{FEFF}{text}");
        let utf_16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        let utf_32 = |bytes: fn(u32) -> [u8; 4]| marked.chars().map(u32::from).flat_map(bytes).collect::<Vec<_>>();
        for bytes in [
            text.clone().into_bytes(),
            marked.clone().into_bytes(),
            format!("\u{FEFF}{marked}").into_bytes(),
            utf_16(&text, u16::to_le_bytes),
            utf_16(&text, u16::to_be_bytes),
            utf_16(&marked, u16::to_le_bytes),
            utf_16(&marked, u16::to_be_bytes),
            utf_32(u32::to_le_bytes),
            utf_32(u32::to_be_bytes),
        ] {
            prop_assert_eq!(decode(&bytes), text.as_str());
        }
    }
}

#[test]
fn a_stray_byte_in_utf_8_costs_no_other_character() {
    use mtconnect_core::encoding::{decode, decode_line};
    assert_eq!(decode(b"M\xC3\xBCller, 20 \xB0C"), "Müller, 20 °C");
    assert_eq!(decode_line(b"\xE6\x89\x89\xE3\x81\x8C 20 \xB0C"), "扉が 20 °C");
    assert_eq!(decode(b"\x84Ma\xDF\x93"), "„Maß“");
}
