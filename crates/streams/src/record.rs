//! An observation as the buffer holds it.

use mtconnect_core::{Reading, Timestamp, Value};

/// One value of one data item at one time. Its place in the buffer gives its sequence number.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub(crate) key: DataItemKey,
    pub(crate) timestamp: Timestamp,
    pub(crate) reading: Reading,
}

// The buffer's memory is this times its size.
const _: () = assert!(size_of::<Record>() <= 48);

impl Record {
    /// A record of a reading.
    #[inline]
    pub fn new(key: DataItemKey, timestamp: Timestamp, reading: impl Into<Reading>) -> Self {
        Self { key, timestamp, reading: reading.into() }
    }

    /// Its data item.
    #[inline]
    pub fn key(&self) -> DataItemKey {
        self.key
    }

    /// When it was observed.
    #[inline]
    pub fn timestamp(&self) -> Timestamp {
        self.timestamp
    }

    /// Its value, with the attributes that came with it.
    #[inline]
    pub fn reading(&self) -> &Reading {
        &self.reading
    }

    /// Its value.
    #[inline]
    pub fn value(&self) -> &Value {
        self.reading.value()
    }
}

/// A [`Record`] with its sequence number.
#[derive(Clone, Debug, PartialEq)]
pub struct Numbered {
    pub(crate) sequence: u64,
    pub(crate) record: Record,
}

impl Numbered {
    /// A record under a number.
    #[inline]
    pub fn new(sequence: u64, record: Record) -> Self {
        Self { sequence, record }
    }

    /// Its sequence number.
    #[inline]
    pub fn sequence(&self) -> u64 {
        self.sequence
    }

    /// What has the number.
    #[inline]
    pub fn record(&self) -> &Record {
        &self.record
    }

    /// The record's value.
    #[inline]
    pub fn value(&self) -> &Value {
        self.record.value()
    }
}

/// A data item's number. Tables are indexed by it, so number data items from 0 without large gaps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DataItemKey(u32);

impl DataItemKey {
    /// The key with this number.
    #[inline]
    pub const fn new(number: u32) -> Self {
        Self(number)
    }

    /// Its number.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}
