//! Findings for people, as a compiler prints them.

use std::{env, io};

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use mtconnect::check::{Finding, Report, Subject};
use mtconnect_cli::{takes_escapes, terminal_text};
use mtconnect_core::Severity;

/// The findings of at least a severity, and a line that sums all of them up.
pub fn render(report: &Report, least: Severity) -> String {
    let is_colored = takes_escapes() && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let width = terminal_size::terminal_size_of(io::stdout()).map_or(300, |(width, _)| width.0.into());
    let renderer = if is_colored { Renderer::styled() } else { Renderer::plain() }.term_width(width);
    let listed = report.findings().iter().filter(|each| each.diagnostic().severity() >= least);
    listed.map(|finding| explain(finding, &renderer) + "\n\n").chain([summary(report)]).collect()
}

fn explain(finding: &Finding, renderer: &Renderer) -> String {
    let text = renderer.render(&[group(finding)]);
    let Some((quote, place)) = finding.quote().zip(finding.diagnostic().location()) else { return text };
    // The renderer counts the column in the quote, which may be cut from a longer line.
    let (name, counted) = (terminal_text(finding.source()), quote.text()[..quote.mark().start].chars().count() + 1);
    text.replacen(&format!("{name}:{}:{counted}", place.line()), &format!("{name}:{place}"), 1)
}

fn group(finding: &Finding) -> Group<'_> {
    let diagnostic = finding.diagnostic();
    let level = match diagnostic.severity() {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        _ => Level::NOTE,
    };
    let (name, place) = (terminal_text(finding.source()), diagnostic.location());
    let origin: Element<'_> = match (place, finding.quote()) {
        (Some(place), Some(quote)) => {
            let snippet = Snippet::source(quote.text()).path(name).line_start(place.line() as usize);
            snippet.annotation(AnnotationKind::Primary.span(quote.mark())).into()
        }
        (Some(place), None) => {
            Origin::path(name).line(place.line() as usize).char_column(place.column() as usize).into()
        }
        (None, _) => Origin::path(name).into(),
    };
    let repeats = (finding.occurrences() > 1).then(|| format!("seen {} times", finding.occurrences()));
    let notes = diagnostic.clause().map(|clause| format!("see {clause}")).into_iter().chain(repeats);
    level
        .primary_title(terminal_text(diagnostic.message()))
        .id(diagnostic.code())
        .element(origin)
        .elements(notes.map(|note| Level::NOTE.message(note)))
        .elements(diagnostic.hint().map(|hint| Level::HELP.message(terminal_text(hint))))
}

fn summary(report: &Report) -> String {
    let counted = |severity| match report.count(severity) {
        0 => format!("no {severity}s"),
        1 => format!("1 {severity}"),
        count => format!("{count} {severity}s"),
    };
    let what = match (report.subject(), report.version()) {
        (Subject::Unknown, _) => String::new(),
        (subject, Some(version)) => format!(" ({subject}, {version})"),
        (subject, None) => format!(" ({subject})"),
    };
    let name = terminal_text(report.name());
    format!("{name}{what}: {}, {}\n", counted(Severity::Error), counted(Severity::Warning))
}
