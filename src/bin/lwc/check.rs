//! `lwc check`: the faults that remain, one a line, in the form that editors jump to.

use crate::error::{Error, Result};
use crate::job::Job;
use lua_widow_control::report::{self, Break, Mark, MovedPage, Stub, in_words, one_line};
use std::process::ExitCode;

pub fn run(job: &Job) -> Result<ExitCode> {
    let left = job.report.breaks.iter().filter(|entry| !entry.remaining.is_empty());
    let breaks = left.map(|entry| format!("{}: {}", entry.source, message(entry)));
    let stub = |Stub { source, page, reason, .. }: &Stub| format!("{source}: stub last line on page {page}: {reason}");
    let mark = |Mark { kind, source, page, reason, .. }: &Mark| format!("{source}: {kind} on page {page}: {reason}");
    let in_lines = job.report.stubs.iter().map(stub).chain(job.report.marks.iter().map(mark));
    let in_lines = in_lines.map(|line| line + "; add or cut a word, or leave it, with \\lwcaccept");
    let moved = job.report.moved.iter().map(|MovedPage { page, physical_page }| {
        let advice = "undo the edit, or raise the key proof to accept it";
        format!("{}: frozen page {page} (PDF page {physical_page}) ends on another word; {advice}", job.report.job)
    });
    let excess = job.report.excess.iter().map(|it| format!("{}: {}", job.report.job, it.in_words(job.report.pages)));
    let lines: String = breaks.chain(in_lines).chain(moved).chain(excess).map(|line| one_line(&line) + "\n").collect();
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
