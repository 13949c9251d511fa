//! The command line.

use crate::error::{Error, Result};
use clap::error::ErrorKind;
use clap::{Args, Parser, Subcommand};
use std::ffi::OsString;
use std::path::PathBuf;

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

#[derive(Parser)]
#[command(name = "lwc (lua-widow-control)", version, disable_help_subcommand = true)]
struct Line {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Debug, PartialEq, Subcommand)]
pub enum Command {
    Check(JobName),
    Report(JobName),
    Doctor,
    /// An engine's name, and then its own arguments.
    #[command(external_subcommand)]
    Engine(Vec<OsString>),
    /// Help or the version.
    #[command(skip)]
    Print(String),
}

#[derive(Debug, PartialEq, Args)]
#[command(args_override_self = true)]
pub struct JobName {
    #[arg(long, allow_hyphen_values = true)]
    pub output_directory: Option<PathBuf>,
    pub job: PathBuf,
}

pub fn parse(arguments: impl IntoIterator<Item = OsString>) -> Result<Command> {
    let mut arguments: Vec<OsString> = arguments.into_iter().collect();
    if arguments.get(1).is_some_and(|command| command == "check" || command == "report") {
        // TeX's long options take one dash as well as two.
        for option in arguments.iter_mut().filter(|it| it.as_encoded_bytes().starts_with(b"-output-directory")) {
            *option = ["-".as_ref(), option.as_os_str()].into_iter().collect();
        }
    }
    let error = match Line::try_parse_from(arguments).map(|line| line.command) {
        Ok(Some(Command::Engine(words))) if words[0] == "help" => return Ok(Command::Print(HELP.into())),
        Ok(command) => return command.ok_or(Error::Usage("no command was given".into())),
        Err(error) => error,
    };
    match error.kind() {
        ErrorKind::DisplayHelp => Ok(Command::Print(HELP.into())),
        ErrorKind::DisplayVersion => Ok(Command::Print(error.to_string())),
        ErrorKind::MissingRequiredArgument => Err(Error::Usage("name one job, as in 'lwc check book'".into())),
        _ => Err(Error::Usage(error.to_string().lines().next().unwrap_or_default().replacen("error: ", "", 1))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(line: &str) -> Result<Command> {
        parse(line.split(' ').map(OsString::from))
    }

    #[test]
    fn the_output_directory_is_written_as_for_tex() {
        for options in
            ["-output-directory=out", "--output-directory=out", "-output-directory out", "--output-directory out"]
        {
            let job = || JobName { output_directory: Some("out".into()), job: "book".into() };
            assert_eq!(parsed(&format!("lwc check {options} book")).unwrap(), Command::Check(job()));
            assert_eq!(parsed(&format!("lwc report book {options}")).unwrap(), Command::Report(job()));
        }
    }

    #[test]
    fn an_engine_gets_its_arguments_unchanged() {
        let words = ["lualatex", "--help", "-output-directory=out", "--", "-V", "check"];
        assert_eq!(parsed(&format!("lwc {}", words.join(" "))).unwrap(), Command::Engine(words.map(Into::into).into()));
    }

    #[test]
    fn help_can_be_asked_for_in_every_way() {
        for line in ["lwc help", "lwc -h", "lwc --help", "lwc check -h", "lwc report book --help", "lwc doctor --help"]
        {
            assert_eq!(parsed(line).unwrap(), Command::Print(HELP.into()), "{line}");
        }
        let version = format!("lwc (lua-widow-control) {}\n", env!("CARGO_PKG_VERSION"));
        assert_eq!(parsed("lwc -V").unwrap(), Command::Print(version));
    }

    #[test]
    fn a_bad_line_is_named() {
        for (line, cause) in [("lwc check", "name one job"), ("lwc check a b", "'b'"), ("lwc check -x a", "'-x'")] {
            assert!(parsed(line).unwrap_err().to_string().contains(cause), "{line}");
        }
    }
}
