//! An SHDR adapter without a machine: it replays a capture, or simulates a mill and a lathe.

mod replay;
mod simulate;

use std::{
    io::{self, Write},
    net::{IpAddr, Ipv4Addr, SocketAddr},
    process::ExitCode,
};

use clap::{Args, Parser};
use mtconnect_cli::Failure;

/// An SHDR adapter without a machine, for trying agents and applications. Ctrl-C stops it.
#[derive(Parser)]
#[command(name = "mtc-adapter")]
enum Command {
    /// Play a capture of an adapter's lines to each agent that connects
    Replay(replay::Arguments),
    /// Be the adapters of a simulated mill and lathe, each on its own port
    Simulate(simulate::Arguments),
}

#[derive(Args)]
struct Listen {
    /// The port to listen on; 0 takes any free one
    #[arg(long, short, default_value_t = 7878)]
    port: u16,
    /// The address to listen on; 0.0.0.0 lets agents on other computers in
    #[arg(long, value_name = "ADDRESS", default_value_t = Ipv4Addr::LOCALHOST.into())]
    bind: IpAddr,
}

fn main() -> ExitCode {
    mtconnect_cli::main(1, |command| {
        tracing_subscriber::fmt().with_writer(io::stderr).with_target(false).init();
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
    _ = writeln!(io::stdout(), "{what} on {address}");
}

fn cannot_listen(address: SocketAddr, error: &io::Error) -> Failure {
    format!("cannot listen on {address}: {error}; choose another --port or --bind").into()
}
