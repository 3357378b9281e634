//! Which numbers a request may give, by version.

use std::{ops::RangeInclusive, time::Duration};

use mtconnect_core::{ErrorCode, ProtocolError, ProtocolRule, QueryParameter, Version};
use mtconnect_streams::Buffer;

use super::{Query, query};

pub(super) const DEFAULT_COUNT: i64 = 100;

pub(super) fn check_at(query: &Query, buffer: &Buffer) -> Option<ProtocolError> {
    within("at", query.at()?, buffer.first_sequence()..=buffer.last_sequence())
}

pub(super) fn check_sample(query: &Query, buffer: &Buffer, version: Version, streaming: bool) -> Vec<ProtocolError> {
    let (first, next, size) = (buffer.first_sequence(), buffer.next_sequence(), buffer.capacity() as i64);
    let to = query.to().filter(|_| version.has(ProtocolRule::CountsMatches) && !streaming);
    let count = query.count().and_then(|count| match count {
        ..=0 if !version.has(ProtocolRule::CountsMatches) => {
            Some(ProtocolError::new(ErrorCode::InvalidRequest, format!("'count' is {count}, and must be at least 1")))
        }
        _ if !version.has(ProtocolRule::CountsMatches) => (count > size).then(|| {
            ProtocolError::new(ErrorCode::TooMany, format!("'count' is {count}, and the buffer holds only {size}"))
        }),
        _ if count == 0 || streaming || to.is_some() => within("count", count, 1..=size),
        _ => within("count", count, -size..=size),
    });
    let from = query::start(query).and_then(|from| within("from", from, first..=next));
    let to = to.and_then(|to| within("to", to, query::start(query).unwrap_or(first).saturating_add(1)..=next));
    [from, to, count].into_iter().flatten().collect()
}

/// Checks a time, which a client gives in milliseconds.
pub(super) fn check_time(name: &str, time: Option<Duration>, least: u64) -> Option<ProtocolError> {
    within(name, u64::try_from(time?.as_millis()).unwrap_or(u64::MAX), least..=i32::MAX as u64)
}

fn within<N: Copy + Into<i128>>(name: &str, value: N, range: RangeInclusive<N>) -> Option<ProtocolError> {
    let (value, least, most) = (value.into(), (*range.start()).into(), (*range.end()).into());
    (!(least..=most).contains(&value)).then(|| {
        ProtocolError::new(ErrorCode::OutOfRange, format!("'{name}' is {value}, and must be from {least} to {most}"))
            .with_parameter(QueryParameter::new(name, value).with_range(least, most))
    })
}
