//! Link settings. The module takes Lua's symbols from the LuaTeX process that loads it.

use std::env;

fn main() {
    println!("cargo::rerun-if-env-changed=LUA_LIB");
    match env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("macos") => println!("cargo::rustc-link-arg=-Wl,-undefined,dynamic_lookup"),
        // The DLL's name is set in .cargo/config.toml; this is where its import library lies.
        Ok("windows") => {
            if let Ok(folder) = env::var("LUA_LIB") {
                println!("cargo::rustc-link-search=native={folder}");
            }
        }
        _ => {}
    }
}
