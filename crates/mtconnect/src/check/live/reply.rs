//! Sends a request, and checks what holds for every reply.

use mtconnect_client::{Client, Error, ErrorKind, Query, Request, Response};
use mtconnect_core::{Diagnostic, DocumentKind, ErrorDocument, Header, Value, encoding};
use mtconnect_streams::document::{Observation, StreamsDocument};

use super::{Outcome, Run, Stop};
use crate::check::{Source, quoted, streams};

/// A reply, or one part of a stream.
pub(super) struct Reply {
    pub response: Response,
    pub source: Source,
    pub kind: Option<DocumentKind>,
}

impl Reply {
    pub fn new(client: &Client, request: &Request, response: Response) -> Self {
        let source = Source::new(&url(client, request), encoding::decode(response.body()).into_owned());
        Self { kind: DocumentKind::sniff(source.text()), source, response }
    }

    pub fn is_success(&self) -> bool {
        (200..300).contains(&self.response.status())
    }

    /// What it is, in a few words.
    pub fn describe(&self) -> String {
        let status = self.response.status();
        let refusal = ErrorDocument::read(self.source.text()).ok();
        match (refusal.as_ref().and_then(|document| document.errors().first()), self.kind) {
            (Some(error), _) => format!("{} ({})", quoted(error.code().as_str()), quoted(error.message())),
            (None, Some(kind)) => format!("status {status} with an `{kind}`"),
            (None, None) => format!("status {status} without an MTConnect document"),
        }
    }
}

pub(super) fn url(client: &Client, request: &Request) -> String {
    client.url() + request.target()
}

/// A Streams document whose Header can be relied on.
pub(super) struct Page {
    pub source: Source,
    pub document: StreamsDocument,
}

impl Page {
    pub fn header(&self) -> &Header {
        self.document.header()
    }

    /// Those that have a sequence number, in its order.
    pub fn observations(&self) -> &[Observation] {
        let all = self.document.observations();
        &all[all.partition_point(|each| each.sequence() == 0)..]
    }

    pub fn has(&self, sequence: u64) -> bool {
        self.observations().binary_search_by_key(&sequence, Observation::sequence).is_ok()
    }
}

