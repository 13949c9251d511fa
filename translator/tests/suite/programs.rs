//! Seeded programs that use memory as compiled code does: through pointers, with true hints, in loops and branches.

use crate::compare::{Case, compare, edges};
use crate::operators::{Instruction, constant, instructions};
use fastrand::Rng;

const TYPES: [&str; 4] = ["i32", "i32", "i64", "f64"];
/// Each load or store, without its type's name, and the bytes that it takes.
const ACCESSES: [(&str, &str, u32); 9] = [
    ("i32", "", 4),
    ("i32", "", 4),
    ("i32", "8", 1),
    ("i32", "16", 2),
    ("i64", "", 8),
    ("i64", "8", 1),
    ("i64", "16", 2),
    ("i64", "32", 4),
    ("f64", "", 8),
];

struct Writer {
    random: Rng,
    instructions: Vec<Instruction>,
    edges: Vec<u64>,
    /// How many locals there are of each type.
    locals: usize,
    loops: usize,
}

impl Writer {
    fn local(&mut self, kind: &str) -> String {
        format!("${kind}_{}", self.random.usize(..self.locals))
    }

    /// A multiple of eight, nearly always inside the memory.
    fn pointer(&mut self, depth: u32) -> String {
        let (local, step) = (format!("$p{}", self.random.u8(..3)), 8 * self.random.i32(-2..4));
        match self.random.u16(..400) {
            0 => format!("(i32.const {})", [-8, 0, 65_528, 65_536][self.random.usize(..4)]),
            1..20 => format!("(i32.const {})", 64 + step),
            20..50 if depth > 0 => format!("(i32.and {} (i32.const 120))", self.value("i32", depth - 1)),
            50..80 if depth > 0 => format!("(local.tee {local} (i32.or {} (i32.const 32)))", self.pointer(depth - 1)),
            80..110 => format!("(local.tee {local} (i32.add (local.get {local}) (i32.const 8)))"),
            110..180 => format!("(i32.add (local.get {local}) (i32.const {step}))"),
            _ => format!("(local.get {local})"),
        }
    }

    /// The offset, hint and address of an access.
    fn place(&mut self, size: u32, depth: u32) -> String {
        let align = if self.random.u8(..4) > 0 { size } else { 1 << self.random.u32(..=size.ilog2()) };
        let (offset, shift) = (align * self.random.u32(..6), align * self.random.u32(..3));
        let pointer = self.pointer(depth);
        match self.random.u8(..6) {
            0 => format!("offset={offset} align={align} (i32.add {pointer} (i32.const {shift}))"),
            1 if align == 1 => format!("offset={offset} align=1 (local.get $odd)"),
            _ => format!("offset={offset} align={align} {pointer}"),
        }
    }

    fn access(&mut self, kind: &str) -> (&'static str, u32) {
        let (_, bits, size) = self.random.choice(Vec::from_iter(ACCESSES.iter().filter(|it| it.0 == kind))).unwrap();
        (bits, *size)
    }

    fn value(&mut self, kind: &str, depth: u32) -> String {
        let (local, deeper) = (self.local(kind), depth.saturating_sub(1));
        match self.random.u8(..if depth == 0 { 5 } else { 24 }) {
            0 => constant(kind, self.edges[self.random.usize(..self.edges.len())]),
            1 if kind != "f64" => constant(kind, self.random.u64(..6)),
            1..5 => format!("(local.get {local})"),
            5..9 => {
                let (bits, size) = self.access(kind);
                let sign = if bits.is_empty() { "" } else { ["_s", "_u"][self.random.usize(..2)] };
                format!("({kind}.load{bits}{sign} {})", self.place(size, deeper))
            }
            9 => format!("(local.tee {local} {})", self.value(kind, deeper)),
            10 => format!("(select {} {})", self.values(&[kind, kind], deeper), self.value("i32", deeper)),
            11 => format!("(call $keep_{kind} {})", self.value(kind, deeper)),
            12 => format!("(global.get $last_{kind})"),
            13 => {
                let (exit, rest) = (self.values(&[kind, "i32"], deeper), self.statement(deeper));
                format!("(block (result {kind}) (br_if 0 {exit}) {rest})")
            }
            14 => {
                let [condition, one, other] = ["i32", kind, kind].map(|kind| self.value(kind, deeper));
                format!("(if (result {kind}) {condition} (then {one}) (else {other}))")
            }
            _ => self.computed(kind, deeper),
        }
    }

    fn values(&mut self, kinds: &[&str], depth: u32) -> String {
        kinds.iter().map(|kind| self.value(kind, depth)).collect()
    }

    fn computed(&mut self, kind: &str, depth: u32) -> String {
        let may_trap = self.random.u8(..8) == 0;
        let fits = |it: &&Instruction| {
            let can_trap = ["div_", "rem_", "trunc_f"].iter().any(|word| it.name.contains(word));
            it.result == kind && !it.operands.contains(&"f32") && (may_trap || !can_trap)
        };
        let Instruction { name, operands, .. } =
            self.random.choice(Vec::from_iter(self.instructions.iter().filter(fits))).unwrap();
        let (name, operands) = (name.clone(), operands.clone());
        let text = format!("({name} {})", self.values(&operands, depth));
        if kind == "f64" { format!("(call $without_nan {text})") } else { text }
    }

