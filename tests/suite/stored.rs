//! No run loses what an earlier one has stored.

use crate::support::backend::{self, Backend};
use crate::support::installed::{ROOT, lwc};
use crate::support::pdf;
use crate::support::prose::book;
use crate::support::tex::{Doc, Format, Run};
use std::fs;
use std::path::Path;
use std::process::Command;

fn lwc_check(run: &Run) -> Option<i32> {
    lwc().arg("check").arg(&run.stem).output().unwrap().status.code()
}

/// Two chapters, with this between them.
fn chapters(format: Format, between: &str) -> Doc {
    Doc::of(format, &[book(11, 40), vec![format!("finis. {} {between}", format.new_page())], book(12, 40)].concat())
}

in_each_format! {
    fn a_run_that_dies_leaves_the_plan_and_fails_the_check(format) {
        let folder = tempfile::tempdir().unwrap();
        let doc = |between| chapters(format, between).options("plan,report").at_any_cost();
        doc("").run_in(folder.path());
        let whole = doc("").run_in(folder.path());
        let plan = fs::read(whole.file("lwc")).unwrap();
        assert!(lwc_check(&whole) == Some(0) && !whole.report().unfinished);
        for death in [r"\input nosuchfile ", r"\def\deep{\deep\deep}\deep "] {
            let dead = doc(death).attempt_in(folder.path());
            assert!(dead.status != Some(0) && lwc_check(&dead) == Some(2), "{death}");
            assert!(fs::read(dead.file("lwc")).unwrap() == plan, "{death}");
        }
    }
}

#[test]
fn a_file_that_runs_out_or_a_halt_on_error_leaves_the_plan() {
    let (folder, doc) = (tempfile::tempdir().unwrap(), |between| chapters(Format::Plain, between).options("plan"));
    let path = doc("").run_in(folder.path()).file("lwc");
    let plan = fs::read(&path).unwrap();
    for (death, flags) in
        [(r"\endinput", &[][..]), (r"\endinput", &["-output-format=dvi"]), (r"\mistyped", &["-halt-on-error"])]
    {
        fs::write(folder.path().join("doc.tex"), doc(death).source()).unwrap();
        for mut command in Backend::ALL.map(|backend| backend.command(Format::Plain)) {
            let dead = Run::new(command.arg("-interaction=batchmode").args(flags).arg("doc"), folder.path(), "doc");
            assert!(dead.status != Some(0) && fs::read(&path).unwrap() == plan, "{death} {flags:?}");
        }
    }
}

#[test]
fn a_book_that_ends_before_its_frozen_pages_keeps_them() {
    let folder = tempfile::tempdir().unwrap();
    let doc = |between| chapters(Format::Plain, between).options("freeze=999");
    let whole = doc("").run_in(folder.path());
    let (pages, plan) = (whole.words(), fs::read(whole.file("lwc")).unwrap());
    let short = doc(r"\bye").run_in(folder.path());
    assert!(short.warnings().iter().any(|it| it.starts_with("The text ends before page")), "{:?}", short.warnings());
    assert!(short.words().len() < pages.len() && fs::read(short.file("lwc")).unwrap() == plan);
    let again = doc("").run_in(folder.path());
    assert!(again.words() == pages && !again.warnings().iter().any(|it| it.contains("freeze")));
}

#[test]
fn a_frozen_chapter_that_is_commented_out_stays_frozen() {
    let folder = tempfile::tempdir().unwrap();
    let doc = chapters(Format::Plain, "").options("freeze=3");
    doc.run_in(folder.path());
    let whole = doc.run_in(folder.path());
    let (pages, plan) = (whole.words(), fs::read(whole.file("lwc")).unwrap());
    let second = Doc::of(Format::Plain, &book(12, 40)).options("freeze=3").run_in(folder.path());
    assert!(second.log.contains("cannot keep the break on page 1") && fs::read(second.file("lwc")).unwrap() == plan);
    let again = doc.run_in(folder.path());
    assert!(again.words() == pages && !again.log.contains("cannot keep"));
}

