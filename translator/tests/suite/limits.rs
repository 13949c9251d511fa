//! Modules that go beyond what Lua allows one function or one chunk.

use crate::compare::{Case, Tally, compare, run_lua};

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

/// `body` is that of a function from one i64 to another.
fn agrees(label: &str, rest: &str, body: &str) {
    let text = format!("{rest} (func (export \"run\") (param i64) (result i64) {body})");
    let calls = [0, 7, 299, u64::MAX].map(|argument| ("run".to_owned(), vec![argument]));
    assert_eq!(compare(&[Case::of_text(label, &text, calls.into())]), Tally { returns: 4, traps: 0 });
}

#[test]
fn a_function_may_have_any_number_of_locals() {
    let set = each(900, |at| format!("(local.set {} (i64.mul (local.get {at}) (i64.const 3)))", at + 1));
    // The last hundred are never set.
    let sum = each(1000, |at| format!("(i64.xor (local.get {}))", at + 1));
    agrees("locals", "", &format!("{} {set} (local.get 0) {sum}", "(local i64)".repeat(1000)));
}

#[test]
fn the_stack_and_an_expression_may_be_of_any_depth() {
    let next = "(func $next (param i64) (result i64) (i64.add (local.get 0) (i64.const 1)))";
    agrees("stack", next, &("(local.tee 0 (call $next (local.get 0)))".repeat(500) + &"(i64.mul)".repeat(499)));
    agrees("right", "", &("(local.get 0)".repeat(2000) + &"(i64.sub)".repeat(1999)));
    agrees("left", "", &format!("(local.get 0) {}", "(i64.rotl (i64.const 3)) (i64.add (local.get 0))".repeat(1000)));
}

#[test]
fn blocks_may_be_nested_to_any_depth() {
    let switch = format!("(br_table {} (i32.wrap_i64 (local.get 0)))", each(600, |depth| format!("{depth} ")));
    let step = "end (local.set 0 (i64.add (local.get 0) (i64.const 3)))";
    let body = format!("{} {switch} {} {} local.get 0", "block ".repeat(600), step.repeat(200), "end ".repeat(400));
    agrees("blocks", "", &body);
}

#[test]
fn a_function_may_use_any_number_of_functions_and_globals() {
    let part = |at| {
        format!(
            "(global (mut i64) (i64.const {at})) (func (param i64) (result i64) (i64.add (local.get 0) (global.get {at})))"
        )
    };
    let calls = each(400, |at| format!("(call {at}) (i64.xor (global.get {at})) (global.set {at} (local.get 0))"));
    agrees("upvalues", &each(400, part), &format!("(local.get 0) {calls}"));
}

#[test]
fn the_longest_call_fits_in_the_fullest_function() {
    let types = "i64 ".repeat(32);
    let callee = format!("(func $all (param {types}) (result {types}) {})", each(32, |at| format!("(local.get {at})")));
    let set = each(300, |at| format!("(local.set {} (i64.add (local.get {at}) (i64.const 1)))", at + 1));
    let deep = |at| {
        each(13, |more| format!("(i64.clz (local.get {}))", at + more))
            + &"(i64.div_s (i64.const -3)) (i64.rotl)".repeat(12)
    };
    let body = format!("{} {set} {} (call $all) {}", "(local i64)".repeat(300), each(32, deep), "(i64.add)".repeat(31));
    agrees("registers", &callee, &body);
}

