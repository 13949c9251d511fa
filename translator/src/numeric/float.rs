//! Float instructions and conversions. An f32 is worked on as an f64 and then rounded, which gives the same result.

use super::integer::{NARROW, WIDE, Width};
use super::{Rule, binary, halves, unary};
use crate::expression::{Bounds, Expr, Shape, Type, WORD};
use wasmparser::Operator;

pub(super) fn constant(bits: u64) -> Expr {
    let (value, low, high) = (f64::from_bits(bits), bits & WORD, bits >> 32);
    let text = match value {
        _ if value.is_nan() => format!("real({low},{high})"),
        f64::INFINITY => "1e999".into(),
        f64::NEG_INFINITY => "-1e999".into(),
        _ => format!("{value:e}"),
    };
    Expr::new(text, Type::F64.bounds(), &[]).shaped(Shape::Halves(low.to_string(), high.to_string()))
}

pub(super) fn rule(operator: &Operator) -> Option<Rule> {
    use Operator as O;
    // Each pair of names is one instruction, for an f32 and for an f64.
    macro_rules! by_precision {
        ($float:ident; $($single:ident $double:ident => $rule:expr,)*) => {
            match operator {
                $(O::$single | O::$double => {
                    let $float = Float(if matches!(operator, O::$single) { Type::F32 } else { Type::F64 });
                    return $rule;
                })*
                _ => {}
            }
        };
    }
    by_precision! { float;
        F32Eq F64Eq => float.compare("=="),
        F32Ne F64Ne => float.compare("~="),
        F32Lt F64Lt => float.compare("<"),
        F32Gt F64Gt => float.compare(">"),
        F32Le F64Le => float.compare("<="),
        F32Ge F64Ge => float.compare(">="),
        F32Ceil F64Ceil => float.unary(|a| format!("-(-{a}//1)")),
        F32Floor F64Floor => float.unary(|a| format!("{a}//1")),
        F32Trunc F64Trunc => float.unary(|a| format!("truncate({a})")),
        F32Nearest F64Nearest => float.unary(|a| format!("nearest({a})")),
        F32Sqrt F64Sqrt => float.unary(|a| format!("root({a})")),
        F32Add F64Add => float.binary(|a, b| format!("{a}+{b}")),
        F32Sub F64Sub => float.binary(|a, b| format!("{a}-{b}")),
        F32Mul F64Mul => float.binary(|a, b| format!("{a}*{b}")),
        F32Div F64Div => float.binary(|a, b| format!("{a}/{b}")),
        F32Min F64Min => float.binary(|a, b| format!("minimum({a},{b})")),
        F32Max F64Max => float.binary(|a, b| format!("maximum({a},{b})")),
        I32TruncF32S I32TruncF64S => float.to_integer("to_integer", NARROW, true),
        I32TruncF32U I32TruncF64U => float.to_integer("to_integer", NARROW, false),
        I64TruncF32S I64TruncF64S => float.to_integer("to_integer", WIDE, true),
        I64TruncF32U I64TruncF64U => float.to_integer("to_integer", WIDE, false),
        I32TruncSatF32S I32TruncSatF64S => float.to_integer("saturate", NARROW, true),
        I32TruncSatF32U I32TruncSatF64U => float.to_integer("saturate", NARROW, false),
        I64TruncSatF32S I64TruncSatF64S => float.to_integer("saturate", WIDE, true),
        I64TruncSatF32U I64TruncSatF64U => float.to_integer("saturate", WIDE, false),
        F32ConvertI32S F64ConvertI32S => unary(move |a| float.result(as_float(&NARROW.signed(a)))),
        F32ConvertI32U F64ConvertI32U => unary(move |a| float.result(as_float(&a))),
    }
    let (single, double) = (Float(Type::F32), Float(Type::F64));
    let call = |function: &'static str, result: Type| unary(move |a| Expr::call(function, result.bounds(), &[&a]));
    let on_bits = |text: String, operands: &[&Expr]| Expr::new(text, Type::F32.bounds(), operands);
    match operator {
        O::F32Abs => unary(move |a| on_bits(format!("{a}&0x7fffffff"), &[&a])),
        O::F32Neg => unary(move |a| on_bits(format!("{a}~0x80000000"), &[&a])),
        O::F32Copysign => binary(move |a, b| on_bits(format!("{a}&0x7fffffff|{b}&0x80000000"), &[&a, &b])),
        O::F64Abs => call("magnitude", Type::F64),
        O::F64Neg => double.unary(|a| format!("-{a}")),
        O::F64Copysign => double.binary(|a, b| format!("copy_sign({a},{b})")),
        O::F64ConvertI64S => unary(|a| as_float(&a)),
        O::F64ConvertI64U => call("from_unsigned", Type::F64),
        O::F32ConvertI64S => single.unary_on_integer("for_single"),
        O::F32ConvertI64U => single.unary_on_integer("unsigned_for_single"),
        O::F32DemoteF64 => unary(move |a| single.result(a)),
        O::F64PromoteF32 => unary(move |a| single.operand(a)),
        O::I32ReinterpretF32 | O::F32ReinterpretI32 => unary(|a| a),
        O::I64ReinterpretF64 => unary(|a| match halves(&a) {
            Some((low, high)) => Expr::new(format!("({low})|({high})<<32"), Type::I64.bounds(), &[&a]),
            None => Expr::call("bits", Type::I64.bounds(), &[&a]),
        }),
        O::F64ReinterpretI64 => call("from_bits", Type::F64),
        _ => None,
    }
}

fn as_float(integer: &Expr) -> Expr {
    Expr::new(format!("{integer}+0.0"), Type::F64.bounds(), &[integer])
}

#[derive(Clone, Copy)]
struct Float(Type);

impl Float {
    fn operand(self, value: Expr) -> Expr {
        if self.0 == Type::F32 { Expr::call("from_single", Type::F64.bounds(), &[&value]) } else { value }
    }

    fn result(self, value: Expr) -> Expr {
        if self.0 == Type::F32 { Expr::call("to_single", Type::F32.bounds(), &[&value]) } else { value }
    }

    fn unary(self, text: fn(&Expr) -> String) -> Option<Rule> {
        unary(move |a| {
            let a = self.operand(a);
            self.result(Expr::new(text(&a), Type::F64.bounds(), &[&a]))
        })
    }

    fn unary_on_integer(self, function: &'static str) -> Option<Rule> {
        unary(move |a| self.result(Expr::call(function, Type::F64.bounds(), &[&a])))
    }

    fn binary(self, text: fn(&Expr, &Expr) -> String) -> Option<Rule> {
        binary(move |a, b| {
            let (a, b) = (self.operand(a), self.operand(b));
            self.result(Expr::new(text(&a, &b), Type::F64.bounds(), &[&a, &b]))
        })
    }

    fn compare(self, sign: &'static str) -> Option<Rule> {
        binary(move |a, b| {
            let (a, b) = (self.operand(a), self.operand(b));
            Expr::test(format!("{a}{sign}{b}"), &[&a, &b])
        })
    }

    /// The function gets the least and the largest result.
    fn to_integer(self, function: &'static str, width: Width, is_signed: bool) -> Option<Rule> {
        unary(move |a| {
            let most = if is_signed { width.most() >> 1 } else { width.most() };
            let limits = [if is_signed { !most } else { 0 }, most].map(Expr::constant);
            let number = Expr::call(function, Bounds::at_most(u64::MAX), &[&self.operand(a), &limits[0], &limits[1]]);
            width.wrapping(number.text.clone(), false, &[&number]).volatile()
        })
    }
}
