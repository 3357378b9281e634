//! Streams and their heartbeats (Part 1 §5.5).

use std::time::Duration;

use mtconnect_client::{ErrorKind, PartStream, Query, Request};
use mtconnect_core::{Diagnostic, ProtocolRule, Version};
use tokio::time::Instant;

use super::{
    Outcome, Run, Stop,
    current::path_of,
    reply::{Page, Reply, url},
    sample::Window,
};
use crate::check::Source;

const CLAUSE: &str = "Part 1 §5.5";
const INTERVAL: Duration = Duration::from_millis(100);
const HEARTBEAT: Duration = Duration::from_millis(200);
/// How many parts of a stream are read.
const PARTS: u32 = 3;

struct Stream {
    request: Request,
    parts: PartStream,
}

impl Run<'_> {
    /// Each part must go on where the one before it ended.
    pub(super) async fn sample_stream(&mut self) -> Outcome {
        let (mut from, length) = self.recent().await?;
        let end = self.sample(from, length).await?.header().next_sequence();
        let count = end.saturating_sub(from).div_ceil(PARTS.into()).clamp(1, length);
        let request = Request::sample(&Query::new().with_from(from)).with_parameter("count", count);
        let mut stream = self.open(request, Some(from)).await?;
        for _ in 0..PARTS {
            let part = self.part(&mut stream, Some(from)).await?;
            self.window(&part, &Window { from, count, only: None });
            from = part.header().next_sequence();
            if from >= end {
                break;
            }
        }
        Ok(())
    }

    /// The network can only delay parts, so the time from the request on is never less than the agent's pauses.
    pub(super) async fn current_stream(&mut self) -> Outcome {
        let mut query = Query::new();
        if let Some((path, _)) = self.quietest() {
            query = query.with_path(path);
        }
        let asked = Instant::now();
        let mut stream = self.open(Request::current(&query), None).await?;
        let mut parts = Vec::new();
        for _ in 0..PARTS {
            parts.push(self.part(&mut stream, None).await?);
        }
        if let Some(last) = parts.last().filter(|_| asked.elapsed() < INTERVAL * (PARTS - 1) * 3 / 4) {
            let message = format!("{PARTS} parts came within {} ms of the request", asked.elapsed().as_millis());
            self.fault(&last.source, "interval-ignored", message, CLAUSE, None);
        }
        Ok(())
    }

    /// A stream of a data item that does not change must still have parts.
    pub(super) async fn heartbeat(&mut self) -> Outcome {
        let from = self.snapshot().await?.header().last_sequence().saturating_add(1);
        let Some((path, id)) = self.quietest() else { return Ok(()) };
        let request = Request::sample(&Query::new().with_path(path).with_from(from)).with_parameter("count", 1);
        let mut stream = self.open(request, Some(from)).await?;
        // The first part may go out at once, and so shows nothing.
        let mut from = self.part(&mut stream, Some(from)).await?.header().next_sequence();
        for _ in 0..PARTS {
            let since = Instant::now();
            let part = self.part(&mut stream, Some(from)).await?;
            self.only(&part, &[&id], "path-filter");
            from = part.header().next_sequence();
            if part.observations().is_empty() {
                if self.version.has(ProtocolRule::MixedStreams)
                    && since.elapsed() > HEARTBEAT + self.longest_silence / 2
                {
                    let message = format!("a heartbeat came after {:.1?}, not {HEARTBEAT:?}", since.elapsed());
                    self.findings.add(&part.source, Diagnostic::warning("heartbeat-ignored", message));
                }
                return Ok(());
            }
        }
        self.untested("the heartbeat", "every data item keeps changing");
        Ok(())
    }

    /// The path and id of the data item that has been unchanged for longest.
    fn quietest(&self) -> Option<(String, String)> {
        let mut ids = std::collections::HashSet::new();
        let latest = self.shown.values().rev().map(|each| each.data_item_id()).filter(|id| ids.insert(*id));
        let mut oldest_first = latest.collect::<Vec<_>>().into_iter().rev();
        oldest_first.find_map(|id| Some((path_of("DataItem", self.model.data_item(id)?.id())?, id.to_owned())))
    }

    async fn open(&mut self, request: Request, oldest: Option<u64>) -> Outcome<Stream> {
        let interval = if self.version < Version::V1_2 { "frequency" } else { "interval" };
        let mut request = request.with_parameter(interval, INTERVAL.as_millis());
        if request.target().starts_with("/sample") {
            // Part 1 has no `heartbeat`, and an agent that ignores it only makes the test slower.
            request = request.with_parameter("heartbeat", HEARTBEAT.as_millis());
        }
        let mut parts = self.client.stream(request.clone()).await.map_err(|error| self.unanswered(&request, &error))?;
        if !parts.is_multipart() {
            let reply = Reply::new(self.client, &request, parts.head().clone());
            self.excuse(&reply, oldest).await?;
            let message = format!("a request for a stream is answered with {}, and no parts", reply.describe());
            self.fault(&reply.source, "no-stream", message, CLAUSE, None);
            return Err(Stop::Failed);
        }
        parts.set_timeout(self.longest_silence.saturating_add(self.longest_silence / 5));
        Ok(Stream { request, parts })
    }

    async fn part(&mut self, stream: &mut Stream, oldest: Option<u64>) -> Outcome<Page> {
        let (code, message) = match stream.parts.next().await.transpose() {
            Ok(Some(part)) => {
                let reply = Reply::new(self.client, &stream.request, part);
                self.excuse(&reply, oldest).await?;
                return self.read_page(reply, CLAUSE);
            }
            Err(error) if error.kind() == ErrorKind::Timeout => {
                ("no-heartbeat", format!("the stream is silent for more than {:?}", self.longest_silence))
            }
            Err(error) if error.kind() != ErrorKind::Closed => return Err(self.unanswered(&stream.request, &error)),
            _ => {
                // An agent may drop a client that has fallen out of its buffer, or may have restarted.
                let first = self.snapshot().await?.header().first_sequence();
                if oldest.is_some_and(|oldest| first > oldest) {
                    return Err(Stop::Overtaken);
                }
                ("stream-ended", "the agent ends a stream that the client has not closed".to_owned())
            }
        };
        self.fault(&Source::new(&url(self.client, &stream.request), String::new()), code, message, CLAUSE, None);
        Err(Stop::Failed)
    }
}
