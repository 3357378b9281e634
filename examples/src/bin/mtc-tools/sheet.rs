//! `convert --to csv`: the same columns for every file, so that sheets can be joined.

use std::io::Write;

use mtconnect_cli::{Failure, spreadsheet_text, tell};
use mtconnect_cutting_tool::{
    CuttingItem, CuttingTool, Life, LifeType, Location, Measurement, MeasurementType, ProcessValue, Timestamp,
};

use crate::{
    source::Source,
    words::{holder, joined, optional},
};

/// Each cell with its heading.
#[derive(Default)]
struct Row(Vec<(String, String)>);

pub fn print(out: &mut impl Write, source: &Source, by_item: bool) -> Result<(), Failure> {
    let mut writer = csv::Writer::from_writer(out);
    let blank = CuttingTool::builder("-", "-", "-", Timestamp::UNIX_EPOCH).build()?;
    let first = if by_item { Row::item(&blank, &CuttingItem::new(1)) } else { Row::tool(&blank) };
    writer.write_record(first.0.iter().map(|(heading, _)| heading))?;
    let mut others = source.document.assets().len();
    for tool in source.tools() {
        let rows = if by_item {
            tool.items().iter().map(|item| Row::item(&tool, item)).collect()
        } else {
            vec![Row::tool(&tool)]
        };
        for row in rows {
            writer.write_record(row.0.iter().map(|(_, cell)| spreadsheet_text(cell).into_owned()))?;
        }
        others -= 1;
    }
    if others > 0 {
        tell(&format!("note: {}: CSV has only cutting tools; other assets left out: {others}", source.name));
    }
    Ok(writer.flush()?)
}

impl Row {
    fn tool(tool: &CuttingTool) -> Self {
        let (mut row, location) = (Self::default(), tool.location());
        row.put("assetId", Some(tool.asset_id()));
        row.put("toolId", Some(tool.tool_id()));
        row.put("serialNumber", tool.serial_number());
        row.put("deviceUuid", tool.device_uuid());
        row.put("timestamp", tool.timestamp());
        row.put("removed", Some(tool.is_removed()));
        row.put("manufacturers", Some(joined(tool.manufacturers(), ",")));
        row.put("Description", tool.description().map(|each| each.text()));
        row.put("Archetype", tool.archetype_reference().map(|each| each.asset_id()));
        row.put("CutterStatus", Some(joined(tool.statuses(), ",")));
        row.put("Location.type", location.and_then(Location::location_type));
        row.put("Location", location.map(Location::value));
        row.put("Location.negativeOverlap", location.map(Location::negative_overlap));
        row.put("Location.positiveOverlap", location.map(Location::positive_overlap));
        row.put("Location.holder", location.and_then(holder));
        row.put("ProgramToolNumber", tool.program_tool_number());
        row.put("ProgramToolGroup", tool.program_tool_group());
        row.put("ReconditionCount", tool.recondition_count());
        row.put("ConnectionCodeMachineSide", tool.connection_code_machine_side());
        row.put("CuttingItems", tool.item_count());
        row.lives(tool.lives());
        row.process("ProcessSpindleSpeed", tool.process_spindle_speed());
        row.process("ProcessFeedRate", tool.process_feed_rate());
        row.measurements(tool.measurements(), MeasurementType::is_for_tools);
        row
    }

    fn item(tool: &CuttingTool, item: &CuttingItem) -> Self {
        let mut row = Self::default();
        row.put("assetId", Some(tool.asset_id()));
        row.put("indices", item.indices());
        row.put("itemId", item.item_id());
        row.put("grade", item.grade());
        row.put("manufacturers", Some(joined(item.manufacturers(), ",")));
        row.put("Description", item.description().map(|each| each.text()));
        row.put("CutterStatus", Some(joined(item.statuses(), ",")));
        row.put("Locus", item.locus());
        row.put("ProgramToolGroup", item.program_tool_group());
        row.lives(item.lives());
        row.measurements(item.measurements(), MeasurementType::is_for_items);
        row
    }

    fn lives(&mut self, lives: &[Life]) {
        for word in LifeType::WORDS {
            let life = lives.iter().find(|life| life.life_type().is_some_and(|each| each.as_str() == *word));
            self.put(word, life.and_then(Life::value));
            self.put(&format!("{word}.countDirection"), life.and_then(Life::count_direction));
            self.put(&format!("{word}.initial"), life.and_then(Life::initial));
            self.put(&format!("{word}.warning"), life.and_then(Life::warning));
            self.put(&format!("{word}.limit"), life.and_then(Life::limit));
            self.put(&format!("{word}.remaining"), life.and_then(Life::remaining));
        }
    }

    fn process(&mut self, name: &str, process: Option<&ProcessValue>) {
        self.range(name, process.map(|each| [each.value(), each.minimum(), each.nominal(), each.maximum()]));
    }

    fn measurements(&mut self, measurements: &[Measurement], belongs: fn(&MeasurementType) -> bool) {
        for kind in MeasurementType::WORDS.iter().map(|word| MeasurementType::from(*word)).filter(belongs) {
            let found = measurements.iter().find(|each| *each.measurement_type() == kind);
            self.range(kind.as_str(), found.map(|each| [each.value(), each.minimum(), each.nominal(), each.maximum()]));
        }
        // What has no column of its own still stands in the sheet.
        let mut seen = std::collections::HashSet::new();
        let rest = measurements
            .iter()
            .filter(|each| !(belongs(each.measurement_type()) && seen.insert(each.measurement_type())));
        let rest = rest.map(|each| format!("{}={}", each.measurement_type(), optional(each.value())));
        self.put("OtherMeasurements", Some(joined(rest, " ")));
    }

    fn range(&mut self, name: &str, numbers: Option<[Option<f64>; 4]>) {
        for (suffix, number) in ["", ".minimum", ".nominal", ".maximum"].iter().zip(numbers.unwrap_or_default()) {
            self.put(&format!("{name}{suffix}"), number);
        }
    }

    fn put(&mut self, heading: &str, value: Option<impl ToString>) {
        self.0.push((heading.to_owned(), optional(value)));
    }
}
