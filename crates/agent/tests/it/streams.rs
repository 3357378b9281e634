use std::time::{Duration, Instant};

use mtconnect_agent::{Query, Step, Subscription};
use mtconnect_core::Version;

use crate::plant::{Plant, codes, only, values};

const MS: Duration = Duration::from_millis(1);

/// A subscription polled at milliseconds after its start.
struct Stream(Subscription, Instant);

impl Stream {
    fn of_positions(plant: &Plant, query: impl FnOnce(Query) -> Query) -> Self {
        let query = query(only("pos").with_from(plant.agent.last_sequence() + 1).with_interval(100 * MS));
        Self(plant.agent.stream_sample(&query).unwrap(), Instant::now())
    }

    fn at(&mut self, millis: u32) -> String {
        match self.0.poll(self.1 + millis * MS) {
            Step::Part(part) => format!("[{}]", values(&part).join(" ")),
            Step::Sleep(until) => format!("sleep {}", (until - self.1).as_millis()),
            Step::Watch(until, _) => format!("watch {}", (until - self.1).as_millis()),
            Step::Failed(error) => error.code().to_string(),
            Step::Closed => "closed".into(),
        }
    }
}

#[test]
fn a_part_follows_new_data_no_sooner_than_the_interval_after_the_last_was_sent_5_5() {
    let plant = Plant::new("");
    let mut stream = Stream::of_positions(&plant, |query| query);
    assert_eq!(stream.at(0), "watch 10000");
    plant.set("pos", 1);
    assert_eq!(stream.at(5), "[1]");
    plant.set("pos", 2);
    assert_eq!([stream.at(20), stream.at(119), stream.at(120)], ["sleep 120", "sleep 120", "[2]"]);
}

#[test]
fn silence_brings_an_empty_part_within_ten_seconds_even_while_other_data_comes_5_5() {
    let plant = Plant::new("");
    let mut stream = Stream::of_positions(&plant, |query| query);
    stream.at(0);
    plant.set("prog", "A");
    assert_eq!([stream.at(9999), stream.at(10_000), stream.at(10_000)], ["watch 10000", "[]", "sleep 10100"]);
}

#[test]
fn heartbeats_go_on_during_a_longer_interval_unless_data_waits_or_the_version_is_1_2_5_5() {
    let steps = |version, waiting: bool| {
        let plant = Plant::of(version);
        let mut stream = Stream::of_positions(&plant, |query| query.with_heartbeat(60 * MS));
        plant.set("pos", 1);
        assert_eq!(stream.at(0), "[1]");
        plant.set(if waiting { "pos" } else { "prog" }, 2);
        [0, 60, 60, 100].map(|millis| stream.at(millis))
    };
    assert_eq!(steps(Version::V2_7, false), ["sleep 60", "[]", "sleep 100", "watch 120"]);
    assert_eq!(steps(Version::V2_7, true), ["sleep 60", "sleep 100", "sleep 100", "[2]"]);
    assert_eq!(steps(Version::V1_2, false), ["sleep 100", "sleep 100", "sleep 100", "[]"]);
}

#[test]
fn a_backlog_goes_out_without_pauses_except_in_1_2_5_5() {
    for (version, second) in [(Version::V1_2, "sleep 100"), (Version::V1_8, "[2]")] {
        let plant = Plant::of(version);
        let mut stream = Stream::of_positions(&plant, |query| query.with_count(2));
        (0..3).for_each(|step| plant.set("pos", step));
        assert_eq!([stream.at(0), stream.at(0)], ["[0 1]", second]);
    }
}

#[test]
fn a_client_that_fell_out_of_the_buffer_is_told_and_nothing_follows_5_8() {
    let plant = Plant::with("", |builder| builder.with_buffer_size(4));
    let mut stream = Stream::of_positions(&plant, |query| query);
    (0..5).for_each(|step| plant.set("pos", step));
    assert_eq!([stream.at(0), stream.at(0)], ["OUT_OF_RANGE", "closed"]);
}

#[test]
fn current_repeats_its_snapshot_at_each_interval_5_4_1() {
    let plant = Plant::new("");
    let mut stream = Stream(plant.agent.stream_current(&only("pos").with_interval(50 * MS)).unwrap(), Instant::now());
    assert_eq!([0, 0, 50].map(|millis| stream.at(millis)), ["[UNAVAILABLE]", "sleep 50", "[UNAVAILABLE]"]);
    assert_eq!(plant.agent.statistics().subscriptions(), 1);
    drop(stream);
    assert_eq!(plant.agent.statistics().subscriptions(), 0);
}

#[test]
fn after_1_2_a_stream_of_current_ignores_at() {
    let plant = Plant::of(Version::V1_3);
    plant.set("pos", 1);
    let stream = plant.agent.stream_current(&only("pos").with_at(1).with_interval(MS)).unwrap();
    assert_eq!(Stream(stream, Instant::now()).at(0), "[1]");
}

#[test]
fn a_bad_stream_is_refused_before_it_starts_5_4_1() {
    let (agent, query) = (Plant::new("").agent, Query::new().with_interval(MS));
    assert_eq!(codes(agent.stream_current(&query.clone().with_at(1).with_version(Version::V1_2))), ["INVALID_REQUEST"]);
    assert_eq!(codes(agent.stream_current(&Query::new().with_interval(Duration::ZERO))), ["OUT_OF_RANGE"]);
    assert_eq!(codes(agent.stream_sample(&query.clone().with_count(-1).with_heartbeat(MS))), ["OUT_OF_RANGE"; 2]);
    assert_eq!(codes(agent.stream_sample(&query.with_interval(Duration::MAX))), ["OUT_OF_RANGE"]);
}

#[tokio::test(start_paused = true)]
async fn a_waiting_stream_wakes_for_a_value_and_ends_when_the_agent_closes() {
    let plant = Plant::new("");
    let (mut stream, began) = (Stream::of_positions(&plant, |query| query).0, tokio::time::Instant::now());
    let (part, ()) = tokio::join!(stream.next(), async { plant.set("pos", 1) });
    assert_eq!(values(&part.unwrap().unwrap()), ["1"]);
    let (end, ()) = tokio::join!(stream.next(), async { plant.agent.close() });
    assert_eq!((end.is_none(), began.elapsed()), (true, Duration::ZERO));
}
