//! `utilization URL SECONDS`

use std::time::{Duration, Instant};
use std::{env, error::Error, process::ExitCode};

use mtconnect_client::{Client, Event, FollowOptions, Timestamp};
use utilization::Plant;

fn run() -> Result<(), Box<dyn Error>> {
    let [url, seconds] = &env::args().skip(1).collect::<Vec<_>>()[..] else {
        return Err("usage: utilization URL SECONDS".into());
    };
    let end = Instant::now() + Duration::from_secs(seconds.parse::<u32>()?.into());
    let client = Client::builder(url).with_timeout(Duration::from_secs(5)).build_blocking()?;
    let mut plant = Plant::default();
    // A follower would wait for an agent that is not there. A probe fails at once.
    plant.describe(&client.probe()?);

    let mut follower = client.follow(FollowOptions::new().with_model(true).with_assets(true));
    let mut connected = false;
    while let Some(left) = end.checked_duration_since(Instant::now()) {
        match follower.next_timeout(left)? {
            Some(Event::Connected) => connected = true,
            Some(Event::Disconnected(error)) => {
                eprintln!("{error}");
                connected = false;
            }
            Some(event) => plant.apply(&event),
            None => break,
        }
    }
    if !connected {
        plant.lose_track();
    }
    plant.advance(Timestamp::now());
    print!("{plant}");
    Ok(())
}

fn main() -> ExitCode {
    run().inspect_err(|error| eprintln!("{error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
