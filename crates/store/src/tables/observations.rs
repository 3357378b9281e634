//! The buffer's records and the values older than it, in blocks that each fill a page.

use mtconnect_core::Timestamp;
use mtconnect_streams::{Numbered, Record};
use redb::{ReadTransaction, ReadableTable, Table, WriteTransaction};

use super::{Head, RECORDS, SNAPSHOT, each_row, row};
use crate::{
    codec::{Output, put_record, take_record},
    error::Fault,
};

/// The most bytes in a block of several records. With its key and checksum it fits a page of 4 KiB.
const BLOCK: usize = 4064;

/// The newest block. The database rewrites its page for each commit anyway, so later commits go on filling it, and
/// many small ones take no more room or time to read than one large one.
#[derive(Debug, Default)]
pub(super) struct Tail {
    key: u64,
    bytes: Vec<u8>,
    time: Timestamp,
}

impl Tail {
    pub fn append(&mut self, transaction: &WriteTransaction, first: u64, records: &[Record]) -> Result<(), Fault> {
        self.extend(&mut transaction.open_table(RECORDS)?, first, records, put_record)
    }

    /// Adds entries, numbered from `first`. A block's key is the number of its first entry.
    fn extend<T>(
        &mut self,
        table: &mut Table<u64, &[u8]>,
        first: u64,
        entries: &[T],
        put: impl Fn(&mut Vec<u8>, &T, &mut Timestamp),
    ) -> Result<(), Fault> {
        let mut save = |key, block: &[u8]| table.insert(key, row(|row| row.extend(block)).as_slice()).map(drop);
        let mut saved = self.bytes.len();
        for (number, entry) in (first..).zip(entries) {
            let before = self.bytes.len();
            if (1..BLOCK).contains(&before) {
                put(&mut self.bytes, entry, &mut self.time);
                if self.bytes.len() <= BLOCK {
                    continue;
                }
            }
            if before > saved {
                save(self.key, &self.bytes[..before])?;
            }
            self.bytes.clear();
            self.bytes.shrink_to(2 * BLOCK);
            (self.key, self.time, saved) = (number, Timestamp::UNIX_EPOCH, 0);
            put(&mut self.bytes, entry, &mut self.time);
        }
        if self.bytes.len() > saved {
            save(self.key, &self.bytes)?;
        }
        Ok(())
    }
}

pub(super) fn read_records(transaction: &ReadTransaction, head: &Head) -> Result<Vec<Record>, Fault> {
    let (mut records, mut next) = (Vec::new(), None);
    let missing = |sequence| Fault::damaged(format!("observation {sequence} is missing"));
    each_row(&transaction.open_table(RECORDS)?, |key, block| {
        // The first block may begin before the snapshot.
        let (sequence, mut time) = (next.get_or_insert(key.min(head.first_sequence)), Timestamp::UNIX_EPOCH);
        if key != *sequence {
            return Err(missing(*sequence));
        }
        while !block.is_empty() {
            let record = take_record(block, &mut time)?;
            if *sequence >= head.first_sequence {
                records.push(record);
            }
            *sequence = sequence.saturating_add(1);
        }
        Ok(())
    })?;
    match next.unwrap_or(head.first_sequence) {
        next if next == head.next_sequence => Ok(records),
        next => Err(missing(next)),
    }
}

/// Replaces the snapshot, and drops the blocks that lie wholly before it.
pub(super) fn write_snapshot(transaction: &WriteTransaction, first: u64, values: &[Numbered]) -> Result<(), Fault> {
    let mut records = transaction.open_table(RECORDS)?;
    let kept = records.range(..=first)?.next_back().transpose()?.map_or(0, |(key, _)| key.value());
    records.retain_in(..kept, |_, _| false)?;

    transaction.delete_table(SNAPSHOT)?;
    Tail::default().extend(&mut transaction.open_table(SNAPSHOT)?, 0, values, |block, value, time| {
        block.put_varint(value.sequence());
        put_record(block, value.record(), time);
    })
}

pub(super) fn read_snapshot(transaction: &ReadTransaction, head: &Head) -> Result<Vec<Numbered>, Fault> {
    let mut values = Vec::new();
    each_row(&transaction.open_table(SNAPSHOT)?, |key, block| {
        let (follows, mut time) = (key == values.len() as u64, Timestamp::UNIX_EPOCH);
        while !block.is_empty() {
            let sequence = block.varint()?;
            if !follows || sequence >= head.first_sequence {
                return Err(Fault::damaged("the values older than the buffer are out of order"));
            }
            values.push(Numbered::new(sequence, take_record(block, &mut time)?));
        }
        Ok(())
    })?;
    Ok(values)
}
