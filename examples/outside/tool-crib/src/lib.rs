//! Keeps a file of cutting tools: says what needs attention, books use, and replaces what is worn out.

use std::error::Error;

use mtconnect_cutting_tool::{
    CountDirection, CuttingItem, CuttingTool, EditError, Indices, Life, LifeType, Location, LocationType, Measurement,
    MeasurementType, Status, Timestamp, ToolDocument, collisions,
};

/// The magazine is a ring of this many pots.
const POTS: u32 = 24;

/// A line for each tool that is worn, out of tolerance or in another's way.
pub fn attention(crib: &ToolDocument) -> Result<Vec<String>, EditError> {
    let mut lines = Vec::new();
    for (tool, neighbour) in crib.tools().zip(collisions(crib.tools(), Some(POTS))) {
        // Limits and tolerances may be in the catalogue alone.
        let tool = match crib.archetype_of(tool) {
            Some(archetype) => tool.inherit(archetype)?,
            None => tool.clone(),
        };
        let id = tool.asset_id();
        if let Some(life) = tool.shortest_life().filter(|_| tool.is_warning_reached()) {
            let unit = life.life_type().map_or("", LifeType::as_str);
            lines.push(format!("{id}: worn, {} {unit} left", life.remaining().unwrap_or(0.0)));
        }
        for (item, measurement) in tool.out_of_tolerance() {
            let edges = item.and_then(CuttingItem::indices).map(|indices| format!(" of edges {indices}"));
            lines.push(format!(
                "{id}: {}{} is out of tolerance at {} {}",
                measurement.measurement_type(),
                edges.unwrap_or_default(),
                measurement.value().unwrap_or(f64::NAN),
                measurement.units().unwrap_or_default(),
            ));
        }
        if let Some(neighbour) = neighbour {
            lines.push(format!("{id}: collides with {}", neighbour.asset_id()));
        }
    }
    Ok(lines)
}

/// Books minutes of cutting against a tool.
pub fn book(crib: &mut ToolDocument, id: &str, minutes: f64, now: Timestamp) -> Result<(), Box<dyn Error>> {
    let tool = crib.tools_mut().find(|tool| tool.asset_id() == id).ok_or(format!("there is no tool {id}"))?;
    tool.record_use(&LifeType::Minutes, minutes)?;
    tool.set_timestamp(now);
    Ok(())
}

/// Moves each expired drill from its pot to the crib, and puts a new one in its place. Gives the new ids.
pub fn replace_expired_drills(crib: &mut ToolDocument, now: Timestamp) -> Result<Vec<String>, Box<dyn Error>> {
    let is_drill = |tool: &CuttingTool| tool.tool_id() == "drill";
    let serials = crib.tools().filter(|tool| is_drill(tool)).filter_map(|tool| tool.serial_number()?.parse().ok());
    let mut serial: u64 = serials.max().unwrap_or(0);

    let mut fresh = Vec::new();
    for old in crib.tools_mut().filter(|tool| is_drill(tool) && tool.has_status(&Status::Expired)) {
        let Some(pot) = old.location().filter(|place| place.location_type() == Some(&LocationType::Pot)) else {
            continue;
        };
        serial += 1;
        fresh.push(new_drill(serial, old.device_uuid().unwrap_or("crib"), pot.clone(), now)?);
        old.set_location(Some(Location::new(LocationType::Crib, "1")))?;
        old.add_status(Status::Unavailable)?;
        old.set_timestamp(now);
    }
    let ids = fresh.iter().map(|tool| tool.asset_id().to_owned()).collect();
    crib.entries_mut().extend(fresh.into_iter().map(Into::into));
    Ok(ids)
}

/// An 8 mm drill, as it comes from the presetter.
fn new_drill(serial: u64, device: &str, pot: Location, now: Timestamp) -> Result<CuttingTool, Box<dyn Error>> {
    let length = Measurement::new(MeasurementType::OverallToolLength).with_minimum(119.9).with_maximum(120.1);
    let diameter = Measurement::new(MeasurementType::CuttingDiameter).with_nominal(8.0).with_value(8.0);
    let mut drill = CuttingTool::builder(format!("drill.{serial}"), "drill", serial.to_string(), now)
        .with_device_uuid(device)
        .with_description("8 mm carbide drill")
        .with_status(Status::New)
        .with_status(Status::Available)
        .with_location(pot)
        .with_recondition_count(0, Some(3))
        .with_life(Life::new(LifeType::Minutes, CountDirection::Up).with_warning(80.0).with_limit(90.0).with_value(0.0))
        .with_measurement(length.with_value(120.0))
        .with_item(CuttingItem::new("1-2".parse::<Indices>()?).with_measurement(diameter))
        .build()?;
    drill.measure(MeasurementType::OverallToolLength, 120.02)?;
    Ok(drill)
}