#[test]
fn includeonly_leaves_the_plan_of_the_other_parts() {
    let folder = tempfile::tempdir().unwrap();
    for (name, seed) in [("one.tex", 11), ("two.tex", 12)] {
        fs::write(folder.path().join(name), book(seed, 40).join("\n\n")).unwrap();
    }
    for options in ["plan", "freeze=999"] {
        let doc = Doc::new(Format::Latex, r"\include{one}\include{two}").options(options).at_any_cost();
        doc.run_in(folder.path());
        let whole = doc.run_in(folder.path());
        let (pages, plan) = (whole.words(), fs::read(whole.file("lwc")).unwrap());
        for part in ["one", "two"] {
            let run = doc.preamble(&format!("\\includeonly{{{part}}}")).run_in(folder.path());
            assert!(
                run.words().len() < pages.len() && run.warnings().is_empty(),
                "{options} {part}: {:?}",
                run.warnings()
            );
            assert!(fs::read(run.file("lwc")).unwrap() == plan, "{options} {part}");
        }
        assert!(doc.run_in(folder.path()).words() == pages);
    }
}

#[test]
fn each_plan_that_cannot_be_read_is_set_aside() {
    let (folder, doc) = (tempfile::tempdir().unwrap(), Doc::of(Format::Plain, &book(11, 40)).options("freeze=9"));
    let path = doc.run_in(folder.path()).file("lwc");
    let plan = fs::read_to_string(&path).unwrap();
    let texts = [format!(" {plan}"), plan.replacen("plan 1", "plan 7", 1)];
    for (number, text) in (1..).zip(&texts) {
        fs::write(&path, text).unwrap();
        let run = doc.run_in(folder.path());
        assert!(run.warnings().iter().any(|it| it.contains(&format!("kept as doc.lwc.unread-{number}."))));
        assert_eq!(fs::read_to_string(&path).unwrap(), plan);
    }
    assert_eq!(
        [1, 2].map(|number| fs::read_to_string(folder.path().join(format!("doc.lwc.unread-{number}"))).unwrap()),
        texts
    );
}

#[test]
fn openin_any_binds_us_as_it_binds_tex() {
    let (folder, doc) =
        (tempfile::tempdir().unwrap(), Doc::of(Format::Plain, &book(11, 80)).options("plan").at_any_cost());
    let probe = r"\openin1=.doc.lwc \ifeof1 \wlog{DENIED}\fi\closein1 ";
    fs::write(folder.path().join("doc.tex"), doc.preamble(probe).source()).unwrap();
    let run = |rule| {
        let mut command = lwc();
        command.args(["luatex", "-interaction=batchmode", "-jobname=.doc", "doc"]);
        Run::new(command.env("openout_any", "a").env("openin_any", rule), folder.path(), ".doc").checked(true)
    };
    let path = run("a").file("lwc");
    let (plan, restricted) = (fs::read(&path).unwrap(), run("r"));
    // From TeX Live 2026 on the variable binds TeX no longer.
    let is_denied = restricted.log.contains("DENIED");
    let is_told = restricted.warnings().iter().any(|it| it.contains("may not read .doc.lwc (openin_any = r)"));
    assert_eq!([is_told, !restricted.summary().unwrap().contains("set by plan")], [is_denied; 2]);
    assert_eq!(fs::read(&path).unwrap(), plan);
    assert!(run("a").summary().unwrap().contains("set by plan"));
}

