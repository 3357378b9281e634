use std::{borrow::Cow, sync::LazyLock};

use memchr::{memchr, memchr_iter, memmem::Finder, memrchr};
use mtconnect_core::{Reading, Text, Timestamp, encoding};

use crate::{
    AssetCommand, Cause, Command, Options, Problem, Shape,
    block::{self, Block},
    clock::Clock,
    fields::{Fields, trim},
};

/// Reads what one adapter sends, however the bytes are split. Use a new one for each connection.
///
/// A line that is not UTF-8 is read as Windows-1252. Numbers, vectors, a vocabulary's words and short text are decoded
/// without allocating. See the [crate's example](crate).
#[derive(Debug)]
pub struct Decoder {
    options: Options,
    clock: Clock,
    /// How many lines have ended.
    lines: u64,
    /// The start of a line whose end has not come.
    partial: Vec<u8>,
    /// Whether that line is too long, and is being passed over.
    skipping: bool,
    block: Option<Block>,
}

/// Tells a [`Decoder`] what keys mean, and takes what it finds, in the order in which it was sent.
pub trait Handler {
    /// How the handler knows a data item.
    type Item;

    /// The data item that a key names.
    fn resolve(&mut self, key: &str) -> Option<(Self::Item, Shape)>;

    /// Takes a value.
    fn value(&mut self, item: Self::Item, timestamp: Timestamp, reading: Reading);

    /// Hears of input that could not be used.
    fn problem(&mut self, problem: Problem<'_>);

    /// Takes a command.
    fn command(&mut self, _command: Command) {}

    /// Takes a change to assets.
    fn asset(&mut self, _command: AssetCommand, _timestamp: Timestamp) {}

    /// Hears the number, from 1, of the line that the following calls are about.
    fn line(&mut self, _number: u64) {}
}

/// The memory kept for a split line. More is given back.
const KEPT: usize = 4096;
/// A block this many times its limit has lost its end. Waiting on would discard the machine's data for ever.
const ENDLESS: usize = 4;
const BOM: &str = "\u{FEFF}";

static MARKER: LazyLock<Finder<'static>> = LazyLock::new(|| Finder::new(block::MARKER));

impl Decoder {
    /// A decoder at the start of a connection.
    pub fn new(options: &Options) -> Self {
        let clock = Clock::new(options);
        Self { options: options.clone(), clock, lines: 0, partial: Vec::new(), skipping: false, block: None }
    }

    /// Reads bytes that arrived at `now`. A line without its end waits for the next call.
    pub fn decode(&mut self, mut bytes: &[u8], now: Timestamp, handler: &mut impl Handler) {
        if self.skipping || !self.partial.is_empty() {
            let Some(end) = memchr(b'\n', bytes) else { return self.hold(bytes, handler) };
            self.hold(&bytes[..end], handler);
            self.end_partial(now, handler);
            bytes = &bytes[end + 1..];
        }
        let (whole, rest) = bytes.split_at(memrchr(b'\n', bytes).map_or(0, |end| end + 1));
        // Both checks are much faster over a whole read than line by line.
        let (text, marked) = (str::from_utf8(whole), MARKER.find(whole).is_some());
        let mut start = 0;
        for end in memchr_iter(b'\n', whole) {
            if end - start > self.options.max_line {
                self.too_long(handler);
                self.lines += 1;
            } else if let Ok(text) = text {
                self.line(&text[start..end], marked, now, handler);
            } else {
                self.line(&line_text(&whole[start..end]), marked, now, handler);
            }
            start = end + 1;
        }
        self.hold(rest, handler);
    }

    /// Ends a file or a message: reads a last line that lacks its end, and reports an open block. It can then go on
    /// with the next message.
    ///
    /// Don't call it for a broken connection, whose last line may be cut short.
    pub fn finish(&mut self, now: Timestamp, handler: &mut impl Handler) {
        if self.skipping || !self.partial.is_empty() {
            self.end_partial(now, handler);
        }
        self.abandon_block(handler);
    }

    /// Reads a whole capture, which may also be in UTF-16 or have lines that end in a lone CR.
    pub fn decode_file(&mut self, bytes: &[u8], now: Timestamp, handler: &mut impl Handler) {
        self.decode(&file_bytes(bytes), now, handler);
        self.finish(now, handler);
    }

    fn hold(&mut self, bytes: &[u8], handler: &mut impl Handler) {
        if self.skipping {
            return;
        }
        if self.partial.len() + bytes.len() > self.options.max_line {
            (self.partial, self.skipping) = (Vec::new(), true);
            self.too_long(handler);
        } else {
            self.partial.extend_from_slice(bytes);
        }
    }

    fn end_partial(&mut self, now: Timestamp, handler: &mut impl Handler) {
        if std::mem::take(&mut self.skipping) {
            self.lines += 1;
            return;
        }
        let mut line = std::mem::take(&mut self.partial);
        self.line(&line_text(&line), true, now, handler);
        line.clear();
        line.shrink_to(KEPT);
        self.partial = line;
    }

    #[cold]
    fn too_long(&mut self, handler: &mut impl Handler) {
        let cause = Cause::LineTooLong { limit: self.options.max_line };
        handler.problem(Problem { line: self.lines + 1, key: None, cause });
        if let Some(block) = &mut self.block {
            block.body = None;
        }
    }

