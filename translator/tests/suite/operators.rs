//! Every instruction on numbers, on values at the edges, as variables and as constants.

use crate::compare::{Case, compare, edges};

/// An instruction, and the types that it takes and gives.
pub struct Instruction {
    pub name: String,
    pub operands: Vec<&'static str>,
    pub result: &'static str,
}

pub fn instructions() -> Vec<Instruction> {
    let mut all = Vec::new();
    let mut add = |prefix: &str, names: &str, operands: &[&'static str], result| {
        let one = |name| Instruction { name: format!("{prefix}.{name}"), operands: operands.to_vec(), result };
        all.extend(names.split(' ').map(one));
    };
    for int in ["i32", "i64"] {
        add(int, "clz ctz popcnt extend8_s extend16_s", &[int], int);
        add(int, "eqz", &[int], "i32");
        add(int, "add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u rotl rotr", &[int, int], int);
        add(int, "eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u", &[int, int], "i32");
        for float in ["f32", "f64"] {
            add(int, &"trunc_@_s trunc_@_u trunc_sat_@_s trunc_sat_@_u".replace('@', float), &[float], int);
            add(float, &"convert_@_s convert_@_u".replace('@', int), &[int], float);
        }
    }
    for (float, int) in [("f32", "i32"), ("f64", "i64")] {
        add(float, "abs neg ceil floor trunc nearest sqrt", &[float], float);
        add(float, "add sub mul div min max copysign", &[float, float], float);
        add(float, "eq ne lt gt le ge", &[float, float], "i32");
        add(float, &format!("reinterpret_{int}"), &[int], float);
        add(int, &format!("reinterpret_{float}"), &[float], int);
    }
    add("i64", "extend32_s", &["i64"], "i64");
    add("i64", "extend_i32_s extend_i32_u", &["i32"], "i64");
    add("i32", "wrap_i64", &["i64"], "i32");
    add("f32", "demote_f64", &["f64"], "f32");
    add("f64", "promote_f32", &["f32"], "f64");
    all
}

pub fn constant(kind: &str, bits: u64) -> String {
    let float = |text: String| text.replace("NaN", "nan");
    match kind {
        "i32" => format!("(i32.const {})", bits as u32),
        "f32" => float(format!("(f32.const {:e})", f32::from_bits(bits as u32))),
        "f64" => float(format!("(f64.const {:e})", f64::from_bits(bits))),
        _ => format!("(i64.const {bits})"),
    }
}

#[test]
fn each_instruction_agrees_on_edge_values() {
    let edges = edges();
    let case = |Instruction { name, operands, result }: Instruction| {
        let head = format!("(param {}) (result {result})", operands.join(" "));
        let first = if operands.len() == 2 { "(local.get 1)" } else { "" };
        let last = operands[operands.len() - 1];
        let mut text = format!("(func (export \"variables\") {head} ({name} {first} (local.get 0)))");
        let mut calls = Vec::new();
        for (index, &bits) in edges.iter().enumerate() {
            let constant = constant(last, bits);
            text += &format!("(func (export \"right{index}\") {head} ({name} {first} {constant}))");
            text += &format!("(func (export \"left{index}\") {head} ({name} {constant} {first}))");
            for (place, &other) in edges.iter().enumerate().take(if first.is_empty() { 1 } else { usize::MAX }) {
                calls.push(("variables".to_owned(), vec![bits, other]));
                let side = if (index + place) % 3 == 0 { "left" } else { "right" };
                calls.push((format!("{side}{index}"), vec![0, other]));
            }
        }
        Case::of_text(&name, &text, calls)
    };
    let cases: Vec<Case> = instructions().into_iter().map(case).collect();
    assert_eq!(cases.len(), 136);
    let tallies: Vec<_> = cases.chunks(16).map(compare).collect();
    assert!(tallies.iter().all(|it| it.returns > 1000) && tallies.iter().any(|it| it.traps > 100), "{tallies:?}");
}
