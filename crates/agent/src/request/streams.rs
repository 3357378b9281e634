//! `current` and `sample`.

use std::{collections::BTreeMap, ops::Range, sync::Arc};

use mtconnect_core::{Format, Header, ProtocolError, ProtocolRule, Reading, Timestamp, Value};
use mtconnect_devices::{Component, DataItem, Device};
use mtconnect_streams::{Catalog, Numbered};
use parking_lot::RwLockReadGuard;

use super::{
    Query, RequestError, Scope,
    answer::{Answer, Position},
    query, range,
};
use crate::{Agent, DeviceRef, model::Model, shared::View};

/// How many observations a reader examines before it lets a waiting writer in.
const STRIDE: u64 = 8192;

/// The answer to `current` or `sample`. It is a copy: holding or writing it holds up nobody.
#[derive(Clone, Debug)]
pub struct Streams {
    header: Header,
    model: Arc<Model>,
    answer: Arc<Answer>,
}

/// The view, with a request's data items in its model.
pub(super) struct Reader<'a> {
    agent: &'a Agent,
    pub view: RwLockReadGuard<'a, View>,
    model: Arc<Model>,
    scope: Arc<Scope>,
}

impl Agent {
    /// Answers `current` (Part 1 §5.4).
    pub fn current(&self, query: &Query) -> Result<Streams, RequestError> {
        let reader = self.read(query, |view| range::check_at(query, &view.buffer).into_iter().collect())?;
        let (buffer, selection) = (&reader.view.buffer, &reader.scope.selection);
        let position = Position::At(query.at().unwrap_or(buffer.last_sequence()));
        let answer = reader.model.answers.find(&reader.scope, position).ok_or_else(|| {
            query.at().and_then(|at| buffer.current_at(at, selection)).unwrap_or_else(|| buffer.current(selection))
        });
        Ok(reader.finish(Some(position), answer, |header| header))
    }

    /// Answers `sample` (Part 1 §5.3, §5.10).
    pub fn sample(&self, query: &Query) -> Result<Streams, RequestError> {
        let version = query::version(query, self.version());
        let reader = self.read(query, |view| range::check_sample(query, &view.buffer, version, false))?;
        let (first, end) = (reader.view.buffer.first_sequence(), reader.view.buffer.next_sequence());
        let (from, count) = (query::start(query).unwrap_or(first), query.count().unwrap_or(range::DEFAULT_COUNT));
        let most = count.unsigned_abs();
        Ok(match query.to() {
            _ if !version.has(ProtocolRule::CountsMatches) => reader.forwards(from..end.min(from + most), most),
            Some(to) => {
                let next = end.min(to + 1);
                reader
                    .backwards(from..next, most, |header, _| header.with_first_sequence(from).with_next_sequence(next))
            }
            None if count < 0 => {
                let range = first..query::start(query).map_or(end, |from| end.min(from + 1));
                reader.backwards(range, most, |header, oldest| header.with_next_sequence(oldest - 1))
            }
            None => reader.forwards(from..end, most),
        })
    }

    /// Locks the view for a request, or gives all its errors: those of its scope, and those that `check` finds.
    pub(super) fn read(
        &self,
        query: &Query,
        check: impl Fn(&View) -> Vec<ProtocolError>,
    ) -> Result<Reader<'_>, RequestError> {
        let shared = self.shared();
        loop {
            // A path can take long, so it is not compiled under the lock.
            let model = shared.view.read().model.clone();
            let scope = Scope::of(query, &model, &shared.settings);
            let view = shared.view.read();
            if Arc::ptr_eq(&model, &view.model) {
                let mut errors = check(&view);
                let scope =
                    scope.map_err(|error| RequestError([error].into_iter().chain(errors.drain(..)).collect()))?;
                return RequestError::check(errors).map(|()| Reader { agent: self, view, model, scope });
            }
        }
    }
}

