//! The small documents in tests/cases. Each leaves the package out if `\bare` is defined.

use crate::support::backend::{self, Backend};
use crate::support::installed::{ROOT, lwc};
use crate::support::tex::{Format, Run};
use std::fs;

fn typeset(name: &str, is_ours: bool) -> Run {
    let source = fs::read_to_string(format!("{ROOT}/tests/cases/{name}.tex")).unwrap();
    let source = if is_ours { source } else { format!("\\def\\bare{{}}\n{source}") };
    let [run, twin] = Backend::ALL.map(|backend| {
        let (folder, mut command) = (tempfile::tempdir().unwrap(), backend.command(Format::Latex));
        fs::write(folder.path().join("doc.tex"), &source).unwrap();
        Run::new(command.args(["-interaction=nonstopmode", "doc.tex"]), folder.path(), "doc")
            .checked(is_ours)
            .owning(folder)
    });
    backend::assert_alike(&run, &twin);
    run
}

fn lines(run: &Run, page: usize) -> Vec<String> {
    run.columns().iter().filter(|column| column.page == page).flat_map(|it| &it.lines).map(|line| line.text()).collect()
}

#[test]
fn a_clean_page_that_tex_makes_with_its_glue_stays_and_passes_the_check() {
    for name in ["stretch-loose", "stretch-orphan", "short-invented", "worse-than-bare"] {
        let (ours, bare) = (typeset(name, true), typeset(name, false));
        assert_eq!([1, 2].map(|page| lines(&ours, page)), [1, 2].map(|page| lines(&bare, page)), "{name}");
        assert_eq!(ours.summary(), Some("0 breaks repaired, 0 left."), "{name}");
        assert!(lwc().arg("check").arg(&ours.stem).status().unwrap().success(), "{name}");
    }
}

#[test]
fn a_hyphen_beside_a_margin_note_goes_without_a_loose_line() {
    let (ours, bare) = (typeset("hyphen-marginpar", true), typeset("hyphen-marginpar", false));
    let ends_in_hyphen = |run| lines(run, 1).last().unwrap().ends_with('-');
    assert!(ends_in_hyphen(&bare) && !ends_in_hyphen(&ours));
    assert_eq!(lines(&ours, 1)[..8], lines(&bare, 1)[..8]);
    assert!(ours.report().breaks[0].paragraphs.iter().all(|change| change.cost < 5000.0));
}

#[test]
fn a_stanza_keeps_its_lines() {
    let (ours, bare) = (typeset("forced-line-split", true), typeset("forced-line-split", false));
    assert_eq!(lines(&ours, 1)[..4], lines(&bare, 1)[..4]);
    assert!(lines(&bare, 1).last().unwrap().starts_with("As any") && lines(&ours, 2)[0].starts_with("As any"));
}

#[test]
fn an_orphan_takes_its_long_note_to_the_next_page() {
    let page = |run: Run, word: &str| run.words().iter().position(|page| page.iter().any(|it| it.text.contains(word)));
    assert_eq!(page(typeset("orphan-with-long-note", false), "Reason"), Some(0));
    assert_eq!(["Reason", "Aristotle"].map(|word| page(typeset("orphan-with-long-note", true), word)), [Some(1); 2]);
}
