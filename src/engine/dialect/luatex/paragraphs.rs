//! LuaTeX breaks a paragraph with the parameters of the moment.

use super::LuaTex;
use crate::engine::dialect::base::Base;
use crate::engine::dialect::contract::{Form, Paragraphs};
use crate::engine::dialect::task::{Lines, Task};
use crate::engine::nodes::list::List;
use crate::engine::nodes::{Head, Kind, Node};
use crate::error::Result;
use crate::host::{FromValue, IntoValue, Value};
use crate::layout::model::item::Sp;
use crate::layout::model::style::Penalties;
use std::cell::RefCell;
use std::rc::Rc;

impl Paragraphs for LuaTex {
    fn form(&self, _: Node) -> Result<Form> {
        let tex = &self.base.tex;
        Ok(Form {
            hsize: tex.get("hsize")?,
            hang_indent: tex.get("hangindent")?,
            hang_after: tex.get("hangafter")?,
            shape: if tex.get("parshape")? { tex.value("parshape")? } else { Vec::new() },
            left_skip: tex.glue("leftskip")?,
            right_skip: tex.glue("rightskip")?,
        })
    }

    fn local_penalties(&self, head: Node) -> Result<[i32; 2]> {
        if !self.can_break(head)? {
            return Ok([0; 2]);
        }
        Ok([self.base.nodes.integer(head, "pen_inter")? as i32, self.base.nodes.integer(head, "pen_broken")? as i32])
    }

    fn penalty(&self, name: &str) -> Result<i32> {
        self.base.tex.get(name)
    }

    fn penalties(&self, name: &str, array: &str) -> Result<Penalties> {
        Ok(Penalties { plain: self.base.tex.get(name)?, array: entries(&self.base, array)? })
    }

    fn set_penalty(&self, name: &str, value: i64) -> Result<()> {
        self.base.tex.set_globally(name, value)
    }

    fn can_break(&self, head: Node) -> Result<bool> {
        Ok(self.base.nodes.kind(head)? == Kind::LocalPar)
    }

    /// `\parfillskip` was made when the paragraph ended, so it has those attributes already.
    fn save(&self, head: Node) -> Result<List> {
        List::copy_of(&self.base.nodes, head)
    }

    fn glyph_scale(&self, _: Node) -> Result<i64> {
        Ok(1000)
    }

    fn break_lines(&self, mut task: Task) -> Result<Lines> {
        let shape: Vec<Vec<Sp>> = task.shape.iter().map(|line| line.to_vec()).collect();
        task.fields.extend([
            ("parshape", shape.into_value()),
            ("pardir", self.base.nodes.direction(task.text.head())?.into_value()),
            ("looseness", Value::Integer(task.length.map_or(0, |length| length.looseness))),
            ("interlinepenalty", Value::Integer(1)),
        ]);
        // Any other `lastlinefit` writes through a stale pointer. Penalties get their values in variant.rs.
        let zeroed = ["lastlinefit", "clubpenalty", "widowpenalty", "brokenpenalty"];
        task.fields.extend(zeroed.map(|name| (name, Value::Integer(0))));
        task.carry_out(&self.base)
    }

    fn break_number(&self, line: Node) -> Result<Option<u32>> {
        let nodes = &self.base.nodes;
        let Some(head) = nodes.list(line)? else { return Ok(None) };
        nodes
            .walk_back(nodes.slide(head)?)
            .find_map(|node| node.and_then(|node| nodes.tag(node)).transpose())
            .transpose()
    }

    fn filter_lines(&self, head: Node, before_display: bool) -> Result<Option<Node>> {
        let Some(filter) = self.base.libraries.callback("post_linebreak_filter")? else { return Ok(Some(head)) };
        match filter.call((self.base.nodes.wrap(head)?, if before_display { "math_shift" } else { "" }))? {
            Value::Boolean(true) => Ok(Some(head)),
            other => self.base.nodes.borrow(Head::from_value(other)?),
        }
    }
}

/// An ε-TeX penalty array, which only TeX itself can read: `tex.get` pads short ones and cuts long ones.
fn entries(base: &Base, name: &str) -> Result<Vec<i32>> {
    let tex = &base.tex;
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
