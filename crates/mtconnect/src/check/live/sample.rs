//! `sample`, and paging through the buffer (Part 1 §5.3, §5.9, §5.10).

use mtconnect_client::{Query, Request};
use mtconnect_core::{Diagnostic, ProtocolRule};

use super::{Outcome, Run, Stop, current::path_of, reply::Page};
use crate::check::{header, quoted};

const CLAUSE: &str = "Part 1 §5.3.1";
const DEFAULT_COUNT: u64 = 100;
/// How many of the newest observations are paged through, and in how many pages.
const RECENT: u64 = 40;
const PAGES: u64 = 5;

/// What a request for `sample` asked for.
pub(super) struct Window<'a> {
    pub from: u64,
    pub count: u64,
    /// The one data item that its path selects.
    pub only: Option<&'a str>,
}

impl Run<'_> {
    /// The start and length of a stretch at the buffer's young end, which stays longest.
    pub(super) async fn recent(&mut self) -> Outcome<(u64, u64)> {
        let page = self.snapshot().await?;
        let header = page.header();
        let count = RECENT.min(header.buffer_size() / 2).max(1);
        Ok((header.last_sequence().saturating_sub(count - 1).max(header.first_sequence()).max(1), count))
    }

    pub(super) async fn sample(&mut self, from: u64, count: u64) -> Outcome<Page> {
        let request = Request::sample(&Query::new().with_from(from)).with_parameter("count", count);
        let page = self.page(&request, Some(from), CLAUSE).await?;
        self.window(&page, &Window { from, count, only: None });
        Ok(page)
    }

    pub(super) async fn default_sample(&mut self) -> Outcome {
        // The reference agent refuses a `count` above its buffer's size, even the default one.
        let size = self.latest.as_ref().map_or(u64::MAX, |header| header.buffer_size());
        let (mut plain, count) = (Request::sample(&Query::new()), DEFAULT_COUNT.min(size / 2).max(1));
        if count < DEFAULT_COUNT {
            plain = plain.with_parameter("count", count);
        }
        let from_zero =
            (!self.version.has(ProtocolRule::CountsMatches)).then(|| plain.clone().with_parameter("from", 0));
        for request in [plain].into_iter().chain(from_zero) {
            let page = self.page(&request, None, CLAUSE).await?;
            // An agent may make the Header after it has picked the observations, when the buffer has moved on.
            let first = page.header().first_sequence().max(1);
            let from = page.observations().first().map_or(first, |oldest| oldest.sequence().min(first));
            self.window(&page, &Window { from, count, only: None });
        }
        Ok(())
    }

    /// Reads a stretch whole, then again in small pages, as a client would, and then asks for what is yet to come.
    pub(super) async fn paging(&mut self) -> Outcome {
        let (start, length) = self.recent().await?;
        self.sample(start, length).await?;
        let mut from = start;
        for _ in 0..PAGES {
            let page = self.sample(from, length.div_ceil(PAGES)).await?;
            let header = page.header();
            if header.next_sequence() <= from || header.next_sequence() > header.last_sequence() {
                break;
            }
            from = header.next_sequence();
        }
        let last = self.latest.as_ref().ok_or(Stop::Failed)?.last_sequence();
        self.sample(last.saturating_add(1), length).await.map(drop)
    }

    pub(super) async fn filtered_sample(&mut self) -> Outcome {
        let (from, count) = self.recent().await?;
        let whole = self.sample(from, count).await?;
        let mut ids = whole.observations().iter().map(|each| each.data_item_id());
        let Some((path, id)) = ids.find_map(|id| Some((path_of("DataItem", id)?, self.model.data_item(id)?.id())))
        else {
            return Ok(());
        };
        let request = Request::sample(&Query::new().with_path(path).with_from(from)).with_parameter("count", count);
        let page = self.page(&request, Some(from), "Part 1 §5.10").await?;
        self.window(&page, &Window { from, count, only: Some(id) });
        self.advance(&page, from);
        Ok(())
    }

    /// Holds a page to what was asked for, and to what other replies have shown.
    pub(super) fn window(&mut self, page: &Page, window: &Window<'_>) {
        let (&Window { from, count, only }, source, all) = (window, &page.source, page.observations());
        let next = page.header().next_sequence();
        if let Some(id) = only {
            self.only(page, &[id], "path-filter");
        }
        if all.len() as u64 > count {
            let message = format!("the reply has {} observations, and `count` is {count}", all.len());
            self.fault(source, "count-exceeded", message, CLAUSE, None);
        }
        if let Some(early) = all.first().map(|each| each.sequence()).filter(|sequence| *sequence < from) {
            let message = format!("observation {early} is shown, and the reply was to start at {from}");
            self.fault(source, "from-ignored", message, CLAUSE, Some(early));
        }
        let newest = all.last().map(|each| each.sequence());
        if let Some(newest) = newest.filter(|newest| *newest >= next) {
            let message = format!("`nextSequence` is {next}, and the reply has observation {newest} already");
            self.fault(source, "next-sequence", message, CLAUSE, None);
        } else if next < from {
            self.fault(
                source,
                "next-sequence",
                format!("`nextSequence` is {next}, before `from`, {from}"),
                CLAUSE,
                None,
            );
        } else if only.is_none() {
            self.advance(page, from);
        }
        let mut covered =
            self.shown.range(from..next.max(from)).map(|(sequence, each)| (*sequence, each.data_item_id()));
        let skipped = covered.find(|(sequence, id)| only.is_none_or(|only| only == *id) && !page.has(*sequence));
        if let Some((sequence, id)) = skipped {
            let id = quoted(id);
            let message = format!("the reply covers {from} to {}, and lacks observation {sequence}, of {id}", next - 1);
            self.fault(source, "sample-skips", message, CLAUSE, None);
        } else if only.is_none() && !self.is_scoped {
            // The observations of a data item that has left the model leave such gaps too.
            let Some(gap) = (from..next).find(|sequence| !page.has(*sequence)) else { return };
            let message = format!("the reply covers {from} to {}, and has no observation {gap}", next - 1);
            let finding = Diagnostic::warning("sequence-gap", message).at(header::place(source));
            let hint = "a client that counts sequence numbers will take it for lost";
            self.findings.first(source, "", finding.with_clause("Part 1 §5.8").with_hint(hint));
        }
    }

    /// `nextSequence` must move on while there is more, whether or not anything matched (Part 1 §5.10).
    fn advance(&mut self, page: &Page, from: u64) {
        let (next, last) = (page.header().next_sequence(), page.header().last_sequence());
        // The newest observation may have come while the agent wrote its reply.
        let was_there = self.shown.range(from..).next().is_some_and(|(sequence, _)| *sequence <= last);
        if next == from && was_there {
            let message = format!("`nextSequence` stays at {from}, and `lastSequence` is {last}");
            self.fault(&page.source, "next-sequence", message, "Part 1 §5.10", None);
        }
    }
}
