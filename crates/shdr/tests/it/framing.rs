use mtconnect_shdr::{AssetCommand, Command, Decoder, Options};
use proptest::prelude::*;

use crate::support::{Seen, now, read, read_split, seeded};

#[test]
fn each_line_has_its_own_encoding() {
    let bytes = [b"\xEF\xBB\xBF* device: T\xFCr\r\n\r\n", "|block|扉 \r\n".as_bytes(), b"|block|20 \xB0C\0\n"].concat();
    for size in 1..=bytes.len() {
        let seen = read_split(&Options::new(), &bytes, size);
        assert_eq!(seen.shown(), ["block=扉", "block=20 °C"]);
        assert_eq!((seen.commands, seen.problems), (vec![Command::Device("Tür".into())], vec![]));
    }
}

#[test]
fn a_file_may_be_utf_16_with_any_line_ends() {
    for text in ["\u{FEFF}|block|Tür\r\n|x|1", "|block|Tür\r|x|1\r"] {
        let (bytes, mut seen) = (text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), Seen::default());
        Decoder::new(&Options::new()).decode_file(&bytes, now(), &mut seen);
        assert_eq!(seen.shown(), ["block=Tür", "x=1"]);
    }
}

#[test]
fn a_line_waits_for_its_end() {
    let (mut decoder, mut seen) = (Decoder::new(&Options::new()), Seen::default());
    decoder.decode(b"|x|12", now(), &mut seen);
    assert!(seen.values.is_empty());
    decoder.decode(b"3\n", now(), &mut seen);
    assert_eq!(seen.shown(), ["x=123"]);
}

#[test]
fn a_block_is_kept_whole_apart_from_a_heartbeat() {
    let seen = read(
        "|@ASSET@|g|Gauge|--multiline--Z\r\n<Gauge>a | b\r\n\r\n* PONG\r\n* c\r\n--multiline--Z1\r\n</Gauge>\r\n--multiline--Z\r\n\
         * deviceModel: --multiline--Q\n<Device/>\n--multiline--Q\n|x|1|block|--multiline--B\nG0\nG1\n--multiline--B\n|odd|1",
    );
    let xml = "<Gauge>a | b\n\n* c\n--multiline--Z1\n</Gauge>".into();
    assert_eq!(seen.assets, [AssetCommand::Store { id: "g".into(), asset_type: "Gauge".into(), xml }]);
    assert_eq!(seen.commands, [Command::Pong(None), Command::DeviceModel("<Device/>".into())]);
    assert_eq!(seen.shown(), ["x=1", "block=G0\nG1"]);
    assert_eq!(seen.problems, ["16 unknown-key odd"]);
}

#[test]
fn text_that_mentions_the_marker_opens_no_block() {
    assert_eq!(read("|block|see --multiline--A\n|x|1").shown(), ["block=see --multiline--A", "x=1"]);
}

#[test]
fn a_long_line_costs_only_itself() {
    let text = format!("|block|{}\n|block|{}\n|odd|1\n", "a".repeat(13), "b".repeat(14));
    for size in [1, 7, 1000] {
        let seen = read_split(&Options::new().with_max_line(20), text.as_bytes(), size);
        assert_eq!(seen.shown(), [format!("block={}", "a".repeat(13))]);
        assert_eq!(seen.problems, ["2 line-too-long", "3 unknown-key odd"]);
    }
}

#[test]
fn a_large_block_is_discarded_to_its_end_unless_it_has_none() {
    let options = Options::new().with_max_block(20).with_max_line(40);
    let after =
        |body: String| read_split(&options, format!("|@ASSET@|g|Gauge|--multiline--Z\n{body}|y|2\n").as_bytes(), 16);
    let large = after("|x|1\n".repeat(10) + "--multiline--Z\n");
    assert_eq!((large.shown(), large.problems), (vec!["y=2".into()], vec!["1 block-too-large".into()]));
    let holed = after("a".repeat(41) + "\n<a/>\n--multiline--Z\n");
    assert_eq!((holed.shown(), holed.assets), (vec!["y=2".into()], vec![]));
    let endless = after("\n".repeat(100));
    assert_eq!(endless.shown(), ["y=2"]);
    assert_eq!(endless.problems, ["1 block-too-large", "1 unended-block"]);
    assert_eq!(after(String::new()).problems, ["1 unended-block"]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_input_reads_the_same_however_it_is_split(
        pieces in prop::collection::vec(prop::sample::select(&[
            "|", "|", "|", "\n", "\n|", "\r", " ", "\"", "\\", "=", "{", "}", ":", "@", "*", "1", "é", "\u{FEFF}", "x|",
            "vars|", "offsets|", "system|fault|", "hum|", "parts|", "note|", "@ASSET@|", "@UPDATE_ASSET@|", "* PONG",
            "calibration:", "--multiline--", "\n--multiline--\n", "2031-04-05T06:07:08Z", "1e17", "\u{1}",
        ][..]), 0..80),
        size in 1..20usize,
        version in 1..3u8,
    ) {
        // The control character stands for a byte that is not UTF-8.
        let bytes: Vec<u8> = pieces.concat().bytes().map(|byte| if byte == 1 { 0xFC } else { byte }).collect();
        let options = Options::new().with_shdr_version(version).with_max_line(60).with_max_block(30);
        prop_assert_eq!(read_split(&options, &bytes, size), read_split(&options, &bytes, usize::MAX));
    }
}
