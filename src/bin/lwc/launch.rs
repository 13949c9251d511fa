//! Starts an engine with the native module preloaded.

use crate::error::{Error, Result};
use crate::tree::Tree;
use std::env;
use std::ffi::OsString;
use std::process::{Command, ExitCode};

pub const ENGINES: [&str; 7] = ["lualatex", "luatex", "optex", "context", "lualatex-dev", "luahbtex", "dvilualatex"];

pub fn run(engine: &str, arguments: &[OsString]) -> Result<ExitCode> {
    let is_script = |argument: &&OsString| {
        let text = argument.to_string_lossy();
        text.starts_with('-') && text.trim_start_matches('-').split('=').next() == Some("lua")
    };
    if let Some(own) = arguments.iter().find(is_script) {
        return Err(Error::OwnScript(own.to_string_lossy().into_owned()));
    }
    hand_over(command(&Tree::find()?, engine).args(arguments)).map_err(|error| Error::Engine(engine.to_owned(), error))
}

/// The engine's command, with the native module.
pub fn command(tree: &Tree, engine: &str) -> Command {
    let mut command = in_tree(tree, engine);
    // ConTeXt is never restricted and needs no script, but it defaults to LuaMetaTeX.
    command.arg(if engine == "context" { "--luatex".into() } else { joined(&[&"--lua=", &tree.script]) });
    command
}

/// An engine that searches our tree first, or else TeX Live's package of the same name would win.
pub fn in_tree(tree: &Tree, engine: &str) -> Command {
    let mut command = Command::new(engine);
    // ConTeXt has no auxiliary trees.
    if engine == "context" {
        let home = env::var_os("TEXMFHOME").unwrap_or_else(|| "home:texmf".into());
        if home != tree.root {
            command.env("TEXMFHOME", joined(&[&"{", &tree.root, &",", &home, &"}"]));
        }
    } else {
        let others = env::var_os("TEXMFAUXTREES").or_else(configured_trees).unwrap_or_default();
        command.env("TEXMFAUXTREES", joined(&[&tree.root, &",", &others]));
    }
    command
}

fn joined(parts: &[&dyn AsRef<std::ffi::OsStr>]) -> OsString {
    parts.iter().map(|part| part.as_ref()).collect()
}

/// The auxiliary trees that `tlmgr conf auxtrees` has set, which the environment would hide.
fn configured_trees() -> Option<OsString> {
    let output = Command::new("kpsewhich").arg("-var-value=TEXMFAUXTREES").output().ok()?;
    Some(String::from_utf8(output.stdout).ok()?.trim().into())
}

/// Becomes the engine, so that signals, the terminal and the exit status are its own.
#[cfg(unix)]
fn hand_over(command: &mut Command) -> std::io::Result<ExitCode> {
    Err(std::os::unix::process::CommandExt::exec(command))
}

#[cfg(not(unix))]
fn hand_over(command: &mut Command) -> std::io::Result<ExitCode> {
    std::process::exit(command.status()?.code().unwrap_or(1))
}
