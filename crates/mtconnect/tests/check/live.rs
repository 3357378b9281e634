//! Our own agent gives no error, and each fault that is put into its answers is found.

use std::{
    net::SocketAddr,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
    time::Duration,
};

use mtconnect::{
    agent::{Agent, Source, SourceOptions},
    assets::Asset,
    check::{Checker, Report},
    client::Client,
    core::{Severity, Timestamp, Version, value::Condition},
    devices::DeviceModel,
    http::{Options, Server},
};
use tokio::net::TcpListener;

use crate::{
    DEVICES, TOOL, codes,
    proxy::{self, Answer, Fate, Fault},
    shown,
};

const BUFFER: usize = 256;

/// A machine at work.
struct Machine {
    source: Source,
    steps: AtomicU64,
}

impl Machine {
    /// Makes at least as many observations as steps.
    fn work(&self, steps: u64) {
        let item = |key| self.source.data_item(key).unwrap();
        let done = self.steps.fetch_add(steps, Relaxed);
        for step in done..done + steps {
            self.source.set(item("xpos"), step as f64 + 0.5).unwrap();
            match step % 4 {
                0 => self.source.set(item("exec"), ["ACTIVE", "READY"][(step / 4 % 2) as usize]),
                1 => self.source.set(item("lathe:program"), format!("O{step}")),
                2 if step % 8 == 2 => self.source.set(item("system"), Condition::fault().with_native_code("E7")),
                2 => self.source.set(item("system"), Condition::normal()),
                _ => Ok(()),
            }
            .unwrap();
        }
    }
}

async fn idle_agent(version: Version) -> (Machine, SocketAddr) {
    let builder = Agent::builder(DeviceModel::read(DEVICES).unwrap().0).with_version(version);
    let agent = builder.with_buffer_size(BUFFER).with_sender("http://127.0.0.1/").build().unwrap();
    let machine = Machine { source: agent.source(SourceOptions::new()), steps: AtomicU64::new(0) };
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    tokio::spawn(Server::new(agent, Options::new()).serve(listener));
    (machine, address)
}

/// An agent with an asset, whose buffer has turned over.
async fn agent(version: Version) -> (Machine, SocketAddr) {
    let (machine, address) = idle_agent(version).await;
    machine.source.store_asset(Asset::read(TOOL).unwrap().0, Timestamp::now()).unwrap();
    machine.work(BUFFER as u64);
    (machine, address)
}

async fn check(url: &str) -> Report {
    Checker::new().check_agent(&Client::new(url).unwrap()).await.unwrap()
}

async fn through(agent: SocketAddr, fault: Fault) -> Report {
    check(&proxy::start(agent, fault).await.to_string()).await
}

const VERSIONS: [Version; 3] = [Version::V1_2, Version::V1_8, Version::V2_7];

#[tokio::test]
async fn our_agent_gives_no_finding_in_any_version_or_format() {
    for version in VERSIONS {
        let (_machine, address) = agent(version).await;
        for end in ["", "/?format=json", "/lathe/current"] {
            let report = check(&format!("http://{address}{end}")).await;
            assert_eq!((shown(&report), report.version()), (String::new(), Some(version)), "{end}");
        }
    }
}

#[tokio::test]
async fn an_agent_that_has_just_started_gives_no_finding() {
    for version in VERSIONS {
        let (_machine, address) = idle_agent(version).await;
        assert_eq!(shown(&check(&address.to_string()).await), "", "{version}");
    }
}

#[tokio::test]
async fn values_that_change_between_any_two_replies_are_no_fault() {
    for version in VERSIONS {
        let (machine, address) = agent(version).await;
        let report = through(address, Fault::answering(move |_| machine.work(5))).await;
        assert_eq!(shown(&report), "", "{version}");
    }
}

#[tokio::test]
async fn a_buffer_that_outruns_the_tests_leaves_them_untested_and_is_no_fault() {
    let (machine, address) = agent(Version::V2_7).await;
    let report = through(address, Fault::answering(move |_| machine.work(BUFFER as u64))).await;
    assert!(!report.has_errors(), "{}", shown(&report));
    assert!(shown(&report).contains("paging could not be tested"), "{}", shown(&report));
}

