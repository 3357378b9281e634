//! Finds what is wrong in a file or a live agent.

mod json;
mod text;

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
    process::ExitCode,
};

use clap::{Parser, ValueEnum};
use mtconnect::check::{Checker, Report};
use mtconnect_cli::{Failure, Link, Progress, as_url, read_file, tell, without_progress};
use mtconnect_core::{Severity, Version};
use mtconnect_devices::DeviceModel;

const EXAMPLES: &str = "\
Examples:
  mtc-check Devices.xml                                      # a device file
  mtc-check agent.cfg                                        # a configuration and the files it names
  mtc-check adapter.log --devices Devices.xml --device Mill  # what an adapter sent
  mtc-check http://localhost:5000                            # any vendor's agent, with GET only

The exit status is 0 with no error, 1 with errors, and 2 if an input could not be checked.";

const COULD_NOT_RUN: u8 = 2;

/// Finds what is wrong in MTConnect files and agents, and says where and why.
#[derive(Parser)]
#[command(name = "mtc-check", after_help = EXAMPLES, arg_required_else_help = true)]
struct Arguments {
    /// A device file, a saved reply, an asset, an agent.cfg, an SHDR capture, - for standard input, or an agent's URL
    #[arg(required = true, value_name = "FILE|URL")]
    inputs: Vec<PathBuf>,
    /// How to print the findings
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// The least severity to list
    #[arg(long, value_enum, default_value_t = Level::Note)]
    level: Level,
    /// The device file for SHDR captures and saved Streams documents
    #[arg(long, value_name = "FILE")]
    devices: Option<PathBuf>,
    /// The name or uuid of the device that a capture feeds [default: the first]
    #[arg(long, value_name = "NAME", requires = "devices")]
    device: Option<String>,
    /// Check against this version, and not the one that each input names
    #[arg(long, value_name = "VERSION", value_parser = version)]
    schema_version: Option<Version>,
    /// The ShdrVersion of captures
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=2))]
    shdr_version: u8,
    #[command(flatten)]
    link: Link,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
enum Level {
    Note,
    Warning,
    Error,
}

fn version(text: &str) -> Result<Version, String> {
    let version = text.parse().ok().filter(|version| Version::ALL.contains(version));
    version.ok_or_else(|| format!("the versions are 1.0 to 1.8, and 2.0 to {}", Version::LATEST))
}

fn main() -> ExitCode {
    mtconnect_cli::main(COULD_NOT_RUN, |arguments: Arguments| run(&arguments))
}

fn run(arguments: &Arguments) -> Result<ExitCode, Failure> {
    let checker = arguments.checker()?;
    let least = [Severity::Note, Severity::Warning, Severity::Error][arguments.level as usize];
    let (mut status, mut entries) = (0, Vec::new());
    let progress = Progress::counted(arguments.inputs.len());
    for (done, input) in arguments.inputs.iter().enumerate() {
        let outcome = arguments.check(&checker, input, |what| progress.step(done, what));
        status = status.max(outcome.as_ref().map_or(COULD_NOT_RUN, |report| report.has_errors().into()));
        match (&outcome, arguments.format) {
            (Ok(report), Format::Text) => print(&text::render(report, least))?,
            (Ok(_), Format::Json) => {}
            (Err(failure), _) => tell(&format!("mtc-check: {failure}")),
        }
        if arguments.format == Format::Json {
            entries.push(json::entry(&outcome, least));
        }
    }
    if arguments.format == Format::Json {
        print(&format!("{:#}\n", serde_json::json!({ "reports": entries })))?;
    }
    Ok(status.into())
}

/// A reader that has seen enough, such as `head`, does not change the exit status.
fn print(text: &str) -> io::Result<()> {
    match without_progress(|| io::stdout().write_all(text.as_bytes())) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}

impl Arguments {
    fn checker(&self) -> Result<Checker, Failure> {
        let mut checker = Checker::new().with_shdr_version(self.shdr_version);
        if let Some(path) = &self.devices {
            let read = DeviceModel::read(read_file(path)?);
            checker = checker.with_model(read.map_err(|error| error.diagnostic().in_file(path.display()))?.0);
        }
        let checker = self.device.iter().fold(checker, Checker::with_device);
        Ok(self.schema_version.into_iter().fold(checker, Checker::with_version))
    }

    fn check(&self, checker: &Checker, input: &Path, show: impl Fn(&str)) -> Result<Report, Failure> {
        if let Some(url) = as_url(input) {
            let client = self.link.client(&without_filters(url))?.build()?;
            show(&format!("Testing {}", client.url()));
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
            return Ok(runtime.block_on(checker.check_agent(&client))?);
        }
        show(&format!("Checking {}", input.display()));
        checker.check_bytes(input, read_file(input)?).map_err(|error| match self.devices {
            None => format!("{error}; name it with --devices").into(),
            Some(_) => error.into(),
        })
    }
}

/// A URL pasted from a browser may select some data items, and the test needs them all.
fn without_filters(url: &str) -> String {
    let (start, query) = url.split_once('?').unwrap_or((url, ""));
    let kept = query.split('&').filter(|pair| !pair.starts_with("path=") && !pair.starts_with("deviceType="));
    format!("{start}?{}", kept.collect::<Vec<_>>().join("&"))
}
