//! Numbers, values and their kinds.

use std::collections::BTreeMap;

use mtconnect_core::{
    Reading, Value, number,
    value::{Alarm, Condition, DataSet, Entry, Kind, Level, Message, Quality, TimeSeries, ValueError},
};
use proptest::prelude::*;

const WORDS: Kind = Kind::Word(&["ACTIVE", "READY"]);

#[test]
fn numbers_are_spelt_as_xml_schema_wants() {
    let spelt = [1.0, -0.5, 100.0, f64::INFINITY, f64::NEG_INFINITY, f64::NAN].map(number::to_text);
    assert_eq!(spelt, ["1", "-0.5", "100", "INF", "-INF", "NaN"]);
    let mut out = Vec::new();
    number::write_integer(&mut out, u64::MAX);
    number::write_integer(&mut out, i64::MIN);
    assert_eq!(out, b"18446744073709551615-9223372036854775808");
}

#[test]
fn a_number_ends_where_it_can_go_no_further() {
    for (text, expected) in [
        ("+1.5e2mm", Some((150.0, "mm"))),
        ("1e+", Some((1.0, "e+"))),
        ("-.5°", Some((-0.5, "°"))),
        ("1.2.3", Some((1.2, ".3"))),
        ("-INF", Some((f64::NEG_INFINITY, ""))),
        ("INFEED", None),
        ("-", None),
        (".e1", None),
        ("", None),
    ] {
        assert_eq!(number::parse_start(text), expected, "{text}");
    }
}

#[test]
fn each_kind_reads_its_text() {
    for (kind, text, expected) in [
        (Kind::Sample, "7.5 mm", Value::Number(7.5)),
        (Kind::Sample, "", Value::Unavailable),
        (Kind::Number, "80", Value::Number(80.0)),
        (Kind::Count, "9007199254740993", Value::Integer(9_007_199_254_740_993)),
        (Kind::Count, "12.0", Value::Integer(12)),
        (Kind::Count, "12.5", Value::Integer(12)),
        (Kind::Count, "9223372036854775808", Value::Number(9_223_372_036_854_775_808.0)),
        (Kind::Text, "007", "007".into()),
        (Kind::Text, "", "".into()),
        (Kind::AssetEvent, "t9", "t9".into()),
        (WORDS, "Ready", "READY".into()),
        (WORDS, "Dozing", "Dozing".into()),
        (Kind::Vector, "1  2.5\t-3", [1.0, 2.5, -3.0].into()),
        (Kind::TimeSeries, "1 2", TimeSeries::new([1.0, 2.0]).into()),
        (Kind::Message, "oil", Message::new("oil").into()),
        (Kind::Alarm, "oil", Alarm::new("oil").into()),
        (Kind::Condition, "fault", Condition::fault().into()),
        (Kind::Table, "unavailable", Value::Unavailable),
    ] {
        assert_eq!(kind.parse(text), Ok(expected), "{text}");
        assert_eq!(kind.parse("Unavailable"), Ok(Value::Unavailable));
    }
}

#[test]
fn a_refused_value_says_what_was_wanted() {
    for (kind, text, wanted) in [
        (Kind::Sample, "hot", "a number"),
        (Kind::Count, "", "a number"),
        (Kind::Vector, "1 2", "three numbers"),
        (Kind::Vector, "1 2 3 4", "three numbers"),
        (Kind::Condition, "BAD", "a condition"),
        (Kind::DataSet, "a=1", "a data set"),
    ] {
        assert!(kind.parse(text).unwrap_err().to_string().starts_with(&format!("{text:?} is not {wanted}")), "{text}");
    }
    for (kind, text) in [(Kind::Sample, "7,5"), (Kind::Count, "1,000"), (Kind::Vector, "1 2,5 3")] {
        assert!(matches!(kind.parse(text), Err(ValueError::DecimalComma { .. })), "{text}");
    }
}

#[test]
fn coercion_changes_the_kind_or_nothing() {
    for (kind, given, expected) in [
        (Kind::Sample, Value::from(3), Some(Value::Number(3.0))),
        (Kind::Sample, " 3.5 ".into(), Some(3.5.into())),
        (Kind::Count, 3.0.into(), Some(3.into())),
        (Kind::Text, 12.into(), Some("12".into())),
        (Kind::Text, "unavailable".into(), Some(Value::Unavailable)),
        (Kind::Message, "oil".into(), Some(Message::new("oil").into())),
        (Kind::Condition, Value::Unavailable, Some(Value::Unavailable)),
        (Kind::Sample, [1.0, 2.0, 3.0].into(), None),
        (Kind::Text, Condition::fault().into(), None),
        (Kind::DataSet, 1.into(), None),
    ] {
        let mut value = given.clone();
        assert_eq!(kind.coerce(&mut value).is_ok(), expected.is_some(), "{given}");
        assert_eq!(value, expected.unwrap_or(given));
    }
}

