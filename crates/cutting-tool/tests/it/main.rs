//! The crate as its users call it.

mod clauses;
mod generate;
mod reading;
mod rules;
mod shared;
mod tool_room;

use mtconnect_cutting_tool::{CuttingTool, Diagnostic};
use proptest::test_runner::{Config, RngSeed};

const OPEN: &str = r#"<CuttingTool assetId="a" toolId="t" serialNumber="1" timestamp="2030-01-02T03:04:05Z">"#;

/// A tool that is `NEW`, with this after its status.
fn tool_xml(life_cycle: &str) -> String {
    let status = "<CutterStatus><Status>NEW</Status></CutterStatus>";
    format!("{OPEN}\n<CuttingToolLifeCycle>{status}\n{life_cycle}</CuttingToolLifeCycle></CuttingTool>")
}

fn tool(life_cycle: &str) -> CuttingTool {
    CuttingTool::read(tool_xml(life_cycle)).unwrap().0
}

fn codes(diagnostics: &[Diagnostic]) -> Vec<&'static str> {
    diagnostics.iter().map(Diagnostic::code).collect()
}

fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(41), failure_persistence: None, ..Config::default() }
}
