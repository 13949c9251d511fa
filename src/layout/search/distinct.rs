//! A list in which an item's equal is found at once.

use hashbrown::HashTable;

/// The items stay in their order of arrival, which decides between routes of one price.
pub struct Distinct<T> {
    items: Vec<T>,
    entries: HashTable<Slot>,
}

struct Slot {
    hash: u64,
    index: usize,
}

/// A hash of a few numbers in which unequal items mostly differ.
pub fn digest<const N: usize>(numbers: [u64; N]) -> u64 {
    const ODD: u64 = 0x9E37_79B9_7F4A_7C15;
    numbers.into_iter().fold(0, |hash: u64, number| (hash ^ number).wrapping_mul(ODD).rotate_left(29))
}

impl<T> Distinct<T> {
    pub fn with_capacity(capacity: usize) -> Self {
        Self { items: Vec::with_capacity(capacity), entries: HashTable::with_capacity(capacity) }
    }

    pub fn find(&mut self, hash: u64, is_equal: impl Fn(&T) -> bool) -> Option<&mut T> {
        let entry = self.entries.find(hash, |entry| entry.hash == hash && is_equal(&self.items[entry.index]))?;
        Some(&mut self.items[entry.index])
    }

    /// Adds an item that has no equal yet.
    pub fn insert(&mut self, hash: u64, item: T) {
        self.entries.insert_unique(hash, Slot { hash, index: self.items.len() }, |entry| entry.hash);
        self.items.push(item);
    }

    /// Adds an item that is still to be worked on, where it will stay. `pop` or `index_last` must follow.
    #[inline]
    pub fn push(&mut self, item: T) -> &mut T {
        self.items.push(item);
        let last = self.items.len() - 1;
        &mut self.items[last]
    }

    pub fn pop(&mut self) {
        self.items.truncate(self.items.len() - 1);
    }

    /// The last item is finished. If it has an equal, it is taken out and returned with that.
    #[inline]
    pub fn index_last(&mut self, hash: impl Fn(&T) -> u64, is_equal: impl Fn(&T, &T) -> bool) -> Option<(&mut T, T)> {
        let (last, others) = self.items.split_last()?;
        let (hash, index) = (hash(last), others.len());
        let is_it = |entry: &Slot| entry.hash == hash && is_equal(&others[entry.index], last);
        let Some(&Slot { index: equal, .. }) = self.entries.find(hash, is_it) else {
            self.entries.insert_unique(hash, Slot { hash, index }, |entry| entry.hash);
            return None;
        };
        let last = self.items.pop()?;
        Some((&mut self.items[equal], last))
    }

    /// Moves the items to `list`, in the place of its own, and starts afresh with that list's memory.
    pub fn move_to(&mut self, list: &mut Vec<T>) {
        std::mem::swap(&mut self.items, list);
        self.clear();
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.entries.clear();
    }

    pub fn into_vec(self) -> Vec<T> {
        self.items
    }
}