    fn statement(&mut self, depth: u32) -> String {
        let (kind, deeper) = (TYPES[self.random.usize(..4)], depth.saturating_sub(1));
        match self.random.u8(..if depth == 0 { 10 } else { 16 }) {
            0..4 => {
                let (bits, size) = self.access(kind);
                format!("({kind}.store{bits} {} {})", self.place(size, 1), self.value(kind, 2))
            }
            4..7 => format!("(local.set {} {})", self.local(kind), self.value(kind, 3)),
            7 => format!("(local.set $p{} (i32.or {} (i32.const 16)))", self.random.u8(..3), self.pointer(1)),
            8 => format!("(local.set $odd (i32.add {} (i32.const {})))", self.pointer(0), self.random.u8(..4)),
            9 => {
                let [to, from, length] =
                    [60, 60, 30].map(|most| constant("i32", self.random.u64(..most) & !self.random.u64(..4)));
                format!("(memory.{} {to} {from} {length})", ["copy", "copy", "fill"][self.random.usize(..3)])
            }
            10 => format!("(drop {})", self.value(kind, 3)),
            11 => format!("(if {} (then {}) (else {}))", self.value("i32", 2), self.body(deeper), self.body(deeper)),
            12 => format!("(block {} (br_if 0 {}) {})", self.body(deeper), self.value("i32", 2), self.body(deeper)),
            13 => {
                let (index, [one, other]) = (self.value("i32", 2), [self.body(deeper), self.body(deeper)]);
                format!("(block (block (block (br_table 0 1 1 2 0 (i32.and {index} (i32.const 7)))) {one}) {other})")
            }
            _ => {
                self.loops += 1;
                let (count, body) = (format!("$n{}", self.loops), self.body(deeper));
                let again = format!("(br_if 0 (local.tee {count} (i32.sub (local.get {count}) (i32.const 1))))");
                format!("(local.set {count} (i32.const 3)) (loop {body} {again})")
            }
        }
    }

    fn body(&mut self, depth: u32) -> String {
        (0..self.random.u8(1..4)).map(|_| self.statement(depth)).collect()
    }

    fn module(&mut self, statements: usize) -> String {
        let data: String = (0..200).map(|_| format!("\\{:02x}", self.random.u8(..))).collect();
        let mut text = format!("(memory (export \"memory\") 1) (data (i32.const 0) \"{data}\")");
        text += "(func $without_nan (param f64) (result f64)
            (select (local.get 0) (f64.const 7) (f64.eq (local.get 0) (local.get 0))))";
        let (mut locals, mut results) = (String::new(), String::new());
        for kind in &TYPES[1..] {
            text += &format!(
                "(global $last_{kind} (export \"{kind}\") (mut {kind}) ({kind}.const 5))
                (func $keep_{kind} (param {kind}) (result {kind}) (global.get $last_{kind})
                    (global.set $last_{kind} (local.get 0)) ({kind}.store (i32.const 72) (local.get 0)))"
            );
            locals.extend((1..self.locals).map(|index| format!("(local ${kind}_{index} {kind})")));
            let others: String =
                (2..self.locals).map(|index| format!("(local.get ${kind}_{index}) {kind}.add ")).collect();
            results += &format!("(local.get ${kind}_0) (local.get ${kind}_1) {others}");
        }
        let body: String = (0..statements).map(|_| self.statement(2)).collect();
        locals.extend((1..=self.loops).map(|index| format!("(local $n{index} i32)")));
        text + &format!(
            "(func (export \"run\") (param $p0 i32) (param $p1 i32) (param $p2 i32) (param $odd i32)
                (param $i32_0 i32) (param $i64_0 i64) (param $f64_0 f64) (result i32 i32 i64 i64 f64 f64)
                {locals} {body} {results})"
        )
    }
}

fn case(seed: u64, locals: usize, statements: usize) -> Case {
    let mut writer =
        Writer { random: Rng::with_seed(seed), instructions: instructions(), edges: edges(), locals, loops: 0 };
    let text = writer.module(statements);
    let Writer { mut random, edges, .. } = writer;
    let call = |_| {
        let pointers = [8 * random.u64(2..9), 8 * random.u64(2..9), 64, random.u64(..99)];
        ("run".to_owned(), pointers.into_iter().chain(random.choose_multiple(edges.iter().copied(), 3)).collect())
    };
    Case::of_text(&format!("seed {seed}"), &text, (0..4).map(call).collect())
}

#[test]
fn programs_with_pointers_agree() {
    let tally = compare(&Vec::from_iter((0..1500).map(|seed| case(seed, 2, 6))));
    assert!(tally.returns > 3000 && tally.traps > 300, "{tally:?}");
}

#[test]
fn programs_with_more_locals_than_lua_allows_agree() {
    let cases = Vec::from_iter((0..200).map(|seed| case(seed, 80, 12)));
    assert!(cases.iter().all(|case| wasm_to_lua::translate(&case.wasm, "").unwrap().contains("X[")));
    let tally = compare(&cases);
    assert!(tally.returns > 200, "{tally:?}");
}
