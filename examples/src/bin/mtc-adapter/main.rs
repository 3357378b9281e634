//! An SHDR adapter without a machine: it replays a capture, or simulates a mill and a lathe.

mod replay;
mod simulate;

use std::{
    io::{self, Write},
    net::{IpAddr, Ipv4Addr, SocketAddr},
    process::ExitCode,
};

use clap::{Args, Parser};
use mtconnect_cli::{Failure, tell, without_progress};

const EXAMPLES: &str = "\
Examples:
  mtc-adapter replay adapter.log                           # as it was recorded, on port 7878
  mtc-adapter replay adapter.log --speed 10 --loop --now   # for ever, and with today's times
  mtc-adapter simulate --print-devices > Devices.xml       # the device file for an agent
  mtc-adapter simulate                                     # the mill on 7878, the lathe on 7879

An agent reads both with:
    mtc-agent serve Devices.xml --adapter Mill=localhost:7878 --adapter Lathe=localhost:7879";

/// An SHDR adapter without a machine, for trying agents and applications. Ctrl-C stops it.
#[derive(Parser)]
#[command(name = "mtc-adapter", after_help = EXAMPLES)]
enum Command {
    /// Play a capture of an adapter's lines to each agent that connects
    Replay(replay::Arguments),
    /// Be the adapters of a simulated mill and lathe, each on its own port
    Simulate(simulate::Arguments),
}

#[derive(Args)]
struct Listen {
    /// The port to listen on; 0 takes any that is free
    #[arg(long, short, value_name = "N", default_value_t = 7878)]
    port: u16,
    /// The address to listen on; 0.0.0.0 lets agents on other computers in
    #[arg(long, value_name = "IP", default_value_t = Ipv4Addr::LOCALHOST.into())]
    address: IpAddr,
}

fn main() -> ExitCode {
    mtconnect_cli::main(1, |command| {
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
            match command {
                Command::Replay(arguments) => replay::run(arguments).await,
                Command::Simulate(arguments) => simulate::run(arguments).await,
            }
        })?;
        Ok(ExitCode::SUCCESS)
    })
}

/// A closed standard output must not stop the adapter.
fn announce(what: &str, address: SocketAddr) {
    _ = without_progress(|| writeln!(io::stdout(), "{what} on {address}"));
}

/// Sends the log to standard error, and shows each of its lines to `listener`.
fn start_log(listener: impl Fn(&str) + Clone + Send + Sync + 'static) {
    struct Log<F>(F);

    /// Each call brings one whole line.
    impl<F: Fn(&str)> Write for Log<F> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            let line = String::from_utf8_lossy(bytes);
            self.0(line.trim_end());
            tell(line.trim_end());
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    tracing_subscriber::fmt().with_writer(move || Log(listener.clone())).with_target(false).init();
}

fn cannot_listen(address: SocketAddr, error: &io::Error) -> Failure {
    format!("cannot listen on {address}: {error}; choose another --port or --address").into()
}