#[tokio::test]
async fn a_small_buffer_is_not_asked_for_the_state_that_crashes_the_reference_agent() {
    let (machine, address) = idle_agent(Version::V2_7).await;
    while machine.source.agent().last_sequence() < 1100 {
        machine.work(1);
    }
    let (sender, asked) = std::sync::mpsc::channel();
    let record = on("/current?at=", move |answer| {
        if answer.status == 200 {
            sender.send(answer.target["/current?at=".len()..].parse::<u64>().unwrap()).unwrap();
        }
    });
    assert_eq!(shown(&through(address, record).await), "");
    assert!(matches!(asked.try_iter().collect::<Vec<_>>()[..], [900..1000]));
}

#[tokio::test]
async fn one_restart_is_no_fault_part_1_5_11_2() {
    let (_machine, address) = agent(Version::V2_7).await;
    let replies = AtomicU64::new(0);
    let restart = move |answer: &mut Answer| {
        let has_restarted = replies.fetch_add(1, Relaxed) > 6;
        answer.number("instanceId", |id| id + u64::from(has_restarted));
    };
    assert_eq!(shown(&through(address, Fault::answering(restart)).await), "");
}

#[tokio::test]
async fn a_server_that_is_no_agent_or_wants_a_login_cannot_be_checked() {
    let (_machine, address) = idle_agent(Version::V2_7).await;
    for (status, cause) in [(404, "is this the URL of an agent?"), (401, "login")] {
        let fault = Fault::answering(move |answer| (answer.status, answer.body) = (status, "<html/>".into()));
        let client = Client::new(&format!("ann:s3cret@{}", proxy::start(address, fault).await)).unwrap();
        let failure = Checker::new().check_agent(&client).await.unwrap_err().to_string();
        assert!(failure.contains(cause) && !failure.contains("s3cret"), "{failure}");
    }
}

#[tokio::test]
async fn a_silent_stream_is_found_part_1_5_5() {
    let (_machine, address) = agent(Version::V1_8).await;
    let silence = |answer: &mut Answer| {
        if answer.part.is_some() && !answer.body.contains("dataItemId") {
            answer.fate = Fate::Dropped;
        }
    };
    let client = Client::new(&proxy::start(address, Fault::answering(silence)).await.to_string()).unwrap();
    let report = Checker::new().with_longest_silence(Duration::from_secs(2)).check_agent(&client).await.unwrap();
    assert_eq!(codes(&report, Severity::Error), ["no-heartbeat"]);
}

#[tokio::test]
async fn parts_without_a_pause_are_found_part_1_5_5() {
    let (_machine, address) = agent(Version::V1_8).await;
    // A busy computer makes pauses of its own, which hide the fault.
    for _ in 0..20 {
        let report = through(address, Fault::asking(|it| it.replace("interval=100", "interval=1"))).await;
        if report.has_errors() {
            return assert_eq!(codes(&report, Severity::Error), ["interval-ignored"]);
        }
    }
    panic!("the fault was never found");
}

/// Changes the answers to requests that start so.
fn on(start: &'static str, change: impl Fn(&mut Answer) + Send + Sync + 'static) -> Fault {
    Fault::answering(move |answer| {
        if answer.is(start) {
            change(answer);
        }
    })
}

fn swap(start: &'static str, from: &'static str, to: &'static str) -> Fault {
    on(start, move |answer| answer.replace(from, to))
}

fn redirect(from: &'static str, to: &'static str) -> Fault {
    Fault::asking(move |target| if target.contains(from) { to.to_owned() } else { target.to_owned() })
}

/// Changes a part of the stream of `sample` that has a backlog.
fn in_stream(part: usize, fate: fn() -> Fate) -> Fault {
    on("/sample?from=", move |answer| {
        if answer.part == Some(part) {
            answer.fate = fate();
        }
    })
}

