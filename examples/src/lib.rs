//! What the `mtc-*` commands share. It is not an API for other programs: use the `mtconnect` crate.
#![doc(hidden)]

use std::{borrow::Cow, error::Error, fs::File, io, io::Read, path::Path, process::ExitCode};

use clap::{Arg, FromArgMatches, Parser, value_parser};
use clap_complete::Shell;
use mtconnect_core::xml::Limits;

/// Why a command stopped, in words for its user.
pub type Failure = Box<dyn Error + Send + Sync>;

/// Parses the command line, which also takes `--completions SHELL`, and runs the command.
///
/// A failure is printed and exits with `failure`. A closed pipe is no failure.
pub fn main<A: Parser>(failure: u8, run: impl FnOnce(A) -> Result<ExitCode, Failure>) -> ExitCode {
    let completions = Arg::new("completions")
        .long("completions")
        .value_name("SHELL")
        .value_parser(value_parser!(Shell))
        .exclusive(true)
        .help("Print a script that completes this command in a shell");
    let mut command = A::command().version(env!("CARGO_PKG_VERSION")).arg(completions);
    let name = command.get_name().to_owned();
    // A required subcommand would otherwise be missed before `--completions` is seen.
    let lenient = command.clone().subcommand_required(false).try_get_matches();
    let outcome = match lenient.ok().and_then(|matches| matches.get_one::<Shell>("completions").copied()) {
        Some(shell) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut command, &name, &mut script);
            io::Write::write_all(&mut io::stdout(), &script).map(|()| ExitCode::SUCCESS).map_err(Failure::from)
        }
        None => run(<A as FromArgMatches>::from_arg_matches(&command.get_matches()).unwrap_or_else(|why| why.exit())),
    };
    match outcome {
        Ok(code) => code,
        Err(error) if is_closed_pipe(&*error) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{name}: {error}");
            ExitCode::from(failure)
        }
    }
}

fn is_closed_pipe(error: &(dyn Error + 'static)) -> bool {
    let kind = if let Some(error) = error.downcast_ref::<csv::Error>() {
        if let csv::ErrorKind::Io(error) = error.kind() { Some(error.kind()) } else { None }
    } else if let Some(error) = error.downcast_ref::<serde_json::Error>() {
        error.io_error_kind()
    } else {
        error.downcast_ref::<io::Error>().map(io::Error::kind)
    };
    kind == Some(io::ErrorKind::BrokenPipe)
}

/// Reads a file, or standard input for `-`, up to the limit on documents. A failure names the file.
pub fn read_file(path: &Path) -> Result<Vec<u8>, Failure> {
    let (limit, mut bytes) = (Limits::default().size(), Vec::new());
    let mut read = |source: &mut dyn Read| source.take(limit as u64 + 1).read_to_end(&mut bytes);
    match if path == "-" { read(&mut io::stdin()) } else { File::open(path).and_then(|mut file| read(&mut file)) } {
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

/// Compiles and runs the code in the manual.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../../README.md")]
    struct Readme;
    #[doc = include_str!("../../docs/adapters.md")]
    struct Adapters;
    #[doc = include_str!("../../docs/agent.md")]
    struct Agent;
    #[doc = include_str!("../../docs/check.md")]
    struct Check;
    #[doc = include_str!("../../docs/client.md")]
    struct Client;
    #[doc = include_str!("../../docs/devices.md")]
    struct Devices;
    #[doc = include_str!("../../docs/http.md")]
    struct Http;
    #[doc = include_str!("../../docs/interfaces.md")]
    struct Interfaces;
    #[doc = include_str!("../../docs/limits.md")]
    struct Limits;
    #[doc = include_str!("../../docs/mqtt.md")]
    struct Mqtt;
    #[doc = include_str!("../../docs/paths.md")]
    struct Paths;
    #[doc = include_str!("../../docs/storage.md")]
    struct Storage;
    #[doc = include_str!("../../docs/switching.md")]
    struct Switching;
    #[doc = include_str!("../../docs/tools.md")]
    struct Tools;
}