#[test]
fn nan_repeats_nan_part_1_5_8() {
    let series = || TimeSeries::new([f64::NAN]);
    for value in
        [f64::NAN.into(), [f64::NAN; 3].into(), series().into(), Value::from(DataSet::from_iter([("a", f64::NAN)]))]
    {
        assert_eq!(value, value.clone());
    }
    assert_ne!(series(), series().with_sample_rate(10.0));
}

#[test]
fn entries_keep_every_digit() {
    assert!(matches!(["-7", "7.5"].map(Entry::infer), [Entry::Integer(-7), Entry::Number(7.5)]));
    for text in ["", "inf", "NaN", "1e999", "7 mm", "123456789012345678901", "-123456789012345678901"] {
        assert_eq!(Entry::infer(text), Entry::from(text));
    }
    assert_eq!(Entry::Integer(1), Entry::Number(1.0));
    assert_ne!(Entry::Integer((1 << 53) + 1), Entry::Number((1_i64 << 53) as f64));
}

#[test]
fn a_tables_rows_are_replaced_whole() {
    let row = |cell| DataSet::from_iter([(cell, 1)]);
    let before = DataSet::from_iter([("G54", row("X")), ("G55", row("X"))]);
    let mut after = before.clone();
    after.merge(&DataSet::from_iter([("G54", row("Y"))]));
    assert_eq!([before.to_string(), after.to_string()], ["G54={X=1} G55={X=1}", "G54={Y=1} G55={X=1}"]);
}

#[test]
fn a_condition_is_told_apart_by_its_id_or_else_its_code() {
    let coded = Condition::warning().with_native_code("E7").with_text("hot");
    assert_eq!([coded.identity(), coded.clone().with_condition_id("1").identity()], ["E7", "1"]);
    assert_eq!(coded.to_string(), "WARNING E7 hot");
    assert!(coded.is_active() && !Condition::normal().is_active());
    assert_eq!(coded.with_native_code("").native_code(), None);
    assert!(Value::from(Condition::new(Level::Unavailable)).is_unavailable());
}

#[test]
fn a_reading_keeps_its_attributes_apart_from_its_clones() {
    let first = Reading::from(1.5).with_duration(60.0).with_reset_triggered("DAY").with_quality(Quality::Valid);
    let mut second = first.clone();
    *second.value_mut() = 2.5.into();
    assert_eq!((first.value(), second.value()), (&1.5.into(), &2.5.into()));
    assert_eq!(
        (second.duration(), second.reset_triggered(), second.quality()),
        (Some(60.0), Some("DAY"), Some(Quality::Valid))
    );
    assert!(
        !Reading::from(1).with_reset_triggered("DAY").with_reset_triggered("").with_duration(f64::NAN).has_attributes()
    );
}

#[test]
fn plain_readings_fit_the_buffer_without_the_heap() {
    assert!(size_of::<Reading>() <= 32);
    assert_eq!([Reading::from(1.5), [1.0; 3].into(), "PROGRAM_COMPLETED".into()].map(|it| it.heap_size()), [0; 3]);
    assert!(Reading::from("a".repeat(100)).heap_size() >= 100);
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn any_number_is_read_back_to_the_bit(value: f64) {
        let text = format!("{} mm", number::to_text(value));
        prop_assert_eq!(number::parse_start(&text).map(|(back, rest)| (back.to_bits(), rest)), Some((value.to_bits(), " mm")));
    }

    #[test]
    fn a_data_set_changes_as_a_map_does(
        changes in prop::collection::vec(prop::collection::vec(("[a-f]", prop::option::of(0..9_i64)), 0..6), 0..6),
    ) {
        let (mut merged, mut inserted, mut map) = (DataSet::new(), DataSet::new(), BTreeMap::new());
        for change in changes {
            let entries = change.into_iter().map(|(key, entry)| (key, entry.map_or(Entry::Removed, Entry::from)));
            merged.merge(&entries.clone().collect());
            for (key, entry) in entries {
                inserted.insert(&key, entry.clone());
                map.insert(key, entry);
            }
            map.retain(|_, entry| *entry != Entry::Removed);
            inserted.retain(|_, entry| *entry != Entry::Removed);
            prop_assert!(merged.iter().map(|(key, entry)| (key.to_string(), entry.clone())).eq(map.clone()));
            prop_assert_eq!(&merged, &inserted);
        }
    }
}
