//! What can go wrong, each with its remedy.

use std::io;
use std::path::PathBuf;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}. Try 'lwc lualatex FILE', or see 'lwc --help'.")]
    Usage(String),
    #[error(
        "this launcher is not in an installed tree: {0} is missing. Run 'make install' or unpack the zip again, \
         and put a link to the launcher on the PATH, not a copy."
    )]
    NotInstalled(PathBuf),
    #[error(
        "TeX cannot search {0}, because of the '{1}' in its path, and would run another package of our name. \
         Install into a folder without it: make install TEXMF=DIR."
    )]
    Unsearchable(PathBuf, char),
    #[error("cannot run {0}: {1}. Install it with your TeX distribution, and put it on the PATH.")]
    Engine(String, io::Error),
    #[error("the option {0} would displace our own start-up script. Use '--shell-escape' without lwc instead.")]
    OwnScript(String),
    #[error("cannot read {0}: {1}. Typeset the document with the package option 'report' first.")]
    NoReport(PathBuf, io::Error),
    #[error("{0} is not a report that this release can read: {1}. Typeset the document again.")]
    BadReport(PathBuf, String),
    #[error("{0} is from a run that was stopped early. Mend the error in its log, and typeset the document again.")]
    Unfinished(PathBuf),
    #[error("cannot write {0}: {1}.")]
    Write(PathBuf, io::Error),
}
