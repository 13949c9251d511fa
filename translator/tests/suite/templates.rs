//! Imports are written out as Lua.

use crate::compare::run_lua;

#[test]
fn templates_run_in_order_and_share_the_hosts_fields() {
    let text = r#"
        (import "lua" "@count=@count+$0*$0" (func $add_square (param i32)))
        (import "lua" "@show($0,$1,$2)" (func $show (param i32 i32 i32)))
        (import "lua.read" "@count" (func $count (result i32)))
        (import "lua.test" "@count>$0 or @missing" (func $exceeds (param i32) (result i32)))
        (func (export "run")
            (call $count)
            (call $add_square (i32.add (call $count) (i32.const 1)))
            (call $show (call $count) (i32.const 64))
            (call $show (call $exceeds (i32.const 5)) (call $exceeds (i32.const 50))
                (i32.and (call $exceeds (i32.const 5)) (i32.eqz (call $count)))))"#;
    let host = "return { count = 2, show = print, start = function(exports) exports.run() end }";
    let lua = wasm_to_lua::translate(&wat::parse_str(text).unwrap(), host).unwrap();
    assert!(lua.is_ascii());
    assert_eq!(run_lua(&lua), "2\t11\t64\n1\t0\t0\n");
}
