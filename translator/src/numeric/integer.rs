//! Integer instructions. Bounds on the operands let most of them do without a mask or a sign.

use super::{Rule, binary, unary};
use crate::expression::{Bounds, Expr, Shape, WORD, plus};
use wasmparser::Operator;

const SIGN: u64 = 1 << 31;

/// The number of bits in an operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Width(u32);

pub(super) const NARROW: Width = Width(32);
pub(super) const WIDE: Width = Width(64);

pub(super) fn rule(operator: &Operator) -> Option<Rule> {
    use Operator as O;
    // Each pair of names is one instruction, for i32 and for i64.
    macro_rules! by_width {
        ($width:ident; $($narrow:ident $wide:ident => $rule:expr,)*) => {
            match operator {
                $(O::$narrow | O::$wide => {
                    let $width = if matches!(operator, O::$narrow) { NARROW } else { WIDE };
                    return $rule;
                })*
                _ => {}
            }
        };
    }
    by_width! { width;
        I32LtS I64LtS => binary(move |a, b| width.compare(true, &a, "<", &b)),
        I32LtU I64LtU => binary(move |a, b| width.compare(false, &a, "<", &b)),
        I32GtS I64GtS => binary(move |a, b| width.compare(true, &a, ">", &b)),
        I32GtU I64GtU => binary(move |a, b| width.compare(false, &a, ">", &b)),
        I32LeS I64LeS => binary(move |a, b| width.compare(true, &a, "<=", &b)),
        I32LeU I64LeU => binary(move |a, b| width.compare(false, &a, "<=", &b)),
        I32GeS I64GeS => binary(move |a, b| width.compare(true, &a, ">=", &b)),
        I32GeU I64GeU => binary(move |a, b| width.compare(false, &a, ">=", &b)),
        I32Clz I64Clz => unary(move |a| width.count("leading_zeros", &a)),
        I32Ctz I64Ctz => unary(move |a| width.count("trailing_zeros", &a)),
        I32Popcnt I64Popcnt => unary(move |a| Expr::call("ones", Bounds::at_most(width.0.into()), &[&a])),
        I32Add I64Add => binary(move |a, b| width.add(a, &b)),
        I32Sub I64Sub => binary(move |a, b| width.subtract(a, &b)),
        I32Mul I64Mul => binary(move |a, b| width.multiply(&a, &b)),
        I32DivS I64DivS => binary(move |a, b| width.divide(true, a, b)),
        I32DivU I64DivU => binary(move |a, b| width.divide(false, a, b)),
        I32RemS I64RemS => binary(move |a, b| width.remainder(true, a, b)),
        I32RemU I64RemU => binary(move |a, b| width.remainder(false, a, b)),
        I32Or I64Or => binary(move |a, b| width.or(&a, "|", &b)),
        I32Xor I64Xor => binary(move |a, b| width.or(&a, "~", &b)),
        I32Shl I64Shl => binary(move |a, b| width.shift_left(&a, &b)),
        I32ShrU I64ShrU => binary(move |a, b| width.shift_right(&a, &b)),
        I32ShrS I64ShrS => binary(move |a, b| width.shift_with_sign(a, &b)),
        I32Rotl I64Rotl => Some(Rule::Repeating(Box::new(move |a, b| width.rotate(&a, &b, true)))),
        I32Rotr I64Rotr => Some(Rule::Repeating(Box::new(move |a, b| width.rotate(&a, &b, false)))),
        I32Extend8S I64Extend8S => unary(move |a| sign_extend(a, 8, width.0)),
        I32Extend16S I64Extend16S => unary(move |a| sign_extend(a, 16, width.0)),
    }
    match operator {
        O::I32Eqz | O::I64Eqz => unary(|a| Expr::test(a.is_false(), &[&a])),
        O::I32Eq | O::I64Eq => binary(|a, b| Expr::test(format!("{a}=={b}"), &[&a, &b])),
        O::I32Ne | O::I64Ne => binary(|a, b| Expr::test(format!("{a}~={b}"), &[&a, &b])),
        O::I32And | O::I64And => binary(and),
        O::I64Extend32S | O::I64ExtendI32S => unary(|a| sign_extend(a, 32, 64)),
        O::I64ExtendI32U => unary(Expr::widened),
        O::I32WrapI64 => unary(wrap),
        _ => None,
    }
}

/// The low half of an i64.
pub fn wrap(value: Expr) -> Expr {
    match (value.value(), &value.shape) {
        (Some(constant), _) => Expr::constant(constant & WORD),
        (None, Shape::Halves(..)) if value.bounds.most <= WORD => value.shaped(Shape::Other),
        _ if value.bounds.most <= WORD => value,
        _ => Expr::masked(value.text.clone(), value.bounds.is_aligned, &[&value]),
    }
}

