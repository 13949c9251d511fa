//! The job's own files.
//!
//! All access goes through Lua's `io` and `os`, never Rust's, so that whatever LuaTeX denies a document's
//! Lua code it denies us too. Older engines do not apply `openout_any` to Lua, so we do that here.

use super::Engine;
use crate::error::{Error, Result};
use crate::host::{FromValues, Object, Value};
use std::path::{Component, Path};

/// The system's error number, on Unix and Windows alike.
const NO_SUCH_FILE: i64 = 2;
const MOST_SET_ASIDE: u32 = 99;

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
        self.check_readable()?;
        let opened: (Value, Option<String>, Option<i64>) =
            self.engine.libraries.call("io", "open", (&*self.path, "rb"))?;
        let file = match opened {
            (Value::Object(file), ..) => file,
            (_, Some(problem), Some(code)) if code != NO_SUCH_FILE => return Err(Error::File(problem)),
            _ => return Ok(None),
        };
        let size: Option<usize> = method(&file, "seek", "end")?;
        method::<()>(&file, "seek", "set")?;
        let fits = size.is_some_and(|size| size <= limit);
        let content = if fits { method(&file, "read", "a") } else { Ok(Value::Nil) };
        close(&file)?;
        match content? {
            Value::Text(bytes) => Ok(Some(bytes)),
            _ if fits => Ok(Some(Vec::new())),
            _ => Err(Error::File(format!("it is larger than {} MB", limit >> 20))),
        }
    }

    /// Replaces the file whole or not at all.
    pub fn write(&self, text: &str) -> Result<()> {
        self.check("openout_any", "write")?;
        let failed =
            || Error::File(format!("cannot write {}; check that its folder is writable and has room", self.path));
        let temporary = format!("{}.tmp", self.path);
        let file = self.open(&temporary, "wb")?.ok_or_else(failed)?;
        let is_written: bool = method(&file, "write", text)?;
        if !(close(&file)? && is_written && self.replace_by(&temporary)?) {
            self.engine.libraries.call::<()>("os", "remove", temporary)?;
            return Err(failed());
        }
        self.engine.format.file_written(&self.path)
    }

    pub fn remove(&self) -> Result<()> {
        self.check("openout_any", "remove")?;
        self.engine.libraries.call("os", "remove", &*self.path)
    }

    /// Renames the file so that nothing overwrites it, and returns its new name.
    pub fn set_aside(&self) -> Result<String> {
        self.check("openout_any", "rename")?;
        for number in 1..=MOST_SET_ASIDE {
            let path = format!("{}.unread-{number}", self.path);
            if let Some(earlier) = self.open(&path, "rb")? {
                close(&earlier)?;
            } else if self.engine.libraries.call("os", "rename", (&*self.path, &*path))? {
                return Ok(format!("{}.unread-{number}", self.name));
            }
        }
        Err(Error::File(format!("cannot set {} aside; move or delete it", self.path)))
    }

    /// Fails if `openin_any` forbids the file.
    pub fn check_readable(&self) -> Result<()> {
        self.check("openin_any", "read")
    }

    pub fn path(&self) -> &str {
        &self.path
    }

    fn open(&self, path: &str, mode: &str) -> Result<Option<Object>> {
        match self.engine.libraries.call("io", "open", (path, mode))? {
            Value::Object(file) => Ok(Some(file)),
            _ => Ok(None),
        }
    }

    /// Gives another file this one's name, and returns whether that worked.
    fn replace_by(&self, other: &str) -> Result<bool> {
        let libraries = &self.engine.libraries;
        let rename = || libraries.call("os", "rename", (other, &*self.path));
        if rename()? {
            return Ok(true);
        }
        // Windows does not rename onto a file that exists.
        Ok(cfg!(windows) && libraries.call("os", "remove", &*self.path)? && rename()?)
    }

    fn check(&self, variable: &str, verb: &str) -> Result<()> {
        let rule = self.engine.format.file_rule(variable)?;
        if allows(&rule, Path::new(&self.name)) {
            return Ok(());
        }
        Err(Error::File(format!("TeX may not {verb} {} ({variable} = {rule}); choose another job name", self.name)))
    }
}

fn method<R: FromValues>(file: &Object, name: &str, argument: &str) -> Result<R> {
    file.get::<Object>(name)?.call((file, argument))
}

fn close(file: &Object) -> Result<bool> {
    file.get::<Object>("close")?.call(file)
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
    Ok(engine.tex.value::<String>("jobname")?.replace('"', ""))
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
