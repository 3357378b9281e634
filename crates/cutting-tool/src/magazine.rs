use std::collections::BTreeMap;

use crate::{CuttingTool, Location};

/// For each tool, in order, one of the others that it [collides with](CuttingTool::collides_with), if there is any.
///
/// Only tools whose places touch are compared, so a whole plant's tools can be given at once.
///
/// ```
/// use mtconnect_cutting_tool::{CuttingTool, Location, Timestamp, collisions};
///
/// let tool = |id: &str, place| CuttingTool::builder(id, "t", "1", Timestamp::now()).with_location(place).build();
/// let tools = [tool("wide", Location::pot(1).with_overlap(1, 0))?, tool("b", Location::pot(2))?, tool("c", Location::pot(24))?];
/// let found: Vec<_> = collisions(&tools, Some(24)).iter().map(|other| other.map(CuttingTool::asset_id)).collect();
/// assert_eq!(found, [Some("c"), None, Some("wide")]);
/// # Ok::<(), mtconnect_cutting_tool::EditError>(())
/// ```
pub fn collisions<'a>(
    tools: impl IntoIterator<Item = &'a CuttingTool>,
    ring: Option<u32>,
) -> Vec<Option<&'a CuttingTool>> {
    let tools: Vec<_> = tools.into_iter().collect();
    // The stretches that tools take up along each row of places. A place without a number is a row of its own.
    let mut rows: BTreeMap<_, Vec<(u32, u32, usize)>> = BTreeMap::new();
    for (at, tool) in tools.iter().enumerate().filter(|(_, tool)| !tool.is_removed()) {
        let Some(location) = tool.location().filter(|location| location.is_exclusive()) else { continue };
        let row = rows.entry(row_of(location)).or_default();
        row.extend(location.spans(ring).into_iter().map(|span| (*span.start(), *span.end(), at)));
        row.extend(location.number().is_none().then_some((0, 0, at)));
    }
    let mut found = vec![None; tools.len()];
    for mut row in rows.into_values() {
        row.sort_unstable();
        for (position, &(_, last, a)) in row.iter().enumerate() {
            for &(_, _, b) in row[position + 1..].iter().take_while(|(first, ..)| *first <= last) {
                if (found[a].is_none() || found[b].is_none()) && tools[a].collides_with(tools[b], ring) {
                    found[a].get_or_insert(tools[b]);
                    found[b].get_or_insert(tools[a]);
                }
            }
        }
    }
    found
}

fn row_of(location: &Location) -> (Option<&str>, Option<&str>) {
    (location.location_type().map(|each| each.as_str()), location.number().is_none().then(|| location.value()))
}
