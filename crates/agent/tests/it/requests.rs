use mtconnect_agent::Query;
use mtconnect_core::Version;

use crate::plant::{Plant, codes, only, sequences, values};

/// A plant whose last 90 observations are two positions and a program, over and over.
fn busy(version: Version) -> (Plant, u64) {
    let plant = Plant::with("", |builder| builder.with_version(version).with_buffer_size(128));
    let first = plant.agent.last_sequence() + 1;
    for step in 0..30 {
        plant.set("pos", 2 * step);
        plant.set("pos", 2 * step + 1);
        plant.set("prog", format!("P{step}"));
    }
    (plant, first)
}

#[test]
fn sample_defaults_to_the_first_hundred_5_3_1() {
    let (plant, _) = busy(Version::V1_2);
    (0..100).for_each(|step| plant.set("pos", step));
    for query in [Query::new(), Query::new().with_from(0)] {
        let (page, first) = (plant.agent.sample(&query).unwrap(), plant.agent.first_sequence());
        assert_eq!(sequences(&page), (first..first + 100).collect::<Vec<_>>());
        assert_eq!(page.header().next_sequence(), first + 100);
    }
}

#[test]
fn count_is_the_window_considered_in_1_2_and_the_matches_later_5_10() {
    let (plant, first) = busy(Version::V1_2);
    let query = only("prog").with_from(first).with_count(2);
    let old = plant.agent.sample(&query).unwrap();
    assert_eq!((old.len(), old.header().next_sequence()), (0, first + 2));
    let new = plant.agent.sample(&query.with_version(Version::V1_8)).unwrap();
    assert_eq!((values(&new), new.header().next_sequence()), (vec!["P0".into(), "P1".into()], first + 6));
}

#[test]
fn a_rare_match_is_found_however_far_apart() {
    let plant = Plant::new("");
    for program in ["A", "B"] {
        plant.set("prog", program);
        (0..20_000).for_each(|step| plant.set("pos", step));
    }
    assert_eq!(plant.history("prog"), ["A", "B"]);
    assert_eq!(values(&plant.agent.sample(&only("prog").with_count(-2)).unwrap()), ["A", "B"]);
    assert_eq!(plant.agent.sample(&only("prog")).unwrap().header().next_sequence(), plant.agent.last_sequence() + 1);
}

#[test]
fn a_negative_count_goes_backwards_and_points_before_the_oldest() {
    let (plant, first) = busy(Version::V2_7);
    let page = plant.agent.sample(&only("prog").with_count(-2)).unwrap();
    assert_eq!((values(&page), page.header().next_sequence()), (vec!["P28".into(), "P29".into()], first + 85));
    let page = plant.agent.sample(&Query::new().with_from(first + 5).with_count(-3)).unwrap();
    assert_eq!(sequences(&page), [first + 3, first + 4, first + 5]);
}

#[test]
fn to_is_inclusive_and_a_short_count_keeps_the_newest() {
    let (plant, _) = busy(Version::V2_7);
    let page = plant.agent.sample(&Query::new().with_from(5).with_to(9).with_count(2)).unwrap();
    assert_eq!((sequences(&page), page.header().first_sequence(), page.header().next_sequence()), (vec![8, 9], 5, 10));
    let last = plant.agent.last_sequence();
    let page = plant.agent.sample(&Query::new().with_from(last).with_to(last + 1)).unwrap();
    assert_eq!((sequences(&page), page.header().next_sequence()), (vec![last], last + 1));
    assert_eq!(codes(plant.agent.sample(&Query::new().with_from(9).with_to(5))), ["OUT_OF_RANGE"]);
    assert_eq!(codes(plant.agent.sample(&Query::new().with_to(9).with_count(-1))), ["OUT_OF_RANGE"]);
}

#[test]
fn just_past_the_end_is_empty_and_beyond_either_end_is_out_of_range_5_9() {
    let plant = Plant::with("", |builder| builder.with_buffer_size(4));
    let (first, next) = (plant.agent.first_sequence(), plant.agent.last_sequence() + 1);
    let empty = plant.agent.sample(&Query::new().with_from(next)).unwrap();
    assert_eq!((empty.len(), empty.header().next_sequence()), (0, next));
    for from in [first - 1, next + 1, u64::MAX] {
        assert_eq!(codes(plant.agent.sample(&Query::new().with_from(from))), ["OUT_OF_RANGE"]);
    }
    for at in [0, first - 1, next] {
        assert_eq!(codes(plant.agent.current(&Query::new().with_at(at))), ["OUT_OF_RANGE"]);
    }
}

#[test]
fn a_bad_count_has_each_versions_code_5_3_1() {
    let (plant, _) = busy(Version::V1_2);
    let refusal = |count, version| codes(plant.agent.sample(&Query::new().with_count(count).with_version(version)));
    for (count, code) in [(0, "INVALID_REQUEST"), (-1, "INVALID_REQUEST"), (129, "TOO_MANY")] {
        assert_eq!(refusal(count, Version::V1_2), [code]);
    }
    for count in [0, 129, -129, i64::MIN] {
        assert_eq!(refusal(count, Version::V1_8), ["OUT_OF_RANGE"]);
    }
}

#[test]
fn every_error_of_a_request_is_listed_5_7_2() {
    let query = Query::new().with_path("//[").with_from(9999).with_count(0);
    assert_eq!(
        codes(Plant::of(Version::V1_2).agent.sample(&query)),
        ["INVALID_XPATH", "OUT_OF_RANGE", "INVALID_REQUEST"]
    );
}

