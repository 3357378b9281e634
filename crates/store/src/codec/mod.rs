//! Records as bytes, in format 1. `docs/storage.md` describes it. Public only for tests and fuzzing.

mod bytes;
mod reading;

use mtconnect_core::Timestamp;
use mtconnect_streams::{DataItemKey, Record};

pub(crate) use bytes::{Input, Output, seal, unseal};

// A record's tag: the kind of value, how its time is given, and whether attributes follow.
const KIND: u8 = 0x0F;
const TIME: u8 = 0xF0 & !ATTRIBUTES;
const SAME_TIME: u8 = 0x00;
const MICROSECONDS_ON: u8 = 0x10;
const NANOSECONDS_ON: u8 = 0x20;
const WHOLE_TIME: u8 = 0x30;
const ATTRIBUTES: u8 = 0x40;

const SECOND: i64 = 1_000_000_000;

/// Why bytes are not in the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(pub(crate) &'static str);

/// Records as one block, without its checksum.
pub fn encode(records: &[Record]) -> Vec<u8> {
    let (mut block, mut time) = (Vec::new(), Timestamp::UNIX_EPOCH);
    records.iter().for_each(|record| put_record(&mut block, record, &mut time));
    block
}

/// The records of a block without its checksum. Memory grows only with what has been read.
pub fn decode(block: &[u8]) -> Result<Vec<Record>, Malformed> {
    let (mut input, mut time) = (Input::new(block), Timestamp::UNIX_EPOCH);
    std::iter::from_fn(|| (!input.is_empty()).then(|| take_record(&mut input, &mut time))).collect()
}

/// `time` is that of the record before, and becomes this one's.
pub(crate) fn put_record(out: &mut Vec<u8>, record: &Record, time: &mut Timestamp) {
    let at = out.len();
    out.push(0);
    out.put_varint(record.key().index() as u64);
    let mut tag = put_time(out, record.timestamp(), std::mem::replace(time, record.timestamp()));
    tag |= reading::put_value(out, record.value());
    if record.reading().has_attributes() {
        reading::put_attributes(out, record.reading());
        tag |= ATTRIBUTES;
    }
    out[at] = tag;
}

pub(crate) fn take_record(input: &mut Input<'_>, time: &mut Timestamp) -> Result<Record, Malformed> {
    let tag = input.byte()?;
    let key = u32::try_from(input.varint()?).map_err(|_| Malformed("a data item's key is too large"))?;
    *time = take_time(input, tag & TIME, *time)?;
    let value = reading::take_value(input, tag & KIND)?;
    let reading = if tag & ATTRIBUTES == 0 { value.into() } else { reading::take_attributes(input, value)? };
    Ok(Record::new(DataItemKey::new(key), *time, reading))
}

fn put_time(out: &mut Vec<u8>, time: Timestamp, before: Timestamp) -> u8 {
    match i64::try_from(time.unix_nanos() - before.unix_nanos()) {
        Ok(0) => SAME_TIME,
        Ok(step) if step % 1000 == 0 => {
            out.put_signed(step / 1000);
            MICROSECONDS_ON
        }
        Ok(step) => {
            out.put_signed(step);
            NANOSECONDS_ON
        }
        Err(_) => {
            out.put_signed(time.unix_seconds());
            out.put_varint(time.subsec_nanos().into());
            WHOLE_TIME
        }
    }
}

fn take_time(input: &mut Input<'_>, form: u8, before: Timestamp) -> Result<Timestamp, Malformed> {
    let after = |step: i64| {
        let nanos = step.rem_euclid(SECOND) + i64::from(before.subsec_nanos());
        Timestamp::from_unix(before.unix_seconds() + step.div_euclid(SECOND) + nanos / SECOND, (nanos % SECOND) as u32)
    };
    let time = match form {
        SAME_TIME => Some(before),
        MICROSECONDS_ON => input.signed()?.checked_mul(1000).and_then(after),
        NANOSECONDS_ON => after(input.signed()?),
        WHOLE_TIME => {
            let (seconds, nanos) = (input.signed()?, input.varint()?);
            u32::try_from(nanos).ok().and_then(|nanos| Timestamp::from_unix(seconds, nanos))
        }
        _ => return Err(Malformed("a record has an unknown tag")),
    };
    time.ok_or(Malformed("a timestamp is out of range"))
}
