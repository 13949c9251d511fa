//! Finds and reads a job's report.

use crate::error::{Error, Result};
use lua_widow_control::report::{self, Report};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub struct Job {
    /// The job's files are named this, a dot and an extension.
    stem: PathBuf,
    pub report: Report,
}

impl Job {
    pub fn open(arguments: &[OsString]) -> Result<Self> {
        let stem = stem(arguments)?;
        let path = file(&stem, report::EXTENSION);
        let bytes = std::fs::read(&path).map_err(|error| Error::NoReport(path.clone(), error))?;
        let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&bytes);
        let bad = |problem: String| Error::BadReport(path.clone(), problem);
        let value: serde_json::Value = serde_json::from_slice(bytes).map_err(|error| bad(error.to_string()))?;
        if value["version"] != report::VERSION {
            return Err(bad(format!("its version is {}, not {}", value["version"], report::VERSION)));
        }
        Ok(Self { stem, report: serde_json::from_value(value).map_err(|error| bad(error.to_string()))? })
    }

    pub fn file(&self, extension: &str) -> PathBuf {
        file(&self.stem, extension)
    }
}

fn file(stem: &Path, extension: &str) -> PathBuf {
    let mut name = stem.as_os_str().to_owned();
    name.push(format!(".{extension}"));
    name.into()
}

fn stem(arguments: &[OsString]) -> Result<PathBuf> {
    let (mut folder, mut names) = (None, Vec::new());
    let mut arguments = arguments.iter();
    while let Some(argument) = arguments.next() {
        let text = argument.to_string_lossy();
        match text.trim_start_matches('-').strip_prefix("output-directory").filter(|_| text.starts_with('-')) {
            Some("") => folder = arguments.next().map(PathBuf::from),
            Some(value) if value.starts_with('=') => folder = Some(PathBuf::from(&value[1..])),
            _ if text.starts_with('-') => {
                return Err(Error::Usage(format!("'{text}' is not an option of this command")));
            }
            _ => names.push(PathBuf::from(argument)),
        }
    }
    let [name] = names.as_slice() else { return Err(Error::Usage("name one job, as in 'lwc check book'".into())) };
    let path = folder.map_or(name.clone(), |folder| folder.join(name.file_name().unwrap_or_default()));
    let text = path.to_string_lossy();
    let bare = [".lwc.json", ".tex", ".pdf", ".log"].iter().find_map(|extension| text.strip_suffix(extension));
    Ok(bare.filter(|_| !file(&path, report::EXTENSION).exists()).map_or(path.clone(), PathBuf::from))
}
