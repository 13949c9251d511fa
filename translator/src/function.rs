//! One function's body. Values wait on a stack as expressions, and are computed only when they have to be.
//!
//! The body is gone through twice. The first pass counts how variables are used, and the second writes the Lua.

mod call;
mod control;
mod facts;
mod memory;
mod names;

use crate::chunk::global_name;
use crate::error::{Error, Result};
use crate::expression::{Bounds, Expr, Shape, Type, Variable};
use crate::module::{MOST_PAGES, Module};
use crate::numeric::{self, Rule};
use control::Frame;
use facts::{Facts, Site};
use names::{Names, Usage};
use wasmparser::{FunctionBody, Operator};

/// Lua needs a register and a few levels of its parser for each level of an expression.
const DEEPEST: u32 = 12;
/// The longest jump of Lua 5.3, in instructions.
const LONGEST_JUMP: usize = 131_071;

pub fn translate(module: &Module, index: u32, body: &FunctionBody) -> Result<String> {
    let signature = module.signature(index);
    let mut locals = signature.parameters.clone();
    for group in body.get_locals_reader()? {
        let (count, kind) = group?;
        locals.extend(std::iter::repeat_n(Type::of(kind)?, count as usize));
    }
    let code = body.get_operators_reader()?.into_iter().collect::<wasmparser::Result<Vec<_>>>()?;
    let parameters = signature.parameters.len();
    let pass = |names: &Names| Function::new(module, &code, &locals, names, index).run();

    let (_, usage) = pass(&Names::default())?;
    let names = Names::new(&usage, parameters);
    let (statements, _) = pass(&names)?;
    // Each instruction comes from at least one word or sign.
    let words = statements.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).count();
    if words + statements.matches(|c| "[+-*/%&|~<>=".contains(c)).count() > LONGEST_JUMP {
        return Err(Error::TooLong);
    }
    Ok(format!("function{}{statements}end", names.heading(&usage, &locals, parameters)))
}

struct Function<'a> {
    module: &'a Module<'a>,
    code: &'a [Operator<'a>],
    locals: &'a [Type],
    names: &'a Names,
    usage: Usage,
    /// The index of the instruction in hand.
    at: Site,
    statements: String,
    stack: Vec<Expr>,
    frames: Vec<Frame>,
    /// There are none in code that cannot be reached.
    facts: Option<Facts>,
}

impl<'a> Function<'a> {
    fn new(module: &'a Module, code: &'a [Operator], locals: &'a [Type], names: &'a Names, index: u32) -> Self {
        let signature = module.signature(index);
        Self {
            module,
            code,
            locals,
            names,
            usage: Usage::default(),
            at: Site::ENTRY,
            statements: String::new(),
            stack: Vec::new(),
            frames: vec![Frame::of_function(signature)],
            facts: Some(Facts::on_entry(locals, signature.parameters.len())),
        }
    }

    fn run(mut self) -> Result<(String, Usage)> {
        self.cast_shadows();
        for (index, operator) in self.code.iter().enumerate() {
            self.at = Site(index);
            if !self.control(operator)? && self.facts.is_some() && !self.access(operator) && !self.call(operator)? {
                self.compute(operator)?;
            }
        }
        Ok((self.statements, self.usage))
    }

    fn compute(&mut self, operator: &Operator) -> Result<()> {
        match *operator {
            Operator::Nop => {}
            Operator::Drop => {
                let value = self.pop();
                if value.is_volatile {
                    self.write(format!("t={}", value.text));
                }
            }
            Operator::Select | Operator::TypedSelect { .. } => {
                // Lua computes only one of the two, and either may trap.
                self.settle_where(self.stack.len() - 3..self.stack.len() - 1, |it| it.is_volatile);
                let (condition, b, a) = (self.pop(), self.pop(), self.pop());
                let text = format!("{} and {a} or {b}", condition.is_true());
                self.push(Expr::new(text, a.bounds.or(b.bounds), &[&a, &b, &condition]));
            }
            Operator::LocalGet { local_index } => self.get(local_index),
            Operator::LocalSet { local_index } => self.set(local_index),
            Operator::LocalTee { local_index } => {
                self.set(local_index);
                self.get(local_index);
            }
            Operator::GlobalGet { global_index } => {
                let is_aligned = self.module.stack_pointer == Some(global_index);
                let bounds = Bounds { is_aligned, ..self.module.globals[global_index as usize].kind.bounds() };
                self.push(Expr::new(global_name(global_index), bounds, &[]).closed().volatile());
            }
            Operator::I32Sub if self.opens_frame() => {
                // A frame below zero is no address, so its first use traps, as it would if it had wrapped round.
                let (size, top) = (self.pop(), self.pop());
                let bounds = Bounds { most: MOST_PAGES << 16, is_aligned: size.bounds.is_aligned };
                self.push(Expr::new(format!("{top}-{size}"), bounds, &[&top]));
            }
            Operator::GlobalSet { global_index } => {
                let value = self.pop();
                self.effect(format!("{}={}", global_name(global_index), value.text));
            }
            _ => {
                let result = match (numeric::constant(operator), numeric::rule(operator)) {
                    (Some(constant), _) => constant,
                    (_, Some(Rule::Unary(make))) => make(self.pop()),
                    (_, Some(Rule::Binary(make))) => self.combine(make),
                    (_, Some(Rule::Repeating(make))) => {
                        self.make_atom(self.stack.len() - 2);
                        self.combine(make)
                    }
                    (None, None) => return Error::instruction(operator),
                };
                self.push(result);
            }
        }
        Ok(())
    }

