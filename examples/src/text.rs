//! Files in, and text out.

use std::{
    borrow::Cow,
    fs::File,
    io::{self, IsTerminal, Read},
    path::Path,
};

use mtconnect_core::xml::Limits;

use crate::{Failure, without_progress};

/// Reads a file, or standard input for `-`, up to the limit on documents. A failure names the file.
pub fn read_file(path: &Path) -> Result<Vec<u8>, Failure> {
    let (limit, mut bytes) = (Limits::default().size(), Vec::new());
    let mut read = |source: &mut dyn Read| source.take(limit as u64 + 1).read_to_end(&mut bytes);
    let outcome = match path.to_str() {
        Some("-") if io::stdin().is_terminal() => without_progress(|| read(&mut io::stdin())),
        Some("-") => read(&mut io::stdin()),
        // Windows would say that access is denied.
        _ if path.is_dir() => Err(io::Error::other("it is a folder; name a file in it")),
        _ => File::open(path).and_then(|mut file| read(&mut file)),
    };
    match outcome {
        Ok(size) if size > limit => Err(format!("{}: it is larger than {} MiB", path.display(), limit >> 20).into()),
        Ok(_) => Ok(bytes),
        Err(error) => Err(format!("{}: {error}", path.display()).into()),
    }
}

/// A CSV cell that a spreadsheet shows as it is, and never runs as a formula. Numbers stay numbers.
pub fn spreadsheet_text(text: &str) -> Cow<'_, str> {
    let runs = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if runs && !text.parse().is_ok_and(f64::is_finite) { format!("'{text}").into() } else { text.into() }
}

/// A machine's text on one line of a terminal, which it cannot control.
pub fn terminal_text(text: &str) -> Cow<'_, str> {
    if text.contains(char::is_control) { text.replace(char::is_control, " ").into() } else { text.into() }
}

/// Whether standard output is a terminal that takes ANSI escapes. A Windows console is asked to, and one from before
/// Windows 10 refuses.
pub fn takes_escapes() -> bool {
    io::stdout().is_terminal() && (cfg!(not(windows)) || console::Term::stdout().features().colors_supported())
}
