use mtconnect_core::{
    Format, Header, JsonVersion, Reading, Timestamp, Value, Version,
    value::{Condition, DataSet, Entry, Level, Message, TimeSeries},
};
use mtconnect_streams::document::{ComponentStream, DeviceStream, Observation, StreamsDocument};
use proptest::{collection::vec, prelude::*, test_runner::RngSeed};

use crate::read;

/// XML has no way to keep white space at either end of a value.
fn text() -> impl Strategy<Value = String> {
    "[a-z<&\"'ü]([ -~\n\t]{0,10}[a-z>😀])?"
}

fn entries(entry: impl Strategy<Value = Entry>, least: usize) -> impl Strategy<Value = DataSet> {
    vec((text(), entry), least..4).prop_map(DataSet::from_iter)
}

/// One of the data items of [`data_items`], and a reading that suits it.
fn reading() -> impl Strategy<Value = (usize, Reading)> {
    let number = any::<f64>;
    let cell =
        || prop_oneof![any::<i64>().prop_map(Entry::from), (-1e6..1e6).prop_map(Entry::Number), Just("x y".into())];
    let level = prop::sample::select(vec![Level::Unavailable, Level::Normal, Level::Warning, Level::Fault]);
    prop_oneof![
        (0..6_usize).prop_map(|item| (item, Value::Unavailable.into())),
        (number(), 0.0..100.0).prop_map(|(value, seconds)| (0, Reading::from(value).with_duration(seconds))),
        [number(), number(), number()].prop_map(|vector| (0, vector.into())),
        vec(number(), 0..4).prop_map(|samples| (1, TimeSeries::new(samples).with_sample_rate(50.0).into())),
        text().prop_map(|text| (2, text.into())),
        (text(), text()).prop_map(|(text, code)| (3, Message::new(text).with_native_code(code).into())),
        entries(prop_oneof![cell(), Just(Entry::Removed)], 0)
            .prop_map(|set| (4, Reading::from(set).with_reset_triggered("DAY"))),
        entries(entries(cell(), 1).prop_map(Entry::Row), 0).prop_map(|table| (5, table.into())),
        (level, text(), text()).prop_map(|(level, code, text)| {
            // The schemas give `Unavailable` no id.
            let id = if level == Level::Unavailable { "" } else { &code };
            (6, Condition::new(level).with_native_code(&code).with_condition_id(id).with_text(text).into())
        }),
    ]
}

fn data_items(place: usize, name: &str) -> [Observation; 7] {
    let device = DeviceStream::new(name, format!("uuid-{}", place / 2));
    let component = ComponentStream::new(&device, "Linear", format!("c{place}")).with_name(name).with_native_name(name);
    [
        Observation::sample(&component, "Position", "p").with_name(name).with_statistic("AVERAGE"),
        Observation::sample(&component, "PositionTimeSeries", "t"),
        Observation::event(&component, "x:Note", name).with_composition_id("motor"),
        Observation::event(&component, "Message", "m"),
        Observation::event(&component, "VariableDataSet", "v"),
        Observation::event(&component, "WorkOffsetTable", "w"),
        Observation::condition(&component, "SYSTEM", "c").with_sub_type("ACTUAL"),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(9), ..ProptestConfig::default() })]

    #[test]
    fn a_document_reads_back_as_it_was_written(
        readings in vec((0..4_usize, reading(), any::<i64>()), 0..20),
        name in text(),
        pretty: bool,
    ) {
        let observations = readings.into_iter().zip(1..).map(|((place, (item, reading), nanos), sequence)| {
            data_items(place, &name)[item].observed(sequence, Timestamp::from_unix_nanos(nanos.into()), reading)
        });
        let document = StreamsDocument::new(Header::default().with_next_sequence(77), observations);
        let json = [JsonVersion::V1, JsonVersion::V2].map(|json| Format::json(Version::LATEST, json));
        for format in json.into_iter().filter(|_| cfg!(feature = "json")).chain([Format::xml(Version::LATEST)]) {
            let (back, diagnostics) = StreamsDocument::read(document.write(&format.with_pretty(pretty))).unwrap();
            prop_assert_eq!(diagnostics, []);
            prop_assert_eq!(back.observations(), document.observations());
            prop_assert_eq!(back.header().next_sequence(), 77);
        }
    }
}

#[test]
fn vendors_names_and_elements_survive_a_round_trip() {
    let observations = r#"<Events>
        <x:Zone dataItemId="a" sequence="1" @ x:unit="2" shift="B">A</x:Zone>
        <x:Zone xmlns:x="urn:other" dataItemId="b" sequence="2" @ y:unbound="3">B</x:Zone>
        <Zone xmlns="urn:third" dataItemId="c" sequence="3" @>C</Zone>
        <m:Zone xmlns:m="urn:fourth" dataItemId="d" sequence="4" @ xml:lang="de">D</m:Zone></Events>"#;
    let nested =
        r#"<Samples><Load dataItemId="l" sequence="5" @>1<x:Note>oiled</x:Note></Load></Samples><x:Wear level="3"/>"#;
    for groups in [observations.to_owned(), format!("{observations}{nested}")] {
        let (document, _) = read(&groups);
        for pretty in [false, true] {
            let written = document.write(&Format::xml(Version::V2_7).with_pretty(pretty));
            assert_eq!(StreamsDocument::read(&written).unwrap().0.observations(), document.observations(), "{written}");
        }
    }
}

#[test]
fn what_could_not_be_read_is_still_written_well_formed() {
    let (document, _) = read(
        r#"<Events><VariableDataSet dataItemId="v" sequence="x" timestamp="y" count="many"/></Events>
        <Condition><Notice dataItemId="n" sequence="2" @ type="SYSTEM">Oil is low</Notice></Condition>"#,
    );
    let (back, diagnostics) = StreamsDocument::read(document.write(&Format::xml(Version::V2_7))).unwrap();
    assert_eq!(diagnostics, []);
    assert_eq!(
        (back.observations()[1].element_name(), back.observations()[1].value()),
        ("Notice", &"Oil is low".into())
    );
}

#[test]
fn an_empty_document_keeps_its_device_5_10() {
    let document = StreamsDocument::new(Header::default(), []).with_device(DeviceStream::new("mill", "m-01"));
    let written = document.write(&Format::xml(Version::V1_2));
    assert!(written.contains(r#"<Streams><DeviceStream name="mill" uuid="m-01"/></Streams>"#), "{written}");
}