macro_rules! faults {
    ($($name:ident: $severity:ident $code:literal, $fault:expr;)*) => {$(
        #[tokio::test]
        async fn $name() {
            let (_machine, address) = agent(Version::V1_8).await;
            let report = through(address, $fault).await;
            assert!(codes(&report, Severity::$severity).contains(&$code), "{}", shown(&report));
        }
    )*};
}

mod is_found {
    use super::*;

    faults! {
        a_header_without_sender_4_5: Error "header-attribute", swap("/probe", " sender=", " from=");
        a_header_without_next_sequence_4_7: Error "header-attribute", swap("/sample", "nextSequence", "next");
        a_creation_time_that_is_no_time_4_10: Error "header-attribute", swap("/current", "creationTime=\"", "creationTime=\"at ");
        an_error_without_a_header_4_5: Error "missing-header", swap("/no-such", "<Header ", "<Head ");
        more_assets_than_room_4_10: Error "header-range", on("/assets", |it| it.number("assetCount", |_| 9999));
        more_observations_than_room_4_10: Error "header-range", on("/", |it| it.number("bufferSize", |_| 200));
        two_buffer_sizes_4_10: Error "buffer-size", on("/probe", |it| it.number("bufferSize", |size| size * 2));
        an_instance_id_that_keeps_changing_4_10: Error "instance-id", {
            let replies = AtomicU64::new(0);
            on("/", move |it| it.number("instanceId", |id| id + replies.fetch_add(1, Relaxed)))
        };
        a_wrong_clock_4_10: Warning "clock-skew", swap("/probe", "creationTime=\"2", "creationTime=\"1");
        a_wrong_media_type_5: Warning "media-type", on("/current", |it| it.media_type = "text/html".into());
        a_reply_that_breaks_off_5: Error "xml-syntax", on("/current", |it| it.body.truncate(it.body.len() - 30));
        no_reply_5: Error "no-reply", on("/assets", |it| it.fate = Fate::Closed);
        a_broken_model_5_2: Error "duplicate-id", swap("/probe", "id=\"program\"", "id=\"exec\"");
        a_probe_that_minds_parameters_5_2: Error "request-refused", redirect("/probe?", "/nobody/probe");
        a_probe_that_ignores_the_device_5_2: Error "device-filter", redirect("/lathe/probe", "/probe");
        a_current_that_ignores_the_device_5_3: Error "device-filter", redirect("/lathe/current", "/current");
        an_ignored_path_5_3_1: Error "path-filter", Fault::ignoring("path");
        a_path_that_misses_data_items_5_3_1: Error "path-filter", on("/current?path=%2F%2FCon", |it| drop(it.remove("Program")));
        an_ignored_count_5_3_1: Error "count-exceeded", Fault::ignoring("count");
        a_wrong_default_count_5_3_1: Error "count-exceeded", Fault::asking(|it| if it == "/sample" { "/sample?count=150" } else { it }.into());
        an_ignored_from_5_3_1: Error "from-ignored", Fault::ignoring("from");
        a_next_sequence_that_repeats_5_3_1: Error "next-sequence", on("/sample", |it| it.number("nextSequence", |next| next - 1));
        a_next_sequence_that_skips_5_3_1: Error "sample-skips", on("/sample", |it| it.number("nextSequence", |next| next + 1));
        a_lost_observation_5_3_1: Error "sample-skips", on("/sample?from", |it| {
            if it.target.ends_with("count=8") {
                it.remove("Position");
            }
        });
        a_gap_in_the_numbers_5_8: Warning "sequence-gap", on("/sample", |it| drop(it.remove("Position")));
        a_current_whose_next_sequence_is_behind_5_4: Error "next-sequence", on("/current", |it| it.number("nextSequence", |next| next - 1));
        a_current_that_lacks_a_data_item_5_4: Error "current-incomplete", on("/current", |it| drop(it.remove("Execution")));
        a_current_with_two_values_5_4: Error "current-repeats", on("/current", |it| {
            let element = it.remove("Position");
            it.replace("</Samples>", &format!("{element}{}</Samples>", element.replace("sequence=\"", "sequence=\"1")));
        });
        a_current_that_renews_timestamps_5_4: Error "observation-changed", swap("/current", "timestamp=\"2", "timestamp=\"3");
        a_current_that_rounds_values_5_4: Error "observation-changed", swap("/current", ".5</Position>", "</Position>");
        an_ignored_at_5_4_1: Error "at-state", Fault::asking(|it| it.replace("?at=", "?ignored="));
        a_state_that_is_too_old_5_4_2: Error "at-state", Fault::asking(|it| match it.strip_prefix("/current?at=") {
            Some(at) => format!("/current?at={}", at.parse::<u64>().unwrap() - 3),
            None => it.into(),
        });
        an_ignored_interval_5_5: Error "no-stream", Fault::ignoring("interval");
        a_stream_that_ends_5_5: Error "stream-ended", in_stream(1, || Fate::Closed);
        a_stream_that_loses_a_part_5_5: Error "sample-skips", in_stream(1, || Fate::Dropped);
        a_listed_asset_that_cannot_be_had_5_6: Error "asset-lookup", redirect("/asset/drill", "/asset/mill.9");
        an_error_as_a_web_page_5_7_1: Error "no-error-document", on("/no-such", |it| it.body = "<html/>".into());
        an_error_with_status_200: Warning "error-status", on("/", |it| it.status = 200);
        a_wrong_code_for_a_device_5_7_3: Error "wrong-error-code", swap("/", "NO_DEVICE", "INTERNAL_ERROR");
        a_wrong_code_for_a_path_5_7_3: Error "wrong-error-code", swap("/", "INVALID_XPATH", "INVALID_URI");
        a_wrong_code_for_an_asset_5_7_3: Error "wrong-error-code", swap("/", "ASSET_NOT_FOUND", "NO_DEVICE");
        a_code_of_its_own_5_7_3: Error "unknown-error-code", swap("/", "OUT_OF_RANGE", "OUT_OF_BOUNDS");
        a_from_that_is_quietly_moved_5_8: Error "not-refused", on("/sample?from", |it| {
            if it.body.contains("OUT_OF_RANGE") {
                (it.status, it.body) = (200, "<MTConnectStreams/>".into());
            }
        });
        a_shared_sequence_number_5_8: Error "duplicate-sequence", on("/sample", |it| it.number("sequence", |number| number + 1));
        a_repeated_value_5_8: Error "repeated-value", swap("/", ">ACTIVE<", ">READY<");
        a_last_sequence_that_goes_back_5_8_1: Error "sequence-backwards", on("/sample", |it| it.number("lastSequence", |last| last - 1));
        an_observation_after_the_last_4_10: Error "sequence-range", on("/", |it| it.number("lastSequence", |last| last - 1));
        a_filtered_sample_that_stays_5_10: Error "next-sequence", on("/sample?path", |it| {
            let Some((_, rest)) = it.target.split_once("&from=") else { return };
            let from: u64 = rest.split('&').next().unwrap().parse().unwrap();
            it.body = format!("{}<Streams/></MTConnectStreams>", it.body.split("<Streams").next().unwrap());
            it.number("nextSequence", |_| from);
        });
        a_data_item_that_the_probe_lacks: Error "unknown-data-item", swap("/sample", "\"xpos\"", "\"ypos\"");
        an_element_that_is_not_the_type: Error "model-mismatch", swap("/sample", "Position", "Load");
        an_observation_in_another_component: Error "model-mismatch", swap("/sample", "componentId=\"x\"", "componentId=\"c\"");
        a_word_outside_the_vocabulary: Error "unknown-value", swap("/", ">ACTIVE<", ">RUNNING<");
        a_sample_that_is_no_number: Error "observation-value", swap("/", ".5</Position>", ",5</Position>");
    }
}

#[tokio::test]
async fn only_version_1_2_must_take_a_from_of_0_part_1_5_3_1() {
    for (version, expected) in [(Version::V1_2, &["request-refused"][..]), (Version::V1_8, &[])] {
        let (_machine, address) = agent(version).await;
        assert_eq!(codes(&through(address, redirect("from=0", "/sample?from=1")).await, Severity::Error), expected);
    }
}
