//! From messages to observations.

use mtconnect_agent::{Agent, AssetQuery, Query, shdr};
use mtconnect_core::{Reading, Timestamp, Value, value::Quality};
use mtconnect_mqtt::{Ingress, SetupError, Subscriber};

use crate::plant::*;

/// An agent after one message, and the id, reading and time of each observation that it made.
fn take(topic: &str, payload: impl AsRef<[u8]>) -> (Agent, Vec<(String, Reading, Timestamp)>) {
    let (agent, source) = start(builder().with_clock(|| Timestamp::UNIX_EPOCH));
    let from = agent.last_sequence() + 1;
    Ingress::new(source, &shdr::Options::new()).take(topic, payload.as_ref());
    let sample = agent.sample(&Query::new().with_from(from)).unwrap();
    let all = sample.observations().map(|it| (it.data_item().id().to_owned(), it.reading().clone(), it.timestamp()));
    let all = all.collect();
    (agent, all)
}

fn values(topic: &str, payload: impl AsRef<[u8]>) -> Vec<String> {
    take(topic, payload).1.iter().map(|(id, reading, _)| format!("{id}={}", reading.value())).collect()
}

#[test]
fn a_topic_names_a_data_item_in_four_ways_and_any_other_payload_is_shdr() {
    assert_eq!(values("lathe/z/x", "1"), ["z=1"]);
    assert_eq!(values("urn:l:02/z", "1"), ["z=1"]);
    assert_eq!(values("Xpos", " 2\r\n"), ["x=2"]);
    assert_eq!(values("plant/lathe/z/x", "3"), ["x=3"]);
    assert_eq!(values("plant/z/of/lathe", "4"), ["z=4"]);
    assert_eq!(values("mill/heat", "fault|E7|2|HIGH|Too hot"), ["heat=FAULT E7 Too hot"]);
    assert_eq!(values("plant/lines", "|x|5|lathe:mode|manual\n|parts|6"), ["x=5", "mode=MANUAL", "parts=6"]);
}

#[test]
fn json_gives_every_kind_of_value_whatever_the_topic() {
    let payload = r#"{"x":1200,"depth":{"value":2},"tip":[1,2.5,3],"program":42,"parts":{"value":0,"resetTriggered":"day"},
        "hum":{"value":[0.1,"NaN"],"sampleRate":100,"sampleCount":2},"note":{"nativeCode":"M3","message":"Door open"},
        "heat":{"level":"fault","nativeCode":"E7","qualifier":"high","message":"Too hot"},"heat":{"level":"warning","nativeCode":8},
        "vars":{"feed":12,"old":"x"},"vars":{"old":null},"offsets":{"resetTriggered":"DAY","value":{"G54":{"X":1.5}}},
        "lathe":{"mode":"automatic"},"lathe:z":-1,"x":null}"#;
    let expected = [
        "x=1200",
        "depth=50.8",
        "tip=1 2.5 3",
        "program=42",
        "parts=0",
        "hum=0.1 NaN",
        "note=Door open",
        "heat=FAULT E7 Too hot",
        "heat=WARNING 8",
        "vars=feed=12 old=x",
        "vars=old",
        "offsets=G54={X=1.5}",
        "mode=AUTOMATIC",
        "z=-1",
        "x=UNAVAILABLE",
    ];
    assert_eq!(values("mill/x", payload), expected);
    let all = take("", payload).1;
    assert_eq!((all[4].1.reset_triggered(), all[11].1.reset_triggered()), (Some("DAY"), Some("DAY")));
    assert!(matches!(all[5].1.value(), Value::TimeSeries(series) if series.sample_rate() == Some(100.0)));
    assert!(matches!(all[6].1.value(), Value::Message(message) if message.native_code() == Some("M3")));
    assert_eq!(all[7].1.value().as_condition().unwrap().qualifier(), Some("HIGH"));
}

