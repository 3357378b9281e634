//! Splits a stream into its documents (Part 1 §5.5), without I/O.

use bytes::BytesMut;
use memchr::memmem::Finder;

use crate::{Error, ErrorKind, Response};

/// The most bytes of a part's headers, and of whatever stands between two parts.
const MOST_FRAMING: usize = 64 << 10;
/// White space after a part that declares no length is not the part's, so this much may stand past the limit.
const MOST_PADDING: usize = 256;
/// Two, and a boundary of 70 characters (RFC 2046 §5.1.1).
const MOST_DASHES: usize = 72;

/// The end tags that end a part, and the starts of text in which they don't, each with what closes it.
const MARKS: [(&[u8], Option<&[u8]>); 4] = [
    (b"</MTConnectStreams>", None),
    (b"</MTConnectError>", None),
    (b"<![CDATA[", Some(b"]]>")),
    (b"<!--", Some(b"-->")),
];

/// Reads `multipart/mixed` and `multipart/x-mixed-replace`, however the bytes are split.
///
/// A part is given as soon as its last byte is in, without waiting for the next boundary.
///
/// ```
/// use mtconnect_client::multipart::Parser;
///
/// let mut parser = Parser::new("multipart/mixed;boundary=B", 1 << 20)?;
/// parser.push(b"--B\r\nContent-Length: 4\r\n\r\n<a");
/// assert!(parser.next_part()?.is_none());
/// parser.push(b"/>");
/// assert_eq!(parser.next_part()?.unwrap().body(), b"<a/>");
/// # Ok::<(), mtconnect_client::Error>(())
/// ```
#[derive(Debug)]
pub struct Parser {
    /// Two dashes, and the boundary without dashes of its own in front: agents differ on whether those count.
    delimiter: Finder<'static>,
    limit: usize,
    buffer: BytesMut,
    /// How much of the buffer is known not to hold what is being looked for.
    searched: usize,
    /// The bytes since the last part's body.
    framing: usize,
    headers: Vec<(String, String)>,
    state: State,
    markup: Markup,
}

/// What the search of a part that declares no length is in.
#[derive(Clone, Copy, Debug)]
enum Markup {
    Unknown,
    Json,
    Xml,
    Until(&'static [u8]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    Boundary,
    Headers,
    Body(Option<usize>),
    Finished,
}

impl Parser {
    /// A parser for a reply with this `Content-Type`, which refuses a part of more than `limit` bytes.
    pub fn new(content_type: &str, limit: usize) -> Result<Self, Error> {
        let parameters = content_type.split(';').filter_map(|parameter| parameter.split_once('='));
        let boundary = parameters
            .filter(|(name, _)| name.trim().eq_ignore_ascii_case("boundary"))
            .map(|(_, value)| value.trim().trim_matches('"').trim_start_matches('-'))
            .find(|boundary| !boundary.is_empty())
            .ok_or_else(|| Error::new(ErrorKind::Protocol, "the stream's Content-Type names no boundary"))?;
        Ok(Self {
            delimiter: Finder::new(&format!("--{boundary}")).into_owned(),
            limit,
            buffer: BytesMut::new(),
            searched: 0,
            framing: 0,
            headers: Vec::new(),
            state: State::Boundary,
            markup: Markup::Unknown,
        })
    }

    /// Takes the next bytes. Call [`next_part`](Self::next_part) until it gives `None` before pushing more.
    pub fn push(&mut self, bytes: &[u8]) {
        if !self.is_finished() {
            self.buffer.extend_from_slice(bytes);
        }
    }

    /// Whether the closing boundary has come. Most agents send none.
    pub fn is_finished(&self) -> bool {
        self.state == State::Finished
    }

    /// Whether a part has begun and is not complete.
    pub fn is_inside_part(&self) -> bool {
        matches!(self.state, State::Body(_)) || !self.headers.is_empty()
    }

    /// The next whole part, or `None` if it needs more bytes. After an error the stream cannot be read on.
    pub fn next_part(&mut self) -> Result<Option<Response>, Error> {
        loop {
            let length = match self.state {
                State::Finished => return Ok(None),
                State::Boundary | State::Headers => match self.line()? {
                    Some(line) => {
                        self.read_line(line.trim_ascii())?;
                        continue;
                    }
                    None => return Ok(None),
                },
                State::Body(Some(length)) => (self.buffer.len() >= length).then_some(length),
                State::Body(None) => self.unmeasured_length()?,
            };
            let Some(length) = length else { return Ok(None) };
            let body = self.buffer.split_to(length).freeze();
            (self.state, self.searched, self.framing) = (State::Boundary, 0, 0);
            return Ok(Some(Response::from_parts(200, std::mem::take(&mut self.headers), body)));
        }
    }