    /// Whether the instruction in hand takes a constant from the stack pointer. The result lies within the memory, so
    /// the addresses in the frame need no masks.
    fn opens_frame(&self) -> bool {
        matches!(self.code[..self.at.0], [.., Operator::GlobalGet { global_index }, Operator::I32Const { value: 0.. }]
            if self.module.stack_pointer == Some(global_index))
    }

    fn combine(&mut self, make: impl FnOnce(Expr, Expr) -> Expr) -> Expr {
        let (b, a) = (self.pop(), self.pop());
        make(a, b)
    }

    fn get(&mut self, local: u32) {
        let fact = self.facts().of(local);
        if !fact.is_assigned {
            self.usage.needs_zero.insert(local);
        }
        let value = self.variable(Variable::Local(local), fact.bounds);
        self.push(value);
    }

    fn set(&mut self, local: u32) {
        let (value, site) = (self.pop(), self.at);
        self.assign(Variable::Local(local), &value.text);
        self.facts().assign(local, value.bounds, site);
        self.cast_shadows();
    }

    fn facts(&mut self) -> &mut Facts {
        self.facts.as_mut().expect("code that cannot be reached is not translated")
    }

    fn write(&mut self, statement: impl AsRef<str>) {
        self.statements.push_str(statement.as_ref());
        self.statements.push('\n');
    }

    /// Writes a statement that others can observe, once all that should come before it is done.
    fn effect(&mut self, statement: String) {
        self.settle_volatile();
        self.write(statement);
    }

    fn name(&mut self, variable: Variable) -> String {
        let loops = self.loops();
        self.usage.count(variable, loops);
        self.names.of(variable)
    }

    fn variable(&mut self, variable: Variable, bounds: Bounds) -> Expr {
        Expr::variable(variable, self.name(variable), bounds)
    }

    /// The variable's name, once nothing on the stack needs its old value.
    fn target(&mut self, variable: Variable) -> String {
        self.settle_where(0..self.stack.len(), |it| it.reads.contains(&variable));
        self.name(variable)
    }

    fn assign(&mut self, variable: Variable, text: &str) {
        let name = self.target(variable);
        self.write(format!("{name}={text}"));
    }

    fn push(&mut self, value: Expr) {
        let is_deep = value.depth > DEEPEST;
        self.stack.push(value);
        if is_deep {
            self.settle(self.stack.len() - 1);
        }
    }

    fn pop(&mut self) -> Expr {
        self.stack.pop().expect("the module is valid")
    }

    fn pop_many(&mut self, count: usize) -> Vec<Expr> {
        self.stack.split_off(self.stack.len() - count)
    }

    /// Puts values on the stack that are in their slots already.
    fn push_slots(&mut self, types: &[Type]) {
        for kind in types {
            let value = self.variable(Variable::Slot(self.stack.len()), kind.bounds());
            self.stack.push(value);
        }
    }

    /// Computes the value at this height into its slot. Only values below it can need that slot's old value.
    fn settle(&mut self, height: usize) {
        let slot = Variable::Slot(height);
        if matches!(self.stack[height].shape, Shape::Variable(variable) if variable == slot) {
            return;
        }
        let settled = self.variable(slot, self.stack[height].bounds);
        self.settle_where(0..height, |it| it.reads.contains(&slot));
        let value = std::mem::replace(&mut self.stack[height], settled);
        self.write(format!("{}={}", self.stack[height].text, value.text));
    }

    fn settle_where(&mut self, heights: std::ops::Range<usize>, is_due: impl Fn(&Expr) -> bool) {
        for height in heights {
            if is_due(&self.stack[height]) {
                self.settle(height);
            }
        }
    }

    fn settle_volatile(&mut self) {
        self.settle_where(0..self.stack.len(), |it| it.is_volatile);
    }

    fn make_atom(&mut self, height: usize) {
        self.settle_where(height..height + 1, |it| !it.is_atom());
    }
}