#[test]
fn a_timestamp_applies_to_its_object_and_to_the_devices_after_it() {
    let payload = r#"[{"x":1,"lathe":{"z":1},"timestamp":"2031-04-05T08:07:08+02:00@2.5","lathe":{"z":2}},{"x":2},
        {"timestamp":"soon","x":3}]"#;
    let times: Vec<_> = take("", payload).1.iter().map(|(_, reading, time)| (*time, reading.duration())).collect();
    let (given, arrival) = (("2031-04-05T06:07:08Z".parse().unwrap(), Some(2.5)), (Timestamp::UNIX_EPOCH, None));
    assert_eq!(times, [given, arrival, given, arrival, arrival]);
}

#[test]
fn a_fault_skips_only_its_own_data_item_and_is_counted() {
    let payload = r#"{"nobody":{"x":9},"x":[1],"parts":{"value":1,"colour":2},"heat":{"level":"hot"},"vars":{"a":[1]},
        "offsets":{"G54":1},"tip":[1,2,3],"tip":[1,2],"program":"O1"}"#;
    assert_eq!(values("", payload), ["tip=1 2 3", "tip=UNAVAILABLE", "program=O1"]);
    assert_eq!(take("", payload).0.statistics().refused(), 7);
    for broken in [r#"{"x":1"#.to_owned(), "[1]".to_owned(), "[".repeat(100_000)] {
        let (agent, taken) = take("", broken);
        assert_eq!((taken.len(), agent.statistics().refused()), (0, 1));
    }
}

#[test]
fn a_payload_reads_the_same_in_any_encoding() {
    let utf_16: Vec<u8> = "\u{FEFF}{\"program\":\"Tür\"}".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for payload in [&utf_16, "\u{FEFF}\r\n{\"program\":\"Tür\"}".as_bytes(), b"{\"program\":\"T\xFCr\"}", b"T\xFCr"] {
        assert_eq!(values("program", payload), ["program=Tür"]);
    }
}

#[test]
fn assets_go_to_the_device_whose_object_holds_them() {
    let (agent, _) = take("", r#"{"lathe":{"asset":{"g1":"<Gauge/>"}},"assets":{"bad":"<Gauge","g2":"<Gauge/>"}}"#);
    let stored = agent.assets(&AssetQuery::new()).unwrap();
    let owners: Vec<_> = stored.assets().iter().map(|asset| (asset.asset_id(), asset.device_uuid().unwrap())).collect();
    assert_eq!(owners, [("g2", "m-01"), ("g1", "urn:l:02")]);
}

#[test]
fn a_filter_that_breaks_the_rules_of_section_4_7_is_refused() {
    let subscribe =
        |filters: &[&str]| Subscriber::new(start(builder()).1, local(1), filters.to_vec(), &shdr::Options::new());
    assert!(matches!(subscribe(&["a/+", "a/#/b"]), Err(SetupError::Topic { topic, .. }) if topic == "a/#/b"));
    assert!(matches!(subscribe(&[]), Err(SetupError::NoTopics)));
}

#[test]
fn validation_marks_an_unreadable_sample_invalid_in_every_kind_of_payload() {
    for (topic, payload) in [("mill/x", "high"), ("any", r#"{"x":"high"}"#), ("any", "|x|high"), ("mill/hum", "2|9")] {
        let (agent, source) = start(builder().with_validation(true));
        let mut ingress = Ingress::new(source, &shdr::Options::new());
        ingress.take("any", br#"{"x":1,"hum":[1,2]}"#);
        let from = agent.last_sequence() + 1;
        ingress.take(topic, payload.as_bytes());
        let sample = agent.sample(&Query::new().with_from(from)).unwrap();
        let seen: Vec<_> = sample.observations().map(|it| (it.value().clone(), it.reading().quality())).collect();
        assert_eq!(seen, [(Value::Unavailable, Some(Quality::Invalid))], "{payload}");
    }
}
