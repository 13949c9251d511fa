//! Tells the search for bonds what only the nodes and the saved paragraphs know.

use crate::engine::Engine;
use crate::engine::nodes::{Kind, subtype};
use crate::engine::paragraph::read::{Piece, Reading};
use crate::engine::paragraph::store::Store;
use crate::layout::model::bonds::{self, Skip, Witness};
use crate::layout::model::form::Form;

/// Gives a list's boxes their bonds.
pub(super) fn with_bonds(engine: &Engine, store: &Store, mut reading: Reading) -> Reading {
    bonds::find(&mut reading.items, &ReadList { engine, store, pieces: &reading.pieces });
    reading
}

/// A list that has been read. What cannot be learnt of it makes no bond.
struct ReadList<'a> {
    engine: &'a Engine,
    store: &'a Store,
    pieces: &'a [Piece],
}

impl ReadList<'_> {
    fn subtype(&self, index: usize, kind: Kind) -> Option<u32> {
        let (nodes, node) = (&self.engine.nodes, self.pieces[index].node?);
        if nodes.kind(node).ok()? == kind { nodes.subtype(node).ok() } else { None }
    }
}

impl Witness for ReadList<'_> {
    fn form(&self, paragraph: u32) -> Option<Form> {
        self.store.get(paragraph).map(|paragraph| paragraph.form)
    }

    fn skip(&self, index: usize) -> Skip {
        match self.subtype(index, Kind::Glue) {
            Some(subtype::PAR_SKIP) => Skip::Paragraph,
            Some(subtype::ABOVE_DISPLAY_SKIP | subtype::ABOVE_DISPLAY_SHORT_SKIP) => Skip::AboveDisplay,
            _ => Skip::Other,
        }
    }

    fn is_row(&self, index: usize) -> bool {
        self.subtype(index, Kind::Hlist).is_some_and(|subtype| Some(subtype) == self.engine.nodes.row)
    }

    fn list_depth(&self) -> u8 {
        self.engine.format.list_depth().unwrap_or(u8::MAX)
    }
}
