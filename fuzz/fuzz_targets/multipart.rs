//! A stream's parts, whose boundary is `B`.

#![no_main]

use mtconnect_client::{ErrorKind, multipart::Parser};
use mtconnect_fuzz::splits;

const LIMIT: usize = 512;

#[derive(Debug, PartialEq)]
struct Part {
    headers: Vec<(String, String)>,
    body: Vec<u8>,
}

fn parse<'a>(pieces: impl IntoIterator<Item = &'a [u8]>) -> (Vec<Part>, Result<bool, ErrorKind>) {
    let mut parser = Parser::new("multipart/mixed;boundary=B", LIMIT).expect("it has a boundary");
    let mut parts = Vec::new();
    for piece in pieces {
        parser.push(piece);
        while let Some(part) = parser.next_part().transpose() {
            let part = match part {
                Ok(part) => part,
                Err(refusal) => return (parts, Err(refusal.kind())),
            };
            assert!(part.body().len() <= LIMIT, "a part is past the limit");
            let headers = part.headers().map(|(name, value)| (name.into(), value.into())).collect();
            parts.push(Part { headers, body: part.body().into() });
        }
    }
    (parts, Ok(parser.is_finished()))
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let whole = parse([input]);
    for pieces in splits(input) {
        assert_eq!(whole, parse(pieces), "a split changed the parts");
    }

    let mut written = Vec::new();
    for Part { body, .. } in &whole.0 {
        written.extend([format!("--B\r\nContent-Length: {}\r\n\r\n", body.len()).as_bytes(), body, b"\r\n"].concat());
    }
    written.extend(b"--B--\r\n");
    let (again, end) = parse([&written[..]]);
    assert_eq!(end, Ok(true));
    assert!(again.iter().map(|part| &part.body).eq(whole.0.iter().map(|part| &part.body)), "the parts changed");
});
