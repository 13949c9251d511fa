//! A value that the search can copy at every step.

use std::ops::Deref;
use std::rc::Rc;

/// Its copies share one value until one of them is changed. Until the first change it is the default, and takes
/// no memory.
#[derive(Clone, Debug, Default)]
pub struct Shared<T>(Option<Rc<T>>);

impl<T: Clone + Default> Shared<T> {
    /// The value, unless it has never been changed.
    pub fn get(&self) -> Option<&T> {
        self.0.as_deref()
    }

    #[inline(never)]
    pub fn to_mut(&mut self) -> &mut T {
        Rc::make_mut(self.0.get_or_insert_default())
    }
}

impl<T> Deref for Shared<Vec<T>> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        self.0.as_deref().map_or(&[], Vec::as_slice)
    }
}

impl<T: Default + PartialEq> PartialEq for Shared<T> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (None, None) => true,
            (Some(one), Some(other)) => Rc::ptr_eq(one, other) || one == other,
            (Some(changed), None) | (None, Some(changed)) => **changed == T::default(),
        }
    }
}
