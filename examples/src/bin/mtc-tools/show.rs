//! `show`: all that is known of an asset.

use std::io::{self, Write};

use mtconnect_assets::Asset;
use mtconnect_cli::{Failure, terminal_text};
use mtconnect_core::{nearest, units::Conversion, xml::Element};
use mtconnect_cutting_tool::{CuttingItem, CuttingTool, Extensions, Life, Measurement, ProcessValue};

use crate::{
    source::Source,
    words::{joined, life_left, optional, place, table},
};

type Facts = Vec<(&'static str, String)>;

pub fn print(out: &mut impl Write, source: &Source, id: Option<&str>, inches: bool) -> Result<(), Failure> {
    let all = source.document.assets();
    let chosen: Vec<_> = all.iter().filter(|asset| id.is_none_or(|id| asset.asset_id() == id)).collect();
    if let Some(id) = id.filter(|_| chosen.is_empty()) {
        let hint =
            nearest(id, all.iter().map(|asset| asset.asset_id())).map(|near| format!("; did you mean {near:?}?"));
        return Err(format!("{} has no asset {id:?}{}", source.name, optional(hint)).into());
    }
    let mut page = Page { out, inches };
    for (at, asset) in chosen.into_iter().enumerate() {
        let gap = if at == 0 { "" } else { "\n" };
        writeln!(page.out, "{gap}{} {}", asset.asset_type(), terminal_text(asset.asset_id()))?;
        page.asset(asset, source)?;
    }
    Ok(())
}

struct Page<'a, W> {
    out: &'a mut W,
    inches: bool,
}

/// Prints what tools and archetypes both have, which is under the same names in each.
macro_rules! common {
    ($page:ident, $tool:ident, $own:expr) => {{
        let definition =
            $tool.definition().map(|each| format!("{}, {} characters", each.format(), each.text().chars().count()));
        let mut facts = vec![
            ("Tool id", $tool.tool_id().to_owned()),
            ("Serial number", optional($tool.serial_number())),
            ("Manufacturers", joined($tool.manufacturers(), ", ")),
            ("Model", optional($tool.model())),
            ("Description", optional($tool.description().map(|each| each.text()))),
            ("Device", optional($tool.device_uuid())),
            ("Station", optional($tool.station())),
            ("Changed", optional($tool.timestamp())),
            ("Removed", optional($tool.is_removed().then_some("yes"))),
        ];
        facts.extend($own);
        facts.extend([
            ("Tool number", optional($tool.program_tool_number())),
            ("Tool group", optional($tool.program_tool_group())),
            ("Spindle speed", process($tool.process_spindle_speed(), "rpm")),
            ("Feed rate", process($tool.process_feed_rate(), "mm/s")),
            ("Connection", optional($tool.connection_code_machine_side())),
            ("Definition", optional(definition)),
            ("Cutting items", optional($tool.item_count())),
        ]);
        facts.extend(extensions($tool.extensions()).chain(extensions($tool.life_cycle_extensions())));
        $page.section(&facts, $tool.lives(), $tool.measurements())?;
        $tool.items().iter().try_for_each(|item| $page.item(item))
    }};
}

