use crate::fields::trim;

/// What the lines that open and close a multiline block start with.
pub(crate) const MARKER: &str = "--multiline--";

/// A multiline block that is being gathered.
#[derive(Debug)]
pub(crate) struct Block {
    /// The number of the line that opened it.
    pub(crate) line: u64,
    /// That line, up to the marker.
    pub(crate) head: String,
    /// The line that will close it.
    pub(crate) marker: String,
    /// `None` once it is being discarded.
    pub(crate) body: Option<String>,
    /// The bytes seen, kept or not.
    pub(crate) size: usize,
}

impl Block {
    /// The block that a trimmed line opens. The marker must start the last field, or a command's value, so that text
    /// which only mentions it doesn't swallow the lines after it.
    pub(crate) fn opened_by(text: &str, line: u64) -> Option<Self> {
        let (head, marker) = if text.starts_with('*') { text.split_once(':')? } else { text.rsplit_once('|')? };
        let marker = trim(marker);
        marker.starts_with(MARKER).then(|| Self {
            line,
            head: head.to_owned(),
            marker: marker.to_owned(),
            body: Some(String::new()),
            size: 0,
        })
    }

    pub(crate) fn is_closed_by(&self, line: &str) -> bool {
        trim(line) == self.marker
    }
}

/// An adapter's heartbeat may come from another thread, and so in the middle of a block.
pub(crate) fn is_pong(line: &str) -> bool {
    line.starts_with("* PONG")
}
