//! `mtc-cell`, as its user runs it.

use std::process::Output;

use crate::rig;

fn mtc_cell(arguments: &[&str]) -> Output {
    rig::command("mtc-cell").args(arguments).output().unwrap()
}

/// Makes three parts, and gives each line as `machine text`.
fn three_parts(more: &[&str]) -> Vec<String> {
    let output = mtc_cell(&[&["--parts", "3", "--speed", "100"], more].concat());
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success(), "{text}{}", String::from_utf8_lossy(&output.stderr));
    assert!(text.lines().last().unwrap().starts_with("3 parts"), "{text}");
    text.lines().map(|line| line.split_whitespace().skip(1).collect::<Vec<_>>().join(" ")).collect()
}

/// The states of both ends of `MATERIAL_UNLOAD` from its first request on, in the order that they were published.
fn unloading(lines: &[String]) -> Vec<String> {
    let states = lines.iter().filter_map(|line| line.split_once(": MATERIAL_UNLOAD RE")?.1.split_once(" is "));
    let states = states.map(|(role, state)| format!("RE{role} {state}"));
    states.skip_while(|state| state != "REQUEST ACTIVE").collect()
}

/// Checks how the first unloading goes wrong, and that it is asked for again.
fn fails(scenario: &str, states: &[&str], cause: &str) {
    let lines = three_parts(&["--fail", scenario]);
    let seen = unloading(&lines);
    assert_eq!(seen[..states.len()], *states, "{lines:#?}");
    assert!(lines.iter().any(|line| line.contains(cause)), "{lines:#?}");
    assert!(seen.iter().filter(|state| *state == "REQUEST ACTIVE").count() > 3, "{lines:#?}");
    assert_eq!(lines.iter().filter(|line| *line == "robot puts the part on the tray").count(), 3);
}

#[test]
fn a_clean_run_follows_table_1_through_all_four_interface_types() {
    let lines = three_parts(&[]);
    assert_eq!(lines.iter().filter(|line| line.contains(" serves http://127.0.0.1:")).count(), 3);
    assert!(!lines.iter().any(|line| line.contains("FAIL")), "{lines:#?}");
    let table = ["REQUEST ACTIVE", "RESPONSE ACTIVE", "RESPONSE COMPLETE", "REQUEST READY", "RESPONSE READY"];
    assert_eq!(unloading(&lines)[..10], table.repeat(2));
    for (service, times) in
        [("MATERIAL_FEED", 3), ("MATERIAL_CHANGE", 1), ("MATERIAL_UNLOAD", 3), ("OPEN_DOOR", 3), ("CLOSE_CHUCK", 6)]
    {
        let done = format!("{service} RESPONSE is COMPLETE");
        assert_eq!(lines.iter().filter(|line| line.ends_with(&done)).count(), times, "{service}");
    }
}

#[test]
fn the_responder_fails_without_being_active_scenario_1() {
    fails("1", &["REQUEST ACTIVE", "RESPONSE FAIL", "REQUEST FAIL"], "the gripper has no air");
}

#[test]
fn the_responder_fails_in_mid_service_scenario_2() {
    fails("2", &["REQUEST ACTIVE", "RESPONSE ACTIVE", "RESPONSE FAIL", "REQUEST FAIL"], "robot draws its arm back");
}

#[test]
fn the_requester_fails_in_mid_service_scenario_3() {
    fails("3", &["REQUEST ACTIVE", "RESPONSE ACTIVE", "REQUEST FAIL", "RESPONSE FAIL"], "robot draws its arm back");
}

#[test]
fn the_requester_changes_out_of_turn_scenario_4() {
    let states = ["REQUEST ACTIVE", "RESPONSE ACTIVE", "REQUEST NOT_READY", "RESPONSE FAIL"];
    fails("4", &states, "robot handler: MATERIAL_UNLOAD failed: the peer's interface was disabled");
}

#[test]
fn the_responder_changes_out_of_turn_scenario_5() {
    let states = ["REQUEST ACTIVE", "RESPONSE ACTIVE", "RESPONSE NOT_READY", "REQUEST FAIL"];
    fails("5", &states, "lathe handler: MATERIAL_UNLOAD failed: the peer's interface was disabled");
}

#[test]
fn the_link_is_lost_in_mid_service_scenario_6() {
    fails(
        "6",
        &["REQUEST ACTIVE", "RESPONSE ACTIVE"],
        "lathe handler: MATERIAL_UNLOAD failed: the link to the peer was lost",
    );
}

#[test]
fn a_bad_argument_is_refused_by_name() {
    for (flag, value) in [("--fail", "0"), ("--fail", "7"), ("--speed", "0"), ("--speed", "NaN"), ("--parts", "0")] {
        let output = mtc_cell(&[flag, value]);
        assert_eq!(output.status.code(), Some(2), "{flag} {value}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(flag));
    }
}
