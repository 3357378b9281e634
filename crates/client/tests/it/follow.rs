use std::time::{Duration, Instant};

use mtconnect_client::{
    ErrorKind, Event, FollowOptions, Position, Response,
    follow::{Machine, Step},
};
use proptest::{prelude::*, test_runner::RngSeed};

use crate::simulation::{Agent, Fault, Simulation};

const NOTHING: [&str; 0] = [];

/// A follower that has had its first snapshot, of an agent whose last sequence number is 5.
fn following(options: FollowOptions) -> Simulation {
    let mut simulation = Simulation::new(Agent::new(5), options);
    assert_eq!(simulation.run(0).last().unwrap(), "Snapshot [5] next 6");
    simulation
}

fn resuming(agent: Agent, sequence: u64) -> Simulation {
    Simulation::new(agent, FollowOptions::new().with_position(Position::new(1, sequence)))
}

fn faulty(last: u64, fault: Fault) -> Agent {
    Agent { faults: vec![fault], ..Agent::new(last) }
}

#[test]
fn a_snapshot_is_followed_by_a_stream_from_its_next_sequence_5_9() {
    let mut simulation = following(FollowOptions::new().with_count(2).with_path("//Path"));
    simulation.agent.last = 8;
    assert_eq!(simulation.run(60_000), ["[6, 7]", "[8]"]);
    let stream = "/sample?path=%2F%2FPath&from=6&count=2&interval=100&heartbeat=10000";
    assert_eq!(simulation.requests, [(0, "/current?path=%2F%2FPath".into()), (0, stream.into())]);
    assert_eq!(simulation.machine.resume_position(), Some(Position::new(1, 9)));
}

#[test]
fn a_saved_position_resumes_without_a_snapshot_5_11_1() {
    // The default count is more than this agent's buffer, which it refuses as it would a gap.
    assert_eq!(resuming(Agent::new(5), 4).run(0), ["Connected", "[4, 5]"]);
    assert_eq!(resuming(Agent::new(5), 6).run(0), ["Connected"]);
    assert_eq!(resuming(faulty(5, Fault::Overlaps), 4).run(0), ["Connected", "[4, 5]"]);
    assert_eq!(resuming(faulty(9, Fault::TakesAtMost(3)), 4).run(0), ["Connected", "[4, 5, 6]", "[7, 8, 9]"]);
}

#[test]
fn a_bare_sequence_number_takes_whatever_instance_runs() {
    let from = |sequence| Simulation::new(Agent::new(3), FollowOptions::new().with_from(sequence)).run(0);
    assert_eq!(from(0), ["Connected", "[1, 2, 3]"]);
    assert_eq!(from(3), ["Connected", "[3]"]);
    assert_eq!(from(9), ["Connected", "Failed OUT_OF_RANGE", "Disconnected Refused"]);
}

#[test]
fn a_gap_is_told_whether_or_not_the_agent_admits_it_5_11_1() {
    for faults in [vec![], vec![Fault::Clamps]] {
        let mut simulation = following(FollowOptions::new());
        (simulation.agent.faults, simulation.agent.last) = (faults, 69);
        assert_eq!(simulation.run(0).concat().matches([',', ']']).count(), 64);
        simulation.agent.last += 65;
        assert_eq!(simulation.run(0), ["Gap { first: 70, last: 134 }", "Snapshot [134] next 135"]);
    }
}

#[test]
fn falling_behind_again_and_again_is_no_reason_to_poll() {
    let mut simulation = following(FollowOptions::new());
    for _ in 0..5 {
        simulation.agent.last += 100;
        assert!(matches!(simulation.events(0)[..], [Ok(Event::Gap { .. }), Ok(Event::Snapshot(_))]));
    }
}

#[test]
fn a_restart_is_told_even_where_the_old_number_exists_or_the_id_is_repeated_5_11_2() {
    let restarted = |instance, last| resuming(Agent { instance, ..Agent::new(last) }, 20).run(0);
    assert_eq!(restarted(2, 30), ["Connected", "Restarted { previous: 1, instance_id: 2 }", "Snapshot [30] next 31"]);
    assert_eq!(restarted(2, 3), ["Connected", "Restarted { previous: 1, instance_id: 2 }", "Snapshot [3] next 4"]);
    assert_eq!(restarted(1, 3), ["Connected", "Restarted { previous: 1, instance_id: 1 }", "Snapshot [3] next 4"]);
}

#[test]
fn a_replay_gives_a_new_instance_from_its_first_observation_or_tells_of_the_gap_5_11_2() {
    let restarted = |instance, last, streaming| {
        let options = FollowOptions::new().with_position(Position::new(1, 20)).with_replay(true);
        Simulation::new(Agent { instance, ..Agent::new(last) }, options.with_streaming(streaming)).run(0).split_off(2)
    };
    for streaming in [false, true] {
        for instance in [1, 2] {
            assert_eq!(restarted(instance, 3, streaming), ["Snapshot [] next 1", "[1, 2, 3]"]);
        }
        assert_eq!(restarted(2, 100, streaming), ["Gap { first: 1, last: 100 }", "Snapshot [100] next 101"]);
    }

    let mut skipping = following(FollowOptions::new().with_replay(true));
    skipping.agent.instance = 2;
    skipping.machine.skip_to_current();
    assert_eq!(skipping.run(0), ["Restarted { previous: 1, instance_id: 2 }", "Snapshot [5] next 6"]);
}

