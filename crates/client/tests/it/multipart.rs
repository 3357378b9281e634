use mtconnect_client::{ErrorKind, multipart::Parser};

const FIRST: &str = "<MTConnectStreams>a --B b</MTConnectStreams>";

fn parts(content_type: &str, stream: &str, size: usize) -> Result<Vec<String>, ErrorKind> {
    let (mut parser, mut parts) = (Parser::new(content_type, 100).map_err(|error| error.kind())?, Vec::new());
    for piece in stream.as_bytes().chunks(size) {
        parser.push(piece);
        while let Some(part) = parser.next_part().map_err(|error| error.kind())? {
            parts.push(String::from_utf8(part.body().into()).unwrap());
        }
    }
    Ok(parts)
}

#[test]
fn each_dialect_gives_the_same_parts_however_it_is_split_5_5() {
    let measured = crate::part(FIRST) + &crate::part("{}");
    let unmeasured =
        format!("preamble\n--B\nContent-type: text/xml\n\n{FIRST}\n--B \n\n{{}}\r\n--B--\r\n--B\n\nepilogue\n--B\n");
    for (content_type, stream) in [
        ("multipart/mixed;boundary=B", measured.clone()),
        ("multipart/x-mixed-replace; charset=utf-8; Boundary=\"B\"", measured.replace("\r\n--B", "--B")),
        ("multipart/mixed;boundary=--B", measured.replace("--B\r", "----B\r").replace("Length", "length")),
        ("multipart/mixed;boundary=--B", measured),
        ("multipart/mixed;boundary=B", unmeasured.clone()),
        ("multipart/mixed;boundary=--B", unmeasured.replace("\n--B", "\n----B")),
    ] {
        for size in 1..=stream.len() {
            assert_eq!(parts(content_type, &stream, size).unwrap(), [FIRST, "{}"], "{stream:?} in pieces of {size}");
        }
    }
}

#[test]
fn a_part_without_a_length_does_not_wait_for_the_next_boundary() {
    assert_eq!(parts("multipart/mixed;boundary=B", &format!("--B\r\n\r\n{FIRST}\r\n"), 500).unwrap(), [FIRST]);
}

#[test]
fn nothing_endless_is_held() {
    let refusal = |stream: &str| parts("multipart/mixed;boundary=B", stream, 64).unwrap_err();
    assert_eq!(refusal("--B\r\nContent-Length: 101\r\n\r\n"), ErrorKind::TooLarge);
    assert_eq!(refusal(&format!("--B\r\n\r\n{}", "x".repeat(500))), ErrorKind::TooLarge);
    assert_eq!(refusal(&format!("--B\r\n{}", "A: b\r\n".repeat(20_000))), ErrorKind::TooLarge);
    assert_eq!(refusal(&"\n".repeat(70_000)), ErrorKind::TooLarge);
    assert_eq!(refusal(&"x".repeat(70_000)), ErrorKind::TooLarge);
    assert_eq!(refusal("--B\r\nContent-Length: -1\r\n\r\n"), ErrorKind::Protocol);
    assert_eq!(parts("multipart/mixed", "", 1), Err(ErrorKind::Protocol));
}

#[test]
fn no_split_changes_where_a_part_without_a_length_ends() {
    for (body, after) in [
        (r#"{"value":"</MTConnectStreams>"}"#, ""),
        ("<a><![CDATA[</MTConnectError>]]><!--</MTConnectError>--></MTConnectStreams>", ""),
        ("<a/></MTConnectStreams>", " stray"),
    ] {
        let stream = format!("--B\r\n\r\n{body}{after}\r\n--B--\r\n");
        for size in 1..=stream.len() {
            assert_eq!(parts("multipart/mixed;boundary=B", &stream, size).unwrap(), [body], "in pieces of {size}");
        }
    }
}
