//! An MTConnect agent: from `agent.cfg`, from a device file alone, or as a demo.

use std::{
    error::Error,
    io::{self, Write},
    net::{IpAddr, Ipv4Addr, SocketAddr},
    path::PathBuf,
    process::ExitCode,
    sync::Mutex,
};

use clap::{Args, Parser, Subcommand};
use mtconnect::{
    agent::Agent,
    config::Config,
    demo,
    service::{Service, ServiceBuilder},
};
use mtconnect_cli::{Failure, Progress};

const EXAMPLES: &str = "\
Examples:
  mtc-agent demo                                        # a simulated mill and lathe; needs no file
  mtc-agent serve Devices.xml --adapter 10.0.0.7:7878   # one machine, without a configuration
  mtc-agent serve Devices.xml --adapter mill=10.0.0.7:7878 --adapter lathe=10.0.0.8:7878 --address 0.0.0.0
  mtc-agent run                                         # the agent.cfg that the reference agent runs
  mtc-agent debug /etc/mtconnect/agent.cfg              # a configuration, logging in detail to the console
  mtc-agent version                                     # the same as --version

SIGTERM and Ctrl-C stop the agent cleanly. SIGHUP, or Ctrl-Break on Windows, makes it read its files again.";

const SERVICE_MANAGER: &str = "the agent stays in the foreground, and a service manager runs it. Under systemd, give \
a unit `ExecStart=/usr/local/bin/mtc-agent run /etc/mtconnect/agent.cfg` and use `systemctl enable --now mtc-agent`; \
docs/mtc-agent.service is a whole unit, and docs/deployment.md covers Windows";

/// Serves machines' data to MTConnect clients.
#[derive(Parser)]
#[command(name = "mtc-agent", after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a configuration
    Run(File),
    /// Run a configuration, logging to the console at debug level
    Debug(File),
    /// Serve a device file without a configuration
    Serve(Serve),
    /// Serve a simulated mill and lathe
    Demo(Listen),
    /// Print the version
    Version,
    #[command(hide = true, aliases = ["install", "remove"])]
    Daemonize(File),
}

#[derive(Args)]
struct File {
    /// The configuration; a name that ends in json or xml selects that form
    #[arg(default_value = "agent.cfg")]
    file: PathBuf,
}

#[derive(Args)]
struct Serve {
    /// The device file
    devices: PathBuf,
    /// An SHDR adapter to read, for the named device or else the first; may be repeated
    #[arg(long, value_name = "[DEVICE=]HOST:PORT", value_parser = adapter)]
    adapter: Vec<Adapter>,
    #[command(flatten)]
    listen: Listen,
    /// Keep observations and assets in this directory, through any stop
    #[arg(long, value_name = "DIR")]
    storage: Option<PathBuf>,
}

#[derive(Args)]
struct Listen {
    /// The port to listen on; 0 takes any that is free
    #[arg(long, short, value_name = "N", default_value_t = 5000)]
    port: u16,
    /// The address to listen on; 0.0.0.0 lets other machines in
    #[arg(long, value_name = "IP", default_value_t = Ipv4Addr::LOCALHOST.into())]
    address: IpAddr,
}

#[derive(Clone)]
struct Adapter {
    device: Option<String>,
    host: String,
    port: u16,
}

fn main() -> ExitCode {
    mtconnect_cli::main(1, |arguments: Arguments| run(arguments.command).map(|()| ExitCode::SUCCESS))
}

fn run(command: Command) -> Result<(), Failure> {
    let builder = match command {
        Command::Run(File { file }) => service(Config::load(file)?),
        Command::Debug(File { file }) => service(Config::load(file)?).with_debug(true),
        Command::Serve(serve) => service(serve.config()).with_setup(print_urls),
        Command::Demo(Listen { port, address }) => service(Config::new("").with_ip(address).with_port(port))
            .with_model(demo::model())
            .with_setup(|agent, _| {
                tokio::spawn(demo::run(agent.clone()));
                Ok(())
            })
            .with_setup(print_urls),
        Command::Version => return Ok(writeln!(io::stdout(), "mtc-agent {}", env!("CARGO_PKG_VERSION"))?),
        Command::Daemonize(_) => return Err(SERVICE_MANAGER.into()),
    };
    Ok(builder.run()?)
}

/// A service that shows progress until it has its agent, since a large model or store takes a while to read.
fn service(config: Config) -> ServiceBuilder {
    let progress = Mutex::new(Some(Progress::new("Starting the agent")));
    Service::builder(config).with_setup(move |_, _| {
        drop(progress.lock().map(|mut progress| progress.take()));
        Ok(())
    })
}

impl Serve {
    fn config(self) -> Config {
        let mut config = Config::new(self.devices).with_ip(self.listen.address).with_port(self.listen.port);
        for Adapter { device, host, port } in self.adapter {
            config = config.with_adapter(device.as_deref(), &host, port);
        }
        self.storage.into_iter().fold(config, Config::with_storage)
    }
}

fn adapter(text: &str) -> Result<Adapter, &'static str> {
    let (device, address) = text.rsplit_once('=').map_or((None, text), |(device, address)| (Some(device), address));
    let (host, port) = address.strip_prefix("shdr://").unwrap_or(address).rsplit_once(':').unwrap_or_default();
    match (host.trim_matches(['[', ']']), port.parse()) {
        (host, Ok(port @ 1..)) if !host.is_empty() && !host.contains('/') => {
            Ok(Adapter { device: device.map(str::to_owned), host: host.to_owned(), port })
        }
        _ => Err("write it as 10.0.0.7:7878 or mill=10.0.0.7:7878"),
    }
}

fn print_urls(agent: &Agent, mut address: SocketAddr) -> Result<(), Box<dyn Error>> {
    if address.ip().is_unspecified() {
        address.set_ip(Ipv4Addr::LOCALHOST.into());
    }
    let is_plain = |name: &&str| name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
    let devices = agent.devices();
    let machine = devices.iter().filter(|device| !device.is_agent()).map(|device| device.name()).find(is_plain);
    let machine = machine.map(|name| format!("{name}/")).unwrap_or_default();
    let mut text = format!("The agent is at http://{address}/ until Ctrl-C. Try:\n");
    for (path, what) in [
        (String::new(), "the plant, live, in a browser"),
        ("probe".to_owned(), "what the machines can tell"),
        ("current".to_owned(), "every value now"),
        (format!("{machine}current?format=json"), "the same in JSON"),
        (format!("{machine}sample?interval=1000"), "every change, as a stream for curl"),
        ("assets".to_owned(), "cutting tools and other assets"),
    ] {
        text += &format!("  http://{address}/{path:<30}  {what}\n");
    }
    // The agent serves whether or not anybody reads this.
    _ = io::stdout().write_all(text.as_bytes());
    Ok(())
}
