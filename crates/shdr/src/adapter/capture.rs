use std::{borrow::Cow, iter, time::Duration};

use mtconnect_core::{Timestamp, TimestampParser};

use crate::{
    Command,
    block::{self, Block},
    clock::Stamp,
    decoder::{file_bytes, line_text},
    fields::trim,
};

/// A recording of what an adapter sent, to be played again at its own pace.
///
/// ```
/// use std::time::Duration;
/// use mtconnect_shdr::Capture;
///
/// let capture = Capture::read("2030-01-02T03:04:05Z|x|1\n2030-01-02T03:04:05.25Z|x|2\n");
/// let second = capture.steps().nth(1).unwrap();
/// assert_eq!((second.pause(), second.text()), (Duration::from_millis(250), "2030-01-02T03:04:05.25Z|x|2\n"));
/// ```
#[derive(Clone, Debug)]
pub struct Capture {
    /// Whole lines, each ending in LF.
    text: String,
}

/// A line of a [`Capture`], with its multiline block if it opens one.
#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    text: &'a str,
    /// The length of the time that the text starts with, if it has one.
    stamp: Option<usize>,
    pause: Duration,
}

/// A line this many nanoseconds before the latest is merely out of order. One that is earlier starts a new session.
const JITTER: i128 = 2_000_000_000;

impl Capture {
    /// Reads a file in any encoding, with any line ends. It leaves out recorded heartbeats, and closes a block that the
    /// recording breaks off in.
    pub fn read(bytes: impl AsRef<[u8]>) -> Self {
        let (bytes, mut text, mut open) = (file_bytes(bytes.as_ref()), String::new(), None::<Block>);
        for line in bytes.split(|byte| *byte == b'\n').map(line_text) {
            if open.is_some() {
                open.take_if(|block| block.is_closed_by(&line));
                if !block::is_pong(&line) {
                    text.extend([line.trim_end_matches('\r'), "\n"]);
                }
                continue;
            }
            let line = trim(&line);
            if !(line.is_empty() || Command::is_heartbeat(line)) {
                open = Block::opened_by(line, 0);
                text.extend([line, "\n"]);
            }
        }
        if let Some(block) = open {
            text.extend([&block.marker, "\n"]);
        }
        Self { text }
    }

    /// Whether it has a line of data, as a file that is not SHDR at all does not.
    pub fn has_data(&self) -> bool {
        let has_key = |step: &Step<'_>| step.text.lines().next().is_some_and(|line| line.contains('|'));
        self.steps().any(|step| has_key(&step) && (step.stamp.is_some() || step.text.starts_with(['|', '@'])))
    }

    /// Its lines, in order.
    pub fn steps(&self) -> impl Iterator<Item = Step<'_>> {
        let (mut rest, mut parser, mut latest) = (self.text.as_str(), TimestampParser::default(), None);
        iter::from_fn(move || {
            let mut lines = rest.split_inclusive('\n');
            let first = lines.next()?;
            let mut length = first.len();
            if let Some(block) = Block::opened_by(trim(first), 0) {
                lines.inspect(|line| length += line.len()).find(|line| block.is_closed_by(line));
            }
            let text;
            (text, rest) = rest.split_at(length);
            let end = first.find(['|', '@']).unwrap_or(0);
            let nanos = Stamp::parse(trim(&first[..end]), &mut parser).map(|stamp| match stamp {
                Stamp::Date(date) => date.unix_nanos(),
                Stamp::Count(nanos) => nanos,
            });
            let mut pause = Duration::ZERO;
            if let Some(nanos) = nanos {
                let ahead = nanos - *latest.get_or_insert(nanos);
                if !(-JITTER..0).contains(&ahead) {
                    latest = Some(nanos);
                    pause = Duration::from_nanos(u64::try_from(ahead.max(0)).unwrap_or(u64::MAX));
                }
            }
            Some(Step { text, stamp: nanos.map(|_| end), pause })
        })
    }
}

impl<'a> Step<'a> {
    /// How long after the lines before it this one was recorded.
    pub fn pause(&self) -> Duration {
        self.pause
    }

    /// The text as recorded, with its line end.
    pub fn text(&self) -> &'a str {
        self.text
    }

    /// The text with this time in place of its own, if it has one.
    pub fn text_at(&self, time: Timestamp) -> Cow<'a, str> {
        self.stamp.map_or(self.text.into(), |end| format!("{time}{}", &self.text[end..]).into())
    }
}
