//! Values and tables as a tool room reads them.

use std::io::{self, Write};

use comfy_table::{Table, presets};
use mtconnect_cli::terminal_text;
use mtconnect_cutting_tool::{Life, LifeType, Location};

/// Longer text is cut, so that one cell cannot widen every row without bound.
const WIDEST_CELL: usize = 200;

pub fn optional(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

pub fn joined(values: impl Iterator<Item = impl ToString>, separator: &str) -> String {
    values.map(|value| value.to_string()).collect::<Vec<_>>().join(separator)
}

/// Such as `POT 12 (-1/+1) in left`.
pub fn place(location: &Location) -> String {
    let mut text = format!("{} {}", optional(location.location_type()), location.value()).trim().to_owned();
    if (location.negative_overlap(), location.positive_overlap()) != (0, 0) {
        text += &format!(" (-{}/+{})", location.negative_overlap(), location.positive_overlap());
    }
    if let Some(holder) = holder(location) {
        text += &format!(" in {holder}");
    }
    text
}

pub fn holder(location: &Location) -> Option<&str> {
    let holder = location.tool_magazine().or(location.turret()).or(location.tool_bar()).or(location.tool_rack());
    holder.or(location.automatic_tool_changer())
}

/// Such as `12.5 min (25%)`, or nothing if the life has no limit.
pub fn life_left(life: &Life) -> String {
    let Some(remaining) = life.remaining() else { return String::new() };
    let units = match life.life_type() {
        Some(LifeType::Minutes) => "min",
        Some(LifeType::PartCount) if remaining == 1.0 => "part",
        Some(LifeType::PartCount) => "parts",
        Some(LifeType::Wear) => "mm",
        other => other.map_or("", LifeType::as_str),
    };
    let share = life.fraction_remaining().map(|fraction| format!(" ({:.0}%)", fraction * 100.0));
    format!("{} {units}{}", (remaining * 1e4).round() / 1e4, optional(share))
}

/// Prints rows in columns. A column with nothing under its heading is left out, unless it is among the first `kept`.
pub fn table(out: &mut impl Write, headings: &[&str], rows: &[Vec<String>], kept: usize) -> io::Result<()> {
    let columns = (0..headings.len()).filter(|&at| at < kept || rows.iter().any(|row| !row[at].is_empty()));
    let (columns, mut table) = (columns.collect::<Vec<_>>(), Table::new());
    table.load_preset(presets::NOTHING).add_row(columns.iter().map(|&at| headings[at]));
    table.add_rows(rows.iter().map(|row| columns.iter().map(|&at| cell(&row[at]))));
    table.column_iter_mut().for_each(|column| {
        column.set_padding((0, 2));
    });
    table.lines().try_for_each(|line| writeln!(out, "{}", line.trim_end()))
}

fn cell(text: &str) -> String {
    let mut cell: String = terminal_text(text).chars().take(WIDEST_CELL).collect();
    cell.extend(text.chars().nth(WIDEST_CELL).map(|_| '…'));
    cell
}