/// Takes the low `from` bits as signed, and gives a number of `to` bits.
pub fn sign_extend(value: Expr, from: u32, to: u32) -> Expr {
    let (sign, width) = (1_u64 << (from - 1), Width(to));
    if let Some(constant) = value.value() {
        return Expr::constant(((constant & (2 * sign - 1)) ^ sign).wrapping_sub(sign) & width.most());
    }
    if value.bounds.most < sign {
        return if width == WIDE { value.widened() } else { value };
    }
    let low = if value.bounds.most < 2 * sign { value.to_string() } else { format!("{value}&{}", 2 * sign - 1) };
    width.wrapping(format!("({low}~{sign})-{sign}"), false, &[&value])
}

fn and(a: Expr, b: Expr) -> Expr {
    if b.value().is_some_and(|mask| mask & mask.wrapping_add(1) == 0 && mask >= a.bounds.most) {
        return a;
    }
    let bounds =
        Bounds { most: a.bounds.most.min(b.bounds.most), is_aligned: a.bounds.is_aligned || b.bounds.is_aligned };
    logical(&a, "and", &b).unwrap_or_else(|| Expr::new(format!("{}&{b}", a.low_bits()), bounds, &[&a, &b]))
}

/// Two tests as one. Lua may leave the second out, so that must not be able to trap.
fn logical(a: &Expr, word: &str, b: &Expr) -> Option<Expr> {
    let (first, second) = if b.is_volatile { (b, a) } else { (a, b) };
    match (&first.shape, &second.shape) {
        (Shape::Test(one), Shape::Test(other)) if !second.is_volatile => {
            Some(Expr::test(format!("({one} {word} {other})"), &[a, b]))
        }
        _ => None,
    }
}

impl Width {
    pub(super) fn most(self) -> u64 {
        u64::MAX >> (64 - self.0)
    }

    /// Whether the value's sign bit is surely clear.
    fn is_positive(self, value: &Expr) -> bool {
        value.bounds.most <= self.most() >> 1
    }

    /// The value as a signed Lua integer.
    pub(super) fn signed(self, value: Expr) -> Expr {
        if self == NARROW { sign_extend(value, 32, 64) } else { value }
    }

    /// The result of work that may overflow.
    pub(super) fn wrapping(self, text: String, is_aligned: bool, operands: &[&Expr]) -> Expr {
        match self {
            NARROW => Expr::masked(text, is_aligned, operands),
            _ => Expr::new(text, Bounds { most: u64::MAX, is_aligned }, operands),
        }
    }

    /// `most` is the largest result, if there is one that needs no mask.
    fn arithmetic(self, a: &Expr, sign: &str, b: &Expr, most: Option<u64>, is_aligned: bool) -> Expr {
        match most.filter(|&most| most <= self.most()) {
            Some(most) => Expr::new(format!("{a}{sign}{b}"), Bounds { most, is_aligned }, &[a, b]),
            None => self.wrapping(format!("{}{sign}{}", a.low_bits(), b.low_bits()), is_aligned, &[a, b]),
        }
    }

    fn add(self, a: Expr, b: &Expr) -> Expr {
        let is_aligned = a.bounds.is_aligned && b.bounds.is_aligned;
        match b.value().filter(|_| self == NARROW) {
            Some(constant @ SIGN..) => {
                let constant = i64::from(constant as i32);
                Expr::masked(plus(&a.low_bits(), constant), is_aligned, &[&a]).shaped(Shape::Sum(a.into(), constant))
            }
            Some(constant) if a.bounds.most + constant <= WORD => {
                let sum = self.arithmetic(&a, "+", b, Some(a.bounds.most + constant), is_aligned);
                sum.shaped(Shape::Sum(a.into(), constant.cast_signed()))
            }
            _ => self.arithmetic(&a, "+", b, a.bounds.most.checked_add(b.bounds.most), is_aligned),
        }
    }

    fn subtract(self, a: Expr, b: &Expr) -> Expr {
        match b.value() {
            Some(constant) => self.add(a, &Expr::constant(constant.wrapping_neg() & self.most())),
            None => self.arithmetic(&a, "-", b, None, a.bounds.is_aligned && b.bounds.is_aligned),
        }
    }

    fn multiply(self, a: &Expr, b: &Expr) -> Expr {
        self.arithmetic(a, "*", b, a.bounds.most.checked_mul(b.bounds.most), a.bounds.is_aligned || b.bounds.is_aligned)
    }

    /// Whether Lua's own signed operators are right for these operands.
    fn is_direct(self, is_signed: bool, a: &Expr, b: &Expr) -> bool {
        let width = if is_signed { self } else { WIDE };
        width.is_positive(a) && width.is_positive(b)
    }

