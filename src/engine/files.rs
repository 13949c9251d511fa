//! The job's own files.
//!
//! All access goes through Lua's `io` and `os`, never Rust's, so that whatever LuaTeX denies a document's
//! Lua code it denies us too. Older engines do not apply `openout_any` to Lua, so we do that here.

use super::{Engine, library};
use crate::error::{Error, Result};
use mlua::{AnyUserData, ObjectLike, Value};
use std::path::{Component, Path};

pub struct JobFile<'a> {
    engine: &'a Engine,
    /// The name as TeX's `\openout` would be given it.
    pub name: String,
    path: String,
}

impl<'a> JobFile<'a> {
    pub fn new(engine: &'a Engine, extension: &str) -> Result<Self> {
        let name = format!("{}.{extension}", job_name(engine)?);
        let path = match output_directory(engine)? {
            Some(folder) if !Path::new(&name).is_absolute() => format!("{}/{name}", folder.trim_end_matches('/')),
            _ => name.clone(),
        };
        Ok(Self { engine, name, path })
    }

    /// The file's bytes, or `None` if it is not there.
    pub fn read(&self, limit: usize) -> Result<Option<Vec<u8>>> {
        self.check("openin_any", "read")?;
        let Some(file) = self.open(&self.path, "rb")? else { return Ok(None) };
        let size: Option<usize> = file.call_method("seek", "end")?;
        file.call_method::<()>("seek", "set")?;
        let bytes = size.filter(|&size| size <= limit).map(|_| file.call_method::<Option<mlua::String>>("read", "a"));
        file.call_method::<()>("close", ())?;
        let bytes = bytes.ok_or_else(|| Error::File(format!("it is larger than {} MB", limit >> 20)))??;
        Ok(Some(bytes.map(|bytes| bytes.as_bytes().to_vec()).unwrap_or_default()))
    }

    /// Replaces the file whole or not at all.
    pub fn write(&self, text: &str) -> Result<()> {
        self.check("openout_any", "write")?;
        let failed =
            || Error::File(format!("cannot write {}; check that its folder is writable and has room", self.path));
        let (os, temporary) = (|name| library(&self.engine.lua, "os", name), format!("{}.tmp", self.path));
        let file = self.open(&temporary, "wb")?.ok_or_else(failed)?;
        let written = !file.call_method::<Value>("write", text)?.is_nil();
        let closed = !file.call_method::<Value>("close", ())?.is_nil();
        let rename = || os("rename")?.call::<Value>((&*temporary, &*self.path)).map(|done| !done.is_nil());
        // Windows does not rename onto a file that exists.
        if !(written
            && closed
            && (rename()? || (cfg!(windows) && os("remove")?.call::<()>(&*self.path).is_ok() && rename()?)))
        {
            os("remove")?.call::<()>(temporary)?;
            return Err(failed());
        }
        self.engine.format.file_written(&self.path)
    }

    pub fn path(&self) -> &str {
        &self.path
    }

    fn open(&self, path: &str, mode: &str) -> Result<Option<AnyUserData>> {
        let file: Value = library(&self.engine.lua, "io", "open")?.call((path, mode))?;
        Ok(file.as_userdata().cloned())
    }

    fn check(&self, variable: &str, verb: &str) -> Result<()> {
        let rule = self.engine.format.file_rule(variable)?;
        if allows(&rule, Path::new(&self.name)) {
            return Ok(());
        }
        Err(Error::File(format!("TeX may not {verb} {} ({variable} = {rule}); choose another job name", self.name)))
    }
}

/// Kpathsea's rules: "any", "restricted" (no hidden files) or "paranoid" (also nothing outside this folder).
fn allows(rule: &str, name: &Path) -> bool {
    let hidden = |part| matches!(part, Component::Normal(part) if part.to_string_lossy().starts_with('.'));
    let outside = |part| !matches!(part, Component::Normal(_) | Component::CurDir);
    match rule.chars().next() {
        Some('a' | 'y' | '1') => true,
        Some('r' | 'n' | '0') => !name.components().any(hidden),
        _ => !name.components().any(|part| hidden(part) || outside(part)),
    }
}

/// LuaTeX quotes a job name that has spaces.
pub fn job_name(engine: &Engine) -> Result<String> {
    Ok(engine.tex.value::<mlua::String>("jobname")?.to_string_lossy().replace('"', ""))
}

fn output_directory(engine: &Engine) -> Result<Option<String>> {
    if let Some(folder) = engine.tex.status::<Option<String>>("output_directory")?.filter(|it| !it.is_empty()) {
        return Ok(Some(folder));
    }
    // Before version 1.17 only the command line tells. Its options may be cut short.
    let mut arguments = std::env::args_os().map(|argument| argument.to_string_lossy().into_owned());
    let mut folder = None;
    while let Some(argument) = arguments.next() {
        let (option, value) =
            argument.split_once('=').map_or((&*argument, None), |(option, value)| (option, Some(value)));
        let name = option.trim_start_matches('-');
        if name != option && name.starts_with("output-d") && "output-directory".starts_with(name) {
            folder = value.map(str::to_owned).or_else(|| arguments.next());
        }
    }
    Ok(folder)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rules_grow_stricter() {
        let allowed =
            |rule| ["a b.lwc", "sub/a.lwc", "../a.lwc", "/a.lwc", ".a.lwc"].map(|name| allows(rule, Path::new(name)));
        assert_eq!(allowed("a"), [true; 5]);
        assert_eq!(allowed("r"), [true, true, true, true, false]);
        assert_eq!(allowed("p"), [true, true, false, false, false]);
    }
}
