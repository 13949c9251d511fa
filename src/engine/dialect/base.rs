//! What a dialect is given.

use crate::engine::nodes::Nodes;
use crate::engine::nodes::libraries::Libraries;
use crate::engine::nodes::names::Names;
use crate::engine::tex::Tex;
use crate::engine::tex::format::Format;
use crate::error::Result;
use crate::host::Object;
use std::rc::Rc;

/// The parts of the engine that are alike in all dialects, but for their `Names`.
#[derive(Clone)]
pub struct Base {
    pub libraries: Libraries,
    pub nodes: Rc<Nodes>,
    pub tex: Rc<Tex>,
    pub format: Rc<Format>,
}

impl Base {
    pub fn new(libraries: Libraries, names: &'static Names, adapter: &Object) -> Result<Self> {
        let nodes = Rc::new(Nodes::new(&libraries, names, adapter.get("attribute")?)?);
        let tex = Rc::new(Tex::new(&libraries, nodes.clone(), adapter.get("tokens")?)?);
        Ok(Self { libraries, nodes, tex, format: Rc::new(Format::new(adapter.clone())?) })
    }
}
