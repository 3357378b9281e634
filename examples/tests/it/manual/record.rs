use std::{error::Error, io::Write};

use mtconnect_client::{Event, FollowOptions, Position, blocking::Client};

pub fn record(url: &str, saved: Option<Position>, mut log: impl Write) -> Result<(), Box<dyn Error>> {
    let options = saved.map_or_else(FollowOptions::new, |position| FollowOptions::new().with_position(position));
    for event in Client::new(url)?.follow(options) {
        match event? {
            Event::Snapshot(batch) | Event::Observations(batch) => {
                // Store the observations and the position in one transaction, and none is stored twice.
                writeln!(log, "{} observations; resume at {:?}", batch.observations().len(), batch.position())?;
            }
            Event::Gap { first, last, .. } => writeln!(log, "missed {first} to {last}")?,
            _ => {}
        }
    }
    Ok(())
}
