use mtconnect_shdr::Capture;

use crate::support::{NOW, now};

#[test]
fn pauses_follow_the_latest_time_until_a_new_session_starts() {
    let capture = Capture::read("10000|x|1\n9900|x|2\n|x|3\n10500|x|4\n0|x|5\n250|x|6");
    assert_eq!(capture.steps().map(|step| step.pause().as_millis()).collect::<Vec<_>>(), [0, 0, 0, 500, 0, 250]);
}

#[test]
fn only_the_times_of_lines_are_replaced() {
    let capture = Capture::read(
        b"\xEF\xBB\xBF* PONG 100\r\n* station: T\xFCr\r\n\r\n5@2|x|1\r\n|x|2\r\n6|block|--multiline--A\r\n7|x|3\r\n--multiline--A\r\n\
          |block|--multiline--B\r\ncut",
    );
    let steps: Vec<_> = capture.steps().map(|step| step.text_at(now()).replace(NOW, "now")).collect();
    let (block, cut) =
        ("now|block|--multiline--A\n7|x|3\n--multiline--A\n", "|block|--multiline--B\ncut\n--multiline--B\n");
    assert_eq!(steps, ["* station: Tür\n", "now@2|x|1\n", "|x|2\n", block, cut]);
}

#[test]
fn another_kind_of_file_has_no_data() {
    assert!(Capture::read("<<< junk\n|x|1").has_data());
    assert!(!Capture::read("<Devices>a|b</Devices>\n* note: a|b\n").has_data());
}
