use redb::{ReadTransaction, WriteTransaction};

use super::{HEAD, each_row, row};
use crate::{codec::Output, error::Fault};

/// The one row that every commit writes.
#[derive(Debug)]
pub(super) struct Head {
    pub commits: u64,
    pub instance_id: u64,
    /// The snapshot's sequence number, where the records that count begin.
    pub first_sequence: u64,
    pub next_sequence: u64,
    /// The place in the order of assets that the next one takes.
    pub next_place: u64,
}

impl Head {
    pub const EMPTY: Self = Self { commits: 0, instance_id: 0, first_sequence: 1, next_sequence: 1, next_place: 0 };

    pub fn read(transaction: &ReadTransaction) -> Result<Self, Fault> {
        let mut head = None;
        each_row(&transaction.open_table(HEAD)?, |_, row| {
            head = Some(Self {
                commits: row.varint()?,
                instance_id: row.varint()?,
                first_sequence: row.varint()?,
                next_sequence: row.varint()?,
                next_place: row.varint()?,
            });
            Ok(())
        })?;
        head.filter(|head| (1..=head.next_sequence).contains(&head.first_sequence))
            .ok_or_else(|| Fault::damaged("its head is missing"))
    }

    pub fn write(&self, transaction: &WriteTransaction) -> Result<(), Fault> {
        let fields = [self.commits, self.instance_id, self.first_sequence, self.next_sequence, self.next_place];
        let row = row(|row| fields.into_iter().for_each(|field| row.put_varint(field)));
        transaction.open_table(HEAD)?.insert(0, row.as_slice())?;
        Ok(())
    }
}
