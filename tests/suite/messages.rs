//! Our messages, as editors and build tools read them.

use crate::support::backend::{self, Backend};
use crate::support::installed::PORTABLE_TREE;
use crate::support::parsers;
use crate::support::pdf::{self, output};
use crate::support::prose::{Prose, book, fillers};
use crate::support::tex::{Doc, Format, LINES, Run};
use std::fs;
use std::path::Path;
use std::process::Command;

const WARNING: &str = "Package lua-widow-control Warning: ";
const ERROR: &str = "! Package lua-widow-control Error: ";

/// The log and what the terminal shows, with lines of this width at most.
fn typeset(doc: &Doc, backend: Backend, file: &str, width: usize) -> [String; 2] {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(file), doc.source()).unwrap();
    let mut command = backend.command(doc.format);
    command.args(["-interaction=nonstopmode", "-jobname=doc", file]).env("max_print_line", width.to_string());
    let terminal = command.current_dir(&folder).output().unwrap().stdout;
    [fs::read(folder.path().join("doc.log")).unwrap(), terminal].map(|bytes| String::from_utf8(bytes).unwrap())
}

/// A page that ends in an orphan beyond repair. The author's error comes straight after our warning.
fn hopeless(format: Format) -> Doc {
    let mut doc = Doc::of(format, &[fillers(LINES - 1), vec![Prose::new(1).words(50)]].concat());
    doc.body += r"\par\nosuchcommand";
    doc.options("debug")
}

fn assert_heard(texts: &[String], warning: &str) {
    let squeezed = |text: &str| text.replace(' ', "");
    for (text, (editor, parse)) in texts.iter().flat_map(|text| parsers::ALL.map(|parser| (text, parser))) {
        let shown = parse(text);
        let ours = Vec::from_iter(shown.warnings.iter().filter_map(|it| it.strip_prefix(WARNING)));
        assert!(matches!(ours[..], [only] if squeezed(only) == squeezed(warning)), "{editor}: {shown:?}");
        assert!(shown.errors.iter().any(|it| it.contains("Undefined control sequence")), "{editor}: {shown:?}");
    }
}

fn orphan_in(file: &str) -> String {
    format!(
        "Widow/Orphan/Broken Hyphen NOT removed on page 1: orphan at {file}:34; no way of re-breaking the page's \
         paragraphs gives a clean break without ugly lines."
    )
}

#[test]
fn editors_show_a_warning_whole_and_the_authors_next_error_too() {
    for format in [Format::Latex, Format::Plain, Format::Optex] {
        for (&backend, width) in backend::chosen().iter().flat_map(|it| [79, 10000].map(|width| (it, width))) {
            let texts = typeset(&hopeless(format), backend, "doc.tex", width);
            assert_heard(&texts, &orphan_in("doc.tex"));
            assert!(texts[0].contains(&format!("\n\n{WARNING}Widow/Orphan/Broken Hyphen NOT removed")));
        }
    }
}

#[test]
fn a_warning_keeps_its_form_whatever_its_words_and_the_documents_newlinechar() {
    let doc = hopeless(Format::Plain).opening(r"\newlinechar=`W \headline={\wlog{KEPT \the\newlinechar}\hfil}");
    for file in ["é".repeat(70), format!("a{}", "é".repeat(70)), "one two (three) four five six".repeat(3)] {
        let file = format!("{file}.tex");
        let texts = typeset(&doc, Backend::Native, &file, 79);
        assert_heard(&texts, &orphan_in(&file));
        assert!(texts[0].contains("KEPT 87"));
    }
}

#[test]
fn a_line_that_looks_cut_takes_in_no_other() {
    // Among these is a warning of just 79 characters.
    let say = |length| {
        format!(r"\directlua{{require('lua-widow-control-log').warn(('x'):rep({length}) .. '.')}}{}\nosuch ", '\n')
    };
    let doc = Doc::new(Format::Plain, String::from_iter((40..48).map(|length| say(length) + r"\wlog{other}")));
    let [log, _] = typeset(&doc, Backend::Native, "doc.tex", 10000);
    assert!(log.lines().any(|line| line.starts_with(WARNING) && line.len() == 79));
    for (editor, parse) in parsers::ALL {
        let shown = parse(&log);
        assert!(shown.errors.len() == 8 && shown.warnings.len() == 8, "{editor}: {shown:?}");
    }
}

#[test]
fn information_hides_no_error() {
    let doc = Doc::new(Format::Plain, r"\looseness=1 some words.\par\nosuchcommand");
    let [log, _] = typeset(&doc, Backend::Native, "doc.tex", 79);
    assert!(
        log.contains(
            "\nPackage lua-widow-control Info: Paragraphs that set \\looseness are left\n(lua-widow-control) "
        )
    );
    for (editor, parse) in parsers::ALL {
        assert_eq!(parse(&log).errors.len(), 1, "{editor}");
    }
}

