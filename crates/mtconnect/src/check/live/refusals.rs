//! Requests that must be refused, and with which code (Part 1 §5.7).

use mtconnect_client::{Query, Request};
use mtconnect_core::{Diagnostic, DocumentKind, ProtocolRule, Version};

use super::{Outcome, Run, Stop};
use crate::check::{documents, listed};

/// A name that no device, data item or asset has.
const NOBODY: &str = "no-such-7f3a9c";
/// Further than any buffer moves during a test.
const FAR: u64 = 1_000_000_000;

const OUT_OF_RANGE: &[&str] = &["OUT_OF_RANGE"];
const BAD_PATH: &[&str] = &["INVALID_XPATH", "INVALID_PATH"];
const BAD_NUMBER: &[&str] = &["INVALID_REQUEST", "INVALID_PARAMETER_VALUE", "OUT_OF_RANGE"];
const BAD_REQUEST: &[&str] = &["INVALID_REQUEST", "INVALID_URI", "UNSUPPORTED"];

struct Case {
    what: &'static str,
    request: Request,
    codes: &'static [&'static str],
    clause: &'static str,
    /// A malformed request may be refused by its status alone.
    is_malformed: bool,
}

impl Run<'_> {
    pub(super) async fn refusals(&mut self) -> Outcome {
        for case in self.cases() {
            match self.refusal(case).await {
                Ok(()) | Err(Stop::Failed) => {}
                Err(stop) => return Err(stop),
            }
        }
        Ok(())
    }

    fn cases(&self) -> Vec<Case> {
        let case = |what, request, codes, clause| Case { what, request, codes, clause, is_malformed: false };
        let malformed = |case| Case { is_malformed: true, ..case };
        // A small `count` keeps an agent with a small buffer from refusing the default one.
        let from = |from: &dyn ToString| Request::get(&format!("/sample?from={}&count=1", from.to_string()));
        let path = |path: &str| Request::current(&Query::new().with_path(path));
        let (table, parameters, buffer) = ("Part 1 §5.7.3", "Part 1 §5.3.1", "Part 1 §5.8.1");
        let bad_number = if self.version.has(ProtocolRule::CountsMatches) { BAD_NUMBER } else { &BAD_NUMBER[..1] };
        let mut cases = vec![
            case("a path that is not XPath", path("//DataItem[@"), BAD_PATH, table),
            case("a path that matches nothing", path(&format!("//DataItem[@id=\"{NOBODY}\"]")), BAD_PATH, table),
            case("a negative `from`", from(&-1), bad_number, parameters),
            case("a `count` of 0", Request::get("/sample?count=0"), bad_number, parameters),
            malformed(case("a `from` that is no number", from(&"x"), BAD_NUMBER, table)),
        ];
        if let Some(machine) = self.routable_machine() {
            let nobody = Request::current(&Query::new().with_device(NOBODY));
            let unknown = Request::probe(Some(machine.name())).target().replace("/probe", "/nonsense");
            cases.extend([
                case("an unknown device's probe", Request::probe(Some(NOBODY)), &["NO_DEVICE"], table),
                case("an unknown device's `current`", nobody, &["NO_DEVICE"], table),
                malformed(case("an unknown request", Request::get(&unknown), BAD_REQUEST, table)),
            ]);
        }
        if self.version >= Version::V1_2 {
            let codes = &["ASSET_NOT_FOUND", "UNSUPPORTED"];
            cases.push(case("an unknown asset", Request::assets_by_id([NOBODY]), codes, table));
        }
        if let Some(header) = &self.latest {
            let at = |at| Request::current(&Query::new().with_at(at));
            let (gone, far) = (header.first_sequence().saturating_sub(1), header.last_sequence().saturating_add(FAR));
            let outside = [
                (true, case("a `from` beyond the buffer", from(&far), OUT_OF_RANGE, table)),
                (gone > 0, case("a `from` that has left the buffer", from(&gone), OUT_OF_RANGE, "Part 1 §5.8")),
                (self.version > Version::V1_0, case("an `at` beyond the buffer", at(far), OUT_OF_RANGE, buffer)),
                (
                    self.version > Version::V1_0 && gone > 0,
                    case("an `at` that has left the buffer", at(gone), OUT_OF_RANGE, buffer),
                ),
            ];
            cases.extend(outside.into_iter().filter_map(|(applies, case)| applies.then_some(case)));
        }
        cases
    }

    async fn refusal(&mut self, case: Case) -> Outcome {
        let reply = self.send(&case.request).await?;
        let (&Case { what, codes, clause, .. }, source, status) = (&case, &reply.source, reply.response.status());
        let code = match reply.kind {
            Some(DocumentKind::Error) => {
                let document = documents::error(source, Some(self.version), &mut self.findings).ok_or(Stop::Failed)?;
                if status < 400 && self.version.has(ProtocolRule::ErrorStatuses) {
                    let finding = Diagnostic::warning("error-status", format!("an error comes with status {status}"));
                    self.findings.first(source, "", finding.with_hint("since 1.3, clients expect 400 or 404"));
                }
                if document.errors().iter().any(|error| codes.contains(&error.code().as_str())) {
                    return Ok(());
                }
                "wrong-error-code"
            }
            Some(_) if reply.is_success() => "not-refused",
            _ if case.is_malformed && (400..500).contains(&status) => return Ok(()),
            _ => "no-error-document",
        };
        let hint = format!("answer with an `MTConnectError` whose code is one of {}", listed(codes.iter().copied()));
        let finding = Diagnostic::error(code, format!("{what} is answered with {}", reply.describe()));
        self.findings.add(source, finding.with_clause(clause).with_hint(hint));
        Ok(())
    }
}
