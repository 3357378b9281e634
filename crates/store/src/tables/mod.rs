//! What the database's tables hold. `docs/storage.md` describes them.

mod assets;
mod devices;
mod head;
mod observations;

use mtconnect_agent::storage::{Commit, DataItemIdentity, Recovered};
use mtconnect_core::Text;
use redb::{Database, ReadTransaction, ReadableDatabase, ReadableTable, TableDefinition, WriteTransaction};

use crate::{
    codec::{Input, Malformed, Output, seal, unseal},
    error::Fault,
};
use head::Head;
use observations::Tail;

type ByNumber = TableDefinition<'static, u64, &'static [u8]>;
type ByName = TableDefinition<'static, &'static [u8], &'static [u8]>;

const HEAD: ByNumber = TableDefinition::new("head");
const DATA_ITEMS: ByNumber = TableDefinition::new("data_items");
const RECORDS: ByNumber = TableDefinition::new("records");
const SNAPSHOT: ByNumber = TableDefinition::new("snapshot");
const ASSETS: ByName = TableDefinition::new("assets");
const DEVICES: ByName = TableDefinition::new("devices");
const BOOKMARKS: ByName = TableDefinition::new("bookmarks");

/// An open database. After an error it must be dropped.
pub(crate) struct Tables {
    database: Database,
    head: Head,
    tail: Tail,
}

impl Tables {
    pub fn create(database: &Database) -> Result<(), Fault> {
        let transaction = database.begin_write()?;
        Head::EMPTY.write(&transaction)?;
        for table in [DATA_ITEMS, RECORDS, SNAPSHOT] {
            transaction.open_table(table)?;
        }
        for table in [ASSETS, BOOKMARKS] {
            transaction.open_table(table)?;
        }
        Ok(transaction.commit()?)
    }

    pub fn open(database: Database) -> Result<Self, Fault> {
        let head = Head::read(&database.begin_read()?)?;
        Ok(Self { database, head, tail: Tail::default() })
    }

    pub fn commits(&self) -> u64 {
        self.head.commits
    }

    pub fn read(&self) -> Result<Option<Recovered>, Fault> {
        if self.head.commits == 0 {
            return Ok(None);
        }
        let (transaction, head) = (self.database.begin_read()?, &self.head);
        let data_items = read_data_items(&transaction)?;
        let older_values = observations::read_snapshot(&transaction, head)?;
        let records = observations::read_records(&transaction, head)?;
        let mut all = older_values.iter().map(|older| older.record()).chain(&records);
        if all.any(|record| record.key().index() >= data_items.len()) {
            return Err(Fault::damaged("an observation has no data item"));
        }
        let recovered = Recovered::new(head.instance_id)
            .with_data_items(data_items)
            .with_snapshot(head.first_sequence, older_values)
            .with_records(records)
            .with_assets(assets::read(&transaction)?)
            .with_devices(devices::read(&transaction)?)
            .with_bookmarks(read_bookmarks(&transaction)?);
        Ok(Some(recovered))
    }

    /// Commits and syncs. Each step has the same result if it is repeated.
    pub fn write(&mut self, commit: &Commit) -> Result<(), Fault> {
        let head = &mut self.head;
        let end = commit.first_sequence() + commit.records().len() as u64;
        let is_stranger = head.commits > 0 && commit.instance_id() != head.instance_id;
        if is_stranger || ![commit.first_sequence(), end].contains(&head.next_sequence) {
            return Err(Fault::OutOfOrder);
        }

        let transaction = self.database.begin_write()?;
        if end > head.next_sequence {
            self.tail.append(&transaction, commit.first_sequence(), commit.records())?;
        }
        if let Some((first_sequence, values)) = commit.snapshot() {
            observations::write_snapshot(&transaction, first_sequence, values)?;
            head.first_sequence = first_sequence;
        }
        if !commit.assets().is_empty() {
            assets::write(&transaction, commit.assets(), &mut head.next_place)?;
        }
        devices::write(&transaction, commit.devices())?;
        write_data_items(&transaction, commit)?;
        write_bookmarks(&transaction, commit)?;
        (head.instance_id, head.next_sequence) = (commit.instance_id(), end);
        head.commits += 1;
        head.write(&transaction)?;
        Ok(transaction.commit()?)
    }
}

fn write_data_items(transaction: &WriteTransaction, commit: &Commit) -> Result<(), Fault> {
    if commit.data_items().is_empty() {
        return Ok(());
    }
    let mut table = transaction.open_table(DATA_ITEMS)?;
    for (key, identity) in commit.data_items() {
        let row = row(|row| {
            row.put_fixed(identity.fingerprint());
            row.put_text(identity.id());
        });
        table.insert(key.index() as u64, row.as_slice())?;
    }
    Ok(())
}

fn read_data_items(transaction: &ReadTransaction) -> Result<Vec<DataItemIdentity>, Fault> {
    let mut data_items = Vec::new();
    each_row(&transaction.open_table(DATA_ITEMS)?, |key, row| {
        if key != data_items.len() as u64 {
            return Err(Fault::damaged(format!("data item {} is missing", data_items.len())));
        }
        let fingerprint = row.fixed()?;
        data_items.push(DataItemIdentity::new(row.text()?, fingerprint));
        Ok(())
    })?;
    Ok(data_items)
}

fn write_bookmarks(transaction: &WriteTransaction, commit: &Commit) -> Result<(), Fault> {
    for (name, sequence) in commit.bookmarks() {
        transaction.open_table(BOOKMARKS)?.insert(name.as_bytes(), row(|row| row.put_varint(*sequence)).as_slice())?;
    }
    Ok(())
}

fn read_bookmarks(transaction: &ReadTransaction) -> Result<Vec<(Text, u64)>, Fault> {
    let mut bookmarks = Vec::new();
    each_row(&transaction.open_table(BOOKMARKS)?, |key, row| {
        bookmarks.push((name(key)?.into(), row.varint()?));
        Ok(())
    })?;
    Ok(bookmarks)
}

/// A row with its checksum.
fn row(fill: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut row = Vec::new();
    fill(&mut row);
    seal(&mut row);
    row
}

/// Visits rows in the order of their keys, each once its checksum has passed.
fn each_row<K: redb::Key + 'static>(
    table: &impl ReadableTable<K, &'static [u8]>,
    mut visit: impl FnMut(K::SelfType<'_>, &mut Input<'_>) -> Result<(), Fault>,
) -> Result<(), Fault> {
    for entry in table.iter()? {
        let (key, row) = entry?;
        visit(key.value(), &mut Input::new(unseal(row.value())?))?;
    }
    Ok(())
}

fn name(key: &[u8]) -> Result<&str, Malformed> {
    str::from_utf8(key).map_err(|_| Malformed("a name is not UTF-8"))
}
