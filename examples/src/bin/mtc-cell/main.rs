//! `mtc-cell`: a lathe, a robot and a bar feeder make parts together through Part 5.

use std::{
    io::{self, Write},
    process::ExitCode,
    time::Instant,
};

use clap::Parser;
use mtconnect::demo::cell::{Cell, Scenario};
use mtconnect_cli::{Failure, Progress, without_progress};
use tokio::sync::mpsc;

const EXAMPLES: &str = "\
Examples:
  mtc-cell                                    # three parts, at the speed of real machines
  mtc-cell --parts 10 --speed 20 > cell.log   # a longer run, sooner
  mtc-cell --speed 10 --fail 2                # the robot fails with its arm in the lathe, and the cell recovers";

/// Runs a simulated lathe, robot and bar feeder that make parts through MTConnect Part 5, and prints their exchange.
///
/// Each machine has its own agent on a loopback port, and hears of the others only over HTTP.
#[derive(Parser)]
#[command(name = "mtc-cell", after_help = EXAMPLES)]
struct Arguments {
    /// How many parts to make
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    parts: u32,
    /// Inject a failure scenario of Part 5 §5.1 once, as the robot unloads the first part
    ///
    /// 1: the robot fails at once. 2: it fails in mid-service. 3: the lathe fails. 4: the lathe becomes NOT_READY.
    /// 5: the robot does. 6: the robot and its agent lose power.
    #[arg(long, value_name = "1..6", value_parser = scenario)]
    fail: Option<Scenario>,
    /// Move this many times as fast as real machines, which take about 20 s for a part
    #[arg(long, value_name = "X", default_value_t = 1.0, value_parser = speed)]
    speed: f64,
}

fn main() -> ExitCode {
    mtconnect_cli::main(1, run)
}

#[tokio::main]
async fn run(arguments: Arguments) -> Result<ExitCode, Failure> {
    let cell = Cell::new().with_parts(arguments.parts).with_speed(arguments.speed);
    let cell = arguments.fail.into_iter().fold(cell, Cell::with_failure);
    // A slow terminal must not hold up the machines.
    let (start, (sender, mut lines)) = (Instant::now(), mpsc::unbounded_channel());
    let log = move |machine: &str, line: &str| {
        _ = sender.send(format!("{:8.3}  {machine:6}  {line}", start.elapsed().as_secs_f64()));
    };
    let mut running = tokio::spawn(cell.run(log));
    let (progress, mut made) = (Progress::counted(arguments.parts as usize), 0);
    let mut print = move |line: String| {
        made += usize::from(line.ends_with("puts the part on the tray"));
        progress.step(made, "Making parts");
        without_progress(|| writeln!(io::stdout(), "{line}"))
    };
    let parts = loop {
        tokio::select! {
            Some(line) = lines.recv() => print(line)?,
            parts = &mut running => break parts?,
        }
    };
    while let Ok(line) = lines.try_recv() {
        print(line)?;
    }
    drop(print);
    writeln!(io::stdout(), "{} parts made in {:.1} s", parts?, start.elapsed().as_secs_f64())?;
    Ok(ExitCode::SUCCESS)
}

fn scenario(text: &str) -> Result<Scenario, &'static str> {
    text.parse().ok().and_then(Scenario::from_number).ok_or("give a scenario from 1 to 6")
}

fn speed(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|speed| (0.01..=10_000.0).contains(speed)).ok_or("give a number from 0.01 to 10000")
}
