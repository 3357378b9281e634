//! A sink's position, when brokers fail.

use std::time::Duration;

use mtconnect_agent::storage::{Commit, Recovered, Storage, StorageError};
use mtconnect_mqtt::{DocumentOptions, EntityOptions, Sink};

use crate::{plant::*, scripted::Scripted};

const SAMPLES: &str = "MTConnect/Sample/";
const GAP: &str = "MTConnect/Probe/Agent_a-1/Availability/Gap";

#[tokio::test]
async fn what_was_not_acknowledged_goes_to_the_next_broker_and_nothing_else() {
    let (first, second, (agent, source)) = (Scripted::start().await, Scripted::start().await, start(builder()));
    let brokers = local(first.port).with_fallback("127.0.0.1", second.port);
    let sink = run(Sink::documents(brokers, promptly().with_sample_count(1)), &agent);
    caught_up(&sink).await;
    let (acknowledged, before) = (agent.last_sequence(), first.under("").len());
    first.state().is_mute = true;
    travel(&source, 0..500);
    until("a full window", || first.under("").len() >= before + 100).await;
    assert_eq!((first.under("").len(), sink.lag()), (before + 100, 500));

    first.crash();
    caught_up(&sink).await;
    let resent: Vec<_> = second.under(SAMPLES).iter().flat_map(sequences).collect();
    assert_eq!(resent, (acknowledged + 1..=agent.last_sequence()).collect::<Vec<_>>());
    assert_eq!(sink.gaps(), 0);
}

#[tokio::test]
async fn a_broker_that_stops_answering_is_given_up() {
    let (first, second, (agent, _)) = (Scripted::start().await, Scripted::start().await, start(builder()));
    first.state().is_mute = true;
    let sink = run(Sink::documents(local(first.port).with_fallback("127.0.0.1", second.port), promptly()), &agent);
    until("the first samples", || !first.under(SAMPLES).is_empty()).await;
    tokio::time::pause();
    tokio::time::advance(Duration::from_secs(16)).await;
    tokio::time::resume();
    caught_up(&sink).await;
    assert_eq!(all_sequences(&second.under(SAMPLES)), (1..=agent.last_sequence()).collect());
}

#[tokio::test]
async fn a_gap_is_counted_once_published_and_followed_by_current() {
    let (broker, (agent, source)) = (Scripted::start().await, start(builder().with_buffer_size(64)));
    let sink = run(Sink::documents(local(broker.port), promptly()), &agent);
    caught_up(&sink).await;
    let from = agent.last_sequence() + 1;
    broker.crash();
    until("the loss", || !sink.is_connected()).await;
    travel(&source, 0..100);
    until("the gap to be counted", || sink.gaps() == 1).await;
    travel(&source, 100..200);
    broker.recover();
    caught_up(&sink).await;

    let gap = json(&broker.last(GAP));
    assert_eq!((&gap["from"], &gap["to"]), (&from.into(), &(agent.first_sequence() - 1).into()));
    assert_eq!((gap["instanceId"].as_u64(), sink.gaps()), (Some(agent.instance_id()), 1));
    assert_eq!(all_sequences(&broker.under(SAMPLES)), (agent.first_sequence()..=agent.last_sequence()).collect());
    let place = |topic: &str| broker.under("").iter().position(|each| each.topic == topic).unwrap();
    assert!(place(GAP) < place("MTConnect/Current/m-01"));
}

#[tokio::test]
async fn a_gap_while_connected_brings_current_early() {
    let (broker, (agent, source)) = (Scripted::start().await, start(builder().with_buffer_size(64)));
    let sink = run(Sink::documents(local(broker.port), promptly().with_current_interval(Duration::MAX)), &agent);
    caught_up(&sink).await;
    travel(&source, 0..100);
    until("a second current", || broker.under("MTConnect/Current/m-01").len() == 2).await;
    assert_eq!((sink.gaps(), broker.under(GAP).len()), (1, 1));
}

