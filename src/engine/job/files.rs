//! The job's own files. They go where TeX's go, under TeX's rules.
//!
//! No access goes through Rust, so whatever LuaTeX denies a document it denies us too. TeX checks a file's bare name
//! and then adds its output directory. Lua is checked by the whole path, so in a folder such as `../build` only TeX may
//! write, and there we ask it to.

mod disk;
mod name;

use super::Engine;
use crate::error::{Error, Result};
use disk::Disk;
pub use name::Name;

const MOST_SET_ASIDE: u32 = 99;
/// The largest file that is set aside by copying it.
const LARGEST_COPY: usize = 256 << 20;

#[derive(Clone, Copy)]
enum Access {
    Read,
    Write,
}

impl Access {
    fn variable(self) -> &'static str {
        match self {
            Self::Read => "openin_any",
            Self::Write => "openout_any",
        }
    }
}

pub struct JobFile<'a> {
    engine: &'a Engine,
    /// The name as TeX's `\openout` would be given it.
    pub name: Name,
    /// Where it may lie, the usual place first.
    paths: Vec<Name>,
}

impl<'a> JobFile<'a> {
    pub fn new(engine: &'a Engine, extension: &str) -> Result<Self> {
        Self::named(engine, Name::of_job(engine)?.with(&format!(".{extension}")))
    }

    /// A file that the job writes under another name than its own.
    pub fn with_name(engine: &'a Engine, name: &str) -> Result<Self> {
        Self::named(engine, Name::default().with(name))
    }

    fn named(engine: &'a Engine, name: Name) -> Result<Self> {
        Ok(Self { engine, paths: name.paths(engine)?, name })
    }

    /// Fails if `openin_any` or `--safer` forbids the file.
    pub fn check_readable(&self) -> Result<()> {
        self.check(Access::Read, "read")
    }

    /// The file's bytes, or `None` if it is not there.
    pub fn read(&self, limit: usize) -> Result<Option<Vec<u8>>> {
        self.check_readable()?;
        let path = self.path()?;
        let bytes = Disk(self.engine).read(path, limit)?;
        if bytes.is_some() {
            self.engine.format.file_read(path)?;
        }
        Ok(bytes)
    }

    pub fn exists(&self) -> Result<bool> {
        if self.check_readable().is_ok() { Disk(self.engine).exists(self.path()?) } else { Ok(false) }
    }

    /// Where the last run has left it. One in `TEXMFOUTPUT` counts only if the usual folder cannot have a newer one.
    pub fn path(&self) -> Result<&Name> {
        let disk = Disk(self.engine);
        Ok(match &self.paths[..] {
            [usual, other] if disk.exists(other)? && !self.is_in_use(usual)? => other,
            paths => &paths[0],
        })
    }

    fn is_in_use(&self, path: &Name) -> Result<bool> {
        if self.is_open_to_lua(path)? { Disk(self.engine).is_writable(path) } else { Disk(self.engine).exists(path) }
    }

    /// Replaces the file: whole or not at all, unless only TeX may write there.
    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        self.check(Access::Write, "write")?;
        let disk = Disk(self.engine);
        for path in &self.paths {
            if !self.is_open_to_lua(path)? {
                if disk.write_by_tex(&self.name, path, bytes)? {
                    return Ok(());
                }
            } else if disk.replace(path, bytes)? {
                return self.engine.format.file_written(path);
            }
        }
        Err(Error::File(format!("cannot write {}; check that its folder is writable and has room", self.paths[0])))
    }

    /// Replaces the file if that is allowed and needs no help from TeX, which may have finished.
    pub fn write_quietly(&self, bytes: &[u8]) -> Result<()> {
        let path = self.path()?;
        if self.check(Access::Write, "write").is_ok() && self.is_open_to_lua(path)? {
            Disk(self.engine).replace(path, bytes)?;
        }
        Ok(())
    }

    pub fn remove(&self) -> Result<()> {
        self.check(Access::Write, "remove")?;
        Disk(self.engine).remove(self.path()?).map(drop)
    }

    /// Keeps the file under a name that nothing overwrites, and returns that.
    pub fn set_aside(&self) -> Result<Name> {
        self.check(Access::Write, "rename")?;
        let (disk, path) = (Disk(self.engine), self.path()?);
        for number in 1..=MOST_SET_ASIDE {
            let more = format!(".unread-{number}");
            let aside = Self::named(self.engine, self.name.with(&more))?;
            if disk.exists(aside.path()?)? {
                continue;
            }
            if disk.rename(path, &path.with(&more))? || self.copy_to(&aside)? {
                return Ok(aside.name);
            }
            break;
        }
        Err(Error::File(format!("cannot set {path} aside; move or delete it")))
    }

    /// Returns whether the copy is exact.
    fn copy_to(&self, other: &Self) -> Result<bool> {
        let Ok(Some(bytes)) = self.read(LARGEST_COPY) else { return Ok(false) };
        other.write(&bytes)?;
        Ok(Disk(self.engine).read(other.path()?, LARGEST_COPY)? == Some(bytes))
    }

    fn is_open_to_lua(&self, path: &Name) -> Result<bool> {
        Ok(self.engine.format.allows(path, Access::Write.variable())?.unwrap_or(true))
    }

    fn check(&self, access: Access, verb: &str) -> Result<()> {
        let (format, variable) = (&self.engine.format, access.variable());
        if self.engine.tex.status::<Option<i64>>("safer_option")? == Some(1) {
            return Err(Error::Safer);
        }
        let default = if matches!(access, Access::Read) { "a" } else { "p" };
        let rule = format.variable(variable)?.unwrap_or_else(|| default.to_owned());
        if format.allows(&self.name, variable)?.unwrap_or_else(|| self.name.obeys(&rule)) {
            return Ok(());
        }
        Err(Error::File(format!("TeX may not {verb} {} ({variable} = {rule}); choose another job name", self.name)))
    }
}
