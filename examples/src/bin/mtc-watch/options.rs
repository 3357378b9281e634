use std::{env, path::PathBuf, time::Duration};

use clap::{Parser, ValueEnum};
use mtconnect::ldap::{DeviceEntry, Directory};
use mtconnect_cli::{Failure, Link, Progress, terminal_text};
use mtconnect_client::{Client, FollowOptions, Position};

const EXAMPLES: &str = "\
Examples:
  mtc-watch localhost:5000                                              # a live table
  mtc-watch localhost:5000 --device Mill --path //Axes                  # only one machine's axes
  mtc-watch localhost:5000 --from 0 --once > buffer.jsonl               # all that the agent holds
  mtc-watch localhost:5000 --format csv --state mill.state >> mill.csv  # a log that resumes";

/// Follows an MTConnect agent without loss: a live table, or one record for each observation.
///
/// Gaps, restarts and lost links are reported on standard error.
#[derive(Parser)]
#[command(name = "mtc-watch", after_help = EXAMPLES, arg_required_else_help = true)]
pub struct Options {
    /// The agent, such as http://mill:5000, or a directory in which to find --device, such as ldap://host/dc=plant
    url: String,
    /// Follow only the data items that this selects
    #[arg(long, value_name = "XPATH")]
    path: Option<String>,
    /// Follow only the device with this name or uuid
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// What to print [default: table on a terminal, otherwise jsonl]
    #[arg(long, value_enum)]
    pub format: Option<Format>,
    /// Start at this sequence number rather than with the current state; 0 is the oldest held
    #[arg(long, value_name = "SEQUENCE")]
    from: Option<u64>,
    /// Keep the position in this file, and resume from it in place of --from
    #[arg(long, value_name = "FILE")]
    pub state: Option<PathBuf>,
    /// Stop when the agent has nothing newer
    #[arg(long)]
    pub once: bool,
    /// Keep trying if the agent does not answer at the start
    #[arg(long)]
    pub wait: bool,

    /// The least time between two batches, in milliseconds
    #[arg(long, value_name = "MS", default_value_t = 100, help_heading = "Streaming")]
    interval: u64,
    /// How often a silent agent must show that it is there, in milliseconds
    #[arg(long, value_name = "MS", default_value_t = 10_000, help_heading = "Streaming")]
    heartbeat: u64,
    /// Poll, and never ask for a stream
    #[arg(long, help_heading = "Streaming")]
    poll: bool,

    /// Log in to the directory as this entry, with the password in MTC_LDAP_PASSWORD
    #[arg(long, value_name = "DN", help_heading = "Directory")]
    bind_dn: Option<String>,
    /// Require StartTLS of an ldap:// directory
    #[arg(long, help_heading = "Directory")]
    start_tls: bool,

    #[command(flatten)]
    link: Link,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    /// The latest values, redrawn; into a pipe, a line for each observation
    Table,
    /// A JSON object on each line
    Jsonl,
    /// A row for each observation
    Csv,
}

impl Options {
    pub async fn client(&self) -> Result<Client, Failure> {
        let url = if self.is_directory() { self.discover().await? } else { self.url.clone() };
        Ok(self.link.client(&url)?.build()?)
    }

    pub fn following(&self, saved: Option<Position>) -> FollowOptions {
        let mut options = FollowOptions::new()
            .with_interval(Duration::from_millis(self.interval))
            .with_poll_interval(Duration::from_millis(self.interval.max(100)))
            .with_heartbeat(Duration::from_millis(self.heartbeat))
            .with_streaming(!self.poll && !self.once);
        if let Some(path) = &self.path {
            options = options.with_path(path);
        }
        // A directory's URL names the device already.
        if let Some(device) = self.device.as_ref().filter(|_| !self.is_directory()) {
            options = options.with_device(device);
        }
        match (saved, self.from) {
            (Some(position), _) => options.with_position(position),
            (None, Some(sequence)) => options.with_from(sequence),
            (None, None) => options,
        }
    }

    fn is_directory(&self) -> bool {
        self.url.starts_with("ldap://") || self.url.starts_with("ldaps://")
    }

    async fn discover(&self) -> Result<String, Failure> {
        let mut directory = Directory::new(&self.url)?.with_tls(self.link.tls()?).with_start_tls(self.start_tls);
        if let Some(dn) = &self.bind_dn {
            let password =
                env::var("MTC_LDAP_PASSWORD").map_err(|_| "--bind-dn needs the password in MTC_LDAP_PASSWORD")?;
            directory = directory.with_login(dn, &password);
        }
        let _progress = Progress::new(&format!("Searching {directory}"));
        let found = match &self.device {
            Some(device) => directory.find(device).await?,
            None => directory.list().await?,
        };
        let line = |each: &DeviceEntry| {
            format!("\n  {}", terminal_text(&format!("{} ({})", each.name(), each.uuid().unwrap_or(each.dn()))))
        };
        match found.as_slice() {
            [] => Err(format!("{directory} lists no such device").into()),
            [only] => Ok(only.url().to_owned()),
            several => {
                Err(format!("choose one with --device NAME or UUID:{}", several.iter().map(line).collect::<String>())
                    .into())
            }
        }
    }
}
