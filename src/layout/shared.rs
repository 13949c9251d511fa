//! A list that the search can copy at every step.

use std::ops::Deref;
use std::rc::Rc;

/// Its copies share their items until one is changed, and an empty one takes no memory.
#[derive(Clone, Debug)]
pub struct Shared<T>(Option<Rc<Vec<T>>>);

impl<T: Clone> Shared<T> {
    pub fn to_mut(&mut self) -> &mut Vec<T> {
        Rc::make_mut(self.0.get_or_insert_default())
    }
}

impl<T> Default for Shared<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Deref for Shared<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        self.0.as_deref().map_or(&[], Vec::as_slice)
    }
}

impl<T: PartialEq> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}
