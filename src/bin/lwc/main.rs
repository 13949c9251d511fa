//! `lwc`: runs TeX with the native module loaded, and shows what a run did.

mod check;
mod doctor;
mod error;
mod job;
mod launch;
mod pictures;
mod proof;
mod tree;

use error::{Error, Result};
use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

const HELP: &str = "\
Runs TeX with lua-widow-control's native module, without turning on shell escape.

Usage:
  lwc lualatex [OPTIONS] FILE   typeset FILE; likewise luatex, optex and context
  lwc check JOB                 list the faults that remain, as file:line: message
  lwc report JOB                write JOB.lwc.html, a proof page of all repairs
  lwc doctor                    show what TeX finds, and how to mend the set-up
  lwc --help | --version

OPTIONS go to TeX unchanged, and TeX's exit status is ours.

JOB is the document's name, such as book, book.tex or build/book, and may come with
-output-directory=DIR. Typeset it with the package option 'report' first.
'check' exits with 1 if a fault remains. Any command exits with 2 if it cannot do its work.
";

fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    run(&arguments).unwrap_or_else(|error| {
        eprintln!("lwc: {error}");
        ExitCode::from(2)
    })
}

fn run(arguments: &[OsString]) -> Result<ExitCode> {
    let (command, rest) = arguments.split_first().ok_or(Error::Usage("no command was given".into()))?;
    let asks_for_help = rest.iter().any(|argument| argument == "--help" || argument == "-h");
    match &*command.to_string_lossy() {
        "--help" | "-h" | "help" => print(HELP),
        "check" | "report" | "doctor" if asks_for_help => print(HELP),
        "--version" | "-V" => print(&format!("lwc (lua-widow-control) {}\n", env!("CARGO_PKG_VERSION"))),
        "check" => check::run(&job::Job::open(rest)?),
        "report" => proof::run(&job::Job::open(rest)?),
        "doctor" => doctor::run(),
        engine if launch::ENGINES.contains(&engine) => launch::run(engine, rest),
        other => Err(Error::Usage(format!("'{other}' is not a command"))),
    }
}

/// Prints without panicking when the reader, such as `head`, has gone.
fn print(text: &str) -> Result<ExitCode> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(Error::Write("the output".into(), error)),
        _ => Ok(ExitCode::SUCCESS),
    }
}
