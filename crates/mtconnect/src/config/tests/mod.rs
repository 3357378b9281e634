mod corpus;
mod meaning;
mod syntax;
mod table;

use mtconnect_core::Diagnostic;

use super::{Config, Settings};

fn examine(text: &str) -> Config {
    Config::examine(text.as_bytes(), "agent.cfg".as_ref(), &|name| (name == "FROM_ENV").then(|| "6000".into())).unwrap()
}

/// What a text without any fault means.
#[track_caller]
fn settings(text: &str) -> Settings {
    let config = examine(text);
    assert_eq!(config.diagnostics(), []);
    *config.settings
}

fn findings(text: &str) -> Vec<String> {
    examine(text).diagnostics().iter().map(Diagnostic::to_string).collect()
}

#[track_caller]
fn refusal(text: &str, file: &str) -> String {
    Config::read_with(text, file, |_| None).unwrap_err().to_string()
}
