//! Finds what is wrong in a file or a live agent.

mod json;
mod text;

use std::{
    env,
    io::{self, Write},
    path::{Path, PathBuf},
    process::ExitCode,
    time::Duration,
};

use clap::{Parser, ValueEnum};
use mtconnect::check::{Checker, Report};
use mtconnect_cli::{Failure, read_file, terminal_text};
use mtconnect_client::{Client, Tls};
use mtconnect_core::{Severity, Version};
use mtconnect_devices::DeviceModel;

const EXAMPLES: &str = "\
Examples:
  mtc-check Devices.xml                                      a device file
  mtc-check agent.cfg                                        a configuration and the files that it names
  mtc-check adapter.log --devices Devices.xml --device mill  what an adapter sent
  mtc-check http://127.0.0.1:5000                            any vendor's agent, with GET requests only

A login goes into the URL as user:password@host, or a bearer token into MTC_TOKEN.
The exit status is 0 with no error, 1 with errors, and 2 if an input could not be checked.";

const COULD_NOT_RUN: u8 = 2;

/// Finds what is wrong in MTConnect files and agents, and says where and why.
#[derive(Parser)]
#[command(name = "mtc-check", after_help = EXAMPLES)]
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
    /// The longest wait for an agent's reply
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = clap::value_parser!(u64).range(1..))]
    timeout: u64,
    /// Trust this PEM certificate or authority for https
    #[arg(long, value_name = "FILE")]
    ca_cert: Option<PathBuf>,
    /// Show this PEM certificate to an agent that asks for one
    #[arg(long, value_name = "FILE", requires = "key")]
    cert: Option<PathBuf>,
    /// The PEM key of --cert
    #[arg(long, value_name = "FILE", requires = "cert")]
    key: Option<PathBuf>,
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
    for input in &arguments.inputs {
        let outcome = arguments.check(&checker, input);
        status = status.max(outcome.as_ref().map_or(COULD_NOT_RUN, |report| report.has_errors().into()));
        match (&outcome, arguments.format) {
            (Ok(report), Format::Text) => print(&text::render(report, least))?,
            (Ok(_), Format::Json) => {}
            (Err(failure), _) => eprintln!("mtc-check: {}", terminal_text(&failure.to_string())),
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
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}

impl Arguments {
    fn checker(&self) -> Result<Checker, Failure> {
        let mut checker = Checker::new().with_shdr_version(self.shdr_version);
        if let Some(path) = &self.devices {
            let read = DeviceModel::read(read_file(path)?);
            checker = checker.with_devices(read.map_err(|error| error.diagnostic().in_file(path.display()))?.0);
        }
        let checker = self.device.iter().fold(checker, Checker::with_device);
        Ok(self.schema_version.into_iter().fold(checker, Checker::with_version))
    }

    fn check(&self, checker: &Checker, input: &Path) -> Result<Report, Failure> {
        if let Some(url) = as_url(input) {
            let (client, runtime) =
                (self.client(url)?, tokio::runtime::Builder::new_current_thread().enable_all().build()?);
            return Ok(runtime.block_on(checker.check_agent(&client))?);
        }
        checker.check_bytes(input, read_file(input)?).map_err(|error| match self.devices {
            None => format!("{error}; name it with --devices").into(),
            Some(_) => error.into(),
        })
    }

    fn client(&self, url: &str) -> Result<Client, Failure> {
        let mut tls = Tls::new();
        if let Some(path) = &self.ca_cert {
            tls = tls.with_ca_pem(read_file(path)?);
        }
        if let (Some(chain), Some(key)) = (&self.cert, &self.key) {
            tls = tls.with_identity_pem(read_file(chain)?, read_file(key)?);
        }
        let mut builder = Client::builder(&without_filters(url)).timeout(Duration::from_secs(self.timeout));
        if url.to_ascii_lowercase().starts_with("https:") {
            builder = builder.tls(tls);
        }
        if let Some(token) = env::var("MTC_TOKEN").ok().filter(|token| !token.is_empty()) {
            builder = builder.bearer_login(&token);
        }
        Ok(builder.build()?)
    }
}

/// Anything with a scheme is a URL, and so is `host:port` unless a file has that name.
fn as_url(input: &Path) -> Option<&str> {
    let text = input.to_str()?;
    let port = text.split('/').next()?.rsplit_once(':').and_then(|(_, port)| port.parse::<u16>().ok());
    (text.contains("://") || (port.is_some() && !input.exists())).then_some(text)
}

/// A URL pasted from a browser may select some data items, and the test needs them all.
fn without_filters(url: &str) -> String {
    let (start, query) = url.split_once('?').unwrap_or((url, ""));
    let kept = query.split('&').filter(|pair| !pair.starts_with("path=") && !pair.starts_with("deviceType="));
    format!("{start}?{}", kept.collect::<Vec<_>>().join("&"))
}
