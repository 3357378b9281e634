//! The latest value of each data item.

use std::{
    collections::BTreeMap,
    io::{self, Write},
};

use comfy_table::{ContentArrangement, presets};
use mtconnect_cli::terminal_text;
use mtconnect_client::{Observation, Value};
use mtconnect_core::{
    Text,
    value::{Condition, Level},
};

/// The most data items, and the most active conditions or keys of one, that are remembered.
const MOST_ROWS: usize = 100_000;
const MOST_ENTRIES: usize = 1000;

pub struct Table {
    url: String,
    notice: String,
    /// By device, component and data item.
    rows: BTreeMap<[Text; 3], Row>,
    /// The terminal's size when it was last drawn, or `None` if anything has changed since.
    drawn: Option<(u16, u16)>,
    has_cleared: bool,
}

struct Row {
    latest: Observation,
    /// With the changes to a data set merged.
    value: Value,
    active: Vec<Condition>,
}

impl Table {
    pub fn new(url: String) -> Self {
        Self { url, notice: String::new(), rows: BTreeMap::new(), drawn: None, has_cleared: false }
    }

    pub fn set_notice(&mut self, notice: String) {
        (self.notice, self.drawn) = (notice, None);
    }

    pub fn update(&mut self, observations: &[Observation], is_snapshot: bool) {
        if is_snapshot {
            self.rows.clear();
        }
        for each in observations {
            let key = [each.device_name(), each.component_id(), each.data_item_id()].map(Text::new);
            if self.rows.len() < MOST_ROWS || self.rows.contains_key(&key) {
                let blank = || Row { latest: each.clone(), value: Value::Unavailable, active: Vec::new() };
                self.rows.entry(key).or_insert_with(blank).update(each);
            }
        }
        self.drawn = None;
    }

    /// Prints every row, once.
    pub fn print(&self) -> io::Result<()> {
        writeln!(io::stdout(), "{}", render(self.rows.values(), None))
    }

    /// Redraws the terminal. Where the rows do not fit, those that changed last are shown.
    pub fn draw(&mut self) -> io::Result<()> {
        let size = terminal_size::terminal_size().map_or((80, 24), |(width, height)| (width.0, height.0));
        if self.drawn.replace(size) == Some(size) || self.rows.is_empty() {
            return Ok(());
        }
        let mut shown: Vec<_> = self.rows.iter().collect();
        shown.sort_by_key(|(_, row)| std::cmp::Reverse(row.latest.sequence()));
        shown.truncate(usize::from(size.1).saturating_sub(4).max(1));
        shown.sort_by_key(|(key, _)| *key);
        let title = format!("{}  {} of {} data items", self.url, shown.len(), self.rows.len());
        let table = render(shown.iter().map(|(_, row)| *row), Some(size.0));

        // Each line is overwritten in place, so nothing flickers, and is cut off rather than wrapped.
        let mut frame = String::from(if std::mem::replace(&mut self.has_cleared, true) { "" } else { "\x1b[2J" });
        frame += "\x1b[H\x1b[?7l";
        for line in [&*title, &terminal_text(&self.notice)].into_iter().chain(table.lines()) {
            frame += &format!("\x1b[K{line}\n");
        }
        frame += "\x1b[J\x1b[?7h";
        let mut stdout = io::stdout().lock();
        stdout.write_all(frame.as_bytes()).and_then(|()| stdout.flush())
    }
}

fn render<'a>(rows: impl Iterator<Item = &'a Row>, width: Option<u16>) -> String {
    let mut table = comfy_table::Table::new();
    table.load_preset(presets::NOTHING);
    let line = |cells: [&str; 5]| {
        let mut row = comfy_table::Row::from(cells.map(|cell| terminal_text(cell).into_owned()));
        row.max_height(1);
        row
    };
    table.set_header(line(["DEVICE", "COMPONENT", "DATA ITEM", "UTC", "VALUE"]));
    for row in rows {
        let (latest, time) = (&row.latest, row.latest.timestamp().whole_seconds().to_string());
        let component = latest.component().name().unwrap_or(latest.component().component());
        let name = latest.name().unwrap_or(latest.data_item_id());
        // A live table has room only for the time of day.
        let time = if width.is_some() { time.get(11..19).unwrap_or(&time) } else { &time };
        table.add_row(line([latest.device_name(), component, name, time, &row.text()]));
    }
    if let Some(width) = width {
        table.set_content_arrangement(ContentArrangement::Dynamic).set_width(width);
    }
    table.trim_fmt()
}

impl Row {
    fn update(&mut self, observation: &Observation) {
        match (observation.value(), &mut self.value) {
            (Value::DataSet(change), Value::DataSet(known))
                if observation.reading().reset_triggered().is_none() && known.len() < MOST_ENTRIES =>
            {
                known.merge(change);
            }
            (value, known) => *known = value.clone(),
        }
        match observation.value().as_condition() {
            Some(raised) if raised.is_active() => {
                self.active.retain(|known| known.identity() != raised.identity());
                self.active.insert(0, raised.clone());
                self.active.truncate(MOST_ENTRIES);
            }
            // Before 2.3, and in the schemas after it, a `Normal` names what it clears by its code alone.
            Some(cleared) if cleared.level() == Level::Normal && !cleared.identity().is_empty() => {
                let name = cleared.identity();
                self.active.retain(|known| known.identity() != name && known.native_code() != Some(name));
                self.value = Condition::normal().into();
            }
            _ => self.active.clear(),
        }
        self.latest = observation.clone();
    }

    fn text(&self) -> String {
        if self.active.is_empty() {
            return self.value.to_string();
        }
        self.active.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")
    }
}
