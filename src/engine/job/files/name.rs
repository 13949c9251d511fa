//! File names, which need not be UTF-8, and the folders in which TeX puts a job's files.

use crate::engine::job::Engine;
use crate::error::Result;
use crate::host::{FromValue, IntoValue, Value};
use std::fmt;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Name(Vec<u8>);

impl Name {
    /// LuaTeX quotes a job name that has spaces.
    pub fn of_job(engine: &Engine) -> Result<Self> {
        let Self(mut bytes) = engine.tex.value("jobname")?;
        bytes.retain(|&byte| byte != b'"');
        Ok(Self(bytes))
    }

    pub fn with(&self, suffix: &str) -> Self {
        Self([&self.0, suffix.as_bytes()].concat())
    }

    /// Where TeX tries to write the file, in order: in its output directory, and then in `TEXMFOUTPUT`.
    pub fn paths(&self, engine: &Engine) -> Result<Vec<Self>> {
        if self.is_absolute() {
            return Ok(vec![self.clone()]);
        }
        let first = output_directory(engine)?.map_or(self.clone(), |folder| self.inside(&folder));
        let last_resort = engine.format.variable::<Self>("TEXMFOUTPUT")?.filter(|folder| !folder.0.is_empty());
        Ok([first].into_iter().chain(last_resort.map(|folder| self.inside(&folder))).collect())
    }

    /// Its characters as TeX numbers them. A byte that is not UTF-8 has a number beyond Unicode's.
    pub(super) fn characters(&self) -> impl Iterator<Item = u32> {
        self.0.utf8_chunks().flat_map(|chunk| {
            chunk.valid().chars().map(u32::from).chain(chunk.invalid().iter().map(|&byte| 0x11_0000 + u32::from(byte)))
        })
    }

    fn inside(&self, Self(folder): &Self) -> Self {
        Self([folder.strip_suffix(b"/").unwrap_or(folder), b"/", &self.0].concat())
    }

    fn is_absolute(&self) -> bool {
        matches!(self.0[..], [b'/' | b'\\', ..] | [_, b':', b'/' | b'\\', ..])
    }

    /// Kpathsea's rules, for engines that do not offer them to Lua: "any", "restricted" (no hidden files) or
    /// "paranoid" (also nothing outside this folder).
    pub fn obeys(&self, rule: &str) -> bool {
        let parts = || self.0.split(|byte| b"/\\".contains(byte));
        let is_hidden = parts().any(|part| part.starts_with(b".") && part != b"." && part != b"..");
        match rule.chars().next() {
            Some('a' | 'y' | '1') => true,
            Some('r' | 'n' | '0') => !is_hidden,
            _ => !is_hidden && !self.is_absolute() && parts().all(|part| part != b".."),
        }
    }
}

fn output_directory(engine: &Engine) -> Result<Option<Name>> {
    if let Some(folder) = engine.tex.status::<Option<Name>>("output_directory")?.filter(|it| !it.0.is_empty()) {
        return Ok(Some(folder));
    }
    // Before version 1.17 only the command line tells. Its options may be cut short.
    let mut arguments = engine.format.arguments()?.into_iter().map(|Name(bytes)| bytes);
    let mut folder = None;
    while let Some(argument) = arguments.next() {
        let mut parts = argument.splitn(2, |&byte| byte == b'=');
        let option = String::from_utf8_lossy(parts.next().unwrap_or_default());
        let name = option.trim_start_matches('-');
        if name != option && name.starts_with("output-d") && "output-directory".starts_with(name) {
            folder = parts.next().map(<[u8]>::to_vec).or_else(|| arguments.next());
        }
    }
    Ok(folder.map(Name))
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        String::from_utf8_lossy(&self.0).fmt(f)
    }
}

impl FromValue for Name {
    fn from_value(value: Value) -> Result<Self> {
        match value {
            Value::Text(bytes) => Ok(Self(bytes)),
            other => String::from_value(other).map(|text| Self(text.into())),
        }
    }
}

impl IntoValue for &Name {
    fn into_value(self) -> Value {
        Value::Text(self.0.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rules_grow_stricter() {
        let names = ["a b.lwc", "./sub/a.lwc", "../a.lwc", "/a.lwc", "C:\\a.lwc", ".a.lwc"];
        let allowed = |rule| names.map(|name| Name(name.into()).obeys(rule));
        assert_eq!(allowed("a"), [true; 6]);
        assert_eq!(allowed("r"), [true, true, true, true, true, false]);
        assert_eq!(allowed("p"), [true, true, false, false, false, false]);
    }
}
