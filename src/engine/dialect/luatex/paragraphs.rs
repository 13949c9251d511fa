//! LuaTeX breaks a paragraph with the parameters of the moment.

use super::LuaTex;
use crate::engine::Engine;
use crate::engine::breaker::{Lines, Task};
use crate::engine::dialect::{Form, Paragraphs};
use crate::engine::list::List;
use crate::engine::nodes::{Head, Kind, Node};
use crate::error::Result;
use crate::host::{FromValue, IntoValue, Value};
use crate::layout::item::Sp;
use crate::layout::style::Penalties;
use std::cell::RefCell;
use std::rc::Rc;

impl Paragraphs for LuaTex {
    fn form(&self, engine: &Engine, _: Node) -> Result<Form> {
        let tex = &engine.tex;
        Ok(Form {
            hsize: tex.get("hsize")?,
            hang_indent: tex.get("hangindent")?,
            hang_after: tex.get("hangafter")?,
            shape: if tex.get("parshape")? { tex.value("parshape")? } else { Vec::new() },
            left_skip: tex.glue("leftskip")?,
            right_skip: tex.glue("rightskip")?,
        })
    }

    fn local_penalties(&self, engine: &Engine, head: Node) -> Result<[i32; 2]> {
        if !self.can_break(engine, head)? {
            return Ok([0; 2]);
        }
        Ok([engine.nodes.integer(head, "pen_inter")? as i32, engine.nodes.integer(head, "pen_broken")? as i32])
    }

    fn penalty(&self, engine: &Engine, name: &str) -> Result<i32> {
        engine.tex.get(name)
    }

    fn penalties(&self, engine: &Engine, name: &str, array: &str) -> Result<Penalties> {
        Ok(Penalties { plain: engine.tex.get(name)?, array: entries(engine, array)? })
    }

    fn set_penalty(&self, engine: &Engine, name: &str, value: i64) -> Result<()> {
        engine.tex.set_globally(name, value)
    }

    fn can_break(&self, engine: &Engine, head: Node) -> Result<bool> {
        Ok(engine.nodes.kind(head)? == Kind::LocalPar)
    }

    /// `\parfillskip` was made when the paragraph ended, so it has those attributes already.
    fn save(&self, engine: &Engine, head: Node) -> Result<List> {
        List::copy_of(&engine.nodes, head)
    }

    fn break_lines(&self, engine: &Engine, mut task: Task) -> Result<Lines> {
        let shape: Vec<Vec<Sp>> = task.paragraph.parameters.shape.iter().map(|line| line.to_vec()).collect();
        task.fields.extend([
            ("parshape", shape.into_value()),
            ("pardir", engine.nodes.direction(task.text.head())?.into_value()),
            ("looseness", Value::Integer(task.aim.map_or(0, |aim| aim.looseness))),
            ("interlinepenalty", Value::Integer(1)),
        ]);
        // Any other `lastlinefit` writes through a stale pointer. Penalties get their values in variant.rs.
        let zeroed = ["lastlinefit", "clubpenalty", "widowpenalty", "brokenpenalty"];
        task.fields.extend(zeroed.map(|name| (name, Value::Integer(0))));
        task.carry_out(engine)
    }

    fn break_number(&self, engine: &Engine, line: Node) -> Result<Option<u32>> {
        let nodes = &engine.nodes;
        let Some(head) = nodes.list(line)? else { return Ok(None) };
        nodes
            .walk_back(nodes.slide(head)?)
            .find_map(|node| node.and_then(|node| nodes.tag(node)).transpose())
            .transpose()
    }

    fn filter_lines(&self, engine: &Engine, head: Node, before_display: bool) -> Result<Option<Node>> {
        let Some(filter) = engine.callback("post_linebreak_filter")? else { return Ok(Some(head)) };
        match filter.call((engine.nodes.wrap(head)?, if before_display { "math_shift" } else { "" }))? {
            Value::Boolean(true) => Ok(Some(head)),
            other => engine.nodes.borrow(Head::from_value(other)?),
        }
    }
}

/// An ε-TeX penalty array, which only TeX itself can read: `tex.get` pads short ones and cuts long ones.
fn entries(engine: &Engine, name: &str) -> Result<Vec<i32>> {
    let tex = &engine.tex;
    if !tex.get::<bool>(name)? {
        return Ok(Vec::new());
    }
    let (array, digits) = (tex.primitive(name)?, tex.characters("0123456789")?);
    let values = Rc::new(RefCell::new(Vec::new()));
    let (found, reader) = (values.clone(), tex.reader("scan_int")?);
    let read = Value::function(move |()| {
        let entry = |index: i32| -> Result<i32> {
            let number = index.to_string().into_bytes().into_iter().map(|digit| &digits[usize::from(digit - b'0')]);
            Ok(reader.read([&array].into_iter().chain(number))?.0)
        };
        *found.borrow_mut() = (1..=entry(0)?).map(entry).collect::<Result<_>>()?;
        Ok(())
    });
    tex.call::<()>("runtoks", read)?;
    Ok(values.take())
}
