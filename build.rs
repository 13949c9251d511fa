//! The module takes Lua's symbols from the LuaTeX process that loads it. Linux allows that as it is;
//! the setting for Windows is in .cargo/config.toml.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_OS").as_deref() == Ok("macos") {
        println!("cargo::rustc-link-arg=-Wl,-undefined,dynamic_lookup");
    }
}
