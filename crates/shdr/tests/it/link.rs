use std::time::{Duration, Instant};

use mtconnect_shdr::{Action, Link, Options};

const fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

fn greeted(options: &Options) -> (Link, Instant) {
    let (mut link, start) = (Link::new(options), Instant::now());
    assert_eq!(link.poll(start), Action::Dial);
    link.connected(start);
    assert_eq!(link.poll(start), Action::Ping);
    (link, start)
}

#[test]
fn without_a_usable_pong_the_legacy_timeout_applies() {
    let (mut link, start) = greeted(&Options::new());
    for period in [None, Some(ms(0)), Some(ms(1_800_000))] {
        link.pong(period, start);
    }
    link.received(start + ms(5));
    assert_eq!(link.poll(start + ms(600_004)), Action::Wait(start + ms(600_005)));
    assert_eq!(link.poll(start + ms(600_005)), Action::Close(ms(600_000)));
}

#[test]
fn the_first_pong_sets_the_period_and_any_data_is_a_sign_of_life() {
    let (mut link, start) = greeted(&Options::new());
    link.pong(Some(ms(100)), start);
    link.pong(Some(ms(9000)), start);
    assert_eq!(link.poll(start + ms(99)), Action::Wait(start + ms(100)));
    assert_eq!(link.poll(start + ms(100)), Action::Ping);
    link.received(start + ms(150));
    assert_eq!([200, 300].map(|at| link.poll(start + ms(at))), [Action::Ping; 2]);
    assert_eq!(link.poll(start + ms(349)), Action::Wait(start + ms(350)));
    assert_eq!(link.poll(start + ms(350)), Action::Close(ms(200)));
}

#[test]
fn the_heartbeat_setting_replaces_the_period_but_needs_a_pong() {
    let (mut link, start) = greeted(&Options::new().with_heartbeat(ms(50)).with_legacy_timeout(ms(700)));
    assert_eq!(link.poll(start), Action::Wait(start + ms(700)));
    link.pong(Some(ms(9000)), start);
    assert_eq!(link.poll(start), Action::Wait(start + ms(50)));
}

#[test]
fn a_lost_adapter_is_dialled_after_the_interval_and_starts_afresh() {
    let (mut link, start) = greeted(&Options::new().with_reconnect_interval(ms(1)));
    link.pong(Some(ms(100)), start);
    link.disconnected(start);
    assert_eq!(link.poll(start + ms(499)), Action::Wait(start + ms(500)));
    assert_eq!(link.poll(start + ms(500)), Action::Dial);
    link.connected(start + ms(500));
    assert_eq!([500; 2].map(|at| link.poll(start + ms(at))), [Action::Ping, Action::Wait(start + ms(600_500))]);
}

#[test]
fn time_held_back_is_not_silence_and_pings_go_on() {
    let (mut link, start) = greeted(&Options::new());
    link.pong(Some(ms(100)), start);
    link.hold(start + ms(150));
    assert_eq!(link.poll(start + ms(5000)), Action::Ping);
    link.resume(start + ms(5000));
    assert_eq!(link.poll(start + ms(5049)), Action::Wait(start + ms(5050)));
    assert_eq!(link.poll(start + ms(5050)), Action::Close(ms(200)));
}

#[test]
fn endless_durations_do_not_overflow() {
    let endless = Duration::MAX;
    let options = Options::new().with_legacy_timeout(endless).with_heartbeat(endless).with_reconnect_interval(endless);
    let (mut link, start) = greeted(&options);
    link.pong(None, start);
    assert!(matches!(link.poll(start), Action::Wait(_)));
    link.disconnected(start);
    assert!(matches!(link.poll(start), Action::Wait(_)));
}