impl<W: Write> Page<'_, W> {
    fn asset(&mut self, asset: &Asset, source: &Source) -> io::Result<()> {
        if let Some(tool) = asset.as_cutting_tool() {
            let tool = source.filled(tool);
            common!(self, tool, state(&tool))
        } else if let Some(archetype) = asset.as_cutting_tool_archetype() {
            common!(self, archetype, Facts::new())
        } else {
            let xml = asset.to_xml();
            let indented = Element::read(&xml).map_or(xml, |element| format!("{element:#}"));
            indented.lines().try_for_each(|line| writeln!(self.out, "  {}", terminal_text(line)))
        }
    }

    fn item(&mut self, item: &CuttingItem) -> io::Result<()> {
        writeln!(self.out, "\nCuttingItem {}", optional(item.indices()))?;
        let mut facts = vec![
            ("Item id", optional(item.item_id())),
            ("Grade", optional(item.grade())),
            ("Manufacturers", joined(item.manufacturers(), ", ")),
            ("Description", optional(item.description().map(|each| each.text()))),
            ("Status", joined(item.statuses(), ", ")),
            ("Locus", optional(item.locus())),
            ("Tool group", optional(item.program_tool_group())),
        ];
        facts.extend(extensions(item.extensions()));
        self.section(&facts, item.lives(), item.measurements())
    }

    fn section(&mut self, facts: &Facts, lives: &[Life], measurements: &[Measurement]) -> io::Result<()> {
        for (name, value) in facts.iter().filter(|(_, value)| !value.is_empty()) {
            writeln!(self.out, "  {name:<15}{}", terminal_text(&joined(value.split_whitespace(), " ")))?;
        }
        let headings = ["Life", "Counts", "Value", "Initial", "Warning", "Limit", "Left", ""];
        self.table(&headings, lives.iter().map(life).collect())?;
        let headings = ["Measurement", "Code", "Value", "Minimum", "Nominal", "Maximum", "Units", ""];
        self.table(&headings, measurements.iter().map(|each| measurement(each, self.inches)).collect())
    }

    fn table(&mut self, headings: &[&str], rows: Vec<Vec<String>>) -> io::Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        let mut text = Vec::new();
        table(&mut text, headings, &rows, 1)?;
        writeln!(self.out)?;
        String::from_utf8_lossy(&text).lines().try_for_each(|line| writeln!(self.out, "  {line}"))
    }
}

fn state(tool: &CuttingTool) -> Facts {
    let most = optional(tool.maximum_recondition_count().map(|most| format!(" of {most}")));
    vec![
        ("Archetype", optional(tool.archetype_reference().map(|each| each.asset_id()))),
        ("Status", joined(tool.statuses(), ", ")),
        ("Location", optional(tool.location().map(place))),
        ("Reconditioned", optional(tool.recondition_count().map(|count| format!("{count}{most} times")))),
    ]
}

fn extensions(extensions: &Extensions) -> impl Iterator<Item = (&'static str, String)> {
    let attributes = extensions.attributes().map(|(name, value)| format!("{name}={value:?}"));
    attributes.chain(extensions.elements().map(Element::to_string)).map(|text| ("Extension", text))
}

fn process(value: Option<&ProcessValue>, units: &str) -> String {
    let Some(all) = value else { return String::new() };
    let named =
        [("", all.value()), ("minimum ", all.minimum()), ("nominal ", all.nominal()), ("maximum ", all.maximum())];
    joined(named.iter().filter_map(|(name, number)| Some(format!("{name}{} {units}", (*number)?))), ", ")
}

fn life(life: &Life) -> Vec<String> {
    let reached = if life.is_limit_reached() { "limit reached" } else { "warning reached" };
    let mut row = vec![optional(life.life_type()), optional(life.count_direction())];
    row.extend([life.value(), life.initial(), life.warning(), life.limit()].map(optional));
    row.extend([life_left(life), optional(life.is_warning_reached().then_some(reached))]);
    row
}

fn measurement(measurement: &Measurement, inches: bool) -> Vec<String> {
    let per_inch = Conversion::between("INCH", measurement.units().unwrap_or_default()).ok().filter(|_| inches);
    // A millionth of an inch is finer than any presetter.
    let shown = |number: f64| per_inch.map_or(number, |per_inch| (number / per_inch.apply(1.0) * 1e6).round() / 1e6);
    let numbers = [measurement.value(), measurement.minimum(), measurement.nominal(), measurement.maximum()];
    let mut row = vec![measurement.measurement_type().to_string(), optional(measurement.code())];
    row.extend(numbers.map(|number| optional(number.map(shown))));
    row.push(optional(per_inch.map_or(measurement.units(), |_| Some("INCH"))));
    row.push(optional(measurement.is_out_of_tolerance().then_some("out of tolerance")));
    row
}
