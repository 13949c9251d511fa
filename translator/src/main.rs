//! `wasm-to-lua MODULE.wasm HOST.lua OUTPUT.lua`

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [module, host, output] = &arguments[..] else {
        eprintln!("Usage: wasm-to-lua MODULE.wasm HOST.lua OUTPUT.lua");
        return ExitCode::from(2);
    };
    match run(module, host, output) {
        Ok(()) => ExitCode::SUCCESS,
        Err(problem) => {
            eprintln!("wasm-to-lua: {problem}");
            ExitCode::FAILURE
        }
    }
}

fn run(module: &Path, host: &Path, output: &Path) -> Result<(), String> {
    let about = |path: &Path, problem: &dyn std::error::Error| format!("{}: {problem}", path.display());
    let wasm = fs::read(module).map_err(|error| about(module, &error))?;
    let source = fs::read_to_string(host).map_err(|error| about(host, &error))?;
    let lua = wasm_to_lua::translate(&wasm, &source).map_err(|error| about(module, &error))?;
    fs::write(output, lua).map_err(|error| about(output, &error))
}
