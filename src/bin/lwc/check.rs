//! `lwc check`: the faults that remain, one a line, in the form that editors jump to.

use crate::error::{Error, Result};
use crate::job::Job;
use lua_widow_control::report::{self, Break, in_words, one_line};
use std::process::ExitCode;

pub fn run(job: &Job) -> Result<ExitCode> {
    let left = job.report.breaks.iter().filter(|entry| !entry.remaining.is_empty());
    let lines: String = left.map(|entry| one_line(&format!("{}: {}", entry.source, message(entry))) + "\n").collect();
    crate::print(&lines)?;
    if job.report.unfinished {
        return Err(Error::Unfinished(job.file(report::EXTENSION)));
    }
    Ok(ExitCode::from(u8::from(!lines.is_empty())))
}

fn message(entry: &Break) -> String {
    let column = if entry.column > 1 { format!(", column {}", entry.column) } else { String::new() };
    let notes: Vec<&str> = entry.reason.iter().chain(&entry.advice).map(String::as_str).collect();
    format!("{} on page {}{column}: {}", in_words(&entry.remaining), entry.page, notes.join("; "))
}
