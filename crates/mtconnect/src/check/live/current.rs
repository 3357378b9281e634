//! `current`, with a device, a `path` and `at` (Part 1 §5.4).

use std::collections::{HashMap, HashSet};

use mtconnect_client::{Query, Request};
use mtconnect_core::{Header, Version};
use mtconnect_devices::{Category, Component, DataItem};

use super::{Outcome, Run, ids, reply::Page};
use crate::check::{listed, quoted};

const CLAUSE: &str = "Part 1 §5.4";

/// The XPath of one element, if its id can stand in one.
pub(super) fn path_of(element: &str, id: &str) -> Option<String> {
    let is_plain = |text: &str| text.chars().all(|each| each.is_ascii_alphanumeric() || "_-.".contains(each));
    (is_plain(element) && is_plain(id)).then(|| format!("//{element}[@id=\"{id}\"]"))
}

/// The start and end of the sequence numbers that `at` may name. The reference agent keeps a checkpoint at every
/// thousandth. If its buffer has room for none, it crashes on an `at` that needs one, and a test must do no harm.
fn safe_for_at(header: &Header) -> (u64, u64) {
    let first = header.first_sequence();
    (first, if header.buffer_size() < 1000 { (first / 1000 + 1).saturating_mul(1000) } else { u64::MAX })
}

fn ids_below(component: &Component) -> Vec<&str> {
    component.descendants().flat_map(Component::data_items).map(DataItem::id).collect()
}

impl Run<'_> {
    pub(super) async fn current(&mut self) -> Outcome {
        let page = self.snapshot().await?;
        let (next, last) = (page.header().next_sequence(), page.header().last_sequence());
        if next <= last {
            let message = format!("`nextSequence` is {next}, and must be one after `lastSequence`, {last}");
            self.fault(&page.source, "next-sequence", message, CLAUSE, None);
        }
        // A device's probe may describe the agent too, while its `current` does not.
        let wanted = match self.machine().filter(|_| self.is_scoped) {
            Some(machine) => ids_below(machine),
            None => ids(self.model).collect(),
        };
        self.state(&page, &wanted, "current-incomplete", CLAUSE);
        Ok(())
    }

    /// Each wanted data item must be shown, and only a condition more than once.
    fn state(&mut self, page: &Page, wanted: &[&str], code: &'static str, clause: &'static str) {
        let mut shown = HashSet::new();
        for each in page.document.observations() {
            if !shown.insert(each.data_item_id()) && each.category() != Category::Condition {
                let message = format!("`current` shows two values of {}", quoted(each.data_item_id()));
                self.fault(&page.source, "current-repeats", message, CLAUSE, Some(each.sequence()));
            }
        }
        let mut missing = wanted.iter().copied().filter(|id| !shown.contains(id)).peekable();
        if missing.peek().is_some() {
            self.fault(&page.source, code, format!("there is no value for {}", listed(missing)), clause, None);
        }
    }

    /// Nothing but the wanted data items may be shown.
    pub(super) fn only(&mut self, page: &Page, wanted: &[&str], code: &'static str) {
        let wanted: HashSet<_> = wanted.iter().collect();
        if let Some(other) = page.observations().iter().find(|each| !wanted.contains(&each.data_item_id())) {
            let message = format!("{} is shown, and was not asked for", quoted(other.data_item_id()));
            self.fault(&page.source, code, message, "Part 1 §5.3.1", Some(other.sequence()));
        }
    }

    pub(super) async fn current_paths(&mut self) -> Outcome {
        let Some(machine) = self.machine() else { return Ok(()) };
        // A reference selects what it points to, in some versions.
        let is_closed = |component: &&Component| component.descendants().all(|each| each.references().is_empty());
        let components = machine.descendants().skip(1).filter(is_closed).filter(|each| !ids_below(each).is_empty());
        let component = components.min_by_key(|each| each.components().is_empty());
        let component = component.and_then(|each| Some((path_of(each.element_name(), each.id())?, ids_below(each))));
        let item = ids_below(machine).into_iter().find_map(|id| Some((path_of("DataItem", id)?, vec![id])));
        let paths = item.into_iter().chain(component).map(|(path, ids)| (Query::new().with_path(path), ids));
        let mut cases: Vec<_> = paths.map(|(query, ids)| (query, ids, "path-filter")).collect();
        if let Some(device) = self.routable_machine().filter(|device| device.interfaces().next().is_none()) {
            cases.push((Query::new().with_device(device.name()), ids_below(device), "device-filter"));
        }
        for (query, wanted, code) in cases {
            let page = self.page(&Request::current(&query), None, "Part 1 §5.4.1").await?;
            self.only(&page, &wanted, code);
            // What a plain `current` lacks has been reported.
            let known: HashSet<_> = self.shown.values().map(|each| each.data_item_id()).collect();
            let wanted: Vec<_> = wanted.into_iter().filter(|id| known.contains(id)).collect();
            self.state(&page, &wanted, code, "Part 1 §5.3.1");
        }
        Ok(())
    }

    /// The state at a sequence number must be what `sample` shows up to it (Part 1 §5.4.2).
    pub(super) async fn current_at(&mut self) -> Outcome {
        if self.version < Version::V1_1 {
            return Ok(());
        }
        let (from, count) = self.recent().await?;
        let (first, end) = self.latest.as_ref().map_or((from, u64::MAX), safe_for_at);
        let history = self.sample(from.min(end - count).max(first), count).await?;
        let all = history.observations();
        let all = &all[..all.partition_point(|each| each.sequence() < end)];
        let Some(at) = all.get(all.len() * 2 / 3).map(|each| each.sequence()) else {
            self.untested("`at`", "the buffer has no recent observation");
            return Ok(());
        };
        let page = self.page(&Request::current(&Query::new().with_at(at)), Some(at), "Part 1 §5.4.2").await?;
        self.state(&page, &[], "at-state", CLAUSE);
        if let Some(later) = page.observations().iter().find(|each| each.sequence() > at) {
            let message = format!("the state at {at} shows the later observation {}", later.sequence());
            self.fault(&page.source, "at-state", message, "Part 1 §5.4.1", Some(later.sequence()));
        }
        // A condition that clears nothing, and a data set's change, need not be what `current` shows.
        let plain =
            all.iter().filter(|each| each.value().as_condition().is_none() && each.value().as_data_set().is_none());
        let newest: HashMap<_, _> =
            plain.filter(|each| each.sequence() <= at).map(|each| (each.data_item_id(), each.sequence())).collect();
        let shown: HashMap<_, _> =
            page.observations().iter().map(|each| (each.data_item_id(), each.sequence())).collect();
        let stale = newest.into_iter().filter(|(id, sequence)| shown.get(id).is_none_or(|shown| shown < sequence));
        if let Some((id, sequence)) = stale.min() {
            let message = format!("the state at {at} lacks observation {sequence}, the latest of {}", quoted(id));
            self.fault(&page.source, "at-state", message, "Part 1 §5.4.1", shown.get(id).copied());
        }
        Ok(())
    }
}
