//! What cannot be translated is refused, and named.

fn refusal(text: &str) -> String {
    wasm_to_lua::translate(&wat::parse_str(text).unwrap(), "").unwrap_err().to_string()
}

#[test]
fn an_unsupported_instruction_is_named_with_its_function() {
    for (name, code) in [
        ("i32x4.splat", "(drop (i32x4.splat (i32.const 1)))"),
        ("i32.atomic.load", "(drop (i32.atomic.load (i32.const 0)))"),
        ("memory.init", "(memory.init 0 (i32.const 0) (i32.const 0) (i32.const 0))"),
        ("table.size", "(drop (table.size 0))"),
        ("ref.null", "(drop (ref.null func))"),
        ("return_call", "(return_call $culprit)"),
        ("try_table", "(try_table)"),
        ("try_table", "(unreachable) (try_table)"),
    ] {
        let message = refusal(&format!("(memory 1) (table 1 funcref) (data \"a\") (func $culprit {code})"));
        assert!(
            message.starts_with(&format!("in function culprit: the instruction {name} is not supported")),
            "{message}"
        );
    }
}

#[test]
fn other_limits_are_named() {
    for (text, words) in [
        ("(memory 1) (memory 1)", "a second, a 64-bit or a shared memory"),
        ("(memory i64 1)", "a 64-bit"),
        ("(func (param externref))", "the type externref"),
        (&format!("(func (param {}))", "i32 ".repeat(33)), "more than 32 parameters"),
        ("(import \"env\" \"clock\" (func))", "\"clock\" is not from the module lua"),
        ("(import \"lua\" \"f($1)\" (func (param i32)))", "stands for nothing"),
        ("(import \"lua\" \"m\" (memory 1))", "is not a function"),
        ("(func (result i32))", "not valid WebAssembly"),
        (&format!("(func (param i32) {})", "(local.set 0 (i32.clz (local.get 0)))".repeat(30_000)), "too long"),
    ] {
        let message = refusal(text);
        assert!(message.contains(words), "{message}");
    }
}
