use super::Builder;
use minimax_core::Error;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// On a long grid the old arguments seldom come back, so the table is emptied at this size.
const MOST_ENTRIES: usize = 1 << 12;

/// The results of a `let` function by its arguments, so that each is computed once.
#[derive(Debug)]
pub struct Memo<const K: usize, V>(RefCell<FxHashMap<[u64; K], V>>);

impl<const K: usize, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<const K: usize, V: Clone> Memo<K, V> {
    /// The result for these arguments, if it is known.
    pub fn get(&self, key: &[u64; K]) -> Option<V> {
        self.0.borrow().get(key).cloned()
    }

    /// Keeps a result, and passes it on.
    pub fn keep(&self, builder: &Builder, key: [u64; K], value: V) -> Result<V, Error> {
        builder.charge(0.0, super::Load::Steps)?;
        let mut table = self.0.borrow_mut();
        if table.len() >= MOST_ENTRIES {
            table.clear();
        }
        table.insert(key, value.clone());
        Ok(value)
    }
}
