//! What is known of each local at one point of a function.

use crate::expression::{Bounds, Type};

/// The index of an instruction.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site(pub usize);

impl Site {
    pub const ENTRY: Self = Self(usize::MAX);
}

#[derive(Clone, Copy)]
pub struct Fact {
    pub is_assigned: bool,
    pub bounds: Bounds,
    /// The assignment of its value, or the point at which paths with different ones met.
    pub origin: Site,
}

#[derive(Clone)]
pub struct Facts(Vec<Fact>);

impl Facts {
    pub fn on_entry(locals: &[Type], parameters: usize) -> Self {
        let fact = |(index, kind): (usize, &Type)| Fact {
            is_assigned: index < parameters,
            bounds: kind.bounds(),
            origin: Site::ENTRY,
        };
        Self(locals.iter().enumerate().map(fact).collect())
    }

    pub fn of(&self, local: u32) -> Fact {
        self.0[local as usize]
    }

    pub fn assign(&mut self, local: u32, bounds: Bounds, origin: Site) {
        self.0[local as usize] = Fact { is_assigned: true, bounds, origin };
    }

    /// Adds to what is known of a local's value.
    pub fn learn(&mut self, local: u32, more: Bounds) {
        let bounds = &mut self.0[local as usize].bounds;
        *bounds = Bounds { most: bounds.most.min(more.most), is_aligned: bounds.is_aligned || more.is_aligned };
    }

    /// From here on the local may have any value.
    pub fn forget(&mut self, local: u32, kind: Type, origin: Site) {
        self.0[local as usize] = Fact { bounds: kind.bounds(), origin, ..self.of(local) };
    }

    /// Keeps what also holds on another path to `meeting`.
    pub fn meet(&mut self, other: &Self, meeting: Site) {
        for (fact, other) in self.0.iter_mut().zip(&other.0) {
            *fact = Fact {
                is_assigned: fact.is_assigned && other.is_assigned,
                bounds: fact.bounds.or(other.bounds),
                origin: if fact.origin == other.origin { fact.origin } else { meeting },
            };
        }
    }
}