impl Reader<'_> {
    /// The first `most` matches in a range, with `nextSequence` after the last observation examined.
    pub fn forwards(mut self, range: Range<u64>, most: u64) -> Streams {
        let mut found = Vec::with_capacity(most.min(range.end - range.start).min(STRIDE) as usize);
        let mut next = range.start;
        // If the buffer overtakes the scan, the answer stops there, and the next request is told of the gap.
        while next < range.end && (found.len() as u64) < most && next >= self.view.buffer.first_sequence() {
            let stride = next..range.end.min(next + STRIDE);
            next = stride.end;
            let room = most as usize - found.len();
            found.extend(self.view.buffer.sample(stride, &self.scope.selection).take(room));
            match found.last() {
                Some(last) if found.len() as u64 == most => next = last.sequence() + 1,
                _ if next < range.end => RwLockReadGuard::bump(&mut self.view),
                _ => {}
            }
        }
        self.finish_sample(found, |header| header.with_next_sequence(next))
    }

    /// The last `most` matches in a range. `header` is given the oldest sequence number examined.
    fn backwards(mut self, range: Range<u64>, most: u64, header: impl FnOnce(Header, u64) -> Header) -> Streams {
        let (mut found, mut oldest) = (Vec::new(), range.end);
        while oldest > range.start && (found.len() as u64) < most {
            let stride = range.start.max(oldest.saturating_sub(STRIDE))..oldest;
            oldest = stride.start;
            let room = most as usize - found.len();
            found.extend(self.view.buffer.sample(stride, &self.scope.selection).rev().take(room));
            match found.last() {
                Some(last) if found.len() as u64 == most => oldest = last.sequence(),
                _ if oldest > range.start => RwLockReadGuard::bump(&mut self.view),
                _ => {}
            }
        }
        found.reverse();
        self.finish_sample(found, |plain| header(plain, oldest))
    }

    fn finish_sample(self, found: Vec<Numbered>, header: impl FnOnce(Header) -> Header) -> Streams {
        let ends = found.first().zip(found.last());
        let position = ends.map(|(first, last)| Position::Between(first.sequence(), last.sequence()));
        let answer = position.and_then(|position| self.model.answers.find(&self.scope, position));
        self.finish(position, answer.ok_or(found), header)
    }

    /// `answer` is another request's, or else the observations for a new one.
    fn finish(
        self,
        position: Option<Position>,
        answer: Result<Arc<Answer>, Vec<Numbered>>,
        header: impl FnOnce(Header) -> Header,
    ) -> Streams {
        let header = header(self.agent.shared().header(&self.view));
        drop(self.view);
        let answer = answer.unwrap_or_else(|mut observations| {
            self.scope.translate(&mut observations, matches!(position, Some(Position::At(_))));
            let answer = Answer::new(self.scope, position, observations);
            self.model.answers.offer(&answer);
            answer
        });
        Streams { header, model: self.model, answer }
    }
}

impl Streams {
    /// The header.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Names the WebSocket request that it answers.
    #[must_use]
    pub fn with_request_id(self, id: &str) -> Self {
        Self { header: self.header.with_request_id(id), ..self }
    }

    /// How many observations it has.
    pub fn len(&self) -> usize {
        self.answer.observations.len()
    }

    /// Whether it has none, like a heartbeat.
    pub fn is_empty(&self) -> bool {
        self.answer.observations.is_empty()
    }

    /// The observations: for `sample` in sequence order, and for `current` in the document's.
    pub fn observations(&self) -> impl DoubleEndedIterator<Item = Observed<'_>> {
        self.answer.observations.iter().filter_map(|numbered| {
            let (device, component, data_item) = self.model.catalog.describe(numbered.record().key())?;
            Some(Observed { numbered, device, component, data_item })
        })
    }

    /// One answer for each device that has observations here, in the model's order, each with this header.
    pub fn by_device(&self) -> Vec<(DeviceRef, Self)> {
        let mut devices: BTreeMap<usize, Vec<Numbered>> = BTreeMap::new();
        for observation in &self.answer.observations {
            if let Some((device, _)) = self.model.catalog.locate(observation.record().key()) {
                devices.entry(device).or_default().push(observation.clone());
            }
        }
        let part = |(device, observations): (usize, _)| {
            let (header, model) = (self.header.clone(), self.model.clone());
            let answer = Answer::new(self.answer.scope.clone(), None, observations);
            (DeviceRef::new(&self.model.devices[device]), Self { header, model, answer })
        };
        devices.into_iter().map(part).collect()
    }

    /// The `MTConnectStreams` document.
    pub fn write(&self, format: &Format) -> String {
        super::written(|out| self.write_to(out, format))
    }

    /// Appends the document.
    pub fn write_to(&self, out: &mut Vec<u8>, format: &Format) {
        if let Some(body) = self.answer.body(format) {
            out.reserve(1024 + body.len());
            Catalog::write_head(out, &self.header, format);
            return out.extend_from_slice(body);
        }
        let mut asked = self.answer.scope.devices.iter().map(|index| self.model.devices[*index].device());
        if let Some(body) = self.model.catalog.write(out, &self.header, format, &self.answer.observations, &mut asked) {
            self.model.answers.rendered(&self.answer, format, &out[body..]);
        }
    }
}

/// One observation of an answer, with its place in the model.
#[derive(Clone, Copy, Debug)]
pub struct Observed<'a> {
    numbered: &'a Numbered,
    device: &'a Device,
    component: &'a Component,
    data_item: &'a DataItem,
}

impl<'a> Observed<'a> {
    /// Its sequence number.
    pub fn sequence(self) -> u64 {
        self.numbered.sequence()
    }

    /// When it was observed.
    pub fn timestamp(self) -> Timestamp {
        self.numbered.record().timestamp()
    }

    /// Its value, with the attributes that came with it.
    pub fn reading(self) -> &'a Reading {
        self.numbered.record().reading()
    }

    /// Its value.
    pub fn value(self) -> &'a Value {
        self.numbered.value()
    }

    /// Its data item.
    pub fn data_item(self) -> &'a DataItem {
        self.data_item
    }

    /// The component that has the data item, which may be the device itself.
    pub fn component(self) -> &'a Component {
        self.component
    }

    /// Its device.
    pub fn device(self) -> &'a Device {
        self.device
    }
}