#[test]
fn memory_grows_up_to_its_limit_and_traps_beyond_its_end() {
    let text = "(memory (export \"memory\") 1 3)
        (func (export \"grow\") (param i32) (result i32 i32) (memory.grow (local.get 0)) (memory.size))
        (func (export \"store\") (param i32) (i64.store align=1 (local.get 0) (i64.const -2)))
        (func (export \"words\") (param i32) (i64.store align=4 (local.get 0) (i64.const -3)))
        (func (export \"copy\") (param i32 i32 i32) (memory.copy (local.get 0) (local.get 1) (local.get 2)))
        (func (export \"fill\") (param i32 i32) (memory.fill (local.get 0) (i32.const 0x107) (local.get 1)))";
    let mut calls = Vec::new();
    for (end, more) in [(1 << 16, 1), (2 << 16, 2), (2 << 16, u64::MAX)] {
        calls.extend((0..10).map(|back| ("store", vec![end - back])));
        calls.extend([
            ("words", vec![end - 4]),
            ("words", vec![end - 8]),
            ("fill", vec![end - 9, 10]),
            ("fill", vec![end, 0]),
        ]);
        calls.extend([("copy", vec![0, end - 8, 12]), ("copy", vec![end + 1, 0, 0]), ("copy", vec![5, end - 9, 9])]);
        calls.push(("grow", vec![more]));
    }
    let calls = calls.into_iter().map(|(name, arguments)| (name.to_owned(), arguments)).collect();
    assert_eq!(compare(&[Case::of_text("memory", text, calls)]), Tally { returns: 18, traps: 36 });
}

#[test]
fn a_memory_larger_than_the_table_of_words_keeps_its_contents() {
    let text = "(memory (export \"memory\") 52)
        (func (export \"scatter\") (param $at i32) (param $count i32) (result i64) (local $sum i64)
            (loop
                (local.set $at (i32.rem_u (i32.mul (local.get $at) (i32.const 1021)) (i32.const 3407853)))
                (local.set $sum (i64.add (i64.rotl (local.get $sum) (i64.const 7)) (i64.load align=1 (local.get $at))))
                (i64.store (i32.and (local.get $at) (i32.const -8)) (i64.add (local.get $sum) (i64.const 77)))
                (i32.store8 offset=9 (local.get $at) (local.get $count))
                (br_if 0 (local.tee $count (i32.sub (local.get $count) (i32.const 1)))))
            (local.get $sum))
        (func (export \"copy\") (param i32 i32 i32) (memory.copy (local.get 0) (local.get 1) (local.get 2)))
        (func (export \"fill\") (param i32 i32) (memory.fill (local.get 0) (i32.const 9) (local.get 1)))";
    let calls = [
        ("fill", vec![2_000_001, 700_000]),
        ("scatter", vec![5, 6000]),
        ("copy", vec![2_500_000, 2_090_000, 800_000]),
        ("copy", vec![2_090_003, 2_900_000, 400_001]),
        // These go through strings: with blocks in the table and out of it, untouched ones, and ragged ends.
        ("copy", vec![3_000_001, 2_080_002, 200_003]),
        ("copy", vec![2_096_000, 3_300_000, 107_872]),
        ("copy", vec![1000, 3_145_728, 1024]),
        ("copy", vec![3_145_728, 7, 70_000]),
        ("scatter", vec![5, 6000]),
        ("copy", vec![2_200_000, 3_400_000, 8000]),
        ("fill", vec![3_400_000, 8000]),
    ];
    let calls = calls.map(|(name, arguments)| (name.to_owned(), arguments));
    assert_eq!(compare(&[Case::of_text("far memory", text, calls.into())]), Tally { returns: 9, traps: 2 });
}

#[test]
fn an_indirect_call_traps_unless_the_table_has_a_function_of_its_type() {
    let text = "(type $a (func (result i32))) (type $b (func (result i64))) (type $same (func (result i32)))
        (table 4 funcref) (elem (i32.const 1) $one $two)
        (func $one (type $a) (i32.const 1)) (func $two (type $b) (i64.const 2))
        (func (export \"call\") (param i32) (result i32) (call_indirect (type $same) (local.get 0)))";
    let calls = (0..6).map(|place| ("call".to_owned(), vec![place])).collect();
    assert_eq!(compare(&[Case::of_text("table", text, calls)]), Tally { returns: 1, traps: 5 });
}

#[test]
fn frames_on_the_stack_work_until_that_runs_out() {
    let text = "(memory 1) (global $__stack_pointer (mut i32) (i32.const 4096))
        (func $sum (export \"sum\") (param i32) (result i32) (local i32)
            (global.set 0 (local.tee 1 (i32.sub (global.get 0) (i32.const 64))))
            (i32.store (i32.add (local.get 1) (i32.const 8)) (local.get 0))
            (i32.store8 offset=13 (local.get 1) (local.get 0))
            (if (result i32) (local.get 0) (then (call $sum (i32.sub (local.get 0) (i32.const 1)))) (else (i32.const 0)))
            (i32.add (i32.mul (i32.load offset=8 (local.get 1)) (i32.load offset=12 (local.get 1))))
            (global.set 0 (i32.add (local.get 1) (i32.const 64))))";
    let calls = [0, 7, 63, 64].map(|depth| ("sum".to_owned(), vec![depth]));
    assert_eq!(compare(&[Case::of_text("frames", text, calls.into())]), Tally { returns: 3, traps: 1 });
}

#[test]
fn endless_recursion_is_an_error_that_lua_can_catch() {
    let wasm = wat::parse_str("(func $f (export \"f\") (result i32) (i32.add (call $f) (i32.const 1)))").unwrap();
    let host = "return { start = function(exports) print(pcall(exports.f)) end }";
    let output = run_lua(&wasm_to_lua::translate(&wasm, host).unwrap());
    assert!(output.starts_with("false") && output.contains("stack overflow"), "{output}");
}
