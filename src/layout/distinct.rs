//! A list in which an item's equal is found at once.

use hashbrown::HashTable;

/// The items stay in their order of arrival, which decides between routes of one price.
pub struct Distinct<T> {
    items: Vec<T>,
    entries: HashTable<Entry>,
}

struct Entry {
    hash: u64,
    index: usize,
}

/// A hash of a few numbers in which unequal items mostly differ.
pub fn digest<const N: usize>(numbers: [u64; N]) -> u64 {
    const ODD: u64 = 0x9E37_79B9_7F4A_7C15;
    numbers.into_iter().fold(0, |hash: u64, number| (hash ^ number).wrapping_mul(ODD).rotate_left(29))
}

impl<T> Distinct<T> {
    pub fn find(&mut self, hash: u64, is_equal: impl Fn(&T) -> bool) -> Option<&mut T> {
        let entry = self.entries.find(hash, |entry| entry.hash == hash && is_equal(&self.items[entry.index]))?;
        Some(&mut self.items[entry.index])
    }

    /// Adds an item that has no equal yet.
    pub fn push(&mut self, hash: u64, item: T) {
        self.entries.insert_unique(hash, Entry { hash, index: self.items.len() }, |entry| entry.hash);
        self.items.push(item);
    }

    /// Moves the items to `list`, in the place of its own, and starts afresh with that list's memory.
    pub fn move_to(&mut self, list: &mut Vec<T>) {
        list.clear();
        std::mem::swap(&mut self.items, list);
        self.entries.clear();
    }

    pub fn into_vec(self) -> Vec<T> {
        self.items
    }
}

impl<T> Default for Distinct<T> {
    fn default() -> Self {
        Self { items: Vec::new(), entries: HashTable::new() }
    }
}
