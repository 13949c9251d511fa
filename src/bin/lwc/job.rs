//! Finds and reads a job's report.

use crate::arguments::JobName;
use crate::error::{Error, Result};
use lua_widow_control::report::{self, Report};
use std::path::{Path, PathBuf};

pub struct Job {
    /// The job's files are named this, a dot and an extension.
    stem: PathBuf,
    pub report: Report,
}

impl Job {
    pub fn open(name: JobName) -> Result<Self> {
        let stem = stem(name);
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

fn stem(JobName { output_directory: folder, job: name }: JobName) -> PathBuf {
    let path = folder.map_or(name.clone(), |folder| folder.join(name.file_name().unwrap_or_default()));
    let bare = match path.extension().and_then(|extension| extension.to_str()) {
        Some("tex" | "pdf" | "log") => path.with_extension(""),
        Some("json") if path.with_extension("").extension() == Some("lwc".as_ref()) => {
            path.with_extension("").with_extension("")
        }
        _ => return path,
    };
    if file(&path, report::EXTENSION).exists() { path } else { bare }
}
