//! Calls of functions, and of the templates that stand for imports.

use super::Function;
use crate::chunk::{function_name, table_name};
use crate::error::Result;
use crate::expression::{Expr, Type, Variable, list};
use crate::template::{Kind, Template};
use wasmparser::Operator;

impl Function<'_> {
    /// Returns whether the instruction is a call.
    pub(super) fn call(&mut self, operator: &Operator) -> Result<bool> {
        let module = self.module;
        let (callee, signature) = match *operator {
            Operator::Call { function_index } => {
                if let Some(template) = module.imports.get(function_index as usize) {
                    let signature = module.signature(function_index);
                    self.expand(template, signature.parameters.len(), &signature.results);
                    return Ok(true);
                }
                (function_name(module, function_index)?, module.signature(function_index))
            }
            Operator::CallIndirect { type_index, .. } => {
                // Each signature has its own table. A wrong one gives nil, and calling that is the trap.
                let callee = format!("{}[{}]", table_name(module, type_index), self.pop().text);
                (callee, &module.signatures[type_index as usize])
            }
            _ => return Ok(false),
        };
        let arguments = self.pop_many(signature.parameters.len());
        self.perform(format!("{callee}({})", list(&arguments)), &signature.results);
        Ok(true)
    }

    fn expand(&mut self, template: &Template, count: usize, results: &[Type]) {
        let first = self.stack.len() - count;
        (0..count).filter(|&index| !template.uses_once(index)).for_each(|index| self.make_atom(first + index));
        let arguments = self.pop_many(count);
        let text = template.fill(&arguments);
        let operands = Vec::from_iter(&arguments);
        match template.kind {
            Kind::Effect => self.perform(text, results),
            Kind::Read => self.push(Expr::new(text, results[0].bounds(), &operands).volatile()),
            Kind::Test => self.push(Expr::test(format!("({text})"), &operands).volatile()),
        }
    }

    /// Writes out something that has an effect, and puts its results on the stack.
    pub(super) fn perform(&mut self, text: String, results: &[Type]) {
        self.settle_volatile();
        match (results, &self.code[self.at.0 + 1]) {
            ([], _) => self.write(text),
            // The next instruction writes it out.
            ([kind], Operator::LocalSet { .. } | Operator::LocalTee { .. } | Operator::Drop) => {
                self.push(Expr::new(text, kind.bounds(), &[]).volatile());
            }
            _ => {
                let heights = self.stack.len()..self.stack.len() + results.len();
                let slots = Vec::from_iter(heights.map(|height| self.target(Variable::Slot(height))));
                self.write(format!("{}={text}", slots.join(",")));
                self.push_slots(results);
            }
        }
    }
}