#[test]
fn editors_show_our_errors_by_their_text() {
    for format in [Format::Latex, Format::Plain, Format::Optex] {
        let disable = if format == Format::Latex { "" } else { r"\lwcdisablecmd{\nosuchmacro}" };
        let doc = Doc::new(format, format!(r"\lwcsetup{{nosuchkey}}{disable} text."));
        let expected = if format == Format::Latex { &["nosuchkey"][..] } else { &["nosuchkey", "Cannot disable"] };
        for text in typeset(&doc, Backend::Native, "doc.tex", 79) {
            for (editor, parse) in parsers::ALL {
                let errors = parse(&text).errors;
                let is_named = |(error, part): (&String, &&str)| error.starts_with(ERROR) && error.contains(part);
                assert!(
                    errors.len() == expected.len() && errors.iter().zip(expected).all(is_named),
                    "{editor}: {errors:?}"
                );
            }
        }
    }
}

fn planned() -> Doc {
    Doc::of(Format::Latex, &book(11, 80)).options("plan")
}

#[test]
fn editors_show_that_a_plan_needs_a_rerun() {
    for text in typeset(&planned(), Backend::Native, "doc.tex", 79) {
        for (editor, parse) in parsers::ALL {
            let rerun = format!("{WARNING}Rerun to get the planned page breaks right.");
            assert!(parse(&text).warnings.contains(&rerun), "{editor}");
        }
    }
}

/// pandoc reruns for a line with "Warning:" and "Rerun" since version 3.1.11, which Debian 13 has. Earlier ones always
/// make two runs.
#[test]
fn pandoc_follows_the_plan() {
    let (folder, doc) = (tempfile::tempdir().unwrap(), planned());
    fs::write(folder.path().join("book.md"), doc.paragraphs.join("\n\n")).unwrap();
    fs::write(folder.path().join("book.latex"), Doc { body: "$body$".into(), ..doc.clone() }.source()).unwrap();
    let mut pandoc = Command::new("pandoc");
    pandoc.args(["book.md", "--template=book.latex", "--pdf-engine=lualatex", "--output=book.pdf"]);
    output(pandoc.env("TEXMFHOME", &*PORTABLE_TREE).current_dir(&folder));
    let doc = doc.on(Backend::Native);
    let (words, settled) = (pdf::words(&folder.path().join("book.pdf")), doc.settle().words());
    assert!(words == settled && settled != doc.run().words());
}

fn edit(folder: &Path) {
    let source = folder.join("doc.tex");
    fs::write(&source, fs::read_to_string(&source).unwrap().replacen("\n\n", "\n\none more line.\n\n", 1)).unwrap();
}

#[test]
fn llmk_follows_a_new_plan() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("doc.tex"), planned().source()).unwrap();
    let build = || {
        let mut llmk = Command::new("texlua");
        llmk.arg(output(Command::new("kpsewhich").args(["-format=texmfscripts", "llmk.lua"])).trim());
        let run = Run::new(llmk.arg("doc.tex").env("TEXMFHOME", &*PORTABLE_TREE), folder.path(), "doc").checked(true);
        assert!(run.summary().unwrap().contains("set by plan") && !run.asks_for_rerun());
    };
    build();
    edit(folder.path());
    build();
}

/// arXiv's builder goes by this alone. latexmk is sure to see a change only if the file's size changes too.
#[test]
fn the_aux_file_changes_just_when_a_plan_asks_for_a_rerun() {
    let (folder, doc) = (tempfile::tempdir().unwrap(), planned());
    let mut last = fs::read(doc.options("").run_in(folder.path()).file("aux")).unwrap();
    assert!(last == fs::read(doc.bare().run().file("aux")).unwrap());
    let mut asks_for_rerun = |doc: &Doc| {
        let run = doc.run_in(folder.path());
        let aux = fs::read(run.file("aux")).unwrap();
        assert_eq!([aux != last, aux.len() != last.len()], [run.asks_for_rerun(); 2]);
        last = aux;
        run.asks_for_rerun()
    };
    assert!(asks_for_rerun(&doc) && !asks_for_rerun(&doc));
    fs::remove_file(folder.path().join("doc.lwc")).unwrap();
    assert!(asks_for_rerun(&doc) && !asks_for_rerun(&doc));
    // The file stays readable once the package is gone.
    doc.bare().run_in(folder.path());
}

#[test]
fn text_that_a_package_sets_after_the_last_page_leaves_the_plan_alone() {
    let late = planned().preamble(r"\AddToHook{enddocument/afteraux}{a last word.\newpage}").on(Backend::Native);
    let run = late.runs(2);
    assert!(run.summary().unwrap().contains("set by plan") && !run.asks_for_rerun());
    assert_eq!(run.words().last().unwrap()[1].text, "last");
}
