use crate::DataItemKey;

/// The data items that a request is about, in the order in which they were first given.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    bits: Vec<u64>,
    keys: Vec<DataItemKey>,
}

impl Selection {
    /// Whether a data item is selected.
    #[inline]
    pub fn contains(&self, key: DataItemKey) -> bool {
        self.bits.get(key.index() / 64).is_some_and(|word| word >> (key.index() % 64) & 1 == 1)
    }

    /// The selected data items.
    pub fn keys(&self) -> &[DataItemKey] {
        &self.keys
    }
}

impl FromIterator<DataItemKey> for Selection {
    fn from_iter<I: IntoIterator<Item = DataItemKey>>(keys: I) -> Self {
        let mut selection = Self::default();
        for key in keys {
            if !selection.contains(key) {
                let word = key.index() / 64;
                selection.bits.resize(selection.bits.len().max(word + 1), 0);
                selection.bits[word] |= 1 << (key.index() % 64);
                selection.keys.push(key);
            }
        }
        selection
    }
}
