//! Saves a run when a plan is taken back in a document with a bibliography.
//!
//! Such a build needs three runs until its citations are there, and a fourth to try the plan. If the fifth goes back to
//! the pages of the third, it would read the page numbers of the fourth, and latexmk allows no sixth to mend those. So
//! the fourth leaves LaTeX's files of page numbers as it has found them. Should they not suit the next run after all,
//! LaTeX asks for another as usual.

use crate::engine::Engine;
use crate::engine::job::files::JobFile;
use crate::error::Result;

const LARGEST: usize = 16 << 20;
/// The `.aux` file counts the reruns that plans have asked for; see lua-widow-control.sty.
const RERUNS: &str = r"\gdef\lwc@reruns{";

/// The `.aux` files, the contents and the other lists, as the last run has left them.
#[derive(Default)]
pub struct OldReferences {
    files: Vec<OldFile>,
    /// Whether the next run is to have the pages that they tell of.
    pub are_due: bool,
}

struct OldFile {
    name: String,
    text: String,
}

impl OldReferences {
    /// Reads them, if the job has a bibliography. One that cannot be read is left out.
    pub fn read(engine: &Engine) -> Result<Self> {
        let (mut files, main) = (Vec::<OldFile>::new(), JobFile::new(engine, "aux")?.name.to_string());
        if !JobFile::new(engine, "bbl")?.exists()? {
            return Ok(Self::default());
        }
        let (job, mut names) = (main.trim_end_matches("aux"), vec![main.clone()]);
        while let Some(name) = names.pop() {
            if files.iter().any(|file| file.name == name) {
                continue;
            }
            let bytes = JobFile::with_name(engine, &name)?.read(LARGEST).unwrap_or_default();
            let Some(text) = bytes.and_then(|bytes| String::from_utf8(bytes).ok()) else { continue };
            names.extend(arguments(&text, r"\@input{").filter(|name| name.ends_with(".aux")).map(str::to_owned));
            names.extend(arguments(&text, r"\@writefile{").map(|list| format!("{job}{list}")));
            files.push(OldFile { name, text });
        }
        Ok(Self { files, are_due: false })
    }

    /// TeX has closed its own files. If these are due, they take their place.
    pub fn put_back(self, engine: &Engine) -> Result<()> {
        for OldFile { name, text } in self.files.iter().filter(|_| self.are_due) {
            JobFile::with_name(engine, name)?.write_quietly(with_one_more_rerun(text).as_bytes())?;
        }
        Ok(())
    }
}

/// The first argument of each line that begins with this command and its brace.
fn arguments<'a>(text: &'a str, command: &'a str) -> impl Iterator<Item = &'a str> {
    text.lines().filter_map(move |line| Some(line.strip_prefix(command)?.split_once('}')?.0))
}

/// The line must be just as lua-widow-control.sty writes it, or the next run would change the file.
fn with_one_more_rerun(text: &str) -> String {
    let line = text.lines().find(|line| line.starts_with(RERUNS)).unwrap_or_default();
    let Some(count) = arguments(line, RERUNS).find_map(|count| count.parse::<u32>().ok()) else {
        return text.to_owned();
    };
    let count = count.saturating_add(1);
    text.replace(line, &format!("{RERUNS}{count}}}{}", if count % 2 == 1 { r"\relax" } else { "" }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_more_rerun_changes_the_size_of_a_file_and_nothing_but_the_count() {
        let file = |count: &str| format!("\\relax \r\n{RERUNS}{count}\r\n\\gdef \\@abspage@last{{9}}\r\n");
        assert_eq!(with_one_more_rerun(&file("2}")), file(r"3}\relax"));
        assert_eq!(with_one_more_rerun(&file(r"9}\relax")), file("10}"));
        assert_eq!(with_one_more_rerun("\\relax \n"), "\\relax \n");
    }
}
