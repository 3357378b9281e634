use std::time::{Duration, UNIX_EPOCH};

use chrono::{DateTime, FixedOffset, SecondsFormat, Utc};
use mtconnect_core::{Timestamp, TimestampParser, TimestampPrinter};
use proptest::prelude::*;

const FIRST: &str = "0001-01-01T00:00:00Z";
const LAST: &str = "9999-12-31T23:59:59.999999999Z";

fn time(text: &str) -> Timestamp {
    text.parse().unwrap()
}

fn in_chrono(time: Timestamp) -> DateTime<Utc> {
    DateTime::from_timestamp(time.unix_seconds(), time.subsec_nanos()).unwrap()
}

fn printed_by_chrono(time: Timestamp) -> String {
    let full = in_chrono(time).to_rfc3339_opts(SecondsFormat::Nanos, true);
    format!("{}Z", full.trim_end_matches('Z').trim_end_matches('0').trim_end_matches('.'))
}

/// Times a day or more inside the range, with any number of digits.
fn any_time() -> impl Strategy<Value = Timestamp> {
    let seconds = prop_oneof![-62_135_000_000..253_402_000_000_i64, -90_000..90_000_i64, -2..2_i64];
    (seconds, 0..1_000_000_000_u32, 0..=9_u32)
        .prop_map(|(seconds, nanos, zeros)| Timestamp::from_unix(seconds, nanos - nanos % 10_u32.pow(zeros)).unwrap())
}

#[test]
fn the_forms_that_machines_send_are_read() {
    for (text, meant) in [
        ("2030-01-02T03:04:05", "2030-01-02T03:04:05Z"),
        (" 2030-01-02 03:04:05,50z\r\n", "2030-01-02T03:04:05.5Z"),
        ("2030-01-02T03:04:05.1234567899999Z", "2030-01-02T03:04:05.123456789Z"),
        ("2030-01-01T00:30:00+0100", "2029-12-31T23:30:00Z"),
        ("2030-01-01T00:30:00-05", "2030-01-01T05:30:00Z"),
        ("2016-12-31T23:59:60Z", "2017-01-01T00:00:00Z"),
        ("2028-02-28T24:00:00Z", "2028-02-29T00:00:00Z"),
        (FIRST, FIRST),
        (LAST, LAST),
    ] {
        assert_eq!(time(text).to_string(), meant);
    }
}

#[test]
fn what_is_no_time_is_refused() {
    for text in [
        "",
        "2030-01-02",
        "2030-02-29T00:00:00Z",
        "2030-13-01T00:00:00Z",
        "2030-01-02T24:00:01Z",
        "2030-01-02T24:00:00.5Z",
        "2030-01-02T03:60:00Z",
        "2030-01-02T03:04:61Z",
        "2030-01-02T03:04:05+24:00",
        "2030-01-02T03:04:05Zulu",
        "2030/01/02T03:04:05Z",
        "２０３０-01-02T03:04:05Z",
        "0000-12-31T23:59:59Z",
        "9999-12-31T23:59:59-00:01",
    ] {
        assert!(text.parse::<Timestamp>().is_err(), "{text}");
    }
}

#[test]
fn arithmetic_stops_at_the_ends_of_the_range() {
    assert_eq!([Timestamp::UNIX_EPOCH - Duration::MAX, Timestamp::UNIX_EPOCH + Duration::MAX], [FIRST, LAST].map(time));
    assert_eq!(Timestamp::from_unix(0, 1_000_000_000), None);
    assert_eq!(Timestamp::from(UNIX_EPOCH - Duration::from_millis(250)), time("1969-12-31T23:59:59.75Z"));
    assert_eq!(time("1969-12-31T23:59:59.75Z").whole_seconds(), time("1969-12-31T23:59:59Z"));
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn any_zone_is_read_as_chrono_writes_it(instant in any_time(), minutes in -1439..1440) {
        let local = in_chrono(instant).with_timezone(&FixedOffset::east_opt(minutes * 60).unwrap());
        prop_assert_eq!(time(&local.to_rfc3339()), instant);
        #[cfg(feature = "chrono")]
        prop_assert_eq!((Timestamp::from(local), DateTime::<Utc>::from(instant)), (instant, local.to_utc()));
    }

    #[test]
    fn a_printer_and_a_parser_keep_nothing_wrong_from_earlier_times(times in prop::collection::vec(any_time(), 1..12)) {
        let (mut printer, mut parser) = (TimestampPrinter::default(), TimestampParser::default());
        for time in times {
            let text = printed_by_chrono(time);
            prop_assert_eq!(printer.print(time), text.as_bytes());
            prop_assert_eq!(printer.print(time), text.as_bytes());
            prop_assert_eq!(parser.parse(&text), Some(time));
            prop_assert_eq!(parser.parse("2030-02-30T00:00:00Z"), None);
        }
    }

    #[test]
    fn order_and_differences_are_chronos(one in any_time(), other in any_time()) {
        prop_assert_eq!(one.cmp(&other), in_chrono(one).cmp(&in_chrono(other)));
        prop_assert_eq!(one.duration_since(other), (in_chrono(one) - in_chrono(other)).to_std().ok());
        if let Some(gap) = one.duration_since(other) {
            prop_assert_eq!((other + gap, one - gap), (one, other));
        }
    }
}
