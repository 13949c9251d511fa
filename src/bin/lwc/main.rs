//! `lwc`: runs TeX with the native module loaded, and shows what a run did.

mod arguments;
mod check;
mod doctor;
mod error;
mod job;
mod launch;
mod pictures;
mod proof;
mod tree;

use arguments::Command;
use error::{Error, Result};
use std::io::Write;
use std::process::ExitCode;

fn main() -> ExitCode {
    arguments::parse(std::env::args_os()).and_then(run).unwrap_or_else(|error| {
        eprintln!("lwc: {error}");
        ExitCode::from(2)
    })
}

fn run(command: Command) -> Result<ExitCode> {
    match command {
        Command::Print(text) => print(&text),
        Command::Check(name) => check::run(&job::Job::open(name)?),
        Command::Report(name) => proof::run(&job::Job::open(name)?),
        Command::Doctor => doctor::run(),
        Command::Engine(words) => match &*words[0].to_string_lossy() {
            engine if launch::ENGINES.contains(&engine) => launch::run(engine, &words[1..]),
            other => Err(Error::Usage(format!("'{other}' is not a command"))),
        },
    }
}

/// Prints without panicking when the reader, such as `head`, has gone.
fn print(text: &str) -> Result<ExitCode> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(Error::Write("the output".into(), error)),
        _ => Ok(ExitCode::SUCCESS),
    }
}