    /// Lua raises an error for a division by zero, which serves as the trap.
    fn divide(self, is_signed: bool, a: Expr, b: Expr) -> Expr {
        if self.is_direct(is_signed, &a, &b) {
            return Expr::new(format!("{a}//{b}"), Bounds::at_most(a.bounds.most), &[&a, &b]).volatile();
        }
        if !is_signed {
            return Expr::call("divide_unsigned", Bounds::at_most(a.bounds.most), &[&a, &b]).volatile();
        }
        let least = self.signed(Expr::constant(1 << (self.0 - 1)));
        let quotient = Expr::call("divide", Bounds::at_most(u64::MAX), &[&self.signed(a), &self.signed(b), &least]);
        self.wrapping(quotient.text.clone(), false, &[&quotient]).volatile()
    }

    fn remainder(self, is_signed: bool, a: Expr, b: Expr) -> Expr {
        let bounds = Bounds::at_most(a.bounds.most.min(b.bounds.most));
        if self.is_direct(is_signed, &a, &b) {
            return Expr::new(format!("{a}%{b}"), bounds, &[&a, &b]).volatile();
        }
        if !is_signed {
            return Expr::call("remainder_unsigned", bounds, &[&a, &b]).volatile();
        }
        let rest = Expr::call("remainder", Bounds::at_most(u64::MAX), &[&self.signed(a), &self.signed(b)]);
        self.wrapping(rest.text.clone(), false, &[&rest]).volatile()
    }

    fn compare(self, is_signed: bool, a: &Expr, sign: &str, b: &Expr) -> Expr {
        let is_direct = is_signed == (self == WIDE) || self.is_direct(is_signed, a, b);
        // Flipping the sign bits turns one order into the other.
        let bit = 1 << (self.0 - 1);
        let side = |value: &Expr| match value.value() {
            _ if is_direct => value.to_string(),
            Some(constant) => Expr::constant(constant ^ bit).to_string(),
            None => format!("{value}~{}", Expr::constant(bit)),
        };
        Expr::test(format!("{}{sign}{}", side(a), side(b)), &[a, b])
    }

    /// `|`, or `~` for the exclusive one.
    fn or(self, a: &Expr, sign: &str, b: &Expr) -> Expr {
        if sign == "~" && b.value() == Some(1) && matches!(a.shape, Shape::Test(_)) {
            return Expr::test(a.is_false(), &[a]);
        }
        let most = u64::MAX.unbounded_shr((a.bounds.most | b.bounds.most).leading_zeros());
        let is_masked = [a, b].iter().any(|it| it.low_bits() != it.to_string());
        let bitwise = || self.arithmetic(a, sign, b, (!is_masked).then_some(most), a.bounds.or(b.bounds).is_aligned);
        logical(a, "or", b).filter(|_| sign == "|").unwrap_or_else(bitwise)
    }

    /// A shift's count, which is taken modulo the width.
    fn places(self, count: &Expr) -> Expr {
        let mask = u64::from(self.0 - 1);
        count.value().map_or_else(|| and(count.clone(), Expr::constant(mask)), |count| Expr::constant(count & mask))
    }

    fn shift_left(self, a: &Expr, count: &Expr) -> Expr {
        let places = self.places(count);
        let is_aligned = a.bounds.is_aligned || places.value().is_some_and(|places| places >= 2);
        self.arithmetic(a, "<<", &places, a.bounds.most.checked_mul(1 << places.bounds.most), is_aligned)
    }

    fn shift_right(self, a: &Expr, count: &Expr) -> Expr {
        let places = self.places(count);
        let most = a.bounds.most >> places.value().unwrap_or(0);
        Expr::new(format!("{a}>>{places}"), Bounds::at_most(most), &[a, &places])
    }

    fn shift_with_sign(self, a: Expr, count: &Expr) -> Expr {
        if self.is_positive(&a) {
            return self.shift_right(&a, count);
        }
        let (a, places) = (self.signed(a), self.places(count));
        let text = match places.value() {
            // The upper half is all copies of the sign.
            _ if self == NARROW => format!("{a}>>{places}"),
            Some(63) => format!("-({a}>>63)"),
            Some(places) => format!("{a}//{}", 1_u64 << places),
            None => format!("shift_with_sign({a},{places})"),
        };
        self.wrapping(text, false, &[&a, &places])
    }

    fn rotate(self, a: &Expr, count: &Expr, is_left: bool) -> Expr {
        let (places, bits) = (self.places(count), u64::from(self.0));
        let text = match places.value() {
            Some(places) => {
                let left = if is_left { places } else { bits - places };
                format!("{a}<<{left}|{a}>>{}", bits - left)
            }
            None if is_left => format!("rotate({a},{places},{bits})"),
            None => format!("rotate({a},{bits}-{places},{bits})"),
        };
        self.wrapping(text, false, &[a, &places])
    }

    fn count(self, function: &str, a: &Expr) -> Expr {
        let bits = u64::from(self.0);
        Expr::call(function, Bounds::at_most(bits), &[a, &Expr::constant(bits)])
    }
}