#[test]
fn a_changed_model_gives_a_snapshot_and_loses_nothing() {
    for (faults, snapshot) in [(vec![], "Snapshot [5] next 6"), (vec![Fault::NoAt], "Snapshot [] next 6")] {
        let mut simulation = following(FollowOptions::new().with_model(true));
        (simulation.agent.model, simulation.agent.last, simulation.agent.faults) = (1, 7, faults);
        assert_eq!(simulation.run(60_000), ["ModelChanged", "Model", snapshot, "[6, 7]"]);
    }
}

#[test]
fn a_missed_heartbeat_is_noticed_at_its_deadline_5_5() {
    let second = Duration::from_secs(1);
    let mut simulation = following(FollowOptions::new().with_heartbeat(second).with_interval(Duration::ZERO));
    assert_eq!(simulation.run(10_000), NOTHING);
    simulation.stall();
    simulation.agent.last = 6;
    assert_eq!(simulation.run(1499), NOTHING);
    assert_eq!(simulation.run(1), ["Disconnected Timeout"]);
    assert_eq!(simulation.run(100), ["Connected", "[6]"]);
}

#[test]
fn the_applications_own_time_is_not_silence_and_a_trickle_is_not_life() {
    let (mut machine, start) = (Machine::new(FollowOptions::new()), Instant::now());
    machine.handle_reply(start, Response::new(200, Agent::new(5).document(5..6, 6)));
    while !matches!(machine.poll(start), Step::Open { .. }) {}
    machine.handle_opened(start, "multipart/mixed;boundary=B");
    machine.handle_data(start, crate::part(&Agent::new(6).document(6..7, 7)).as_bytes());
    assert!(matches!(machine.poll(start), Step::Event(Event::Observations(_))));

    let back = |seconds: u64| start + Duration::from_secs(3600 + seconds);
    for second in 0..=45 {
        assert!(matches!(machine.poll(back(second)), Step::Read(_)));
        machine.handle_data(back(second), b" ");
    }
    assert!(matches!(machine.poll(back(46)), Step::Close));
    assert!(
        matches!(machine.poll(back(46)), Step::Event(Event::Disconnected(cause)) if cause.kind() == ErrorKind::Timeout)
    );
}

#[test]
fn an_outage_is_told_once_and_tried_with_back_off() {
    let mut simulation = following(FollowOptions::new().with_backoff(Duration::from_secs(1), Duration::from_secs(5)));
    (simulation.agent.faults, simulation.agent.last) = (vec![Fault::Down], 6);
    assert_eq!(simulation.run(20_000), ["Disconnected Closed"]);
    let times: Vec<_> = simulation.requests[2..].iter().map(|(time, _)| *time).collect();
    assert_eq!(times, [1000, 3000, 7000, 12_000, 17_000]);
    simulation.agent.faults.clear();
    assert_eq!(simulation.run(2000), ["Connected", "[6]"]);
    assert!(simulation.requests.last().unwrap().1.contains("interval"));
}

#[test]
fn a_lasting_refusal_is_an_error_and_is_still_tried_again() {
    let mut simulation = Simulation::new(faulty(5, Fault::Refuses("NO_DEVICE")), FollowOptions::new());
    assert_eq!(simulation.run(0), ["Failed NO_DEVICE"]);
    simulation.agent.faults = vec![Fault::Refuses("INTERNAL_ERROR")];
    assert_eq!(simulation.run(100), ["Disconnected Refused"]);
    simulation.agent.faults.clear();
    assert_eq!(simulation.run(200), ["Connected", "Snapshot [5] next 6"]);
}

#[test]
fn an_agent_that_does_not_stream_is_polled_and_asked_again_later() {
    let mut simulation = Simulation::new(faulty(5, Fault::IgnoresInterval), FollowOptions::new().with_count(2));
    assert_eq!(simulation.run(0), ["Connected", "Snapshot [5] next 6", "Polling"]);
    simulation.agent.last = 8;
    assert_eq!(simulation.run(499), NOTHING);
    assert_eq!(simulation.run(1), ["[6, 7]", "[8]"]);
    simulation.agent.faults.clear();
    assert_eq!(simulation.run(90_000), NOTHING);
    assert_eq!(
        simulation.requests.last().unwrap(),
        &(60_000, "/sample?from=9&count=2&interval=100&heartbeat=10000".into())
    );
}

