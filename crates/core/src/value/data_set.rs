use std::{fmt, sync::Arc};

use crate::{Text, number};

/// Entries by key, sorted: a data set, a table, one of its rows, or a change to any of these.
///
/// ```
/// use mtconnect_core::value::{DataSet, Entry};
///
/// let mut variables = DataSet::from_iter([("feed", 12), ("passes", 3)]);
/// variables.merge(&DataSet::from_iter([("feed", Entry::Removed), ("note", Entry::from("worn insert"))]));
/// assert_eq!(variables.to_string(), r#"note="worn insert" passes=3"#);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DataSet(Arc<Vec<(Text, Entry)>>);

impl DataSet {
    /// An empty set.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many entries it has, removals included.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether it has no entries.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The entry with this key.
    pub fn get(&self, key: &str) -> Option<&Entry> {
        self.position(key).ok().map(|at| &self.0[at].1)
    }

    /// The entries, by key.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Text, &Entry)> {
        self.0.iter().map(|(key, entry)| (key, entry))
    }

    /// Adds or replaces an entry.
    pub fn insert(&mut self, key: impl Into<Text>, entry: impl Into<Entry>) {
        let key = key.into();
        match self.position(&key) {
            Ok(at) => Arc::make_mut(&mut self.0)[at].1 = entry.into(),
            Err(at) => Arc::make_mut(&mut self.0).insert(at, (key, entry.into())),
        }
    }

    /// Keeps only the entries that `keep` accepts.
    pub fn retain(&mut self, mut keep: impl FnMut(&str, &Entry) -> bool) {
        let entries = Arc::make_mut(&mut self.0);
        entries.retain(|(key, entry)| keep(key, entry));
        entries.shrink_to_fit();
    }

    /// Applies a change: its entries replace those here, rows whole, and its removals take them out.
    pub fn merge(&mut self, change: &Self) {
        if change.len() <= 4 {
            // Moving entries along is much cheaper than comparing them all again.
            return change.iter().for_each(|(key, entry)| match (entry, self.position(key)) {
                (Entry::Removed, Ok(at)) => drop(Arc::make_mut(&mut self.0).remove(at)),
                (Entry::Removed, Err(_)) => {}
                _ => self.insert(key.clone(), entry.clone()),
            });
        }
        let (entries, mut removed) = (Arc::make_mut(&mut self.0), false);
        let known = entries.len();
        for (key, entry) in change.iter() {
            removed |= *entry == Entry::Removed;
            match entries[..known].binary_search_by(|(found, _)| found.cmp(key)) {
                Ok(at) => entries[at].1 = entry.clone(),
                Err(_) => entries.push((key.clone(), entry.clone())),
            }
        }
        if removed {
            entries.retain(|(_, entry)| *entry != Entry::Removed);
        }
        if removed || entries.len() > known {
            // Two sorted runs, which this sort merges in one pass.
            entries.sort_by(|a, b| a.0.cmp(&b.0));
        }
    }

    fn position(&self, key: &str) -> Result<usize, usize> {
        self.0.binary_search_by(|(found, _)| found.as_str().cmp(key))
    }

    pub(super) fn heap_size(&self) -> usize {
        let size = |(key, entry): &(Text, Entry)| match entry {
            Entry::Text(text) => key.heap_size() + text.heap_size(),
            Entry::Row(row) => key.heap_size() + row.heap_size(),
            _ => key.heap_size(),
        };
        40 + size_of_val(self.0.as_slice()) + self.0.iter().map(size).sum::<usize>()
    }
}

/// Of two entries with one key, the later stays.
impl<K: Into<Text>, E: Into<Entry>> FromIterator<(K, E)> for DataSet {
    fn from_iter<I: IntoIterator<Item = (K, E)>>(entries: I) -> Self {
        let mut entries: Vec<(Text, Entry)> =
            entries.into_iter().map(|(key, each)| (key.into(), each.into())).collect();
        if !entries.is_sorted_by(|a, b| a.0 < b.0) {
            entries.reverse();
            entries.sort_by(|a, b| a.0.cmp(&b.0));
            entries.dedup_by(|a, b| a.0 == b.0);
        }
        entries.shrink_to_fit();
        Self(Arc::new(entries))
    }
}

/// Such as `feed=12 note="worn insert" old`, where `old` is removed.
impl fmt::Display for DataSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (key, entry)) in self.iter().enumerate() {
            write!(f, "{}{key}", if index == 0 { "" } else { " " })?;
            match entry {
                Entry::Removed => {}
                Entry::Text(text) if text.is_empty() || text.contains(char::is_whitespace) => write!(f, "={text:?}")?,
                entry => write!(f, "={entry}")?,
            }
        }
        Ok(())
    }
}

/// One entry of a [`DataSet`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Entry {
    /// In a change: the key is taken out.
    Removed,
    /// A whole number.
    Integer(i64),
    /// Any other number.
    Number(f64),
    /// Text.
    Text(Text),
    /// A table's row, whose entries are its cells.
    Row(DataSet),
}

impl Entry {
    /// Text as an integer or a finite number if it is one, and otherwise as text.
    pub fn infer(text: &str) -> Self {
        match (text.parse(), text.strip_prefix(['-', '+']).unwrap_or(text)) {
            (Ok(integer), _) => Self::Integer(integer),
            // Too many digits for an integer: a serial number, whose digits all matter.
            (_, digits) if digits.bytes().all(|byte| byte.is_ascii_digit()) => Self::Text(text.into()),
            _ => text.parse().ok().filter(|n: &f64| n.is_finite()).map_or_else(|| text.into(), Self::Number),
        }
    }
}

/// `1` and `1.0` are one value.
impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Removed, Self::Removed) => true,
            (Self::Integer(a), Self::Integer(b)) => a == b,
            (Self::Number(a), Self::Number(b)) => number::same(*a, *b),
            (Self::Integer(a), Self::Number(b)) | (Self::Number(b), Self::Integer(a)) => {
                *a as f64 == *b && i128::from(*a) == *b as i128
            }
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::Row(a), Self::Row(b)) => a == b,
            _ => false,
        }
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Removed => Ok(()),
            Self::Integer(integer) => integer.fmt(f),
            Self::Number(value) => number::to_text(*value).fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::Row(row) => write!(f, "{{{row}}}"),
        }
    }
}

macro_rules! from {
    ($($type:ty => $variant:ident),*) => {$(
        impl From<$type> for Entry {
            fn from(entry: $type) -> Self {
                Self::$variant(entry.into())
            }
        }
    )*};
}

from!(i64 => Integer, i32 => Integer, f64 => Number, Text => Text, &str => Text, String => Text, DataSet => Row);
