//! Follows an agent: a live table, or one record for each observation.

mod options;
mod record;
mod state;
mod table;

use std::{
    io::{self, IsTerminal},
    process::ExitCode,
    time::Duration,
};

use mtconnect_cli::{Failure, Progress, takes_escapes, tell};
use mtconnect_client::{Batch, Error, Event};
use options::{Format, Options};
use record::Records;
use state::StateFile;
use table::Table;
use tokio::{sync::oneshot, time::MissedTickBehavior};

fn main() -> ExitCode {
    mtconnect_cli::main(1, |options: Options| {
        // The worker hears a signal while this thread is held up by a full pipe.
        let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
        let outcome = runtime.block_on(watch(&options));
        runtime.shutdown_background();
        outcome.map(|()| ExitCode::SUCCESS)
    })
}

/// Ends the notices that are not repeated.
const RETRYING: &str = "; trying again";

enum Output {
    Table(Table),
    Records(Records),
}

struct Watch<'a> {
    options: &'a Options,
    output: Output,
    /// A snapshot's observations below this number were printed before.
    printed: u64,
    has_worked: bool,
    /// The last thing said on standard error.
    notice: String,
    url: String,
    /// Shown while nothing else is: until the agent answers, and while the records go to a file.
    progress: Option<Progress>,
    is_to_file: bool,
    observations: usize,
}

async fn watch(options: &Options) -> Result<(), Failure> {
    let client = options.client().await?;
    let mut state = options.state.as_deref().map(StateFile::open).transpose()?;
    let saved = state.as_ref().and_then(StateFile::position);
    let mut follower = client.follow(options.following(saved));
    let on_terminal = io::stdout().is_terminal();
    let output = match options.format.unwrap_or(if on_terminal { Format::Table } else { Format::Jsonl }) {
        Format::Table if options.once || takes_escapes() => Output::Table(Table::new(client.url())),
        format => Output::Records(Records::new(format)),
    };
    let printed = saved.map_or(0, |position| position.sequence());
    let mut watch = Watch {
        options,
        output,
        printed,
        has_worked: false,
        notice: String::new(),
        url: client.url(),
        progress: None,
        is_to_file: record::output_size().is_some(),
        observations: 0,
    };
    watch.show_waiting();
    let mut stop = stop_signal()?;
    let mut frames = tokio::time::interval(Duration::from_millis(200));
    frames.set_missed_tick_behavior(MissedTickBehavior::Skip);
    loop {
        let is_live = matches!(watch.output, Output::Table(_)) && !options.once;
        let event = tokio::select! {
            biased;
            _ = &mut stop => return Ok(()),
            _ = frames.tick(), if is_live => None,
            event = follower.next() => Some(event),
        };
        let caught_up = event.map(|event| watch.take(event)).transpose()?;
        match (&mut watch.output, caught_up) {
            (Output::Table(table), None) => table.draw()?,
            (Output::Table(table), Some(true)) if options.once => table.print()?,
            _ => {}
        }
        // Saved after the output is flushed: a crash between the two repeats a batch, and loses none.
        if let Some((state, position)) = state.as_mut().zip(follower.resume_position()) {
            state.save(position)?;
        }
        if options.once && caught_up == Some(true) {
            return Ok(());
        }
    }
}

impl Watch<'_> {
    /// Shows an event, and says whether the agent has nothing newer.
    fn take(&mut self, event: Result<Event, Error>) -> Result<bool, Failure> {
        let event = match event {
            // What has worked may work again: a restarted agent may not know its devices yet.
            Err(refusal) if self.has_worked && !self.options.once => Event::Disconnected(refusal),
            event => event?,
        };
        let notice = match event {
            Event::Snapshot(batch) => return self.show(&batch, true),
            Event::Observations(batch) => return self.show(&batch, false),
            Event::Heartbeat { caught_up, .. } => {
                self.has_worked = true;
                self.show_working(0);
                return Ok(caught_up);
            }
            Event::Connected if !self.notice.is_empty() => "connected".to_owned(),
            Event::Disconnected(cause) if !self.options.wait && (self.options.once || !self.has_worked) => {
                return Err(format!("{cause}; use --wait to keep trying").into());
            }
            Event::Disconnected(cause) => {
                self.show_waiting();
                format!("{cause}{RETRYING}")
            }
            Event::Restarted { previous, instance_id, .. } => {
                self.printed = 0;
                format!(
                    "the agent restarted (instanceId {previous} is now {instance_id}); going on from its current state"
                )
            }
            Event::Gap { first, last, .. } => {
                format!("gap: the agent's buffer has moved on, and sequence numbers {first} to {last} were missed")
            }
            Event::ModelChanged => "the device model changed".to_owned(),
            Event::Polling(cause) => format!("polling, since streaming failed: {cause}"),
            _ => return Ok(false),
        };
        if notice != self.notice || !notice.ends_with(RETRYING) {
            tell(&format!("mtc-watch: {notice}"));
            if let Output::Table(table) = &mut self.output {
                table.set_notice(notice.clone());
            }
            self.notice = notice;
        }
        Ok(false)
    }

    fn show(&mut self, batch: &Batch, is_snapshot: bool) -> Result<bool, Failure> {
        self.show_working(batch.observations().len());
        match &mut self.output {
            Output::Table(table) => table.update(batch.observations(), is_snapshot),
            Output::Records(records) => {
                let fresh = batch.observations().iter().filter(|each| !is_snapshot || each.sequence() >= self.printed);
                records.write(batch.position().instance_id(), fresh)?;
            }
        }
        (self.printed, self.has_worked) = (batch.position().sequence(), true);
        Ok(batch.is_caught_up())
    }

    fn show_waiting(&mut self) {
        // A live table has a line of its own for this.
        if !self.has_worked || matches!(self.output, Output::Records(_)) {
            self.progress.get_or_insert_with(|| Progress::new("")).step(0, &format!("Waiting for {}", self.url));
        }
    }

    fn show_working(&mut self, observations: usize) {
        self.observations += observations;
        match &self.progress {
            Some(progress) if self.is_to_file => {
                progress.step(0, &format!("{} observations from {}", self.observations, self.url));
            }
            _ => self.progress = None,
        }
    }
}

/// Tells of Ctrl-C, SIGTERM or a console that is being closed, so that the output and the state file stop in step.
fn stop_signal() -> io::Result<oneshot::Receiver<()>> {
    #[cfg(unix)]
    let (mut interrupt, mut terminate) = {
        use tokio::signal::unix::{SignalKind, signal};
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?)
    };
    #[cfg(windows)]
    let (mut interrupt, mut terminate) = (tokio::signal::windows::ctrl_c()?, tokio::signal::windows::ctrl_close()?);
    let (sender, receiver) = oneshot::channel();
    tokio::spawn(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
        sender.send(()).ok();
        // Nobody is reading the output, so the batch in hand will never be finished.
        tokio::time::sleep(Duration::from_secs(3)).await;
        std::process::exit(1);
    });
    Ok(receiver)
}