impl Run<'_> {
    pub(super) async fn send(&mut self, request: &Request) -> Outcome<Reply> {
        let response = self.client.send(request.clone()).await.map_err(|error| self.unanswered(request, &error))?;
        let reply = Reply::new(self.client, request, response);
        self.media_type(&reply);
        Ok(reply)
    }

    pub(super) fn unanswered(&mut self, request: &Request, error: &Error) -> Stop {
        let is_lost = matches!(error.kind(), ErrorKind::Connect | ErrorKind::Timeout | ErrorKind::Tls);
        let text = error.to_string();
        // The finding names the URL already.
        let cause = text.split_once(": ").filter(|_| text.starts_with("http")).map_or(&*text, |(_, cause)| cause);
        let mut finding = Diagnostic::error("no-reply", format!("there is no usable reply: {cause}"));
        if is_lost {
            finding = finding.with_hint("the remaining tests were not made");
        }
        self.findings.add(&Source::new(&url(self.client, request), String::new()), finding.with_clause("Part 1 §5"));
        if is_lost { Stop::Lost } else { Stop::Failed }
    }

    pub(super) fn media_type(&mut self, reply: &Reply) {
        let expected = if reply.source.is_json() { "json" } else { "xml" };
        let given = reply.response.header("content-type").unwrap_or_default();
        if reply.kind.is_some() && !given.to_ascii_lowercase().contains(expected) {
            let message = format!("the `Content-Type` is {}, and the document is {expected}", quoted(given));
            self.findings.first(&reply.source, "", Diagnostic::warning("media-type", message).with_clause("Part 1 §5"));
        }
    }

    /// The reply to a request that the agent must answer with this kind of document.
    pub(super) async fn document(
        &mut self,
        request: &Request,
        kind: DocumentKind,
        clause: &'static str,
    ) -> Outcome<Reply> {
        let reply = self.send(request).await?;
        self.expect(reply, kind, clause)
    }

    pub(super) fn expect(&mut self, reply: Reply, kind: DocumentKind, clause: &'static str) -> Outcome<Reply> {
        if reply.kind == Some(kind) && reply.is_success() {
            return Ok(reply);
        }
        let message = format!("a valid request for an `{kind}` is answered with {}", reply.describe());
        self.findings.add(&reply.source, Diagnostic::error("request-refused", message).with_clause(clause));
        Err(Stop::Failed)
    }

    /// The reply to `current` or `sample`. `oldest` is the oldest sequence number that the request needs.
    pub(super) async fn page(&mut self, request: &Request, oldest: Option<u64>, clause: &'static str) -> Outcome<Page> {
        let reply = self.send(request).await?;
        self.excuse(&reply, oldest).await?;
        self.read_page(reply, clause)
    }

    /// A refusal is no fault if what was asked for has left the buffer since.
    pub(super) async fn excuse(&mut self, reply: &Reply, oldest: Option<u64>) -> Outcome {
        match oldest.filter(|_| reply.kind != Some(DocumentKind::Streams)) {
            Some(oldest) if self.snapshot().await?.header().first_sequence() > oldest => Err(Stop::Overtaken),
            _ => Ok(()),
        }
    }

    /// The reply to a plain `current`.
    pub(super) async fn snapshot(&mut self) -> Outcome<Page> {
        let reply = self.send(&Request::current(&Query::new())).await?;
        self.read_page(reply, "Part 1 §5.4")
    }

    pub(super) fn read_page(&mut self, reply: Reply, clause: &'static str) -> Outcome<Page> {
        let source = self.expect(reply, DocumentKind::Streams, clause)?.source;
        let read = streams::read(&source, Some(self.version), Some(&self.index), &mut self.findings);
        let (checked, _) = read.filter(|(checked, _)| checked.has_numbers).ok_or(Stop::Failed)?;
        let page = Page { source, document: checked.document };
        self.follow_header(&page)?;
        page.observations().iter().for_each(|observation| self.remember(observation, &page.source));
        Ok(page)
    }

    fn follow_header(&mut self, page: &Page) -> Outcome {
        let now = page.header();
        let Some(before) = self.latest.replace(now.clone()).or_else(|| self.probed.clone()) else { return Ok(()) };
        if now.instance_id() != before.instance_id() {
            let message = format!("`instanceId` was {}, and is now {}", before.instance_id(), now.instance_id());
            self.fault(&page.source, "instance-id", message, "Part 1 §4.10", None);
            return Err(Stop::Restarted);
        }
        let numbers = [
            ("firstSequence", before.first_sequence(), now.first_sequence()),
            ("lastSequence", before.last_sequence(), now.last_sequence()),
        ];
        if let Some((name, was, is)) = numbers.into_iter().find(|(_, was, is)| is < was) {
            let message = format!("`{name}` has gone back from {was} to {is} under one `instanceId`");
            self.fault(&page.source, "sequence-backwards", message, "Part 1 §5.8.1", None);
        }
        if now.buffer_size() != before.buffer_size() {
            let message = format!("`bufferSize` was {}, and is now {}", before.buffer_size(), now.buffer_size());
            self.fault(&page.source, "buffer-size", message, "Part 1 §4.10", None);
        }
        Ok(())
    }

    fn remember(&mut self, observation: &Observation, source: &Source) {
        let known = self.shown.entry(observation.sequence()).or_insert_with(|| observation.clone());
        // `current` shows a data set whole and a condition as it stands, where `sample` shows the change.
        let is_state = |each: &Observation| matches!(each.value(), Value::DataSet(_) | Value::Condition(_));
        let (what, was, is) = if known.data_item_id() != observation.data_item_id() {
            ("data item", known.data_item_id().to_owned(), observation.data_item_id().to_owned())
        } else if known.timestamp() != observation.timestamp() {
            ("timestamp", known.timestamp().to_string(), observation.timestamp().to_string())
        } else if known.value() != observation.value() && !is_state(known) && !is_state(observation) {
            ("value", known.value().to_string(), observation.value().to_string())
        } else {
            return;
        };
        let (sequence, was, is) = (observation.sequence(), quoted(&was), quoted(&is));
        let message = format!("the {what} of observation {sequence} was {was}, and is now {is}");
        self.fault(source, "observation-changed", message, "Part 1 §5.4", Some(sequence));
    }
}
