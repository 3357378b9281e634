//! Findings for programs. Members are only ever added.

use mtconnect::check::{Finding, Report};
use mtconnect_cli::Failure;
use mtconnect_core::Severity;
use serde_json::{Value, json};

pub fn entry(outcome: &Result<Report, Failure>, least: Severity) -> Value {
    let report = match outcome {
        Ok(report) => report,
        Err(failure) => return json!({ "failure": failure.to_string() }),
    };
    let listed = report.findings().iter().filter(|each| each.diagnostic().severity() >= least);
    json!({
        "name": report.name(),
        "kind": report.subject().to_string(),
        "version": report.version().map(|version| version.to_string()),
        "errors": report.count(Severity::Error),
        "warnings": report.count(Severity::Warning),
        "notes": report.count(Severity::Note),
        "findings": listed.map(finding).collect::<Vec<_>>(),
    })
}

fn finding(finding: &Finding) -> Value {
    let diagnostic = finding.diagnostic();
    json!({
        "severity": diagnostic.severity().to_string(),
        "code": diagnostic.code(),
        "message": diagnostic.message(),
        "file": finding.source(),
        "line": diagnostic.location().map(|place| place.line()),
        "column": diagnostic.location().map(|place| place.column()),
        "quote": finding.quote().map(|quote| quote.text()),
        "clause": diagnostic.clause(),
        "hint": diagnostic.hint(),
        "occurrences": finding.occurrences(),
    })
}
