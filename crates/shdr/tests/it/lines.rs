use std::time::Duration;

use mtconnect_core::{
    Reading,
    value::{Alarm, Condition, DataSet, Entry, Message, TimeSeries},
};
use mtconnect_shdr::{AssetCommand, Calibration, Command, Options};

use crate::support::{NOW, read, read_with};

#[test]
fn fields_are_trimmed_and_only_whole_quotes_are_removed() {
    for (field, text) in [
        (r#" "a\|b \"c\" \\" "#, r#"a|b "c" \"#),
        (r"C:\nc\1.nc", r"C:\nc\1.nc"),
        (r#""a" and "b""#, r#""a" and "b""#),
        (r#"1/4" drill"#, r#"1/4" drill"#),
        (r#""open"#, r#""open"#),
        ("  ", ""),
    ] {
        assert_eq!(read(format!("| block |{field}|x|1")).shown(), [format!("block={text}"), "x=1".into()]);
    }
    assert_eq!(read(r#"|block|"a|x|1""#).shown(), ["block=\"a", "x=1"]);
}

#[test]
fn timestamps_become_utc_and_keep_every_digit() {
    let seen = read("2031-04-05T08:07:08.123456789+02:00|x|1\n|x|2\nnoon|x|3\n2031-04-05T06:07:08Z\n");
    assert_eq!(seen.times(), ["2031-04-05T06:07:08.123456789Z", NOW, NOW]);
    assert_eq!(seen.problems, ["3 bad-timestamp"]);
}

#[test]
fn relative_times_start_at_arrival() {
    let later = [NOW, "2040-01-01T00:00:01.5005Z"];
    assert_eq!(read("1900000000000|x|1\n1900000001500.5|x|2").times(), later);
    let dates = "2001-01-01T10:00:00Z|x|1\n2001-01-01T10:00:01.5005Z|x|2";
    assert_eq!(read_with(&Options::new().with_relative_time(true), dates).times(), later);
    assert_eq!(read(format!("* relativeTime: Yes\n{dates}")).times(), later);
}

#[test]
fn a_duration_covers_its_line_unless_timestamps_are_ignored() {
    let line = "2031-04-05T06:07:08Z@2.5|x|1|y|2\n@3|x|3";
    let durations = |all: Vec<Reading>| all.iter().map(Reading::duration).collect::<Vec<_>>();
    assert_eq!(durations(read(line).readings()), [Some(2.5), Some(2.5), Some(3.0)]);
    let ignored = read_with(&Options::new().with_ignore_timestamps(true), line);
    assert_eq!((durations(ignored.readings()), ignored.times()), (vec![None; 3], vec![NOW.to_owned(); 3]));
}

#[test]
fn version_1_skips_a_value_after_an_unknown_key_and_ends_at_several_fields() {
    let seen = read("|odd|x|y|2|note|N1|hello|x|3\n|gone|FAULT||||hot\n||5");
    assert_eq!(seen.shown(), ["y=2", "note=hello"]);
    assert_eq!(seen.problems, ["1 unknown-key odd", "1 extra-fields note", "2 unknown-key gone", "3 unknown-key"]);
}

#[test]
fn version_2_skips_only_the_unknown_key_and_chains_items() {
    let seen = read("* shdrVersion: 2\n|odd|x|1|a|7|b|8|note|N1|hello|system|normal|||||y|3");
    assert_eq!(seen.shown(), ["x=1", "note=hello", "system=NORMAL", "y=3"]);
    assert_eq!(seen.problems, ["2 unknown-key odd", "2 unknown-key a", "2 unknown-key b"]);
}

#[test]
fn a_bad_sample_is_unavailable_and_a_bad_event_is_dropped() {
    let seen = read("|x|7,5|count|many|tip|1 2|y|7.5mm|x||exec|ready|block|Unavailable|count");
    let unavailable = |key| format!("{key}=UNAVAILABLE");
    let [x, tip, block, count] = ["x", "tip", "block", "count"].map(unavailable);
    assert_eq!(seen.shown(), [&x, &tip, "y=7.5", &x, "exec=READY", &block, &count]);
    assert_eq!(seen.problems, ["1 bad-value x", "1 bad-value count", "1 bad-value tip"]);
}

#[test]
fn a_reset_needs_a_trigger() {
    let seen = read("|parts|0:day|parts|4|block|0:day");
    assert_eq!(seen.readings(), [Reading::from(0).with_reset_triggered("DAY"), 4.into(), "0:day".into()]);
}

#[test]
fn items_with_several_fields_fill_their_attributes() {
    let seen = read(
        "|hum|9|100|1 2.5\n|hum|||3\n|note|N4|shut\n|note|LID\n|alarm|OTHER|7|ERROR|active|jam\n|changed|Gauge|g1",
    );
    let alarm = Alarm::new("jam").with_code("OTHER").with_native_code("7").with_severity("ERROR").with_state("ACTIVE");
    let expected: [Reading; 6] = [
        TimeSeries::new([1.0, 2.5]).with_sample_rate(100.0).into(),
        TimeSeries::new([3.0]).into(),
        Message::new("shut").with_native_code("N4").into(),
        Message::new("LID").into(),
        alarm.into(),
        Reading::from("g1").with_asset_type("Gauge"),
    ];
    assert_eq!((seen.readings(), seen.problems), (expected.into(), vec![]));
}

#[test]
fn every_kind_can_be_unavailable_in_one_field_or_in_its_last() {
    let mut lines =
        vec!["|hum|||unavailable".to_owned(), "|note||UNAVAILABLE".into(), "|system|Unavailable||||".into()];
    for key in ["x", "parts", "tip", "hum", "note", "alarm", "changed", "system", "vars", "offsets"] {
        lines.extend([format!("|{key}|Unavailable"), format!("|{key}")]);
    }
    let seen = read(lines.join("\n"));
    assert_eq!((seen.readings(), seen.problems), (vec![Reading::default(); lines.len()], vec![]));
}

#[test]
fn a_faulty_time_series_says_what_is_lost() {
    let seen = read("|hum|1 2 3\n|hum|2|fast|1 2\n|hum|2|10|1 two");
    assert_eq!(seen.shown(), ["hum=UNAVAILABLE", "hum=1 2", "hum=UNAVAILABLE"]);
    assert_eq!(seen.problems, ["1 bad-fields hum", "2 bad-value hum", "3 bad-value hum"]);
}

#[test]
fn a_conditions_code_holds_its_id_from_2_3() {
    let lines = "|system|Fault|E7:left|2|high|hot\n|system|warning|E7\n|system|NORMAL|:left\n|system|broken";
    let fault = Condition::fault().with_native_severity("2").with_qualifier("HIGH").with_text("hot");
    let expected = [
        fault.clone().with_native_code("E7").with_condition_id("left"),
        Condition::warning().with_native_code("E7").with_condition_id("E7"),
        Condition::normal().with_condition_id("left"),
    ];
    let seen = read(lines);
    assert_eq!(seen.readings(), expected.map(Reading::from));
    assert_eq!(seen.problems, ["4 bad-value system"]);
    let older = read_with(&Options::new().with_condition_ids(false), lines);
    assert_eq!(older.readings()[0], fault.with_native_code("E7:left").into());
}

#[test]
fn data_sets_have_numbers_quotes_removals_and_resets() {
    let seen = read(r#"|vars|:shift a=12 b=0.5 c="7" d='it\'s' e={x \} y} f g= h = C:\nc"#);
    let entries: [(_, Entry); 8] = [
        ("a", 12.into()),
        ("b", 0.5.into()),
        ("c", "7".into()),
        ("d", "it's".into()),
        ("e", "x } y".into()),
        ("f", Entry::Removed),
        ("g", Entry::Removed),
        ("h", r"C:\nc".into()),
    ];
    assert_eq!(seen.readings(), [Reading::from(DataSet::from_iter(entries)).with_reset_triggered("SHIFT")]);
}

#[test]
fn tables_have_rows_of_cells() {
    let seen = read(r#"|offsets|G54={ X=1.5 a='oil } rail' b={two words} c} G55 G56="X=2" G57={}"#);
    assert_eq!(seen.shown(), [r#"offsets=G54={X=1.5 a="oil } rail" b="two words"} G55 G56={X=2} G57={}"#]);
}

#[test]
fn a_syntax_error_keeps_the_entries_before_it() {
    let seen = read("|vars|a=1 b=\"open c=3|x|1\n|offsets|A={X=1} B={X=2\n|offsets|A=1\n|vars|=1");
    assert_eq!(seen.shown(), ["vars=a=1", "x=1", "offsets=A={X=1}"]);
    assert_eq!(seen.problems.iter().filter(|problem| problem.contains("bad-entries")).count(), 4);
}

#[test]
fn commands_ignore_case_and_spacing() {
    let seen = read(
        "* PONG 5000\n*adapterVersion:2.1\n* SERIALNUMBER : 47:11\n* calibration: x|2|0.5|y|1|0|\n* PONG\n* new: 1\n* calibration: x|2",
    );
    let calibration = Command::Calibration(vec![Calibration::new("x", 2.0, 0.5), Calibration::new("y", 1.0, 0.0)]);
    let (version, serial) = (Command::AdapterVersion("2.1".into()), Command::SerialNumber("47:11".into()));
    let pong = Command::Pong(Some(Duration::from_secs(5)));
    assert_eq!(seen.commands, [pong, version, serial, calibration, Command::Pong(None)]);
    assert_eq!(seen.problems, ["6 unknown-command new", "7 bad-fields calibration"]);
}

#[test]
fn asset_commands_take_their_fields() {
    let seen = read(
        "|@ASSET@|g|Gauge|<Gauge>a | b</Gauge>\n|@UPDATE_ASSET@|t|ToolLife@type=MINUTES|4|CutterStatus|USED,AVAILABLE|\n\
         |@REMOVE_ASSET@|g|x|1\n|@REMOVE_ALL_ASSETS@\n|@ASSET@|g|Gauge\n|@UPDATE_ASSET@|t|a|1|b\n|@REMOVE_ASSET@|",
    );
    let changes = [("ToolLife@type=MINUTES", "4"), ("CutterStatus", "USED,AVAILABLE")];
    let expected = [
        AssetCommand::Store { id: "g".into(), asset_type: "Gauge".into(), xml: "<Gauge>a | b</Gauge>".into() },
        AssetCommand::Update { id: "t".into(), changes: changes.map(|(key, to)| (key.into(), to.into())).into() },
        AssetCommand::Remove { id: "g".into() },
        AssetCommand::RemoveAll { asset_type: None },
    ];
    assert_eq!((&seen.assets[..], seen.shown()), (&expected[..], vec!["x=1".into()]));
    assert_eq!(seen.problems, ["5 bad-fields @ASSET@", "6 bad-fields @UPDATE_ASSET@", "7 bad-fields @REMOVE_ASSET@"]);
}
