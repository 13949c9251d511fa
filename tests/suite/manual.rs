//! The manual: its worked examples do what it says, and texdoc opens it as a PDF.

use crate::support::installed::{BUILD, ROOT, lwc};
use crate::support::pdf::{self, output};
use crate::support::tex::{Format, Run};
use std::fs;
use std::path::Path;
use std::process::Command;

fn read(file: &str) -> String {
    fs::read_to_string(format!("{ROOT}/{file}")).unwrap()
}

/// Runs LaTeX on this source until no rerun is asked for.
fn settle(folder: &Path, source: &str) -> Run {
    fs::write(folder.join("story.tex"), read("examples/story.tex")).unwrap();
    fs::write(folder.join("book.tex"), source).unwrap();
    let run = |_| Run::new(lwc().arg("lualatex").args(Format::Latex.flags()).arg("book"), folder, "book").checked(true);
    (0..5).map(run).find(|run| !run.log.contains("Rerun to get")).expect("it settles within five runs")
}

/// Fails unless the page shows each line of its examples in TeX as this source has it.
fn assert_quotes(page: &str, source: &str) {
    let page = read(page);
    let blocks = page.split("```tex\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let first = blocks.take(1).flat_map(str::lines);
    assert_eq!(Vec::from_iter(first.filter(|line| !source.contains(line))), [""; 0]);
}

#[test]
fn the_worked_novel_goes_from_its_preamble_to_the_printer() {
    let (folder, source, page) = (tempfile::tempdir().unwrap(), read("examples/novel.tex"), read("docs/novel.md"));
    assert_quotes("docs/novel.md", &source);
    let keys = |source: &str, keys: &str| {
        assert!(page.contains(&format!("[{keys}]{{lua-widow-control}}")), "{keys}");
        source.replace("[press]{lua", &format!("[{keys}]{{lua"))
    };
    let first = settle(folder.path(), &source);
    let (pages, report) = (first.words(), first.report());
    assert!(
        report.breaks.iter().all(|it| it.remaining.is_empty()) && !report.planned.is_empty(),
        "{:?}",
        first.summary()
    );
    assert!(report.depths.iter().all(|it| it.lines[0] >= 5) && first.warnings().is_empty());

    // The rows of the table of corrections have the old words and the new, in code.
    let mut corrected = source.clone();
    for row in page.lines().filter(|line| line.starts_with("| `")) {
        let [_, old, _, new, _] = row.split('`').collect::<Vec<_>>()[..] else { panic!("{row}") };
        assert_eq!(corrected.matches(old).count(), 1, "{old}");
        corrected = corrected.replace(old, new);
    }
    let second = settle(folder.path(), &keys(&corrected, "press, freeze=all"));
    let (report, words) = (second.report(), second.words());
    assert!((1..=3).contains(&report.moved.len()) && second.check().1.contains("ends on another word"));
    assert!(words.len() == pages.len() && report.breaks.iter().all(|it| it.remaining.is_empty()));
    assert!(settle(folder.path(), &keys(&source, "press, freeze=all")).words() == pages);

    settle(folder.path(), &keys(&corrected, "press, freeze=all"));
    let accepted = settle(folder.path(), &keys(&corrected, "press, freeze=all, proof=2"));
    assert!(accepted.words() == words && accepted.report().moved.is_empty() && accepted.warnings().is_empty());
}

#[test]
fn the_worked_thesis_has_its_figures_nearer_than_latex_puts_them() {
    let (folder, source) = (tempfile::tempdir().unwrap(), read("examples/thesis.tex"));
    assert_quotes("docs/thesis.md", &source);
    fs::write(folder.path().join("book.tex"), &source).unwrap();
    let turns = |run: &Run| run.report().floats.iter().map(|float| float.turns).sum::<u32>();
    let latex = turns(&Run::new(lwc().arg("lualatex").args(Format::Latex.flags()).arg("book"), folder.path(), "book"));
    let run = settle(folder.path(), &source);
    assert!(latex > 0 && turns(&run) == 0 && run.report().floats.len() == 6, "{latex}, {}", turns(&run));
    assert!(run.warnings().is_empty() && run.check() == (Some(0), String::new()), "{:?}", run.check());
}

#[test]
fn texdoc_opens_the_manual_which_is_set_with_press() {
    let home = tempfile::tempdir().unwrap();
    let (build, tree) = (home.path().join("build"), home.path().join("texmf"));
    fs::create_dir(&build).unwrap();
    for file in fs::read_dir(&*BUILD).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file()) {
        fs::copy(&file, build.join(file.file_name().unwrap())).unwrap();
    }
    let _ = fs::remove_file(build.join("lua-widow-control.pdf"));
    output(Command::new("sh").arg("scripts/manual.sh").arg(&build).current_dir(ROOT));
    output(Command::new("sh").args(["scripts/tree.sh", "install"]).args([&tree, &build]).current_dir(ROOT));

    let mut texdoc = Command::new("texdoc");
    let opened = output(texdoc.arg("lua-widow-control").env("TEXMFHOME", &tree).env("PDFVIEWER_texdoc", "echo %s"));
    let manual = tree.join("doc/luatex/lua-widow-control/lua-widow-control.pdf");
    assert!(opened.contains(manual.to_str().unwrap()), "{opened}");

    let log = String::from_utf8_lossy(&fs::read(build.join("lua-widow-control.log")).unwrap()).replace('\n', "");
    assert!(log.contains("letter-spaced") && log.contains(" repaired, 0 left"));
    for fault in ["Missing character", "undefined", "Rerun to get", "Overfull"] {
        assert!(!log.contains(fault), "{fault}");
    }
    let pages = pdf::words(&manual);
    assert!(pages.iter().flatten().all(|word| word.right < 515.0), "a line sticks out into the margin");
    let text = Vec::from_iter(pages.iter().flatten().map(|word| word.text.as_str())).concat();
    for name in ["novel", "thesis", "options", "press", "plan", "proofs", "floats", "report"] {
        let title = read(&format!("docs/{name}.md")).lines().next().unwrap().replace(['#', ' '], "");
        assert!(text.contains(&title.replace('\'', "’")), "{title}");
    }
}
