//! `tool-crib IN OUT [ID=MINUTES]...`

use std::{env, error::Error, fs, process::ExitCode};

use mtconnect_cutting_tool::{Timestamp, ToolDocument, Version};

fn run() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [input, output, bookings @ ..] = &arguments[..] else {
        return Err("usage: tool-crib IN OUT [ID=MINUTES]...".into());
    };
    let bytes = fs::read(input).map_err(|error| format!("{input}: {error}"))?;
    let (mut crib, diagnostics) = ToolDocument::read(bytes).map_err(|error| error.in_file(input))?;
    for diagnostic in &diagnostics {
        eprintln!("{}", diagnostic.in_file(input));
    }

    let now = Timestamp::now();
    for booking in bookings {
        let (id, minutes) = booking.split_once('=').ok_or(format!("{booking} is not ID=MINUTES"))?;
        let minutes = minutes.parse().map_err(|error| format!("{booking}: {error}"))?;
        tool_crib::book(&mut crib, id, minutes, now)?;
    }
    for line in tool_crib::attention(&crib)? {
        println!("{line}");
    }
    for id in tool_crib::replace_expired_drills(&mut crib, now)? {
        println!("{id}: new");
    }
    Ok(fs::write(output, crib.to_pretty_xml(Version::V1_5)).map_err(|error| format!("{output}: {error}"))?)
}

fn main() -> ExitCode {
    run().inspect_err(|error| eprintln!("{error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