    fn line(&mut self) -> Result<Option<BytesMut>, Error> {
        let end = memchr::memchr(b'\n', &self.buffer[self.searched..]).map(|at| self.searched + at + 1);
        if self.framing + end.unwrap_or(self.buffer.len()) > MOST_FRAMING {
            return Err(Error::too_large("what stands between two parts of the stream", MOST_FRAMING));
        }
        self.searched = if end.is_some() { 0 } else { self.buffer.len() };
        self.framing += end.unwrap_or(0);
        Ok(end.map(|end| self.buffer.split_to(end)))
    }

    fn read_line(&mut self, line: &[u8]) -> Result<(), Error> {
        if self.state == State::Boundary {
            match self.delimiter.find(line).map(|at| &line[at + self.delimiter.needle().len()..]) {
                Some(b"") => self.state = State::Headers,
                Some(b"--") => self.state = State::Finished,
                _ => {}
            }
        } else if line.is_empty() {
            self.state = State::Body(self.declared_length()?);
        } else {
            let line = String::from_utf8_lossy(line);
            let (name, value) =
                line.split_once(':').ok_or_else(|| Error::new(ErrorKind::Protocol, "a part's header has no colon"))?;
            self.headers.push((name.trim().into(), value.trim().into()));
        }
        Ok(())
    }

    fn declared_length(&self) -> Result<Option<usize>, Error> {
        let declared = self.headers.iter().find(|(name, _)| name.eq_ignore_ascii_case("content-length"));
        match declared.map(|(_, value)| value.parse::<u128>()) {
            None => Ok(None),
            Some(Ok(length)) if length <= self.limit as u128 => Ok(Some(length as usize)),
            Some(Ok(_)) => Err(self.too_large()),
            Some(Err(_)) => Err(Error::new(ErrorKind::Protocol, "a part's Content-Length is not a number")),
        }
    }

    /// The length of a part that declares none: up to its root's end tag, or else to the next boundary.
    ///
    /// Each byte is judged once, and only when enough follows it, so that no split changes the answer.
    fn unmeasured_length(&mut self) -> Result<Option<usize>, Error> {
        let boundary = &self.delimiter.needle()[2..];
        let end = loop {
            let (before, rest) = self.buffer.split_at(self.searched);
            if before.len() > self.limit.saturating_add(MOST_PADDING) {
                return Err(self.too_large());
            }
            let Some(&byte) = rest.first() else { return Ok(None) };
            if byte == b'-' && before.last().is_none_or(|last| *last == b'\n') {
                let dashes = rest.iter().take(MOST_DASHES).take_while(|byte| **byte == b'-').count();
                match starts_with(&rest[dashes..], boundary) {
                    None => return Ok(None),
                    Some(true) if dashes >= 2 => break before.len(),
                    Some(_) => {}
                }
            }
            let mut step = 1;
            match self.markup {
                Markup::Unknown if byte == b'{' => self.markup = Markup::Json,
                Markup::Unknown | Markup::Xml if byte == b'<' => {
                    self.markup = Markup::Xml;
                    let mut marks = MARKS.iter().map(|(mark, closer)| (starts_with(rest, mark), mark.len(), closer));
                    match marks.find(|(found, ..)| *found != Some(false)) {
                        Some((None, ..)) => return Ok(None),
                        Some((_, length, None)) => break before.len() + length,
                        Some((_, length, Some(closer))) => (self.markup, step) = (Markup::Until(closer), length),
                        None => {}
                    }
                }
                Markup::Until(closer) => match starts_with(rest, closer) {
                    None => return Ok(None),
                    Some(true) => self.markup = Markup::Xml,
                    Some(false) => {}
                },
                _ => {}
            }
            self.searched += step;
        };
        self.markup = Markup::Unknown;
        let length = self.buffer[..end].trim_ascii_end().len();
        if length > self.limit { Err(self.too_large()) } else { Ok(Some(length)) }
    }

    fn too_large(&self) -> Error {
        Error::too_large("a part of the stream", self.limit)
    }
}

/// `None` while the bytes are too few to tell.
fn starts_with(bytes: &[u8], start: &[u8]) -> Option<bool> {
    (bytes.len() >= start.len() || !start.starts_with(bytes)).then(|| bytes.starts_with(start))
}
