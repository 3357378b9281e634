//! What every command does around its own work: help, version, completions and the exit status.

use std::{
    error::Error,
    io::{self, Write},
    panic,
    process::ExitCode,
    thread,
};

use clap::{Arg, Command, FromArgMatches, Parser, value_parser};
use clap_complete::Shell;

use crate::tell;

/// Why a command stopped, in words for its user.
pub type Failure = Box<dyn Error + Send + Sync>;

/// What Linux gives a main thread, and what the limits on nesting leave room in.
const STACK: usize = 8 << 20;

/// Parses the command line, which also takes `--completions SHELL`, and runs the command.
///
/// A failure is printed and exits with `failure`. A closed pipe is no failure.
pub fn main<A: Parser>(failure: u8, run: impl FnOnce(A) -> Result<ExitCode, Failure> + Send) -> ExitCode {
    match with_stack(|| dispatch(run)) {
        Ok(code) => code,
        Err(error) if is_closed_pipe(&*error) => ExitCode::SUCCESS,
        Err(error) => {
            format!("{}: {error}", A::command().get_name()).lines().for_each(tell);
            ExitCode::from(failure)
        }
    }
}

fn dispatch<A: Parser>(run: impl FnOnce(A) -> Result<ExitCode, Failure>) -> Result<ExitCode, Failure> {
    let completions = Arg::new("completions")
        .long("completions")
        .value_name("SHELL")
        .value_parser(value_parser!(Shell))
        .exclusive(true)
        .help_heading(None)
        .help("Print a script that completes this command in a shell");
    let command = A::command().version(env!("CARGO_PKG_VERSION")).arg(completions);
    let mut command = with_examples_in_subcommands(command);
    // A required subcommand would otherwise be missed before `--completions` is seen.
    let lenient = command.clone().subcommand_required(false).try_get_matches();
    let Some(shell) = lenient.ok().and_then(|matches| matches.get_one::<Shell>("completions").copied()) else {
        return run(<A as FromArgMatches>::from_arg_matches(&command.get_matches()).unwrap_or_else(|why| why.exit()));
    };
    // The generator panics if it cannot write.
    let (name, mut script) = (command.get_name().to_owned(), Vec::new());
    clap_complete::generate(shell, &mut command, &name, &mut script);
    // For bash it spells a hyphenated name in two ways, so that nothing would be completed after a subcommand.
    let script = String::from_utf8(script)?.replace(&name.replace('-', "__subcmd__"), &name.replace('-', "__"));
    io::stdout().write_all(script.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}

/// Ends each subcommand's help with those of the command's examples that use it.
fn with_examples_in_subcommands(command: Command) -> Command {
    let (name, all) = (command.get_name().to_owned(), command.get_after_help().unwrap_or_default().to_string());
    command.mut_subcommands(|subcommand| {
        let uses_it = |line: &&str| line.split_whitespace().take(2).eq([&*name, subcommand.get_name()]);
        let examples = all.lines().filter(uses_it).collect::<Vec<_>>().join("\n");
        if examples.is_empty() { subcommand } else { subcommand.after_help(format!("Examples:\n{examples}")) }
    })
}

/// Windows gives a main thread only 1 MiB.
fn with_stack<T: Send>(work: impl FnOnce() -> Result<T, Failure> + Send) -> Result<T, Failure> {
    if cfg!(not(windows)) {
        return work();
    }
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work)?;
        worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
    })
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
