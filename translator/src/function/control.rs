//! Blocks and branches, as labels and `goto`. Nothing is nested, since Lua's parser allows only 200 levels.

use super::Function;
use super::facts::{Facts, Site};
use crate::error::{Error, Result};
use crate::expression::{Expr, Type, Variable, list};
use crate::module::Signature;
use wasmparser::{BlockType, BrTable, Operator};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Function,
    Block,
    Loop,
    If,
}

pub struct Frame {
    kind: Kind,
    signature: Signature,
    start: Site,
    /// Where it ends, and so where its branches meet.
    end: Site,
    /// The height of the stack below its parameters.
    height: usize,
    /// What holds on all branches to its end so far.
    arrivals: Option<Facts>,
    /// What holds on the way to its `else`, until that is written.
    otherwise: Option<Facts>,
}

impl Frame {
    pub fn of_function(signature: &Signature) -> Self {
        let (start, end) = (Site::ENTRY, Site::ENTRY);
        Self {
            kind: Kind::Function,
            signature: signature.clone(),
            start,
            end,
            height: 0,
            arrivals: None,
            otherwise: None,
        }
    }

    fn carried(&self) -> &[Type] {
        if self.kind == Kind::Loop { &self.signature.parameters } else { &self.signature.results }
    }
}

impl Function<'_> {
    /// Returns whether the instruction is one of these.
    pub(super) fn control(&mut self, operator: &Operator) -> Result<bool> {
        match *operator {
            Operator::Block { blockty } => self.open(Kind::Block, blockty)?,
            Operator::Loop { blockty } => self.open(Kind::Loop, blockty)?,
            Operator::If { blockty } => self.open(Kind::If, blockty)?,
            Operator::Else => self.switch(),
            Operator::End => self.close(),
            Operator::Try { .. } | Operator::TryTable { .. } => return Error::instruction(operator),
            _ if self.facts.is_none() => return Ok(false),
            Operator::Unreachable => {
                self.write("trap()");
                self.facts = None;
            }
            Operator::Br { relative_depth } => self.leave(relative_depth),
            Operator::Return => self.leave(self.frames.len() as u32 - 1),
            Operator::BrIf { relative_depth } => {
                let condition = self.pop();
                self.settle_volatile();
                let jump = self.jump(relative_depth);
                self.write(format!("if {} then {jump} end", condition.is_true()));
            }
            Operator::BrTable { ref targets } => self.choose(targets)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// How many loops are open.
    pub(super) fn loops(&self) -> usize {
        self.loops_since(Site::ENTRY)
    }

    pub(super) fn loops_since(&self, site: Site) -> usize {
        self.frames.iter().filter(|it| it.kind == Kind::Loop && (site == Site::ENTRY || it.start > site)).count()
    }

    fn open(&mut self, kind: Kind, block: BlockType) -> Result<()> {
        let signature = match block {
            BlockType::Empty => Signature::default(),
            BlockType::Type(result) => Signature { parameters: Vec::new(), results: vec![Type::of(result)?] },
            BlockType::FuncType(index) => self.module.signatures[index as usize].clone(),
        };
        let (start, end) = (self.at, self.end_of_block());
        let mut frame =
            Frame { kind, signature, start, end, height: self.stack.len(), arrivals: None, otherwise: None };
        if self.facts.is_some() {
            let condition = (kind == Kind::If).then(|| self.pop());
            frame.height = self.stack.len() - frame.signature.parameters.len();
            // What waits outside the block must not come to be computed on only some of the paths through it.
            self.settle_where(0..frame.height, |it| it.value().is_none());
            self.settle_where(frame.height..self.stack.len(), |_| true);
            self.stack.truncate(frame.height);
            self.push_slots(&frame.signature.parameters);
            if let Some(condition) = condition {
                self.write(format!("if {} then goto e{} end", condition.is_false(), start.0));
                frame.otherwise.clone_from(&self.facts);
            }
            if kind == Kind::Loop {
                self.begin_loop(end);
            }
        }
        self.frames.push(frame);
        Ok(())
    }

    fn end_of_block(&self) -> Site {
        let mut depth = 0;
        let is_end = |operator: &Operator| {
            match operator {
                Operator::Block { .. } | Operator::Loop { .. } | Operator::If { .. } => depth += 1,
                Operator::End => depth -= 1,
                _ => {}
            }
            depth == 0
        };
        Site(self.at.0 + self.code[self.at.0..].iter().position(is_end).expect("the module is valid"))
    }

    fn begin_loop(&mut self, end: Site) {
        let (start, locals) = (self.at, self.locals);
        for operator in &self.code[start.0..end.0] {
            if let Operator::LocalSet { local_index } | Operator::LocalTee { local_index } = *operator {
                self.facts().forget(local_index, locals[local_index as usize], start);
            }
        }
        self.label('b', start);
        self.cast_shadows();
    }

    fn label(&mut self, letter: char, site: Site) {
        // Lua's parser takes each label in a row as one level deeper.
        if self.statements.ends_with("::\n") {
            self.write("do end");
        }
        self.write(format!("::{letter}{}::", site.0));
    }

    fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the module is valid")
    }

    /// Ends the first arm of an `if`, and begins the second.
    fn switch(&mut self) {
        if self.facts.is_some() {
            self.leave(0);
        }
        self.facts = self.frame().otherwise.take();
        if self.facts.is_some() {
            let Frame { start, height, ref signature, .. } = *self.frame();
            let parameters = signature.parameters.clone();
            self.stack.truncate(height);
            self.push_slots(&parameters);
            self.label('e', start);
        }
    }

    fn close(&mut self) {
        if self.frame().kind == Kind::Function {
            if self.facts.is_some() && !self.stack.is_empty() {
                self.write(format!("return {}", list(&self.stack)));
            }
            return;
        }
        let mut frame = self.frames.pop().expect("the module is valid");
        if frame.arrivals.is_none() && frame.otherwise.is_none() {
            if self.facts.is_none() {
                self.stack.truncate(frame.height);
            }
            return;
        }
        if self.facts.is_some() {
            self.settle_where(frame.height..self.stack.len(), |_| true);
        }
        for (letter, arrivals) in [('e', frame.otherwise.take()), ('b', frame.arrivals.take())] {
            if let Some(arrivals) = arrivals {
                self.label(letter, frame.start);
                join(&mut self.facts, &arrivals, frame.end);
            }
        }
        self.stack.truncate(frame.height);
        self.push_slots(&frame.signature.results);
        self.cast_shadows();
    }

    /// A branch that is always taken.
    fn leave(&mut self, depth: u32) {
        let carried = self.frames[self.frames.len() - 1 - depth as usize].carried().len();
        self.settle_where(0..self.stack.len() - carried, |it| it.is_volatile);
        let jump = self.jump(depth);
        self.write(jump);
        self.facts = None;
    }

    /// The statements that take a branch, with the values on top of the stack.
    fn jump(&mut self, depth: u32) -> String {
        let index = self.frames.len() - 1 - depth as usize;
        let frame = &mut self.frames[index];
        let (count, height, label) = (frame.carried().len(), frame.height, frame.start.0);
        let values = list(&self.stack[self.stack.len() - count..]);
        match (frame.kind, &self.facts) {
            (Kind::Function, _) => return format!("do return {values} end"),
            (Kind::Block | Kind::If, Some(facts)) => join(&mut frame.arrivals, facts, frame.end),
            _ => {}
        }
        let slots = Vec::from_iter((height..height + count).map(|slot| self.name(Variable::Slot(slot)))).join(",");
        if slots == values { format!("goto b{label}") } else { format!("{slots}={values} goto b{label}") }
    }

    fn choose(&mut self, table: &BrTable) -> Result<()> {
        self.make_atom(self.stack.len() - 1);
        let index = self.pop();
        self.settle_volatile();
        let depths = table.targets().chain([Ok(table.default())]).collect::<wasmparser::Result<Vec<u32>>>()?;
        let mut runs: Vec<(u32, u32)> = (0..).zip(depths).collect();
        runs.dedup_by_key(|(_, depth)| *depth);
        let search = self.search(&index, &runs);
        self.write(search);
        self.facts = None;
        Ok(())
    }

    /// Each run is the first of some indices that have one target, and that target.
    fn search(&mut self, index: &Expr, runs: &[(u32, u32)]) -> String {
        if let [(_, depth)] = *runs {
            return self.jump(depth);
        }
        let (lower, upper) = runs.split_at(runs.len() / 2);
        format!("if {index}<{} then {} end\n{}", upper[0].0, self.search(index, lower), self.search(index, upper))
    }
}

fn join(facts: &mut Option<Facts>, other: &Facts, meeting: Site) {
    match facts {
        Some(facts) => facts.meet(other, meeting),
        None => *facts = Some(other.clone()),
    }
}
