//! The devices that sources have put, by uuid, each as the text that the agent gave.

use mtconnect_core::Text;
use redb::{ReadTransaction, TableError, WriteTransaction};

use super::{DEVICES, each_row, name, row};
use crate::{codec::Output, error::Fault};

pub(super) fn write(transaction: &WriteTransaction, changes: &[(Text, Option<String>)]) -> Result<(), Fault> {
    for (uuid, text) in changes {
        let mut table = transaction.open_table(DEVICES)?;
        match text {
            Some(text) => table.insert(uuid.as_bytes(), row(|row| row.put_text(text)).as_slice())?,
            None => table.remove(uuid.as_bytes())?,
        };
    }
    Ok(())
}

pub(super) fn read(transaction: &ReadTransaction) -> Result<Vec<(Text, String)>, Fault> {
    let mut devices = Vec::new();
    match transaction.open_table(DEVICES) {
        // The first device makes the table.
        Err(TableError::TableDoesNotExist(_)) => {}
        table => each_row(&table?, |key, row| {
            devices.push((name(key)?.into(), row.text()?.to_owned()));
            Ok(())
        })?,
    }
    Ok(devices)
}
