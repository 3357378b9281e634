use std::time::Duration;

use mtconnect_agent::{Limits, SourceOptions};
use mtconnect_core::{
    Reading, Value,
    units::Conversion,
    value::{DataSet, Entry, Message, Quality, TimeSeries},
};

use crate::plant::{Plant, only, start};

fn filtered(kind: &str, size: f64) -> Plant {
    Plant::new(&format!(
        r#"<DataItem id="load" type="LOAD" category="SAMPLE" units="PERCENT">
             <Filters><Filter type="{kind}">{size}</Filter></Filters></DataItem>"#
    ))
}

#[test]
fn no_two_adjacent_values_are_equal_5_8() {
    let plant = Plant::new("");
    ["READY", "ready", "ACTIVE", "READY", "unavailable", "UNAVAILABLE"]
        .into_iter()
        .for_each(|word| plant.set("run", word));
    assert_eq!(plant.history("run"), ["READY", "ACTIVE", "READY", "UNAVAILABLE"]);
    [Value::from(1), 1.0.into(), "1.00".into(), f64::NAN.into(), f64::NAN.into()]
        .into_iter()
        .for_each(|v| plant.set("pos", v));
    assert_eq!(plant.history("pos"), ["1", "NaN"]);
}

#[test]
fn discrete_values_time_series_and_new_message_codes_are_not_duplicates() {
    let plant = Plant::new(
        r#"<DataItem id="pallet" type="PALLET_ID" category="EVENT" discrete="true"/>
           <DataItem id="say" type="MESSAGE" category="EVENT"/>
           <DataItem id="hum" type="AMPERAGE" category="SAMPLE" units="AMPERE" representation="TIME_SERIES"/>"#,
    );
    for code in ["M1", "M1", "M2"] {
        plant.set("pallet", "A");
        plant.set("say", Message::new("Dress the wheel").with_native_code(code));
        plant.set("hum", TimeSeries::new([1.0, 2.0]));
    }
    (0..2).for_each(|_| plant.set("pallet", Value::Unavailable));
    assert_eq!(plant.history("pallet"), ["A", "A", "A", "UNAVAILABLE"]);
    assert_eq!((plant.history("say").len(), plant.history("hum").len()), (2, 3));
}

#[test]
fn minimum_delta_measures_from_the_last_value_passed_and_unavailable_resets_it() {
    let plant = filtered("MINIMUM_DELTA", 5.0);
    [10, 14, 15, 11, 3].into_iter().for_each(|load| plant.set("load", load));
    plant.set("load", Value::Unavailable);
    plant.set("load", 4);
    assert_eq!(plant.history("load"), ["10", "15", "3", "UNAVAILABLE", "4"]);
}

#[test]
fn a_period_passes_its_first_value_and_releases_the_newest_at_its_end() {
    let plant = filtered("PERIOD", 1.0);
    for load in 1..=3 {
        plant.set("load", load);
        plant.wait(200);
    }
    plant.wait(399);
    assert_eq!(plant.history("load"), ["1"]);
    plant.wait(1);
    assert_eq!(plant.history("load"), ["1", "3"]);
    plant.set("load", 4);
    plant.set_at("load", start() - Duration::from_secs(1), 99);
    plant.wait(999);
    assert_eq!(plant.history("load"), ["1", "3"]);
    plant.wait(1);
    assert_eq!(plant.history("load"), ["1", "3", "4"]);
}

#[test]
fn periods_go_by_the_observations_timestamps() {
    let plant = filtered("PERIOD", 1.0);
    for (millis, load) in [(0, 1), (500, 2), (1200, 3), (1300, 4), (9000, 5)] {
        plant.set_at("load", start() + Duration::from_millis(millis), load);
    }
    assert_eq!(plant.history("load"), ["1", "2", "4", "5"]);
}

#[test]
fn a_value_that_returns_within_a_period_is_no_change_and_a_lost_machine_keeps_its_last() {
    let plant = filtered("PERIOD", 1.0);
    [1, 2, 1].into_iter().for_each(|load| plant.set("load", load));
    plant.wait(1000);
    plant.set("load", 7);
    plant.source.disconnected();
    plant.wait(5000);
    assert_eq!(plant.history("load"), ["1", "7", "UNAVAILABLE"]);
}

