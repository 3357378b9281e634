use std::time::Duration;

use mtconnect_core::{
    Reading, Timestamp,
    value::{Alarm, Condition, DataSet, Entry, Level, Message, TimeSeries},
};
use mtconnect_shdr::{AssetCommand, Calibration, Command, Encoder, Options};
use proptest::{collection::vec, option, prelude::*};

use crate::support::{now, read, read_with, seeded};

fn text() -> impl Strategy<Value = String> {
    r#"([a1 |"'\\={}*@é\t]|--multiline--X?){0,6}"#
}

fn entries(entry: impl Strategy<Value = Entry>) -> impl Strategy<Value = DataSet> {
    vec(("[a-c|é]{1,2}", entry), 0..4).prop_map(DataSet::from_iter)
}

fn cell() -> impl Strategy<Value = Entry> {
    let text = text().prop_map(|text| Entry::from(text.trim_end_matches('\\')));
    prop_oneof![any::<i64>().prop_map(Entry::from), any::<f64>().prop_map(Entry::from), text]
}

fn value() -> impl Strategy<Value = (&'static str, Reading)> {
    let number = || prop::num::f64::ANY;
    let level = prop::sample::select(&[Level::Normal, Level::Warning, Level::Fault][..]);
    let condition = (level, text(), text(), text(), text()).prop_map(|(level, code, id, severity, text)| {
        let id = if id.is_empty() { code.clone() } else { id };
        let condition = Condition::new(level).with_native_code(code).with_condition_id(id);
        condition.with_native_severity(severity).with_qualifier("LOW").with_text(text)
    });
    let reset = || prop::sample::select(&["", "DAY"][..]);
    let keys = ["x", "block", "hum", "note", "alarm", "changed", "system", "vars"];
    prop_oneof![
        prop::sample::select(keys.to_vec()).prop_map(|key| (key, Reading::default())),
        number().prop_map(|x| ("x", x.into())),
        (number(), 0.0..1e3).prop_map(|(y, seconds)| ("y", Reading::from(y).with_duration(seconds))),
        (any::<i64>(), reset()).prop_map(|(count, reset)| ("parts", Reading::from(count).with_reset_triggered(reset))),
        text().prop_map(|text| ("block", text.into())),
        [number(), number(), number()].prop_map(|tip| ("tip", tip.into())),
        (vec(number(), 1..5), option::of(1.0..1e5))
            .prop_map(|(samples, rate)| ("hum", TimeSeries::new(samples).with_sample_rate(rate).into())),
        (text(), text()).prop_map(|(code, text)| ("note", Message::new(text).with_native_code(code).into())),
        (text(), text()).prop_map(|(code, text)| ("alarm", Alarm::new(text).with_native_code(code).into())),
        text().prop_map(|id| ("changed", Reading::from(id).with_asset_type("Gauge"))),
        condition.prop_map(|condition| ("system", condition.into())),
        (entries(prop_oneof![cell(), Just(Entry::Removed)]), reset())
            .prop_map(|(set, reset)| ("vars", Reading::from(set).with_reset_triggered(reset))),
        entries(prop_oneof![entries(cell()).prop_map(Entry::Row), Just(Entry::Removed)])
            .prop_map(|table| ("offsets", table.into())),
    ]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn values_read_back_under_either_version(values in vec((option::of(0..2u32), value()), 0..12), version in 1..3u8) {
        let (mut encoder, mut expected) = (Encoder::new(), Vec::new());
        for (nanos, (key, reading)) in values {
            let time = nanos.and_then(|nanos| Timestamp::from_unix(1_900_000_000, nanos));
            encoder.value(time, key, &reading).unwrap();
            expected.push((key.to_owned(), time.unwrap_or(now()), reading));
        }
        let seen = read_with(&Options::new().with_shdr_version(version), encoder.take());
        prop_assert_eq!((seen.values, seen.problems), (expected, vec![]));
    }

    #[test]
    fn commands_and_assets_read_back(word in text(), lines in vec(text(), 0..4), on: bool) {
        let (id, xml) = (format!("{word}1"), format!("<a>{}</a>", lines.join("\n")));
        let commands = vec![
            Command::Ping,
            Command::Pong(Some(Duration::from_millis(250))),
            Command::ConversionRequired(on),
            Command::Description(word.trim().into()),
            Command::DeviceModel(xml.clone()),
            Command::Calibration(vec![Calibration::new(&id, 0.5, -3.0), Calibration::new("y", 2.0, 0.0)]),
        ];
        let assets = vec![
            AssetCommand::Store { id: id.clone(), asset_type: word.clone(), xml },
            AssetCommand::Update { id: id.clone(), changes: vec![(id.clone(), word)] },
            AssetCommand::RemoveAll { asset_type: on.then(|| id.clone()) },
            AssetCommand::Remove { id },
        ];
        let mut encoder = Encoder::new();
        commands.iter().for_each(|command| encoder.command(command).unwrap());
        assets.iter().for_each(|command| encoder.asset(None, command).unwrap());
        let seen = read(encoder.take());
        prop_assert_eq!((seen.commands, seen.assets, seen.problems), (commands, assets, vec![]));
    }
}

#[test]
fn what_cannot_be_carried_is_refused_and_writes_nothing() {
    let mut encoder = Encoder::new();
    encoder.value(None, "x", &1.into()).unwrap();
    let refused: [(&str, Reading); 8] = [
        ("block", "G0\n|exec|STOPPED".into()),
        ("system", Condition::fault().with_text("a\rb").into()),
        ("system", Condition::fault().with_native_code("a:b").with_condition_id("c").into()),
        ("vars", DataSet::from_iter([("two words", 1)]).into()),
        ("vars", DataSet::from_iter([("path", r"C:\my parts\")]).into()),
        ("parts", Reading::from(0).with_reset_triggered("DAY 1")),
        ("@REMOVE_ASSET@", "T1".into()),
        ("", 1.into()),
    ];
    for (key, reading) in refused {
        assert_eq!(encoder.value(None, key, &reading).unwrap_err().subject(), key);
    }
    encoder.value(None, "y", &2.into()).unwrap();
    assert_eq!(encoder.take(), "|x|1|y|2\n");
}

#[test]
fn a_block_keeps_a_leading_byte_order_mark() {
    let store = AssetCommand::Store { id: "g".into(), asset_type: "Gauge".into(), xml: "\u{FEFF}<Gauge/>".into() };
    let mut encoder = Encoder::new();
    encoder.asset(None, &store).unwrap();
    assert_eq!(read(encoder.take()).assets, [store]);
}

#[test]
fn padding_before_an_assets_last_separator_is_not_its_xml() {
    let store = AssetCommand::Store { id: "g".into(), asset_type: "Gauge".into(), xml: "<Gauge/>".into() };
    assert_eq!(read("|@ASSET@|g|Gauge|<Gauge/> |\n").assets, [store]);
}
