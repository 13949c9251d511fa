//! The two ways to a file that a document has: Lua's `io` and `os`, and TeX's `\openout`.

use super::name::Name;
use crate::engine::job::Engine;
use crate::error::{Error, Result};
use crate::host::{FromValues, IntoValue, Object, Value};

/// The system's error number, on Unix and Windows alike.
const NO_SUCH_FILE: i64 = 2;
/// The last of LuaTeX's streams for `\write`.
const STREAM: i64 = 127;
/// How many bytes are copied to Lua at a time.
const PART: usize = 1 << 14;

#[derive(Clone, Copy)]
pub struct Disk<'a>(pub &'a Engine);

impl Disk<'_> {
    /// The file's bytes, or `None` if it is not there.
    pub fn read(self, path: &Name, limit: usize) -> Result<Option<Vec<u8>>> {
        let opened: (Value, Option<String>, Option<i64>) = self.0.libraries.call("io", "open", (path, "rb"))?;
        let file = match opened {
            (Value::Object(file), ..) => file,
            (_, Some(problem), Some(code)) if code != NO_SUCH_FILE => return Err(Error::File(problem)),
            // A restricted `io.open` gives no reason.
            _ if self.exists(path)? => return Err(Error::File("it cannot be opened".into())),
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

    pub fn exists(self, path: &Name) -> Result<bool> {
        Ok(self.attribute(path, "mode")?.is_some())
    }

    fn attribute(self, path: &Name, name: &str) -> Result<Option<String>> {
        self.0.libraries.call("lfs", "attributes", (path, name))
    }

    /// Replaces the file whole or not at all, and returns whether it could.
    pub fn replace(self, path: &Name, bytes: &[u8]) -> Result<bool> {
        let Some(temporary) = self.write_beside(path, bytes)? else { return Ok(false) };
        let is_replaced = self.rename(&temporary, path)? || self.swap(&temporary, path)?;
        if !is_replaced {
            self.remove(&temporary)?;
        }
        Ok(is_replaced)
    }

    /// Windows does not rename onto a file that exists. So the old one steps aside, and returns if the new one fails.
    fn swap(self, new: &Name, path: &Name) -> Result<bool> {
        let old = new.with(".old");
        if self.attribute(path, "mode")?.as_deref() != Some("file") || !self.rename(path, &old)? {
            return Ok(false);
        }
        if self.rename(new, path)? { self.remove(&old).map(|_| true) } else { self.rename(&old, path).map(|_| false) }
    }

    /// Whether the folder of this path takes new files.
    pub fn is_writable(self, path: &Name) -> Result<bool> {
        self.write_beside(path, &[])?.map_or(Ok(false), |temporary| self.remove(&temporary))
    }

    /// Writes a file of a name that no other run uses, and returns that.
    fn write_beside(self, path: &Name, bytes: &[u8]) -> Result<Option<Name>> {
        let seconds = self.0.seconds()?;
        let temporary = path.with(&format!(".{:x}.tmp", (seconds * 1e6) as u64));
        let Value::Object(file) = self.0.libraries.call("io", "open", (&temporary, "wb"))? else { return Ok(None) };
        let mut is_written = true;
        for part in bytes.chunks(PART) {
            is_written = is_written && method(&file, "write", Value::Text(part.to_vec()))?;
        }
        if close(&file)? && is_written {
            return Ok(Some(temporary));
        }
        self.remove(&temporary).map(|_| None)
    }

    pub fn rename(self, from: &Name, to: &Name) -> Result<bool> {
        self.0.libraries.call("os", "rename", (from, to))
    }

    pub fn remove(self, path: &Name) -> Result<bool> {
        self.0.libraries.call("os", "remove", path)
    }

    /// Has TeX write the file of this name, which should come to lie at `path`. Returns whether TeX could be asked:
    /// it stops the run at a file that it cannot open.
    pub fn write_by_tex(self, name: &Name, path: &Name, bytes: &[u8]) -> Result<bool> {
        let is_locked = self.attribute(path, "permissions")?.is_some_and(|modes| !modes.contains('w'));
        if is_locked || self.attribute(path, "mode")?.is_some_and(|mode| mode != "file") {
            return Ok(false);
        }
        let Engine { tex, libraries, .. } = self.0;
        let command = |primitive, argument: Vec<Object>| -> Result<()> {
            let start = vec![tex.primitive("immediate")?, tex.primitive(primitive)?];
            tex.run(&[start, tex.characters(&format!("{STREAM} "))?, argument, vec![tex.primitive("relax")?]].concat())
        };
        let characters = name.characters().map(|code| (code, 12));
        let braced = [(u32::from('{'), 1)].into_iter().chain(characters).chain([(u32::from('}'), 2)]);
        command("openout", braced.map(|token| libraries.call("token", "create", token)).collect::<Result<_>>()?)?;
        let written = libraries.call::<()>("texio", "write", (STREAM, Value::Text(bytes.to_vec())));
        command("closeout", Vec::new())?;
        written.map(|()| true)
    }
}

fn method<R: FromValues>(file: &Object, name: &str, argument: impl IntoValue) -> Result<R> {
    file.get::<Object>(name)?.call((file, argument))
}

fn close(file: &Object) -> Result<bool> {
    file.get::<Object>("close")?.call(file)
}