#[test]
fn a_data_set_records_its_changes_and_shows_its_whole() {
    let plant = Plant::new(r#"<DataItem id="vars" type="VARIABLE" category="EVENT" representation="DATA_SET"/>"#);
    plant.set("vars", DataSet::from_iter([("a", 1), ("b", 2)]));
    plant.set("vars", DataSet::from_iter([("a", 1), ("b", 3)]));
    plant.set("vars", DataSet::from_iter([("a", 1.0)]));
    plant.set("vars", DataSet::from_iter([("a", Entry::Removed)]));
    assert_eq!(
        (plant.history("vars"), plant.now("vars")),
        (vec!["a=1 b=2".into(), "b=3".into(), "a".into()], vec!["b=3".into()])
    );
    plant.set("vars", Reading::from(DataSet::from_iter([("c", 9)])).with_reset_triggered("DAY"));
    assert_eq!(plant.now("vars"), ["c=9"]);
}

#[test]
fn keys_past_the_limit_are_refused_and_the_rest_of_the_change_is_kept() {
    let items = r#"<DataItem id="vars" type="VARIABLE" category="EVENT" representation="DATA_SET"/>"#;
    let plant = Plant::with(items, |builder| builder.with_limits(Limits::default().with_data_set_keys(2)));
    plant.set("vars", DataSet::from_iter([("b", 1), ("c", 2)]));
    let refusal = plant.try_set("vars", DataSet::from_iter([("a", 1), ("c", 5)])).unwrap_err();
    assert_eq!(refusal.to_string(), "vars: new keys were left out, because the limit is 2");
    plant.set("vars", DataSet::from_iter([("a", Entry::from(7)), ("b", Entry::Removed)]));
    assert_eq!(plant.now("vars"), ["a=7 c=5"]);
}

#[test]
fn samples_are_converted_scaled_and_calibrated() {
    let plant = Plant::new(
        r#"<DataItem id="tip" type="PATH_POSITION" category="SAMPLE" units="MILLIMETER_3D" nativeUnits="INCH_3D"/>
           <DataItem id="heat" type="TEMPERATURE" category="SAMPLE" units="CELSIUS" nativeUnits="FAHRENHEIT" nativeScale="10"/>
           <DataItem id="odd" type="PRESSURE" category="SAMPLE" units="PASCAL" nativeUnits="TORR"/>"#,
    );
    plant.set("tip", [0.3, -2.0, 0.0]);
    plant.set("heat", 2120);
    plant.set("odd", 3);
    plant.source.calibrate(plant.source.data_item("pos").unwrap(), Conversion::new(2.0, 1.0));
    plant.set("pos", 4);
    assert_eq!(["tip", "heat", "odd", "pos"].map(|id| plant.now(id).remove(0)), ["7.62 -50.8 0", "100", "3", "10"]);
    let warnings: Vec<_> = plant.agent.warnings().iter().map(|warning| warning.code()).collect();
    assert_eq!(warnings, ["unknown-conversion", "native-scale"]);
    plant.source.set_conversion(false);
    plant.set("heat", 55);
    assert_eq!(plant.now("heat"), ["55"]);
}

#[test]
fn only_vocabularies_are_upper_cased_unless_the_source_asks() {
    for (upper_case, program) in [(false, "rough.nc"), (true, "ROUGH.NC")] {
        let plant = Plant::with("", |builder| builder.with_source(SourceOptions::new().with_upper_case(upper_case)));
        plant.set("prog", "rough.nc");
        plant.set("run", "active");
        assert_eq!([plant.now("prog"), plant.now("run")], [[program], ["ACTIVE"]]);
    }
}

#[test]
fn time_that_runs_backwards_is_corrected_on_request() {
    let plant = Plant::with("", |builder| builder.with_source(SourceOptions::new().with_correct_timestamps(true)));
    let hour_ago = start() - Duration::from_secs(3600);
    plant.set_at("pos", hour_ago, 1);
    plant.set_at("pos", hour_ago - Duration::from_secs(1), 2);
    let page = plant.agent.sample(&only("pos")).unwrap();
    assert_eq!(page.observations().skip(1).map(|each| each.timestamp()).collect::<Vec<_>>(), [hour_ago, start()]);
}

#[test]
fn validation_marks_each_value_and_hides_none() {
    let plant =
        Plant::with(r#"<DataItem id="ph" type="x:PH_STATE" category="EVENT"/>"#, |each| each.with_validation(true));
    let quality = |id, word| {
        plant.set(id, word);
        plant.agent.current(&only(id)).unwrap().observations().next().unwrap().reading().quality()
    };
    assert_eq!(quality("run", "READY"), Some(Quality::Valid));
    assert_eq!(quality("run", "NAPPING"), Some(Quality::Invalid));
    assert_eq!(quality("ph", "LOW"), Some(Quality::Unverifiable));
}

#[test]
fn an_initial_value_starts_the_filters_again() {
    let plant = Plant::new(
        r#"<DataItem id="load" type="LOAD" category="SAMPLE" units="PERCENT">
             <Filters><Filter type="MINIMUM_DELTA">5</Filter></Filters><InitialValue>0</InitialValue></DataItem>"#,
    );
    plant.set("load", 50);
    plant.set("up", "AVAILABLE");
    plant.set("load", 50);
    assert_eq!(plant.history("load"), ["50", "0", "50"]);
}
