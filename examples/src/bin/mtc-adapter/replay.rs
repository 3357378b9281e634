use std::{net::SocketAddr, path::PathBuf, time::Duration};

use clap::Args;
use mtconnect_cli::{Failure, read_file};
use mtconnect_shdr::{Capture, Replay};
use tokio::net::TcpListener;

use crate::{Listen, announce, cannot_listen};

#[derive(Args)]
pub struct Arguments {
    /// Lines of SHDR, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    listen: Listen,
    /// How many times as fast as it was recorded; 0 is as fast as the agent reads
    #[arg(long, value_name = "X", default_value_t = 1.0, value_parser = not_negative)]
    speed: f64,
    /// Start again after the last line
    #[arg(long = "loop")]
    repeat: bool,
    /// Stamp each line with the time at which it is sent
    #[arg(long)]
    now: bool,
    /// Cut the recording's longer pauses to this; inf keeps them all
    #[arg(long, value_name = "SECONDS", default_value_t = 5.0, value_parser = not_negative)]
    max_pause: f64,
}

pub async fn run(arguments: Arguments) -> Result<(), Failure> {
    let (file, address) = (arguments.file.display(), SocketAddr::new(arguments.listen.bind, arguments.listen.port));
    let capture = Capture::read(read_file(&arguments.file)?);
    if !capture.has_data() {
        return Err(format!("{file}: it has no line of SHDR, such as 2030-01-02T03:04:05Z|Xact|12.5").into());
    }
    let listener = TcpListener::bind(address).await.map_err(|error| cannot_listen(address, &error))?;
    announce(&format!("Replaying {file}"), listener.local_addr()?);
    let replay = Replay::new(capture)
        .with_speed(arguments.speed)
        .with_repeat(arguments.repeat)
        .with_current_times(arguments.now)
        .with_max_pause(Duration::try_from_secs_f64(arguments.max_pause).unwrap_or(Duration::MAX));
    match replay.serve(listener).await {}
}

fn not_negative(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number| *number >= 0.0).ok_or("it must be a number from 0 up, such as 2.5")
}
