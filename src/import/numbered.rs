//! A reader's materials, numbered as they are first used.

use std::collections::HashMap;
use std::hash::Hash;

/// The numbers start at 1, since 0 is [no material](super::soup::NO_MATERIAL).
pub struct Numbered<Key, T> {
    items: Vec<T>,
    numbers: HashMap<Key, u32>,
}

impl<Key, T> Default for Numbered<Key, T> {
    fn default() -> Self {
        Self { items: Vec::new(), numbers: HashMap::new() }
    }
}

impl<Key: Eq + Hash, T> Numbered<Key, T> {
    pub fn get(&self, number: u32) -> Option<&T> {
        self.items.get((number as usize).checked_sub(1)?)
    }

    /// The number for a key, if it has one.
    pub fn find(&self, key: &Key) -> Option<u32> {
        self.numbers.get(key).copied()
    }

    /// The number for a key, whose item is made the first time.
    pub fn number(&mut self, key: Key, make: impl FnOnce() -> T) -> u32 {
        *self.numbers.entry(key).or_insert_with(|| {
            self.items.push(make());
            self.items.len() as u32
        })
    }
}
