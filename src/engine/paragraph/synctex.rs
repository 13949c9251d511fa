//! Gives SyncTeX the true place in the source of lines that we have made.
//!
//! New boxes, margins and copied kerns all carry the line that TeX happens to be reading. Word spaces keep theirs, and
//! lend it to what follows them.

use crate::engine::Engine;
use crate::engine::nodes::{Kind, Node, Nodes, subtype};
use crate::error::Result;

#[derive(Clone, Copy)]
struct Point {
    file: i64,
    line: i64,
}

pub fn is_on(engine: &Engine) -> Result<bool> {
    Ok(engine.tex.get::<Option<i64>>("synctex")?.is_some_and(|on| on != 0))
}

/// Places a line where the node `like` is, and each of its words where the space before that word is.
pub fn place(nodes: &Nodes, line: Node, like: Node) -> Result<()> {
    let (Some(file), Some(number)) = nodes.synctex(like)? else { return Ok(()) };
    nodes.set_synctex(line, file, number)?;
    place_list(nodes, nodes.list(line)?, Point { file, line: number })
}

/// Puts glue of no width after each kern between two letters of a line that is about to be shipped out.
///
/// LaTeX ships out a copy of its page, in which every kern has the source line of that moment and lends it to the
/// letters after it. A letter-spaced word has a kern after each, so SyncTeX would find none of it. Glue keeps its line.
pub fn anchor_letters(nodes: &Nodes, line: Node) -> Result<()> {
    let (Some(mut file), Some(mut number)) = nodes.synctex(line)? else { return Ok(()) };
    for node in nodes.walk(nodes.list(line)?) {
        let node = node?;
        if nodes.is(node, Kind::Kern, nodes.font_kern)? {
            let anchor = nodes.create("glue")?;
            nodes.set_attributes(anchor, nodes.attributes(node)?)?;
            nodes.set_synctex(anchor, file, number)?;
            nodes.insert(node, anchor)?;
        } else if let (Kind::Glue, (Some(own_file @ 1..), Some(own_number))) = (nodes.kind(node)?, nodes.synctex(node)?)
        {
            (file, number) = (own_file, own_number);
        }
    }
    Ok(())
}

fn place_list(nodes: &Nodes, head: Option<Node>, mut point: Point) -> Result<()> {
    for node in nodes.walk(head) {
        let node = node?;
        match (nodes.kind(node)?, nodes.synctex(node)?) {
            (Kind::Glue, _) if subtype::MARGIN_SKIPS.contains(&nodes.subtype(node)?) => {
                nodes.set_synctex(node, point.file, point.line)?;
            }
            (Kind::Glue, (Some(file @ 1..), Some(line))) => point = Point { file, line },
            (Kind::Kern | Kind::Math, _) => nodes.set_synctex(node, point.file, point.line)?,
            (Kind::Disc, _) => place_list(nodes, nodes.disc(node)?.2, point)?,
            (Kind::Hlist | Kind::Vlist, _) => place_list(nodes, nodes.list(node)?, point)?,
            _ => {}
        }
    }
    Ok(())
}