#[test]
fn a_device_and_a_path_narrow_a_request_5_3() {
    let agent = Plant::new("").agent;
    let ids = |query: Query| -> Vec<String> {
        agent.current(&query).unwrap().observations().map(|each| each.data_item().id().to_owned()).collect()
    };
    assert_eq!(ids(Query::new().with_path("//DataItem[@type='EXECUTION']")), ["run", "saw_run"]);
    assert_eq!(ids(Query::new().with_device("saw-1").with_path("//DataItem[@type='EXECUTION']")), ["saw_run"]);
    assert_eq!(ids(Query::new().with_device("grinder").with_path("//Controller")), ["prog", "run", "sys"]);
    assert!(ids(Query::new().with_device_type("Agent")).contains(&"agent_avail".into()));
    assert!(!ids(Query::new().with_device_type("Device")).contains(&"agent_avail".into()));
    assert_eq!(codes(agent.current(&Query::new().with_device("saw").with_path("//Linear"))), ["INVALID_XPATH"]);
    assert_eq!(codes(agent.probe(&Query::new().with_device("lathe"))), ["NO_DEVICE"]);
    assert_eq!(codes(agent.probe(&Query::new().with_device_type("Robot"))), ["INVALID_URI"]);
}

#[test]
fn two_agents_in_one_instant_have_different_instances_5_11_3() {
    assert_ne!(Plant::new("").agent.instance_id(), Plant::new("").agent.instance_id());
}

#[test]
fn an_answer_splits_by_device_and_keeps_its_order() {
    let plant = Plant::new("");
    let from = plant.agent.last_sequence() + 1;
    [("saw:run", "READY"), ("run", "ACTIVE"), ("saw:run", "STOPPED")]
        .into_iter()
        .for_each(|(id, to)| plant.set(id, to));
    let parts = plant.agent.sample(&Query::new().with_from(from)).unwrap().by_device();
    let parts: Vec<_> =
        parts.iter().map(|(device, part)| format!("{} {}", device.name(), values(part).join(" "))).collect();
    assert_eq!(parts, ["grinder ACTIVE", "saw READY STOPPED"]);
}

#[test]
fn a_header_tells_the_time_the_sender_and_what_the_buffer_holds_4_10() {
    let usual = Plant::new("").agent.header();
    assert_eq!((usual.sender(), usual.buffer_size(), usual.test_indicator()), ("http://localhost/", 131_072, false));

    let plant = Plant::with("", |builder| builder.with_buffer_size(8).with_test_indicator(true));
    (0..20).for_each(|step| plant.set("pos", step));
    plant.wait(5000);
    let sample = plant.agent.sample(&Query::new()).unwrap();
    let (header, held) = (sample.header(), sequences(&sample));
    assert_eq!((header.creation_time(), header.test_indicator()), (plant.source.now(), true));
    assert_eq!((header.buffer_size(), held.len()), (8, 8));
    assert_eq!(
        [header.first_sequence(), header.last_sequence(), header.next_sequence()],
        [held[0], held[7], held[7] + 1]
    );
}

#[test]
fn both_buffer_sizes_are_positive_and_fit_32_bits_4_10() {
    for (asked, given) in [(0, 1), (usize::MAX, u64::from(u32::MAX) - 1)] {
        let agent = Plant::with("", |builder| builder.with_buffer_size(asked).with_asset_buffer_size(asked)).agent;
        let sample = agent.sample(&Query::new().with_count(1)).unwrap();
        assert_eq!(
            (sample.header().buffer_size(), sample.header().asset_buffer_size(), sample.len()),
            (given, given, 1)
        );
    }
}

#[test]
fn without_a_path_every_data_item_of_every_device_is_given_5_3_1() {
    let agent = Plant::of(Version::V1_2).agent;
    let all = ["g_asset_chg", "pos", "prog", "run", "s_asset_chg", "s_avail", "saw_run", "sys", "up"];
    for (query, expected) in [(Query::new(), &all[..]), (Query::new().with_device("saw"), &all[4..7])] {
        for answer in [agent.current(&query).unwrap(), agent.sample(&query).unwrap()] {
            let mut ids: Vec<_> = answer.observations().map(|each| each.data_item().id()).collect();
            ids.sort_unstable();
            assert_eq!(ids, expected);
        }
    }
}

#[test]
fn current_gives_the_last_value_as_it_was_recorded_though_it_has_left_the_buffer_5_4() {
    for version in [Version::V1_2, Version::LATEST] {
        let plant = Plant::with("", |builder| builder.with_version(version).with_buffer_size(4));
        plant.set("prog", "A");
        plant.set("prog", "B");
        let recorded = (plant.agent.last_sequence(), plant.source.now(), "B".to_owned());
        plant.wait(1000);
        (0..9).for_each(|step| plant.set("pos", step));
        let current = plant.agent.current(&only("prog")).unwrap();
        let shown = current.observations().map(|each| (each.sequence(), each.timestamp(), each.value().to_string()));
        assert!(recorded.0 < current.header().first_sequence());
        assert_eq!(current.header().next_sequence(), recorded.0 + 10);
        assert_eq!(shown.collect::<Vec<_>>(), [recorded]);
    }
}

#[test]
fn a_window_ends_after_count_or_at_the_last_observation_5_9() {
    let (plant, first) = busy(Version::V1_2);
    for (from, next) in [(first, first + 10), (first + 85, first + 90)] {
        let query = |query: Query| plant.agent.sample(&query.with_from(from).with_count(10)).unwrap();
        let (all, programs) = (query(Query::new()), query(only("prog")));
        assert_eq!(sequences(&all), (from..next).collect::<Vec<_>>());
        assert_eq!(sequences(&programs), (from..next).filter(|each| (each - first) % 3 == 2).collect::<Vec<_>>());
        assert_eq!([all.header().next_sequence(), programs.header().next_sequence()], [next; 2]);
    }
}