#[test]
fn streams_that_a_proxy_holds_back_give_way_to_polling() {
    let mut simulation = Simulation::new(faulty(5, Fault::SilentStreams), FollowOptions::new());
    let events = simulation.run(3_600_000);
    let count = |name: &str| events.iter().filter(|event| event.starts_with(name)).count();
    assert_eq!((count("Disconnected"), count("Polling")), (3, 1));
}

#[test]
fn a_backlog_of_1_2_is_fetched_rather_than_streamed_5_5() {
    let options = FollowOptions::new().with_position(Position::new(1, 1)).with_count(2);
    let mut simulation = Simulation::new(Agent { version: "1.2", ..Agent::new(5) }, options);
    assert_eq!(simulation.run(0), ["Connected", "[1, 2]", "[3, 4]", "[5]"]);
    assert_eq!(simulation.requests.iter().position(|(_, target)| target.contains("interval")), Some(3));
}

#[test]
fn assets_come_before_the_observations_that_announce_them_5_6() {
    let mut simulation = Simulation::new(Agent::new(5), FollowOptions::new().with_assets(true).with_model(true));
    assert_eq!(simulation.run(0), ["Connected", "Model", "AllAssets 150", "Snapshot [5] next 6"]);
    simulation.agent.announced.extend([(6, "T1"), (7, "T2"), (8, "T1"), (9, "gone"), (10, "T3")]);
    simulation.agent.last = 8;
    assert_eq!(simulation.run(0), ["Assets 2", "[6, 7, 8]"]);
    simulation.agent.last = 10;
    assert_eq!(simulation.run(0), ["AssetsRefused", "Assets 1", "[9, 10]"]);
}

#[test]
fn an_agent_that_gives_no_assets_is_still_followed() {
    for fault in [Fault::NoAssets, Fault::HangsUpOnAssets] {
        let mut simulation = Simulation::new(faulty(5, fault), FollowOptions::new().with_assets(true));
        assert!(simulation.run(1000).ends_with(&["AssetsRefused".into(), "Snapshot [5] next 6".into()]));
        simulation.agent.announced.insert(6, "T1");
        simulation.agent.last = 6;
        assert!(simulation.run(1000).ends_with(&["AssetsRefused".into(), "[6]".into()]));
    }
}

#[test]
fn skipping_to_current_replays_nothing() {
    let mut simulation = following(FollowOptions::new());
    simulation.cut();
    simulation.agent.last = 9;
    assert_eq!(simulation.run(0), ["Disconnected Closed"]);
    simulation.machine.skip_to_current();
    assert_eq!(simulation.run(100), ["Connected", "Snapshot [9] next 10"]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(4), ..ProptestConfig::default() })]

    #[test]
    fn every_sequence_number_is_given_once_or_accounted_for(
        steps in prop::collection::vec((0..12_u8, 0..45_u64, prop_oneof![0..300_u64, 0..20_000_u64]), 1..30),
        count in 1..100_u32,
    ) {
        let mut simulation = following(FollowOptions::new().with_count(count).with_model(true).with_assets(true));
        let mut events = Vec::new();
        for (happening, more, milliseconds) in steps {
            let agent = &mut simulation.agent;
            agent.last += more;
            agent.announced.insert(agent.last, "T1");
            match happening {
                0 => simulation.cut(),
                1 => simulation.stall(),
                2 => (agent.instance, agent.last) = (agent.instance + 1, more + 1),
                3 => agent.model += 1,
                4 => agent.faults.push(Fault::Down),
                5 => agent.faults.extend([Fault::Clamps, Fault::Overlaps, Fault::NoAt]),
                6 => agent.faults.push(Fault::IgnoresInterval),
                7 => agent.faults.push(Fault::HangsUpOnAssets),
                _ => agent.faults.clear(),
            }
            events.extend(simulation.events(milliseconds));
        }
        simulation.agent.faults.clear();
        events.extend(simulation.events(40_000));

        // `None` while a snapshot is owed whose position nothing has told yet.
        let (mut next, mut owed) = (Some(6), false);
        for event in events {
            match event.unwrap() {
                Event::Restarted { .. } => (next, owed) = (None, true),
                Event::ModelChanged => owed = true,
                Event::Gap { first, last, .. } => {
                    prop_assert_eq!(next, Some(first));
                    (next, owed) = (Some(last + 1), true);
                }
                Event::Snapshot(batch) => {
                    prop_assert!(std::mem::take(&mut owed));
                    prop_assert_eq!(*next.get_or_insert(batch.position().sequence()), batch.position().sequence());
                }
                Event::Observations(batch) => {
                    for observation in batch.observations() {
                        prop_assert_eq!((owed, next), (false, Some(observation.sequence())));
                        next = Some(observation.sequence() + 1);
                    }
                }
                _ => {}
            }
        }
        let Agent { instance, last, .. } = simulation.agent;
        prop_assert_eq!((next, simulation.machine.resume_position()), (Some(last + 1), Some(Position::new(instance, last + 1))));
    }
}
