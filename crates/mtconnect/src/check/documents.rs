//! Assets and error documents.

use mtconnect_assets::AssetsDocument;
use mtconnect_core::{Diagnostic, DocumentKind, ErrorCode, ErrorDocument, Version};

use super::{Findings, Source, choices, header, quoted};

/// Reads assets, and checks each one's rules.
pub(super) fn assets(source: &Source, findings: &mut Findings) -> Option<AssetsDocument> {
    let (document, found) = findings.read(source, AssetsDocument::read(source.text()))?;
    findings.extend(source, found);
    Some(document)
}

/// Reads an error document, and checks it against Part 1 §5.7.
pub(super) fn error(source: &Source, version: Option<Version>, findings: &mut Findings) -> Option<ErrorDocument> {
    let document = findings.read(source, ErrorDocument::read(source.text()))?;
    let version = version.or_else(|| source.version()).unwrap_or(Version::V1_2);
    header::check(source, DocumentKind::Error, version, findings);
    if document.errors().is_empty() {
        let finding = Diagnostic::error("no-error", "the error document holds no error").at(header::place(source));
        findings.first(source, "", finding.with_clause("Part 1 §5.7.2"));
    }
    // The schemas have `INVALID_PATH` for the text's `INVALID_XPATH`.
    let is_known = |code: &&str| ErrorCode::WORDS.contains(code) || *code == "INVALID_PATH";
    for code in document.errors().iter().map(|error| error.code().as_str()).filter(|code| !is_known(code)) {
        findings.once(source, "unknown-error-code", code, || {
            let mut place = source.members("errorCode").find(|(found, _)| *found == code).map(|(_, place)| place);
            source.each_element(|reader, tag| {
                if place.is_none() && reader.attribute("errorCode") == Some(code) {
                    place = Some(reader.locate(tag.offset()));
                }
            });
            Diagnostic::error("unknown-error-code", format!("{} is not an error code", quoted(code)))
                .at(place)
                .with_clause("Part 1 §5.7.3")
                .with_hint(choices(code, ErrorCode::WORDS.iter().copied()))
        });
    }
    Some(document)
}
