//! Loads and saves the job's plan, and tells the author of a file that cannot be used.

use super::format::{Plan, file};
use crate::engine::Engine;
use crate::engine::job::files::JobFile;
use crate::error::{Error, Result};

/// What was found in the place of the plan's file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OldFile {
    Absent,
    Read,
    Unreadable,
    /// TeX's settings let no run read it.
    Forbidden,
}

/// The job's plan, or an empty one, and what the file was found to be.
pub fn read_plan(engine: &Engine) -> Result<(Plan, OldFile)> {
    let job = JobFile::new(engine, file::EXTENSION)?;
    if let Err(error) = job.check_readable() {
        match error {
            Error::Safer => engine.log.failure(&error)?,
            _ => engine.log.warn(&format!("No plan is made: {error}."))?,
        }
        return Ok((Plan::default(), OldFile::Forbidden));
    }
    let problem = match job.read(file::LARGEST) {
        Ok(None) => {
            return engine.log.missing_file(&job.path()?.to_string()).map(|()| (Plan::default(), OldFile::Absent));
        }
        Ok(Some(bytes)) => match file::read(bytes) {
            Ok(plan) => return Ok((plan, OldFile::Read)),
            Err(damage) => damage.to_string(),
        },
        Err(Error::File(problem)) => problem,
        Err(error) => return Err(error),
    };
    engine.log.warn(&format!("The plan {} is ignored: {problem}. This run makes a fresh one.", job.name))?;
    Ok((Plan::default(), OldFile::Unreadable))
}

pub fn write_plan(engine: &Engine, plan: &Plan, old_file: OldFile) -> Result<()> {
    let job = JobFile::new(engine, file::EXTENSION)?;
    if old_file == OldFile::Unreadable {
        let name = job.set_aside()?;
        engine.log.warn(&format!(
            "The plan that was ignored is kept as {name}. If it has frozen pages, mend it and rename it back."
        ))?;
    }
    if plan.paragraphs.iter().any(|paragraph| paragraph.variants.is_nonsense()) {
        engine.log.warn(&format!(
            "The plan {} has line breaks that make no sense, so it cannot re-break some paragraphs. \
             Restore the file, or delete it if it has no frozen pages.",
            job.name
        ))?;
    }
    job.write(&file::write(plan))
}
