//! `list`: one row for each tool.

use std::io::{self, Write};

use mtconnect_cli::tell;
use mtconnect_cutting_tool::{CuttingTool, collisions};

use crate::{
    source::Source,
    words::{joined, life_left, optional, place, table},
};

const HEADINGS: [&str; 8] = ["Asset", "Location", "Status", "Life left", "Number", "Device", "File", "Notes"];

pub fn print(out: &mut impl Write, sources: &[Source], pots: Option<u32>) -> io::Result<()> {
    let mut rows = Vec::new();
    for source in sources {
        let tools: Vec<_> = source.tools().collect();
        if tools.is_empty() {
            tell(&format!("note: {} has no cutting tools", source.name));
        }
        let neighbours = collisions(tools.iter().map(|tool| &**tool), pots);
        rows.extend(tools.iter().zip(neighbours).map(|(tool, neighbour)| {
            vec![
                tool.asset_id().to_owned(),
                optional(tool.location().map(place)),
                joined(tool.statuses(), ","),
                optional(tool.shortest_life().map(life_left)),
                optional(tool.program_tool_number()),
                optional(tool.device_uuid()),
                optional((sources.len() > 1).then_some(&source.name)),
                notes(tool, neighbour),
            ]
        }));
    }
    table(out, &HEADINGS, &rows, 4)
}

fn notes(tool: &CuttingTool, neighbour: Option<&CuttingTool>) -> String {
    let worn = if tool.is_limit_reached() { "life limit reached" } else { "life warning" };
    let outside = tool.out_of_tolerance().count();
    let notes = [
        tool.is_removed().then(|| "removed".to_owned()),
        tool.is_warning_reached().then(|| worn.to_owned()),
        (outside > 0).then(|| format!("{outside} out of tolerance")),
        neighbour.map(|other| format!("collides with {}", other.asset_id())),
    ];
    joined(notes.into_iter().flatten(), "; ")
}
