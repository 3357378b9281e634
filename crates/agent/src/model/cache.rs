use std::{collections::HashMap, hash::Hash, sync::Arc};

use parking_lot::Mutex;

/// The most entries, and the most bytes in them.
const ENTRIES: usize = 1024;
const BYTES: usize = 32 << 20;

/// Results that are dear to make. Clients ask the same few things, so when it is full it just starts again.
#[derive(Debug)]
pub(crate) struct Cache<K, V>(Mutex<(HashMap<K, Arc<V>>, usize)>);

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V> Cache<K, V> {
    pub fn get(&self, key: &K) -> Option<Arc<V>> {
        self.0.lock().0.get(key).cloned()
    }

    pub fn insert(&self, key: K, value: V, bytes: usize) -> Arc<V> {
        let (value, (entries, held)) = (Arc::new(value), &mut *self.0.lock());
        if entries.len() >= ENTRIES || *held + bytes > BYTES {
            entries.clear();
            *held = 0;
        }
        entries.insert(key, value.clone());
        *held += bytes;
        value
    }
}
