//! The TDS tree that this launcher is installed in.

use crate::error::{Error, Result};
use std::path::PathBuf;

/// Kpathsea splits a list of trees at these or expands them, and has no way to quote one.
const KPATHSEA_SYNTAX: &str = if cfg!(windows) { ",;{}$" } else { ",:;{}$" };

pub struct Tree {
    pub root: PathBuf,
    pub script: PathBuf,
}

impl Tree {
    /// The launcher lives in `scripts/lua-widow-control`, and what is on the PATH is a link to it.
    pub fn find() -> Result<Self> {
        let launcher = std::env::current_exe().ok().or_else(as_called).unwrap_or_default();
        // On Windows a canonical path has a prefix that TeX does not understand.
        let launcher = if cfg!(windows) { launcher } else { launcher.canonicalize().unwrap_or(launcher) };
        let script = launcher.with_file_name("lua-widow-control-preload.lua");
        let root = match launcher.ancestors().nth(3) {
            Some(root) if script.is_file() => root.to_owned(),
            _ => return Err(Error::NotInstalled(script)),
        };
        match root.to_string_lossy().chars().find(|character| KPATHSEA_SYNTAX.contains(*character)) {
            Some(character) => Err(Error::Unsearchable(root, character)),
            None => Ok(Self { root, script }),
        }
    }

    pub fn library(&self) -> PathBuf {
        let name = if cfg!(windows) { "lua_widow_control.dll" } else { "lua_widow_control.so" };
        self.root.join("tex/luatex/lua-widow-control").join(name)
    }

    pub fn portable_module(&self) -> PathBuf {
        self.library().with_file_name("lua-widow-control-portable.lua")
    }
}

/// Where the launcher is on a system without `/proc`, such as a bare chroot.
fn as_called() -> Option<PathBuf> {
    let name = PathBuf::from(std::env::args_os().next()?);
    if name.components().count() > 1 {
        return Some(name);
    }
    std::env::split_paths(&std::env::var_os("PATH")?).map(|folder| folder.join(&name)).find(|path| path.is_file())
}
