//! Part 1 §5.3 writes `path=//DataItem[@type="POSITION"]`, and clients send it just so. URIs can't hold those quotes,
//! and hyper refuses them, so they are percent-encoded on the way in.

use std::io::Write;

/// The longest header line that can be a `Content-Length` worth following.
const KEPT: usize = 48;

/// Follows the requests on a connection just far enough to know which bytes are a request line. Where it can't be
/// sure, it changes nothing from then on.
#[derive(Default)]
pub(crate) struct Escaper {
    state: State,
    /// The start of the header line being read.
    line: Vec<u8>,
    body: u64,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Between,
    RequestLine,
    Headers,
    Body,
    /// A chunked body, or another protocol.
    Opaque,
}

impl Escaper {
    pub fn is_between_requests(&self) -> bool {
        self.state == State::Between
    }

    pub fn owes_body(&self) -> bool {
        self.state == State::Body
    }

    /// Takes the next bytes, and gives what should stand in their place if that differs.
    pub fn escape(&mut self, input: &[u8]) -> Option<Vec<u8>> {
        let (mut out, mut copied, mut at) = (Vec::new(), 0, 0);
        while at < input.len() {
            let rest = &input[at..];
            let line = || memchr::memchr(b'\n', rest).map_or((rest, false), |end| (&rest[..=end], true));
            at += match self.state {
                State::Between if matches!(rest[0], b'\r' | b'\n') => 1,
                State::Between | State::RequestLine => {
                    let (line, ended) = line();
                    for (index, byte) in line.iter().enumerate().filter(|(_, byte)| matches!(byte, b'"' | b'<' | b'>'))
                    {
                        out.extend_from_slice(&input[copied..at + index]);
                        let _ = write!(out, "%{byte:02X}");
                        copied = at + index + 1;
                    }
                    self.state = if ended { State::Headers } else { State::RequestLine };
                    line.len()
                }
                State::Headers => {
                    let (line, ended) = line();
                    self.line.extend_from_slice(&line[..line.len().min(KEPT - self.line.len())]);
                    if ended {
                        self.state = self.after_header();
                        self.line.clear();
                    }
                    line.len()
                }
                State::Body => {
                    let length = usize::try_from(self.body).map_or(rest.len(), |body| body.min(rest.len()));
                    self.body -= length as u64;
                    self.state = if self.body == 0 { State::Between } else { State::Body };
                    length
                }
                State::Opaque => rest.len(),
            };
        }
        (copied > 0).then(|| [&out, &input[copied..]].concat())
    }

    fn after_header(&mut self) -> State {
        let value = |name: &str| {
            let (start, value) = self.line.split_at_checked(name.len())?;
            start.eq_ignore_ascii_case(name.as_bytes()).then_some(value)
        };
        if matches!(&self.line[..], b"\r\n" | b"\n") {
            return if self.body == 0 { State::Between } else { State::Body };
        }
        if value("transfer-encoding:").or_else(|| value("upgrade:")).is_some() {
            return State::Opaque;
        }
        let Some(length) = value("content-length:") else { return State::Headers };
        match str::from_utf8(length).ok().filter(|text| text.ends_with('\n')).and_then(|text| text.trim().parse().ok())
        {
            Some(length) if self.body == 0 => {
                self.body = length;
                State::Headers
            }
            _ => State::Opaque,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Escaper;

    fn escaped(input: &str, step: usize) -> String {
        let mut escaper = Escaper::default();
        let pieces = input.as_bytes().chunks(step).flat_map(|piece| escaper.escape(piece).unwrap_or(piece.to_vec()));
        String::from_utf8(pieces.collect()).unwrap()
    }

    #[test]
    fn only_request_lines_change_however_the_bytes_arrive() {
        let requests = |quote: &str| {
            format!(
                "GET /?a={quote} HTTP/1.1\r\nX: \"h\"\r\n\r\n\
                 PUT /?b={quote} HTTP/1.1\r\ncontent-LENGTH: 9\r\n\r\n\"\r\n\r\n<a/>\r\n\
                 GET /?c={quote} HTTP/1.1\n\n\
                 PUT /?d={quote} HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n4\r\n<a/>\r\n0\r\n\r\n"
            )
        };
        for step in 1..200 {
            assert_eq!(escaped(&requests("\"<>"), step), requests("%22%3C%3E"));
        }
    }

    #[test]
    fn a_length_in_doubt_ends_the_escaping() {
        for length in ["4, 4", &format!("{}4", "0".repeat(60)), "4\r\nContent-Length: 4"] {
            let request = format!("PUT / HTTP/1.1\r\nContent-Length: {length}\r\n\r\n<a/>");
            assert_eq!(escaped(&request, 7), request);
        }
    }
}
