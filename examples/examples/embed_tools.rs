//! Prints what is wrong in a file of tools, and the life that each has left: `embed_tools tools.xml`.

use mtconnect_cutting_tool::{Life, ToolDocument};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("name an XML file of tools")?;
    let (document, diagnostics) = ToolDocument::read(std::fs::read(&path)?).map_err(|error| error.in_file(&path))?;
    for diagnostic in &diagnostics {
        eprintln!("{}", diagnostic.in_file(&path));
    }
    for tool in document.tools() {
        match tool.shortest_life().and_then(Life::fraction_remaining) {
            Some(left) => println!("{}: {:.0}% of its life is left", tool.asset_id(), left * 100.0),
            None => println!("{}: its life is not known", tool.asset_id()),
        }
        for (_, measurement) in tool.out_of_tolerance() {
            println!("  {} is out of tolerance", measurement.measurement_type());
        }
    }
    Ok(())
}
