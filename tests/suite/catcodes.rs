//! What we hand to TeX means the same whatever the document has made of its characters at that moment.

use crate::support::figures::Book;
use crate::support::prose::{GROWS, book, orphan_page};
use crate::support::tex::{Doc, Format};

/// The document with its body read beforehand, and then set while no character can be read at all.
fn hostile(doc: &Doc) -> Doc {
    // ConTeXt's own output routine reads lengths such as "-1in" from Lua.
    let is_spared = |code: &u8| doc.format == Format::Context && (code.is_ascii_alphanumeric() || b"-.".contains(code));
    let spoil = String::from_iter((0..128).filter(|it| !is_spared(it)).map(|code| format!(r"\catcode{code}=15 ")));
    let body = format!(
        "\\long\\def\\body{{\\begingroup{spoil}\\escapechar=-1 \\newlinechar=32 \\endlinechar=-1 {}\\par\\endgroup}}\\body",
        doc.body
    );
    Doc { body, ..doc.clone() }
}

#[test]
fn a_float_that_waits_while_a_page_ends_in_verbatim_text_is_set() {
    let lines = format!("\\begin{{verbatim}}\n{}\\end{{verbatim}}", "LINE\n".repeat(24));
    let mut book = Book::new(1);
    for _ in 0..4 {
        book.text(3).float("figure[t]", 200).code(&lines);
    }
    let doc = book.text(6).doc("{article}");
    let folder = tempfile::tempdir().unwrap();
    assert!(doc.run_in(folder.path()).asks_for_rerun());
    let run = doc.settle_in(folder.path());
    let (floats, pages) = (book.floats(&run), run.words());
    let ends_in_verbatim = |page: usize| page > 0 && pages[page - 1].last().unwrap().text == "LINE";
    assert!(floats.iter().any(|float| float.page > float.text_page && ends_in_verbatim(float.page - 1)));
    assert_eq!(pages.concat().iter().filter(|word| word.text == "LINE").count(), 4 * 24);
}

#[test]
fn floats_go_to_their_places_while_no_character_can_be_read() {
    let mut book = Book::new(3);
    book.mixture(10, true).float_after("figure[t]", 40, r"\lwcfloatat{.5}", false).text(12);
    // Without an escape character LaTeX would spoil its own .aux file.
    let doc = book.doc("[twoside,twocolumn]{article}").preamble(r"\nofiles");
    let (run, usual) = (hostile(&doc).settle(), doc.settle());
    assert_eq!(book.floats(&run), book.floats(&usual));
    assert!(run.words() == usual.words() && usual.words() != doc.run().words());
}

in_each_format! {
    fn commands_and_repairs_work_while_no_character_can_be_read(format) {
        let define = r"\long\def\quiet[#1]#2\stop{#1 #2\par}\long\def\still#1{#1\par}\newdimen\room \room=2pt ";
        let setup = r"\lwcsetup{max-cost=2147483647,emergencystretch=10\room,widowpenalty=9,microtype=false,microtype,disablecmds={quiet,still}}";
        let doc = Doc::of(format, &book(1, 60)).preamble(define).options("report,draft");
        // LaTeX has its own way to patch a command, and does that only in the preamble.
        let doc = if format == Format::Latex { doc.preamble(r"\nofiles\lwcsetup{disablecmds={quiet,still}}") } else { doc };
        let doc = doc.opening(&format!(r"{setup}\quiet[ONE]TWO\stop\still{{THREE}}"));
        let (run, usual) = (hostile(&doc).run(), doc.run());
        assert!(run.repaired() >= 3 && run.words() == usual.words());
        assert_eq!(Vec::from_iter(run.words()[0].iter().map(|word| &word.text).filter(|it| it.starts_with(['O', 'T'])).take(3)), ["ONE", "TWO", "THREE"]);
    }
}

#[test]
fn the_package_loads_while_lines_and_spaces_are_obeyed() {
    for format in [Format::Latex, Format::Plain] {
        let load =
            if format == Format::Latex { r"\usepackage{lua-widow-control}" } else { r"\input{lua-widow-control}" };
        let before = format!(
            r"\def\load{{\obeylines\obeyspaces\catcode95=13 \endlinechar=-1 {load}\relax
            \ifnum\catcode13=13 \ifnum\catcode32=13 \ifnum\catcode95=13 \ifnum\endlinechar<0 \wlog{{KEPT}}\fi\fi\fi\fi
            \catcode13=5 \catcode32=10 \catcode95=8 \endlinechar=13 }}\load"
        );
        let run = Doc { before: before.replace('\n', " "), ..Doc::of(format, &orphan_page(GROWS)) }.run();
        assert!(run.log.contains("KEPT") && run.repaired() == 1 && run.verdict().faulty() == 0, "{format:?}");
    }
}