#[tokio::test]
async fn a_message_that_the_broker_never_takes_becomes_a_gap_and_the_rest_follows() {
    for limit in [None, Some(30_000)] {
        let (broker, (agent, source)) = (Scripted::start().await, start(builder()));
        broker.state().max_packet = limit;
        set(&source, "program", "G".repeat(50_000));
        let large = agent.last_sequence();
        travel(&source, 0..10);
        let sink = run(Sink::documents(local(broker.port), promptly()).with_max_payload(20_000), &agent);
        caught_up(&sink).await;

        let expected = (1..=agent.last_sequence()).filter(|sequence| limit.is_none() || *sequence != large);
        assert_eq!(all_sequences(&broker.under(SAMPLES)), expected.collect());
        let gaps: Vec<_> = broker.under(GAP).iter().map(|each| json(each)["from"].as_u64()).collect();
        assert_eq!(gaps, Vec::from_iter(limit.map(|_| Some(large))));
    }
}

#[tokio::test]
async fn a_sink_starts_at_its_own_bookmark_with_one_empty_sample_for_each_quiet_device() {
    let (broker, (agent, source)) = (Scripted::start().await, start(builder()));
    let sink = Sink::documents(local(broker.port), promptly()).with_name("north").build(&agent).unwrap();
    let (statistics, task) = (sink.statistics(), tokio::spawn(sink.run()));
    caught_up(&statistics).await;
    task.abort();
    assert!(task.await.unwrap_err().is_cancelled() && !statistics.is_connected());

    broker.state().messages.clear();
    set(&source, "x", 1);
    caught_up(&run(Sink::documents(local(broker.port), promptly()).with_name("north"), &agent)).await;
    until("three samples", || broker.under(SAMPLES).len() == 3).await;
    assert_eq!(all_sequences(&broker.under(SAMPLES)), [agent.last_sequence()].into());
    let other = Sink::entities(local(broker.port), EntityOptions::new()).build(&agent).unwrap();
    assert_eq!(other.statistics().lag(), agent.last_sequence());
}

#[tokio::test]
async fn a_closing_agent_has_its_last_observations_sent_without_the_pause() {
    let (broker, (agent, source)) = (Scripted::start().await, start(builder()));
    let options = DocumentOptions::new().with_sample_interval(Duration::MAX);
    let sink = Sink::documents(local(broker.port), options).build(&agent).unwrap();
    let (statistics, task) = (sink.statistics(), tokio::spawn(sink.run()));
    caught_up(&statistics).await;
    travel(&source, 0..10);
    agent.close();
    task.await.unwrap();
    assert_eq!(all_sequences(&broker.under(SAMPLES)), (1..=agent.last_sequence()).collect());
}

struct Commits(std::sync::mpsc::Sender<usize>);

impl Storage for Commits {
    fn recover(&mut self) -> Result<Option<Recovered>, StorageError> {
        Ok(None)
    }

    fn commit(&mut self, commit: &Commit) -> Result<(), StorageError> {
        self.0.send(commit.bookmarks().len()).map_err(|error| StorageError::new(error.to_string()))
    }
}

#[tokio::test]
async fn an_idle_agent_stops_committing_while_current_goes_on() {
    let (sender, bookmarks) = std::sync::mpsc::channel();
    let (broker, (agent, source)) = (Scripted::start().await, start(builder().with_storage(Commits(sender))));
    let options = promptly().with_sample_count(1).with_current_interval(Duration::from_millis(100));
    travel(&source, 0..200);
    let sink = run(Sink::documents(local(broker.port), options), &agent);
    agent.committed().await;
    until("the bookmark", || agent.bookmark("mqtt:MqttService") == Some(agent.last_sequence() + 1)).await;
    agent.committed().await;
    assert!((2..20).contains(&bookmarks.try_iter().sum::<usize>()));

    let published = sink.published();
    until("more than a second of current", || sink.published() > published + 3 * 12).await;
    assert_eq!(bookmarks.try_iter().count(), 0);
}
