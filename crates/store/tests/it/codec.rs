//! Records as bytes.

use mtconnect_core::{
    Reading, Timestamp, Value,
    value::{Alarm, Condition, DataSet, Entry, Level, Message, Quality, TimeSeries},
};
use mtconnect_store::codec::{decode, encode};
use mtconnect_streams::{DataItemKey, Record};
use proptest::{collection::vec, option, prelude::*, sample::select, test_runner::RngSeed};

use crate::plant::time;

fn number() -> impl Strategy<Value = f64> {
    let decimal = (any::<i64>(), 0..64, 0..9).prop_map(|(n, shift, places)| (n >> shift) as f64 / 10f64.powi(places));
    let odd = select(vec![0.0, -0.0, f64::NAN, f64::INFINITY, f64::NEG_INFINITY, f64::MAX, 5e-324, 0.1 + 0.2]);
    prop_oneof![any::<u64>().prop_map(f64::from_bits), decimal, odd]
}

fn text() -> impl Strategy<Value = String> {
    vec(any::<char>(), 0..4).prop_map(String::from_iter)
}

fn data_set() -> impl Strategy<Value = DataSet> {
    let set = |entry: BoxedStrategy<Entry>| vec((text(), entry), 0..4).prop_map(DataSet::from_iter);
    let cell = prop_oneof![
        Just(Entry::Removed),
        any::<i64>().prop_map(Entry::from),
        number().prop_map(Entry::from),
        text().prop_map(Entry::from)
    ];
    set(cell.prop_recursive(2, 8, 3, move |entry| set(entry).prop_map(Entry::from)).boxed())
}

fn value() -> impl Strategy<Value = Value> {
    let texts = || [(); 5].map(|()| text());
    let level = select(vec![Level::Unavailable, Level::Normal, Level::Warning, Level::Fault]);
    prop_oneof![
        Just(Value::Unavailable),
        number().prop_map(Value::from),
        any::<i64>().prop_map(Value::from),
        text().prop_map(Value::from),
        [number(), number(), number()].prop_map(Value::from),
        (vec(number(), 0..4), option::of(number()))
            .prop_map(|(all, rate)| TimeSeries::new(all).with_sample_rate(rate).into()),
        (text(), text()).prop_map(|(text, code)| Message::new(text).with_native_code(code).into()),
        texts().prop_map(|[a, b, c, d, e]| {
            Alarm::new(a).with_code(b).with_native_code(c).with_severity(d).with_state(e).into()
        }),
        (level, texts()).prop_map(|(level, [a, b, c, d, e])| {
            let condition = Condition::new(level).with_text(a).with_native_code(b).with_condition_id(c);
            condition.with_native_severity(d).with_qualifier(e).into()
        }),
        data_set().prop_map(Value::from),
    ]
}

fn reading() -> impl Strategy<Value = Reading> {
    let quality = option::of(select(vec![Quality::Valid, Quality::Invalid, Quality::Unverifiable]));
    let attributes = option::of((number(), text(), text(), text(), quality, any::<bool>()));
    (value(), attributes).prop_map(|(value, attributes)| {
        let Some((duration, reset, asset_type, hash, quality, deprecated)) = attributes else { return value.into() };
        let reading =
            Reading::from(value).with_duration(duration).with_reset_triggered(reset).with_asset_type(asset_type);
        quality.into_iter().fold(reading.with_hash(hash).with_deprecated(deprecated), Reading::with_quality)
    })
}

fn records() -> impl Strategy<Value = Vec<Record>> {
    let anytime = (any::<i128>(), 56..100).prop_map(|(nanos, shift)| Timestamp::from_unix_nanos(nanos >> shift));
    let record = (any::<u32>(), prop_oneof![anytime, (0..3u64).prop_map(time)], reading());
    vec(record.prop_map(|(key, time, reading)| Record::new(DataItemKey::new(key), time, reading)), 0..8)
}

fn record(value: impl Into<Reading>) -> Record {
    Record::new(DataItemKey::new(1), Timestamp::UNIX_EPOCH, value)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_record_comes_back_exactly(records in records()) {
        // Equality takes 1 for 1.0 in a data set, and the text does not.
        prop_assert_eq!(format!("{:?}", decode(&encode(&records)).unwrap()), format!("{records:?}"));
    }

    #[test]
    fn a_number_keeps_every_bit(numbers in vec(number(), 40)) {
        let back = decode(&encode(&numbers.iter().copied().map(record).collect::<Vec<_>>())).unwrap();
        let bits: Vec<_> = back.iter().map(|each| each.value().as_number().unwrap().to_bits()).collect();
        prop_assert_eq!(bits, numbers.into_iter().map(f64::to_bits).collect::<Vec<_>>());
    }

    #[test]
    fn damaged_bytes_are_refused_or_are_records_too(records in records(), edits in vec(any::<(usize, u8)>(), 20)) {
        let whole = encode(&records);
        for (at, byte) in edits.into_iter().filter_map(|(at, byte)| Some((at.checked_rem(whole.len())?, byte))) {
            for bytes in [&whole[..at], &[&whole[..at], &[byte], &whole[at + 1..]].concat()] {
                if let Ok(found) = decode(bytes) {
                    prop_assert_eq!(decode(&encode(&found)), Ok(found));
                }
            }
        }
    }
}

#[test]
fn the_manuals_example_is_what_is_written() {
    let at = |micros: u32| Timestamp::from_unix(0, micros * 1000).unwrap();
    let records = [Record::new(DataItemKey::new(5), at(100), 1.5), Record::new(DataItemKey::new(6), at(100), "ON")];
    assert_eq!(encode(&records), [0x11, 0x05, 0xC8, 0x01, 0xE1, 0x5D, 0x03, 0x06, 0x02, b'O', b'N']);
}

#[test]
fn a_huge_count_or_length_allocates_nothing() {
    let huge = [0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x3F];
    for start in [&[3, 0][..], &[5, 0, 0], &[9, 0]] {
        assert_eq!(decode(&[start, &huge].concat()).unwrap_err().to_string(), "a record is cut short");
    }
}

#[test]
fn rows_nest_only_so_deep() {
    let endless = [&[9, 0][..], &[1, 0, 9].repeat(100_000)].concat();
    assert_eq!(decode(&endless).unwrap_err().to_string(), "a table's rows are nested too deep");

    let nested = |rows| [record((0..rows).fold(DataSet::new(), |row, _| DataSet::from_iter([("k", row)])))];
    assert_eq!(decode(&encode(&nested(64))).unwrap(), nested(64));
    assert_eq!(decode(&encode(&nested(70))).unwrap()[0].value().to_string().matches('k').count(), 70);
}
