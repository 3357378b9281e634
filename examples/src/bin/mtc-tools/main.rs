//! Lists, shows and converts cutting tools.

mod list;
mod sheet;
mod show;
mod source;
mod words;

use std::{
    io::{self, BufWriter, Write},
    path::PathBuf,
    process::ExitCode,
};

use clap::{Parser, Subcommand, ValueEnum, value_parser};
use mtconnect_cli::{Failure, Link, Progress, tell};
use mtconnect_core::{Format, JsonVersion, Version};
use source::Source;

/// Lists, shows and converts MTConnect cutting tools.
///
/// A FILE is an Assets document or a bare asset, in XML or JSON, or `-` for standard input. A URL is an agent's.
/// The rules that a tool breaks are reported on standard error.
#[derive(Parser)]
#[command(name = "mtc-tools", after_help = EXAMPLES)]
struct Options {
    #[command(subcommand)]
    command: Command,
    /// Don't report the rules that tools break
    #[arg(long, short, global = true)]
    quiet: bool,
    /// Ask an agent for its removed assets too
    #[arg(long, global = true)]
    removed: bool,
    #[command(flatten)]
    link: Link,
}

const EXAMPLES: &str = "\
Examples:
  mtc-tools list http://localhost:5000              # an agent's tools, with the life left
  mtc-tools show http://localhost:5000 EM8.1        # one tool of `mtc-agent demo`
  mtc-tools show tools.xml --inches                 # each tool in a file
  mtc-tools convert tools.xml --to csv > tools.csv  # for a spreadsheet";

#[derive(Subcommand)]
enum Command {
    /// Print a table of tools: location, status and life left
    List {
        /// Files, or agents' URLs
        #[arg(required = true, value_name = "FILE|URL")]
        files: Vec<PathBuf>,
        /// The size of a magazine whose last pot is next to its first
        #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
        pots: Option<u32>,
    },
    /// Print all that is known of one asset, or of each
    Show {
        /// A file, or an agent's URL
        #[arg(value_name = "FILE|URL")]
        file: PathBuf,
        /// The assetId
        id: Option<String>,
        /// Give lengths in inches
        #[arg(long)]
        inches: bool,
    },
    /// Write the assets in another format or version, to standard output
    Convert {
        /// A file, or an agent's URL
        #[arg(value_name = "FILE|URL")]
        file: PathBuf,
        /// The format to write
        #[arg(long, visible_alias = "format", value_name = "FORMAT")]
        to: Target,
        /// The version to write, from 1.2 to 2.7 [default: the input's, or else 2.7]
        #[arg(long, value_name = "VERSION", value_parser = served)]
        schema_version: Option<Version>,
        /// The shape of JSON: 1 keeps the order of everything, and 2 groups lists by name
        #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u8).range(1..=2))]
        json_version: u8,
        /// In CSV, give each cutting item a row, in place of each tool
        #[arg(long)]
        items: bool,
    },
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    Xml,
    Json,
    Csv,
}

fn served(text: &str) -> Result<Version, String> {
    let known = || Version::SERVED.iter().map(Version::to_string).collect::<Vec<_>>().join(", ");
    let exact = Version::SERVED.iter().find(|version| version.to_string() == text);
    exact.copied().ok_or_else(|| format!("write one of {}", known()))
}

fn main() -> ExitCode {
    mtconnect_cli::main(1, |options: Options| {
        let mut out = BufWriter::new(io::stdout().lock());
        let code = run(&options, &mut out)?;
        out.flush()?;
        Ok(code)
    })
}

fn run(options: &Options, out: &mut impl Write) -> Result<ExitCode, Failure> {
    let mut code = ExitCode::SUCCESS;
    match &options.command {
        Command::List { files, pots } => {
            let (mut sources, progress) = (Vec::new(), Progress::counted(files.len()));
            for (done, file) in files.iter().enumerate() {
                // One bad file does not hide the tools in the others.
                match Source::read(file, options, |what| progress.step(done, what)) {
                    Ok(source) => sources.push(source),
                    Err(error) => {
                        tell(&format!("mtc-tools: {error}"));
                        code = ExitCode::FAILURE;
                    }
                }
            }
            drop(progress);
            if !sources.is_empty() {
                list::print(out, &sources, *pots)?;
            }
        }
        Command::Show { file, id, inches } => show::print(out, &Source::only(file, options)?, id.as_deref(), *inches)?,
        Command::Convert { file, to, schema_version, json_version, items } => {
            let source = Source::only(file, options)?;
            let version = schema_version.or(source.document.version()).unwrap_or(Version::LATEST);
            let format = match (to, json_version) {
                (Target::Csv, _) => return sheet::print(out, &source, *items).map(|()| code),
                (Target::Xml, _) => Format::xml(version),
                (Target::Json, 1) => Format::json(version, JsonVersion::V1),
                (Target::Json, _) => Format::json(version, JsonVersion::V2),
            };
            out.write_all(source.document.write(&format.with_pretty(true)).as_bytes())?;
        }
    }
    Ok(code)
}
