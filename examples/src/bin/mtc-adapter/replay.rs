use std::{
    collections::HashMap,
    net::SocketAddr,
    path::PathBuf,
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use clap::Args;
use mtconnect_cli::{Failure, Progress, read_file};
use mtconnect_shdr::{Capture, Replay};
use tokio::net::TcpListener;

use crate::{Listen, announce, cannot_listen, start_log};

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
    let (file, address) = (arguments.file.display(), SocketAddr::new(arguments.listen.address, arguments.listen.port));
    let reading = Progress::new(&format!("Reading {file}"));
    let capture = Capture::read(read_file(&arguments.file)?);
    if !capture.has_data() {
        return Err(format!("{file}: it has no line of SHDR, such as 2030-01-02T03:04:05Z|Xact|12.5").into());
    }
    let max_pause = Duration::try_from_secs_f64(arguments.max_pause).unwrap_or(Duration::MAX);
    // A loop rests for a second between its rounds.
    let pauses = capture.steps().map(|step| step.pause()).chain(arguments.repeat.then_some(Duration::from_secs(1)));
    let seconds = pauses.map(|pause| pause.min(max_pause).as_secs_f64()).sum::<f64>() / arguments.speed;
    drop(reading);

    let listener = TcpListener::bind(address).await.map_err(|error| cannot_listen(address, &error))?;
    announce(&format!("Replaying {file}"), listener.local_addr()?);
    let sessions = Arc::new(Mutex::new(Sessions::new(Duration::try_from_secs_f64(seconds).unwrap_or_default())));
    start_log(move |line| sessions.lock().unwrap_or_else(PoisonError::into_inner).hear(line));
    let replay = Replay::new(capture)
        .with_speed(arguments.speed)
        .with_repeat(arguments.repeat)
        .with_current_times(arguments.now)
        .with_max_pause(max_pause);
    match replay.serve(listener).await {}
}

/// How far each agent's replay has come. A [`Replay`] tells of its agents only in its log.
struct Sessions {
    round: Duration,
    /// By address. One that has had the last line shows nothing.
    agents: HashMap<String, Option<Progress>>,
    waiting: Option<Progress>,
}

impl Sessions {
    fn new(round: Duration) -> Self {
        Self { round, agents: HashMap::new(), waiting: Some(Self::waiting()) }
    }

    fn hear(&mut self, line: &str) {
        let Some((before, rest)) = line.split_once("the agent at ") else { return };
        let (address, after) = rest.split_once(' ').unwrap_or((rest, ""));
        let address = address.trim_end_matches(':').to_owned();
        if after == "connected" {
            let progress = Progress::timed(&format!("Playing to {address}"), self.round);
            self.agents.insert(address, Some(progress));
        } else if before.ends_with("last line to ") {
            self.agents.insert(address, None);
        } else if after == "left" || before.ends_with("lost ") {
            self.agents.remove(&address);
        }
        self.waiting = self.agents.is_empty().then(Self::waiting);
    }

    fn waiting() -> Progress {
        Progress::new("Waiting for an agent")
    }
}

fn not_negative(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number| *number >= 0.0).ok_or("it must be a number from 0 up, such as 2.5")
}
