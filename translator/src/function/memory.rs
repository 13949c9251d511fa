//! Loads and stores. Memory is the table `M` of 32-bit words, which traps for an index beyond its end.
//!
//! An access whose hint says that it is aligned goes straight to the table, so the hints must be true.

use super::Function;
use crate::expression::{Bounds, Expr, Shape, Type, Variable, WORD, list, plus};
use crate::module::MOST_PAGES;
use crate::numeric::{halves, sign_extend, wrap};
use wasmparser::{MemArg, Operator};

/// An address, as a base and a constant.
struct Address {
    base: Expr,
    offset: i64,
    /// The number of bytes that are accessed.
    size: u32,
    /// Whether they lie within one word, or are whole words.
    is_tidy: bool,
    /// The address modulo four, if that is known.
    lane: Option<u32>,
}

impl Address {
    fn text(&self) -> String {
        plus(&self.base.to_string(), self.offset)
    }

    fn mask(&self) -> u64 {
        u64::MAX >> (64 - 8 * self.size)
    }
}

impl Function<'_> {
    /// Returns whether the instruction is one on memory.
    pub(super) fn access(&mut self, operator: &Operator) -> bool {
        use Operator as O;
        match *operator {
            O::I32Load8U { memarg } | O::I64Load8U { memarg } => self.load(memarg, 1, |it| it),
            O::I32Load16U { memarg } | O::I64Load16U { memarg } => self.load(memarg, 2, |it| it),
            O::I32Load { memarg } | O::F32Load { memarg } => self.load(memarg, 4, |it| it),
            O::I64Load32U { memarg } => self.load(memarg, 4, Expr::widened),
            O::I64Load { memarg } => self.load(memarg, 8, |it| it),
            O::F64Load { memarg } => self.load(memarg, 8, real),
            O::I32Load8S { memarg } => self.load(memarg, 1, |it| sign_extend(it, 8, 32)),
            O::I32Load16S { memarg } => self.load(memarg, 2, |it| sign_extend(it, 16, 32)),
            O::I64Load8S { memarg } => self.load(memarg, 1, |it| sign_extend(it, 8, 64)),
            O::I64Load16S { memarg } => self.load(memarg, 2, |it| sign_extend(it, 16, 64)),
            O::I64Load32S { memarg } => self.load(memarg, 4, |it| sign_extend(it, 32, 64)),
            O::I32Store8 { memarg } | O::I64Store8 { memarg } => self.store(memarg, 1, |it| it),
            O::I32Store16 { memarg } | O::I64Store16 { memarg } => self.store(memarg, 2, |it| it),
            O::I32Store { memarg } | O::F32Store { memarg } => self.store(memarg, 4, |it| it),
            O::I64Store32 { memarg } => self.store(memarg, 4, wrap),
            O::I64Store { memarg } => self.store(memarg, 8, |it| it),
            O::F64Store { memarg } => self.store(memarg, 8, bits),
            O::MemorySize { .. } => self.push(Expr::call("size", Bounds::at_most(MOST_PAGES), &[]).volatile()),
            O::MemoryGrow { .. } => self.call_runtime("grow", 1, &[Type::I32]),
            O::MemoryCopy { .. } => self.call_runtime("copy", 3, &[]),
            O::MemoryFill { .. } => self.call_runtime("fill", 3, &[]),
            _ => return false,
        }
        true
    }

    /// Sets the shadows of the values that have their origin at this instruction.
    pub(super) fn cast_shadows(&mut self) {
        let names = self.names;
        for local in names.shadowed_at(self.at) {
            self.write(format!("{}={}>>2", names.of(Variable::Shadow(local)), names.of(Variable::Local(local))));
        }
    }

    fn call_runtime(&mut self, function: &str, count: usize, results: &[Type]) {
        let arguments = self.pop_many(count);
        self.perform(format!("{function}({})", list(&arguments)), results);
    }

    /// Takes the address off the stack. Its base is an atom unless the access is to one whole word.
    fn address(&mut self, MemArg { align, offset, .. }: MemArg, size: u32) -> Address {
        let mut offset = offset.cast_signed();
        let mut base = self.pop();
        // A sum below zero traps either way, unless an offset brings it back up.
        if let Shape::Sum(rest, constant) = &base.shape
            && (*constant >= 0 || offset == 0)
        {
            (offset, base) = (offset + constant, (**rest).clone());
        }
        if size != 4 {
            self.stack.push(base);
            self.make_atom(self.stack.len() - 1);
            base = self.pop();
        }
        let is_hinted = 1 << align >= size.min(4);
        let lane = match base.value() {
            Some(constant) => Some(constant.cast_signed() + offset),
            None if base.bounds.is_aligned => Some(offset),
            None => (is_hinted && size >= 4).then_some(0),
        };
        let lane = lane.map(|lane| lane.rem_euclid(4) as u32);
        if let Shape::Variable(Variable::Local(local)) = base.shape {
            // If this does not hold, the access traps before any use of it can be observed.
            let most = (MOST_PAGES << 16) + offset.min(0).unsigned_abs();
            self.facts().learn(local, Bounds { most, is_aligned: lane == Some(0) && offset % 4 == 0 });
        }
        let is_tidy = lane.map_or(is_hinted, |lane| lane == 0 || lane + size <= 4);
        Address { base, offset, size, is_tidy, lane }
    }

    /// The index of the word that is so many after the one with the address, whose lane must be known.
    fn word(&mut self, address: &Address, further: i64) -> String {
        let Address { base, lane, .. } = address;
        let offset = address.offset - i64::from(lane.unwrap_or(0)) + 4 * further;
        match base.shape {
            Shape::Constant(constant) => return ((constant.cast_signed() + offset) >> 2).to_string(),
            Shape::Variable(Variable::Local(local)) if offset % 4 == 0 => {
                let origin = self.facts().of(local).origin;
                let loops = self.loops_since(origin);
                self.usage.count_access(origin, local, loops);
                if self.names.is_shadowed(origin, local) {
                    return plus(&self.names.of(Variable::Shadow(local)), offset / 4);
                }
            }
            _ => {}
        }
        format!("{}>>2", plus(&base.to_string(), offset))
    }

    fn load(&mut self, argument: MemArg, size: u32, convert: fn(Expr) -> Expr) {
        let address = self.address(argument, size);
        let (at, mask) = (address.text(), address.mask());
        let value = |text| Expr::new(text, Bounds::at_most(mask), &[&address.base]).volatile();
        let value = match (size, address.lane) {
            // Hashes read long texts like this, mostly from an aligned start.
            (8, None) if !address.is_tidy => {
                let high = plus(&address.base.to_string(), address.offset + 4);
                value(format!("{at}&3==0 and M[{at}>>2]|M[{high}>>2]<<32 or load8({at})"))
            }
            _ if !address.is_tidy => value(format!("load{size}({at})")).closed(),
            (8, _) => {
                let [low, high] = [0, 1].map(|further| format!("M[{}]", self.word(&address, further)));
                value(format!("{low}|{high}<<32")).shaped(Shape::Halves(low, high))
            }
            (4, _) => value(format!("M[{}]", self.word(&address, 0))).closed(),
            (_, Some(0)) => value(format!("M[{}]&{mask}", self.word(&address, 0))),
            (_, Some(lane)) if lane + size == 4 => value(format!("M[{}]>>{}", self.word(&address, 0), 8 * lane)),
            (_, Some(lane)) => value(format!("M[{}]>>{}&{mask}", self.word(&address, 0), 8 * lane)),
            (_, None) => value(format!("M[{at}>>2]>>({at}<<3&24)&{mask}")),
        };
        self.push(convert(value));
    }

    fn store(&mut self, argument: MemArg, size: u32, convert: fn(Expr) -> Expr) {
        let value = convert(self.pop());
        let address = self.address(argument, size);
        let (at, mask) = (address.text(), address.mask());
        let part = match value.value() {
            Some(constant) => Expr::constant(constant & mask).to_string(),
            None if value.bounds.most <= mask => value.to_string(),
            None => format!("({}&{mask})", value.low_bits()),
        };
        let statement = match (size, address.lane) {
            _ if !address.is_tidy => format!("store{size}({at},{part})"),
            // The high word goes first, so that nothing is written if it traps.
            (8, _) => {
                let [low, high] = [0, 1].map(|further| format!("M[{}]", self.word(&address, further)));
                match halves(&value) {
                    Some((lower, upper)) if value.is_volatile => format!("u={lower} {high}={upper} {low}=u"),
                    Some((lower, upper)) => format!("{high}={upper} {low}={lower}"),
                    None if value.bounds.most <= WORD => format!("u={} {high}=0 {low}=u", value.text),
                    None if value.is_atom() => format!("{high}={value}>>32 {low}={value}&{WORD}"),
                    None => format!("u={} {high}=u>>32 {low}=u&{WORD}", value.text),
                }
            }
            (4, _) => format!("M[{}]={}", self.word(&address, 0), value.text),
            (_, Some(lane)) => {
                let (word, others) = (self.word(&address, 0), WORD & !(mask << (8 * lane)));
                let placed = match (value.value().map(|constant| constant & mask), lane) {
                    (Some(0), _) => String::new(),
                    (_, 0) => format!("|{part}"),
                    _ => format!("|{part}<<{}", 8 * lane),
                };
                format!("t={word} M[t]=M[t]&{others}{placed}")
            }
            (_, None) => format!("t={at} u=t<<3&24 t=t>>2 M[t]=M[t]&~({mask}<<u)|{part}<<u"),
        };
        self.effect(statement);
    }
}

/// The f64 with these bits. It keeps their halves, so that a mere copy converts nothing.
fn real(bits: Expr) -> Expr {
    match halves(&bits) {
        Some((low, high)) => {
            Expr::new(format!("real({low},{high})"), bits.bounds, &[&bits]).closed().shaped(bits.shape)
        }
        None => Expr::call("from_bits", bits.bounds, &[&bits]),
    }
}

fn bits(real: Expr) -> Expr {
    let bits = Expr::call("bits", real.bounds, &[&real]);
    if let Shape::Halves(..) = real.shape { bits.shaped(real.shape) } else { bits }
}