#[test]
fn chapters_that_are_commented_out_come_back_with_their_pages() {
    let folder = tempfile::tempdir().unwrap();
    let run = |seeds: &[u64]| {
        let chapter = |&seed: &u64| [book(seed, 40), vec![format!(r"finis {seed}. \vfill\eject")]].concat();
        let paragraphs: Vec<String> = seeds.iter().flat_map(chapter).collect();
        Doc::of(Format::Plain, &paragraphs).options("plan,debug").at_any_cost().run_in(folder.path())
    };
    let one_pass = run(&[11, 12, 13]).words();
    let planned = run(&[11, 12, 13]).words();
    assert!(planned != one_pass);
    for part in [&[12][..], &[11, 13], &[11]] {
        let partial = run(part);
        assert!(partial.repaired() == 0, "{part:?}: {:?}", partial.summary());
        assert!(partial.words().iter().all(|page| planned.contains(page)), "{part:?}");
        // Each is an edit, so the book is planned again, but from the variants that the file has kept.
        let runs =
            Vec::from_iter((0..3).map(|_| run(&[11, 12, 13])).map(|it| (it.words(), it.warnings().join(" "), it.log)));
        assert!(runs[2].0 == planned && runs[2].1.is_empty(), "{part:?}: {:?}", runs[2].1);
        assert!(runs.iter().any(|it| it.2.contains("broke 0 paragraphs afresh")), "{part:?}");
    }
}

#[test]
fn a_frozen_book_that_is_ended_in_mid_chapter_keeps_its_plan_until_it_is_edited() {
    let (folder, mut paragraphs) = (tempfile::tempdir().unwrap(), book(11, 120));
    let run = |paragraphs: &[String]| {
        Doc::of(Format::Plain, paragraphs).options("freeze=1").at_any_cost().run_in(folder.path())
    };
    let path = run(&paragraphs).file("lwc");
    let (planned, plan) = (run(&paragraphs).words(), fs::read(&path).unwrap());
    assert!(run(&paragraphs[..60]).log.contains("The text ends earlier than it did"));
    assert!(fs::read(&path).unwrap() == plan && run(&paragraphs).words() == planned);
    paragraphs[15] += " and more.";
    assert!(!run(&paragraphs[..60]).log.contains("stays as it is") && fs::read(&path).unwrap() != plan);
}

#[test]
fn a_book_frozen_by_an_earlier_release_with_floats_and_minlastline_keeps_its_pages_and_its_keys() {
    let data = |extension: &str| format!("{ROOT}/tests/data/frozen-2.{extension}");
    let (text, plan) = (fs::read_to_string(data("txt")).unwrap(), fs::read_to_string(data("lwc")).unwrap());
    let typeset = |backend: Backend, folder: &Path| {
        let mut command = backend.command(Format::Latex);
        let run = Run::new(command.args(Format::Latex.flags()).arg("doc"), folder, "doc").checked(true);
        (pdf::output(Command::new("pdftotext").arg("-raw").arg(run.file("pdf")).arg("-")), run)
    };
    let folder_with = |extensions: &[&str]| {
        let folder = tempfile::tempdir().unwrap();
        for &extension in extensions {
            fs::copy(data(extension), folder.path().join(format!("doc.{extension}"))).unwrap();
        }
        folder
    };
    let keys = |plan: &str| {
        let paragraphs = plan.split("\"mends\":").next().unwrap().split("\"key\":").skip(1);
        Vec::from_iter(paragraphs.map(|it| it.split([',', '}']).next().unwrap().to_owned()))
    };
    for &backend in backend::chosen() {
        // The first run brings the file up to the present scale of prices.
        let folder = folder_with(&["tex", "lwc"]);
        let runs = [(); 3].map(|()| typeset(backend, folder.path()));
        assert!(runs.iter().all(|(pages, _)| *pages == text));
        assert!(runs[0].1.warnings().len() <= 1 && runs[1].1.warnings().is_empty(), "{:?}", runs[1].1.warnings());
        assert_eq!(keys(&fs::read_to_string(runs[2].1.file("lwc")).unwrap()), keys(&plan));
        assert!(typeset(backend, folder_with(&["tex"]).path()).0 != text, "without its plan the book has other pages");
    }
}
