//! LuaMetaTeX freezes a paragraph's parameters in its first node, when it begins.
//!
//! Lua can safely read only the form from there. The others we take as they stand at its end, and give them to
//! `tex.linebreak` like LuaTeX's. So if they differ in a way that matters, TeX's own lines cannot be made again, and
//! the paragraph is left alone.

use super::LuaMetaTex;
use super::quantity::Quantity;
use crate::engine::dialect::base::Base;
use crate::engine::dialect::contract::{Form, Paragraphs};
use crate::engine::dialect::task::{Lines, Task};
use crate::engine::nodes::list::List;
use crate::engine::nodes::{Kind, Node, lines};
use crate::error::Result;
use crate::host::{FromValue, IntoValue, Object, Value};
use crate::layout::model::item::{Glue, Sp};
use crate::layout::model::style::Penalties;

impl LuaMetaTex {
    /// The next glue that an indent, even one of no width, has left.
    fn find_indent(&self, from: Option<Node>) -> Result<Option<Node>> {
        self.find_node.call((from, self.base.nodes.id_of(Kind::Glue), self.indent_skip))
    }

    /// Lua cannot see this array.
    fn broken_penalty(&self) -> Result<i32> {
        Ok(self.broken.get_or_try_init(|| Quantity::new(&self.base, "brokenpenalties", 1))?.read()? as i32)
    }
}

/// An array's entries. Of a pair, the second is for right-hand pages.
fn entries(base: &Base, array: &str) -> Result<Vec<i32>> {
    let entry = |value| match value {
        Value::Object(pair) => pair.get(2),
        other => i32::from_value(other),
    };
    base.tex.value::<Option<Vec<Value>>>(array)?.into_iter().flatten().map(entry).collect()
}

fn array_for(name: &str) -> String {
    name.replace("penalty", "penalties")
}

impl Paragraphs for LuaMetaTex {
    fn form(&self, head: Node) -> Result<Form> {
        // Asked for more than this, version 2.11.08 writes to a table that it has not made.
        let state: Object = self.par_state.call((head, true))?;
        let margin = |name| -> Result<Glue> { Ok(Glue { width: state.get(name)?, ..self.base.tex.glue(name)? }) };
        Ok(Form {
            hsize: state.get("hsize")?,
            hang_indent: state.get("hangindent")?,
            hang_after: state.get("hangafter")?,
            shape: state.get::<Option<_>>("parshape")?.unwrap_or_default(),
            left_skip: margin("leftskip")?,
            right_skip: margin("rightskip")?,
        })
    }

    fn local_penalties(&self, _: Node) -> Result<[i32; 2]> {
        Ok([self.base.tex.get("localinterlinepenalty")?, self.base.tex.get("localbrokenpenalty")?])
    }

    fn penalty(&self, name: &str) -> Result<i32> {
        match name {
            _ if !self.has_only_arrays => self.base.tex.get(name),
            "brokenpenalty" => self.broken_penalty(),
            _ => Ok(entries(&self.base, &array_for(name))?.first().copied().unwrap_or(0)),
        }
    }

    /// Lua cannot see whether an array's last entry holds for all further lines. We take it as ConTeXt sets it.
    fn penalties(&self, name: &str, array: &str) -> Result<Penalties> {
        let array = entries(&self.base, array)?;
        Ok(match array[..] {
            _ if !self.has_only_arrays => Penalties { plain: self.base.tex.get(name)?, array },
            [] => Penalties::default(),
            [plain] => Penalties { plain, array: Vec::new() },
            _ if name == "interlinepenalty" => Penalties { plain: 0, array },
            _ => Penalties { plain: 0, array: [array, vec![0]].concat() },
        })
    }

    fn set_penalty(&self, name: &str, value: i64) -> Result<()> {
        let (tex, array) = (&self.base.tex, array_for(name));
        if !self.has_only_arrays {
            return tex.set_globally(name, value);
        }
        if i64::from(self.penalty(name)?) == value || entries(&self.base, &array)?.len() > 1 {
            return Ok(());
        }
        let start = vec![tex.primitive("global")?, tex.primitive(&array)?];
        tex.run(&[start, tex.characters(&format!("-1 {value}"))?, vec![tex.primitive("relax")?]].concat())
    }

    fn can_break(&self, head: Node) -> Result<bool> {
        Ok(self.base.nodes.kind(head)? == Kind::LocalPar && self.find_indent(Some(head))?.is_some())
    }

    fn save(&self, head: Node) -> Result<List> {
        let nodes = &self.base.nodes;
        let copy = List::copy_of(nodes, head)?;
        // `tex.linebreak` refuses a text with a second indent.
        if let Some(first) = self.find_indent(Some(copy.head()))? {
            while let Some(other) = self.find_indent(nodes.next(first)?)? {
                nodes.set_subtype(other, 0)?;
            }
        }
        let fresh = List::adopt(nodes, nodes.create("kern")?);
        nodes.set_attributes(nodes.tail(copy.head())?, nodes.attributes(fresh.head())?)?;
        Ok(copy)
    }

    /// With compact fonts, ConTeXt loads each at one size and scales the glyphs.
    fn glyph_scale(&self, glyph: Node) -> Result<i64> {
        self.base.nodes.integer(glyph, "scale")
    }

    /// The engine tells the author of every `\looseness` that it cannot give, so a shape sets the length instead: only
    /// the last line has room for a widened `\parfillskip`, and there is none below it.
    fn break_lines(&self, mut task: Task) -> Result<Lines> {
        let (nodes, line_width) = (&self.base.nodes, task.line_width);
        // A copy of the first node has lost `\brokenpenalties`.
        task.fields.extend(
            [("looseness", 0), ("brokenpenalty", task.broken_penalty)].map(|(name, it)| (name, it.into_value())),
        );
        // Penalties of zero beside short words change no line. Version 2.11.08 would tell of each, by a flag that it
        // has not set, and we could not tell a break at one.
        for (array, none) in [("orphanpenalties", Value::List(Vec::new())), ("toddlerpenalties", Value::Integer(0))] {
            if self.has_only_arrays && entries(&self.base, array)?.iter().all(|&penalty| penalty == 0) {
                task.fields.push((array, none));
            }
        }
        // The passes of `\parpasses` have tolerances of their own.
        if !task.is_natural {
            task.mode = 0;
        }
        if let Some(length) = task.length {
            let (tail, extra) = (nodes.tail(task.text.head())?, 2 * task.hsize);
            let fill = nodes.glue(tail)?;
            nodes.set_glue(tail, Glue { width: fill.width + extra, ..fill })?;
            let widths = (1..length.lines).map(line_width);
            let widths = widths.chain([line_width(length.lines) + extra, 0]);
            let shape: Vec<Vec<Sp>> = widths.map(|width| vec![0, width]).collect();
            task.fields.push(("parshape", shape.into_value()));
        }
        let is_sketch = task.length.is_some();
        Ok(Lines { best_lines: None, is_sketch, is_complete: true, ..task.carry_out(&self.base)? })
    }

    /// `\rightskip` takes the attributes of the breakpoint, which may itself be gone. Any other tag near it is wrong.
    fn break_number(&self, line: Node) -> Result<Option<u32>> {
        lines::right_margin(&self.base.nodes, line)?.map_or(Ok(None), |margin| self.base.nodes.tag(margin))
    }

    fn filter_lines(&self, head: Node, _: bool) -> Result<Option<Node>> {
        self.base.nodes.borrow(self.base.format.finalize(self.base.nodes.wrap(head)?)?)
    }
}