    /// Takes a whole line. Unless it is `marked`, it opens no block.
    #[inline]
    fn line(&mut self, text: &str, marked: bool, now: Timestamp, handler: &mut impl Handler) {
        self.lines += 1;
        let text = if text.starts_with(BOM) { text.trim_start_matches(BOM) } else { text };
        if self.block.is_some() && !block::is_pong(text) {
            return self.gather(text, now, handler);
        }
        let text = trim(text);
        if marked
            && self.block.is_none()
            && MARKER.find(text.as_bytes()).is_some()
            && let Some(block) = Block::opened_by(text, self.lines)
        {
            self.block = Some(block);
        } else if !text.is_empty() {
            self.statement(text, None, self.lines, now, handler);
        }
    }

    fn gather(&mut self, text: &str, now: Timestamp, handler: &mut impl Handler) {
        if let Some(block) = self.block.take_if(|block| block.is_closed_by(text)) {
            if let Some(body) = &block.body {
                self.statement(&block.head, Some(trim(body)), block.line, now, handler);
            }
            return;
        }
        let (Some(block), limit) = (&mut self.block, self.options.max_block) else { return };
        let text = text.trim_end_matches('\r');
        block.size = block.size.saturating_add(text.len() + 1);
        if block.size > limit && block.body.take().is_some() {
            handler.problem(Problem { line: block.line, key: None, cause: Cause::BlockTooLarge { limit } });
        }
        if let Some(body) = &mut block.body {
            body.extend([text, "\n"]);
        } else if block.size / ENDLESS > limit {
            self.abandon_block(handler);
        }
    }

    fn abandon_block(&mut self, handler: &mut impl Handler) {
        if let Some(block) = self.block.take() {
            let cause = Cause::UnendedBlock { marker: Text::excerpt(&block.marker) };
            handler.problem(Problem { line: block.line, key: None, cause });
        }
    }

    /// Reads a command or a data line, with the block that is its last field.
    fn statement(&mut self, text: &str, block: Option<&str>, line: u64, now: Timestamp, handler: &mut impl Handler) {
        handler.line(line);
        if text.starts_with('*') {
            return self.command(text, block, line, handler);
        }
        let mut fields = Fields::new(text, block);
        let stamp = fields.next().unwrap_or_default();
        if fields.is_finished() {
            // Some adapters send the time alone when nothing has changed.
            if stamp.parse::<Timestamp>().is_err() {
                handler.problem(Problem { line, key: None, cause: Cause::NotShdr { found: Text::excerpt(text) } });
            }
            return;
        }
        let (time, duration) =
            self.clock.read(&stamp, now, |cause| handler.problem(Problem { line, key: None, cause }));
        // Whether this field is probably a value of an unknown key, and so not worth a report of its own.
        let mut stray = false;
        while let Some(key) = fields.next() {
            let problem = |cause| Problem { line, key: Some(&key), cause };
            if let Some((item, shape)) = handler.resolve(&key) {
                stray = false;
                if let Some(reading) = shape.take(&mut fields, &self.options, |cause| handler.problem(problem(cause))) {
                    let reading = match duration {
                        Some(seconds) => reading.with_duration(seconds),
                        None => reading,
                    };
                    handler.value(item, time, reading);
                }
            } else if let Some(command) = AssetCommand::parse(&key, &mut fields) {
                match command {
                    Ok(command) => handler.asset(command, time),
                    Err(cause) => handler.problem(problem(cause)),
                }
            } else {
                let reported = if self.options.shdr_version < 2 {
                    let value = fields.next().unwrap_or_default();
                    let reported = !key.is_empty() || !(stray || value.is_empty());
                    stray = true;
                    reported
                } else {
                    stray = !key.is_empty() && !stray;
                    stray
                };
                if reported {
                    handler.problem(problem(Cause::UnknownKey));
                }
            }
        }
    }

    #[cold]
    fn command(&mut self, text: &str, block: Option<&str>, line: u64, handler: &mut impl Handler) {
        let (name, value) = Command::split(text);
        match Command::parse(name, block.unwrap_or(value)) {
            Ok(command) => {
                match command {
                    Command::RelativeTime(relative) => self.clock.relative = relative,
                    Command::ShdrVersion(version) => self.options.shdr_version = version,
                    _ => {}
                }
                handler.command(command);
            }
            Err(cause) => handler.problem(Problem { line, key: Some(name), cause }),
        }
    }
}

/// One line's text, without a byte-order mark.
pub(crate) fn line_text(mut bytes: &[u8]) -> Cow<'_, str> {
    while let Some(rest) = bytes.strip_prefix(BOM.as_bytes()) {
        bytes = rest;
    }
    encoding::decode_line(bytes)
}

/// A file's bytes as an adapter would send them. Narrow encodings are left alone, as each line may have its own.
pub(crate) fn file_bytes(bytes: &[u8]) -> Cow<'_, [u8]> {
    let wide = matches!(bytes, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, ..] | [_, 0, ..]);
    let mut bytes: Cow<'_, [u8]> =
        if wide { encoding::decode(bytes).into_owned().into_bytes().into() } else { bytes.into() };
    if memchr(b'\n', &bytes).is_none() {
        bytes.to_mut().iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    }
    bytes
}
