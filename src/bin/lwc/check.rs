//! `lwc check`: the faults that remain, one a line, in the form that editors jump to.

use crate::error::{Error, Result};
use crate::job::Job;
use lua_widow_control::report::{self, Break, Stub, in_words, one_line};
use std::process::ExitCode;

pub fn run(job: &Job) -> Result<ExitCode> {
    let left = job.report.breaks.iter().filter(|entry| !entry.remaining.is_empty());
    let breaks = left.map(|entry| format!("{}: {}", entry.source, message(entry)));
    let stub = |Stub { source, page, reason, .. }: &Stub| format!("{source}: stub last line on page {page}: {reason}");
    let lines: String = breaks.chain(job.report.stubs.iter().map(stub)).map(|line| one_line(&line) + "\n").collect();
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
